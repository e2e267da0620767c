/*
 * An array that is passed by value is copied whole, though an invocation may read one element of
 * it. Where the copy is of constant memory and never changes, its reads go to that memory instead.
 *
 *     copy[0] = load(p + 0)
 *     ...                          becomes      x = load(p + 4 * min(i, 999))
 *     copy[999] = load(p + 3996)
 *     x = copy[i]
 */
#include "shader_jit/ir/rewrite.h"
#include "shader_jit/passes/passes.h"
#include "shader_jit/passes/variable_uses.h"

/* Scalars. A shorter copy costs little, and reads of it may be cheaper. */
#define MIN_FORWARDED_LENGTH 32

/* The `pass_data` of a variable that is such a copy, as far as the program has been read. */
struct copy {
    const struct ir_node *first_load;
    const struct ir_scope *scope; /* Of the writes. */
    uint32_t *offsets;            /* Of each scalar's load, in bytes. */
    uint32_t count;
    bool is_packed; /* The scalars are neighbours in memory. */
};

static bool differ_only_in_immediate(const struct ir_node *load, const struct ir_node *other)
{
    for (uint32_t i = IR_MASK; i <= IR_LIMIT; i++) {
        if (load->operands[i] != other->operands[i])
            return false;
    }
    return ir_bit_width(load->type) == ir_bit_width(other->type);
}

/* False if the write is not the next one of a copy. */
static bool note_write(struct copy *copy, const struct ir_node *set)
{
    const struct ir_node *load = set->operands[1];

    if (!ir_is_constant(set->operands[0]) || ir_constant_index(set) != copy->count ||
        copy->count == set->immediate.variable->length || load->op != IR_LOAD ||
        load->immediate.access.space != IR_SPACE_CONSTANT)
        return false;
    if (copy->count == 0) {
        copy->first_load = load;
        copy->scope = set->parent;
    }
    copy->offsets[copy->count] = load->immediate.access.offset;
    copy->is_packed &=
        copy->offsets[copy->count] == copy->offsets[0] + copy->count * ir_byte_size(load->type);
    copy->count++;
    return set->parent == copy->scope && differ_only_in_immediate(load, copy->first_load);
}

static bool reads_whole_copy(const struct copy *copy, const struct ir_node *get)
{
    return copy->count == get->immediate.variable->length && get->position < copy->scope->end &&
           ir_bit_width(get->type) == ir_bit_width(copy->first_load->type);
}

static struct ir_node *read_original(struct ir_program *ir, const struct copy *copy,
                                     const struct ir_node *get)
{
    struct ir_address address = ir_map_address(ir, copy->first_load);
    struct ir_node *index = ir_with(ir, IR_UMIN, ir_map_index(ir, get), copy->count - 1);
    struct ir_node *offset;

    if (copy->is_packed) {
        offset = ir_with(ir, IR_IMUL, index, ir_byte_size(get->type));
    } else {
        struct ir_node *table = ir_table_address(ir, copy->offsets, copy->count * sizeof(uint32_t));

        offset =
            ir_load(ir, IR_I32,
                    (struct ir_address){.base = table,
                                        .offset = ir_with(ir, IR_IMUL, index, sizeof(uint32_t))});
        address.access.offset = 0;
    }
    address.offset = ir_binary(ir, IR_IADD, address.offset, offset);
    address.access.flags = 0;
    return ir_load(ir, get->type, address);
}

static void visit(struct ir_rewriter *rewriter, struct ir_node *old)
{
    const struct copy *copy =
        ir_has(old, IR_NAMES_VARIABLE) ? old->immediate.variable->uses->pass_data : NULL;

    if (!copy)
        ir_copy(rewriter, old);
    else if (old->op == IR_GET)
        old->replacement = read_original(rewriter->ir, copy, old);
}

bool ir_forward_copies(struct ir_program *ir)
{
    uint32_t copies = 0;

    for (struct ir_variable_uses *uses = ir_find_variable_uses(ir); uses; uses = uses->next) {
        uint32_t length = uses->variable->length;

        /* A variable with fewer uses than scalars is not written whole. */
        if (length < MIN_FORWARDED_LENGTH || length > uses->last - uses->first)
            continue;

        struct copy *copy = uses->pass_data = IR_NEW(ir, struct copy, 1);

        *copy = (struct copy){.offsets = IR_NEW(ir, uint32_t, length), .is_packed = true};
        copies++;
    }
    IR_FOR_EACH_NODE (node, ir) {
        struct copy *copy =
            ir_has(node, IR_NAMES_VARIABLE) ? node->immediate.variable->uses->pass_data : NULL;

        if (copy && ((node->op == IR_SET && !note_write(copy, node)) ||
                     (node->op == IR_GET && !reads_whole_copy(copy, node)))) {
            node->immediate.variable->uses->pass_data = NULL;
            copies--;
        }
    }
    if (copies)
        ir_rewrite(&(struct ir_rewriter){ir, visit});
    return copies != 0;
}
