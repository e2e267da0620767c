/* The filter for channels of 8 bits, in fixed point. */
#include "base/eights.h"
#include "base/quarters.h"
#include "base/specialized.h"
#include "format/srgb.h"
#include "texture/filter.h"

/* The four weights of a probe add up to this exactly, so equal texels give their own value. */
#define FIXED_WEIGHT_BITS 14

/* Pairs: the weights of the left and the right texel of each row. */
SC_INLINE void find_fixed_weights(sc_u32x16 fractions, uint32_t taps, sc_u32x16 rows[2])
{
    const int scale = FIXED_WEIGHT_BITS - SC_SUBTEXEL_BITS;
    sc_u32x16 right = fractions << (16 + scale);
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
    uint32_t bytes, taps;
    bool srgb;
    uint32_t wanted; /* A bit for each byte. */
    size_t channels[4];
};

/* Two bytes of the left texel, and above them the same two of the right. */
SC_INLINE sc_u16x32 pair_of_row(const sc_u32x16 *words, uint32_t bytes, uint32_t half)
{
    if (bytes == 1)
        return sc_pair(words[0], words[0] >> 8);
    if (bytes == 2)
        return (sc_u16x32)words[0];
    return half ? sc_high_halves(words[0], words[1]) : sc_pair(words[0], words[1]);
}

SC_INLINE void filter_bytes(const struct sc_tap_rows *rows, sc_u32x16 fractions,
                            struct instance instance, sc_f32x16 values[4])
{
    sc_u32x16 weights[2];

    find_fixed_weights(fractions, instance.taps, weights);
#pragma unroll
    for (uint32_t half = 0; half < 2; half++) {
        sc_u16x32 pairs[2] = {0};

        if (!(instance.wanted >> 2 * half & 3))
            continue;
#pragma unroll
        for (uint32_t row = 0; row < instance.taps / 2; row++)
            pairs[row] = pair_of_row(rows->words[row], instance.bytes, half);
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

SC_INLINE void convert_bytes(sc_u32x16 texel, struct instance instance, sc_f32x16 values[4])
{
    sc_i32x16 codes[4];

#pragma unroll
    for (uint32_t byte = 0; byte < 4; byte++)
        codes[byte] = (sc_i32x16)(texel >> 8 * byte & 0xff);
    if (instance.srgb) {
        sc_u16x32 outer = sc_srgb_to_fixed((sc_u16x32)texel & 0xff);
        /* The greens of all lanes fit in half a vector. */
        sc_u32x8 greens = (sc_u32x8)(codes[1].lo | codes[1].hi << 16);

        greens = ((sc_u32x16)sc_srgb_to_fixed((sc_u16x32)greens.s0123456701234567)).lo;
        codes[0] = sc_pair_low(outer);
        codes[1] = (sc_i32x16)sc_join_eights((sc_f32x8)(greens & 0xffff), (sc_f32x8)(greens >> 16));
        codes[2] = sc_pair_high(outer);
    }
#pragma unroll
    for (uint32_t byte = 0; byte < 4; byte++) {
        values[byte] =
            sc_to_float(codes[byte]) * (1.0f / UINT8_MAX / (instance.srgb && byte < 3 ? 256 : 1));
    }
}

SC_INLINE void store_values(struct sc_destination to, struct instance instance, sc_f32x16 values[4])
{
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

SC_INLINE void filter_probes(struct sc_probe_queue *queue, struct instance instance)
{
    struct sc_tap_loader loader = sc_begin_loading(queue, instance.bytes, instance.taps);

    SC_FOR_EACH_PROBE (probe, queue) {
        struct sc_tap_rows rows;
        sc_f32x16 values[4];

        sc_load_taps(&loader, probe, &rows);
        if (instance.taps > 1)
            filter_bytes(&rows, probe->fractions.u, instance, values);
        else
            convert_bytes(rows.words[0][0], instance, values);
        store_values(sc_destination_of(probe), instance, values);
    }
}

/* The usual sets of bytes have loops without tests. */
SC_INLINE void filter_wanted(struct sc_probe_queue *queue, uint32_t bytes, uint32_t taps, bool srgb)
{
    const struct sc_view *view = queue->view;
    const uint8_t *channels = view->channels_of_bytes;
    uint32_t wanted = view->bytes_of_channels[queue->channels];

#define FILTER(set)               \
    filter_probes(                \
        queue, (struct instance){ \
                   bytes, taps, srgb, set, {channels[0], channels[1], channels[2], channels[3]}})
    if (bytes < 4)
        FILTER((1u << bytes) - 1);
    else if (SC_SPECIALIZES && wanted == 0xf)
        FILTER(0xf);
    else if (SC_SPECIALIZES && wanted == 0x7)
        FILTER(0x7);
    else
        FILTER(wanted);
#undef FILTER
}

#define DEFINE_FILTER(name, bytes, srgb)                                   \
    static void filter_##name(struct sc_probe_queue *queue, uint32_t taps) \
    {                                                                      \
        if (queue->view->texel_format->block_bytes != (bytes))             \
            sc_load_probes(queue, taps);                                   \
        if (taps == 4)                                                     \
            filter_wanted(queue, bytes, 4, srgb);                          \
        else if (taps == 2)                                                \
            filter_wanted(queue, bytes, 2, srgb);                          \
        else                                                               \
            filter_wanted(queue, bytes, 1, srgb);                          \
    }
DEFINE_FILTER(one_byte, 1, false)
DEFINE_FILTER(two_bytes, 2, false)
DEFINE_FILTER(four_bytes, 4, false)
DEFINE_FILTER(srgb, 4, true)

/* Texels of any other size are loaded first, and filtered as four bytes. */
sc_probe_function *sc_byte_filter_for(const struct sc_format *format)
{
    return format->numeric == SC_SRGB ? filter_srgb
           : format->block_bytes == 1 ? filter_one_byte
           : format->block_bytes == 2 ? filter_two_bytes
                                      : filter_four_bytes;
}
