/* Copies between surfaces, linear or tiled. */
#include <string.h>

#include "transfer/bands.h"
#include "transfer/retile.h"
#include "transfer/transfer.h"

/*
 * One picture of a copy. Coordinates are those of the "grid": the tiled surface if there is just
 * one, and otherwise the destination. Adding the shift, modulo 2^32, gives those of the other.
 */
struct picture {
    struct sc_surface grid, other;
    uint32_t shift_x, shift_y;
    uint32_t left, right;
    bool into_grid;
};

static bool grid_is_destination(const struct sc_surface_copy *copy)
{
    return copy->destination.tiled || !copy->source.tiled;
}

SC_INLINE void move(bool into_grid, uint8_t *grid, uint8_t *other, size_t size)
{
    if (into_grid)
        memcpy(grid, other, size);
    else
        memcpy(other, grid, size);
}

SC_INLINE uint8_t *in_grid(const struct picture *picture, uint32_t x, uint32_t y)
{
    return sc_surface_texel(&picture->grid, x, y, 0, 0);
}

SC_INLINE uint8_t *in_other(const struct picture *picture, uint32_t x, uint32_t y)
{
    return sc_surface_texel(&picture->other, x + picture->shift_x, y + picture->shift_y, 0, 0);
}

SC_INLINE void copy_texels(const struct picture *picture, struct sc_span columns,
                           struct sc_span rows, size_t bytes)
{
    for (uint32_t y = rows.start; y < rows.end; y++) {
        for (uint32_t x = columns.start; x < columns.end; x++)
            move(picture->into_grid, in_grid(picture, x, y), in_other(picture, x, y), bytes);
    }
}

/* Between a row of tiled blocks and four linear rows. Pairs of texels are neighbours in both. */
SC_INLINE void retile(bool into_grid, uint8_t *blocks, uint8_t *rows, size_t pitch, uint32_t count,
                      size_t bytes)
{
    uint32_t done = bytes == sizeof(uint32_t) ? count - count % SC_BLOCKS_PER_GROUP : 0;

    if (done)
        SC_ISA_PICK(sc_retile_words)(into_grid, blocks, rows, pitch, done / SC_BLOCKS_PER_GROUP);
    blocks += done * 16 * bytes;
    rows += done * 4 * bytes;
    for (; done < count; done++, blocks += 16 * bytes, rows += 4 * bytes) {
        uint8_t tiled[16 * SC_MAX_TEXEL_BYTES];

        if (!into_grid)
            memcpy(tiled, blocks, 16 * bytes);
#pragma unroll
        for (size_t pair = 0; pair < 8; pair++) {
            size_t column = pair & 2, row = (pair & 1) | (pair & 4) >> 1;

            move(into_grid, tiled + 2 * pair * bytes, rows + row * pitch + column * bytes,
                 2 * bytes);
        }
        if (into_grid)
            memcpy(blocks, tiled, 16 * bytes);
    }
}

SC_INLINE void copy_tiled(const struct picture *picture, struct sc_band band, size_t bytes)
{
    struct sc_span columns = sc_whole_blocks(picture->left, picture->right);
    struct sc_span rows = sc_whole_blocks(band.top, band.bottom);
    uint32_t count = (columns.end - columns.start) / 4;

    /* The blocks of two tiled surfaces line up only if the shift is whole blocks. */
    if (!count || (picture->other.tiled && (picture->shift_x | picture->shift_y) % 4))
        rows.end = rows.start;
    for (uint32_t y = rows.start; y < rows.end; y += 4) {
        uint8_t *grid = in_grid(picture, columns.start, y),
                *other = in_other(picture, columns.start, y);

        if (picture->other.tiled)
            memcpy(grid, other, 16 * bytes * count);
        else if (picture->into_grid)
            retile(true, grid, other, picture->other.row_pitch, count, bytes);
        else
            retile(false, grid, other, picture->other.row_pitch, count, bytes);
    }

    const struct sc_span margins[4][2] = {
        {{picture->left, picture->right}, {band.top, rows.start}},
        {{picture->left, columns.start}, rows},
        {{columns.end, picture->right}, rows},
        {{picture->left, picture->right}, {rows.end, band.bottom}},
    };
#pragma nounroll
    for (int i = 0; i < 4; i++)
        copy_texels(picture, margins[i][0], margins[i][1], bytes);
}

static void copy_linear(const struct picture *picture, struct sc_band band)
{
    size_t size = (size_t)(picture->right - picture->left) * picture->grid.block_bytes;

    if (size == picture->grid.row_pitch && size == picture->other.row_pitch) {
        size *= band.bottom - band.top;
        band.bottom = band.top + 1;
    }
    for (uint32_t y = band.top; y < band.bottom; y++)
        memcpy(in_grid(picture, picture->left, y), in_other(picture, picture->left, y), size);
}

static struct picture pick_picture(const struct sc_surface_copy *copy, uint32_t index)
{
    bool into_grid = grid_is_destination(copy);
    VkOffset3D grid = into_grid ? copy->destination_offset : copy->source_offset;
    VkOffset3D other = into_grid ? copy->source_offset : copy->destination_offset;
    uint32_t slice = index / copy->destination.samples, sample = index % copy->destination.samples;
    struct picture picture = {
        .grid = into_grid ? copy->destination : copy->source,
        .other = into_grid ? copy->source : copy->destination,
        .shift_x = other.x - grid.x,
        .shift_y = other.y - grid.y,
        .left = grid.x,
        .right = grid.x + copy->extent.width,
        .into_grid = into_grid,
    };

    picture.grid.base = sc_surface_texel(&picture.grid, 0, 0, grid.z + slice, sample);
    picture.other.base = sc_surface_texel(&picture.other, 0, 0, other.z + slice, sample);
    return picture;
}

static void copy_band(const void *context, struct sc_band band)
{
    const struct picture picture = pick_picture(context, band.picture);
    size_t bytes = picture.grid.block_bytes;

    if (!picture.grid.tiled)
        copy_linear(&picture, band);
    else if (bytes == 1)
        copy_tiled(&picture, band, 1);
    else if (bytes == 2)
        copy_tiled(&picture, band, 2);
    else if (bytes == 4)
        copy_tiled(&picture, band, 4);
    else if (bytes == 8)
        copy_tiled(&picture, band, 8);
    else if (bytes == 16)
        copy_tiled(&picture, band, 16);
    else
        copy_tiled(&picture, band, bytes);
}

void sc_copy_surface(struct sc_thread_pool *pool, const struct sc_surface_copy *copy)
{
    uint32_t top = grid_is_destination(copy) ? copy->destination_offset.y : copy->source_offset.y;
    struct sc_rows rows = {
        .pictures = copy->extent.depth * copy->destination.samples,
        .top = top,
        .bottom = top + copy->extent.height,
        .row_cost = (uint64_t)copy->extent.width * copy->source.block_bytes,
    };

    sc_run_bands(pool, rows, copy_band, copy);
}
