/* Where each vector of a sampling call reads, and from which levels: see sample.c. */
#pragma once

#include "texture/place.h"

/* The levels that the lanes read. Only a minified vector has them. */
struct sc_levels {
    sc_i32x16 finer;
    sc_i32x16 weight;    /* Of the next level, with SC_MIPMAP_BITS of fraction. Zero at the last. */
    sc_i32x16 is_linear; /* Set if the sampler has two filters. */
    /* With anisotropy: the line of the probes, and how many each of the two levels takes. */
    sc_f32x16 length[2], probes[2];
};

struct sc_point {
    sc_f32x16 coordinates[2]; /* Set for a cube, on its face. */
    sc_i32x16 slice;
    sc_f32x16 lod; /* For a query, unclamped. For a cube, it is at first the squared scale. */
    struct sc_levels levels;
    uint16_t most_probes[2]; /* Of any active lane. */
};

struct sc_sample_call {
    struct sc_sampling sampling;
    bool has_lod; /* The level of detail matters. */
    bool anisotropic;
    enum sc_filtering magnifying, filtering;
    /* Up to this squared scale or explicit level of detail, a lane reads the first level alone. */
    float largest_magnified;
    struct sc_level_rows rows[2]; /* For the finer level and the coarser. */
    struct sc_point points[SC_MAX_REQUESTS];
};

/* For a cube or an array: sets each point's slice, and its coordinates on a cube's face. */
void sc_find_points(struct sc_sample_call *call, const struct sc_texel_request *requests,
                    uint32_t vectors) SC_PER_ISA(sc_find_points);

/* Returns the vectors that may read more than the first level, and sets their levels. */
uint32_t sc_choose_levels(struct sc_sample_call *call, const struct sc_texel_request *requests,
                          uint32_t vectors) SC_PER_ISA(sc_choose_levels);

/* Queues the probes of `vectors`. Those that are `minified` have levels. The queue is empty. */
void sc_place_points(struct sc_sample_call *call, struct sc_texel_request *requests,
                     uint32_t vectors, uint32_t minified) SC_PER_ISA(sc_place_points);

SC_INLINE bool sc_any_active(sc_i32x16 condition, const struct sc_texel_request *request)
{
    return request->mask == SC_ALL_LANES ? sc_any(condition)
                                         : sc_mask_of(condition) & request->mask;
}
