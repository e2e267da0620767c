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
    if (to.before)
        value = add_weighted(to.before[channel].f, value, to.share->f, careful);
    return value + 0.0f;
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

static void filter_carefully(const struct sc_probe_queue *queue, struct sc_probe *probe,
                             uint32_t channels, uint32_t taps)
{
    const struct sc_format *format = queue->view->texel_format;
    sc_f32x16 weights[4], values[4];

    sc_load_probe(queue->view, probe, taps);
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

static void filter_any_format(struct sc_probe_queue *queue, uint32_t taps)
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

/* A probe on its way through the filter. */
struct loaded_probe {
    struct sc_probe *probe;
    struct sc_destination to;
    const struct sc_tap_rows *rows;
    sc_f32x16 weights[4];
};

/* A channel of a format whose texels have `bytes`, in a tap of the rows. */
SC_INLINE sc_f32x16 unpack_tap(const struct sc_tap_rows *rows, uint32_t bytes, uint32_t tap,
                               enum sc_numeric numeric, struct sc_channel place)
{
    uint32_t shift = place.shift + tap % 2 * 8 * bytes;
    /* Where the shift is not a constant, the word still is. */
    uint32_t word = bytes > 4 ? shift / 32 : tap % 2 * bytes / 4;

    return (sc_f32x16)sc_unpack_channel(numeric, (struct sc_channel){shift % 32, place.bits},
                                        rows->words[tap / 2][word]);
}

/* The channels of one word share some steps of their unpacking, so they go together. */
SC_INLINE void filter_word(const struct sc_probe_queue *queue, const struct loaded_probe *loaded,
                           struct instance instance, uint32_t channels)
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
#pragma unroll
        for (uint32_t tap = 0; tap < 4; tap++) {
            if (tap < instance.taps)
                values[tap] = unpack_tap(loaded->rows, format->block_bytes, tap, format->numeric,
                                         format->channels[channel]);
        }
        if (instance.compares)
            compare_taps(loaded->probe, format, queue->sampler->compare_op, instance.taps, values);
        results[channel] = weigh(values, loaded->weights, instance.taps, false);
    }
#pragma unroll
    for (size_t channel = 0; channel < 4; channel++) {
        if (instance.keeps_bits || !(channels >> channel & 1))
            continue;
        results[channel] = add_to_result(loaded->to, channel, results[channel], false);
        is_nan |= results[channel] != results[channel]; /* NOLINT(misc-redundant-expression) */
    }
    if (may_be_nan && SC_UNLIKELY(sc_any(is_nan))) {
        filter_carefully(queue, loaded->probe, channels, instance.taps);
        return;
    }
#pragma unroll
    for (size_t channel = 0; channel < 4; channel++) {
        if (channels >> channel & 1)
            loaded->to.texel[channel].f = results[channel];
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

SC_INLINE void filter_probe(const struct sc_probe_queue *queue, struct sc_probe *probe,
                            const struct sc_tap_rows *rows, struct instance instance,
                            uint32_t wanted)
{
    struct loaded_probe loaded = {probe, sc_destination_of(probe), rows};

    find_weights(probe, instance.taps, loaded.weights);
#pragma unroll
    for (uint32_t word = 0; word < 4; word++) {
        uint32_t channels = channels_in_word(instance.format, word);

        if (channels && (instance.format->block_bytes <= 4 || channels & wanted))
            filter_word(queue, &loaded, instance, channels);
    }
}

SC_INLINE void filter_probes(struct sc_probe_queue *queue, struct instance instance)
{
    struct sc_tap_loader loader =
        sc_begin_loading(queue, instance.format->block_bytes, instance.taps);
    uint32_t wanted = queue->channels;

    SC_FOR_EACH_PROBE (probe, queue) {
        struct sc_tap_rows rows;

        sc_load_taps(&loader, probe, &rows);
        filter_probe(queue, probe, &rows, instance, wanted);
    }
}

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

SC_INLINE void filter_whole(struct sc_probe_queue *queue, const struct sc_format *format,
                            uint32_t taps)
{
    const uint8_t *base = queue->view->levels[0].base;

    SC_FOR_EACH_PROBE (probe, queue) {
        struct sc_destination to = sc_destination_of(probe);
        union sc_row channels[4];

        if (!probe->is_loaded) {
            weigh_whole_texels(base, probe, taps, format->channels[0].bits == 16, channels);

            /* The sum is not finite unless every channel is. */
            sc_f32x16 sum = (channels[0].f + channels[1].f) + (channels[2].f + channels[3].f);

            if (SC_LIKELY(sc_all(sum - sum == 0.0f))) { /* NOLINT(misc-redundant-expression) */
#pragma unroll
                for (size_t i = 0; i < 4; i++)
                    to.texel[i].f = add_to_result(to, i, channels[i].f, false);
                continue;
            }
            sc_load_probe(queue->view, probe, taps);
        }

        struct sc_tap_rows rows;

        sc_read_taps(probe, format->block_bytes, taps, &rows);
        filter_probe(queue, probe, &rows, (struct instance){format, false, taps}, queue->channels);
    }
}

SC_INLINE void filter_as(struct sc_probe_queue *queue, uint32_t taps, VkFormat name, bool compares)
{
    const struct sc_format *format = sc_format_constant(name);
    bool is_whole = name == VK_FORMAT_R16G16B16A16_SFLOAT || name == VK_FORMAT_R32G32B32A32_SFLOAT;

    if (!SC_SPECIALIZES)
        filter_any_format(queue, taps);
    else if (queue->keeps_bits)
        filter_probes(queue, (struct instance){format, compares, 1, true});
    else if (taps == 1)
        filter_probes(queue, (struct instance){format, compares, 1});
    else if (is_whole)
        taps == 4 ? filter_whole(queue, format, 4) : filter_whole(queue, format, 2);
    else if (taps == 4)
        filter_probes(queue, (struct instance){format, compares, 4});
    else
        filter_probes(queue, (struct instance){format, compares, 2});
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

#define DEFINE_FILTER(name)                                                \
    static void filter_##name(struct sc_probe_queue *queue, uint32_t taps) \
    {                                                                      \
        filter_as(queue, taps, VK_FORMAT_##name, false);                   \
    }
QUICK_FORMATS(DEFINE_FILTER)

#define DEFINE_COMPARING_FILTER(name)                                       \
    static void compare_##name(struct sc_probe_queue *queue, uint32_t taps) \
    {                                                                       \
        filter_as(queue, taps, VK_FORMAT_##name, true);                     \
    }
DEPTH_FORMATS(DEFINE_COMPARING_FILTER)

/* Integers are never blended. */
static void convert_integers(struct sc_probe_queue *queue, uint32_t taps)
{
    const struct sc_format *format = queue->view->texel_format;
    bool is_signed = format->numeric == SC_SINT;

    (void)taps;
    sc_load_probes(queue, 1);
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

#define INTEGER_FORMATS(X) \
    X(R8_UINT) X(R8G8B8A8_UINT) X(R16_UINT) X(R32_UINT) X(R32G32_UINT) X(R32G32B32A32_UINT)
#define DEFINE_INTEGER_FILTER(name)                                                              \
    static void filter_##name(struct sc_probe_queue *queue, uint32_t taps)                       \
    {                                                                                            \
        if (SC_SPECIALIZES)                                                                      \
            filter_probes(                                                                       \
                queue, (struct instance){sc_format_constant(VK_FORMAT_##name), false, 1, true}); \
        else                                                                                     \
            convert_integers(queue, taps);                                                       \
    }
INTEGER_FORMATS(DEFINE_INTEGER_FILTER)

/* Choosing */

struct quick_filter {
    VkFormat format;
    sc_probe_function *filter;
};

static sc_probe_function *find_filter(const struct quick_filter *list, size_t count,
                                      const struct sc_format *format)
{
    for (size_t i = 0; i < count; i++) {
        if (sc_format_is_like(format, list[i].format))
            return list[i].filter;
    }
    return sc_format_is_integer(format) ? convert_integers : filter_any_format;
}

static bool has_byte_channels(const struct sc_format *format)
{
    for (int i = 0; i < 4; i++) {
        if (format->channels[i].bits && format->channels[i].bits != 8)
            return false;
    }
    return true;
}

sc_probe_function *sc_filter_for(const struct sc_format *format, bool exact)
{
#define FILTER_ROW(name) {VK_FORMAT_##name, filter_##name},
    static const struct quick_filter quick[] = {QUICK_FORMATS(FILTER_ROW)
                                                    INTEGER_FORMATS(FILTER_ROW)};

    if (has_byte_channels(format) &&
        (format->numeric == SC_UNORM || (format->numeric == SC_SRGB && !exact)))
        return sc_byte_filter_for(format);
    return find_filter(quick, SC_COUNT(quick), format);
}

sc_probe_function *sc_comparing_filter_for(const struct sc_format *format)
{
#define COMPARING_ROW(name) {VK_FORMAT_##name, compare_##name},
    static const struct quick_filter quick[] = {DEPTH_FORMATS(COMPARING_ROW)};

    return format->channels[0].bits == 64 ? convert_integers
                                          : find_filter(quick, SC_COUNT(quick), format);
}

/* Filters that pick among the taps */

/* A texel with no weight plays no part. The first probe of a request has some in every lane. */
void sc_filter_extremes(struct sc_probe_queue *queue, uint32_t taps)
{
    bool least = queue->sampler->reduction == VK_SAMPLER_REDUCTION_MODE_MIN;

    SC_FOR_EACH_PROBE (probe, queue) {
        sc_f32x16 weights[4], values[4];

        sc_load_probe(queue->view, probe, taps);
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

/* From the order of a gather's results to that of the taps. */
static const int gathered_taps[4] = {2, 3, 1, 0};

SC_INLINE void store_gathered(const struct sc_probe_queue *queue, const struct sc_probe *probe,
                              sc_f32x16 values[4])
{
    union sc_row *texel = probe->request->texel;

    if (queue->operation.flags & SC_SAMPLE_COMPARE)
        compare_taps(probe, queue->view->texel_format, queue->sampler->compare_op, 4, values);
#pragma unroll
    for (uint32_t i = 0; i < 4; i++)
        texel[i].f = values[gathered_taps[i]];
}

/* For texels of up to four bytes. */
SC_INLINE void gather_quickly(struct sc_probe_queue *queue, uint32_t bytes, enum sc_numeric numeric,
                              struct sc_channel place)
{
    struct sc_tap_loader loader = sc_begin_loading(queue, bytes, 4);

    SC_FOR_EACH_PROBE (probe, queue) {
        struct sc_tap_rows rows;
        sc_f32x16 values[4];

        sc_load_taps(&loader, probe, &rows);
#pragma unroll
        for (uint32_t tap = 0; tap < 4; tap++)
            values[tap] = unpack_tap(&rows, bytes, tap, numeric, place);
        store_gathered(queue, probe, values);
    }
}

/* False if the channel is not of a usual kind. */
static bool gather_usual_channel(struct sc_probe_queue *queue, int channel)
{
    const struct sc_format *format = queue->view->texel_format;
    struct sc_channel place = format->channels[channel];
    bool is_unorm = sc_channel_numeric(format, channel) == SC_UNORM;

    if (format->block_bytes == 4 && place.bits == 32)
        gather_quickly(queue, 4, SC_UINT, (struct sc_channel){0, 32});
    else if (format->block_bytes == 4 && place.bits == 8 && is_unorm)
        gather_quickly(queue, 4, SC_UNORM, (struct sc_channel){place.shift, 8});
    else if (format->block_bytes == 2 && place.bits == 16 && is_unorm)
        gather_quickly(queue, 2, SC_UNORM, (struct sc_channel){0, 16});
    else
        return false;
    return true;
}

void sc_filter_gather(struct sc_probe_queue *queue, uint32_t taps)
{
    const struct sc_view *view = queue->view;
    const struct sc_format *format = view->texel_format;
    bool compares = queue->operation.flags & SC_SAMPLE_COMPARE;
    int source = view->swizzle[compares ? 0 : queue->operation.component % 4];
    /* It reads the first level, which the view's minimum may have taken away. */
    bool is_constant = source >= 4 || view->min_lod >= 1.0f || format->channels[0].bits == 64;

    if (SC_SPECIALIZES && !is_constant && gather_usual_channel(queue, source))
        return;

    union sc_row constant = sc_missing_channel(format, source == SC_SWIZZLE_ONE ? 3 : 0);

    SC_FOR_EACH_PROBE (probe, queue) {
        sc_f32x16 values[4];

        if (is_constant) {
            for (int i = 0; i < 4; i++)
                probe->request->texel[i] = constant;
            continue;
        }
        sc_load_probe(view, probe, taps);
        unpack_any_taps(probe, format, source, taps, values);
        store_gathered(queue, probe, values);
    }
}
