#include "shader_jit/passes/gathers.h"

#include "shader_jit/ir/lanes.h"

#define WORD_SIZE 4
/* Words. One load of 128 bits for each lane, and a transposition, beats even two gathers. */
#define QUAD 4

static struct ir_node *flatten(struct ir_program *ir, struct ir_address address)
{
    struct ir_node *offset = ir_convert(ir, IR_SIGN_EXTEND, IR_I64, address.offset);

    return ir_with(ir, IR_IADD, ir_binary(ir, IR_IADD, address.base, offset),
                   address.access.offset);
}

struct ir_node *ir_address_or_zeros(struct ir_program *ir, struct ir_address address)
{
    static const uint32_t zeros[QUAD];

    return ir_select(ir, address.mask, flatten(ir, address),
                     ir_table_address(ir, zeros, sizeof(zeros)));
}

/* x86 gathers nothing smaller than a word. The aligned word around a value is in the same page. */
static struct ir_node *gather_part_of_word(struct ir_program *ir, enum ir_type type,
                                           struct ir_address address)
{
    struct ir_node *byte =
        ir_with(ir, IR_AND, ir_convert(ir, IR_NARROW, IR_I32, address.base), WORD_SIZE - 1);
    struct ir_node *offset =
        ir_with(ir, IR_IADD, ir_binary(ir, IR_IADD, address.offset, byte), address.access.offset);

    address.base = ir_with(ir, IR_AND, address.base, -(uint64_t)WORD_SIZE);
    address.offset = ir_with(ir, IR_AND, offset, -WORD_SIZE);
    address.access.offset = 0;

    struct ir_node *shift = ir_with(ir, IR_IMUL, ir_with(ir, IR_AND, offset, WORD_SIZE - 1), 8);

    return ir_convert(ir, IR_NARROW, type,
                      ir_binary(ir, IR_LSHR, ir_load(ir, IR_I32, address), shift));
}

/* The lanes add up among themselves, and the first makes one atomic addition for all. */
static struct ir_node *add_once(struct ir_program *ir, struct ir_address address,
                                struct ir_node *value)
{
    struct ir_node *zero = ir_constant(ir, value->type, 0);
    struct ir_node *addend = ir_select(ir, address.mask, value, zero),
                   *sums = ir_scan(ir, IR_IADD, addend, SC_LANES, zero);

    address.mask = ir_binary(ir, IR_AND, ir_unary(ir, IR_ANY, address.mask), ir_lanes(ir, 1));

    struct ir_node *before =
        ir_access(ir, IR_ATOMIC, value->type, address, ir_read_lane(ir, sums, SC_LANES - 1), NULL);

    return ir_binary(ir, IR_IADD, ir_read_lane(ir, before, 0),
                     ir_binary(ir, IR_ISUB, sums, addend));
}

static struct ir_node *access_one(struct ir_program *ir, const struct ir_node *old,
                                  struct ir_shape shape)
{
    struct ir_address address = ir_map_address(ir, old);
    struct ir_node **operands = ir_map_operands(ir, old, IR_COMPARAND);
    uint32_t size = ir_byte_size(ir_accessed_type(old));

    ir_apply_limit(ir, &address, size, 0);
    if (old->op == IR_LOAD && size < WORD_SIZE)
        return gather_part_of_word(ir, old->type, address);
    if (old->op == IR_ATOMIC && address.access.atomic == IR_ATOMIC_ADD && shape.row == SC_LANES &&
        !shape.offsets)
        return add_once(ir, address, operands[IR_VALUE]);
    return ir_access(ir, old->op, old->type, address, operands[IR_VALUE], operands[IR_COMPARAND]);
}

/* Of each four lanes, takes one `half` from x and from y, in turns of `run`, as unpcklps does. */
static struct ir_node *interleave(struct ir_program *ir, struct ir_node *x, struct ir_node *y,
                                  uint32_t half, uint32_t run)
{
    union ir_immediate pattern;

    for (uint32_t lane = 0; lane < SC_LANES; lane++) {
        uint32_t place = lane % QUAD, element = half * 2 + (run == 1 ? place / 2 : place % 2);

        pattern.lanes[lane] = place / run % 2 * SC_LANES + lane - place + element;
    }
    return IR_BUILD(ir, IR_SHUFFLE, IR_F32, pattern, x, y);
}

/* Loads those members that lie in the quad of words from `start` on, if there are two or more. */
static void gather_quads(struct ir_program *ir, const struct ir_access_group *group, int32_t start)
{
    struct ir_address address = ir_map_address(ir, group->members[0]);
    struct ir_node *members[QUAD] = {0}, *rows[QUAD];

    for (uint32_t i = 0; i < group->count; i++) {
        uint32_t distance = group->members[i]->immediate.access.offset - start;

        if (distance % WORD_SIZE == 0 && distance / WORD_SIZE < QUAD) {
            members[distance / WORD_SIZE] = group->members[i];
            address.access.elements |= 1 << distance / WORD_SIZE;
        }
    }
    if (address.access.elements == 1)
        return;
    address.access.offset = start;
    if (!ir_equals(address.mask, true)) {
        address =
            (struct ir_address){.base = ir_address_or_zeros(ir, address), .access = address.access};
        address.access.offset = 0;
    }
    for (uint32_t i = 0; i < QUAD; i++) {
        address.access.first_lane = i;
        rows[i] = ir_access(ir, IR_LOAD_QUADS, IR_F32, address, NULL, NULL);
    }
    for (uint32_t i = 0; i < QUAD; i++) {
        struct ir_node *words = interleave(ir, interleave(ir, rows[0], rows[1], i / 2, 1),
                                           interleave(ir, rows[2], rows[3], i / 2, 1), i % 2, 2);

        if (members[i])
            members[i]->replacement = ir_convert(ir, IR_BITCAST, members[i]->type, words);
    }
}

/* Of those that have not been built yet. Null if there is none. */
static struct ir_node *lowest_member(const struct ir_access_group *group)
{
    struct ir_node *lowest = NULL;

    for (uint32_t i = 0; i < group->count; i++) {
        struct ir_node *member = group->members[i];

        if (!member->replacement &&
            (!lowest || member->immediate.access.offset < lowest->immediate.access.offset))
            lowest = member;
    }
    return lowest;
}

void ir_access_by_lanes(struct ir_program *ir, const struct ir_access_group *group)
{
    /* A limit may cut through a quad. */
    for (struct ir_node *old; (old = lowest_member(group));) {
        if (old->op == IR_LOAD && ir_byte_size(old->type) == WORD_SIZE && !old->operands[IR_LIMIT])
            gather_quads(ir, group, old->immediate.access.offset);
        if (!old->replacement)
            old->replacement = access_one(ir, old, group->shape);
    }
}
