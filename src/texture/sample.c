/*
 * From sampling requests to probes: the specification's chapter on image operations, up to the
 * choice of levels. Each step is a loop over the vectors that need it, and those that read the
 * first level alone need few.
 */
#include "base/specialized.h"
#include "texture/anisotropy.h"
#include "texture/cube.h"
#include "texture/filter.h"
#include "texture/place.h"
#include "texture/routines.h"

/* Adding this rounds a share to 4096ths, so that those of a request add up to 1 exactly. */
#define SHARE_ROUNDER 0x1p11f

/* Where a vector reads, and at what scale. */
struct point {
    sc_f32x16 coordinates[2]; /* On the face, for a cube. */
    sc_i32x16 slice;
    sc_f32x16 lod; /* Before any bias. For a cube, it is at first the squared scale. */
    struct sc_patch patch;
    sc_i32x16 level;
    sc_i32x16 weight; /* Of the next level, with SC_MIPMAP_BITS of fraction. Zero at the last. */
    sc_i32x16 is_linear;
    sc_f32x16 probes[2];    /* With a patch: how many each lane takes at each of the two levels, */
    int32_t most_probes[2]; /* and the most that an active lane takes. */
};

struct call {
    struct sc_sampling sampling;
    bool has_lod;     /* The level of detail matters. */
    bool anisotropic; /* Points have patches. */
    enum sc_filtering magnifying, filtering;
    /* Up to this squared scale or explicit level of detail, a lane reads the first level alone. */
    float largest_magnified;
    struct sc_level_rows rows[2]; /* For the finer level and the coarser. */
    struct point points[SC_MAX_REQUESTS];
};

/* What the first of several probes adds to. */
static const union sc_row no_result[4];

/* Setting out */

static enum sc_addressing addressing_of(const struct sc_sampling *sampling, int axis)
{
    VkSamplerAddressMode mode = sampling->modes[axis];

    if (sampling->seamless || sampling->flags & SC_SAMPLE_GATHER ||
        mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER)
        return SC_LEAVES_EDGES;
    return mode == VK_SAMPLER_ADDRESS_MODE_REPEAT          ? SC_REPEATS
           : mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE ? SC_CLAMPS
                                                           : SC_MIRRORS;
}

static sc_filter_function *filter_of(const struct sc_sampling *sampling)
{
    if (sampling->flags & SC_SAMPLE_GATHER)
        return sc_filter_gather;
    if (sampling->flags & SC_SAMPLE_COMPARE)
        return sampling->view->compare;
    if (sampling->sampler->reduction != VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE &&
        !sc_format_is_integer(sampling->view->format))
        return sc_filter_extremes;
    return sampling->view->filter;
}

SC_INLINE void begin_sampling(struct sc_sampling *sampling, const struct sc_view *view,
                              const struct sc_sampler *sampler, struct sc_image_operation operation)
{
    sampling->view = view;
    sampling->sampler = sampler;
    sampling->flags = operation.flags;
    sampling->seamless = view->cube && sampler->seamless_cubes;
    sampling->has_border = false;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        /* The one row of a 1D view is read at its centre, which any mode leaves alone. */
        VkSamplerAddressMode mode = sampler->address_modes[view->dimensions > 1 ? axis : 0];

        sampling->modes[axis] = sampling->seamless ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE : mode;
        sampling->addressing[axis] = addressing_of(sampling, axis);
    }
    sc_begin_probes(&sampling->queue, view, sampler, operation);
    sampling->queue.filter = filter_of(sampling);
}

SC_INLINE void begin_call(struct call *call)
{
    const struct sc_view *view = call->sampling.view;
    const struct sc_sampler *sampler = call->sampling.sampler;
    uint32_t flags = call->sampling.flags;
    bool gathers = flags & SC_SAMPLE_GATHER, mipmapped = view->header.levels > 1;
    bool has_two_filters = sampler->mag_filter != sampler->min_filter && !gathers;

    call->magnifying = gathers || sampler->mag_filter == VK_FILTER_LINEAR ? SC_LINEAR : SC_NEAREST;
    call->filtering = has_two_filters ? SC_BY_LANE : call->magnifying;
    call->anisotropic = sampler->max_anisotropy > 1.0f && view->dimensions == 2 && !view->cube &&
                        !(flags & (SC_SAMPLE_LOD | SC_SAMPLE_GATHER)) &&
                        !sc_format_is_integer(view->format);
    call->has_lod = flags & SC_SAMPLE_QUERY_LOD ||
                    (!gathers && (mipmapped || has_two_filters || call->anisotropic));
    /* Up to a squared scale of 1.002, the weight of the second level rounds to zero. */
    call->largest_magnified = flags & SC_SAMPLE_LOD ? 0.0f : has_two_filters ? 1.0f : 1.002f;
    if (flags & (SC_SAMPLE_BIAS | SC_SAMPLE_MIN_LOD | SC_SAMPLE_QUERY_LOD) || sampler->raises_lod ||
        view->min_lod > 0.0f)
        call->largest_magnified = __builtin_nanf("");
    call->sampling.queue.has_fractions = call->filtering != SC_NEAREST;
    call->sampling.queue.keeps_bits =
        call->filtering == SC_NEAREST && !call->anisotropic &&
        !(mipmapped && sampler->mipmap_mode == VK_SAMPLER_MIPMAP_MODE_LINEAR);
}

/* Finding points */

SC_INLINE void project_cube(const struct call *call, const struct sc_texel_request *request,
                            struct point *point)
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

    struct sc_gradients gradients = sc_request_gradients(flags, request, 3);
    sc_f32x16 *both[2] = {gradients.x, gradients.y};

#pragma unroll
    for (int i = 0; i < 2; i++) {
        struct sc_face_vector change = sc_onto_face(face, both[i]);

        both[i][0] = (change.across - (across + across) * change.out) * scale;
        both[i][1] = (change.down - (down + down) * change.out) * scale;
    }
    point->lod = sc_squared_scale_of_gradients(view, &gradients, 2);
}

/* Sets each point's slice, and the coordinates of those that are not the request's. */
static void find_points(struct call *call, const struct sc_texel_request *requests,
                        uint32_t vectors)
{
    const struct sc_view *view = call->sampling.view;
    struct point *points = call->points;
    int dimensions = view->dimensions;

    if (view->cube) {
        SC_FOR_EACH_BIT (i, vectors)
            project_cube(call, &requests[i], &points[i]);
        return;
    }
    SC_FOR_EACH_BIT (i, view->arrayed ? vectors : 0)
        points[i].slice = sc_array_layer(view, requests[i].coordinates[dimensions].f);
    SC_FOR_EACH_BIT (i, dimensions == 1 ? vectors : 0) {
        points[i].coordinates[0] = requests[i].coordinates[0].f;
        points[i].coordinates[1] = 0.5f;
    }
}

SC_INLINE bool any_active(sc_i32x16 condition, const struct sc_texel_request *request)
{
    return request->mask == SC_ALL_LANES ? sc_any(condition)
                                         : sc_mask_of(condition) & request->mask;
}

SC_INLINE sc_f32x16 spread(sc_f32x16 of_quads, uint32_t vector)
{
    return (sc_f32x16)sc_spread_in_quarters((sc_u32x16)of_quads, vector);
}

/*
 * Implicit derivatives are the same for a whole quad, so four vectors are measured as one, with a
 * quad in each lane. They begin at `first`, and `vectors` has four bits.
 */
SC_INLINE uint32_t measure_quads(struct call *call, const struct sc_texel_request *requests,
                                 uint32_t first, uint32_t vectors, int dimensions)
{
    const struct sc_view *view = call->sampling.view;
    const struct sc_texel_request *four[4];
    struct sc_gradients gradients;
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

    sc_f32x16 lod = sc_lod_of_squared_scale(scale);

#pragma unroll
    for (uint32_t i = 0; i < 4; i++) {
        struct point *point = &call->points[first + i];

        point->lod = spread(lod, i);
        if (call->anisotropic)
            point->patch =
                (struct sc_patch){{spread(patch.length[0], i), spread(patch.length[1], i)},
                                  spread(patch.texels, i),
                                  spread(patch.ratio, i)};
    }
    minified |= minified >> 8;
    return (minified | minified >> 4) & 0xf;
}

/* The same for one vector whose lanes may all differ. */
SC_INLINE bool measure_lanes(const struct call *call, const struct sc_texel_request *request,
                             struct point *point)
{
    const struct sc_view *view = call->sampling.view;
    uint32_t flags = call->sampling.flags;
    struct sc_gradients gradients;
    sc_f32x16 scale = flags & SC_SAMPLE_LOD ? request->lod.f : point->lod;

    if (!(flags & SC_SAMPLE_LOD) && !view->cube) {
        gradients = sc_request_gradients(flags, request, view->dimensions);
        scale = sc_squared_scale_of_gradients(view, &gradients, view->dimensions);
    }
    if (!any_active(~(scale <= call->largest_magnified), request))
        return false;
    if (call->anisotropic)
        scale = sc_measure_patch(view, call->sampling.sampler, &gradients, &point->patch);
    point->lod = flags & SC_SAMPLE_LOD ? scale : sc_lod_of_squared_scale(scale);
    return true;
}

/* Returns the vectors that may read more than the first level, and sets their `lod` and patch. */
static uint32_t measure(struct call *call, const struct sc_texel_request *requests,
                        uint32_t vectors)
{
    const struct sc_view *view = call->sampling.view;
    uint32_t minified = 0;

    if (view->cube || call->sampling.flags & (SC_SAMPLE_LOD | SC_SAMPLE_GRADIENTS)) {
        SC_FOR_EACH_BIT (i, vectors)
            minified |= measure_lanes(call, &requests[i], &call->points[i]) << i;
        return minified;
    }
    for (uint32_t first = 0; vectors >> first; first += 4) {
        uint32_t four = vectors >> first & 0xf;

        if (four && view->dimensions == 2)
            minified |= measure_quads(call, requests, first, four, 2) << first;
        else if (four)
            minified |= measure_quads(call, requests, first, four, view->dimensions) << first;
    }
    return minified;
}

static void count_probes(struct call *call, const struct sc_texel_request *requests,
                         uint32_t vectors)
{
    SC_FOR_EACH_BIT (i, vectors) {
        struct point *point = &call->points[i];
        sc_f32x16 finer = sc_count_probes(&point->patch, point->level),
                  coarser = sc_count_probes(&point->patch, point->level + 1);
        sc_u16x32 both = sc_pair((sc_u32x16)sc_round_to_int(finer),
                                 (sc_u32x16)(sc_round_to_int(coarser) & (point->weight > 0)));

        if (requests[i].mask != SC_ALL_LANES)
            both &= (sc_u16x32)sc_condition_of(requests[i].mask);

        uint32_t most = sc_largest_pair(both);

        point->probes[0] = finer;
        point->probes[1] = coarser;
        point->most_probes[0] = (int32_t)(most & 0xffff);
        point->most_probes[1] = (int32_t)(most >> 16);
    }
}

/* Sets the rest of each point. Its level of detail gets the bias, and is left unclamped. */
static void choose_levels(struct call *call, const struct sc_texel_request *requests,
                          uint32_t vectors)
{
    const struct sc_sampler sampler = *call->sampling.sampler;
    const float first = call->sampling.view->min_lod, last = call->sampling.view->max_lod;
    const bool blends = sampler.mipmap_mode == VK_SAMPLER_MIPMAP_MODE_LINEAR;
    const int32_t rounding = blends ? 0 : SC_WEIGHT_ONE / 2 - 1,
                  fraction = blends ? SC_WEIGHT_ONE - 1 : 0;
    uint32_t flags = call->sampling.flags;
    bool anisotropic = call->anisotropic;

    SC_FOR_EACH_BIT (i, vectors) {
        struct point *point = &call->points[i];
        sc_f32x16 biased = sc_add_bias(&sampler, flags, &requests[i], point->lod);
        sc_f32x16 lod = sc_clamp_lod(&sampler, flags, &requests[i],
                                     anisotropic ? sc_steepen_blend(biased) : biased);
        sc_i32x16 fixed = sc_round_to_int(sc_clamp(lod, first, last) * (float)SC_WEIGHT_ONE);

        if (flags & SC_SAMPLE_QUERY_LOD)
            point->lod = biased;
        point->level = (fixed + rounding) >> SC_MIPMAP_BITS;
        point->weight = fixed & fraction;
        if (sampler.mag_filter != sampler.min_filter)
            point->is_linear = sc_is_linear(&sampler, lod);
    }
    if (anisotropic)
        count_probes(call, requests, vectors);
}

/* Placing probes */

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
    int count = 1 + any_active(fraction != 0, request);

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
                                 const struct point *point, sc_i32x16 weight, bool is_coarser)
{
    const struct sc_patch *patch = &point->patch;
    struct sc_texel_request *request = placement.request;
    const union sc_row *centre = request->coordinates,
                       *before = is_coarser ? request->texel : no_result;
    sc_f32x16 count = point->probes[is_coarser];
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
                      sc_find_spot(sampling, placement, centre[0].f + patch->length[0] * along,
                                   centre[1].f + patch->length[1] * along),
                      &point->slice, probe);
    }
}

static void change_levels(struct call *call, const struct point *point)
{
    const struct sc_sampling *sampling = &call->sampling;
    int32_t last = (int32_t)sampling->view->header.levels - 1, first = point->level[0];

    if (sc_all(point->level == first)) {
        sc_set_shared_level(sampling, &call->rows[0], first);
        sc_set_shared_level(sampling, &call->rows[1], SC_MIN(first + 1, last));
        return;
    }
    sc_set_levels(sampling, &call->rows[0], point->level);
    if (sampling->sampler->mipmap_mode == VK_SAMPLER_MIPMAP_MODE_LINEAR)
        sc_set_levels(sampling, &call->rows[1], SC_VECTOR_MIN(point->level + 1, (sc_i32x16)last));
}

SC_INLINE struct sc_placement begin_placing(const struct call *call, enum sc_filtering filtering,
                                            enum sc_addressing addressing)
{
    const struct sc_view *view = call->sampling.view;

    return (struct sc_placement){filtering,
                                 addressing,
                                 view->slice_coordinate,
                                 view->direct,
                                 view->levels[0].block_bytes,
                                 .rows = &call->rows[0]};
}

SC_INLINE bool has_own_coordinates(const struct sc_view *view)
{
    return view->cube || view->dimensions == 1;
}

SC_INLINE void place_magnified(struct call *call, struct sc_placement placement,
                               struct sc_texel_request *requests, uint32_t vectors)
{
    struct sc_sampling *sampling = &call->sampling;
    bool is_own = has_own_coordinates(sampling->view);

    SC_FOR_EACH_BIT (i, vectors) {
        const struct point *point = &call->points[i];
        const sc_f32x16 *at = is_own ? point->coordinates : &requests[i].coordinates->f;

        placement.request = &requests[i];
        sc_queue_spot(sampling, placement, sc_find_spot(sampling, placement, at[0], at[1]),
                      &point->slice, sc_next_probe(&sampling->queue, &requests[i], NULL));
    }
}

/* Also for every vector of a 3D view. */
SC_INLINE void place_minified(struct call *call, struct sc_placement placement,
                              struct sc_texel_request *requests, uint32_t vectors)
{
    struct sc_sampling *sampling = &call->sampling;
    bool is_own = has_own_coordinates(sampling->view), is_volume = sampling->view->dimensions == 3;
    bool anisotropic = call->anisotropic;

    call->rows[0].level.i = -1;
    SC_FOR_EACH_BIT (vector, vectors) {
        const struct point *point = &call->points[vector];
        struct sc_texel_request *request = placement.request = &requests[vector];
        const sc_f32x16 *at = is_own ? point->coordinates : &request->coordinates->f;
        bool is_long = anisotropic && point->most_probes[0] > 1;
        int count =
            1 + (anisotropic ? point->most_probes[1] > 0 : any_active(point->weight > 0, request));

        if (!sc_all(point->level == call->rows[0].level.i))
            change_levels(call, point);
        placement.is_linear = &point->is_linear;
#pragma nounroll
        for (int i = 0; i < count; i++) {
            sc_i32x16 weight = i ? point->weight : SC_WEIGHT_ONE - point->weight;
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
                sc_queue_spot(sampling, placement, sc_find_spot(sampling, placement, at[0], at[1]),
                              &point->slice, probe);
            }
        }
    }
}

typedef void place_function(struct call *call, struct sc_texel_request *requests, uint32_t vectors);

#define DEFINE_PLACER(loop, name, filtering, addressing)                                   \
    static void loop##_##name(struct call *call, struct sc_texel_request *requests,        \
                              uint32_t vectors)                                            \
    {                                                                                      \
        place_##loop(call, begin_placing(call, filtering, addressing), requests, vectors); \
    }
#define DEFINE_PLACERS(addressing)                                              \
    DEFINE_PLACER(magnified, nearest_##addressing, SC_NEAREST, SC_##addressing) \
    DEFINE_PLACER(magnified, linear_##addressing, SC_LINEAR, SC_##addressing)   \
    DEFINE_PLACER(minified, linear_##addressing, SC_LINEAR, SC_##addressing)
#define PLACERS(addressing)                                                             \
    [SC_##addressing] = {magnified_nearest_##addressing, magnified_linear_##addressing, \
                         minified_linear_##addressing},
#define EACH_ADDRESSING(X) X(REPEATS) X(CLAMPS) X(MIRRORS) X(LEAVES_EDGES)

EACH_ADDRESSING(DEFINE_PLACERS)
DEFINE_PLACER(magnified, any, call->magnifying, SC_BY_AXIS)
DEFINE_PLACER(minified, any, call->filtering, SC_BY_AXIS)

static place_function *placer_for(const struct call *call, bool minified)
{
    static const struct {
        place_function *nearest, *linear, *minified;
    } placers[] = {EACH_ADDRESSING(PLACERS)};
    const struct sc_sampling *sampling = &call->sampling;
    enum sc_addressing addressing = sampling->addressing[0];
    bool mirrors_once = sampling->modes[0] == VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE;

    if (!SC_SPECIALIZES || sampling->modes[0] != sampling->modes[1] || mirrors_once ||
        sampling->flags & SC_SAMPLE_OFFSET || call->filtering == SC_BY_LANE)
        return minified ? minified_any : magnified_any;
    if (call->filtering == SC_NEAREST)
        return minified ? minified_any : placers[addressing].nearest;
    return minified ? placers[addressing].minified : placers[addressing].linear;
}

static void query_levels(struct call *call, struct sc_texel_request *requests, uint32_t vectors)
{
    choose_levels(call, requests, measure(call, requests, vectors));
    SC_FOR_EACH_BIT (i, vectors) {
        const struct point *point = &call->points[i];

        requests[i].texel[0].f =
            sc_to_float(point->level) + sc_to_float(point->weight) * (1.0f / SC_WEIGHT_ONE);
        requests[i].texel[1].f = point->lod;
    }
}

void sc_sample(const struct sc_view *view, const struct sc_sampler *sampler,
               struct sc_image_operation operation, struct sc_texel_request *requests,
               uint32_t vectors)
{
    struct call call;

    begin_sampling(&call.sampling, view, sampler, operation);
    begin_call(&call);
    find_points(&call, requests, vectors);
    if (operation.flags & SC_SAMPLE_QUERY_LOD) {
        query_levels(&call, requests, vectors);
        return;
    }

    uint32_t minified = call.has_lod ? measure(&call, requests, vectors) : 0;

    if (minified)
        choose_levels(&call, requests, minified);
    if (view->dimensions == 3) {
        SC_FOR_EACH_BIT (i, vectors & ~minified) {
            call.points[i].level = call.points[i].weight = 0;
            call.points[i].is_linear = -(call.magnifying == SC_LINEAR);
        }
        minified = vectors;
    }
    if (minified != vectors) {
        sc_set_shared_level(&call.sampling, &call.rows[0], 0);
        placer_for(&call, false)(&call, requests, vectors & ~minified);
    }
    if (minified)
        placer_for(&call, true)(&call, requests, minified);
    sc_end_probes(&call.sampling.queue, requests, vectors);
}
