/* Where the samples of a pixel lie, and which of them a triangle covers. */
#pragma once

#include "base/vector.h"
#include "scoria/graphics_state.h"

/* No sample is more than this many steps of the grid from its pixel's centre, in x or in y. */
#define SC_SAMPLE_REACH (1 << (SC_SAMPLE_GRID_BITS - 1))

/* A lane mask for each sample of 16 pixels. Those past the sample count are zero. */
typedef sc_lane_mask sc_sample_masks __attribute__((ext_vector_type(SC_MAX_SAMPLES)));

/* The same bits, four samples to a word. */
typedef uint64_t sc_sample_words __attribute__((ext_vector_type(SC_MAX_SAMPLES / 4)));

/* Half of those. The hottest loops take one half at a time, and seldom need the second. */
#define SC_HALF_SAMPLES (SC_MAX_SAMPLES / 2)
typedef sc_lane_mask sc_half_masks __attribute__((ext_vector_type(SC_HALF_SAMPLES)));

/* Vulkan's standard sample locations. */
static inline const struct sc_sample_pattern *sc_sample_pattern(uint32_t samples)
{
    static const struct sc_sample_pattern patterns[] = {
        {{0}, {0}},
        {{4, -4}, {4, -4}},
        {{-2, 6, -6, 2}, {-6, -2, 2, 6}},
        {{1, -1, 5, -3, -5, -7, 3, 7}, {-3, 3, 1, -5, 5, -1, 7, -7}},
        {{1, -1, -3, 4, -5, 2, 5, 3, -2, 0, -4, -6, -8, 7, 6, -7},
         {1, -3, 2, -1, -2, 5, 3, -5, 6, -7, -6, 4, 0, -4, 7, -8}},
    };

    return &patterns[__builtin_ctz(samples)];
}

/* In pixels, from the centre of the pixel. */
struct sc_sample_offset {
    float x, y;
};

SC_INLINE sc_sample_masks sc_sample_indices(void)
{
    return (sc_sample_masks){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
}

/* The pixels that have at least one sample. */
SC_INLINE sc_lane_mask sc_any_sample(sc_sample_masks masks)
{
    uint64_t four = __builtin_reduce_or((sc_sample_words)masks);

    four |= four >> 32;
    return four | four >> 16;
}

/* The pixels that have all their samples. */
SC_INLINE sc_lane_mask sc_every_sample(sc_sample_masks masks, uint32_t samples)
{
    return __builtin_reduce_and(masks |
                                (sc_sample_masks)(sc_sample_indices() >= (uint16_t)samples));
}

SC_INLINE uint32_t sc_count_samples(sc_sample_masks masks)
{
    uint32_t count = 0;

    for (size_t i = 0; i < SC_MAX_SAMPLES / 4; i++)
        count += __builtin_popcountll(((sc_sample_words)masks)[i]);
    return count;
}
