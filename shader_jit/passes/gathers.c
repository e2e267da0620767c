#include "shader_jit/passes/gathers.h"

#include "shader_jit/ir/atomics.h"
#include "shader_jit/ir/lanes.h"

#define WORD_SIZE 4
/* Words. One load of 128 bits for each lane, and a transposition, beats even two gathers. */
#define QUARTET 4

static struct ir_node *flatten(struct ir_program *ir, struct ir_address address)
{
    struct ir_node *offset = ir_convert(ir, IR_SIGN_EXTEND, IR_I64, address.offset);

    return ir_with(ir, IR_IADD, ir_binary(ir, IR_IADD, address.base, offset),
                   address.access.offset);
}

struct ir_node *ir_address_or_zeros(struct ir_program *ir, struct ir_address address)
{
    static const uint32_t zeros[QUARTET];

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

/*
 * A filter that scales a picture reads its tile of shared memory at offsets that rise slowly from
 * lane to lane. If they all lie in the row that starts at the first active lane's, that row and a
 * permute take the place of a gather. Scratch has the slack for it.
 */
static struct ir_node *gather_shared_word(struct ir_program *ir, enum ir_type type,
                                          struct ir_address address)
{
    struct ir_node *active = ir_convert(ir, IR_BALLOT, IR_I32, address.mask);
    struct ir_address row = {
        .base = address.base,
        .offset =
            ir_binary(ir, IR_PERMUTE, address.offset, ir_unary(ir, IR_TRAILING_ZEROS, active)),
        .access = address.access,
    };
    struct ir_node *distance = ir_binary(ir, IR_ISUB, address.offset, row.offset);
    struct ir_node *outside =
        ir_with(ir, IR_INE, ir_with(ir, IR_AND, distance, ~((SC_LANES - 1) * WORD_SIZE)), 0);
    struct ir_node *is_far =
        ir_binary(ir, IR_OR, ir_with(ir, IR_IEQ, active, 0),
                  ir_unary(ir, IR_ANY, ir_binary(ir, IR_AND, address.mask, outside)));
    struct ir_scope *end = ir_begin_block(ir);

    if (ir_begin_if(ir, is_far)) {
        ir_jump(ir, end, (struct ir_node *[]){ir_load(ir, type, address)}, 1);
        ir_end_if(ir);
    }
    if (!ir->unreachable) {
        row.access.elements = SC_ALL_LANES;

        struct ir_node *words = IR_BUILD(ir, IR_PERMUTE, IR_I32, (union ir_immediate){0},
                                         ir_access(ir, IR_LOAD_ROW, IR_I32, row, NULL, NULL),
                                         ir_with(ir, IR_LSHR, distance, 2));
        struct ir_node *value = ir_select(ir, address.mask, words, ir_u32(ir, 0));

        ir_jump(ir, end, (struct ir_node *[]){ir_convert(ir, IR_BITCAST, type, value)}, 1);
    }
    return ir_end_block(ir)[0];
}

/* The lanes combine their values, and the first makes one atomic update for all. */
static struct ir_node *update_once(struct ir_program *ir, struct ir_address address,
                                   struct ir_node *value)
{
    enum ir_op op = ir_atomic_operation(address.access.atomic);
    struct ir_node *identity = ir_atomic_identity(ir, address.access.atomic, value->type);
    struct ir_node *totals =
        ir_scan(ir, op, ir_select(ir, address.mask, value, identity), SC_LANES, identity);

    address.mask = ir_binary(ir, IR_AND, ir_unary(ir, IR_ANY, address.mask), ir_lanes(ir, 1));

    struct ir_node *before = ir_access(ir, IR_ATOMIC, value->type, address,
                                       ir_read_lane(ir, totals, SC_LANES - 1), NULL);

    return ir_binary(ir, op, ir_read_lane(ir, before, 0),
                     ir_shift_lanes_up(ir, totals, 1, SC_LANES, identity));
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
    if (old->op == IR_LOAD && size == WORD_SIZE && shape.row == 1 &&
        address.access.space == IR_SPACE_SHARED && sc_has_workgroups(ir->info.stage) &&
        ir_is_uniform(old->operands[IR_BASE]))
        return gather_shared_word(ir, old->type, address);
    if (old->op == IR_ATOMIC && ir_atomic_operation(address.access.atomic) &&
        shape.row == SC_LANES && !shape.offsets)
        return update_once(ir, address, operands[IR_VALUE]);
    return ir_access(ir, old->op, old->type, address, operands[IR_VALUE], operands[IR_COMPARAND]);
}

/* Of each four lanes, takes one `half` from x and from y, in turns of `run`, as unpcklps does. */
static struct ir_node *interleave(struct ir_program *ir, struct ir_node *x, struct ir_node *y,
                                  uint32_t half, uint32_t run)
{
    union ir_immediate pattern;

    for (uint32_t lane = 0; lane < SC_LANES; lane++) {
        uint32_t place = lane % QUARTET, element = half * 2 + (run == 1 ? place / 2 : place % 2);

        pattern.lanes[lane] = place / run % 2 * SC_LANES + lane - place + element;
    }
    return IR_BUILD(ir, IR_SHUFFLE, IR_F32, pattern, x, y);
}

/* Word `index` of each lane from four rows of quartets, or the reverse. */
static struct ir_node *transposed(struct ir_program *ir, struct ir_node *const rows[QUARTET],
                                  uint32_t index)
{
    return interleave(ir, interleave(ir, rows[0], rows[1], index / 2, 1),
                      interleave(ir, rows[2], rows[3], index / 2, 1), index % 2, 2);
}

/* The members that lie in four neighbouring words. */
struct quartet {
    struct ir_node *members[QUARTET];
    struct ir_address address;
    bool repeats; /* Some word has two members. */
};

static struct quartet find_quartet(struct ir_program *ir, const struct ir_access_group *group,
                                   int32_t start)
{
    struct quartet quartet = {.address = ir_map_address(ir, group->members[0])};

    quartet.address.access.offset = start;
    for (uint32_t i = 0; i < group->count; i++) {
        uint32_t distance = group->members[i]->immediate.access.offset - start;

        if (distance % WORD_SIZE == 0 && distance / WORD_SIZE < QUARTET) {
            quartet.repeats |= quartet.members[distance / WORD_SIZE] != NULL;
            quartet.members[distance / WORD_SIZE] = group->members[i];
            quartet.address.access.elements |= 1 << distance / WORD_SIZE;
        }
    }
    return quartet;
}

static void gather_quartets(struct ir_program *ir, const struct quartet *quartet)
{
    struct ir_address address = quartet->address;
    struct ir_node *rows[QUARTET];

    if (!ir_equals(address.mask, true)) {
        address =
            (struct ir_address){.base = ir_address_or_zeros(ir, address), .access = address.access};
        address.access.offset = 0;
    }
    for (uint32_t i = 0; i < QUARTET; i++) {
        address.access.first_lane = i;
        rows[i] = ir_access(ir, IR_LOAD_QUARTETS, IR_F32, address, NULL, NULL);
    }
    for (uint32_t i = 0; i < QUARTET; i++) {
        struct ir_node *member = quartet->members[i];

        if (member)
            member->replacement = ir_convert(ir, IR_BITCAST, member->type, transposed(ir, rows, i));
    }
}

static void scatter_quartets(struct ir_program *ir, const struct quartet *quartet)
{
    struct ir_address address = quartet->address;
    struct ir_node *words[QUARTET], *rows[QUARTET];

    for (uint32_t i = 0; i < QUARTET; i++)
        words[i] =
            ir_convert(ir, IR_BITCAST, IR_F32, ir_map(ir, quartet->members[i]->operands[IR_VALUE]));
    for (uint32_t i = 0; i < QUARTET; i++)
        rows[i] = transposed(ir, words, i);
    for (uint32_t i = 0; i < QUARTET; i++) {
        address.access.first_lane = i;
        quartet->members[i]->replacement =
            ir_access(ir, IR_STORE_QUARTETS, IR_VOID, address, rows[i], NULL);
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
    for (struct ir_node *old; (old = lowest_member(group));) {
        struct quartet quartet = {0};

        /* A limit may cut through a quartet. */
        if (ir_byte_size(ir_accessed_type(old)) == WORD_SIZE && !old->operands[IR_LIMIT])
            quartet = find_quartet(ir, group, old->immediate.access.offset);
        if (old->op == IR_LOAD && quartet.address.access.elements > 1)
            gather_quartets(ir, &quartet);
        else if (old->op == IR_STORE && quartet.address.access.elements == (1 << QUARTET) - 1 &&
                 !quartet.repeats)
            scatter_quartets(ir, &quartet);
        if (!old->replacement)
            old->replacement = access_one(ir, old, group->shape);
    }
}
