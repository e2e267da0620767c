/* From points to probes, in a loop for each way of filtering and of addressing: see probes.h. */
#include <assert.h>

#include "base/specialized.h"
#include "texture/points.h"

/* Adding this rounds a share to 4096ths, so that those of a request add up to 1 exactly. */
#define SHARE_ROUNDER 0x1p11f

/* What the first of several probes adds to. */
static const union sc_row no_result[4];

/* `weight` is the level's, in 256ths. */
SC_INLINE void place_in_volume(struct sc_sampling *sampling, struct sc_placement placement,
                               sc_i32x16 weight, const union sc_row *before)
{
    struct sc_texel_request *request = placement.request;
    struct sc_placement across_slices = placement;
    enum sc_addressing addressing = sampling->addressing[2];
    union sc_row end = placement.rows->ends[2];

    across_slices.addressing = SC_BY_AXIS;

    sc_i32x16 fixed = sc_fixed_coordinate(sampling, across_slices, 2, request->coordinates[2].f);
    sc_i32x16 fraction = fixed & (SC_WEIGHT_ONE - 1);
    sc_u32x16 confined = sc_confine(addressing, fixed, end);
    struct sc_spot spot =
        sc_find_spot(sampling, placement, request->coordinates[0].f, request->coordinates[1].f);
    int count = 1 + sc_any_active(fraction != 0, request);

#pragma nounroll
    for (int i = 0; i < count; i++) {
        struct sc_probe *probe = sc_next_probe(&sampling->queue, request,
                                               sampling->queue.keeps_bits ? NULL
                                               : i                        ? request->texel
                                                                          : before);
        sc_i32x16 slice = (sc_i32x16)(i ? sc_second_texel(addressing, confined, end)
                                        : confined >> SC_SUBTEXEL_BITS);
        struct sc_spot here = spot;

        if (addressing == SC_LEAVES_EDGES) {
            slice = (fixed >> SC_SUBTEXEL_BITS) + i;
            slice |= (sc_u32x16)slice > end.u >> SC_SUBTEXEL_BITS;
            here.at_edge |= sc_any(slice < 0);
        }
        probe->share.f = sc_to_float(weight * (i ? fraction : SC_WEIGHT_ONE - fraction)) *
                         (1.0f / SC_WEIGHT_ONE / SC_WEIGHT_ONE);
        sc_queue_spot(sampling, placement, here, &slice, probe);
    }
}

SC_INLINE void place_along_patch(struct sc_sampling *sampling, struct sc_placement placement,
                                 const struct sc_point *point, sc_i32x16 weight, bool is_coarser)
{
    const sc_f32x16 *length = point->levels.length;
    struct sc_texel_request *request = placement.request;
    const union sc_row *centre = request->coordinates,
                       *before = is_coarser ? request->texel : no_result;
    sc_f32x16 count = point->levels.probes[is_coarser];
    sc_f32x16 step = 1.0f / count, middle = step * 0.5f + 0.5f;
    sc_f32x16 total = sc_to_float(weight) * (1.0f / SC_WEIGHT_ONE), reached = 0.0f, given = 0.0f;

    for (int32_t rest = point->most_probes[is_coarser]; rest > 0; rest--) {
        struct sc_probe *probe = sc_next_probe(&sampling->queue, request, before);

        reached = sc_min(reached + step, 1.0f);

        sc_f32x16 along = reached - middle, due = reached * total + SHARE_ROUNDER - SHARE_ROUNDER;

        probe->share.f = due - given;
        given = due;
        before = request->texel;
        sc_queue_spot(sampling, placement,
                      sc_find_spot(sampling, placement, centre[0].f + length[0] * along,
                                   centre[1].f + length[1] * along),
                      &point->slice, probe);
    }
}

static void change_levels(struct sc_sample_call *call, const struct sc_point *point)
{
    const struct sc_sampling *sampling = &call->sampling;
    int32_t last = (int32_t)sampling->view->header.levels - 1, first = point->levels.finer[0];

    if (sc_all(point->levels.finer == first)) {
        sc_set_shared_level(sampling, &call->rows[0], first);
        sc_set_shared_level(sampling, &call->rows[1], SC_MIN(first + 1, last));
        return;
    }
    sc_set_levels(sampling, &call->rows[0], point->levels.finer);
    if (sampling->sampler->mipmap_mode == VK_SAMPLER_MIPMAP_MODE_LINEAR)
        sc_set_levels(sampling, &call->rows[1],
                      SC_VECTOR_MIN(point->levels.finer + 1, (sc_i32x16)last));
}

/* The views that have loops of their own. Both are direct, and have one slice. */
enum shape { PLANE, LINE, ANY_SHAPE };

SC_INLINE struct sc_placement begin_placing(const struct sc_sample_call *call,
                                            enum sc_filtering filtering,
                                            enum sc_addressing addressing, enum shape shape)
{
    const struct sc_view *view = call->sampling.view;

    return (struct sc_placement){
        .filtering = filtering,
        .addressing = addressing,
        .has_slices = shape == ANY_SHAPE && view->slice_coordinate,
        .is_direct = shape != ANY_SHAPE || view->direct,
        .has_small_blocks = shape == ANY_SHAPE && view->small_blocks,
        .is_line = shape == LINE,
        .texel_bytes = view->levels[0].block_bytes,
    };
}

/* For a point of one probe. The one row of a 1D view is read at its centre. */
SC_INLINE struct sc_spot find_spot_of_point(const struct sc_sampling *sampling,
                                            struct sc_placement placement, enum shape shape,
                                            const struct sc_point *point)
{
    static const sc_f32x16 centre = 0.5f;
    const struct sc_view *view = sampling->view;
    const sc_f32x16 *at =
        shape == ANY_SHAPE && view->cube ? point->coordinates : &placement.request->coordinates->f;

    return sc_find_spot(sampling, placement, at[0],
                        *(shape == ANY_SHAPE && view->dimensions == 1 ? &centre : &at[1]));
}

/* Its loop makes no call, so the sizes of the level can stay in registers. */
SC_INLINE void place_magnified(struct sc_sample_call *call, struct sc_placement placement,
                               enum shape shape, struct sc_texel_request *requests,
                               uint32_t vectors)
{
    struct sc_sampling *sampling = &call->sampling;
    struct sc_probe *probes = sampling->queue.probes, *probe = probes;
    struct sc_level_rows rows;
    uint32_t apart = 0, bit = 1;

    sc_set_shared_level(sampling, &rows, 0);
    rows.start.u = 0;
    placement.rows = &rows;
    SC_FOR_EACH_BIT (i, vectors) {
        const struct sc_point *point = &call->points[i];

        sc_begin_probe(probe, placement.request = &requests[i], NULL);
        if (!sc_place_spot(sampling, placement,
                           find_spot_of_point(sampling, placement, shape, point), &point->slice,
                           probe++))
            apart |= bit;
        bit <<= 1;
    }
    sampling->queue.end = probe;
    if (apart)
        sc_set_shared_level(sampling, &call->rows[0], 0);
    SC_FOR_EACH_BIT (i, apart)
        sc_place_apart(sampling, &call->rows[0], &probes[i]);
}

/* Also for every vector of a 3D view. */
SC_INLINE void place_minified(struct sc_sample_call *call, struct sc_placement placement,
                              enum shape shape, struct sc_texel_request *requests, uint32_t vectors)
{
    struct sc_sampling *sampling = &call->sampling;
    bool is_volume = shape == ANY_SHAPE && sampling->view->dimensions == 3;
    bool anisotropic = call->anisotropic;

    call->rows[0].level.i = -1;
    SC_FOR_EACH_BIT (vector, vectors) {
        const struct sc_point *point = &call->points[vector];
        struct sc_texel_request *request = placement.request = &requests[vector];
        bool is_long = anisotropic && point->most_probes[0] > 1;
        int count = 1 + (anisotropic ? point->most_probes[1] > 0
                                     : sc_any_active(point->levels.weight > 0, request));

        if (!sc_all(point->levels.finer == call->rows[0].level.i))
            change_levels(call, point);
        placement.is_linear = &point->levels.is_linear;
#pragma nounroll
        for (int i = 0; i < count; i++) {
            sc_i32x16 weight = i ? point->levels.weight : SC_WEIGHT_ONE - point->levels.weight;
            const union sc_row *before = i ? request->texel : no_result;

            placement.rows = &call->rows[i];
            if (is_volume) {
                place_in_volume(sampling, placement, weight, before);
            } else if (is_long) {
                place_along_patch(sampling, placement, point, weight, i);
            } else {
                struct sc_probe *probe =
                    sc_next_probe(&sampling->queue, request, count > 1 ? before : NULL);

                probe->share.f = sc_to_float(weight) * (1.0f / SC_WEIGHT_ONE);
                sc_queue_spot(sampling, placement,
                              find_spot_of_point(sampling, placement, shape, point), &point->slice,
                              probe);
            }
        }
    }
}

typedef void place_function(struct sc_sample_call *call, struct sc_texel_request *requests,
                            uint32_t vectors);

#define DEFINE_PLACER(loop, name, filtering, addressing, shape)                                \
    static void loop##_##name(struct sc_sample_call *call, struct sc_texel_request *requests,  \
                              uint32_t vectors)                                                \
    {                                                                                          \
        place_##loop(call, begin_placing(call, filtering, addressing, shape), shape, requests, \
                     vectors);                                                                 \
    }
#define DEFINE_PLACERS(addressing, shape)                                                        \
    DEFINE_PLACER(magnified, nearest_##addressing##_##shape, SC_NEAREST, SC_##addressing, shape) \
    DEFINE_PLACER(magnified, linear_##addressing##_##shape, SC_LINEAR, SC_##addressing, shape)   \
    DEFINE_PLACER(minified, linear_##addressing##_##shape, SC_LINEAR, SC_##addressing, shape)
#define PLACERS(addressing, shape)                                        \
    [shape][SC_##addressing] = {magnified_nearest_##addressing##_##shape, \
                                magnified_linear_##addressing##_##shape,  \
                                minified_linear_##addressing##_##shape},
#define EACH_ADDRESSING(X, shape) \
    X(REPEATS, shape) X(CLAMPS, shape) X(MIRRORS, shape) X(LEAVES_EDGES, shape)
#define EACH_KIND(X) \
    EACH_ADDRESSING(X, PLANE) EACH_ADDRESSING(X, ANY_SHAPE) X(REPEATS, LINE) X(CLAMPS, LINE)

EACH_KIND(DEFINE_PLACERS)
DEFINE_PLACER(magnified, any, call->magnifying, SC_BY_AXIS, ANY_SHAPE)
DEFINE_PLACER(minified, any, call->filtering, SC_BY_AXIS, ANY_SHAPE)

static enum shape shape_of(const struct sc_view *view, enum sc_addressing addressing)
{
    if (!view->direct || view->slice_coordinate)
        return ANY_SHAPE;
    return view->dimensions == 2 ? PLANE : addressing <= SC_CLAMPS ? LINE : ANY_SHAPE;
}

SC_INLINE place_function *placer_for(const struct sc_sample_call *call, bool minified)
{
    static const struct placers {
        place_function *nearest, *linear, *minified;
    } table[][SC_BY_AXIS] = {EACH_KIND(PLACERS)};
    const struct sc_sampling *sampling = &call->sampling;
    enum sc_addressing addressing = sampling->addressing[0];
    bool mirrors_once = sampling->modes[0] == VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE;

    if (!SC_SPECIALIZES || sampling->modes[0] != sampling->modes[1] || mirrors_once ||
        sampling->flags & SC_SAMPLE_OFFSET || call->filtering == SC_BY_LANE)
        return minified ? minified_any : magnified_any;

    const struct placers *placers = &table[shape_of(sampling->view, addressing)][addressing];

    if (call->filtering == SC_NEAREST)
        return minified ? minified_any : placers->nearest;
    return minified ? placers->minified : placers->linear;
}

void sc_place_points(struct sc_sample_call *call, struct sc_texel_request *requests,
                     uint32_t vectors, uint32_t minified)
{
    _Static_assert(SC_MAX_REQUESTS <= SC_QUEUED_PROBES, "the magnified vectors all fit");

    assert(call->sampling.queue.end == call->sampling.queue.probes && !(minified & ~vectors));
    if (minified != vectors)
        placer_for(call, false)(call, requests, vectors & ~minified);
    if (minified)
        placer_for(call, true)(call, requests, minified);
}
