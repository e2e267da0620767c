/* Sampling of compact 2D, cube and 3D views with a plain sampler, in floating point. */
#include "texture/footprint.h"
#include "texture/routines.h"

/* Below, `constant` is the format of the view's texels, or null if it may be any. */

/* Those that are worth filtering. */
SC_INLINE int channel_count(const struct sc_format *constant)
{
    return constant && !constant->channels[1].bits ? 1 : 4;
}

SC_INLINE void replace_special_taps(const struct sc_planar_request *plan,
                                    const struct sc_tap_words *loaded, int count, int channels,
                                    union sc_row taps[][4])
{
    if (!plan->view->cube) {
#pragma unroll
        for (int tap = 0; tap < count; tap++)
            sc_replace_border(plan->view, plan->sampler, loaded->special[tap], taps[tap], channels);
    } else if (count == 4 && !sc_format_is_integer(plan->view->format)) {
        sc_average_corners(loaded->special, taps, channels);
    }
}

SC_SPECIALIZED void read_taps(const struct sc_planar_request *plan, struct sc_footprint *footprint,
                              bool mipmapped, const struct sc_format *constant, int count,
                              union sc_row taps[][4])
{
    const struct sc_format *format = constant ? constant : plan->view->texel_format;
    struct sc_tap_words loaded;

    sc_load_taps(plan, footprint, mipmapped, format->block_bytes, count, &loaded);
#pragma unroll
    for (int tap = 0; tap < count; tap++) {
        if (constant)
            sc_unpack_inline(format, loaded.words[tap], taps[tap]);
        else
            sc_unpack(format, loaded.words[tap], taps[tap]);
    }
    if (SC_UNLIKELY(loaded.any_special))
        replace_special_taps(plan, &loaded, count, channel_count(constant), taps);
    if (plan->request->flags & SC_SAMPLE_COMPARE)
        sc_compare_depths(plan->view, plan->sampler, plan->request, taps, count);
}

/* For a gather, the result is final. Otherwise it is yet to be swizzled. */
SC_SPECIALIZED void filter(const struct sc_planar_request *plan, sc_i32x16 level, bool mipmapped,
                           const struct sc_format *constant, union sc_row texel[4])
{
    bool gather = plan->request->flags & SC_SAMPLE_GATHER;
    bool linear = gather || plan->sampler->mag_filter == VK_FILTER_LINEAR;
    struct sc_footprint footprint = sc_find_footprint(plan, level, mipmapped, linear);
    sc_i32x16 across = sc_footprint_weight(&footprint, 0),
              down = sc_footprint_weight(&footprint, 1);
    union sc_row taps[4][4];

    if (!linear || (!gather && sc_on_texel_centres(plan, &footprint))) {
        read_taps(plan, &footprint, mipmapped, constant, 1, taps);
        memcpy(texel, taps[0], sizeof(taps[0]));
        return;
    }
    read_taps(plan, &footprint, mipmapped, constant, 4, taps);
    if (SC_UNLIKELY(gather)) {
        sc_gather_component(plan->view, plan->request, taps, texel);
        return;
    }
#pragma unroll
    for (int i = 0; i < 4; i++) {
        texel[i] = taps[0][i];
        if (i < channel_count(constant))
            texel[i].f = sc_blend_four(taps, i, across, down);
    }
}

typedef void level_function(const struct sc_planar_request *plan, sc_i32x16 level,
                            union sc_row texel[4]);

static __attribute__((noinline)) void filter_any(const struct sc_planar_request *plan,
                                                 sc_i32x16 level, union sc_row texel[4])
{
    filter(plan, level, true, NULL, texel);
}

static __attribute__((noinline)) void filter_rgba16f(const struct sc_planar_request *plan,
                                                     sc_i32x16 level, union sc_row texel[4])
{
    filter(plan, level, true, sc_format_constant(VK_FORMAT_R16G16B16A16_SFLOAT), texel);
}

static __attribute__((noinline)) void sample_levels(const struct sc_view *view,
                                                    const struct sc_sampler *sampler,
                                                    struct sc_texel_request *request,
                                                    level_function *filter_level)
{
    struct sc_planar_request plan = sc_plan_request(view, sampler, request, view->dimensions, true);
    union sc_row next[4];

    filter_level(&plan, plan.levels.level, request->texel);
    if (sc_needs_next_level(plan.levels, request)) {
        filter_level(&plan, sc_next_level(view, plan.levels), next);
        for (int i = 0; i < 4; i++)
            request->texel[i].f =
                sc_blend_texels(request->texel[i].f, next[i].f, plan.levels.weight);
    }
    sc_deliver(view, request->texel, request);
}

/* Reads the two slices around each lane's depth, and blends them. */
static void filter_volume(const struct sc_planar_request *plan, sc_i32x16 level,
                          union sc_row texel[4])
{
    const struct sc_sampler *sampler = plan->sampler;
    bool linear = sampler->mag_filter == VK_FILTER_LINEAR;
    sc_i32x16 depth = sc_at_level(plan->view, plan->view->tables.sizes[2], level);
    sc_f32x16 scaled = sc_reduce_coordinate(sampler->address_modes[2], plan->point.coordinates[2]) *
                       sc_to_float(depth * SC_WEIGHT_ONE);
    sc_i32x16 fixed = linear ? sc_linear_coordinate(scaled) : sc_nearest_coordinate(scaled);

    if (plan->request->flags & SC_SAMPLE_OFFSET)
        fixed = sc_add_offset(fixed, plan->request->offset[2]);

    struct sc_axis axis = sc_wrap_axis(sampler->address_modes[2], fixed >> SC_SUBTEXEL_BITS, depth);
    struct sc_planar_request on_slice = *plan;
    union sc_row slices[2][4];

    for (int i = 0; i <= linear; i++) {
        on_slice.point.first_slice = axis.texels[i];
        filter_any(&on_slice, level, slices[i]);
        if (sampler->address_modes[2] == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER)
            sc_replace_border(plan->view, sampler, axis.outside[i], slices[i], 4);
    }
    for (int i = 0; i < 4; i++)
        texel[i].f =
            sc_blend_texels(slices[0][i].f, slices[linear][i].f, fixed & (SC_WEIGHT_ONE - 1));
}

void sc_sample_3d(const struct sc_view *view, const struct sc_sampler *sampler,
                  struct sc_texel_request *request)
{
    if (sampler->unnormalized ||
        request->flags & (SC_SAMPLE_QUERY_LOD | SC_SAMPLE_COMPARE | SC_SAMPLE_GATHER))
        sc_sample_general(view, sampler, request);
    else
        sample_levels(view, sampler, request, filter_volume);
}

/* The first level alone is filtered in line. Mipmaps share `filter_level`, to keep the code small.
 */
SC_SPECIALIZED void sample(const struct sc_view *view, const struct sc_sampler *sampler,
                           struct sc_texel_request *request, const struct sc_format *constant,
                           level_function *filter_level)
{
    bool gather = request->flags & SC_SAMPLE_GATHER;

    if (SC_UNLIKELY(request->flags & SC_SAMPLE_QUERY_LOD)) {
        sc_sample_general(view, sampler, request);
    } else if (!gather && sc_may_read_other_levels(view, sampler, request)) {
        sample_levels(view, sampler, request, filter_level);
    } else {
        struct sc_planar_request plan = sc_plan_request(view, sampler, request, 2, false);

        filter(&plan, 0, false, constant, request->texel);
        if (!gather)
            sc_deliver(view, request->texel, request);
    }
}

static void sample_any(const struct sc_view *view, const struct sc_sampler *sampler,
                       struct sc_texel_request *request)
{
    sample(view, sampler, request, NULL, filter_any);
}

/* The formats that have a routine of their own, as do those whose texels are like theirs. */
#define QUICK_FORMATS(X)                   \
    X(R8G8B8A8_UNORM, filter_any)          \
    X(R16G16B16A16_SFLOAT, filter_rgba16f) \
    X(B10G11R11_UFLOAT_PACK32, filter_any) \
    X(D16_UNORM, filter_any)               \
    X(X8_D24_UNORM_PACK32, filter_any)     \
    X(D32_SFLOAT, filter_any)

#define DEFINE_ROUTINE(name, filter_level)                                                  \
    static void sample_##name(const struct sc_view *view, const struct sc_sampler *sampler, \
                              struct sc_texel_request *request)                             \
    {                                                                                       \
        sample(view, sampler, request, sc_format_constant(VK_FORMAT_##name), filter_level); \
    }
QUICK_FORMATS(DEFINE_ROUTINE)

sc_sample_function *sc_float_routine(const struct sc_format *format)
{
#define ROW(name, filter_level) {VK_FORMAT_##name, sample_##name},
    static const struct {
        VkFormat format;
        sc_sample_function *sample;
    } quick[] = {QUICK_FORMATS(ROW)};

    for (size_t i = 0; i < SC_COUNT(quick); i++) {
        if (sc_format_is_like(format, quick[i].format))
            return quick[i].sample;
    }
    return sample_any;
}
