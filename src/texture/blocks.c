#include "texture/blocks.h"

#include "format/bc1.h"

/* A neighbourhood is the blocks around one lane's. It has a bit of a word for each. */
#define NEIGHBOURHOOD_SIDE 5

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

/*
 * A pair of a column and a row: the slot of a picture's first block. It comes from the low bits of
 * the picture's address, so that pictures seldom evict each other.
 */
#define ORIGIN_OF(address) \
    ((address) * 0x9e3779b9u >> 27 | ((address) * 0x9e3779b9u >> 6 & 0x1f0000))
_Static_assert(SC_CACHED_COLUMNS == 32 && SC_CACHED_ROWS == 32, "an origin is twice five bits");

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

/* The bytes from the start of the cache to a texel, from a pair of its column and its row. */
SC_INLINE union sc_row cached_offset(sc_u32x16 texel, sc_u32x16 origin)
{
    const uint32_t last = (4 * SC_CACHED_COLUMNS - 1) | (4 * SC_CACHED_ROWS - 1) << 16;
    sc_u16x32 moved = (sc_u16x32)texel + (sc_u16x32)(4 * origin);

    return (union sc_row){
        .i = sc_dot_pairs((sc_u32x16)moved & last, (1 | SC_CACHED_PITCH << 16) * sizeof(uint32_t))};
}

/* A pair of a column and a row. */
SC_INLINE sc_u32x16 texel_of_tap(const struct sc_probe *probe, uint32_t tap)
{
    return (probe->offsets[tap % 2].u & 0xffff) | (probe->offsets[tap / 2].u & 0xffff0000);
}

/* The cache holds all the blocks that the probe's active lanes read. */
SC_INLINE void load_from_cache(const struct sc_block_cache *cache, struct sc_probe *probe,
                               sc_u32x16 origin, uint32_t taps)
{
    const uint8_t *base = (const uint8_t *)cache->picture;
    union sc_row offsets[2] = {cached_offset(texel_of_tap(probe, 0), origin),
                               cached_offset(texel_of_tap(probe, 2), origin)};
    bool has_seam = !sc_all(sc_pair_low((sc_u16x32)probe->offsets[1].u) >
                            sc_pair_low((sc_u16x32)probe->offsets[0].u));

    if (taps == 1) {
        probe->taps.words[0][0].u = sc_load_words(base, sc_lanes_in_memory(&offsets[0]));
        return;
    }
    for (uint32_t tap = 0; tap < taps; tap += 2) {
        sc_load_scattered_pairs(base, sc_lanes_in_memory(&offsets[tap / 2]), sizeof(uint32_t),
                                probe->taps.words[tap], probe->taps.words[tap + 1]);
        if (SC_UNLIKELY(has_seam))
            probe->taps.words[tap + 1][0].u =
                sc_gather(base, cached_offset(texel_of_tap(probe, tap + 1), origin).i);
    }
}

/* Probes of a large triangle: all lanes are in one picture, and their blocks are close together. */

struct neighbourhood {
    uint32_t picture;
    int32_t left, top; /* In blocks. They may be outside the picture. */
    uint32_t blocks;   /* A bit for each that a lane reads, row by row. */
};

/* The one around the first active lane. False if some active lane is outside it. */
SC_INLINE bool find_neighbourhood(const struct sc_probe *probe, struct neighbourhood *neighbourhood)
{
    sc_lane_mask mask = probe->request->mask;
    size_t leader = __builtin_ctz(mask);
    const uint16_t *first = (const uint16_t *)&probe->offsets[0] + 2 * leader;

    *neighbourhood = (struct neighbourhood){((const uint32_t *)&probe->picture)[leader],
                                            first[0] / 4 - NEIGHBOURHOOD_SIDE / 2,
                                            first[1] / 4 - NEIGHBOURHOOD_SIDE / 2};

    sc_u16x32 corner =
        sc_uniform_pair((uint16_t)neighbourhood->left | (uint32_t)neighbourhood->top << 16);
    sc_u16x32 near = ((sc_u16x32)probe->offsets[0].u >> 2) - corner,
              far = ((sc_u16x32)probe->offsets[1].u >> 2) - corner;
    sc_u16x32 excess = __builtin_elementwise_sub_sat(SC_VECTOR_MAX(near, far),
                                                     (sc_u16x32)(NEIGHBOURHOOD_SIDE - 1));
    sc_i32x16 active = sc_condition_of(mask);

    if (sc_any(active & (((sc_u32x16)excess | (probe->picture.u ^ neighbourhood->picture)) != 0)))
        return false;

    const sc_u32x16 one = 1;
    sc_u32x16 columns = one << ((sc_u32x16)near & 7) | one << ((sc_u32x16)far & 7);
    sc_u32x16 blocks = columns << ((sc_u32x16)(near * NEIGHBOURHOOD_SIDE) >> 16 & 31) |
                       columns << ((sc_u32x16)(far * NEIGHBOURHOOD_SIDE) >> 16 & 31);

    neighbourhood->blocks = __builtin_reduce_or(blocks & (sc_u32x16)active);
    return true;
}

SC_INLINE void load_neighbourhood(struct sc_block_cache *cache, const struct sc_view *view,
                                  struct neighbourhood neighbourhood, struct sc_probe *probe,
                                  uint32_t taps)
{
    const struct sc_format *format = view->format;
    const struct sc_surface *level = &view->levels[neighbourhood.picture % SC_LANES];
    const uint8_t *picture = sc_surface_texel(level, 0, 0, neighbourhood.picture / SC_LANES, 0);
    uint32_t origin = ORIGIN_OF((uint32_t)(uintptr_t)picture);

    SC_FOR_EACH_BIT (bit, neighbourhood.blocks) {
        size_t column = neighbourhood.left + (int32_t)bit % NEIGHBOURHOOD_SIDE,
               row = neighbourhood.top + (int32_t)bit / NEIGHBOURHOOD_SIDE;

        cache_small_block(cache, format,
                          picture + row * level->row_pitch + column * format->block_bytes,
                          column + origin, row + (origin >> 16));
    }
    load_from_cache(cache, probe, origin, taps);
}

/* Other probes: each lane names one block, and all 16 are checked without a branch. */

struct lane_blocks {
    union sc_row offsets; /* From the start of the view. */
    union sc_row slots;
    sc_u32x16 origin;
};

/* `blocks` are pairs of a column and a row, inside the picture in every lane. */
SC_INLINE struct lane_blocks find_blocks(const struct sc_view *view, sc_i32x16 picture,
                                         sc_u16x32 blocks)
{
    const uint32_t last = (SC_CACHED_COLUMNS - 1) | (SC_CACHED_ROWS - 1) << 16;
    sc_i32x16 level = picture & (SC_LANES - 1);
    sc_u32x16 start = sc_slice_offset(view, level, picture >> __builtin_ctz(SC_LANES));
    sc_u32x16 origin = ORIGIN_OF(start + (uint32_t)(uintptr_t)view->levels[0].base);
    sc_i32x16 within = sc_pair_high(blocks) * sc_at_level(view, view->tables.row_pitches, level) +
                       sc_pair_low(blocks) * (int32_t)view->format->block_bytes;

    return (struct lane_blocks){
        .offsets.u = start + (sc_u32x16)within,
        .slots.i = sc_dot_pairs((sc_u32x16)(blocks + (sc_u16x32)origin) & last,
                                1 | SC_CACHED_COLUMNS << 16),
        .origin = origin,
    };
}

SC_INLINE bool are_cached(const struct sc_block_cache *cache, const struct sc_view *view,
                          const struct lane_blocks *blocks)
{
    const uint32_t *offsets = sc_lanes_in_memory(&blocks->offsets),
                   *slots = sc_lanes_in_memory(&blocks->slots);
    const struct sc_format *format = view->format;
    const uint8_t *first = view->levels[0].base,
                  *last = first + format->block_bytes - sizeof(uint64_t);
    uint64_t differences = 0;

#pragma unroll
    for (int lane = 0; lane < SC_LANES; lane++) {
        const struct sc_block_tag *tag =
            (const struct sc_block_tag *)cache->small_tags + slots[lane];

        differences |= (tag->bits[0] ^ *(const sc_loose_u64 *)(first + offsets[lane])) |
                       (tag->bits[1] ^ *(const sc_loose_u64 *)(last + offsets[lane])) |
                       ((uintptr_t)tag->format ^ (uintptr_t)format);
    }
    return !differences;
}

/* False if two of the blocks want the same slot. */
static bool cache_blocks(struct sc_block_cache *cache, const struct sc_view *view,
                         const struct lane_blocks *blocks)
{
    for (bool is_second_try = false; !are_cached(cache, view, blocks); is_second_try = true) {
        if (is_second_try)
            return false;
        for (int lane = 0; lane < SC_LANES; lane++) {
            uint32_t slot = sc_lanes_in_memory(&blocks->slots)[lane];

            cache_small_block(cache, view->format,
                              view->levels[0].base + sc_lanes_in_memory(&blocks->offsets)[lane],
                              slot, slot / SC_CACHED_COLUMNS);
        }
    }
    return true;
}

SC_INLINE sc_u16x32 largest_in_quads(sc_u16x32 pairs)
{
    pairs = SC_VECTOR_MAX(pairs, (sc_u16x32)SC_QUAD_SHUFFLE((sc_u32x16)pairs, 1, 0, 3, 2));
    return SC_VECTOR_MAX(pairs, (sc_u16x32)SC_QUAD_SHUFFLE((sc_u32x16)pairs, 2, 3, 0, 1));
}

/* The two columns and the two rows of blocks that a quad reads: one block for each of its lanes. */
struct quad_blocks {
    sc_u16x32 low, own; /* Pairs: the first column and row, and those of the lane's block. */
    sc_i32x16 picture;
};

/* False if some quad reads more, which mipmaps make rare. */
SC_INLINE bool find_quad_blocks(const struct sc_probe *probe, struct quad_blocks *quads)
{
    const sc_u32x16 takes_high =
        (sc_u32x16)(SC_LANE_INDEX & 1) * 0xffff | (sc_u32x16)(SC_LANE_INDEX >> 1 & 1) * 0xffff0000;
    sc_u16x32 active = (sc_u16x32)sc_condition_of(probe->request->mask);
    sc_u16x32 near = (sc_u16x32)probe->offsets[0].u >> 2, far = (sc_u16x32)probe->offsets[1].u >> 2;
    sc_u16x32 high = largest_in_quads(SC_VECTOR_MAX(near, far) & active);
    sc_u16x32 low = SC_VECTOR_MIN(~largest_in_quads(~SC_VECTOR_MIN(near, far) & active), high);
    sc_u16x32 picture = largest_in_quads((sc_u16x32)probe->picture.u & active);
    sc_u16x32 misfits = SC_VECTOR_MIN(near ^ low, near ^ high) |
                        SC_VECTOR_MIN(far ^ low, far ^ high) |
                        (picture ^ (sc_u16x32)probe->picture.u);

    *quads =
        (struct quad_blocks){low, low ^ ((low ^ high) & (sc_u16x32)takes_high), (sc_i32x16)picture};
    return sc_all((sc_u32x16)(misfits & active) == 0);
}

SC_INLINE bool load_by_quads(struct sc_block_cache *cache, const struct sc_view *view,
                             struct sc_probe *probe, uint32_t taps)
{
    struct quad_blocks quads;

    if (!find_quad_blocks(probe, &quads))
        return false;

    struct lane_blocks blocks = find_blocks(view, quads.picture, quads.own);

    if (!cache_blocks(cache, view, &blocks))
        return false;
    load_from_cache(cache, probe, blocks.origin, taps);
    return true;
}

static void load_by_taps(struct sc_block_cache *cache, const struct sc_view *view,
                         struct sc_probe *probe, uint32_t taps)
{
    sc_lane_mask mask = probe->request->mask;
    sc_i32x16 active = sc_condition_of(mask), picture = probe->picture.i & active;

    for (uint32_t tap = 0; tap < taps; tap++) {
        sc_u16x32 texel = (sc_u16x32)(texel_of_tap(probe, tap) & (sc_u32x16)active);
        struct lane_blocks blocks = find_blocks(view, picture, texel >> 2);
        struct sc_texel_position position = {sc_pair_low(texel), sc_pair_high(texel),
                                             picture / SC_LANES, picture % SC_LANES};

        if (cache_blocks(cache, view, &blocks))
            probe->taps.words[tap][0].u =
                sc_gather(cache->picture, cached_offset((sc_u32x16)texel, blocks.origin).i);
        else
            sc_load_compressed_lanes(view, &position, mask, probe->taps.words[tap]);
    }
}

/* The probes of a queue are alike, so once one has no neighbourhood, none is looked for again. */
void sc_load_small_blocks(struct sc_probe_queue *queue, uint32_t taps)
{
    struct sc_block_cache *cache = sc_block_cache();
    struct neighbourhood around[SC_QUEUED_PROBES];
    size_t neighbourhood_count = 0, done = 0;

    SC_FOR_EACH_PROBE (probe, queue) {
        if (probe->is_loaded || !probe->request->mask)
            continue;
        if (!find_neighbourhood(probe, &around[neighbourhood_count]))
            break;
        neighbourhood_count++;
    }
    SC_FOR_EACH_PROBE (probe, queue) {
        if (probe->is_loaded || !probe->request->mask)
            continue;
        if (done < neighbourhood_count)
            load_neighbourhood(cache, queue->view, around[done++], probe, taps);
        else if (!load_by_quads(cache, queue->view, probe, taps))
            load_by_taps(cache, queue->view, probe, taps);
    }
}

SC_INLINE struct sc_bc1_blocks load_bc1_blocks(const struct sc_view *view,
                                               const union sc_row *offsets)
{
    union sc_row words[2];

    sc_load_scattered(view->levels[0].base, sc_lanes_in_memory(offsets), sizeof(uint64_t), words);
    return sc_open_bc1_blocks(words, view->format->compression == SC_BC1_RGBA);
}

/* Each lane loads and decodes the block of each of its taps. */
static void load_bc1_by_taps(const struct sc_view *view, struct sc_probe *probe, uint32_t taps)
{
    for (uint32_t tap = 0; tap < taps; tap++) {
        sc_u32x16 texel = texel_of_tap(probe, tap);
        union sc_row offsets = find_blocks(view, probe->picture.i, (sc_u16x32)texel >> 2).offsets;
        struct sc_bc1_blocks blocks = load_bc1_blocks(view, &offsets);

        probe->taps.words[tap][0].u =
            sc_decode_bc1_texels(&blocks, (sc_u32x16)SC_LANE_INDEX, texel);
    }
}

/* Each lane decodes one of its quad's blocks, and `low` is the first column and row of those. */
SC_INLINE void load_bc1_by_quads(const struct sc_view *view, struct sc_probe *probe,
                                 const union sc_row *offsets, sc_u16x32 low, uint32_t taps)
{
    struct sc_bc1_blocks blocks = load_bc1_blocks(view, offsets);

#pragma unroll
    for (uint32_t tap = 0; tap < 4; tap++) {
        if (tap >= taps)
            break;

        sc_u32x16 texel = texel_of_tap(probe, tap);
        sc_u16x32 is_high = SC_VECTOR_MIN(((sc_u16x32)texel >> 2) - low, (sc_u16x32)1);

        probe->taps.words[tap][0].u = sc_decode_bc1_texels(
            &blocks, (sc_u32x16)sc_dot_pairs((sc_u32x16)is_high, 1 | 2 << 16), texel);
    }
}

/* All blocks are found before any is loaded, so that no load waits for its address. */
void sc_load_bc1(struct sc_probe_queue *queue, uint32_t taps)
{
    const struct sc_view *view = queue->view;
    union sc_row offsets[SC_QUEUED_PROBES];
    sc_u16x32 lows[SC_QUEUED_PROBES];
    uint32_t by_quads = 0;

    SC_FOR_EACH_PROBE (probe, queue) {
        size_t i = probe - queue->probes;
        struct quad_blocks quads;

        if (probe->is_loaded)
            continue;
        if (taps == 1 || !find_quad_blocks(probe, &quads)) {
            load_bc1_by_taps(view, probe, taps);
            continue;
        }
        offsets[i] = find_blocks(view, quads.picture, quads.own).offsets;
        lows[i] = quads.low;
        by_quads |= 1u << i;
    }
    SC_FOR_EACH_BIT (i, by_quads)
        load_bc1_by_quads(view, &queue->probes[i], &offsets[i], lows[i], taps);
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
        const uint8_t *block =
            sc_surface_texel(level, column[lane], row[lane], position->slice[lane], 0);

        if (!texels || block != last_block) {
            const uint8_t *picture = sc_surface_texel(level, 0, 0, position->slice[lane], 0);
            uint32_t origin = ORIGIN_OF((uint32_t)(uintptr_t)picture);
            size_t x = column[lane] + origin, y = row[lane] + (origin >> 16);

            texels = view->small_blocks
                         ? (const uint8_t *)cache_small_block(cache, format, block, x, y)
                         : cache_large_block(cache, format, block, x, y);
        }
        last_block = block;
        sc_load_lane(texels + inside[lane], bytes, lane, words);
    }
}
