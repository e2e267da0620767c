#include "shader_jit/ir/lanes.h"

struct ir_node *ir_swizzle(struct ir_program *ir, struct ir_node *x, uint32_t keep, uint32_t flip)
{
    union ir_immediate pattern;

    for (uint32_t lane = 0; lane < SC_LANES; lane++)
        pattern.lanes[lane] = ((lane & keep) ^ flip) % SC_LANES;
    return IR_BUILD(ir, IR_SHUFFLE, x->type, pattern, x, x);
}

struct ir_node *ir_shift_lanes_up(struct ir_program *ir, struct ir_node *x, uint32_t distance,
                                  uint32_t width, struct ir_node *fill)
{
    union ir_immediate pattern;

    for (uint32_t lane = 0; lane < SC_LANES; lane++)
        pattern.lanes[lane] =
            lane % width < distance ? 2 * SC_LANES - distance + lane % width : lane - distance;
    return IR_BUILD(ir, IR_SHUFFLE, x->type, pattern, x, fill);
}

struct ir_node *ir_scan(struct ir_program *ir, enum ir_op op, struct ir_node *x, uint32_t width,
                        struct ir_node *identity)
{
    for (uint32_t distance = 1; distance < width; distance *= 2)
        x = ir_binary(ir, op, x, ir_shift_lanes_up(ir, x, distance, width, identity));
    return x;
}

struct ir_node *ir_read_lane(struct ir_program *ir, struct ir_node *x, uint32_t lane)
{
    return IR_BUILD(ir, IR_PERMUTE, x->type, IR_NO_IMMEDIATE, x, ir_u32(ir, lane));
}

struct ir_node *ir_lanes(struct ir_program *ir, sc_lane_mask lanes)
{
    return ir_convert(ir, IR_LANES_OF, IR_BOOL, ir_u32(ir, lanes));
}
