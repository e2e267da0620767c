/* The filter for channels of 8 bits, in fixed point. */
#include "base/quarters.h"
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

SC_INLINE void deliver(struct sc_destination to, size_t channel, sc_f32x16 value)
{
    to.texel[channel].f = to.before ? sc_fma(value, to.share->f, to.before[channel].f) : value;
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

/* Which bytes of a texel are wanted, and the channel that each is. */
struct byte_channels {
    uint32_t wanted;
    size_t channels[4];
};

SC_INLINE void filter_bytes(const struct sc_probe *probe, struct byte_channels bytes, uint32_t taps,
                            bool srgb)
{
    struct sc_destination to = sc_destination_of(probe);
    sc_u32x16 weights[2];

    find_fixed_weights(probe, taps, weights);
#pragma unroll
    for (uint32_t half = 0; half < 2; half++) {
        sc_u16x32 pairs[2] = {0};

        if (!(bytes.wanted >> 2 * half & 3))
            continue;
#pragma unroll
        for (uint32_t row = 0; row < taps / 2; row++) {
            sc_u32x16 left = probe->taps.words[2 * row][0].u,
                      right = probe->taps.words[2 * row + 1][0].u;

            pairs[row] = half ? sc_high_halves(left, right) : sc_pair(left, right);
        }
#pragma unroll
        for (uint32_t byte = 2 * half; byte < 2 * half + 2; byte++) {
            sc_u16x32 codes[2] = {byte % 2 ? pairs[0] >> 8 : pairs[0] & 0xff,
                                  byte % 2 ? pairs[1] >> 8 : pairs[1] & 0xff};

            /* In every sRGB format, alpha is the fourth byte. */
            if (bytes.wanted >> byte & 1)
                deliver(to, bytes.channels[byte],
                        weigh_codes(codes, weights, taps, srgb && byte < 3));
        }
    }
}

SC_INLINE void convert_bytes(const struct sc_probe *probe, struct byte_channels bytes, bool srgb)
{
    struct sc_destination to = sc_destination_of(probe);
    sc_u32x16 texel = probe->taps.words[0][0].u;

#pragma unroll
    for (uint32_t parity = 0; parity < 2; parity++) {
        if (!(bytes.wanted >> parity & 5))
            continue;

        sc_u16x32 codes = parity ? (sc_u16x32)texel >> 8 : (sc_u16x32)texel & 0xff;
        sc_u16x32 linear = srgb ? sc_srgb_to_fixed(codes) : codes;

#pragma unroll
        for (uint32_t byte = parity; byte < 4; byte += 2) {
            bool is_curved = srgb && byte < 3;
            sc_u16x32 pair = is_curved ? linear : codes;

            if (bytes.wanted >> byte & 1)
                deliver(to, bytes.channels[byte],
                        sc_to_float(byte < 2 ? sc_pair_low(pair) : sc_pair_high(pair)) *
                            (1.0f / UINT8_MAX / (is_curved ? 256 : 1)));
        }
    }
}

SC_INLINE void filter_all_bytes(const struct sc_probe_queue *queue, uint32_t taps, bool srgb)
{
    const struct sc_channel *channels = queue->view->texel_format->channels;
    struct byte_channels bytes = {0};

    SC_FOR_EACH_BIT (channel, queue->channels) {
        bytes.wanted |= 1u << channels[channel].shift / 8;
        bytes.channels[channels[channel].shift / 8] = channel;
    }
    if (taps == 4) {
        SC_FOR_EACH_PROBE (probe, queue)
            filter_bytes(probe, bytes, 4, srgb);
    } else if (taps == 2) {
        SC_FOR_EACH_PROBE (probe, queue)
            filter_bytes(probe, bytes, 2, srgb);
    } else {
        SC_FOR_EACH_PROBE (probe, queue)
            convert_bytes(probe, bytes, srgb);
    }
}

void sc_filter_unorm_bytes(const struct sc_probe_queue *queue, uint32_t taps)
{
    filter_all_bytes(queue, taps, false);
}

void sc_filter_srgb_bytes(const struct sc_probe_queue *queue, uint32_t taps)
{
    filter_all_bytes(queue, taps, true);
}
