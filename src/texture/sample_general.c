/*
 * Sampling with nothing left out: any kind of view, any format and any sampler. The steps and their
 * names are those of the specification's chapter on image operations.
 */
#include "texture/cube.h"
#include "texture/filter.h"
#include "texture/lod.h"
#include "texture/routines.h"
#include "texture/texels.h"

#define MAX_TAPS 8

/* Further than any offset reaches past any image, in texels. */
#define FAR_OUTSIDE (2.0f * SC_MAX_IMAGE_SIDE)

struct sampling {
    const struct sc_view *view;
    const struct sc_sampler *sampler;
    const struct sc_texel_request *request;
    bool seamless;
    sc_f32x16 coordinates[3]; /* On the face, for a cube. */
    sc_i32x16 face;           /* Zero unless the view is a cube. */
    sc_i32x16 first_slice;    /* The layer, or the first face of the cube. */
    sc_i32x16 linear;         /* The condition that a lane filters between texels. */
};

/* The two texels that a lane reads along one axis. */
struct axis {
    sc_i32x16 size;
    sc_i32x16 texels[2];
    sc_i32x16 outside[2]; /* The condition that the texel is a border, or past a cube's edge. */
    sc_i32x16 weight;     /* Of the second. */
};

/* Sets the coordinates and the slice, and gives the level of detail before bias. */
static sc_f32x16 project_cube(struct sampling *sampling, bool wants_derivatives)
{
    const struct sc_texel_request *request = sampling->request;
    sc_f32x16 direction[3] = {request->coordinates[0].f, request->coordinates[1].f,
                              request->coordinates[2].f};

    sampling->face = sc_cube_face(direction);

    struct sc_face_vector point = sc_onto_face(sampling->face, direction);
    sc_f32x16 across = point.across / point.out, down = point.down / point.out;

    sampling->coordinates[0] = across * 0.5f + 0.5f;
    sampling->coordinates[1] = down * 0.5f + 0.5f;
    if (sampling->view->arrayed)
        sampling->first_slice =
            sc_array_layer(sampling->view, request->coordinates[3].f) * SC_CUBE_FACES;
    if (!wants_derivatives)
        return 0.0f;

    struct sc_gradients gradients = sc_request_gradients(request, 3);
    sc_f32x16 scale = 0.5f / point.out;
    sc_f32x16 *both[2] = {gradients.x, gradients.y};

    for (int i = 0; i < 2; i++) {
        struct sc_face_vector change = sc_onto_face(sampling->face, both[i]);

        both[i][0] = (change.across - across * change.out) * scale;
        both[i][1] = (change.down - down * change.out) * scale;
    }
    return sc_lod_of_gradients(sampling->view, &gradients, 2);
}

static sc_f32x16 project_flat(struct sampling *sampling, bool wants_derivatives)
{
    const struct sc_view *view = sampling->view;

    for (int i = 0; i < view->dimensions; i++)
        sampling->coordinates[i] = sampling->request->coordinates[i].f;
    if (view->arrayed)
        sampling->first_slice =
            sc_array_layer(view, sampling->request->coordinates[view->dimensions].f);
    if (!wants_derivatives)
        return 0.0f;

    struct sc_gradients gradients = sc_request_gradients(sampling->request, view->dimensions);
    return sc_lod_of_gradients(view, &gradients, view->dimensions);
}

/* From 0 to period - 1. */
static sc_i32x16 modulo(sc_i32x16 value, sc_i32x16 period)
{
    return value - period * sc_round_to_int(sc_floor(sc_to_float(value) / sc_to_float(period)));
}

static sc_i32x16 mirror(sc_i32x16 value)
{
    return value ^ value >> 31;
}

/* The result may still need a clamp. */
static sc_i32x16 wrap(VkSamplerAddressMode mode, sc_i32x16 texel, sc_i32x16 size)
{
    switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT:
        return modulo(texel, size);
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
        return size - 1 - mirror(modulo(texel, 2 * size) - size);
    case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE:
        return mirror(texel);
    default:
        return texel;
    }
}

/* In fixed point, with the weight in the low bits. */
static sc_i32x16 unnormalize(const struct sampling *sampling, int index, sc_i32x16 size)
{
    VkSamplerAddressMode mode = sampling->sampler->address_modes[index];
    sc_f32x16 coordinate = sampling->coordinates[index];

    /* Taking away whole periods is exact, and keeps the precision of a large coordinate. */
    if (sampling->seamless)
        coordinate = sc_clamp(coordinate, 0.0f, 1.0f);
    else if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT ||
             mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT)
        coordinate -= 2.0f * sc_to_float(sc_round_to_int(coordinate * 0.5f));
    if (!sampling->sampler->unnormalized)
        coordinate *= sc_to_float(size);
    coordinate = sc_clamp(coordinate, -FAR_OUTSIDE, FAR_OUTSIDE);
    return sampling->linear ? sc_linear_coordinate(coordinate) : sc_nearest_coordinate(coordinate);
}

static void find_axis(const struct sampling *sampling, int index, sc_i32x16 level, int count,
                      struct axis *axis)
{
    VkSamplerAddressMode mode = sampling->sampler->address_modes[index];
    sc_i32x16 size = sc_at_level(sampling->view, sampling->view->tables.sizes[index], level);
    sc_i32x16 fixed = unnormalize(sampling, index, size);
    sc_i32x16 first = fixed >> SC_SUBTEXEL_BITS;

    if (sampling->request->flags & SC_SAMPLE_OFFSET && !sampling->view->cube)
        first += SC_CONVERT(SC_CONVERT(sampling->request->offset[index].i, sc_i16x16), sc_i32x16);
    axis->size = size;
    axis->weight = fixed & (SC_WEIGHT_ONE - 1);
    for (int i = 0; i < count; i++) {
        sc_i32x16 texel = sampling->seamless ? first + i : wrap(mode, first + i, size);
        sc_i32x16 inside = SC_VECTOR_MIN(SC_VECTOR_MAX(texel, (sc_i32x16)0), size - 1);

        /* Without linear filtering, a seamless cube clamps to the edge of the face. */
        if (sampling->seamless)
            inside = sampling->linear ? texel : inside;
        axis->texels[i] = inside;
        axis->outside[i] = (sc_u32x16)(sampling->seamless ? inside : texel) >= (sc_u32x16)size;
        if (!sampling->seamless && mode != VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER)
            axis->outside[i] = 0;
    }
}

/* Bit i of `tap` picks the second texel of axis i. */
static void read_tap(const struct sampling *sampling, const struct axis axes[3], sc_i32x16 level,
                     int tap, union sc_row texel[4])
{
    const struct sc_view *view = sampling->view;
    struct sc_texel_position position = {.slice = sampling->face, .level = level};
    sc_i32x16 *coordinates[3] = {&position.x, &position.y, &position.slice};
    sc_i32x16 outside = 0;

    for (int i = 0; i < view->dimensions; i++) {
        *coordinates[i] = axes[i].texels[tap >> i & 1];
        outside |= axes[i].outside[tap >> i & 1];
    }

    bool any_outside = sc_mask_of(outside);

    if (any_outside && sampling->seamless)
        sc_cross_cube_edges(axes[0].size, &position.slice, &position.x, &position.y);
    position.slice += sampling->first_slice;
    sc_read_texels(view, &position, texel);
    if (any_outside && !sampling->seamless)
        sc_replace_border(sampling->sampler, outside, texel, 4);
    if (sampling->request->flags & SC_SAMPLE_COMPARE)
        texel[0].f = sc_compare_depth(view, sampling->sampler, sampling->request, texel[0].f);
}

/* A tap past the corner of a cube stands for the average of the three texels that meet there. */
static void average_corners(const struct axis axes[2], union sc_row taps[][4])
{
    for (int tap = 0; tap < 4; tap++) {
        sc_i32x16 corner = axes[0].outside[tap & 1] & axes[1].outside[tap >> 1];

        if (!sc_mask_of(corner))
            continue;
        for (int i = 0; i < 4; i++) {
            sc_f32x16 opposite = taps[tap ^ 3][i].f;
            sc_f32x16 average =
                opposite +
                ((taps[tap ^ 1][i].f - opposite) + (taps[tap ^ 2][i].f - opposite)) / 3.0f;

            taps[tap][i].f = corner ? average : taps[tap][i].f;
        }
    }
}

/* Reads `per_axis` texels along each axis, and gives their weights. */
static void read_taps(const struct sampling *sampling, sc_i32x16 level, int per_axis,
                      struct axis axes[3], union sc_row taps[MAX_TAPS][4])
{
    int dimensions = sampling->view->dimensions;

    for (int i = 0; i < dimensions; i++)
        find_axis(sampling, i, level, per_axis, &axes[i]);
    for (int tap = 0; tap < (per_axis == 2 ? 1 << dimensions : 1); tap++)
        read_tap(sampling, axes, level, tap, taps[tap]);
    if (sampling->seamless && per_axis == 2 && !sc_format_is_integer(sampling->view->format))
        average_corners(axes, taps);
}

/* Folds `second` into `first`. A texel with no weight plays no part in a minimum or maximum. */
static void reduce(VkSamplerReductionMode mode, union sc_row first[4], const union sc_row second[4],
                   sc_i32x16 weight)
{
    for (int i = 0; i < 4; i++) {
        sc_f32x16 a = first[i].f, b = second[i].f;

        if (mode == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE)
            first[i].f = sc_blend_texels(a, b, weight);
        else
            first[i].f = weight == 0                             ? a
                         : mode == VK_SAMPLER_REDUCTION_MODE_MIN ? sc_min(a, b)
                                                                 : sc_max(a, b);
    }
}

static void filter_level(const struct sampling *sampling, sc_i32x16 level, union sc_row texel[4])
{
    bool any_linear = sc_mask_of(sampling->linear) & sampling->request->mask;
    int dimensions = sampling->view->dimensions;
    union sc_row taps[MAX_TAPS][4];
    struct axis axes[3];

    read_taps(sampling, level, any_linear ? 2 : 1, axes, taps);
    for (int i = 0; any_linear && i < dimensions; i++) {
        for (int tap = 0; tap < 1 << dimensions; tap += 2 << i)
            reduce(sampling->sampler->reduction, taps[tap], taps[tap + (1 << i)], axes[i].weight);
    }
    memcpy(texel, taps[0], sizeof(taps[0]));
}

static void gather(struct sampling *sampling, struct sc_texel_request *request)
{
    union sc_row taps[MAX_TAPS][4];
    struct axis axes[3];

    sampling->linear = -1;
    read_taps(sampling, 0, 2, axes, taps);
    sc_deliver_gather(sampling->view, taps, request);
}

void sc_sample_general(const struct sc_view *view, const struct sc_sampler *sampler,
                       struct sc_texel_request *request)
{
    struct sampling sampling = {.view = view,
                                .sampler = sampler,
                                .request = request,
                                .seamless = view->cube && sampler->seamless_cubes};
    bool wants_derivatives = !(request->flags & (SC_SAMPLE_LOD | SC_SAMPLE_GATHER));
    sc_f32x16 base = view->cube ? project_cube(&sampling, wants_derivatives)
                                : project_flat(&sampling, wants_derivatives);

    if (request->flags & SC_SAMPLE_GATHER) {
        gather(&sampling, request);
        return;
    }

    sc_f32x16 biased =
        sc_add_bias(sampler, request, request->flags & SC_SAMPLE_LOD ? request->lod.f : base);
    sc_f32x16 lod = sc_clamp_lod(sampler, request, biased);
    struct sc_level_choice choice = sc_choose_levels(view, sampler, lod);
    union sc_row texel[4], next[4];

    if (request->flags & SC_SAMPLE_QUERY_LOD) {
        request->texel[0].f =
            sc_to_float(choice.level) + sc_to_float(choice.weight) * (1.0f / SC_WEIGHT_ONE);
        request->texel[1].f = biased;
        return;
    }
    sampling.linear = lod > 0.0f ? (sc_i32x16) - (sampler->min_filter == VK_FILTER_LINEAR)
                                 : (sc_i32x16) - (sampler->mag_filter == VK_FILTER_LINEAR);
    filter_level(&sampling, choice.level, texel);
    if (sc_needs_next_level(choice, request)) {
        filter_level(&sampling, sc_next_level(view, choice), next);
        reduce(sampler->reduction, texel, next, choice.weight);
    }
    sc_swizzle(view->swizzle, sc_format_is_integer(view->format), texel, request->texel);
}
