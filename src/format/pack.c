#include "format/pack.h"

void sc_unpack(const struct sc_format *format, const union sc_row *words, union sc_row texel[4])
{
    sc_unpack_inline(format, words, texel);
}

void sc_pack(const struct sc_format *format, const union sc_row texel[4], union sc_row *words)
{
    sc_pack_inline(format, texel, words);
}
