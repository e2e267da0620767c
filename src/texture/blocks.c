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
    uint32_t picture;
    int32_t left, top; /* In blocks. They may be outside the picture. */
    uint32_t blocks;   /* A bit for each that a lane reads, row by row. */
    sc_lane_mask lanes;
};

/* The one around the first lane of `mask`. */
SC_INLINE struct window find_window(const struct sc_probe *probe, sc_lane_mask mask)
{
    size_t leader = __builtin_ctz(mask);
    const uint16_t *first = (const uint16_t *)&probe->offsets[0] + 2 * leader;
    struct window window = {((const uint32_t *)&probe->picture)[leader],
                            first[0] / 4 - WINDOW_SIDE / 2, first[1] / 4 - WINDOW_SIDE / 2};
    sc_u16x32 corner = sc_uniform_pair((uint16_t)window.left | (uint32_t)window.top << 16);
    sc_u16x32 near = ((sc_u16x32)probe->offsets[0].u >> 2) - corner,
              far = ((sc_u16x32)probe->offsets[1].u >> 2) - corner;
    sc_u16x32 excess =
        __builtin_elementwise_sub_sat(SC_VECTOR_MAX(near, far), (sc_u16x32)(WINDOW_SIDE - 1));
    sc_i32x16 inside = ((sc_u32x16)excess | (probe->picture.u ^ window.picture)) == 0;

    if (mask != SC_ALL_LANES)
        inside &= sc_condition_of(mask);

    sc_u32x16 columns = (sc_u32x16)1 << ((sc_u32x16)near & 7) | (sc_u32x16)1
                                                                    << ((sc_u32x16)far & 7);
    sc_u32x16 blocks = columns << ((sc_u32x16)(near * WINDOW_SIDE) >> 16 & 31) |
                       columns << ((sc_u32x16)(far * WINDOW_SIDE) >> 16 & 31);

    window.lanes = sc_mask_of(inside);
    window.blocks = __builtin_reduce_or(blocks & (sc_u32x16)inside);
    return window;
}

/* The bytes from the start of the cache to a texel, from a pair of its column and its row. */
SC_INLINE union sc_row cached_offset(sc_u32x16 texel, struct origin origin)
{
    const uint32_t last = (4 * SC_CACHED_COLUMNS - 1) | (4 * SC_CACHED_ROWS - 1) << 16;
    sc_u16x32 moved =
        (sc_u16x32)texel + sc_uniform_pair((uint16_t)(4 * origin.column) | 4 * origin.row << 16);

    return (union sc_row){
        .i = sc_dot_pairs((sc_u32x16)moved & last, (1 | SC_CACHED_PITCH << 16) * sizeof(uint32_t))};
}

/* Sets every lane of the first word of the taps, but only those of the window are right. */
SC_INLINE void load_window(struct sc_block_cache *cache, const struct sc_view *view,
                           struct window window, const struct sc_probe *probe, uint32_t tap_count,
                           struct sc_taps *taps)
{
    const struct sc_format *format = view->format;
    const struct sc_surface *level = &view->levels[window.picture % SC_LANES];
    const uint8_t *picture = sc_surface_texel(level, 0, 0, window.picture / SC_LANES, 0);
    const uint8_t *base = (const uint8_t *)cache->picture;
    struct origin origin = origin_of(picture);
    sc_u32x16 near = probe->offsets[0].u, far = probe->offsets[1].u;
    union sc_row offsets[2] = {
        cached_offset(near, origin),
        cached_offset((near & 0xffff) | (far & 0xffff0000), origin),
    };
    bool has_seam = !sc_all(sc_pair_low((sc_u16x32)far) > sc_pair_low((sc_u16x32)near));

    SC_FOR_EACH_BIT (bit, window.blocks) {
        size_t column = window.left + (int32_t)bit % WINDOW_SIDE,
               row = window.top + (int32_t)bit / WINDOW_SIDE;

        cache_small_block(cache, format,
                          picture + row * level->row_pitch + column * format->block_bytes,
                          column + origin.column, row + origin.row);
    }
    if (tap_count == 1) {
        taps->words[0][0].u = sc_load_words(base, sc_lanes_in_memory(&offsets[0]));
        return;
    }
    for (uint32_t tap = 0; tap < tap_count; tap += 2) {
        sc_load_scattered_pairs(base, sc_lanes_in_memory(&offsets[tap / 2]), sizeof(uint32_t),
                                taps->words[tap], taps->words[tap + 1]);
        if (SC_UNLIKELY(has_seam)) {
            sc_u32x16 right = tap ? far : (far & 0xffff) | (near & 0xffff0000);

            taps->words[tap + 1][0].u = sc_gather(base, cached_offset(right, origin).i);
        }
    }
}

/* The lanes that were not in the probe's first window. */
static void load_stragglers(struct sc_block_cache *cache, const struct sc_view *view,
                            struct sc_probe *probe, sc_lane_mask mask, uint32_t taps)
{
    sc_u16x32 near = (sc_u16x32)probe->offsets[0].u, far = (sc_u16x32)probe->offsets[1].u;
    sc_lane_mask alone = 0;

    while (mask) {
        struct window window = find_window(probe, mask);
        /* A lane is not in its own window if its taps lie across a seam. */
        sc_lane_mask lanes = window.lanes | (mask & -mask);
        struct sc_taps more;

        mask &= ~lanes;
        if (__builtin_popcount(window.lanes) < MIN_WINDOW_LANES) {
            alone |= lanes;
            continue;
        }
        alone |= lanes & ~window.lanes;
        load_window(cache, view, window, probe, taps, &more);
        for (uint32_t tap = 0; tap < taps; tap++)
            sc_merge_row(&probe->taps.words[tap][0], more.words[tap][0].u, window.lanes);
    }
    for (uint32_t tap = 0; alone && tap < taps; tap++) {
        struct sc_texel_position position = {sc_pair_low(tap % 2 ? far : near),
                                             sc_pair_high(tap / 2 ? far : near),
                                             probe->picture.i >> 4, probe->picture.i & 15};

        sc_load_compressed_lanes(view, &position, alone, probe->taps.words[tap]);
    }
}

void sc_load_small_blocks(struct sc_probe_queue *queue, uint32_t taps)
{
    struct sc_block_cache *cache = sc_block_cache();
    struct window windows[SC_QUEUED_PROBES], *window = windows;

    SC_FOR_EACH_PROBE (probe, queue) {
        if (!probe->is_loaded && probe->request->mask)
            *window++ = find_window(probe, probe->request->mask);
    }
    window = windows;
    SC_FOR_EACH_PROBE (probe, queue) {
        if (probe->is_loaded || !probe->request->mask)
            continue;
        load_window(cache, queue->view, *window, probe, taps, &probe->taps);
        if (window->lanes != probe->request->mask)
            load_stragglers(cache, queue->view, probe, probe->request->mask & ~window->lanes, taps);
        window++;
    }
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
