/* The specification's chapter on image operations, from coordinates to the choice of levels. */
#include "texture/points.h"

#include "texture/anisotropy.h"
#include "texture/cube.h"

SC_INLINE void project_cube(const struct sc_sample_call *call,
                            const struct sc_texel_request *request, struct sc_point *point)
{
    const struct sc_view *view = call->sampling.view;
    uint32_t flags = call->sampling.flags;
    const sc_f32x16 *direction = &request->coordinates->f;
    sc_i32x16 face = sc_cube_face(direction);
    struct sc_face_vector on_face = sc_onto_face(face, direction);
    sc_f32x16 scale = 0.5f / on_face.out;
    sc_f32x16 across = on_face.across * scale, down = on_face.down * scale;

    point->coordinates[0] = across + 0.5f;
    point->coordinates[1] = down + 0.5f;
    point->slice = face;
    if (view->arrayed)
        point->slice += sc_array_layer(view, request->coordinates[3].f) * SC_CUBE_FACES;
    if (!call->has_lod || flags & SC_SAMPLE_LOD)
        return;

    struct sc_texel_gradients gradients = sc_request_gradients(flags, request, 3);
    sc_f32x16 *both[2] = {gradients.x, gradients.y};

#pragma unroll
    for (int i = 0; i < 2; i++) {
        struct sc_face_vector change = sc_onto_face(face, both[i]);

        both[i][0] = (change.across - (across + across) * change.out) * scale;
        both[i][1] = (change.down - (down + down) * change.out) * scale;
    }
    point->lod = sc_squared_scale_of_gradients(view, &gradients, 2);
}

void sc_find_points(struct sc_sample_call *call, const struct sc_texel_request *requests,
                    uint32_t vectors)
{
    const struct sc_view *view = call->sampling.view;
    struct sc_point *points = call->points;
    int dimensions = view->dimensions;

    if (view->cube) {
        SC_FOR_EACH_BIT (i, vectors)
            project_cube(call, &requests[i], &points[i]);
        return;
    }
    SC_FOR_EACH_BIT (i, vectors)
        points[i].slice = sc_array_layer(view, requests[i].coordinates[dimensions].f);
}

/* `lod` has its bias. `patch` is read only with anisotropy, and `request` only for a minimum. */
SC_INLINE struct sc_levels levels_at(const struct sc_sample_call *call, uint32_t flags,
                                     const struct sc_texel_request *request, sc_f32x16 lod,
                                     const struct sc_patch *patch)
{
    const struct sc_view *view = call->sampling.view;
    const struct sc_sampler *sampler = call->sampling.sampler;
    bool blends = sampler->mipmap_mode == VK_SAMPLER_MIPMAP_MODE_LINEAR;

    lod = sc_clamp_lod(sampler, flags, request, call->anisotropic ? sc_steepen_blend(lod) : lod);

    sc_i32x16 fixed =
        sc_round_to_int(sc_clamp(lod, view->min_lod, view->max_lod) * (float)SC_WEIGHT_ONE);
    struct sc_levels levels;

    levels.finer = (fixed + (blends ? 0 : SC_WEIGHT_ONE / 2 - 1)) >> SC_MIPMAP_BITS;
    levels.weight = fixed & (blends ? SC_WEIGHT_ONE - 1 : 0);
    levels.is_linear = call->filtering == SC_BY_LANE ? sc_is_linear(sampler, lod) : 0;
    for (int i = 0; i < 2; i++) {
        levels.length[i] = call->anisotropic ? patch->length[i] : 0.0f;
        levels.probes[i] = call->anisotropic ? sc_count_probes(patch, levels.finer + i) : 0.0f;
    }
    return levels;
}

/* A pair in each lane: the probes that it needs at the two levels. */
SC_INLINE sc_u16x32 needed_probes(const struct sc_levels *levels, sc_lane_mask active)
{
    sc_i32x16 coarser = sc_round_to_int(levels->probes[1]) & (levels->weight > 0);

    return sc_pair((sc_u32x16)sc_round_to_int(levels->probes[0]), (sc_u32x16)coarser) &
           (sc_u16x32)sc_condition_of(active);
}

/* From lane 4q + `vector` of each row to quad q. */
SC_INLINE void spread_levels(const struct sc_sample_call *call, const struct sc_levels *of_quads,
                             uint32_t vector, struct sc_levels *levels)
{
#define SPREAD(row) \
    levels->row = (__typeof__(levels->row))sc_spread_in_quarters((sc_u32x16)of_quads->row, vector)
    SPREAD(finer);
    SPREAD(weight);
    if (call->filtering == SC_BY_LANE)
        SPREAD(is_linear);
    for (int i = 0; call->anisotropic && i < 2; i++) {
        SPREAD(length[i]);
        SPREAD(probes[i]);
    }
#undef SPREAD
}

/*
 * Implicit derivatives are the same for a whole quad, so four vectors are done as one, with a quad
 * in each lane. They begin at `first`, and `vectors` and the result have four bits.
 */
SC_INLINE uint32_t choose_by_quads(struct sc_sample_call *call,
                                   const struct sc_texel_request *requests, uint32_t first,
                                   uint32_t vectors, int dimensions)
{
    const struct sc_view *view = call->sampling.view;
    const struct sc_texel_request *four[4];
    struct sc_texel_gradients gradients;
    struct sc_patch patch;
    uint32_t active = 0;

#pragma unroll
    for (uint32_t i = 0; i < 4; i++) {
        four[i] = &requests[first + (vectors >> i & 1 ? i : __builtin_ctz(vectors))];
        active |= (sc_whole_quads(four[i]->mask) & 0x1111 & -(vectors >> i & 1)) << i;
    }
    for (int axis = 0; axis < dimensions; axis++) {
        union sc_row corners[4];

        for (int i = 0; i < 4; i++)
            corners[i] = four[i]->coordinates[axis];
        sc_transpose_quarters(&corners->u);
        gradients.x[axis] = corners[1].f - corners[0].f;
        gradients.y[axis] = corners[2].f - corners[0].f;
    }

    sc_f32x16 scale = sc_squared_scale_of_gradients(view, &gradients, dimensions);
    uint32_t minified = ~sc_mask_of(scale <= call->largest_magnified) & active;

    if (!minified)
        return 0;
    if (call->anisotropic)
        scale = sc_measure_patch(view, call->sampling.sampler, &gradients, &patch);

    sc_f32x16 bias = call->sampling.sampler->lod_bias;

    if (call->sampling.flags & SC_SAMPLE_BIAS) {
        union sc_row biases[4] = {four[0]->lod, four[1]->lod, four[2]->lod, four[3]->lod};

        sc_transpose_quarters(&biases->u);
        bias = sc_total_bias(call->sampling.sampler, biases[0].f);
    }

    struct sc_levels levels =
        levels_at(call, 0, NULL, sc_lod_of_squared_scale(scale) + bias, &patch);

#pragma unroll
    for (uint32_t i = 0; i < 4; i++)
        spread_levels(call, &levels, i, &call->points[first + i].levels);
    if (call->anisotropic) {
        sc_u32x4 most = sc_largest_pairs_of_quarters(needed_probes(&levels, active));

        for (uint32_t i = 0; i < 4; i++)
            memcpy(call->points[first + i].most_probes, &(uint32_t){most[i]}, sizeof(uint32_t));
    }
    minified |= minified >> 8;
    return (minified | minified >> 4) & 0xf;
}

/* The same for one vector whose lanes may all differ. */
SC_INLINE bool choose_by_lanes(const struct sc_sample_call *call,
                               const struct sc_texel_request *request, struct sc_point *point)
{
    const struct sc_view *view = call->sampling.view;
    const struct sc_sampler *sampler = call->sampling.sampler;
    uint32_t flags = call->sampling.flags;
    struct sc_texel_gradients gradients;
    struct sc_patch patch;
    sc_f32x16 scale = flags & SC_SAMPLE_LOD ? request->lod.f : point->lod;

    if (!(flags & SC_SAMPLE_LOD) && !view->cube) {
        gradients = sc_request_gradients(flags, request, view->dimensions);
        scale = sc_squared_scale_of_gradients(view, &gradients, view->dimensions);
    }
    if (!sc_any_active(~(scale <= call->largest_magnified), request))
        return false;
    if (call->anisotropic)
        scale = sc_measure_patch(view, sampler, &gradients, &patch);
    point->lod = sc_add_bias(sampler, flags, request,
                             flags & SC_SAMPLE_LOD ? scale : sc_lod_of_squared_scale(scale));

    struct sc_levels levels = levels_at(call, flags, request, point->lod, &patch);

    if (call->anisotropic) {
        sc_u32x4 four = sc_largest_pairs_of_quarters(needed_probes(&levels, request->mask));
        sc_u16x8 most = (sc_u16x8)four;

        point->levels = levels;
        point->most_probes[0] = __builtin_reduce_max(most.even);
        point->most_probes[1] = __builtin_reduce_max(most.odd);
    } else {
        point->levels.finer = levels.finer;
        point->levels.weight = levels.weight;
        point->levels.is_linear = levels.is_linear;
    }
    return true;
}

static bool has_one_bias_in_each_quad(const struct sc_texel_request *requests, uint32_t vectors)
{
    sc_i32x16 same = -1;

    SC_FOR_EACH_BIT (i, vectors)
        same &= requests[i].lod.u == sc_spread_in_quarters(requests[i].lod.u, 0);
    return sc_all(same);
}

uint32_t sc_choose_levels(struct sc_sample_call *call, const struct sc_texel_request *requests,
                          uint32_t vectors)
{
    const uint32_t by_lanes =
        SC_SAMPLE_LOD | SC_SAMPLE_GRADIENTS | SC_SAMPLE_MIN_LOD | SC_SAMPLE_QUERY_LOD;
    const struct sc_view *view = call->sampling.view;
    uint32_t minified = 0;

    if (view->cube || call->sampling.flags & by_lanes ||
        (call->sampling.flags & SC_SAMPLE_BIAS && !has_one_bias_in_each_quad(requests, vectors))) {
        SC_FOR_EACH_BIT (i, vectors)
            minified |= choose_by_lanes(call, &requests[i], &call->points[i]) << i;
        return minified;
    }
    for (uint32_t first = 0; vectors >> first; first += 4) {
        uint32_t four = vectors >> first & 0xf;

        if (four && view->dimensions == 2)
            minified |= choose_by_quads(call, requests, first, four, 2) << first;
        else if (four)
            minified |= choose_by_quads(call, requests, first, four, view->dimensions) << first;
    }
    return minified;
}
