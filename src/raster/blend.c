#include "raster/blend.h"

/* A factor is a row of each vector, or one less that. */
struct factor {
    const union sc_row *rows;
    size_t stride;
    bool complement;
};

static struct factor constant_factor(const struct sc_blend_inputs *inputs, float value,
                                     bool complement, sc_batch_rows room)
{
    room->f = sc_limit_blend_input(inputs->format->numeric, value);
    return (struct factor){room, 0, complement};
}

/* `room` is for a factor that is not among the inputs as it stands. */
static struct factor find_factor(VkBlendFactor factor, const struct sc_blend_inputs *inputs,
                                 int channel, sc_batch_rows room)
{
    switch (factor) {
    case VK_BLEND_FACTOR_SRC_COLOR:
    case VK_BLEND_FACTOR_ONE_MINUS_SRC_COLOR:
        return (struct factor){inputs->source[channel], 1, factor != VK_BLEND_FACTOR_SRC_COLOR};
    case VK_BLEND_FACTOR_DST_COLOR:
    case VK_BLEND_FACTOR_ONE_MINUS_DST_COLOR:
        return (struct factor){inputs->destination[channel], 1,
                               factor != VK_BLEND_FACTOR_DST_COLOR};
    case VK_BLEND_FACTOR_SRC_ALPHA:
    case VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA:
        return (struct factor){inputs->source[SC_ALPHA], 1, factor != VK_BLEND_FACTOR_SRC_ALPHA};
    case VK_BLEND_FACTOR_DST_ALPHA:
    case VK_BLEND_FACTOR_ONE_MINUS_DST_ALPHA:
        return (struct factor){inputs->destination[SC_ALPHA], 1,
                               factor != VK_BLEND_FACTOR_DST_ALPHA};
    case VK_BLEND_FACTOR_SRC1_COLOR:
    case VK_BLEND_FACTOR_ONE_MINUS_SRC1_COLOR:
        return (struct factor){inputs->second_source[channel], 1,
                               factor != VK_BLEND_FACTOR_SRC1_COLOR};
    case VK_BLEND_FACTOR_SRC1_ALPHA:
    case VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA:
        return (struct factor){inputs->second_source[SC_ALPHA], 1,
                               factor != VK_BLEND_FACTOR_SRC1_ALPHA};
    case VK_BLEND_FACTOR_CONSTANT_COLOR:
    case VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_COLOR:
        return constant_factor(inputs, inputs->constants[channel],
                               factor != VK_BLEND_FACTOR_CONSTANT_COLOR, room);
    case VK_BLEND_FACTOR_CONSTANT_ALPHA:
    case VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_ALPHA:
        return constant_factor(inputs, inputs->constants[SC_ALPHA],
                               factor != VK_BLEND_FACTOR_CONSTANT_ALPHA, room);
    default:
        break;
    }
    if (factor != VK_BLEND_FACTOR_SRC_ALPHA_SATURATE || channel == SC_ALPHA)
        return constant_factor(inputs, 1.0f, false, room);
    for (size_t i = 0; i < inputs->count; i++)
        room[i].f =
            sc_min(inputs->source[SC_ALPHA][i].f, 1.0f - inputs->destination[SC_ALPHA][i].f);
    return (struct factor){room, 1};
}

/* A value times a factor. */
struct term {
    const union sc_row *values;
    struct factor factor;
    uint32_t kept; /* A factor of zero leaves its value out, even an infinite one or NaN. */
    uint32_t sign;
};

SC_INLINE sc_f32x16 term_at(struct term term, size_t vector)
{
    sc_f32x16 factor = term.factor.rows[vector * term.factor.stride].f;
    sc_f32x16 product = term.values[vector].f * (term.factor.complement ? 1.0f - factor : factor);

    return (sc_f32x16)(((sc_u32x16)product & term.kept) ^ term.sign);
}

static struct term make_term(const union sc_row *values, VkBlendFactor factor, bool subtracted,
                             const struct sc_blend_inputs *inputs, int channel, sc_batch_rows room)
{
    return (struct term){values, find_factor(factor, inputs, channel, room),
                         factor == VK_BLEND_FACTOR_ZERO ? 0 : UINT32_MAX,
                         (uint32_t)subtracted << 31};
}

void sc_blend_channel(const VkColorBlendEquationEXT *equation, const struct sc_blend_inputs *inputs,
                      int channel, union sc_row *results)
{
    bool alpha = channel == SC_ALPHA;
    VkBlendOp op = alpha ? equation->alphaBlendOp : equation->colorBlendOp;
    const union sc_row *source = inputs->source[channel],
                       *destination = inputs->destination[channel];
    size_t count = inputs->count;
    sc_batch_rows room[2];

    if (op == VK_BLEND_OP_MIN || op == VK_BLEND_OP_MAX) {
        for (size_t i = 0; i < count; i++)
            results[i].f = op == VK_BLEND_OP_MIN ? sc_min(source[i].f, destination[i].f)
                                                 : sc_max(source[i].f, destination[i].f);
        return;
    }

    struct term taken =
        make_term(source, alpha ? equation->srcAlphaBlendFactor : equation->srcColorBlendFactor,
                  op == VK_BLEND_OP_REVERSE_SUBTRACT, inputs, channel, room[0]);
    struct term kept = make_term(
        destination, alpha ? equation->dstAlphaBlendFactor : equation->dstColorBlendFactor,
        op == VK_BLEND_OP_SUBTRACT, inputs, channel, room[1]);

    for (size_t i = 0; i < count; i++)
        results[i].f = term_at(taken, i) + term_at(kept, i);
}
