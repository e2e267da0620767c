#include "shader_jit/passes/variable_uses.h"

static void note_access(struct ir_variable_uses *uses, const struct ir_node *node)
{
    enum ir_type type = node->op == IR_GET ? node->type : node->operands[1]->type;
    bool indexed = !ir_is_constant(node->operands[0]);

    uses->indexed |= indexed;
    uses->read |= node->op == IR_GET;
    if (node->op == IR_SET && (indexed || !ir_is_constant(node->operands[1])))
        uses->holds_constants = false;
    uses->mixed_types |= uses->widest != IR_VOID && uses->widest != type;
    if (ir_bit_width(type) > ir_bit_width(uses->widest))
        uses->widest = type;
}

struct ir_variable_uses *ir_find_variable_uses(struct ir_program *ir)
{
    struct ir_variable_uses *list = NULL;

    ir_number(ir);
    IR_FOR_EACH_NODE (node, ir) {
        if (ir_has(node, IR_NAMES_VARIABLE))
            node->immediate.variable->uses = NULL;
    }
    IR_FOR_EACH_NODE (node, ir) {
        if (!ir_has(node, IR_NAMES_VARIABLE))
            continue;

        struct ir_variable *variable = node->immediate.variable;

        if (!variable->uses) {
            variable->uses = IR_NEW(ir, struct ir_variable_uses, 1);
            *variable->uses =
                (struct ir_variable_uses){list, variable, node->position, .holds_constants = true};
            list = variable->uses;
        }
        variable->uses->last = node->position;
        if (node->op != IR_DECLARE)
            note_access(variable->uses, node);
    }
    return list;
}
