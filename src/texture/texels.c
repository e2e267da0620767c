#include "texture/texels.h"

#include "base/specialized.h"
#include "texture/blocks.h"

/* The load stage */

SC_INLINE void load_runs(const uint8_t *base, const uint32_t offsets[SC_LANES], uint32_t bytes,
                         enum sc_lane_order order, union sc_row words[4])
{
    const uint8_t *runs[4];
    union sc_row in_rows[4];

#pragma unroll
    for (size_t i = 0; i < 4; i++)
        runs[i] = base + offsets[sc_first_of_run(order, i)];
    sc_load_fours(runs, bytes, in_rows);
    for (uint32_t i = 0; 4 * i < bytes; i++)
        words[i].u = order == SC_IN_BLOCK ? sc_reorder_block(in_rows[i].u) : in_rows[i].u;
}

/* Loads probes from `probe` on, and returns the first whose lanes are not in `order`. */
SC_SPECIALIZED struct sc_probe *load_in_order(struct sc_probe_queue *queue, struct sc_probe *probe,
                                              uint32_t bytes, uint32_t taps,
                                              enum sc_lane_order order)
{
    const uint8_t *base = queue->view->levels[0].base;
    const struct sc_probe *end = queue->end;
    bool skips_filter = taps == 1 && queue->skips_filter;

    for (; probe < end; probe++) {
        union sc_row *first = skips_filter ? probe->request->texel : probe->taps.words[0];

        if (SC_UNLIKELY(probe->is_loaded)) {
            for (uint32_t i = 0; skips_filter && i < bytes / 4; i++)
                first[i] = probe->taps.words[0][i];
            continue;
        }
        if (order != SC_SCATTERED) {
            sc_i32x16 fits = sc_lies_in_order(probe->offsets[0].u, bytes, order);

            if (taps == 4)
                fits &= sc_lies_in_order(probe->offsets[1].u, bytes, order);
            if (!sc_all(fits))
                break;
        }
#pragma unroll
        for (uint32_t tap = 0; tap < 4; tap += 2) {
            if (tap >= taps)
                break;

            const uint32_t *offsets = sc_lanes_in_memory(&probe->offsets[tap / 2]);
            union sc_row *left = tap ? probe->taps.words[tap] : first,
                         *right = probe->taps.words[tap + 1];

            if (order != SC_SCATTERED) {
                load_runs(base, offsets, bytes, order, left);
                if (taps > 1)
                    load_runs(base + bytes, offsets, bytes, order, right);
            } else if (taps > 1) {
                sc_load_scattered_pairs(base, offsets, bytes, left, right);
            } else {
                sc_load_scattered(base, offsets, bytes, left);
            }
        }
    }
    return probe;
}

/* The probes of a queue are alike, so an order that has failed once is not tried again. */
SC_INLINE void load_taps(struct sc_probe_queue *queue, uint32_t bytes, uint32_t taps)
{
    struct sc_probe *probe = queue->probes;

    if (__builtin_constant_p(bytes)) {
        probe = load_in_order(queue, probe, bytes, taps, SC_IN_BLOCK);
        probe = load_in_order(queue, probe, bytes, taps, SC_IN_ROWS);
    }
    load_in_order(queue, probe, bytes, taps, SC_SCATTERED);
}

#define DEFINE_LOADER(name, bytes)                                       \
    static void load_##name(struct sc_probe_queue *queue, uint32_t taps) \
    {                                                                    \
        if (taps == 4)                                                   \
            load_taps(queue, bytes, 4);                                  \
        else if (taps == 2)                                              \
            load_taps(queue, bytes, 2);                                  \
        else                                                             \
            load_taps(queue, bytes, 1);                                  \
    }
DEFINE_LOADER(1, 1)
DEFINE_LOADER(2, 2)
DEFINE_LOADER(4, 4)
DEFINE_LOADER(8, 8)
DEFINE_LOADER(16, 16)

static void load_odd_size(struct sc_probe_queue *queue, uint32_t taps)
{
    load_taps(queue, queue->view->levels[0].block_bytes, taps);
}

sc_load_function *sc_loader_for(uint32_t bytes)
{
    static sc_load_function *const plain[SC_MAX_TEXEL_BYTES + 1] = {
        [1] = load_1, [2] = load_2, [4] = load_4, [8] = load_8, [16] = load_16};

    return plain[bytes] ? plain[bytes] : load_odd_size;
}

/* Texels that are loaded at once */

static void load_scattered(const uint8_t *base, const union sc_row *offsets, uint32_t bytes,
                           union sc_row words[4])
{
#define LOAD(size) sc_load_scattered(base, sc_lanes_in_memory(offsets), size, words)
    SC_WITH_TEXEL_SIZE(bytes, LOAD);
}

void sc_load_texels(const struct sc_view *view, const struct sc_texel_position *position,
                    sc_lane_mask mask, union sc_row words[4])
{
    const struct sc_surface *first = &view->levels[0];

    if (view->direct) {
        load_scattered(first->base, &(union sc_row){.u = sc_texel_offset(view, position)},
                       first->block_bytes, words);
    } else if (sc_format_is_compressed(view->format)) {
        sc_load_compressed_lanes(view, position, mask, words);
    } else {
        SC_FOR_EACH_BIT (lane, mask)
            sc_load_lane(sc_address_of_lane(view, position, lane), first->block_bytes, lane, words);
    }
}

static void load_direct_footprint(const struct sc_view *view, const struct sc_footprint *footprint,
                                  struct sc_taps *taps)
{
    uint32_t bytes = view->levels[0].block_bytes;
    sc_u32x16 start = sc_slice_offset(view, footprint->level, footprint->slice);
    sc_i32x16 pitch = sc_at_level(view, view->tables.row_pitches, footprint->level);
    union sc_row offsets[4];

#pragma unroll
    for (int tap = 0; tap < 4; tap++) {
        offsets[tap].u = start + (sc_u32x16)footprint->y[tap / 2] * (sc_u32x16)pitch +
                         (sc_u32x16)footprint->x[tap % 2] * bytes;
    }
    for (int tap = 0; tap < 4; tap++)
        load_scattered(view->levels[0].base, &offsets[tap], bytes, taps->words[tap]);
}

void sc_load_footprint(const struct sc_view *view, const struct sc_footprint *footprint,
                       bool all_taps, sc_lane_mask mask, struct sc_taps *taps)
{
    if (view->direct && all_taps) {
        load_direct_footprint(view, footprint, taps);
        return;
    }
    for (int tap = 0; tap < (all_taps ? 4 : 1); tap++) {
        struct sc_texel_position position = {footprint->x[tap % 2], footprint->y[tap / 2],
                                             footprint->slice, footprint->level};

        sc_load_texels(view, &position, mask, taps->words[tap]);
    }
}

void sc_load_surface_texels(const struct sc_surface *surface,
                            const struct sc_texel_position *position, union sc_row words[4])
{
    uint32_t bytes = surface->block_bytes;

    if (surface->slices * surface->slice_pitch <= UINT32_MAX) {
        union sc_row offsets = {.u = (sc_u32x16)position->slice * (uint32_t)surface->slice_pitch +
                                     (sc_u32x16)position->y * surface->row_pitch +
                                     (sc_u32x16)position->x * bytes};

        load_scattered(surface->base, &offsets, bytes, words);
        return;
    }
    for (size_t lane = 0; lane < SC_LANES; lane++) {
        sc_load_lane(sc_surface_texel(surface, position->x[lane], position->y[lane],
                                      position->slice[lane], 0),
                     bytes, lane, words);
    }
}
