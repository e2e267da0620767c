/* From the integer position of a texel in each lane to its address and its words. */
#pragma once

#include "format/words.h"
#include "texture/probes.h"

/* Inside the view in every lane, whether the lane is active or not. */
struct sc_texel_position {
    sc_i32x16 x, y, slice, level, sample;
};

/* The two columns and the two rows of a probe, which are inside the view in every lane too. */
struct sc_footprint {
    sc_i32x16 x[2], y[2], slice, level;
};

/*
 * The words of each texel, in the view's `texel_format`. It works for any view, and lanes outside
 * `mask` may get anything.
 */
void sc_load_texels(const struct sc_view *view, const struct sc_texel_position *position,
                    sc_lane_mask mask, union sc_row words[4]) SC_PER_ISA(sc_load_texels);

/* The same for the first tap of a footprint, or for all four. */
void sc_load_footprint(const struct sc_view *view, const struct sc_footprint *footprint,
                       bool all_taps, sc_lane_mask mask, struct sc_taps *taps)
    SC_PER_ISA(sc_load_footprint);

/* The words of each texel of one uncompressed surface. The position's level is not read. */
void sc_load_surface_texels(const struct sc_surface *surface,
                            const struct sc_texel_position *position, union sc_row words[4])
    SC_PER_ISA(sc_load_surface_texels);

/* Loads the taps into a probe that lacks them, for a filter that takes texels of any size. */
void sc_load_probe(const struct sc_view *view, struct sc_probe *probe, uint32_t taps)
    SC_PER_ISA(sc_load_probe);

SC_INLINE void sc_load_probes(struct sc_probe_queue *queue, uint32_t taps)
{
    SC_FOR_EACH_PROBE (probe, queue)
        sc_load_probe(queue->view, probe, taps);
}

/* Each lane's entry of one of the view's level tables. */
SC_INLINE sc_i32x16 sc_at_level(const struct sc_view *view, const uint32_t table[SC_LANES],
                                sc_i32x16 level)
{
    if (view->header.levels == 1)
        return (sc_i32x16)(int32_t)table[0];
    return (sc_i32x16)sc_permute(sc_load(table), (sc_u32x16)level);
}

/* The bytes from the start of a direct view to each lane's slice of its level. */
SC_INLINE sc_u32x16 sc_slice_offset(const struct sc_view *view, sc_i32x16 level, sc_i32x16 slice)
{
    sc_u32x16 offset = (sc_u32x16)sc_at_level(view, view->tables.offsets, level);

    if (view->slice_coordinate)
        offset +=
            (sc_u32x16)slice * (sc_u32x16)sc_at_level(view, view->tables.slice_pitches, level);
    return offset;
}

/* The same, to each lane's texel. */
SC_INLINE sc_u32x16 sc_texel_offset(const struct sc_view *view,
                                    const struct sc_texel_position *position)
{
    const struct sc_surface *first = &view->levels[0];
    sc_i32x16 pitch = sc_at_level(view, view->tables.row_pitches, position->level);
    sc_u32x16 offset = sc_slice_offset(view, position->level, position->slice) +
                       (sc_u32x16)position->y * (sc_u32x16)pitch +
                       (sc_u32x16)position->x * (uint32_t)first->block_bytes;

    if (first->samples > 1)
        offset += (sc_u32x16)position->sample * (uint32_t)first->sample_pitch;
    return offset;
}

SC_INLINE uint8_t *sc_address_of_lane(const struct sc_view *view,
                                      const struct sc_texel_position *position, size_t lane)
{
    return sc_surface_texel(&view->levels[position->level[lane]], position->x[lane],
                            position->y[lane], position->slice[lane], position->sample[lane]);
}

/*
 * How the texels of a vector lie. An image that is drawn at its own size gives the first or the
 * second, and four loads or stores then do for sixteen.
 */
enum sc_lane_order {
    SC_IN_BLOCK, /* Four runs of four texels, with the lanes in the order of a 4x4 block. */
    SC_IN_ROWS,  /* Each four lanes are a run. */
    SC_SCATTERED,
};

/* Zero in each lane whose offset is as `order`, which is not SC_SCATTERED, has it. */
SC_INLINE sc_u32x16 sc_departure_from(enum sc_lane_order order, sc_u32x16 offsets, uint32_t bytes)
{
    if (order == SC_IN_BLOCK)
        return (offsets - (sc_u32x16)SC_BLOCK_X * bytes) ^ offsets.s0022002288aa88aa;
    return (offsets - (sc_u32x16)(SC_LANE_INDEX & 3) * bytes) ^ sc_spread_in_quarters(offsets, 0);
}

/* The lane that starts one of the four runs. */
SC_INLINE size_t sc_first_of_run(enum sc_lane_order order, size_t run)
{
    return order == SC_IN_BLOCK ? run / 2 * 8 + run % 2 * 2 : 4 * run;
}
