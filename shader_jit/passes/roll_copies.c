/*
 * The reader copies an array or a structure a scalar at a time. A long copy becomes a loop again,
 * as the code generator takes seconds over thousands of accesses.
 *
 *     x0 = load(p + 0)                     for (i = 0; i < 1000; i++)
 *     ...                      becomes         copy[i] = load(p + 4 * i)
 *     copy[0] = x0
 *     ...
 *
 * Either side may be memory or a variable that promotion has left. Places that are not evenly
 * spaced come from a table. It gives up where a write might change what a later step would read.
 */
#include "shader_jit/ir/rewrite.h"
#include "shader_jit/passes/passes.h"
#include "shader_jit/passes/variable_uses.h"

/* Scalars. A shorter copy compiles quickly, and its accesses can be merged into wider ones. */
#define MIN_ROLLED_LENGTH 128

/* Writes that follow each other, each of a value that was read for it. */
struct copy {
    const struct ir_node *first, *last;
    uint32_t count;
};

struct roller {
    struct ir_rewriter rewriter;
    struct copy **copies; /* By the position of each write that belongs to one. */
};

static bool is_in_variable(const struct ir_node *access)
{
    return ir_has(access, IR_NAMES_VARIABLE);
}

static const struct ir_node *read_of(const struct ir_node *write)
{
    return write->operands[write->op == IR_SET ? 1 : IR_VALUE];
}

/* An index or an offset in bytes, apart from the operands. */
static int32_t place_of(const struct ir_node *access)
{
    return is_in_variable(access) ? (int32_t)ir_constant_index(access)
                                  : access->immediate.access.offset;
}

static bool has_fixed_place(const struct ir_node *access)
{
    if (is_in_variable(access))
        return ir_is_constant(access->operands[0]) &&
               ir_constant_index(access) < access->immediate.variable->length;
    return !(access->immediate.access.flags & IR_ACCESS_VOLATILE);
}

static bool differ_only_in_place(const struct ir_node *access, const struct ir_node *other)
{
    if (access->op != other->op || access->type != other->type)
        return false;
    if (is_in_variable(access))
        return access->immediate.variable == other->immediate.variable;
    for (uint32_t i = IR_MASK; i <= IR_LIMIT; i++) {
        if (access->operands[i] != other->operands[i])
            return false;
    }
    return true;
}

static bool copies_a_scalar(const struct ir_node *write)
{
    if (write->op != IR_SET && write->op != IR_STORE)
        return false;

    const struct ir_node *read = read_of(write);

    return (read->op == IR_GET || read->op == IR_LOAD) && read->parent == write->parent &&
           has_fixed_place(read) && has_fixed_place(write);
}

/* Whether the writes of a copy leave what it reads as it was. */
static bool keeps_its_source(const struct copy *copy)
{
    const struct ir_node *write = copy->first, *read = read_of(write);
    int64_t least[2] = {INT64_MAX, INT64_MAX}, most[2] = {INT64_MIN, INT64_MIN};

    if (is_in_variable(write) || is_in_variable(read))
        return write->op != IR_SET || read->op != IR_GET ||
               write->immediate.variable != read->immediate.variable;

    const struct ir_access *from = &read->immediate.access, *to = &write->immediate.access;

    if (from->space != to->space || (from->binding && to->binding && from->binding != to->binding))
        return true;
    for (const struct ir_node *node = write; node != copy->last->next; node = node->next) {
        for (int side = 0; node->op == IR_STORE && side < 2; side++) {
            least[side] = SC_MIN(least[side], place_of(side ? node : read_of(node)));
            most[side] = SC_MAX(most[side], place_of(side ? node : read_of(node)));
        }
    }
    return write->operands[IR_BASE] == read->operands[IR_BASE] &&
           write->operands[IR_OFFSET] == read->operands[IR_OFFSET] &&
           (most[0] < least[1] || most[1] < least[0]);
}

/*
 * The longest run of writes from `first`, between which there is nothing but their own reads. All
 * those come after the position `effect`, where something else was last written.
 */
static struct copy find_copy(const struct ir_node *first, uint32_t effect)
{
    struct copy copy = {first, first};

    for (const struct ir_node *node = first; node; node = node->next) {
        if (ir_has(node, IR_PURE) || differ_only_in_place(node, read_of(first)))
            continue;
        if (!copies_a_scalar(node) || !differ_only_in_place(node, first) ||
            !differ_only_in_place(read_of(node), read_of(first)) ||
            read_of(node)->position < effect)
            break;
        copy.last = node;
        copy.count++;
    }
    return copy;
}

/* Of the read or the write of step `index`. */
static struct ir_node *build_place(struct ir_program *ir, const struct copy *copy, bool of_read,
                                   struct ir_node *index)
{
    int32_t *places = IR_NEW(ir, int32_t, copy->count);
    uint32_t count = 0;
    bool is_even = true;

    for (const struct ir_node *node = copy->first; count < copy->count; node = node->next) {
        if (node->op == copy->first->op)
            places[count++] = place_of(of_read ? read_of(node) : node);
    }

    uint32_t step = (uint32_t)places[1] - places[0];

    for (uint32_t i = 1; i < count; i++)
        is_even &= (uint32_t)places[i] - places[i - 1] == step;
    if (is_even)
        return ir_with(ir, IR_IADD, ir_with(ir, IR_IMUL, index, step), places[0]);
    return ir_load(
        ir, IR_I32,
        (struct ir_address){.base = ir_table_address(ir, places, count * sizeof(*places)),
                            .offset = ir_with(ir, IR_IMUL, index, sizeof(*places))});
}

/* `value` is null for a read. */
static struct ir_node *build_access(struct ir_program *ir, const struct ir_node *old,
                                    struct ir_node *place, struct ir_node *value)
{
    if (is_in_variable(old))
        return ir_build(ir, old->op, old->type,
                        (union ir_immediate){.variable = old->immediate.variable},
                        (struct ir_node *[]){place, value}, old->operand_count);

    struct ir_address address = ir_map_address(ir, old);

    address.offset = ir_binary(ir, IR_IADD, address.offset, place);
    address.access.offset = 0;
    address.access.flags = 0;
    return ir_access(ir, old->op, old->type, address, value, NULL);
}

static void visit(struct ir_rewriter *rewriter, struct ir_node *old)
{
    struct ir_program *ir = rewriter->ir;
    const struct copy *copy = ((struct roller *)rewriter)->copies[old->position];

    if (!copy) {
        ir_copy(rewriter, old);
    } else if (old == copy->last) {
        struct ir_counted_loop loop = ir_begin_counted_loop(ir, ir_u32(ir, 0));
        struct ir_node *value =
            build_access(ir, read_of(old), build_place(ir, copy, true, loop.index), NULL);

        build_access(ir, old, build_place(ir, copy, false, loop.index), value);
        ir_end_counted_loop(ir, loop, 1, ir_u32(ir, copy->count));
    }
}

static bool mark_copy(struct roller *roller, struct copy found)
{
    if (found.count < MIN_ROLLED_LENGTH || !keeps_its_source(&found))
        return false;

    struct copy *copy = IR_NEW(roller->rewriter.ir, struct copy, 1);

    *copy = found;
    for (const struct ir_node *node = found.first; node != found.last->next; node = node->next) {
        if (node->op == found.first->op)
            roller->copies[node->position] = copy;
    }
    return true;
}

bool ir_roll_copies(struct ir_program *ir)
{
    uint32_t size = ir_number(ir), effect = 0, searched = 0;
    struct roller roller = {{ir, visit}, IR_NEW(ir, struct copy *, size)};
    bool has_copy = false;

    IR_FOR_EACH_NODE (node, ir) {
        if (node->position > searched && copies_a_scalar(node)) {
            struct copy copy = find_copy(node, effect);

            searched = copy.last->position;
            has_copy |= mark_copy(&roller, copy);
        }
        if (ir_has(node, IR_EFFECT | IR_KEEPS_ORDER) && node->op != IR_DECLARE)
            effect = node->position;
    }
    if (has_copy)
        ir_rewrite(&roller.rewriter);
    return has_copy;
}
