#include "texture/blocks.h"

/* A window is the blocks around one lane's. It has a bit of a word for each. */
#define WINDOW_SIDE 5
/* With fewer lanes in a window, it is quicker to take them one at a time. */
#define MIN_WINDOW_LANES 3

/* True if the slot held another block, and must now be decoded from the tag's bits. */
SC_INLINE bool claim(struct sc_block_tag *tag, const struct sc_format *format, const uint8_t *block)
{
    struct sc_block_tag wanted = {.format = format};

    /* A block of 8 bytes is read twice, which saves a branch. */
    memcpy(&wanted.bits[0], block, sizeof(uint64_t));
    memcpy(&wanted.bits[1], block + format->block_bytes - sizeof(uint64_t), sizeof(uint64_t));
    if (!((tag->bits[0] ^ wanted.bits[0]) | (tag->bits[1] ^ wanted.bits[1])) &&
        tag->format == format)
        return false;
    *tag = wanted;
    return true;
}

/* Where in the cache a picture's first block goes, so that pictures seldom evict each other. */
struct origin {
    uint32_t column, row;
};

SC_INLINE struct origin origin_of(const uint8_t *picture)
{
    const uint32_t golden_ratio = 0x9e3779b9;
    uint32_t hash = (uint32_t)((uintptr_t)picture / SC_CACHE_LINE) * golden_ratio;

    return (struct origin){hash >> 16, hash >> 27};
}

/* Returns the block's first texel in the cache's picture. `column` and `row` may be any number. */
SC_INLINE const uint32_t *cache_small_block(struct sc_block_cache *cache,
                                            const struct sc_format *format, const uint8_t *block,
                                            size_t column, size_t row)
{
    column %= SC_CACHED_COLUMNS;
    row %= SC_CACHED_ROWS;

    struct sc_block_tag *tag = &cache->small_tags[row][column];

    if (claim(tag, format, block)) {
        _Alignas(SC_CACHE_LINE) uint32_t texels[4][4];

        sc_decode_block(format, tag->bits, texels);
        for (size_t y = 0; y < 4; y++)
            memcpy(&cache->picture[4 * row + y][4 * column], texels[y], sizeof(texels[y]));
        for (size_t y = 0; column == 0 && y < 4; y++)
            cache->picture[4 * row + y][4 * SC_CACHED_COLUMNS] = texels[y][0];
    }
    return &cache->picture[4 * row][4 * column];
}

/* Some lanes of a probe that are in one picture, and whose blocks are close together. */
struct window {
    const struct sc_surface *level;
    const uint8_t *picture;
    int32_t left, top; /* In blocks. They may be outside the picture. */
    uint32_t blocks;   /* A bit for each that a lane reads, row by row. */
    sc_lane_mask lanes;
};

SC_INLINE struct window find_window(const struct sc_view *view,
                                    const struct sc_footprint *footprint, sc_lane_mask mask)
{
    size_t leader = __builtin_ctz(mask);
    int32_t level = footprint->level[leader], slice = footprint->slice[leader];
    struct window window = {
        .level = &view->levels[level],
        .picture = sc_surface_texel(&view->levels[level], 0, 0, slice, 0),
        .left = footprint->x[0][leader] / 4 - WINDOW_SIDE / 2,
        .top = footprint->y[0][leader] / 4 - WINDOW_SIDE / 2,
    };
    sc_u32x16 columns = 0, rows[2], farthest = 0;

    for (int i = 0; i < 2; i++) {
        sc_u32x16 column = (sc_u32x16)((footprint->x[i] >> 2) - window.left);

        rows[i] = (sc_u32x16)((footprint->y[i] >> 2) - window.top);
        farthest = SC_VECTOR_MAX(farthest, SC_VECTOR_MAX(column, rows[i]));
        columns |= (sc_u32x16)1 << (column & 31);
    }

    sc_i32x16 inside = (farthest < WINDOW_SIDE) & (footprint->level == level) &
                       (footprint->slice == slice) & sc_condition_of(mask);
    sc_u32x16 blocks =
        columns << (rows[0] * WINDOW_SIDE & 31) | columns << (rows[1] * WINDOW_SIDE & 31);

    window.lanes = sc_mask_of(inside);
    window.blocks = __builtin_reduce_or(blocks & (sc_u32x16)inside);
    return window;
}

/* Sets every lane of the first word of the taps, but only those of the window are right. */
SC_INLINE void load_window(struct sc_block_cache *cache, const struct sc_format *format,
                           struct window window, const struct sc_footprint *footprint,
                           bool all_taps, struct sc_taps *taps)
{
    const uint8_t *base = (const uint8_t *)cache->picture;
    struct origin origin = origin_of(window.picture);
    union sc_row offsets[4];

#pragma unroll
    for (int tap = 0; tap < 4; tap++) {
        sc_u32x16 x = (sc_u32x16)footprint->x[tap % 2] + 4 * origin.column,
                  y = (sc_u32x16)footprint->y[tap / 2] + 4 * origin.row;

        offsets[tap].u =
            (y % (4 * SC_CACHED_ROWS) * SC_CACHED_PITCH + x % (4 * SC_CACHED_COLUMNS)) *
            (uint32_t)sizeof(uint32_t);
    }
    SC_FOR_EACH_BIT (bit, window.blocks) {
        size_t column = window.left + (int32_t)bit % WINDOW_SIDE,
               row = window.top + (int32_t)bit / WINDOW_SIDE;

        cache_small_block(cache, format,
                          window.picture + row * window.level->row_pitch +
                              column * format->block_bytes,
                          column + origin.column, row + origin.row);
    }
    if (all_taps && sc_all(footprint->x[1] == footprint->x[0] + 1)) {
        for (int tap = 0; tap < 4; tap += 2)
            sc_load_scattered_pairs(base, sc_lanes_in_memory(&offsets[tap]), sizeof(uint32_t),
                                    taps->words[tap], taps->words[tap + 1]);
        return;
    }
    for (int tap = 0; tap < (all_taps ? 4 : 1); tap++)
        taps->words[tap][0].u = sc_load_words(base, sc_lanes_in_memory(&offsets[tap]));
}

sc_lane_mask sc_load_through_windows(const struct sc_view *view,
                                     const struct sc_footprint *footprint, bool all_taps,
                                     sc_lane_mask mask, struct sc_taps *taps)
{
    struct sc_block_cache *cache = sc_block_cache();
    sc_lane_mask left_over = 0;
    bool is_first = true;

    while (mask) {
        struct window window = find_window(view, footprint, mask);
        struct sc_taps more;

        if (__builtin_popcount(window.lanes) < MIN_WINDOW_LANES) {
            /* The leader is not in its own window if its taps lie across a seam. */
            sc_lane_mask skipped = window.lanes | (mask & -mask);

            left_over |= skipped;
            mask &= ~skipped;
            continue;
        }
        load_window(cache, view->format, window, footprint, all_taps, is_first ? taps : &more);
        for (int tap = 0; !is_first && tap < (all_taps ? 4 : 1); tap++)
            sc_merge_row(&taps->words[tap][0], more.words[tap][0].u, window.lanes);
        mask &= ~window.lanes;
        is_first = false;
    }
    return left_over;
}

/* Exact for any coordinate inside an image, and any size of block. */
static sc_i32x16 divide_by_block(sc_i32x16 coordinate, uint32_t size)
{
    return (sc_i32x16)((sc_u32x16)coordinate * (uint32_t)sc_divide_up(1 << 18, size) >> 18);
}

/* Returns its texels, row by row. */
SC_INLINE const uint8_t *cache_large_block(struct sc_block_cache *cache,
                                           const struct sc_format *format, const uint8_t *block,
                                           size_t column, size_t row)
{
    const size_t columns = 8;
    size_t slot = (column % columns + row * columns) % SC_LARGE_BLOCK_SLOTS;

    if (claim(&cache->large_tags[slot], format, block))
        sc_decode_block(format, cache->large_tags[slot].bits, cache->large[slot]);
    return cache->large[slot];
}

void sc_load_compressed_lanes(const struct sc_view *view, const struct sc_texel_position *position,
                              sc_lane_mask mask, union sc_row words[4])
{
    const struct sc_format *format = view->format;
    struct sc_block_cache *cache = sc_block_cache();
    int32_t width = format->block_width, height = format->block_height,
            bytes = view->texel_format->block_bytes;
    sc_i32x16 column = divide_by_block(position->x, width),
              row = divide_by_block(position->y, height);
    sc_i32x16 inside =
        ((position->y - row * height) * (view->small_blocks ? SC_CACHED_PITCH : width) +
         position->x - column * width) *
        bytes;
    const uint8_t *last_block = NULL, *texels = NULL;

    SC_FOR_EACH_BIT (lane, mask) {
        const struct sc_surface *level = &view->levels[position->level[lane]];
        const uint8_t *picture = sc_surface_texel(level, 0, 0, position->slice[lane], 0);
        const uint8_t *block = picture + (size_t)row[lane] * level->row_pitch +
                               (size_t)column[lane] * format->block_bytes;

        if (!texels || block != last_block) {
            struct origin origin = origin_of(picture);
            size_t x = column[lane] + origin.column, y = row[lane] + origin.row;

            texels = view->small_blocks
                         ? (const uint8_t *)cache_small_block(cache, format, block, x, y)
                         : cache_large_block(cache, format, block, x, y);
        }
        last_block = block;
        sc_load_lane(texels + inside[lane], bytes, lane, words);
    }
}
