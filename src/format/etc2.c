/* ETC2 and EAC. A block is big-endian and lists its texels by columns. A texel is a lane. */
#include "base/gather.h"
#include "base/pairs.h"
#include "format/decode.h"

#define TEXEL_X (SC_LANE_INDEX & 3)
#define TEXEL_Y (SC_LANE_INDEX >> 2)
#define TEXEL_IN_BLOCK (TEXEL_X * 4 + TEXEL_Y)

#define OPAQUE 0xff000000u

static const int32_t brightness_steps[8][2] = {{2, 8},   {5, 17},  {9, 29},   {13, 42},
                                               {18, 60}, {24, 80}, {33, 106}, {47, 183}};
static const int32_t paint_distances[8] = {3, 6, 11, 16, 23, 32, 41, 64};

/* The four upward steps of each table. Each downward one is the complement of an upward one. */
static const uint8_t eac_steps[16][4] = {
    {2, 5, 8, 14}, {2, 6, 9, 12}, {1, 4, 7, 12}, {1, 3, 5, 12}, {2, 5, 7, 11}, {2, 6, 8, 10},
    {3, 6, 7, 10}, {2, 4, 7, 10}, {1, 5, 7, 9},  {1, 4, 7, 9},  {1, 3, 7, 9},  {1, 4, 6, 9},
    {2, 3, 6, 9},  {0, 1, 2, 9},  {3, 5, 7, 8},  {2, 4, 6, 8},
};

static uint64_t load_half_block(const void *block, size_t index)
{
    uint64_t bits;

    memcpy(&bits, (const uint8_t *)block + index * sizeof(bits), sizeof(bits));
    return __builtin_bswap64(bits);
}

static int32_t field(uint64_t bits, int start, int count)
{
    return (int32_t)(bits >> start & ((1u << count) - 1));
}

/* From `bits` bits to 8, by repeating them. */
static int32_t widen(int32_t value, int bits)
{
    return value << (8 - bits) | value >> (2 * bits - 8);
}

static sc_i32x16 clamp(sc_i32x16 value, int32_t low, int32_t high)
{
    return SC_VECTOR_MIN(SC_VECTOR_MAX(value, (sc_i32x16)low), (sc_i32x16)high);
}

/* Every mode but the planar one gives each texel one of two colours, made brighter or darker. */
struct shades {
    int32_t colors[2][3];
    sc_i32x16 second; /* The condition that a texel has the second. */
    sc_i32x16 brightness;
};

/* Two halves of the block, side by side or one above the other, each with its colour and steps. */
static void shade_halves(uint64_t bits, sc_i32x16 index, bool opaque, struct shades *shades)
{
    const int32_t *first = brightness_steps[field(bits, 37, 3)],
                  *second = brightness_steps[field(bits, 34, 3)];

    shades->second = (field(bits, 32, 1) ? TEXEL_Y : TEXEL_X) >= 2;

    sc_i32x16 small = shades->second ? (sc_i32x16)second[0] : (sc_i32x16)first[0];
    sc_i32x16 large = shades->second ? (sc_i32x16)second[1] : (sc_i32x16)first[1];
    sc_i32x16 step = (index & 1) != 0 ? large : small * (int32_t)opaque;

    shades->brightness = index >= 2 ? -step : step;
}

static void set_colors(struct shades *shades, const int32_t nibbles[2][3])
{
    for (int i = 0; i < 6; i++)
        shades->colors[i / 3][i % 3] = widen(nibbles[i / 3][i % 3], 4);
}

/* The first colour alone, and three shades of the second. */
static void shade_t(uint64_t bits, sc_i32x16 index, struct shades *shades)
{
    const int32_t nibbles[2][3] = {
        {field(bits, 59, 2) << 2 | field(bits, 56, 2), field(bits, 52, 4), field(bits, 48, 4)},
        {field(bits, 44, 4), field(bits, 40, 4), field(bits, 36, 4)},
    };

    set_colors(shades, nibbles);
    shades->second = index != 0;
    shades->brightness =
        shades->second &
        (2 - index) * paint_distances[field(bits, 34, 2) << 1 | field(bits, 32, 1)];
}

/* Two shades of each colour. The order of the colours is one more bit of the distance. */
static void shade_h(uint64_t bits, sc_i32x16 index, struct shades *shades)
{
    const int32_t nibbles[2][3] = {
        {field(bits, 59, 4), field(bits, 56, 3) << 1 | field(bits, 52, 1),
         field(bits, 51, 1) << 3 | field(bits, 47, 3)},
        {field(bits, 43, 4), field(bits, 39, 4), field(bits, 35, 4)},
    };
    bool descending =
        (nibbles[0][0] << 8 | nibbles[0][1] << 4 | nibbles[0][2]) >= field(bits, 35, 12);

    set_colors(shades, nibbles);
    shades->second = index >= 2;
    shades->brightness =
        (1 - 2 * (index & 1)) *
        paint_distances[field(bits, 34, 1) << 2 | field(bits, 32, 1) << 1 | descending];
}

/* A gradient, from the colours at the origin, four texels across and four down. */
static sc_u32x16 decode_planar(uint64_t bits)
{
    const int32_t corners[3][3] = {
        {field(bits, 57, 6), field(bits, 34, 5) << 1 | field(bits, 32, 1), field(bits, 13, 6)},
        {field(bits, 56, 1) << 6 | field(bits, 49, 6), field(bits, 25, 7), field(bits, 6, 7)},
        {field(bits, 48, 1) << 5 | field(bits, 43, 2) << 3 | field(bits, 39, 3), field(bits, 19, 6),
         field(bits, 0, 6)},
    };
    sc_u32x16 color = OPAQUE;

    for (int i = 0; i < 3; i++) {
        int width = i == 1 ? 7 : 6;
        int32_t origin = widen(corners[i][0], width);
        sc_i32x16 sum = 4 * origin + TEXEL_X * (widen(corners[i][1], width) - origin) +
                        TEXEL_Y * (widen(corners[i][2], width) - origin);

        color |= (sc_u32x16)clamp((sum + 2) >> 2, 0, UINT8_MAX) << 8 * i;
    }
    return color;
}

/* Sets the colours of the two halves. Gives the first channel that overflows, or 3 if none does. */
static int read_half_colors(uint64_t bits, bool differential, struct shades *shades)
{
    for (int i = 0; i < 3; i++) {
        int32_t byte = field(bits, 56 - 8 * i, 8);
        int32_t moved = (byte >> 3) + (byte & 3) - (byte & 4);

        if (differential && (moved < 0 || moved > 31))
            return i;
        shades->colors[0][i] = differential ? widen(byte >> 3, 5) : widen(byte >> 4, 4);
        shades->colors[1][i] = differential ? widen(moved, 5) : widen(byte & 15, 4);
    }
    return 3;
}

/* With `punch_through`, the bit that would choose differential colours says "opaque" instead. */
static sc_u32x16 decode_color(uint64_t bits, bool punch_through)
{
    bool flag = field(bits, 33, 1), opaque = flag || !punch_through;
    sc_i32x16 low = (sc_i32x16)field(bits, 0, 16) >> TEXEL_IN_BLOCK,
              high = (sc_i32x16)field(bits, 16, 16) >> TEXEL_IN_BLOCK;
    sc_i32x16 index = (low & 1) | (high & 1) << 1;
    sc_u32x16 color = OPAQUE;
    struct shades shades;

    /* An overflow is how a block asks for one of the other modes. */
    switch (read_half_colors(bits, flag || punch_through, &shades)) {
    case 0:
        shade_t(bits, index, &shades);
        break;
    case 1:
        shade_h(bits, index, &shades);
        break;
    case 2:
        return decode_planar(bits);
    default:
        shade_halves(bits, index, opaque, &shades);
    }
    for (int i = 0; i < 3; i++) {
        sc_i32x16 base =
            shades.second ? (sc_i32x16)shades.colors[1][i] : (sc_i32x16)shades.colors[0][i];

        color |= (sc_u32x16)clamp(base + shades.brightness, 0, UINT8_MAX) << 8 * i;
    }
    return index == (opaque ? -1 : 2) ? (sc_u32x16)0 : color;
}

/* Each texel's step from the base value, before the multiplier. */
static sc_i32x16 read_eac_steps(uint64_t bits)
{
    sc_i32x16 half = TEXEL_X < 2 ? (sc_i32x16)field(bits, 24, 24) : (sc_i32x16)field(bits, 0, 24);
    sc_i32x16 index = half >> (21 - 3 * (TEXEL_IN_BLOCK & 7));
    int32_t table;

    memcpy(&table, eac_steps[field(bits, 48, 4)], sizeof(table));

    sc_i32x16 upward = (sc_i32x16)table >> (index & 3) * 8 & 0xff;
    return (index & 4) != 0 ? upward : ~upward;
}

static sc_u32x16 decode_alpha(uint64_t bits)
{
    return (sc_u32x16)clamp(field(bits, 56, 8) + read_eac_steps(bits) * field(bits, 52, 4), 0,
                            UINT8_MAX);
}

/* Eleven bits, widened to 16. */
static sc_u32x16 decode_channel(uint64_t bits, bool is_signed)
{
    sc_i32x16 steps = read_eac_steps(bits) * SC_MAX(8 * field(bits, 52, 4), 1);

    if (!is_signed) {
        sc_i32x16 value = clamp(8 * field(bits, 56, 8) + 4 + steps, 0, 2047);

        return (sc_u32x16)(value << 5 | value >> 6);
    }

    int32_t base = field(bits, 56, 7) - 128 * field(bits, 63, 1);
    sc_i32x16 value = clamp(8 * SC_MAX(base, -INT8_MAX) + steps, -1023, 1023);
    sc_i32x16 magnitude = __builtin_elementwise_abs(value);

    magnitude = magnitude << 5 | magnitude >> 5;
    return (sc_u32x16)(value < 0 ? -magnitude : magnitude);
}

void sc_decode_etc2(const struct sc_format *format, const void *block, void *texels)
{
    uint64_t first = load_half_block(block, 0),
             last = load_half_block(block, format->block_bytes > sizeof(last));
    bool is_signed = format->numeric == SC_SNORM;
    sc_u32x16 decoded;

    if (format->compression == SC_EAC_R)
        decoded = decode_channel(first, is_signed) & 0xffff;
    else if (format->compression == SC_EAC_RG)
        decoded =
            (sc_u32x16)sc_pair(decode_channel(first, is_signed), decode_channel(last, is_signed));
    else
        decoded = decode_color(last, format->compression == SC_ETC2_RGB_A1);
    if (format->compression == SC_ETC2_RGBA)
        decoded = (decoded & ~OPAQUE) | decode_alpha(first) << 24;
    sc_store(texels, decoded);
}
