#include "format/pack.h"

void sc_unpack(const struct sc_format *format, const union sc_row *words, union sc_row texel[4])
{
    sc_unpack_inline(format, words, texel);
}

void sc_pack(const struct sc_format *format, const union sc_row texel[4], union sc_row *words)
{
    sc_pack_inline(format, texel, words);
}

SC_INLINE void unpack_rows(enum sc_numeric numeric, struct sc_channel channel,
                           const union sc_row *words, union sc_row *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i].u = sc_unpack_channel(numeric, channel, words[i].u);
}

void sc_unpack_rows(const struct sc_format *format, int channel, const union sc_row *words,
                    union sc_row *values, size_t count)
{
    enum sc_numeric numeric = sc_channel_numeric(format, channel);
    struct sc_channel place = format->channels[channel];
    union sc_row missing = sc_missing_channel(format, channel);

    if (!place.bits) {
        for (size_t i = 0; i < count; i++)
            values[i] = missing;
    } else if (numeric == SC_UNORM) {
        unpack_rows(SC_UNORM, place, words, values, count);
    } else if (numeric == SC_SFLOAT) {
        unpack_rows(SC_SFLOAT, place, words, values, count);
    } else if (numeric == SC_UFLOAT) {
        unpack_rows(SC_UFLOAT, place, words, values, count);
    } else {
        unpack_rows(numeric, place, words, values, count);
    }
}

SC_INLINE void pack_rows(enum sc_numeric numeric, struct sc_channel channel,
                         const union sc_row *values, bool merges, union sc_row *words, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        sc_u32x16 bits = sc_pack_channel(numeric, channel.bits, values[i].u) << channel.shift % 32;

        words[i].u = merges ? words[i].u | bits : bits;
    }
}

void sc_pack_rows(const struct sc_format *format, int channel, const union sc_row *values,
                  bool merges, union sc_row *words, size_t count)
{
    enum sc_numeric numeric = sc_channel_numeric(format, channel);
    struct sc_channel place = format->channels[channel];

    if (numeric == SC_UNORM)
        pack_rows(SC_UNORM, place, values, merges, words, count);
    else if (numeric == SC_SFLOAT)
        pack_rows(SC_SFLOAT, place, values, merges, words, count);
    else if (numeric == SC_UFLOAT)
        pack_rows(SC_UFLOAT, place, values, merges, words, count);
    else
        pack_rows(numeric, place, values, merges, words, count);
}
