/* Operations across the lanes of a vector, built from shuffles. All lanes take part. */
#pragma once

#include "shader_jit/ir/build.h"

/* Each lane gets the value of lane ((its index & keep) ^ flip). */
struct ir_node *ir_swizzle(struct ir_program *ir, struct ir_node *x, uint32_t keep, uint32_t flip);

/* Each lane gets the value of the one `distance` below it in its run of `width`, or else `fill`. */
struct ir_node *ir_shift_lanes_up(struct ir_program *ir, struct ir_node *x, uint32_t distance,
                                  uint32_t width, struct ir_node *fill);

/* Each lane gets `op` of its own value and those of all lanes below it in its run of `width`. */
struct ir_node *ir_scan(struct ir_program *ir, enum ir_op op, struct ir_node *x, uint32_t width,
                        struct ir_node *identity);

/* The value of one lane, as a uniform value. */
struct ir_node *ir_read_lane(struct ir_program *ir, struct ir_node *x, uint32_t lane);

/* True in the lanes whose bits are set. */
struct ir_node *ir_lanes(struct ir_program *ir, sc_lane_mask lanes);
