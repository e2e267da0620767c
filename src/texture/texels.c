#include "texture/texels.h"

#include <assert.h>

#include "texture/blocks.h"
#include "texture/sparse_texels.h"

static void load_scattered(const uint8_t *base, const union sc_row *offsets, uint32_t bytes,
                           union sc_row words[4])
{
#define LOAD(size) sc_load_scattered(base, sc_lanes_in_memory(offsets), size, words)
    SC_WITH_TEXEL_SIZE(bytes, LOAD);
}

void sc_load_probe(const struct sc_view *view, struct sc_probe *probe, uint32_t taps)
{
    const uint8_t *base = view->levels[0].base;
    uint32_t bytes = view->levels[0].block_bytes;

    if (probe->is_loaded)
        return;
    assert(view->direct);
    probe->is_loaded = true;
    if (taps == 1) {
        load_scattered(base, &probe->offsets[0], bytes, probe->taps.words[0]);
        return;
    }
#define LOAD_PAIRS(size)                                                              \
    sc_load_scattered_pairs(base, sc_lanes_in_memory(&probe->offsets[tap / 2]), size, \
                            probe->taps.words[tap], probe->taps.words[tap + 1])
    for (uint32_t tap = 0; tap < taps; tap += 2)
        SC_WITH_TEXEL_SIZE(bytes, LOAD_PAIRS);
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
    } else if (view->is_sparse) {
        sc_load_sparse_texels(view, position, mask, words);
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

    if (!sc_is_in_blocks(surface) && surface->slices * surface->slice_pitch <= UINT32_MAX) {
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
