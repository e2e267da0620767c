/* The analysis of how values vary across lanes, and of where lanes part and meet. */
#pragma once

#include "shader_jit/ir/ir.h"

enum ir_shape_mode {
    /* Among all invocations of a workgroup. A value is uniform, or it is not. */
    IR_ACROSS_WORKGROUP,
    IR_ACROSS_SUBGROUP,
    /* Across a subgroup, when masks have left only uniform control flow. */
    IR_WITH_MASKS,
    /* The same, but what is likely and not what is sure: few lanes are clamped or wrap round. */
    IR_GUESSING,
};

/* Numbers the program, and sets each value's shape and each scope's and jump's divergence. */
void ir_analyse_shapes(struct ir_program *ir, enum ir_shape_mode mode);

/* Whether some lanes may be waiting at the end of a scope while `position` in `scope` runs. */
bool ir_lanes_may_wait(const struct ir_scope *scope, uint32_t position);

struct ir_shape ir_shape_of_sum(struct ir_program *ir, struct ir_shape x, struct ir_shape y);

/* The longest rows within which the value is the same in each lane. */
uint32_t ir_uniform_run(struct ir_shape shape);

static inline int32_t ir_lane_offset(struct ir_shape shape, uint32_t lane)
{
    return shape.offsets ? shape.offsets[lane] : 0;
}
