/*
 * Decides whether a fragment shader takes its flat inputs as scalars, the same for a whole call.
 *
 *     t = (x - stop0) / (stop1 - stop0)       length = stop1 - stop0      once, for the call
 *     if (kind == RADIAL)         becomes     t = (x - stop0) / length
 *                                             if (kind == RADIAL)         a real branch
 *
 * The rasterizer then ends a call wherever those inputs change, which leaves lanes idle if they do
 * with every small triangle. So it is for shaders that take many of them, as toolkits do for each
 * widget, or that use one to find an instance or a material. A primitive's ID always changes.
 */
#include "shader_jit/passes/passes.h"

/* A flat normal and colour are fewer, and belong to meshes of small triangles. */
#define MIN_SHARED_COMPONENTS 8
/* Operations between an index and the address that is made from it. */
#define INDEX_SEARCH_DEPTH 4

static bool is_input(const struct ir_node *node)
{
    return node->op == IR_READ_SLOT && node->immediate.io.interface == IR_INPUTS;
}

static bool is_flat_input(const struct ir_node *node)
{
    return is_input(node) && node->immediate.io.slot < SC_SLOT_POSITION &&
           node->immediate.io.interpolation & SC_INTERPOLATE_FLAT;
}

static bool comes_from_flat_input(const struct ir_node *node, uint32_t depth)
{
    for (uint32_t i = 0; depth && ir_has(node, IR_LANEWISE) && i < node->operand_count; i++) {
        if (comes_from_flat_input(node->operands[i], depth - 1))
            return true;
    }
    return is_flat_input(node);
}

static bool is_worth_sharing(const struct ir_program *ir)
{
    bool is_read[SC_SLOT_POSITION] = {0}, has_index = false;
    uint32_t count = 0;

    IR_FOR_EACH_NODE (node, ir) {
        if (is_input(node) && node->immediate.io.slot == SC_SLOT_PRIMITIVE_ID)
            return false;
        if (is_flat_input(node)) {
            count += !is_read[node->immediate.io.slot];
            is_read[node->immediate.io.slot] = true;
        } else if (node->op == IR_LOAD && !has_index) {
            has_index = comes_from_flat_input(node->operands[IR_BASE], INDEX_SEARCH_DEPTH) ||
                        comes_from_flat_input(node->operands[IR_OFFSET], INDEX_SEARCH_DEPTH);
        }
    }
    return has_index || count >= MIN_SHARED_COMPONENTS;
}

void ir_share_flat_inputs(struct ir_program *ir)
{
    if (ir->info.stage != SC_STAGE_FRAGMENT || !is_worth_sharing(ir))
        return;
    IR_FOR_EACH_NODE (node, ir) {
        if (is_flat_input(node))
            node->immediate.io.interpolation |= SC_INTERPOLATE_SHARED;
    }
}
