/* Sampling of compact 2D, cube and 3D views with a plain sampler, in floating point. */
#include "texture/footprint.h"
#include "texture/routines.h"

/* What an instance takes as constant. With neither, it serves any view. */
struct variant {
    const struct sc_format *format; /* Of the view's texels. */
    uint32_t bytes;                 /* Of a texel. */
};

#define FORMAT_VARIANT(name) ((struct variant){.format = sc_format_constant(VK_FORMAT_##name)})
#define SIZE_VARIANT(size) ((struct variant){.bytes = (size)})

static __attribute__((noinline)) sc_u32x16 unpack_rare(enum sc_numeric numeric,
                                                       struct sc_channel channel, sc_u32x16 word)
{
    return sc_unpack_channel(numeric, channel, word);
}

SC_INLINE void unpack_as(enum sc_numeric numeric, struct sc_channel channel,
                         const union sc_row words[4], int count, union sc_row values[4])
{
#pragma unroll
    for (int tap = 0; tap < count; tap++)
        values[tap].u = sc_unpack_channel(numeric, channel, words[tap].u);
}

/* One channel of `count` taps. Going by channel, a format is looked at once for all taps. */
SC_INLINE void unpack_taps(const struct sc_format *format, uint32_t bytes, int index,
                           const struct sc_tap_words *loaded, int count, union sc_row values[4])
{
    struct sc_channel channel = format->channels[index];
    enum sc_numeric numeric = sc_channel_numeric(format, index);
    union sc_row words[4];

#pragma unroll
    for (int tap = 0; tap < count; tap++)
        words[tap] = loaded->words[tap][bytes > 4 ? channel.shift / 32 : 0];
    if (numeric == SC_UNORM) {
        unpack_as(SC_UNORM, channel, words, count, values);
    } else if (numeric == SC_SFLOAT) {
        unpack_as(SC_SFLOAT, channel, words, count, values);
    } else if (numeric == SC_UFLOAT) {
        unpack_as(SC_UFLOAT, channel, words, count, values);
    } else {
#pragma unroll
        for (int tap = 0; tap < count; tap++)
            values[tap].u = unpack_rare(numeric, channel, words[tap].u);
    }
}

SC_INLINE void replace_special_taps(const struct sc_planar_request *plan,
                                    const struct sc_tap_words *loaded, int index, int count,
                                    union sc_row values[4])
{
    if (!plan->seamless) {
#pragma unroll
        for (int tap = 0; tap < count; tap++)
            sc_replace_border(plan->view, plan->sampler, loaded->special[tap], index, &values[tap]);
    } else if (count == 4 && !sc_format_is_integer(plan->view->format)) {
        sc_average_corners(loaded->special, values);
    }
}

/* Channel `index` of each tap, as filtering takes it. The format has that channel. */
SC_INLINE void read_channel(const struct sc_planar_request *plan, const struct sc_format *format,
                            uint32_t bytes, const struct sc_tap_words *loaded, int index, int count,
                            union sc_row values[4])
{
    unpack_taps(format, bytes, index, loaded, count, values);
    if (SC_UNLIKELY(loaded->any_special))
        replace_special_taps(plan, loaded, index, count, values);
    if (index == 0 && plan->request->flags & SC_SAMPLE_COMPARE)
        sc_compare_depths(plan->view, plan->sampler, plan->request, values, count);
}

SC_INLINE const struct sc_format *format_of(const struct sc_view *view, struct variant variant)
{
    return variant.format ? variant.format : view->texel_format;
}

SC_INLINE uint32_t bytes_of(const struct sc_view *view, struct variant variant)
{
    return variant.bytes ? variant.bytes : format_of(view, variant)->block_bytes;
}

SC_INLINE void filter_channel(const struct sc_planar_request *plan,
                              const struct sc_footprint *footprint, struct variant variant,
                              const struct sc_tap_words *loaded, int index, int count,
                              union sc_row *result)
{
    const struct sc_format *format = format_of(plan->view, variant);
    union sc_row values[4];

    if (!format->channels[index].bits) {
        *result = sc_missing_channel(format, index);
        return;
    }
    read_channel(plan, format, bytes_of(plan->view, variant), loaded, index, count, values);
    result->f = count == 1 ? values[0].f
                           : sc_blend_four(values, sc_footprint_weight(footprint, 0),
                                           sc_footprint_weight(footprint, 1));
}

/* Without a window, four halves are quicker to blend as they lie, and to sort into rows once. */
SC_INLINE bool blends_whole_texels(struct variant variant)
{
    return !SC_HAS_WIDE_PERMUTE && variant.format &&
           variant.format->format == VK_FORMAT_R16G16B16A16_SFLOAT;
}

SC_INLINE void blend_whole_texels(const struct sc_planar_request *plan,
                                  const struct sc_footprint *footprint, uint32_t bytes,
                                  union sc_row texel[4])
{
    const uint8_t *base = plan->view->levels[0].base;
    sc_spilled_row spilled[4];
    sc_i32x16 offsets[4];
    sc_u32x16 rows[4];

    sc_find_tap_offsets(plan, footprint, bytes, offsets);
    for (int tap = 0; tap < 4; tap++)
        spilled[tap].row = (sc_u32x16)offsets[tap];

    /* Row i is lane i of each quad. */
#pragma unroll
    for (int i = 0; i < 4; i++) {
        union sc_row taps[4];

#pragma unroll
        for (int tap = 0; tap < 4; tap++) {
            const uint8_t *const at[4] = {
                base + spilled[tap].lanes[i], base + spilled[tap].lanes[4 + i],
                base + spilled[tap].lanes[8 + i], base + spilled[tap].lanes[12 + i]};

            taps[tap].f = sc_load_half_quarters(at);
        }
        rows[i] = (sc_u32x16)sc_blend_four(
            taps, (sc_i32x16)sc_spread_in_quarters((sc_u32x16)sc_footprint_weight(footprint, 0), i),
            (sc_i32x16)sc_spread_in_quarters((sc_u32x16)sc_footprint_weight(footprint, 1), i));
    }
    sc_transpose_quarters(rows);
    for (int i = 0; i < 4; i++)
        texel[i].u = rows[i];
}

SC_SPECIALIZED void filter_taps(const struct sc_planar_request *plan,
                                struct sc_footprint *footprint, bool mipmapped,
                                struct variant variant, int count, union sc_row texel[4])
{
    uint32_t bytes = bytes_of(plan->view, variant);
    struct sc_tap_words loaded;

    if (count == 4 && blends_whole_texels(variant)) {
        sc_choose_way(plan, footprint, bytes, count);
        if (footprint->way == SC_BY_GATHERS && !footprint->at_border &&
            !(plan->request->flags & SC_SAMPLE_COMPARE)) {
            blend_whole_texels(plan, footprint, bytes, texel);
            return;
        }
        sc_load_chosen_way(plan, footprint, bytes, count, &loaded);
    } else {
        sc_load_taps(plan, footprint, mipmapped, bytes, count, &loaded);
    }
    if (variant.format) {
#pragma unroll
        for (int i = 0; i < 4; i++)
            filter_channel(plan, footprint, variant, &loaded, i, count, &texel[i]);
    } else {
#pragma nounroll
        for (int i = 0; i < 4; i++)
            filter_channel(plan, footprint, variant, &loaded, i, count, &texel[i]);
    }
}

/* The result is yet to be swizzled. */
SC_SPECIALIZED void filter(const struct sc_planar_request *plan, sc_i32x16 level, bool mipmapped,
                           struct variant variant, union sc_row texel[4])
{
    bool linear = plan->sampler->mag_filter == VK_FILTER_LINEAR;
    struct sc_footprint footprint = sc_find_footprint(plan, level, mipmapped, linear);

    if (!linear || sc_on_texel_centres(plan, &footprint))
        filter_taps(plan, &footprint, mipmapped, variant, 1, texel);
    else
        filter_taps(plan, &footprint, mipmapped, variant, 4, texel);
}

SC_SPECIALIZED void gather(const struct sc_view *view, const struct sc_sampler *sampler,
                           struct sc_texel_request *request, uint32_t bytes)
{
    struct sc_planar_request plan = sc_plan_request(view, sampler, request, 2, false);
    struct sc_footprint footprint = sc_find_footprint(&plan, 0, false, true);
    int index = sc_gathered_channel(view, request);
    struct sc_tap_words loaded;
    union sc_row values[4] = {0};

    if (index < 4) {
        sc_load_taps(&plan, &footprint, false, bytes, 4, &loaded);
        read_channel(&plan, view->texel_format, bytes, &loaded, index, 4, values);
    }
    sc_deliver_gathered(view, values, request);
}

static __attribute__((noinline)) void gather_or_query(const struct sc_view *view,
                                                      const struct sc_sampler *sampler,
                                                      struct sc_texel_request *request)
{
    uint32_t bytes = view->texel_format->block_bytes;

    if (request->flags & SC_SAMPLE_QUERY_LOD)
        sc_sample_general(view, sampler, request);
    else if (bytes == 4)
        gather(view, sampler, request, 4);
    else
        gather(view, sampler, request, bytes);
}

typedef void level_function(const struct sc_planar_request *plan, sc_i32x16 level,
                            union sc_row texel[4]);

#define DEFINE_LEVEL_FUNCTION(name, variant)                                           \
    static __attribute__((noinline)) void name(const struct sc_planar_request *plan,   \
                                               sc_i32x16 level, union sc_row texel[4]) \
    {                                                                                  \
        filter(plan, level, true, variant, texel);                                     \
    }
DEFINE_LEVEL_FUNCTION(filter_any, SIZE_VARIANT(0))
DEFINE_LEVEL_FUNCTION(filter_1_byte, SIZE_VARIANT(1))
DEFINE_LEVEL_FUNCTION(filter_2_bytes, SIZE_VARIANT(2))
DEFINE_LEVEL_FUNCTION(filter_4_bytes, SIZE_VARIANT(4))
DEFINE_LEVEL_FUNCTION(filter_rgba8, FORMAT_VARIANT(R8G8B8A8_UNORM))
DEFINE_LEVEL_FUNCTION(filter_rgba16f, FORMAT_VARIANT(R16G16B16A16_SFLOAT))
DEFINE_LEVEL_FUNCTION(filter_rgba32f, FORMAT_VARIANT(R32G32B32A32_SFLOAT))

SC_INLINE level_function *level_function_of(const struct sc_format *format)
{
    switch (format->format) {
    case VK_FORMAT_R8G8B8A8_UNORM:
        return filter_rgba8;
    case VK_FORMAT_R16G16B16A16_SFLOAT:
        return filter_rgba16f;
    case VK_FORMAT_R32G32B32A32_SFLOAT:
        return filter_rgba32f;
    default:
        return format->block_bytes == 4   ? filter_4_bytes
               : format->block_bytes == 2 ? filter_2_bytes
               : format->block_bytes == 1 ? filter_1_byte
                                          : filter_any;
    }
}

SC_INLINE void filter_levels(struct sc_planar_request *plan,
                             void (*filter_level)(struct sc_planar_request *, sc_i32x16,
                                                  union sc_row[4]),
                             struct sc_texel_request *request)
{
    union sc_row next[4];

    filter_level(plan, plan->levels.level, request->texel);
    if (sc_needs_next_level(plan->levels, request)) {
        filter_level(plan, sc_next_level(plan->view, plan->levels), next);
        for (int i = 0; i < 4; i++)
            request->texel[i].f =
                sc_blend_texels(request->texel[i].f, next[i].f, plan->levels.weight);
    }
    sc_deliver(plan->view, request->texel, request);
}

SC_INLINE void filter_picture(struct sc_planar_request *plan, sc_i32x16 level,
                              union sc_row texel[4])
{
    level_function_of(plan->view->texel_format)(plan, level, texel);
}

static __attribute__((noinline)) void sample_levels(const struct sc_view *view,
                                                    const struct sc_sampler *sampler,
                                                    struct sc_texel_request *request)
{
    struct sc_planar_request plan = sc_plan_request(view, sampler, request, 2, true);

    filter_levels(&plan, filter_picture, request);
}

/* Reads the two slices around each lane's depth, and blends them. */
static void filter_volume(struct sc_planar_request *plan, sc_i32x16 level, union sc_row texel[4])
{
    const struct sc_sampler *sampler = plan->sampler;
    VkSamplerAddressMode mode = sampler->address_modes[2];
    bool linear = sampler->mag_filter == VK_FILTER_LINEAR;
    struct sc_slices found = sc_find_slices(plan, level, linear);
    union sc_row slices[2][4];

    for (int i = 0; i <= linear; i++) {
        plan->point.first_slice = found.axis.texels[i];
        filter_picture(plan, level, slices[i]);
        for (int j = 0; j < 4 && mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER; j++)
            sc_replace_border(plan->view, sampler, found.axis.outside[i], j, &slices[i][j]);
    }
    for (int i = 0; i < 4; i++)
        texel[i].f = sc_blend_texels(slices[0][i].f, slices[linear][i].f, found.weight);
}

void sc_sample_3d(const struct sc_view *view, const struct sc_sampler *sampler,
                  struct sc_texel_request *request)
{
    if (sampler->unnormalized ||
        request->flags & (SC_SAMPLE_QUERY_LOD | SC_SAMPLE_COMPARE | SC_SAMPLE_GATHER)) {
        sc_sample_general(view, sampler, request);
        return;
    }

    struct sc_planar_request plan =
        sc_plan_request(view, sampler, request, 3, view->header.levels > 1);

    filter_levels(&plan, filter_volume, request);
}

/* The first level alone is filtered in line. Mipmaps share routines, to keep the code small. */
SC_SPECIALIZED void sample(const struct sc_view *view, const struct sc_sampler *sampler,
                           struct sc_texel_request *request, struct variant variant)
{
    if (SC_UNLIKELY(request->flags & (SC_SAMPLE_GATHER | SC_SAMPLE_QUERY_LOD))) {
        gather_or_query(view, sampler, request);
    } else if (sc_may_read_other_levels(view, sampler, request)) {
        sample_levels(view, sampler, request);
    } else {
        struct sc_planar_request plan = sc_plan_request(view, sampler, request, 2, false);

        filter(&plan, 0, false, variant, request->texel);
        sc_deliver(view, request->texel, request);
    }
}

#define DEFINE_ROUTINE(name, variant)                                                       \
    static void sample_##name(const struct sc_view *view, const struct sc_sampler *sampler, \
                              struct sc_texel_request *request)                             \
    {                                                                                       \
        sample(view, sampler, request, variant);                                            \
    }
DEFINE_ROUTINE(any, SIZE_VARIANT(0))
DEFINE_ROUTINE(1_byte, SIZE_VARIANT(1))
DEFINE_ROUTINE(2_bytes, SIZE_VARIANT(2))
DEFINE_ROUTINE(4_bytes, SIZE_VARIANT(4))

/* The formats that have a routine of their own, as do those whose texels are like theirs. */
/* clang-format off */
#define QUICK_FORMATS(X) \
    X(R8G8B8A8_UNORM) X(A2B10G10R10_UNORM_PACK32) X(B10G11R11_UFLOAT_PACK32) \
    X(R16G16_SFLOAT) X(R16G16B16A16_SFLOAT) X(R32G32B32A32_SFLOAT) X(D16_UNORM) X(D32_SFLOAT)
/* clang-format on */

#define DEFINE_QUICK_ROUTINE(name) DEFINE_ROUTINE(name, FORMAT_VARIANT(name))
QUICK_FORMATS(DEFINE_QUICK_ROUTINE)

sc_sample_function *sc_float_routine(const struct sc_format *format)
{
#define ROW(name) {VK_FORMAT_##name, sample_##name},
    static const struct {
        VkFormat format;
        sc_sample_function *sample;
    } quick[] = {QUICK_FORMATS(ROW)};

    for (size_t i = 0; i < SC_COUNT(quick); i++) {
        if (sc_format_is_like(format, quick[i].format))
            return quick[i].sample;
    }
    return format->block_bytes == 4   ? sample_4_bytes
           : format->block_bytes == 2 ? sample_2_bytes
           : format->block_bytes == 1 ? sample_1_byte
                                      : sample_any;
}
