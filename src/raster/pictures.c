#include "raster/pictures.h"

#include <stdatomic.h>

#include "format/words.h"
#include "raster/turned_pictures.h"

/* One sample of the tile's part of a surface. */
struct picture {
    uint8_t *corner; /* The tile's first texel. */
    size_t row_pitch;
    struct sc_plane *planes;
    const sc_lane_mask *masks; /* The pixels of each block that are in the render area. */
    struct sc_box box;
};

enum direction { LOADING, STORING, STREAMING };

/* A block at the edge of the render area, or of texels of an odd size. */
static void copy_some_texels(const struct picture *picture, uint8_t *memory, uint32_t bytes,
                             uint32_t block, bool storing)
{
    uint32_t word_count = sc_divide_up(bytes, 4);
    union sc_row words[4] = {0};

    for (uint32_t i = 0; storing && i < word_count; i++)
        words[i] = picture->planes[i].blocks[block];
    SC_FOR_EACH_BIT (lane, picture->masks[block]) {
        uint8_t *texel = memory + SC_LANE_Y[lane] * picture->row_pitch + SC_LANE_X[lane] * bytes;

        if (storing)
            sc_store_lane(texel, bytes, lane, words);
        else
            sc_load_lane(texel, bytes, lane, words);
    }
    for (uint32_t i = 0; !storing && i < word_count; i++)
        picture->planes[i].blocks[block] = words[i];
}

SC_INLINE void copy_whole_block(struct picture picture, uint8_t *memory, uint32_t bytes,
                                uint32_t block, enum direction direction)
{
    size_t pitch = picture.row_pitch;
    uint8_t *rows[4] = {memory, memory + pitch, memory + 2 * pitch, memory + 3 * pitch};
    union sc_row words[4];

    if (direction == LOADING) {
        sc_load_square((const uint8_t **)rows, bytes, words);
        for (uint32_t i = 0; 4 * i < bytes; i++)
            picture.planes[i].blocks[block] = words[i];
    } else {
        for (uint32_t i = 0; 4 * i < bytes; i++)
            words[i].u = sc_reorder_block(picture.planes[i].blocks[block].u);
        sc_store_fours(rows, bytes, words, direction == STREAMING);
    }
}

/*
 * Four blocks of 32-bit texels are a cache line of each of their rows. With a quarter as many
 * stores, four times as many lines can be on their way.
 */
SC_INLINE void store_four_blocks(const union sc_row blocks[4], uint8_t *memory, size_t pitch)
{
    typedef uint64_t pairs __attribute__((ext_vector_type(8)));
    const pairs *in = (const pairs *)blocks;
    pairs upper[2], lower[2];

    for (size_t i = 0; i < 2; i++) {
        upper[i] = __builtin_shufflevector(in[2 * i], in[2 * i + 1], 0, 2, 8, 10, 1, 3, 9, 11);
        lower[i] = __builtin_shufflevector(in[2 * i], in[2 * i + 1], 4, 6, 12, 14, 5, 7, 13, 15);
    }
    for (size_t i = 0; i < 2; i++) {
        const pairs *two = i ? lower : upper;

        sc_store(memory + 2 * i * pitch,
                 (sc_u32x16)__builtin_shufflevector(two[0], two[1], 0, 1, 2, 3, 8, 9, 10, 11));
        sc_store(memory + (2 * i + 1) * pitch,
                 (sc_u32x16)__builtin_shufflevector(two[0], two[1], 4, 5, 6, 7, 12, 13, 14, 15));
    }
}

/* A tile's rows are too short for the processor to see that they will be wanted. */
SC_INLINE void prefetch_blocks(const uint8_t *memory, size_t row_pitch, uint32_t bytes)
{
    for (size_t y = 0; y < SC_BLOCK_SIZE; y++) {
        for (size_t offset = 0; offset < (size_t)SC_TILE_SIZE * bytes; offset += SC_CACHE_LINE)
            __builtin_prefetch(memory + y * row_pitch + offset);
    }
}

SC_INLINE void copy_blocks(const struct picture *shared, uint32_t bytes, enum direction direction)
{
    const struct picture picture = *shared;
    int32_t last_row = picture.box.bottom / SC_BLOCK_SIZE,
            last_column = picture.box.right / SC_BLOCK_SIZE;

    for (int32_t row = picture.box.top / SC_BLOCK_SIZE; row <= last_row; row++) {
        uint8_t *start = picture.corner + row * SC_BLOCK_SIZE * picture.row_pitch;

        if (direction != STREAMING && row < last_row)
            prefetch_blocks(start + SC_BLOCK_SIZE * picture.row_pitch, picture.row_pitch, bytes);
        for (int32_t column = picture.box.left / SC_BLOCK_SIZE; column <= last_column; column++) {
            uint32_t block = row * SC_BLOCKS_ACROSS + column;
            uint8_t *memory = start + (size_t)column * SC_BLOCK_SIZE * bytes;

            if (bytes == 4 && direction == STORING && column + 3 <= last_column &&
                *(const sc_loose_u64 *)&picture.masks[block] == UINT64_MAX) {
                store_four_blocks(&picture.planes->blocks[block], memory, picture.row_pitch);
                column += 3;
            } else if (sc_is_plain_size(bytes) && picture.masks[block] == SC_ALL_LANES) {
                copy_whole_block(picture, memory, bytes, block, direction);
            } else {
                copy_some_texels(shared, memory, bytes, block, direction != LOADING);
            }
        }
    }
}

static struct picture find_picture(const struct sc_tile *tile, const struct sc_surface *surface,
                                   uint32_t sample, struct sc_plane *planes, struct sc_box box)
{
    return (struct picture){sc_surface_texel(surface, tile->x, tile->y, tile->layer, sample),
                            surface->row_pitch, planes, tile->area.masks, box};
}

static void load_blocks(const struct picture *picture, uint32_t texel_bytes)
{
#define LOAD(bytes) copy_blocks(picture, bytes, LOADING)
    SC_WITH_TEXEL_SIZE(texel_bytes, LOAD);
}

static void store_blocks(const struct picture *picture, uint32_t texel_bytes)
{
#define STORE(bytes) copy_blocks(picture, bytes, STORING)
    SC_WITH_TEXEL_SIZE(texel_bytes, STORE);
}

/* A sparse block is rows too, so each one's part of the tile is copied as a picture. */
static void copy_sparse_blocks(const struct sc_tile *tile, const struct sc_surface *surface,
                               uint32_t sample, struct sc_plane *planes, struct sc_box box,
                               bool storing)
{
    int32_t width = 1 << surface->shape.x_bits, height = 1 << surface->shape.y_bits;
    size_t bytes = surface->block_bytes, pitch = width * bytes;

    for (int32_t y = box.top & -height; y <= box.bottom; y += height) {
        for (int32_t x = box.left & -width; x <= box.right; x += width) {
            uint8_t *first =
                sc_surface_texel(surface, tile->x + x, tile->y + y, tile->layer, sample);
            struct sc_box part = {SC_MAX(x, box.left), SC_MAX(y, box.top),
                                  SC_MIN(x + width - 1, box.right),
                                  SC_MIN(y + height - 1, box.bottom)};
            struct picture picture = {first - y * pitch - x * bytes, pitch, planes,
                                      tile->area.masks, part};

            if (!storing)
                load_blocks(&picture, bytes);
            else if (!sc_is_unbound(first))
                store_blocks(&picture, bytes);
        }
    }
}

static bool is_unusual(const struct sc_tile *tile, const struct sc_surface *surface)
{
    return tile->pass->is_turned || sc_is_in_window(surface->base);
}

/* A mip tail goes a texel at a time, as a turned picture does, since any of it may be unbound. */
static void copy_unusually(const struct sc_tile *tile, const struct sc_surface *surface,
                           uint32_t sample, struct sc_plane *planes, struct sc_box box,
                           bool storing)
{
    if (sc_is_in_blocks(surface) && !tile->pass->is_turned)
        copy_sparse_blocks(tile, surface, sample, planes, box, storing);
    else
        sc_copy_turned_picture(tile, surface, sample, planes, box, storing);
}

void sc_load_picture(const struct sc_tile *tile, const struct sc_surface *surface, uint32_t sample,
                     struct sc_plane *planes)
{
    if (SC_UNLIKELY(is_unusual(tile, surface))) {
        copy_unusually(tile, surface, sample, planes, tile->area.box, false);
        return;
    }

    struct picture picture = find_picture(tile, surface, sample, planes, tile->area.box);

    load_blocks(&picture, surface->block_bytes);
}

void sc_store_picture(const struct sc_tile *tile, const struct sc_surface *surface, uint32_t sample,
                      struct sc_plane *planes, struct sc_box box)
{
    if (SC_UNLIKELY(is_unusual(tile, surface))) {
        copy_unusually(tile, surface, sample, planes, box, true);
        return;
    }

    struct picture picture = find_picture(tile, surface, sample, planes, box);
    bool has_whole_lines = ((uintptr_t)picture.corner | picture.row_pitch) % SC_CACHE_LINE == 0;

#define STREAM(bytes) copy_blocks(&picture, bytes, STREAMING)
    if (tile->pass->streams && has_whole_lines) {
        SC_WITH_TEXEL_SIZE(surface->block_bytes, STREAM);
        /* Nothing else orders streaming stores before what other threads do next. */
        atomic_thread_fence(memory_order_seq_cst);
    } else {
        store_blocks(&picture, surface->block_bytes);
    }
}

bool sc_fill_picture(const struct sc_tile *tile, const struct sc_surface *surface,
                     const void *texel)
{
    struct sc_box box = tile->area.box;
    size_t bytes = surface->block_bytes, row_size = (size_t)(box.right - box.left + 1) * bytes;
    union sc_row line;

    if (!sc_is_plain_size(bytes) || row_size % sizeof(line) || tile->pass->streams ||
        is_unusual(tile, surface))
        return false;
    memcpy(&line, texel, bytes);
    for (size_t filled = bytes; filled < sizeof(line); filled *= 2)
        memcpy((uint8_t *)&line + filled, &line, filled);
    for (uint32_t sample = 0; sample < surface->samples; sample++) {
        uint8_t *row =
            sc_surface_texel(surface, tile->x + box.left, tile->y + box.top, tile->layer, sample);
        const size_t pitch = surface->row_pitch;
        const sc_u32x16 value = line.u;

        for (int32_t y = box.top; y <= box.bottom; y++, row += pitch) {
            for (size_t offset = 0; offset < row_size; offset += sizeof(line))
                sc_store(row + offset, value);
        }
    }
    return true;
}
