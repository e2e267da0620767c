#include "bench/sampling/texels.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "support/random.h"

#define BLOCK_SIDE 4

/* The least value of a channel: small floats are encoded without their subnormal numbers. */
#define DARKEST (1.0f / 256)

enum encoding { INTEGERS, FLOATS, BLOCKS };

static const struct layout {
    VkFormat format;
    enum encoding encoding;
    uint32_t bytes;  /* Of a texel or a block. */
    uint8_t bits[4]; /* Of each channel, from the lowest. */
} layouts[] = {
    {VK_FORMAT_R8_UNORM, INTEGERS, 1, {8}},
    {VK_FORMAT_R8G8_UNORM, INTEGERS, 2, {8, 8}},
    {VK_FORMAT_R8G8B8A8_UNORM, INTEGERS, 4, {8, 8, 8, 8}},
    {VK_FORMAT_R8G8B8A8_SRGB, INTEGERS, 4, {8, 8, 8, 8}},
    {VK_FORMAT_R8G8B8A8_UINT, INTEGERS, 4, {8, 8, 8, 8}},
    {VK_FORMAT_A2B10G10R10_UNORM_PACK32, INTEGERS, 4, {10, 10, 10, 2}},
    {VK_FORMAT_R16_UNORM, INTEGERS, 2, {16}},
    {VK_FORMAT_D16_UNORM, INTEGERS, 2, {16}},
    {VK_FORMAT_B10G11R11_UFLOAT_PACK32, FLOATS, 4, {11, 11, 10}},
    {VK_FORMAT_R16_SFLOAT, FLOATS, 2, {16}},
    {VK_FORMAT_R16G16_SFLOAT, FLOATS, 4, {16, 16}},
    {VK_FORMAT_R16G16B16A16_SFLOAT, FLOATS, 8, {16, 16, 16, 16}},
    {VK_FORMAT_R32_SFLOAT, FLOATS, 4, {32}},
    {VK_FORMAT_R32G32B32A32_SFLOAT, FLOATS, 16, {32, 32, 32, 32}},
    {VK_FORMAT_D32_SFLOAT, FLOATS, 4, {32}},
    {VK_FORMAT_BC1_RGB_UNORM_BLOCK, BLOCKS, 8},
    {VK_FORMAT_BC3_UNORM_BLOCK, BLOCKS, 16},
    {VK_FORMAT_BC5_UNORM_BLOCK, BLOCKS, 16},
    {VK_FORMAT_BC7_UNORM_BLOCK, BLOCKS, 16},
    {0},
};

static const struct layout *layout_of(VkFormat format)
{
    const struct layout *layout = layouts;

    while (layout->format && layout->format != format)
        layout++;
    CLIENT_CHECK(layout->format ? VK_SUCCESS : VK_ERROR_FORMAT_NOT_SUPPORTED);
    return layout;
}

static uint32_t encode_channel(float value, enum encoding encoding, uint32_t bits)
{
    uint32_t word;

    if (encoding == INTEGERS)
        return lrintf(value * ((1u << bits) - 1));
    memcpy(&word, &value, sizeof(word));
    if (bits == 32)
        return word;

    /* The smaller floats have five bits of exponent, and only the half has a sign. */
    uint32_t fraction_bits = bits == 16 ? 10 : bits - 5;
    return (word - ((127u - 15) << 23)) >> (23 - fraction_bits);
}

/* Rises from 0 to 1 and falls again, once for each whole number. */
static float wave(float phase)
{
    return fabsf(2 * (phase - (int)phase) - 1);
}

/* Repeats without a seam, and differs in each channel. */
static float smooth_pattern(float u, float v, uint32_t channel)
{
    return (wave(channel & 1 ? 2 * u : u) + wave(channel & 2 ? 2 * v : v)) / 2;
}

/* `seed` is null for the smooth pattern. */
static unsigned __int128 make_texel(const struct layout *layout, float u, float v, uint64_t *seed)
{
    unsigned __int128 texel = 0;

    for (uint32_t channel = 0, shift = 0; channel < 4 && layout->bits[channel]; channel++) {
        float value = seed ? random_between(seed, 0, 1) : smooth_pattern(u, v, channel);
        uint32_t bits = layout->bits[channel];

        value = DARKEST + value * (1 - DARKEST);
        texel |= (unsigned __int128)encode_channel(value, layout->encoding, bits) << shift;
        shift += bits;
    }
    return texel;
}

/* Any bits are a block. BC7's mode is the place of the lowest one, and is made evenly likely. */
static unsigned __int128 make_block(const struct layout *layout, uint64_t *seed)
{
    unsigned __int128 block = 0;

    for (int word = 0; word < 4; word++)
        block = block << 32 | (uint32_t)random_bits(seed);
    if (layout->format == VK_FORMAT_BC7_UNORM_BLOCK)
        block = (block | 1) << random_below(seed, 8);
    return block;
}

static uint32_t side_at(uint32_t side, uint32_t level)
{
    return side >> level ? side >> level : 1;
}

static void fill_level(struct client *client, const struct client_image *image, uint32_t level,
                       uint64_t *seed)
{
    const struct client_image_info *info = &image->info;
    const struct layout *layout = layout_of(info->format);
    uint32_t unit = layout->encoding == BLOCKS ? BLOCK_SIDE : 1;
    uint32_t width = side_at(info->width, level) / unit;
    uint32_t height = side_at(info->height, level) / unit;
    uint32_t rows = height * side_at(info->depth, level) * info->layers;
    size_t size = (size_t)width * rows * layout->bytes;
    uint8_t *bytes = malloc(size), *next = bytes;

    CLIENT_CHECK(bytes ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY);
    assert(seed || layout->encoding != BLOCKS);
    for (uint32_t row = 0; row < rows; row++) {
        float v = (row % height + 0.5f) / height;

        for (uint32_t x = 0; x < width; x++, next += layout->bytes) {
            unsigned __int128 bits = layout->encoding == BLOCKS
                                         ? make_block(layout, seed)
                                         : make_texel(layout, (x + 0.5f) / width, v, seed);

            memcpy(next, &bits, layout->bytes);
        }
    }
    client_write_image(client, image, 0, level, bytes, size);
    free(bytes);
}

void texels_fill(struct client *client, const struct client_image *image, uint64_t *seed)
{
    for (uint32_t level = 0; level < image->info.levels; level++)
        fill_level(client, image, level, image->info.levels == 1 ? seed : NULL);
}
