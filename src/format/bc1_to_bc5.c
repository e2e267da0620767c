#include "format/bc1_to_bc5.h"

#include "format/decode.h"

sc_u32x16 sc_decode_own_texels(const struct sc_format *format, const union sc_row words[4],
                               sc_u32x16 texel)
{
    struct sc_simple_blocks blocks = {
        format->compression, format->numeric == SC_SNORM, {words[0], words[1]}};

    if (sc_format_words(format) == 4) {
        blocks.words[2] = words[2];
        blocks.words[3] = words[3];
    }
    sc_mix_palettes(&blocks);
    return sc_decode_simple_texels(&blocks, (sc_u32x16)SC_LANE_INDEX, texel);
}

void sc_decode_bc1_to_bc5(const struct sc_format *format, const void *block, void *texels)
{
    uint32_t stored[4] = {0};
    union sc_row words[4];

    memcpy(stored, block, format->block_bytes);
    for (int i = 0; i < 4; i++)
        words[i].u = stored[i];
    sc_store(texels, sc_decode_own_texels(format, words, (sc_u32x16)SC_LANE_INDEX));
}
