/*
 * From sampling requests to probes: the specification's chapter on image operations, up to the
 * choice of levels. Vectors that read the first level alone are placed as soon as that is known.
 * The others are measured in one loop and placed in the next, so neither waits on a long chain.
 */
#include "base/specialized.h"
#include "texture/anisotropy.h"
#include "texture/cube.h"
#include "texture/filter.h"
#include "texture/place.h"
#include "texture/routines.h"

/* The shares of a request's probes are multiples of one over this, so they add up to 1 exactly. */
#define SHARE_STEPS 4096

/* Where a vector reads, and at what scale. */
struct point {
    sc_f32x16 coordinates[2]; /* On the face, for a cube. */
    sc_i32x16 slice;
    sc_f32x16 scale; /* The squared scale, or the level of detail if that is explicit. */
    struct sc_patch patch;
    struct sc_level_choice levels;
    sc_i32x16 is_linear;
};

struct call {
    struct sc_sampling sampling;
    bool has_lod;     /* The level of detail matters. */
    bool anisotropic; /* Points have patches. */
    enum sc_filtering magnifying, filtering;
    /* Up to this `scale`, a lane is sure to be magnified from the first level. */
    float largest_magnified;
    struct sc_level_rows rows[2]; /* For the finer level and the coarser. */
};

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
    sampling->has_edges = sampling->has_border = false;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        bool is_used = axis < view->dimensions;

        sampling->modes[axis] = is_used && !sampling->seamless
                                    ? sampler->address_modes[axis]
                                    : VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
        sampling->addressing[axis] = is_used ? addressing_of(sampling, axis) : SC_CLAMPS;
        sampling->has_edges |= sampling->addressing[axis] == SC_LEAVES_EDGES;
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
    call->rows[1].shared = -1;
    sc_set_shared_level(&call->sampling, &call->rows[0], 0);
}

/* Finding points */

static void project_cube(const struct call *call, const struct sc_texel_request *request,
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
    point->scale = sc_squared_scale_of_gradients(view, &gradients, 2);
}

/* Sets the point's slice and scale, and returns its coordinates. */
SC_INLINE const sc_f32x16 *find_point(const struct call *call,
                                      const struct sc_texel_request *request, struct point *point)
{
    const struct sc_view *view = call->sampling.view;
    uint32_t flags = call->sampling.flags;

    if (call->has_lod && flags & SC_SAMPLE_LOD)
        point->scale = request->lod.f;
    if (view->cube) {
        project_cube(call, request, point);
        return point->coordinates;
    }
    if (view->arrayed)
        point->slice = sc_array_layer(view, request->coordinates[view->dimensions].f);
    if (call->has_lod && !(flags & SC_SAMPLE_LOD))
        point->scale = view->dimensions == 2 ? sc_squared_scale_of_request(view, flags, request, 2)
                       : view->dimensions == 3
                           ? sc_squared_scale_of_request(view, flags, request, 3)
                           : sc_squared_scale_of_request(view, flags, request, 1);
    return &request->coordinates->f;
}

/* Sets the rest of the point. Returns the level of detail before it is clamped. */
SC_INLINE sc_f32x16 choose_levels(const struct call *call, const struct sc_texel_request *request,
                                  struct point *point)
{
    const struct sc_view *view = call->sampling.view;
    const struct sc_sampler *sampler = call->sampling.sampler;
    uint32_t flags = call->sampling.flags;
    sc_f32x16 scale = point->scale;

    if (call->anisotropic) {
        struct sc_gradients gradients = sc_request_gradients(flags, request, 2);

        scale = sc_measure_patch(view, sampler, &gradients, &point->patch);
    }

    sc_f32x16 biased = sc_add_bias(sampler, flags, request,
                                   flags & SC_SAMPLE_LOD ? scale : sc_lod_of_squared_scale(scale));
    sc_f32x16 lod = sc_clamp_lod(sampler, flags, request, biased);

    point->levels = sc_choose_levels(view, sampler, lod);
    if (call->filtering == SC_BY_LANE)
        point->is_linear = sc_is_linear(sampler, lod);
    return biased;
}

/* Placing probes */

/* Before the first of several probes. */
SC_INLINE void clear_result(const struct call *call, struct sc_texel_request *request)
{
    sc_f32x16 nothing = call->sampling.queue.filter == sc_filter_extremes ? __builtin_nanf("") : 0;

    for (int i = 0; i < 4; i++)
        request->texel[i].f = nothing;
}

SC_INLINE bool any_active(sc_i32x16 condition, const struct sc_texel_request *request)
{
    return sc_mask_of(condition) & request->mask;
}

/* `weight` is the level's, in 256ths. */
static void place_in_volume(struct call *call, struct sc_placement placement, sc_i32x16 weight)
{
    struct sc_sampling *sampling = &call->sampling;
    const union sc_row *coordinates = placement.request->coordinates;
    sc_i32x16 fixed = sc_fixed_coordinate(sampling, placement, 2, coordinates[2].f);
    sc_i32x16 last = placement.rows->last[2].i, fraction = fixed & (SC_WEIGHT_ONE - 1);
    sc_i32x16 slices[2] = {sc_first_texel(fixed, last)};

    slices[1] = sc_second_texel(sampling, 2, slices[0], last);
#pragma nounroll
    for (int i = 0; i < 2 && (i == 0 || any_active(fraction != 0, placement.request)); i++) {
        sc_i32x16 unwrapped = (fixed >> SC_SUBTEXEL_BITS) + i;
        sc_f32x16 share = sc_to_float(weight * (i ? fraction : SC_WEIGHT_ONE - fraction)) *
                          (1.0f / SC_WEIGHT_ONE / SC_WEIGHT_ONE);

        if (sampling->addressing[2] == SC_LEAVES_EDGES)
            slices[i] = unwrapped | ((sc_u32x16)unwrapped > (sc_u32x16)last);
        sc_place_probe(sampling, placement, coordinates[0].f, coordinates[1].f, &slices[i],
                       sampling->queue.keeps_bits ? NULL : &share);
    }
}

/* The coarser level has texels of twice the size, and so takes half the probes. */
SC_INLINE void place_along_patch(struct call *call, struct sc_placement placement,
                                 const struct point *point, sc_i32x16 weight, bool is_coarser)
{
    const struct sc_patch *patch = &point->patch;
    const union sc_row *centre = placement.request->coordinates;
    sc_f32x16 count = is_coarser ? -sc_floor(patch->probes * -0.5f) : patch->probes;
    sc_f32x16 step = 1.0f / count, total = sc_to_float(weight) * (SHARE_STEPS / SC_WEIGHT_ONE);
    sc_f32x16 reached = 0.0f, given = 0.0f;

    do {
        reached = sc_min(reached + step, 1.0f);

        sc_f32x16 along = reached - (step * 0.5f + 0.5f), due = sc_floor(reached * total + 0.5f);
        sc_f32x16 share = (due - given) * (1.0f / SHARE_STEPS);

        sc_place_probe(&call->sampling, placement, centre[0].f + patch->length[0] * along,
                       centre[1].f + patch->length[1] * along, &point->slice, &share);
        given = due;
    } while (any_active(given < total, placement.request));
}

SC_INLINE void place_at_levels(struct call *call, struct sc_placement placement,
                               const struct point *point)
{
    const struct sc_view *view = call->sampling.view;
    struct sc_texel_request *request = placement.request;
    const sc_f32x16 *at = view->cube ? point->coordinates : &request->coordinates->f;
    bool is_long = call->anisotropic && any_active(point->patch.probes > 1.0f, request);
    bool has_two = any_active(point->levels.weight != 0, request);
    bool is_volume = !placement.is_plain && view->dimensions == 3;
    bool adds = is_long || has_two || is_volume;

    if (adds)
        clear_result(call, request);
#pragma nounroll
    for (int i = 0; i <= has_two; i++) {
        sc_i32x16 weight = i ? point->levels.weight : SC_WEIGHT_ONE - point->levels.weight;
        sc_f32x16 share = sc_to_float(weight) * (1.0f / SC_WEIGHT_ONE);

        sc_set_levels(
            &call->sampling, &call->rows[i],
            SC_VECTOR_MIN(point->levels.level + i, (sc_i32x16)(int32_t)(view->header.levels - 1)));
        placement.rows = &call->rows[i];
        if (is_volume)
            place_in_volume(call, placement, weight);
        else if (is_long)
            place_along_patch(call, placement, point, weight, i);
        else
            sc_place_probe(&call->sampling, placement, at[0], at[1], &point->slice,
                           adds ? &share : NULL);
    }
}

/* `placement` has the members that may be constants. */
SC_INLINE void serve(struct call *call, struct sc_placement placement,
                     struct sc_texel_request *requests, uint32_t vectors)
{
    enum sc_filtering filtering = placement.filtering;
    struct point points[SC_MAX_REQUESTS];
    uint32_t minified = 0;

    placement.rows = &call->rows[0];
    placement.filtering = placement.is_plain ? filtering : call->magnifying;
    SC_FOR_EACH_BIT (vector, vectors) {
        struct point *point = &points[vector];
        const sc_f32x16 *at = find_point(call, placement.request = &requests[vector], point);

        if (call->has_lod &&
            any_active(~(point->scale <= call->largest_magnified), placement.request)) {
            minified |= 1u << vector;
        } else if (!placement.is_plain && call->sampling.view->dimensions == 3) {
            clear_result(call, placement.request);
            place_in_volume(call, placement, SC_WEIGHT_ONE);
        } else {
            sc_place_probe(&call->sampling, placement, at[0], at[1], &point->slice, NULL);
        }
    }
    SC_FOR_EACH_BIT (vector, minified)
        choose_levels(call, &requests[vector], &points[vector]);
    placement.filtering = filtering;
    SC_FOR_EACH_BIT (vector, minified) {
        placement.request = &requests[vector];
        placement.is_linear = &points[vector].is_linear;
        place_at_levels(call, placement, &points[vector]);
    }
}

#define DEFINE_SERVER(name, ...)                                                \
    static __attribute__((noinline)) void name(                                 \
        struct call *call, struct sc_texel_request *requests, uint32_t vectors) \
    {                                                                           \
        serve(call, (struct sc_placement){__VA_ARGS__}, requests, vectors);     \
    }
DEFINE_SERVER(serve_any, .filtering = call->filtering)
DEFINE_SERVER(serve_nearest_clamped, .filtering = SC_NEAREST, .is_plain = true)
DEFINE_SERVER(serve_nearest_repeated, .filtering = SC_NEAREST, .is_plain = true, .repeats = true)
DEFINE_SERVER(serve_linear_clamped, .filtering = SC_LINEAR, .is_plain = true)
DEFINE_SERVER(serve_linear_repeated, .filtering = SC_LINEAR, .is_plain = true, .repeats = true)

static void query_levels(const struct call *call, struct sc_texel_request *request)
{
    struct point point;

    find_point(call, request, &point);
    request->texel[1].f = choose_levels(call, request, &point);
    request->texel[0].f =
        sc_to_float(point.levels.level) + sc_to_float(point.levels.weight) * (1.0f / SC_WEIGHT_ONE);
}

void sc_sample(const struct sc_view *view, const struct sc_sampler *sampler,
               struct sc_image_operation operation, struct sc_texel_request *requests,
               uint32_t vectors)
{
    struct call call;
    const enum sc_addressing *addressing = call.sampling.addressing;

    begin_sampling(&call.sampling, view, sampler, operation);
    begin_call(&call);
    if (operation.flags & SC_SAMPLE_QUERY_LOD) {
        SC_FOR_EACH_BIT (vector, vectors)
            query_levels(&call, &requests[vector]);
        return;
    }
    if (!SC_SPECIALIZES || view->dimensions != 2 || operation.flags & SC_SAMPLE_OFFSET ||
        call.filtering == SC_BY_LANE || addressing[0] != addressing[1] || addressing[0] > SC_CLAMPS)
        serve_any(&call, requests, vectors);
    else if (call.filtering == SC_LINEAR)
        (addressing[0] == SC_REPEATS ? serve_linear_repeated
                                     : serve_linear_clamped)(&call, requests, vectors);
    else
        (addressing[0] == SC_REPEATS ? serve_nearest_repeated
                                     : serve_nearest_clamped)(&call, requests, vectors);
    sc_end_probes(&call.sampling.queue, requests, vectors);
}
