/* Filters in floating point, and the choice of a filter for each format. */
#include "texture/filter.h"

#include "base/eights.h"
#include "base/specialized.h"
#include "format/pack.h"
#include "format/words.h"

/* They are exact, and add up to 1. */
SC_INLINE void find_weights(const struct sc_probe *probe, uint32_t taps, sc_f32x16 weights[4])
{
    sc_u16x32 fractions = taps > 1 ? (sc_u16x32)probe->fractions.u : 0;
    sc_f32x16 right = sc_to_float(sc_pair_low(fractions)) * (1.0f / SC_WEIGHT_ONE);
    sc_f32x16 down = sc_to_float(sc_pair_high(fractions)) * (1.0f / SC_WEIGHT_ONE);

    weights[3] = taps == 4 ? right * down : 0.0f;
    weights[2] = taps == 4 ? down - weights[3] : 0.0f;
    weights[1] = right - weights[3];
    weights[0] = (1.0f - right) - weights[2];
}

SC_INLINE void unpack_taps(const struct sc_probe *probe, const struct sc_format *format,
                           enum sc_numeric numeric, size_t channel, uint32_t taps,
                           sc_f32x16 values[4])
{
    struct sc_channel place = format->channels[channel];

#pragma unroll
    for (uint32_t tap = 0; tap < 4; tap++) {
        if (tap < taps)
            values[tap] = (sc_f32x16)sc_unpack_channel(numeric, place,
                                                       probe->taps.words[tap][place.shift / 32].u);
    }
}

/* The same, where the format is not a constant. */
static void unpack_any_taps(const struct sc_probe *probe, const struct sc_format *format,
                            size_t channel, uint32_t taps, sc_f32x16 values[4])
{
    enum sc_numeric numeric = sc_channel_numeric(format, (int)channel);

    if (numeric == SC_UNORM)
        unpack_taps(probe, format, SC_UNORM, channel, taps, values);
    else if (numeric == SC_SFLOAT)
        unpack_taps(probe, format, SC_SFLOAT, channel, taps, values);
    else if (numeric == SC_UINT)
        unpack_taps(probe, format, SC_UINT, channel, taps, values);
    else
        unpack_taps(probe, format, numeric, channel, taps, values);
}

SC_INLINE void compare_by(VkCompareOp op, sc_f32x16 reference, uint32_t taps, sc_f32x16 values[4])
{
    sc_i32x16 if_equal = -(int32_t)((op & VK_COMPARE_OP_EQUAL) != 0),
              otherwise = -(int32_t)((op & VK_COMPARE_OP_LESS) != 0);

#pragma unroll
    for (uint32_t tap = 0; tap < 4; tap++) {
        if (tap >= taps)
            break;

        /* NaN counts as greater. The last four operations don't tell less from greater. */
        sc_f32x16 depth = values[tap];
        sc_i32x16 passes = op == VK_COMPARE_OP_LESS_OR_EQUAL      ? reference <= depth
                           : op == VK_COMPARE_OP_LESS             ? reference < depth
                           : op == VK_COMPARE_OP_GREATER          ? ~(reference <= depth)
                           : op == VK_COMPARE_OP_GREATER_OR_EQUAL ? ~(reference < depth)
                           : reference == depth                   ? if_equal
                                                                  : otherwise;

        values[tap] = (sc_f32x16)(passes & (sc_i32x16)(sc_f32x16)1.0f);
    }
}

/* Makes each depth 1 where the request's reference passes against it, and otherwise 0. */
SC_INLINE void compare_taps(const struct sc_probe *probe, const struct sc_format *format,
                            VkCompareOp op, uint32_t taps, sc_f32x16 values[4])
{
    sc_f32x16 reference = probe->request->reference.f;

    if (format->numeric == SC_UNORM)
        reference = sc_clamp(reference, 0.0f, 1.0f);
    if (op == VK_COMPARE_OP_LESS_OR_EQUAL)
        compare_by(VK_COMPARE_OP_LESS_OR_EQUAL, reference, taps, values);
    else if (op == VK_COMPARE_OP_LESS)
        compare_by(VK_COMPARE_OP_LESS, reference, taps, values);
    else if (op == VK_COMPARE_OP_GREATER)
        compare_by(VK_COMPARE_OP_GREATER, reference, taps, values);
    else
        compare_by(op, reference, taps, values);
}

/* If it is `careful`, a value that has no weight plays no part even if it is infinite or NaN. */
SC_INLINE sc_f32x16 add_weighted(sc_f32x16 sum, sc_f32x16 value, sc_f32x16 weight, bool careful)
{
    sc_f32x16 more = sc_fma(value, weight, sum);

    return careful ? (weight == 0.0f ? sum : more) : more;
}

/* Adding zero makes -0 into 0, as a tap without weight might or might not. */
SC_INLINE sc_f32x16 add_to_result(struct sc_destination to, size_t channel, sc_f32x16 value,
                                  bool careful)
{
    return (to.before ? add_weighted(to.before[channel].f, value, to.share->f, careful) : value) +
           0.0f;
}

/* Each column is summed first, which filter_whole does for all channels at once. */
SC_INLINE sc_f32x16 weigh(const sc_f32x16 values[4], const sc_f32x16 weights[4], uint32_t taps,
                          bool careful)
{
    if (taps == 1)
        return values[0];

    sc_f32x16 left = values[0] * weights[0], right = values[1] * weights[1];

    if (careful)
        right = weights[1] == 0.0f ? (sc_f32x16)0.0f : right;
    if (taps == 2)
        return left + right;
    return add_weighted(left, values[2], weights[2], careful) +
           add_weighted(right, values[3], weights[3], careful);
}

static void filter_carefully(const struct sc_probe_queue *queue, const struct sc_probe *probe,
                             uint32_t channels, uint32_t taps)
{
    const struct sc_format *format = queue->view->texel_format;
    sc_f32x16 weights[4], values[4];

    find_weights(probe, taps, weights);
    SC_FOR_EACH_BIT (channel, channels) {
        unpack_any_taps(probe, format, channel, taps, values);
        if (queue->operation.flags & SC_SAMPLE_COMPARE)
            compare_taps(probe, format, queue->sampler->compare_op, taps, values);
        probe->request->texel[channel].f =
            queue->keeps_bits ? values[0]
                              : add_to_result(sc_destination_of(probe), channel,
                                              weigh(values, weights, taps, true), true);
    }
}

static void filter_any_format(const struct sc_probe_queue *queue, uint32_t taps)
{
    SC_FOR_EACH_PROBE (probe, queue)
        filter_carefully(queue, probe, queue->channels, taps);
}

/* What an instance of the loop below takes as constant. */
struct instance {
    const struct sc_format *format;
    bool compares;
    uint32_t taps;
    bool keeps_bits;
};

/* The channels of one word share some steps of their unpacking, so they go together. */
SC_INLINE void filter_word(const struct sc_probe_queue *queue, const struct sc_probe *probe,
                           struct sc_destination to, struct instance instance, uint32_t channels,
                           const sc_f32x16 weights[4])
{
    const struct sc_format *format = instance.format;
    bool may_be_nan = format->numeric >= SC_SFLOAT && !instance.compares && !instance.keeps_bits;
    sc_f32x16 results[4];
    sc_i32x16 is_nan = 0;

#pragma unroll
    for (size_t channel = 0; channel < 4; channel++) {
        sc_f32x16 values[4];

        if (!(channels >> channel & 1))
            continue;
        unpack_taps(probe, format, format->numeric, channel, instance.taps, values);
        if (instance.compares)
            compare_taps(probe, format, queue->sampler->compare_op, instance.taps, values);
        results[channel] =
            instance.keeps_bits
                ? values[0]
                : add_to_result(to, channel, weigh(values, weights, instance.taps, false), false);
        is_nan |= results[channel] != results[channel]; /* NOLINT(misc-redundant-expression) */
    }
    if (may_be_nan && SC_UNLIKELY(sc_any(is_nan))) {
        filter_carefully(queue, probe, channels, instance.taps);
        return;
    }
#pragma unroll
    for (size_t channel = 0; channel < 4; channel++) {
        if (channels >> channel & 1)
            to.texel[channel].f = results[channel];
    }
}

SC_INLINE uint32_t channels_in_word(const struct sc_format *format, uint32_t word)
{
    uint32_t channels = 0;

#pragma unroll
    for (int i = 0; i < 4; i++)
        channels |= (uint32_t)(format->channels[i].bits && format->channels[i].shift / 32 == word)
                    << i;
    return channels;
}

SC_INLINE void filter_probe(const struct sc_probe_queue *queue, const struct sc_probe *probe,
                            struct instance instance, uint32_t wanted)
{
    struct sc_destination to = sc_destination_of(probe);
    sc_f32x16 weights[4];

    find_weights(probe, instance.taps, weights);
#pragma unroll
    for (uint32_t word = 0; word < 4; word++) {
        uint32_t channels = channels_in_word(instance.format, word);

        if (channels & wanted)
            filter_word(queue, probe, to, instance, channels, weights);
    }
}

SC_INLINE void filter_probes(const struct sc_probe_queue *queue, struct instance instance)
{
    uint32_t wanted = queue->channels;

    SC_FOR_EACH_PROBE (probe, queue)
        filter_probe(queue, probe, instance, wanted);
}

SC_INLINE void filter_as(const struct sc_probe_queue *queue, uint32_t taps, VkFormat name,
                         bool compares)
{
    const struct sc_format *format = sc_format_constant(name);

    if (!SC_SPECIALIZES)
        filter_any_format(queue, taps);
    else if (queue->keeps_bits)
        filter_probes(queue, (struct instance){format, compares, 1, true});
    else if (taps == 4)
        filter_probes(queue, (struct instance){format, compares, 4});
    else if (taps == 2)
        filter_probes(queue, (struct instance){format, compares, 2});
    else
        filter_probes(queue, (struct instance){format, compares, 1});
}

/* The formats that have loops of their own, as do those whose texels are like theirs. */
#define QUICK_FORMATS(X)        \
    X(R16_UNORM)                \
    X(R16G16_UNORM)             \
    X(R16G16B16A16_UNORM)       \
    X(A2B10G10R10_UNORM_PACK32) \
    X(X8_D24_UNORM_PACK32)      \
    X(B10G11R11_UFLOAT_PACK32)  \
    X(E5B9G9R9_UFLOAT_PACK32)   \
    X(R16_SFLOAT)               \
    X(R16G16_SFLOAT)            \
    X(R16G16B16A16_SFLOAT)      \
    X(R32_SFLOAT)               \
    X(R32G32_SFLOAT)            \
    X(R32G32B32A32_SFLOAT)
#define DEPTH_FORMATS(X) X(D16_UNORM) X(X8_D24_UNORM_PACK32) X(D32_SFLOAT)

#define DEFINE_FILTER(name)                                                      \
    static void filter_##name(const struct sc_probe_queue *queue, uint32_t taps) \
    {                                                                            \
        filter_as(queue, taps, VK_FORMAT_##name, false);                         \
    }
QUICK_FORMATS(DEFINE_FILTER)

#define DEFINE_COMPARING_FILTER(name)                                             \
    static void compare_##name(const struct sc_probe_queue *queue, uint32_t taps) \
    {                                                                             \
        filter_as(queue, taps, VK_FORMAT_##name, true);                           \
    }
DEPTH_FORMATS(DEFINE_COMPARING_FILTER)

/* Texels of four floats or halves, where a pair fills a register of AVX2 */

/* Lanes `lane` and `lane` + 4 of eight, each a texel: four channels in a quarter of a row. */
SC_INLINE sc_f32x8 weigh_two_lanes(const uint8_t *base, const uint32_t *offsets,
                                   const sc_f32x8 weights[2][2], uint32_t lane, uint32_t taps,
                                   bool halves)
{
    sc_f32x8 columns[2];

#pragma unroll
    for (uint32_t quad = 0; quad < 2; quad++) {
        columns[quad] = sc_load_eight(base + offsets[4 * quad + lane], halves) *
                        sc_spread_in_fours(weights[quad][0], lane);
        if (taps == 4)
            columns[quad] = __builtin_elementwise_fma(
                sc_load_eight(base + offsets[SC_LANES + 4 * quad + lane], halves),
                sc_spread_in_fours(weights[quad][1], lane), columns[quad]);
    }
    return __builtin_shufflevector(columns[0], columns[1], 0, 1, 2, 3, 12, 13, 14, 15) +
           __builtin_shufflevector(columns[0], columns[1], 4, 5, 6, 7, 8, 9, 10, 11);
}

SC_INLINE void weigh_whole_texels(const uint8_t *base, const struct sc_probe *probe, uint32_t taps,
                                  bool halves, union sc_row channels[4])
{
    const uint32_t *offsets = sc_lanes_in_memory(probe->offsets);
    sc_f32x16 weights[4];
    sc_f32x8 texels[2][4];

    find_weights(probe, taps, weights);
#pragma unroll
    for (uint32_t half = 0; half < 2; half++) {
        /* For each quad and each row: the weights of its four left texels, then of its right. */
        sc_f32x8 of_quads[2][2];

#pragma unroll
        for (uint32_t row = 0; row < 2; row++) {
            sc_f32x8 left = half ? weights[2 * row].hi : weights[2 * row].lo,
                     right = half ? weights[2 * row + 1].hi : weights[2 * row + 1].lo;

            of_quads[0][row] = __builtin_shufflevector(left, right, 0, 1, 2, 3, 8, 9, 10, 11);
            of_quads[1][row] = __builtin_shufflevector(left, right, 4, 5, 6, 7, 12, 13, 14, 15);
        }
#pragma unroll
        for (uint32_t lane = 0; lane < 4; lane++)
            texels[half][lane] =
                weigh_two_lanes(base, offsets + 8 * half, of_quads, lane, taps, halves);
    }
#pragma unroll
    for (uint32_t lane = 0; lane < 4; lane++)
        channels[lane].f = sc_join_eights(texels[0][lane], texels[1][lane]);
    sc_transpose_quarters(&channels->u);
}

SC_INLINE void filter_whole(struct sc_probe_queue *queue, uint32_t taps, bool halves)
{
    const struct sc_format *format =
        sc_format_constant(halves ? VK_FORMAT_R16G16B16A16_SFLOAT : VK_FORMAT_R32G32B32A32_SFLOAT);
    const uint8_t *base = queue->view->levels[0].base;

    SC_FOR_EACH_PROBE (probe, queue) {
        struct sc_destination to = sc_destination_of(probe);
        union sc_row channels[4];

        if (!probe->is_loaded) {
            weigh_whole_texels(base, probe, taps, halves, channels);

            /* The sum is not finite unless every channel is. */
            sc_f32x16 sum = (channels[0].f + channels[1].f) + (channels[2].f + channels[3].f);

            if (SC_LIKELY(sc_all(sum - sum == 0.0f))) { /* NOLINT(misc-redundant-expression) */
#pragma unroll
                for (size_t i = 0; i < 4; i++)
                    to.texel[i].f = add_to_result(to, i, channels[i].f, false);
                continue;
            }
            for (uint32_t tap = 0; tap < taps; tap += 2)
                sc_load_scattered_pairs(base, sc_lanes_in_memory(&probe->offsets[tap / 2]),
                                        halves ? 8 : 16, probe->taps.words[tap],
                                        probe->taps.words[tap + 1]);
        }
        filter_probe(queue, probe, (struct instance){format, false, taps}, queue->channels);
    }
}

static void filter_whole_halves(struct sc_probe_queue *queue, uint32_t taps)
{
    taps == 4 ? filter_whole(queue, 4, true) : filter_whole(queue, 2, true);
}

static void filter_whole_floats(struct sc_probe_queue *queue, uint32_t taps)
{
    taps == 4 ? filter_whole(queue, 4, false) : filter_whole(queue, 2, false);
}

sc_load_function *sc_whole_filter_for(const struct sc_format *format)
{
    if (!SC_SPECIALIZES)
        return NULL;
    return format->format == VK_FORMAT_R16G16B16A16_SFLOAT   ? filter_whole_halves
           : format->format == VK_FORMAT_R32G32B32A32_SFLOAT ? filter_whole_floats
                                                             : NULL;
}

/* Integers are never blended. */
static void convert_integers(const struct sc_probe_queue *queue, uint32_t taps)
{
    const struct sc_format *format = queue->view->texel_format;
    bool is_signed = format->numeric == SC_SINT;

    (void)taps;
    SC_FOR_EACH_BIT (channel, queue->channels) {
        /* The two rows of a 64-bit channel are its two words. */
        struct sc_channel place = format->channels[0].bits == 64
                                      ? (struct sc_channel){32 * channel, 32}
                                      : format->channels[channel];

        SC_FOR_EACH_PROBE (probe, queue) {
            sc_u32x16 word = probe->taps.words[0][place.shift / 32].u;

            probe->request->texel[channel].u = is_signed ? sc_unpack_channel(SC_SINT, place, word)
                                                         : sc_unpack_channel(SC_UINT, place, word);
        }
    }
}

/* Choosing */

struct quick_filter {
    VkFormat format;
    sc_filter_function *filter;
};

static sc_filter_function *find_filter(const struct quick_filter *list, size_t count,
                                       const struct sc_format *format)
{
    for (size_t i = 0; i < count; i++) {
        if (sc_format_is_like(format, list[i].format))
            return list[i].filter;
    }
    return filter_any_format;
}

static bool has_byte_channels(const struct sc_format *format)
{
    for (int i = 0; i < 4; i++) {
        if (format->channels[i].bits && format->channels[i].bits != 8)
            return false;
    }
    return true;
}

sc_filter_function *sc_filter_for(const struct sc_format *format, bool exact)
{
#define FILTER_ROW(name) {VK_FORMAT_##name, filter_##name},
    static const struct quick_filter quick[] = {QUICK_FORMATS(FILTER_ROW)};

    if (sc_format_is_integer(format))
        return convert_integers;
    if (has_byte_channels(format) && format->numeric == SC_UNORM)
        return sc_filter_unorm_bytes;
    if (has_byte_channels(format) && format->numeric == SC_SRGB && !exact)
        return sc_filter_srgb_bytes;
    return find_filter(quick, SC_COUNT(quick), format);
}

sc_filter_function *sc_comparing_filter_for(const struct sc_format *format)
{
#define COMPARING_ROW(name) {VK_FORMAT_##name, compare_##name},
    static const struct quick_filter quick[] = {DEPTH_FORMATS(COMPARING_ROW)};

    return format->channels[0].bits == 64 ? convert_integers
                                          : find_filter(quick, SC_COUNT(quick), format);
}

/* Filters that pick among the taps */

/* A texel with no weight plays no part. The first probe of a request has some in every lane. */
void sc_filter_extremes(const struct sc_probe_queue *queue, uint32_t taps)
{
    bool least = queue->sampler->reduction == VK_SAMPLER_REDUCTION_MODE_MIN;

    SC_FOR_EACH_PROBE (probe, queue) {
        sc_f32x16 weights[4], values[4];

        find_weights(probe, taps, weights);
        SC_FOR_EACH_BIT (channel, queue->channels) {
            union sc_row *row = &probe->request->texel[channel];

            unpack_any_taps(probe, queue->view->texel_format, channel, taps, values);

            sc_f32x16 found = values[0];

            for (uint32_t tap = 1; tap < taps; tap++)
                found = weights[tap] == 0.0f ? found
                        : least              ? sc_min(found, values[tap])
                                             : sc_max(found, values[tap]);
            if (probe->before == probe->request->texel)
                found = probe->share.f == 0.0f ? row->f
                        : least                ? sc_min(row->f, found)
                                               : sc_max(row->f, found);
            row->f = found;
        }
    }
}

void sc_filter_gather(const struct sc_probe_queue *queue, uint32_t taps)
{
    static const int order[4] = {2, 3, 1, 0};
    const struct sc_view *view = queue->view;
    const struct sc_format *format = view->texel_format;
    bool compares = queue->operation.flags & SC_SAMPLE_COMPARE;
    int source = view->swizzle[compares ? 0 : queue->operation.component % 4];
    /* It reads the first level, which the view's minimum may have taken away. */
    bool is_constant = source >= 4 || view->min_lod >= 1.0f || format->channels[0].bits == 64;
    sc_f32x16 constant = sc_missing_channel(format, source == SC_SWIZZLE_ONE ? 3 : 0).f;

    SC_FOR_EACH_PROBE (probe, queue) {
        sc_f32x16 values[4] = {constant, constant, constant, constant};

        if (!is_constant)
            unpack_any_taps(probe, format, source, taps, values);
        if (!is_constant && compares)
            compare_taps(probe, format, queue->sampler->compare_op, 4, values);
        for (int i = 0; i < 4; i++)
            probe->request->texel[i].f = values[order[i]];
    }
}
