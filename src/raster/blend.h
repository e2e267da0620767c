/* Blending and logic operations, on one vector of fragments. */
#pragma once

#include "base/isa.h"
#include "raster/state.h"

/* Red, green, blue and alpha. */
struct sc_blend_inputs {
    union sc_row source[4], second_source[4], destination[4];
    const float *constants;
};

/* Any equation. For a fixed-point format it clamps the inputs, in place, and the factors. */
void sc_blend(const VkColorBlendEquationEXT *equation, const struct sc_format *format,
              struct sc_blend_inputs *inputs, union sc_row result[4]) SC_PER_ISA(sc_blend);

/* A factor of SC_COLOR_ALPHA_BLEND, as base + (alpha with some bits kept and some flipped). */
struct sc_alpha_factor {
    float base;
    uint32_t keep, flip;
};

SC_INLINE struct sc_alpha_factor sc_alpha_factor(VkBlendFactor factor)
{
    bool subtracts = factor == VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA;

    return (struct sc_alpha_factor){
        .base = subtracts || factor == VK_BLEND_FACTOR_ONE,
        .keep = subtracts || factor == VK_BLEND_FACTOR_SRC_ALPHA ? UINT32_MAX : 0,
        .flip = (uint32_t)subtracts << 31,
    };
}

SC_INLINE sc_f32x16 sc_alpha_factor_value(struct sc_alpha_factor factor, sc_f32x16 alpha)
{
    return factor.base + (sc_f32x16)(((sc_u32x16)alpha & factor.keep) ^ factor.flip);
}

/* The four bits of a VkLogicOp are its truth table. */
SC_INLINE sc_u32x16 sc_logic_op(VkLogicOp op, sc_u32x16 source, sc_u32x16 destination)
{
    uint32_t table = op;

    return (source & destination & -(table & 1)) | (source & ~destination & -(table >> 1 & 1)) |
           (~source & destination & -(table >> 2 & 1)) |
           (~source & ~destination & -(table >> 3 & 1));
}
