#include "format/decode.h"

void sc_decode_block(const struct sc_format *format, const void *block, void *texels)
{
    sc_decode_bc1_to_bc5(format, block, texels);
}
