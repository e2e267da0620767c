/*
 * Shading with fragments of several pixels.
 *
 * Coverage and the early tests are those of pixels. Only the shader sees fragments: it gets full
 * vectors of them, and its outputs are spread over the pixels for the late tests and the blend.
 */
#pragma once

#include "raster/fragments.h"

/* For the queue's stamps from `first` on, before any test. */
static inline void sc_note_rasterized_pixels(struct sc_stamp_queue *queue,
                                             const struct sc_raster_draw *draw, uint32_t first)
{
    for (uint32_t i = first; draw->state->samples == 1 && i < queue->stamp_count; i++)
        queue->stamps[i].rasterized = queue->stamps[i].mask;
}

/* Shades, writes and empties the stamps of a run whose rate is coarse. True if there are others. */
bool sc_shade_coarse_stamps(struct sc_tile *tile, const struct sc_run *run, bool may_overlap)
    SC_PER_ISA(sc_shade_coarse_stamps);

/* From the centres of a quad of pixels to those of the quad of fragments that begins there. */
SC_INLINE struct sc_points sc_to_fragment_centres(sc_rate rate)
{
    return (struct sc_points){
        (sc_to_float(SC_LANE_X & 1) + 0.5f) * (float)(sc_rate_width(rate) - 1),
        (sc_to_float(SC_LANE_Y & 1) + 0.5f) * (float)(sc_rate_height(rate) - 1)};
}

/* From the centres of a coarse batch's fragments to the samples with these bits of SampleMask. */
struct sc_points sc_to_coarse_samples(const struct sc_fragment_batch *batch, sc_u32x16 indices)
    SC_PER_ISA(sc_to_coarse_samples);

/* Likewise to a covered sample, where a fragment is partly covered. */
struct sc_points sc_to_coarse_centroids(const struct sc_fragment_batch *batch, uint32_t vector)
    SC_PER_ISA(sc_to_coarse_centroids);
