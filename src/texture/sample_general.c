/*
 * Sampling with nothing left out: any kind of view, any format and any sampler. The steps and their
 * names are those of the specification's chapter on image operations.
 */
#include "texture/cube.h"
#include "texture/filter.h"
#include "texture/projection.h"
#include "texture/routines.h"
#include "texture/texels.h"
#include "texture/wrap.h"

#define MAX_TAPS 8

struct sampling {
    const struct sc_view *view;
    const struct sc_sampler *sampler;
    const struct sc_texel_request *request;
    bool seamless;
    struct sc_projection point;
    sc_i32x16 linear; /* The condition that a lane filters between texels. */
};

/* The texels that lanes read from one level. */
struct footprint {
    sc_i32x16 level;
    sc_i32x16 sizes[3];
    sc_i32x16 weights[3]; /* Of the second texel on each axis. */
    struct sc_axis axes[3];
};

static void find_axis(const struct sampling *sampling, int index, struct footprint *footprint)
{
    VkSamplerAddressMode mode = sampling->sampler->address_modes[index];
    sc_i32x16 size =
        sc_at_level(sampling->view, sampling->view->tables.sizes[index], footprint->level);
    sc_f32x16 coordinate = sampling->point.coordinates[index];

    if (!sampling->seamless)
        coordinate = sc_reduce_coordinate(mode, coordinate);
    coordinate *=
        sampling->sampler->unnormalized ? SC_WEIGHT_ONE : sc_to_float(size * SC_WEIGHT_ONE);

    sc_i32x16 fixed =
        sampling->linear ? sc_linear_coordinate(coordinate) : sc_nearest_coordinate(coordinate);

    if (sampling->request->flags & SC_SAMPLE_OFFSET)
        fixed = sc_add_offset(fixed, sampling->request->offset[index]);
    footprint->sizes[index] = size;
    footprint->weights[index] = fixed & (SC_WEIGHT_ONE - 1);
    if (sampling->seamless)
        footprint->axes[index] =
            sc_seamless_axis(fixed >> SC_SUBTEXEL_BITS, size, sampling->linear);
    else
        footprint->axes[index] = sc_wrap_axis(mode, fixed >> SC_SUBTEXEL_BITS, size);
}

/* Bit i of `tap` picks the second texel of axis i. */
static void read_tap(const struct sampling *sampling, const struct footprint *footprint, int tap,
                     union sc_row texel[4])
{
    const struct sc_view *view = sampling->view;
    struct sc_texel_position position = {.slice = sampling->point.face, .level = footprint->level};
    sc_i32x16 *coordinates[3] = {&position.x, &position.y, &position.slice};
    sc_i32x16 outside = 0;
    union sc_row words[4];

    for (int i = 0; i < view->dimensions; i++) {
        *coordinates[i] = footprint->axes[i].texels[tap >> i & 1];
        outside |= footprint->axes[i].outside[tap >> i & 1];
    }

    bool any_outside = sc_mask_of(outside);

    if (any_outside && sampling->seamless)
        sc_cross_cube_edges(footprint->sizes[0], &position.slice, &position.x, &position.y);
    position.slice += sampling->point.first_slice;
    sc_load_texels(view, &position, words);
    sc_unpack(view->texel_format, words, texel);
    for (int i = 0; i < 4 && any_outside && !sampling->seamless; i++)
        sc_replace_border(view, sampling->sampler, outside, i, &texel[i]);
    if (sampling->request->flags & SC_SAMPLE_COMPARE)
        sc_compare_depths(view, sampling->sampler, sampling->request, texel, 1);
}

/* Reads every tap, or the first alone. The footprint's level is set, and this sets the rest. */
static void read_taps(const struct sampling *sampling, bool every, struct footprint *footprint,
                      union sc_row taps[MAX_TAPS][4])
{
    int dimensions = sampling->view->dimensions;
    sc_i32x16 corners[4];

    for (int i = 0; i < dimensions; i++)
        find_axis(sampling, i, footprint);
    for (int tap = 0; tap < (every ? 1 << dimensions : 1); tap++)
        read_tap(sampling, footprint, tap, taps[tap]);
    if (!sampling->seamless || !every || sc_format_is_integer(sampling->view->format))
        return;
    for (int tap = 0; tap < 4; tap++)
        corners[tap] = footprint->axes[0].outside[tap & 1] & footprint->axes[1].outside[tap >> 1];
    for (int i = 0; i < 4; i++) {
        union sc_row values[4] = {taps[0][i], taps[1][i], taps[2][i], taps[3][i]};

        sc_average_corners(corners, values);
        for (int tap = 0; tap < 4; tap++)
            taps[tap][i] = values[tap];
    }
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
    struct footprint footprint;

    footprint.level = level;
    read_taps(sampling, any_linear, &footprint, taps);
    for (int i = 0; any_linear && i < dimensions; i++) {
        for (int tap = 0; tap < 1 << dimensions; tap += 2 << i)
            reduce(sampling->sampler->reduction, taps[tap], taps[tap + (1 << i)],
                   footprint.weights[i]);
    }
    memcpy(texel, taps[0], sizeof(taps[0]));
}

static void gather(struct sampling *sampling, struct sc_texel_request *request)
{
    int channel = sc_gathered_channel(sampling->view, request);
    union sc_row taps[MAX_TAPS][4] = {0}, values[4] = {0};
    struct footprint footprint = {0};

    sampling->linear = -1;
    read_taps(sampling, true, &footprint, taps);
    for (int tap = 0; tap < 4 && channel < 4; tap++)
        values[tap] = taps[tap][channel];
    sc_deliver_gathered(sampling->view, values, request);
}

void sc_sample_general(const struct sc_view *view, const struct sc_sampler *sampler,
                       struct sc_texel_request *request)
{
    struct sampling sampling = {.view = view,
                                .sampler = sampler,
                                .request = request,
                                .seamless = view->cube && sampler->seamless_cubes};

    if (view->cube)
        sc_project_cube(view, request, true, &sampling.point);
    else
        sampling.point = sc_project_flat(view, request, view->dimensions, true);
    if (request->flags & SC_SAMPLE_GATHER) {
        gather(&sampling, request);
        return;
    }

    sc_f32x16 biased = sc_add_bias(sampler, request, sampling.point.lod);
    sc_f32x16 lod = sc_clamp_lod(sampler, request, biased);
    struct sc_level_choice choice = sc_choose_levels(view, sampler, lod);
    union sc_row texel[4], next[4];

    if (request->flags & SC_SAMPLE_QUERY_LOD) {
        request->texel[0].f =
            sc_to_float(choice.level) + sc_to_float(choice.weight) * (1.0f / SC_WEIGHT_ONE);
        request->texel[1].f = biased;
        return;
    }
    sampling.linear = sc_is_linear(sampler, lod);
    filter_level(&sampling, choice.level, texel);
    if (sc_needs_next_level(choice, request)) {
        filter_level(&sampling, sc_next_level(view, choice), next);
        reduce(sampler->reduction, texel, next, choice.weight);
    }
    sc_deliver(view, texel, request);
}
