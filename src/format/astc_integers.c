#include "format/astc_integers.h"

#define MAX_GROUP 5
#define MAX_INTEGERS 64

/*
 * A value with a digit is spread over 9 bits for a colour, or 7 for a weight, as
 *
 *     digit * scale + (upper * repeat >> drop)
 *
 * where `upper` is its low bits without the lowest, which instead mirrors the result.
 */
struct spreading {
    uint8_t scale;
    uint16_t repeat;
    uint8_t drop;
};

static const struct range {
    uint8_t base; /* Of the digit, or 1 if there is none. */
    uint8_t bits;
    struct spreading color, weight;
} ranges[SC_ASTC_RANGES] = {
    {1, 1},
    {3, 0},
    {1, 2},
    {5, 0},
    {3, 1, {204}, {50}},
    {1, 3},
    {5, 1, {113}, {28}},
    {3, 2, {93, 0x116}, {23, 0x45}},
    {1, 4},
    {5, 2, {54, 0x10c}, {13, 0x42}},
    {3, 3, {44, 0x85}, {11, 0x21}},
    {1, 5},
    {5, 3, {26, 0x105, 1}},
    {3, 4, {22, 0x41}},
    {1, 6},
    {5, 4, {13, 0x81, 1}},
    {3, 5, {11, 0x81, 2}},
    {1, 7},
    {5, 5, {6, 0x101, 3}},
    {3, 6, {5, 0x101, 4}},
    {1, 8},
};

uint32_t sc_astc_sequence_bits(uint32_t range, uint32_t count)
{
    uint32_t base = ranges[range].base;

    return count * ranges[range].bits + (base == 3   ? sc_divide_up(8 * count, 5)
                                         : base == 5 ? sc_divide_up(7 * count, 3)
                                                     : 0);
}

static void split_trits(uint32_t packed, uint8_t digits[MAX_GROUP])
{
    uint32_t rest = packed & 31;

    if ((packed >> 2 & 7) == 7) {
        rest = (packed >> 5) << 2 | (packed & 3);
        digits[3] = digits[4] = 2;
    } else if ((packed >> 5 & 3) == 3) {
        digits[3] = packed >> 7;
        digits[4] = 2;
    } else {
        digits[3] = packed >> 5 & 3;
        digits[4] = packed >> 7;
    }

    uint32_t low = rest & 3, middle = rest >> 2 & 3, top = rest >> 4;

    digits[0] = low == 3 ? SC_MIN(middle, 2) : low;
    digits[1] = low == 3 ? top : SC_MIN(middle, 2);
    digits[2] = low == 3 || middle == 3 ? 2 : top;
}

static void split_quints(uint32_t packed, uint8_t digits[MAX_GROUP])
{
    uint32_t low = packed & 7, middle = packed >> 3 & 3, top = packed >> 5;

    if (low >= 6 && top == 0) {
        digits[0] = digits[1] = 4;
        digits[2] = low == 7 ? 4 : middle;
        return;
    }
    digits[2] = low >= 6 ? 4 : top;
    if (low >= 6)
        low = (3 - top) << 1 | (low & 1);
    digits[0] = low == 5 ? middle : low;
    digits[1] = low == 5 ? 4 : middle;
}

struct integer {
    uint8_t digit, low_bits;
};

/* Writes whole groups, so up to four integers more than `count`. */
static void read_integers(sc_block_bits bits, uint32_t index, uint32_t count,
                          struct integer *integers)
{
    /* How many bits of the packed digits follow the low bits of each member of a group. */
    static const uint8_t shares[][MAX_GROUP] = {[3] = {2, 2, 1, 2, 1}, [5] = {3, 2, 2}};
    const struct range *range = &ranges[index];
    uint32_t group = range->base == 5 ? 3 : MAX_GROUP;

    /* The last group may be cut short, and its missing bits are zero. */
    bits &= ((sc_block_bits)1 << sc_astc_sequence_bits(index, count)) - 1;
    for (uint32_t first = 0; first < count; first += group) {
        uint8_t digits[MAX_GROUP] = {0};
        uint32_t packed = 0, filled = 0;

        for (uint32_t i = 0; i < group; i++) {
            uint32_t share = shares[range->base][i];

            integers[first + i].low_bits = sc_block_field(bits, 0, range->bits);
            packed |= sc_block_field(bits, range->bits, share) << filled;
            filled += share;
            bits >>= range->bits + share;
        }
        if (range->base == 3)
            split_trits(packed, digits);
        else if (range->base == 5)
            split_quints(packed, digits);
        for (uint32_t i = 0; i < group; i++)
            integers[first + i].digit = digits[i];
    }
}

/* To `width` bits. */
static uint32_t widen(struct integer integer, const struct range *range, struct spreading spreading,
                      uint32_t width)
{
    uint32_t largest = (1u << width) - 1;

    if (range->base == 1) {
        uint32_t value = (uint32_t)integer.low_bits << (width - range->bits);

        for (uint32_t filled = range->bits; filled < width; filled *= 2)
            value |= value >> filled;
        return value;
    }
    if (range->bits == 0)
        return (integer.digit * largest + range->base / 2) / (range->base - 1);

    uint32_t value = (integer.digit * spreading.scale +
                      ((integer.low_bits >> 1) * spreading.repeat >> spreading.drop)) >>
                     2;
    return integer.low_bits & 1 ? largest - value : value;
}

void sc_astc_read_colors(sc_block_bits bits, uint32_t range, uint32_t count, uint8_t *colors)
{
    struct integer integers[MAX_INTEGERS + MAX_GROUP];

    read_integers(bits, range, count, integers);
    for (uint32_t i = 0; i < count; i++)
        colors[i] = widen(integers[i], &ranges[range], ranges[range].color, 8);
}

void sc_astc_read_weights(sc_block_bits bits, uint32_t range, uint32_t count, uint8_t *weights)
{
    struct integer integers[MAX_INTEGERS + MAX_GROUP];

    read_integers(bits, range, count, integers);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t weight = widen(integers[i], &ranges[range], ranges[range].weight, 6);

        weights[i] = weight + (weight > 32);
    }
}
