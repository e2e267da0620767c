#include "format/decode.h"

void sc_decode_block(const struct sc_format *format, const void *block, void *texels)
{
    if (format->compression <= SC_BC5)
        sc_decode_bc1_to_bc5(format, block, texels);
    else if (format->compression == SC_BC6H)
        sc_decode_bc6h(format, block, texels);
    else if (format->compression == SC_BC7)
        sc_decode_bc7(format, block, texels);
    else if (format->compression == SC_ASTC)
        sc_decode_astc(format, block, texels);
    else
        sc_decode_etc2(format, block, texels);
}
