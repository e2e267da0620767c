/* The filter for channels of 8 bits, in fixed point. */
#include "base/quarters.h"
#include "base/specialized.h"
#include "format/srgb.h"
#include "texture/filter.h"

/* The four weights of a probe add up to this exactly, so equal texels give their own value. */
#define FIXED_WEIGHT_BITS 14

/* Pairs: the weights of the left and the right texel of each row. */
SC_INLINE void find_fixed_weights(const struct sc_probe *probe, uint32_t taps, sc_u32x16 rows[2])
{
    const int scale = FIXED_WEIGHT_BITS - SC_SUBTEXEL_BITS;
    sc_u32x16 fractions = probe->fractions.u, right = fractions << (16 + scale);
    sc_u16x32 across = (sc_u16x32)(right + (1 << FIXED_WEIGHT_BITS) - (right >> 16));
    sc_u16x32 down = sc_high_halves(fractions, fractions) << 8;

    rows[1] = taps == 4 ? (sc_u32x16)sc_multiply_high(across, down) : 0;
    rows[0] = (sc_u32x16)(across - (sc_u16x32)rows[1]);
}

/* `codes` are pairs of one channel: the left and the right texel of each row. */
SC_INLINE sc_f32x16 weigh_codes(const sc_u16x32 codes[2], const sc_u32x16 weights[2], uint32_t taps,
                                bool srgb)
{
    /* The multiplication has signs, so linear light is moved into their range and back. */
    const uint16_t middle = srgb ? 1 << 15 : 0;
    sc_i32x16 sum = middle << FIXED_WEIGHT_BITS;

#pragma unroll
    for (uint32_t row = 0; row < taps / 2; row++) {
        sc_u16x32 values = srgb ? sc_srgb_to_fixed(codes[row]) ^ middle : codes[row];

        sum += sc_dot_pairs((sc_u32x16)values, weights[row]);
    }
    return sc_to_float(sum) * (1.0f / UINT8_MAX / (srgb ? 256 : 1) / (1 << FIXED_WEIGHT_BITS));
}

/* What an instance of the loop takes as constant, and the channel that each byte is. */
struct instance {
    uint32_t taps;
    bool srgb;
    uint32_t wanted; /* A bit for each byte. */
    size_t channels[4];
};

SC_INLINE void filter_bytes(const struct sc_probe *probe, struct instance instance,
                            sc_f32x16 values[4])
{
    sc_u32x16 weights[2];

    find_fixed_weights(probe, instance.taps, weights);
#pragma unroll
    for (uint32_t half = 0; half < 2; half++) {
        sc_u16x32 pairs[2] = {0};

        if (!(instance.wanted >> 2 * half & 3))
            continue;
#pragma unroll
        for (uint32_t row = 0; row < instance.taps / 2; row++) {
            sc_u32x16 left = probe->taps.words[2 * row][0].u,
                      right = probe->taps.words[2 * row + 1][0].u;

            pairs[row] = half ? sc_high_halves(left, right) : sc_pair(left, right);
        }
#pragma unroll
        for (uint32_t byte = 2 * half; byte < 2 * half + 2; byte++) {
            sc_u16x32 codes[2] = {byte % 2 ? pairs[0] >> 8 : pairs[0] & 0xff,
                                  byte % 2 ? pairs[1] >> 8 : pairs[1] & 0xff};

            /* In every sRGB format, alpha is the fourth byte. */
            if (instance.wanted >> byte & 1)
                values[byte] =
                    weigh_codes(codes, weights, instance.taps, instance.srgb && byte < 3);
        }
    }
}

SC_INLINE void convert_bytes(const struct sc_probe *probe, struct instance instance,
                             sc_f32x16 values[4])
{
    sc_u32x16 texel = probe->taps.words[0][0].u;
    sc_i32x16 codes[4];

#pragma unroll
    for (uint32_t byte = 0; byte < 4; byte++)
        codes[byte] = (sc_i32x16)(texel >> 8 * byte & 0xff);
    if (instance.srgb) {
        sc_u16x32 outer = sc_srgb_to_fixed((sc_u16x32)texel & 0xff);

        codes[0] = sc_pair_low(outer);
        codes[1] = sc_pair_low(sc_srgb_to_fixed((sc_u16x32)texel >> 8));
        codes[2] = sc_pair_high(outer);
    }
#pragma unroll
    for (uint32_t byte = 0; byte < 4; byte++) {
        values[byte] =
            sc_to_float(codes[byte]) * (1.0f / UINT8_MAX / (instance.srgb && byte < 3 ? 256 : 1));
    }
}

SC_INLINE void filter_probes(const struct sc_probe_queue *queue, struct instance instance)
{
    SC_FOR_EACH_PROBE (probe, queue) {
        struct sc_destination to = sc_destination_of(probe);
        sc_f32x16 values[4];

        if (instance.taps > 1)
            filter_bytes(probe, instance, values);
        else
            convert_bytes(probe, instance, values);
        if (to.before) {
#pragma unroll
            for (uint32_t byte = 0; byte < 4; byte++) {
                if (instance.wanted >> byte & 1)
                    values[byte] =
                        sc_fma(values[byte], to.share->f, to.before[instance.channels[byte]].f);
            }
        }
#pragma unroll
        for (uint32_t byte = 0; byte < 4; byte++) {
            if (instance.wanted >> byte & 1)
                to.texel[instance.channels[byte]].f = values[byte];
        }
    }
}

/* The usual sets of bytes have loops without tests. */
SC_INLINE void filter_wanted(const struct sc_probe_queue *queue, uint32_t taps, bool srgb)
{
    const struct sc_channel *places = queue->view->texel_format->channels;
    size_t channels[4] = {0};
    uint32_t wanted = 0;

    SC_FOR_EACH_BIT (channel, queue->channels) {
        wanted |= 1u << places[channel].shift / 8;
        channels[places[channel].shift / 8] = channel;
    }
#define FILTER(bytes)                \
    filter_probes(queue,             \
                  (struct instance){ \
                      taps, srgb, bytes, {channels[0], channels[1], channels[2], channels[3]}})
    if (SC_SPECIALIZES && wanted == 0xf)
        FILTER(0xf);
    else if (SC_SPECIALIZES && wanted == 0x7)
        FILTER(0x7);
    else
        FILTER(wanted);
#undef FILTER
}

SC_INLINE void filter_all_bytes(const struct sc_probe_queue *queue, uint32_t taps, bool srgb)
{
    if (taps == 4)
        filter_wanted(queue, 4, srgb);
    else if (taps == 2)
        filter_wanted(queue, 2, srgb);
    else
        filter_wanted(queue, 1, srgb);
}

void sc_filter_unorm_bytes(const struct sc_probe_queue *queue, uint32_t taps)
{
    filter_all_bytes(queue, taps, false);
}

void sc_filter_srgb_bytes(const struct sc_probe_queue *queue, uint32_t taps)
{
    filter_all_bytes(queue, taps, true);
}
