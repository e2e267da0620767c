/* The IR as text, for SCORIA_DUMP. */
#include <ctype.h>
#include <inttypes.h>

#include "shader_jit/ir/fold.h"

static const char *const type_names[] = {"void", "bool", "i8", "i16", "i32", "i64", "f32", "f64"};
static const char *const space_names[] = {"constant", "buffer", "shared", "private"};

static void print_operand(FILE *file, const struct ir_node *operand)
{
    if (!operand)
        fputs(" -", file);
    else if (operand->op == IR_UNDEFINED)
        fputs(" undefined", file);
    else if (!ir_is_constant(operand))
        fprintf(file, " %%%u", operand->position);
    else if (operand->type == IR_BOOL)
        fputs(operand->immediate.bits ? " true" : " false", file);
    else if (ir_is_float(operand->type))
        fprintf(file, " %#.9g", ir_float_value(operand->type, operand->immediate.bits));
    else
        fprintf(file, " %" PRId64, ir_signed_value(operand->type, operand->immediate.bits));
}

static void print_lanes(FILE *file, const uint8_t *lanes)
{
    for (uint32_t lane = 0; lane < SC_LANES; lane++) {
        if (lanes[lane] == IR_ANY_LANE)
            fputs(" *", file);
        else
            fprintf(file, " %u", lanes[lane]);
    }
}

static void print_immediate(FILE *file, const struct ir_node *node)
{
    const union ir_immediate *immediate = &node->immediate;

    if (ir_has(node, IR_NAMES_VARIABLE) || node->op == IR_RESTORE || node->op == IR_SAVE)
        fprintf(file, " $%05x[%" PRIu64 "]", (uint32_t)((uintptr_t)immediate->variable & 0xfffff),
                immediate->index);
    if (ir_has(node, IR_ADDRESSES))
        fprintf(file, " %s%+d", space_names[immediate->access.space], immediate->access.offset);
    if (ir_has(node, IR_ADDRESSES) && immediate->access.elements)
        fprintf(file, " elements %04x", immediate->access.elements);
    if (ir_has(node, IR_NAMES_SLOT))
        fprintf(file, " slot %u", immediate->io.slot);
    switch (node->op) {
    case IR_JUMP:
    case IR_PHI:
        fprintf(file, " @%u", immediate->scope->node->position);
        break;
    case IR_DESCRIPTOR:
        fprintf(file, " set %u binding %u part %u", immediate->descriptor.set,
                immediate->descriptor.binding->binding, immediate->descriptor.part);
        break;
    case IR_SHUFFLE:
        print_lanes(file, immediate->lanes);
        break;
    case IR_TEXEL:
        fprintf(file, " component %" PRIu64, immediate->bits);
        break;
    default:
        break;
    }
}

static void print_shape(FILE *file, const struct ir_node *node)
{
    if (node->type == IR_VOID || node->shape.row <= 1)
        return;
    if (ir_is_uniform(node)) {
        fputs("  ; uniform", file);
        return;
    }
    fprintf(file, "  ; rows of %u", node->shape.row);
    for (uint32_t lane = 0; node->shape.offsets && lane < SC_LANES; lane++)
        fprintf(file, " %+d", node->shape.offsets[lane]);
}

void ir_print(struct ir_program *ir, FILE *file)
{
    ir_number(ir);
    IR_FOR_EACH_NODE (node, ir) {
        fprintf(file, "%*s", (int)node->parent->depth * 2, "");
        if (node->type != IR_VOID || node->op == IR_READ_IMAGE)
            fprintf(file, "%%%u = %s ", node->position, type_names[node->type]);
        else if (node->op == IR_BLOCK || node->op == IR_LOOP)
            fprintf(file, "@%u: ", node->position);
        for (const char *letter = ir_ops[node->op].name; *letter; letter++)
            fputc(tolower(*letter), file);
        print_immediate(file, node);
        for (uint32_t i = 0; i < node->operand_count; i++)
            print_operand(file, node->operands[i]);
        print_shape(file, node);
        fputc('\n', file);
    }
}
