#include "raster/blend.h"

/* What the inputs are clamped to. One minus an input is not clamped again. */
struct range {
    bool clamps;
    float low;
};

SC_INLINE sc_f32x16 limit(struct range range, sc_f32x16 value)
{
    return range.clamps ? sc_clamp(value, range.low, 1.0f) : value;
}

static sc_f32x16 factor_value(VkBlendFactor factor, const struct sc_blend_inputs *inputs,
                              struct range range, int channel)
{
    switch (factor) {
    case VK_BLEND_FACTOR_ZERO:
        return 0.0f;
    case VK_BLEND_FACTOR_ONE:
        return 1.0f;
    case VK_BLEND_FACTOR_SRC_COLOR:
        return inputs->source[channel].f;
    case VK_BLEND_FACTOR_ONE_MINUS_SRC_COLOR:
        return 1.0f - inputs->source[channel].f;
    case VK_BLEND_FACTOR_DST_COLOR:
        return inputs->destination[channel].f;
    case VK_BLEND_FACTOR_ONE_MINUS_DST_COLOR:
        return 1.0f - inputs->destination[channel].f;
    case VK_BLEND_FACTOR_SRC_ALPHA:
        return inputs->source[SC_ALPHA].f;
    case VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA:
        return 1.0f - inputs->source[SC_ALPHA].f;
    case VK_BLEND_FACTOR_DST_ALPHA:
        return inputs->destination[SC_ALPHA].f;
    case VK_BLEND_FACTOR_ONE_MINUS_DST_ALPHA:
        return 1.0f - inputs->destination[SC_ALPHA].f;
    case VK_BLEND_FACTOR_CONSTANT_COLOR:
        return limit(range, inputs->constants[channel]);
    case VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_COLOR:
        return 1.0f - limit(range, inputs->constants[channel]);
    case VK_BLEND_FACTOR_CONSTANT_ALPHA:
        return limit(range, inputs->constants[SC_ALPHA]);
    case VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_ALPHA:
        return 1.0f - limit(range, inputs->constants[SC_ALPHA]);
    case VK_BLEND_FACTOR_SRC_ALPHA_SATURATE:
        return channel == SC_ALPHA
                   ? (sc_f32x16)1.0f
                   : sc_min(inputs->source[SC_ALPHA].f, 1.0f - inputs->destination[SC_ALPHA].f);
    case VK_BLEND_FACTOR_SRC1_COLOR:
        return limit(range, inputs->second_source[channel].f);
    case VK_BLEND_FACTOR_ONE_MINUS_SRC1_COLOR:
        return 1.0f - limit(range, inputs->second_source[channel].f);
    case VK_BLEND_FACTOR_SRC1_ALPHA:
        return limit(range, inputs->second_source[SC_ALPHA].f);
    default:
        return 1.0f - limit(range, inputs->second_source[SC_ALPHA].f);
    }
}

/* A factor of zero leaves its value out, even an infinite one or NaN. */
static sc_f32x16 term(sc_f32x16 value, VkBlendFactor factor, const struct sc_blend_inputs *inputs,
                      struct range range, int channel)
{
    if (factor == VK_BLEND_FACTOR_ZERO)
        return 0.0f;
    return value * factor_value(factor, inputs, range, channel);
}

static sc_f32x16 blend_channel(const VkColorBlendEquationEXT *equation,
                               const struct sc_blend_inputs *inputs, struct range range,
                               int channel)
{
    bool alpha = channel == SC_ALPHA;
    VkBlendOp op = alpha ? equation->alphaBlendOp : equation->colorBlendOp;
    sc_f32x16 source = inputs->source[channel].f, destination = inputs->destination[channel].f;

    if (op == VK_BLEND_OP_MIN)
        return sc_min(source, destination);
    if (op == VK_BLEND_OP_MAX)
        return sc_max(source, destination);

    source = term(source, alpha ? equation->srcAlphaBlendFactor : equation->srcColorBlendFactor,
                  inputs, range, channel);
    destination =
        term(destination, alpha ? equation->dstAlphaBlendFactor : equation->dstColorBlendFactor,
             inputs, range, channel);
    if (op == VK_BLEND_OP_SUBTRACT)
        return source - destination;
    return op == VK_BLEND_OP_REVERSE_SUBTRACT ? destination - source : source + destination;
}

void sc_blend(const VkColorBlendEquationEXT *equation, const struct sc_format *format,
              struct sc_blend_inputs *inputs, union sc_row result[4])
{
    struct range range = {
        .clamps = format->numeric == SC_UNORM || format->numeric == SC_SNORM ||
                  format->numeric == SC_SRGB,
        .low = format->numeric == SC_SNORM ? -1.0f : 0.0f,
    };

    for (int channel = 0; channel < 4; channel++)
        inputs->source[channel].f = limit(range, inputs->source[channel].f);
    for (int channel = 0; channel < 4; channel++) {
        if (format->channels[channel].bits)
            result[channel].f = blend_channel(equation, inputs, range, channel);
    }
}
