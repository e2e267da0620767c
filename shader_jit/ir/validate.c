#include "shader_jit/ir/validate.h"

#include "base/log.h"

static bool conversion_is_valid(enum ir_op op, enum ir_type to, enum ir_type from)
{
    bool integers = ir_is_integer(to) && ir_is_integer(from);

    switch (op) {
    case IR_ZERO_EXTEND:
    case IR_SIGN_EXTEND:
    case IR_EXTEND_INDEX:
        return integers && to >= from;
    case IR_NARROW:
        return integers && to <= from;
    case IR_BITCAST:
        return ir_bit_width(to) == ir_bit_width(from);
    case IR_FLOAT_TO_FLOAT:
        return ir_is_float(to) && ir_is_float(from);
    case IR_SIGNED_TO_FLOAT:
    case IR_UNSIGNED_TO_FLOAT:
        return ir_is_float(to) && ir_is_integer(from);
    case IR_FLOAT_TO_SIGNED:
        return (to == IR_I32 || to == IR_I64) && ir_is_float(from);
    case IR_HALF_TO_FLOAT:
        return to == IR_F32 && from == IR_I16;
    default:
        return to == IR_I16 && from == IR_F32;
    }
}

bool ir_types_are_valid(const struct ir_request *request)
{
    struct ir_node *const *operands = request->operands;
    uint32_t flags = ir_ops[request->op].flags;

    if (flags & (IR_ON_INTEGERS | IR_ON_BITS | IR_ON_FLOATS)) {
        enum ir_type type = operands[0]->type;

        for (uint32_t i = 1; i < request->operand_count; i++) {
            if (operands[i]->type != type)
                return false;
        }
        return flags & IR_ON_FLOATS
                   ? ir_is_float(type)
                   : ir_is_integer(type) || (flags & IR_ON_BITS && type == IR_BOOL);
    }
    if (flags & IR_CONVERTS)
        return conversion_is_valid(request->op, request->type, operands[0]->type);
    if (flags & IR_ADDRESSES)
        return operands[IR_BASE]->type == IR_I64 && operands[IR_OFFSET]->type == IR_I32;
    switch (request->op) {
    case IR_SELECT:
        return operands[0]->type == IR_BOOL && operands[1]->type == operands[2]->type;
    case IR_BALLOT:
    case IR_ANY:
        return operands[0]->type == IR_BOOL;
    case IR_PERMUTE:
        return operands[1]->type == IR_I32;
    default:
        return true;
    }
}

struct validator {
    const struct ir_node **nodes; /* By position. */
    uint32_t count;
};

static bool is_inside(const struct ir_node *node, const struct ir_scope *scope)
{
    return (!scope->node || scope->node->position < node->position) && node->position < scope->end;
}

static bool is_in_program(const struct validator *validator, const struct ir_node *node)
{
    return node->position < validator->count && validator->nodes[node->position] == node;
}

static bool can_use(const struct validator *validator, const struct ir_node *user,
                    const struct ir_node *value)
{
    if (ir_is_constant(value) || value->op == IR_UNDEFINED)
        return true;
    return is_in_program(validator, value) && value->position < user->position &&
           is_inside(user, value->parent);
}

/* Of a jump, or of the loop whose phis these are. */
static bool feeds_phis(const struct ir_node *node, const struct ir_scope *scope)
{
    bool fits = node->operand_count == scope->phi_count;

    for (uint32_t i = 0; fits && i < scope->phi_count; i++)
        fits = node->operands[i]->type == scope->phis[i]->type;
    return fits;
}

static const char *fault_of_jump(const struct validator *validator, const struct ir_node *jump)
{
    const struct ir_scope *target = jump->immediate.scope;

    if (jump->next)
        return "it is not the last node of its scope";
    if (!target->node || !is_in_program(validator, target->node) || !is_inside(jump, target))
        return "it is outside its target";
    if (ir_scope_is(target, IR_IF) || (ir_scope_is(target, IR_LOOP) && jump != target->last))
        return "its target is neither a block nor the loop that it ends";
    return feeds_phis(jump, target) ? NULL : "its operands don't match its target's phis";
}

static const char *fault_of_construct(const struct ir_node *node, const struct ir_scope *body)
{
    if (body->node != node || body->parent != node->parent)
        return "its body belongs elsewhere";
    if (!body->last || (body->last->op != IR_JUMP && body->last->op != IR_LOOP))
        return "its body does not end with a jump or a loop";
    if (node->op == IR_LOOP && !feeds_phis(node, body))
        return "its operands don't match its phis";
    if (node->op == IR_IF && node->operands[0]->type != IR_BOOL)
        return "its condition is not a Boolean";
    return NULL;
}

/* Null if there is none. */
static const char *fault_of(const struct validator *validator, const struct ir_node *node)
{
    for (uint32_t i = 0; i < node->operand_count; i++) {
        if (node->operands[i] && !can_use(validator, node, node->operands[i]))
            return "an operand is not in scope";
    }
    if (!ir_types_are_valid(&(struct ir_request){node->op, node->type, node->immediate,
                                                 node->operands, node->operand_count}))
        return "an operand has the wrong type";
    if (ir_has(node, IR_MASKED) && node->operands[IR_MASK]->type != IR_BOOL)
        return "its mask is not a Boolean";
    if (node->op == IR_PHI && (node->immediate.phi_index >= node->immediate.scope->phi_count ||
                               node->immediate.scope->phis[node->immediate.phi_index] != node))
        return "its construct does not list it";
    if (node->op == IR_JUMP)
        return fault_of_jump(validator, node);
    return ir_body(node) ? fault_of_construct(node, ir_body(node)) : NULL;
}

bool ir_is_valid(struct ir_program *ir, const char *pass)
{
    struct validator validator = {.count = ir_number(ir)};

    validator.nodes = IR_NEW(ir, const struct ir_node *, validator.count);
    IR_FOR_EACH_NODE (node, ir) {
        validator.nodes[node->position] = node;

        const char *fault = fault_of(&validator, node);

        if (fault) {
            sc_log("after %s, node %u (%s) is invalid: %s", pass, node->position,
                   ir_ops[node->op].name, fault);
            return false;
        }
    }
    return true;
}
