/*
 * Chooses how each access is made, by the shape of its address, and turns limits into masks:
 *
 *   - the same in all lanes, or in each row of them: scalar loads;
 *   - with constant offsets: swaths, shared by the components of a vector or a structure;
 *   - one that probably has such a shape: both that and the next, with a test between them;
 *   - anything else: a gather, a scatter, or a short load for each lane.
 *
 * Two other things wait for shapes to be known, and are done here: values that are saved across
 * barriers get their places in scratch, and divisions by a uniform value become multiplications.
 */
#include "shader_jit/ir/elementary.h"
#include "shader_jit/ir/lanes.h"
#include "shader_jit/passes/gathers.h"
#include "shader_jit/passes/passes.h"
#include "shader_jit/passes/shapes.h"

/* Nodes to look through for the other components of an access. */
#define GROUP_SEARCH_LENGTH 256
/* Lanes. Shorter runs take too many scalar loads. */
#define MIN_SCALAR_RUN 4

/* Bytes. A matrix. */
#define MAX_GATHERED_SPAN 64

/* Bytes. */
#define MAX_PADDED_SIZE 4096
/* Each is compiled twice. */
#define MAX_GUESSED_ACCESSES 32

/* The start of a read-only buffer, as far as checked loads with constant offsets reach into it. */
struct padding {
    uint32_t size, scratch_offset;
};

struct lowering {
    struct ir_rewriter rewriter;
    struct ir_access_group stores; /* They wait for the last of their group. */
    struct ir_shape *guesses;      /* By position. */
    uint32_t guess_count;
    struct padding *paddings; /* By the position of the base. */
};

static struct ir_shape shape_of_address(struct ir_program *ir, const struct ir_node *old)
{
    const struct ir_node *base = old->operands[IR_BASE], *limit = old->operands[IR_LIMIT];

    if (limit && !(ir_is_uniform(limit) && ir_is_uniform(base)))
        return (struct ir_shape){NULL, 1};
    return ir_shape_of_sum(ir, base->shape, old->operands[IR_OFFSET]->shape);
}

/* Whether `other` is a different component of the element that a lane accesses in `group`. */
static bool belongs(const struct ir_access_group *group, const struct ir_node *other)
{
    const struct ir_node *first = group->members[0];
    bool is_gather = !group->shape.offsets && (first->op == IR_LOAD || group->shape.row == 1);
    int64_t stride = is_gather ? MAX_GATHERED_SPAN : ir_lane_offset(group->shape, 1);

    if (other->op != first->op || group->count == IR_MAX_GROUP ||
        other->immediate.access.space != first->immediate.access.space ||
        other->immediate.access.flags != first->immediate.access.flags ||
        ir_byte_size(ir_accessed_type(other)) != ir_byte_size(ir_accessed_type(first)))
        return false;
    for (uint32_t i = 0; i <= IR_LIMIT; i++) {
        if (other->operands[i] != first->operands[i])
            return false;
    }
    for (uint32_t i = 0; i < group->count; i++) {
        int64_t distance =
            (int64_t)other->immediate.access.offset - group->members[i]->immediate.access.offset;

        if (distance * distance >= stride * stride)
            return false;
    }
    return true;
}

/* Whether `access` must keep its order with `other`. */
static bool is_ordered(const struct ir_node *access, const struct ir_node *other)
{
    if (ir_has(other, IR_ADDRESSES)) {
        return other->immediate.access.space == access->immediate.access.space &&
               (ir_has(access, IR_EFFECT) || ir_has(other, IR_EFFECT));
    }
    return ir_has(other, IR_KEEPS_ORDER);
}

/* Reads zeros in the place of memory if no lane of `lanes` is active, or the limit is passed. */
static struct ir_node *load_scalar(struct ir_program *ir, enum ir_type type,
                                   struct ir_address address, sc_lane_mask lanes)
{
    struct ir_node *active = ir_convert(ir, IR_BALLOT, IR_I32, address.mask);

    address.mask = ir_with(ir, IR_INE, ir_with(ir, IR_AND, active, lanes), 0);
    ir_apply_limit(ir, &address, ir_byte_size(type), 0);
    if (!ir_equals(address.mask, true)) {
        address =
            (struct ir_address){.base = ir_address_or_zeros(ir, address), .access = address.access};
        address.access.offset = 0;
    }
    return ir_load(ir, type, address);
}

static struct ir_node *load_runs(struct ir_program *ir, const struct ir_node *old, uint32_t run)
{
    struct ir_node *result = ir_leaf(ir, IR_UNDEFINED, old->type);

    for (uint32_t lane = 0; lane < SC_LANES; lane += run) {
        sc_lane_mask lanes = ((1u << run) - 1) << lane;

        result =
            ir_select(ir, ir_lanes(ir, lanes),
                      load_scalar(ir, old->type, ir_lane_address(ir, old, lane), lanes), result);
    }
    return result;
}

static bool can_be_padded(const struct ir_node *old)
{
    const struct ir_access *access = &old->immediate.access;

    return old->op == IR_LOAD && ir_is_uniform(old) && access->space == IR_SPACE_CONSTANT &&
           old->operands[IR_LIMIT] && old->operands[IR_BASE]->position &&
           ir_equals(old->operands[IR_OFFSET], 0) && ir_byte_size(old->type) == sizeof(uint32_t) &&
           (uint32_t)access->offset < MAX_PADDED_SIZE;
}

/* One check serves all the members of a uniform block, which is hardly ever too short. */
static struct ir_node *load_padded(struct lowering *lowering, const struct ir_node *old)
{
    struct ir_program *ir = lowering->rewriter.ir;
    struct padding *padding = &lowering->paddings[old->operands[IR_BASE]->position];
    struct ir_address buffer = ir_map_address(ir, old);

    if (!padding->scratch_offset)
        padding->scratch_offset = ir_reserve_scratch(ir, padding->size);

    /* The descriptor can be checked early. What it names may be gone, if it is never used. */
    struct ir_address member = {.access = buffer.access};
    struct ir_node *copy = ir_with(ir, IR_IADD, ir_scratch_address(ir), padding->scratch_offset);

    buffer.access = (struct ir_access){.offset = padding->size, .flags = IR_ACCESS_SAFE};
    member.base = ir_access(ir, IR_LOAD_PADDED, IR_I64, buffer, copy, NULL);
    return ir_load(ir, old->type, member);
}

static bool has_even_steps(struct ir_shape shape)
{
    for (uint32_t lane = 0; lane < SC_LANES; lane++) {
        if (ir_lane_offset(shape, lane) != (int64_t)(lane % shape.row) * ir_lane_offset(shape, 1))
            return false;
    }
    return shape.row > 1;
}

static bool is_scalar_in_runs(const struct ir_access_group *group)
{
    return group->members[0]->op == IR_LOAD && ir_uniform_run(group->shape) >= MIN_SCALAR_RUN;
}

static struct ir_access_group begin_group(struct lowering *lowering, struct ir_node *old)
{
    struct ir_access_group group = {{old}, 1, shape_of_address(lowering->rewriter.ir, old)};
    struct ir_access_group guessed = {
        {old}, 1, lowering->guesses[old->operands[IR_OFFSET]->position], true};
    const struct ir_node *limit = old->operands[IR_LIMIT];

    /* Neighbouring pixels mostly read the same instance, material or light. */
    if (guessed.shape.row == 1 && old->op == IR_LOAD &&
        old->immediate.access.space < IR_SPACE_SHARED &&
        lowering->rewriter.ir->info.stage == SC_STAGE_FRAGMENT)
        guessed.shape = (struct ir_shape){NULL, SC_LANES};
    if (old->operands[IR_OFFSET]->shape.row > 1 || !ir_is_uniform(old->operands[IR_BASE]) ||
        (limit && !ir_is_uniform(limit)) || lowering->guess_count == MAX_GUESSED_ACCESSES ||
        !has_even_steps(guessed.shape) ||
        !(is_scalar_in_runs(&guessed) || ir_suits_swaths(&guessed)))
        return group;
    lowering->guess_count++;
    return guessed;
}

static void lower_by_shape(struct ir_program *ir, const struct ir_access_group *group)
{
    if (is_scalar_in_runs(group)) {
        for (uint32_t i = 0; i < group->count; i++)
            group->members[i]->replacement =
                load_runs(ir, group->members[i], ir_uniform_run(group->shape));
    } else if (!ir_access_by_swaths(ir, group)) {
        ir_access_by_lanes(ir, group);
    }
}

/* Whether the offset of some active lane is not as the group's shape has it. */
static struct ir_node *is_guess_wrong(struct ir_program *ir, const struct ir_access_group *group)
{
    struct ir_address address = ir_map_address(ir, group->members[0]);
    struct ir_node *place =
        ir_with(ir, IR_AND, ir_leaf(ir, IR_LANE_INDEX, IR_I32), group->shape.row - 1);
    struct ir_node *expected =
        ir_binary(ir, IR_IADD, ir_swizzle(ir, address.offset, -group->shape.row, 0),
                  ir_with(ir, IR_IMUL, place, ir_lane_offset(group->shape, 1)));

    return ir_unary(
        ir, IR_ANY,
        ir_binary(ir, IR_AND, address.mask, ir_binary(ir, IR_INE, address.offset, expected)));
}

static void lower_and_jump(struct ir_program *ir, const struct ir_access_group *group,
                           struct ir_scope *end)
{
    struct ir_node *values[IR_MAX_GROUP];

    lower_by_shape(ir, group);
    for (uint32_t i = 0; i < group->count; i++) {
        values[i] = group->members[i]->replacement;
        group->members[i]->replacement = NULL;
    }
    ir_jump(ir, end, values, group->members[0]->op == IR_LOAD ? group->count : 0);
}

static void lower_group(struct ir_program *ir, const struct ir_access_group *group)
{
    if (!group->is_guess) {
        lower_by_shape(ir, group);
        return;
    }

    struct ir_node *is_wrong = is_guess_wrong(ir, group);
    struct ir_scope *end = ir_begin_block(ir);
    struct ir_access_group unshaped = *group;

    unshaped.shape = (struct ir_shape){NULL, 1};
    if (ir_begin_if(ir, is_wrong)) {
        lower_and_jump(ir, &unshaped, end);
        ir_end_if(ir);
    }
    if (!ir->unreachable)
        lower_and_jump(ir, group, end);

    struct ir_node **values = ir_end_block(ir);

    for (uint32_t i = 0; i < group->count && group->members[0]->op == IR_LOAD; i++)
        group->members[i]->replacement = values[i];
}

static void lower_load(struct lowering *lowering, struct ir_node *old)
{
    struct ir_access_group group = begin_group(lowering, old);
    bool stands_alone = is_scalar_in_runs(&group) && !group.is_guess;
    struct ir_node *other = stands_alone ? NULL : old->next;

    for (uint32_t i = 0; other && i < GROUP_SEARCH_LENGTH && !is_ordered(old, other); i++) {
        if (!other->replacement && belongs(&group, other))
            group.members[group.count++] = other;
        other = other->next;
    }
    lower_group(lowering->rewriter.ir, &group);
}

static void lower_store(struct lowering *lowering, struct ir_node *old)
{
    struct ir_access_group *group = &lowering->stores;
    const struct ir_node *other = old->next;

    if (group->count == 0)
        *group = begin_group(lowering, old);
    else
        group->members[group->count++] = old;
    while (other && !is_ordered(old, other) &&
           other->position - old->position < GROUP_SEARCH_LENGTH)
        other = other->next;
    if (!other || !belongs(group, other)) {
        lower_group(lowering->rewriter.ir, group);
        group->count = 0;
    }
}

static void lower_saved_value(struct ir_program *ir, struct ir_node *old)
{
    struct ir_variable *slot = old->immediate.variable;
    bool saves = old->op == IR_SAVE, scalar = slot->shape.row == SC_LANES && !slot->shape.offsets;
    enum ir_type type = saves ? old->operands[2]->type : old->type;
    enum ir_type stored_type = type == IR_BOOL ? IR_I32 : type;
    uint32_t size = ir_byte_size(stored_type) * (scalar ? 1 : SC_LANES);

    if (!slot->scratch_offset)
        slot->scratch_offset = ir_reserve_scratch(ir, (uint64_t)size * ir->vector_count);

    struct ir_address address = {
        .mask = saves ? ir_map(ir, old->operands[IR_MASK]) : NULL,
        .base = ir_scratch_address(ir),
        .offset = ir_with(ir, IR_IMUL, ir_map(ir, old->operands[saves]), size),
        .access = {.offset = slot->scratch_offset,
                   .elements = scalar ? 0 : SC_ALL_LANES,
                   .space = IR_SPACE_PRIVATE,
                   .flags = IR_ACCESS_SAFE},
    };

    if (saves) {
        struct ir_node *value = ir_map(ir, old->operands[2]);

        value = type == IR_BOOL ? ir_to_word(ir, value) : value;
        if (scalar)
            ir_store(ir, address, value);
        else
            ir_store_owned_row(ir, address, value);
    } else {
        struct ir_node *value =
            ir_access(ir, scalar ? IR_LOAD : IR_LOAD_ROW, stored_type, address, NULL, NULL);

        old->replacement = type == IR_BOOL ? ir_from_word(ir, type, value) : value;
    }
}

/* As when a flat index is taken apart into a row and a column. */
static bool divides_by_uniform(const struct ir_node *old)
{
    return (old->op == IR_UDIV || old->op == IR_SDIV) && old->type == IR_I32 &&
           ir_is_uniform(old->operands[1]) && !ir_is_constant(old->operands[1]);
}

static void visit(struct ir_rewriter *rewriter, struct ir_node *old)
{
    struct lowering *lowering = (struct lowering *)rewriter;

    switch (old->op) {
    case IR_LOAD:
        if (can_be_padded(old))
            old->replacement = load_padded(lowering, old);
        else if (!old->replacement)
            lower_load(lowering, old);
        break;
    case IR_STORE:
        lower_store(lowering, old);
        break;
    case IR_ATOMIC:
        ir_access_by_lanes(
            rewriter->ir, &(struct ir_access_group){{old}, 1, shape_of_address(rewriter->ir, old)});
        break;
    case IR_SAVE:
    case IR_RESTORE:
        lower_saved_value(rewriter->ir, old);
        break;
    default:
        /* It may be uniform although its operands are not, like a lane's index over 16. */
        if (ir_has(old, IR_LANEWISE) && ir_is_uniform(old))
            old->replacement = ir_lane_of(rewriter->ir, old, 0);
        else if (divides_by_uniform(old))
            old->replacement = ir_divide_by_reciprocal(rewriter->ir, old->op,
                                                       ir_map(rewriter->ir, old->operands[0]),
                                                       ir_map(rewriter->ir, old->operands[1]));
        else
            ir_copy(rewriter, old);
        break;
    }
}

void ir_lower_memory(struct ir_program *ir)
{
    struct lowering lowering = {{ir, visit}};

    ir_analyse_shapes(ir, IR_GUESSING);
    lowering.guesses = IR_NEW(ir, struct ir_shape, ir->root->end);
    IR_FOR_EACH_NODE (node, ir)
        lowering.guesses[node->position] = node->shape;

    ir_analyse_shapes(ir, IR_WITH_MASKS);
    lowering.paddings = IR_NEW(ir, struct padding, ir->root->end);
    IR_FOR_EACH_NODE (node, ir) {
        if (!can_be_padded(node))
            continue;

        struct padding *padding = &lowering.paddings[node->operands[IR_BASE]->position];

        padding->size = SC_MAX(padding->size, node->immediate.access.offset + sizeof(uint32_t));
    }
    ir_rewrite(&lowering.rewriter);
}
