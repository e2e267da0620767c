#include "format/pack.h"

void sc_pack_one(const struct sc_format *format, const VkClearColorValue *color, void *texel)
{
    union sc_row values[4], words[4] = {0};
    uint32_t lane[4];

    for (int i = 0; i < 4; i++)
        values[i].u = color->uint32[i];
    SC_ISA_PICK(sc_pack)(format, values, words);
    for (int i = 0; i < 4; i++)
        lane[i] = words[i].u[0];
    memcpy(texel, lane, SC_MIN(format->block_bytes, sizeof(lane)));
}

void sc_pack_clear_value(const struct sc_format *format, const VkClearValue *value, void *texel)
{
    VkClearColorValue color = value->color;

    if (format->aspects == VK_IMAGE_ASPECT_STENCIL_BIT)
        color.uint32[0] = value->depthStencil.stencil;
    /* An unsigned clear value keeps its low bits, where packing would clamp it. */
    for (int i = 0; format->numeric == SC_UINT && i < 4; i++) {
        if (format->channels[i].bits)
            color.uint32[i] &= sc_low_bits(SC_MIN(format->channels[i].bits, 32));
    }
    sc_pack_one(format, &color, texel);
}
