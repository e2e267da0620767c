/* ASTC, in its profile for low dynamic range and 2D blocks. */
#include "format/astc_integers.h"

#define BLOCK_BITS 128
#define MAX_PARTITIONS 4
#define MAX_COLOR_VALUES 18
#define MAX_WEIGHTS 64
#define MIN_WEIGHT_BITS 24
#define MAX_WEIGHT_BITS 96
#define MAX_SIDE 12
#define CONSTANT_BLOCK_MODE 0x1fc
#define NO_CHANNEL 4

/* Sixteen bits for each channel. */
typedef int32_t color __attribute__((ext_vector_type(4)));

static const color error_color = {0xffff, 0, 0xffff, 0xffff};

struct weight_grid {
    uint32_t width, height;
    uint32_t planes;
    uint32_t range;
};

struct block {
    struct weight_grid grid;
    uint32_t partitions;
    uint32_t partition_seed;
    uint32_t second_plane_channel;
    color ends[MAX_PARTITIONS][2];
    /* Filling in reads past the last row and column, and gives what it finds no weight. */
    uint8_t weights[MAX_WEIGHTS + 2 * (MAX_SIDE + 1)];
};

/* A reserved mode gives a grid without width. */
static struct weight_grid read_grid(uint32_t mode)
{
    uint32_t a = mode >> 5 & 3, b = mode >> 7 & 3, c = mode >> 9 & 3;
    uint32_t precision = (mode & 3 ? mode & 3 : mode >> 2 & 3) << 1 | (mode >> 4 & 1);
    const uint32_t common[4][2] = {
        {b + 4, a + 2}, {b + 8, a + 2}, {a + 2, b + 8}, {b < 2 ? a + 2 : b, b < 2 ? b + 6 : a + 2}};
    const uint32_t large[4][2] = {
        {12, a + 2}, {a + 2, 12}, {a + 6, c + 6}, {a < 2 ? 6 + 4 * a : 0, a ? 6 : 10}};
    const uint32_t *size = mode & 3 ? common[mode >> 2 & 3] : large[b];

    if (precision < 2)
        return (struct weight_grid){0};
    /* In this one layout, the bits for two planes and for finer weights are part of the height. */
    if (size == large[2])
        c = 0;
    return (struct weight_grid){size[0], size[1], 1 + (c >> 1), precision - 2 + 6 * (c & 1)};
}

static color clamp_to_bytes(color value)
{
    return __builtin_elementwise_min(__builtin_elementwise_max(value, (color)0), (color)UINT8_MAX);
}

/* Ends whose second is the darker are swapped, and have red and green relative to blue. */
static void order_ends(color first, color second, color ends[2])
{
    bool contracted = second.r + second.g + second.b < first.r + first.g + first.b;

    ends[contracted] = first;
    ends[!contracted] = second;
    for (int i = 0; contracted && i < 2; i++)
        ends[i].rg = (ends[i].rg + ends[i].b) >> 1;
}

/* The values of a mode come in pairs. Gives the first or the second of each, as a colour. */
static color spread_values(const uint8_t *values, uint32_t mode, int32_t missing_alpha)
{
    if (mode < 8)
        return (color){values[0], values[0], values[0], mode >= 4 ? values[2] : missing_alpha};
    return (color){values[0], values[2], values[4], mode >= 12 ? values[6] : missing_alpha};
}

/* Eight bits for each channel. False for the modes of high dynamic range. */
static bool decode_ends(uint32_t mode, const uint8_t *values, color ends[2])
{
    color first = spread_values(values, mode, UINT8_MAX);

    switch (mode) {
    case 0:
    case 4: /* Grey, as it is. */
        ends[0] = first;
        ends[1] = spread_values(values + 1, mode, UINT8_MAX);
        return true;
    case 1: /* Grey, and a step up. */
        ends[0] = ends[1] = first;
        ends[0].rgb = values[0] >> 2 | (values[1] & 0xc0);
        ends[1].rgb = ends[0].rgb + (values[1] & 0x3f);
        return true;
    case 6:
    case 10: /* A colour, and a darker one of the same hue. */
        ends[1] = (color){values[0], values[1], values[2], mode == 10 ? values[5] : UINT8_MAX};
        ends[0] = ends[1] * (int32_t)values[3] >> 8;
        ends[0].a = mode == 10 ? values[4] : UINT8_MAX;
        return true;
    case 8:
    case 12: /* Colours, as they are. */
        order_ends(first, spread_values(values + 1, mode, UINT8_MAX), ends);
        return true;
    case 5:
    case 9:
    case 13: { /* A base, and a signed step that also holds the base's top bit. */
        color second = spread_values(values + 1, mode, 0x80);

        ends[0] = first >> 1 | (second & 0x80);
        ends[1] = ends[0] + (second >> 1 & 0x1f) - (second >> 1 & 0x20);
        if (mode != 5)
            order_ends(ends[0], ends[1], ends);
        return true;
    }
    default:
        return false;
    }
}

/* Some bits lie just below the weights: this takes them from `end`. */
static void read_color_modes(sc_block_bits bits, uint32_t partitions, uint32_t *end,
                             uint32_t modes[MAX_PARTITIONS])
{
    uint32_t selector = partitions > 1 ? sc_block_field(bits, 23, 2) : 0;
    uint32_t packed = sc_block_field(bits, partitions > 1 ? 25 : 13, 4);

    if (selector) {
        *end -= 3 * partitions - 4;
        packed |= sc_block_field(bits, *end, 3 * partitions - 4) << 4;
    }
    for (uint32_t i = 0; i < partitions; i++) {
        uint32_t size_class = selector - 1 + (packed >> i & 1);

        modes[i] = selector ? size_class << 2 | (packed >> (partitions + 2 * i) & 3) : packed;
    }
}

static uint32_t values_of_mode(uint32_t mode)
{
    return 2 * (mode / 4 + 1);
}

/* The colours have the bits up to `end`, at the finest range that fits. False if none does. */
static bool read_ends(sc_block_bits bits, uint32_t end, bool srgb, struct block *block)
{
    uint32_t start = block->partitions > 1 ? 29 : 17, range = SC_ASTC_RANGES - 1;
    uint32_t modes[MAX_PARTITIONS], count = 0;
    uint8_t values[MAX_COLOR_VALUES];

    read_color_modes(bits, block->partitions, &end, modes);
    block->second_plane_channel = NO_CHANNEL;
    if (block->grid.planes == 2) {
        end -= 2;
        block->second_plane_channel = sc_block_field(bits, end, 2);
    }
    for (uint32_t i = 0; i < block->partitions; i++)
        count += values_of_mode(modes[i]);
    if (count > MAX_COLOR_VALUES ||
        start + sc_astc_sequence_bits(SC_ASTC_LEAST_COLOR_RANGE, count) > end)
        return false;
    while (start + sc_astc_sequence_bits(range, count) > end)
        range--;
    sc_astc_read_colors(bits >> start, range, count, values);

    const uint8_t *next = values;

    for (uint32_t i = 0; i < block->partitions; next += values_of_mode(modes[i++])) {
        color *ends = block->ends[i];

        if (!decode_ends(modes[i], next, ends)) {
            ends[0] = ends[1] = error_color;
            continue;
        }
        for (int side = 0; side < 2; side++)
            ends[side] =
                srgb ? clamp_to_bytes(ends[side]) << 8 | 0x80 : clamp_to_bytes(ends[side]) * 0x101;
    }
    return true;
}

/* False if the block is illegal. */
static bool read_block(const struct sc_format *format, sc_block_bits bits, struct block *block)
{
    struct weight_grid grid = block->grid = read_grid(sc_block_field(bits, 0, 11));
    uint32_t count = grid.width * grid.height * grid.planes;
    uint32_t weight_bits = sc_astc_sequence_bits(grid.range, count);
    /* Weights are stored from the top of the block downwards. */
    sc_block_bits reversed =
        (sc_block_bits)__builtin_bitreverse64(bits) << 64 | __builtin_bitreverse64(bits >> 64);

    block->partitions = sc_block_field(bits, 11, 2) + 1;
    block->partition_seed = sc_block_field(bits, 13, 10);
    if (grid.width > format->block_width || grid.height > format->block_height ||
        count > MAX_WEIGHTS || weight_bits < MIN_WEIGHT_BITS || weight_bits > MAX_WEIGHT_BITS ||
        (grid.planes == 2 && block->partitions == MAX_PARTITIONS))
        return false;
    sc_astc_read_weights(reversed, grid.range, count, block->weights);
    return read_ends(bits, BLOCK_BITS - weight_bits, format->numeric == SC_SRGB, block);
}

/* Each partition has a sawtooth that runs across the block, and a texel goes to the highest. */
struct sawteeth {
    color across, down, phase;
};

static uint32_t scramble(uint32_t seed)
{
    seed = (seed ^ seed >> 15) * (1u - (1u << 17)) * (1 + (1 << 7)) * (1 + (1 << 4));
    seed = (seed ^ seed >> 5) * (1 + (1 << 16));
    seed ^= seed >> 7;
    seed ^= seed >> 3;
    seed ^= seed << 6;
    return seed ^ seed >> 17;
}

static struct sawteeth make_sawteeth(const struct sc_format *format, const struct block *block)
{
    uint32_t seed = block->partition_seed, random = scramble(seed + (block->partitions - 1) * 1024);
    const uint32_t shifts[2] = {block->partitions == 3 ? 6 : 5, seed & 2 ? 4 : 5};
    uint32_t stretch = format->block_width * format->block_height < 31 ? 2 : 1;
    struct sawteeth teeth = {0};

    for (uint32_t i = 0; i < block->partitions; i++) {
        uint32_t across = random >> 8 * i & 15, down = random >> (8 * i + 4) & 15;

        teeth.across[i] = (int32_t)((across * across >> shifts[seed & 1]) * stretch);
        teeth.down[i] = (int32_t)((down * down >> shifts[~seed & 1]) * stretch);
        teeth.phase[i] = (int32_t)(random >> (14 - 4 * i) & 63);
    }
    return teeth;
}

static uint32_t partition_at(const struct sawteeth *teeth, int32_t x, int32_t y)
{
    color heights = (teeth->across * x + teeth->down * y + teeth->phase) & 63;

    /* The low bits make the first of equals win. */
    return 3 - __builtin_reduce_max(heights * 4 + (color){3, 2, 1, 0}) % 4;
}

/* A texel's place on the grid of weights, with four bits of fraction. */
static uint32_t place_on_grid(uint32_t texel, uint32_t block_size, uint32_t grid_size)
{
    return ((1024 + block_size / 2) / (block_size - 1) * texel * (grid_size - 1) + 32) >> 6;
}

static int32_t fill_in_weight(const struct block *block, uint32_t plane, uint32_t across,
                              uint32_t down)
{
    uint32_t step = block->grid.planes, pitch = step * block->grid.width;
    const uint8_t *weights = &block->weights[(down >> 4) * pitch + (across >> 4) * step + plane];
    uint32_t right = across & 15, below = down & 15, both = (right * below + 8) >> 4;

    return (int32_t)((weights[0] * (16 - right - below + both) + weights[step] * (right - both) +
                      weights[pitch] * (below - both) + weights[pitch + step] * both + 8) >>
                     4);
}

static void store_texel(const struct sc_format *format, color value, void *texels, uint32_t index)
{
    typedef float floats __attribute__((ext_vector_type(4)));
    typedef uint16_t halves __attribute__((ext_vector_type(4), aligned(1)));
    typedef uint8_t bytes __attribute__((ext_vector_type(4), aligned(1)));

    if (format->numeric == SC_SRGB) {
        ((bytes *)texels)[index] = __builtin_convertvector(value >> 8, bytes);
        return;
    }

    /* The half float of value / 65536, rounded down, except that the largest value is 1. */
    color normal = ((color) __builtin_convertvector(value, floats) >> 13) - ((127 + 16 - 15) << 10);

    value = value == 0xffff ? normal + 1 : value < 4 ? value << 8 : normal;
    ((halves *)texels)[index] = __builtin_convertvector(value, halves);
}

static void store_texels(const struct sc_format *format, const struct block *block, void *texels)
{
    struct sawteeth teeth = make_sawteeth(format, block);
    uint32_t columns[MAX_SIDE];

    for (uint32_t x = 0; x < format->block_width; x++)
        columns[x] = place_on_grid(x, format->block_width, block->grid.width);
    for (uint32_t y = 0; y < format->block_height; y++) {
        uint32_t row = place_on_grid(y, format->block_height, block->grid.height);

        for (uint32_t x = 0; x < format->block_width; x++) {
            const color *ends = block->ends[block->partitions > 1 ? partition_at(&teeth, x, y) : 0];
            color weight = fill_in_weight(block, 0, columns[x], row);

            if (block->second_plane_channel != NO_CHANNEL)
                weight[block->second_plane_channel] = fill_in_weight(block, 1, columns[x], row);
            store_texel(format, (ends[0] * (64 - weight) + ends[1] * weight + 32) >> 6, texels,
                        y * format->block_width + x);
        }
    }
}

/* A block of one colour also names the area that has that colour, which must not be empty. */
static color constant_color(sc_block_bits bits)
{
    const uint32_t low_dynamic_range = 6, everywhere = (1 << 26) - 1;
    uint32_t across = sc_block_field(bits, 12, 26), down = sc_block_field(bits, 38, 26);
    bool has_area = (across & 0x1fff) < across >> 13 && (down & 0x1fff) < down >> 13;
    color value;

    if (sc_block_field(bits, 9, 3) != low_dynamic_range ||
        !(has_area || (across & down) == everywhere))
        return error_color;
    for (int i = 0; i < 4; i++)
        value[i] = (int32_t)sc_block_field(bits, 64 + 16 * i, 16);
    return value;
}

void sc_decode_astc(const struct sc_format *format, const void *block, void *texels)
{
    sc_block_bits bits = sc_load_block(block);
    bool constant = sc_block_field(bits, 0, 9) == CONSTANT_BLOCK_MODE;
    struct block parsed = {0};

    if (!constant && read_block(format, bits, &parsed)) {
        store_texels(format, &parsed, texels);
        return;
    }

    color only = constant ? constant_color(bits) : error_color;

    for (uint32_t i = 0; i < (uint32_t)format->block_width * format->block_height; i++)
        store_texel(format, only, texels, i);
}
