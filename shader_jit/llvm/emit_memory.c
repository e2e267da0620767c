/* Loads, stores and atomics. Limits have become masks by now. */
#include <string.h>

#include "shader_jit/llvm/emitter.h"

static const struct {
    LLVMAtomicRMWBinOp between_threads;
    enum ir_op in_one_thread;
} atomics[] = {
    [IR_ATOMIC_EXCHANGE] = {LLVMAtomicRMWBinOpXchg},
    [IR_ATOMIC_ADD] = {LLVMAtomicRMWBinOpAdd, IR_IADD},
    [IR_ATOMIC_AND] = {LLVMAtomicRMWBinOpAnd, IR_AND},
    [IR_ATOMIC_OR] = {LLVMAtomicRMWBinOpOr, IR_OR},
    [IR_ATOMIC_XOR] = {LLVMAtomicRMWBinOpXor, IR_XOR},
    [IR_ATOMIC_UMIN] = {LLVMAtomicRMWBinOpUMin, IR_UMIN},
    [IR_ATOMIC_UMAX] = {LLVMAtomicRMWBinOpUMax, IR_UMAX},
    [IR_ATOMIC_SMIN] = {LLVMAtomicRMWBinOpMin, IR_SMIN},
    [IR_ATOMIC_SMAX] = {LLVMAtomicRMWBinOpMax, IR_SMAX},
    [IR_ATOMIC_FADD] = {LLVMAtomicRMWBinOpFAdd, IR_FADD},
    [IR_ATOMIC_FMIN] = {LLVMAtomicRMWBinOpFMin},
    [IR_ATOMIC_FMAX] = {LLVMAtomicRMWBinOpFMax},
};

static bool has_all_lanes(const struct ir_node *access)
{
    return ir_equals(access->operands[IR_MASK], true);
}

static bool has_uniform_address(const struct ir_node *access)
{
    return ir_is_uniform(access->operands[IR_BASE]) && ir_is_uniform(access->operands[IR_OFFSET]);
}

static LLVMValueRef make_pointer(struct emitter *emitter, const struct ir_node *access,
                                 LLVMValueRef base, LLVMValueRef offset)
{
    LLVMTypeRef type =
        is_vector(base) ? LLVMVectorType(emitter->pointer, SC_LANES) : emitter->pointer;
    LLVMValueRef pointer = LLVMBuildIntToPtr(emitter->builder, base, type, "");
    LLVMValueRef immediate = int32(emitter, access->immediate.access.offset);

    /* A gather is matched from a scalar and a vector; anything else wants its constant last. */
    if (is_vector(offset))
        return offset_pointer(emitter, offset_pointer(emitter, pointer, immediate), offset);
    return offset_pointer(emitter, offset_pointer(emitter, pointer, offset), immediate);
}

static LLVMValueRef scalar_pointer(struct emitter *emitter, const struct ir_node *access)
{
    return make_pointer(emitter, access, scalar_of(emitter, access->operands[IR_BASE]),
                        scalar_of(emitter, access->operands[IR_OFFSET]));
}

static LLVMValueRef lane_pointers(struct emitter *emitter, const struct ir_node *access)
{
    return make_pointer(emitter, access, value_of(emitter, access->operands[IR_BASE]),
                        vector_of(emitter, access->operands[IR_OFFSET]));
}

/* Where a vector operand waits to be taken a lane at a time. Results have the mask's place. */
static LLVMValueRef spill_place(struct emitter *emitter, uint32_t operand)
{
    uint32_t place = operand > IR_LIMIT ? operand - 1 : operand;

    return offset_pointer(emitter, emitter->spill,
                          int32(emitter, place * SC_LANES * sizeof(uint64_t)));
}

static LLVMValueRef lane_place(struct emitter *emitter, uint32_t operand, enum ir_type type,
                               LLVMValueRef lane)
{
    return LLVMBuildGEP2(emitter->builder, emitter->types[type], spill_place(emitter, operand),
                         &lane, 1, "");
}

static void spill_operands(struct emitter *emitter, const struct ir_node *access)
{
    for (uint32_t i = IR_BASE; i < access->operand_count; i++) {
        if (access->operands[i] && !ir_is_uniform(access->operands[i]))
            store_at(emitter, value_of(emitter, access->operands[i]), spill_place(emitter, i), 0);
    }
}

static LLVMValueRef operand_of_lane(struct emitter *emitter, const struct ir_node *access,
                                    uint32_t index, LLVMValueRef lane)
{
    const struct ir_node *operand = access->operands[index];

    if (ir_is_uniform(operand))
        return value_of(emitter, operand);
    return load_at(emitter, emitter->types[operand->type],
                   lane_place(emitter, index, operand->type, lane), 0);
}

static LLVMValueRef pointer_of_lane(struct emitter *emitter, const struct ir_node *access,
                                    LLVMValueRef lane)
{
    return make_pointer(emitter, access, operand_of_lane(emitter, access, IR_BASE, lane),
                        operand_of_lane(emitter, access, IR_OFFSET, lane));
}

static LLVMValueRef lane_conditions(struct emitter *emitter, const struct ir_node *access)
{
    return to_condition(emitter, vector_of(emitter, access->operands[IR_MASK]));
}

static LLVMValueRef keep_volatile(const struct ir_node *access, LLVMValueRef instruction)
{
    LLVMSetVolatile(instruction, (access->immediate.access.flags & IR_ACCESS_VOLATILE) != 0);
    return instruction;
}

/* The baseline has no masked access. LLVM would branch for each lane, and take long to compile. */
static bool is_left_to_runtime(const struct emitter *emitter, LLVMValueRef conditions)
{
    return emitter->isa == SC_ISA_BASELINE && !LLVMIsConstant(conditions);
}

/* `from` is a pointer, or a vector of them. */
static void copy_active_lanes(struct emitter *emitter, LLVMTypeRef type, LLVMValueRef to,
                              LLVMValueRef from, LLVMValueRef conditions)
{
    LLVMBuilderRef builder = emitter->builder;
    LLVMTypeRef bits = LLVMIntTypeInContext(emitter->context, LLVMGetVectorSize(type));
    LLVMValueRef lanes = LLVMBuildZExt(builder, LLVMBuildBitCast(builder, conditions, bits, ""),
                                       emitter->types[IR_I32], "");
    enum ir_type element = IR_I8;

    while (emitter->types[element] != LLVMGetElementType(type))
        element++;
    if (is_vector(from))
        store_at(emitter, from, spill_place(emitter, IR_BASE), 0);
    call_runtime(emitter, is_vector(from) ? "gather_lanes" : "copy_lanes",
                 (LLVMValueRef[]){to, is_vector(from) ? spill_place(emitter, IR_BASE) : from, lanes,
                                  int32(emitter, ir_byte_size(element))},
                 4);
}

/* `pointer` is one, or a vector of them. */
static LLVMValueRef load_masked(struct emitter *emitter, LLVMTypeRef type, LLVMValueRef pointer,
                                LLVMValueRef conditions)
{
    if (is_left_to_runtime(emitter, conditions)) {
        LLVMValueRef result = spill_place(emitter, IR_MASK);

        store_at(emitter, LLVMConstNull(type), result, 0);
        copy_active_lanes(emitter, type, result, pointer, conditions);
        return load_at(emitter, type, result, 0);
    }
    return call_intrinsic(
        emitter, is_vector(pointer) ? "llvm.masked.gather" : "llvm.masked.load",
        (LLVMTypeRef[]){type, LLVMTypeOf(pointer)}, 2,
        (LLVMValueRef[]){pointer, int32(emitter, 1), conditions, LLVMConstNull(type)}, 4);
}

static void store_masked(struct emitter *emitter, LLVMValueRef value, LLVMValueRef pointer,
                         LLVMValueRef conditions)
{
    if (is_left_to_runtime(emitter, conditions)) {
        LLVMValueRef place = spill_place(emitter, IR_VALUE);

        store_at(emitter, value, place, 0);
        copy_active_lanes(emitter, LLVMTypeOf(value), pointer, place, conditions);
        return;
    }
    call_intrinsic(emitter, "llvm.masked.store",
                   (LLVMTypeRef[]){LLVMTypeOf(value), LLVMTypeOf(pointer)}, 2,
                   (LLVMValueRef[]){value, pointer, int32(emitter, 1), conditions}, 4);
}

static LLVMValueRef emit_load(struct emitter *emitter, const struct ir_node *node)
{
    if (ir_is_uniform(node))
        return keep_volatile(
            node, load_at(emitter, emitter->types[node->type], scalar_pointer(emitter, node), 0));
    return load_masked(emitter, vector_type(emitter, node->type), lane_pointers(emitter, node),
                       lane_conditions(emitter, node));
}

static LLVMValueRef count_zeros(struct emitter *emitter, const char *intrinsic,
                                LLVMValueRef nonzero)
{
    LLVMValueRef arguments[] = {nonzero, LLVMConstAllOnes(emitter->types[IR_BOOL])};

    return call_simple_intrinsic(emitter, intrinsic, arguments, 2);
}

/* The four nodes of a quartet access come together, and the first prepares for all. */
static bool continues_quartets(const struct emitter *emitter, const struct ir_node *node)
{
    const struct ir_node *before = emitter->previous;

    return before && before->op == node->op && node->immediate.access.first_lane &&
           before->immediate.access.offset == node->immediate.access.offset &&
           memcmp(before->operands, node->operands, IR_LIMIT * sizeof(*node->operands)) == 0;
}

/* An inactive lane stores to a place of no importance, which takes no branch. */
static void spill_destinations(struct emitter *emitter, const struct ir_node *node)
{
    LLVMValueRef pointers = lane_pointers(emitter, node);

    if (!has_all_lanes(node))
        pointers = LLVMBuildSelect(emitter->builder, lane_conditions(emitter, node), pointers,
                                   splat(emitter, spill_place(emitter, IR_MASK)), "");
    store_at(emitter, pointers, spill_place(emitter, IR_BASE), 0);
}

static LLVMValueRef destination_of_lane(struct emitter *emitter, LLVMValueRef lane)
{
    return load_at(emitter, emitter->pointer, lane_place(emitter, IR_BASE, IR_I64, lane), 0);
}

/* Plain stores are no slower than AMD's scatter, and without AVX-512 LLVM would branch for each. */
static void emit_scatter(struct emitter *emitter, const struct ir_node *node)
{
    const uint32_t lanes_per_trip = 4;
    enum ir_type type = node->operands[IR_VALUE]->type;
    LLVMBasicBlockRef loop = new_block(emitter), done = new_block(emitter);

    spill_destinations(emitter, node);
    store_at(emitter, vector_of(emitter, node->operands[IR_VALUE]), spill_place(emitter, IR_VALUE),
             0);

    LLVMBasicBlockRef before = LLVMGetInsertBlock(emitter->builder);

    join(emitter, loop);

    LLVMValueRef first = LLVMBuildPhi(emitter->builder, emitter->types[IR_I64], ""), lane = first;

    LLVMAddIncoming(first, (LLVMValueRef[]){integer_like(emitter, first, 0)}, &before, 1);
    for (uint32_t i = 1; i <= lanes_per_trip; i++) {
        LLVMValueRef value =
            load_at(emitter, emitter->types[type], lane_place(emitter, IR_VALUE, type, lane), 0);

        store_at(emitter, value, destination_of_lane(emitter, lane), 0);
        lane = emit_operator(emitter, IR_IADD, first, integer_like(emitter, first, i));
    }
    add_incoming(emitter, first, lane);
    LLVMBuildCondBr(emitter->builder,
                    emit_operator(emitter, IR_INE, lane, integer_like(emitter, lane, SC_LANES)),
                    loop, done);
    enter_block(emitter, done);
}

static void emit_store_quartets(struct emitter *emitter, const struct ir_node *node)
{
    LLVMValueRef value = vector_of(emitter, node->operands[IR_VALUE]);

    if (!continues_quartets(emitter, node))
        spill_destinations(emitter, node);
    for (uint8_t lane = 0; lane < SC_LANES; lane += 4) {
        LLVMValueRef quartet =
            shuffle(emitter, value, value, (uint8_t[]){lane, lane + 1, lane + 2, lane + 3}, 4);

        store_at(
            emitter, quartet,
            destination_of_lane(emitter, int32(emitter, node->immediate.access.first_lane + lane)),
            0);
    }
}

static void emit_store(struct emitter *emitter, const struct ir_node *node)
{
    const struct ir_node *mask = node->operands[IR_MASK], *stored = node->operands[IR_VALUE];

    if (!has_uniform_address(node)) {
        emit_scatter(emitter, node);
        return;
    }

    LLVMBasicBlockRef skipped =
        has_all_lanes(node) ? NULL : branch_on(emitter, any_lane(emitter, mask));
    LLVMValueRef value = value_of(emitter, stored);

    /* The last active lane wins, as in a scatter. */
    if (is_vector(value)) {
        LLVMValueRef zeros = count_zeros(emitter, "llvm.ctlz", ballot_of(emitter, mask));

        value = LLVMBuildExtractElement(
            emitter->builder, value, emit_operator(emitter, IR_XOR, zeros, int32(emitter, 31)), "");
    }
    keep_volatile(node, store_at(emitter, value, scalar_pointer(emitter, node), 0));
    if (skipped)
        join(emitter, skipped);
}

static LLVMValueRef emit_quartets(struct emitter *emitter, const struct ir_node *node)
{
    static const uint8_t order[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const struct ir_access *access = &node->immediate.access;
    LLVMTypeRef type = LLVMVectorType(emitter->types[node->type], 4);
    LLVMValueRef quartets[4], conditions[4];

    for (uint32_t i = 0; i < 4; i++)
        conditions[i] = LLVMConstInt(emitter->types[IR_BOOL], access->elements >> i & 1, false);
    if (!continues_quartets(emitter, node))
        spill_operands(emitter, node);
    for (uint32_t i = 0; i < 4; i++) {
        LLVMValueRef pointer =
            pointer_of_lane(emitter, node, int32(emitter, access->first_lane + 4 * i));

        quartets[i] = access->elements >> 3
                          ? load_at(emitter, type, pointer, 0)
                          : load_masked(emitter, type, pointer, LLVMConstVector(conditions, 4));
    }
    return shuffle(emitter, shuffle(emitter, quartets[0], quartets[1], order, 8),
                   shuffle(emitter, quartets[2], quartets[3], order, 8), order, SC_LANES);
}

static LLVMValueRef emit_padded(struct emitter *emitter, const struct ir_node *node)
{
    LLVMValueRef bases[] = {scalar_of(emitter, node->operands[IR_BASE]),
                            scalar_of(emitter, node->operands[IR_VALUE])};
    LLVMValueRef limit = scalar_of(emitter, node->operands[IR_LIMIT]),
                 size = int32(emitter, node->immediate.access.offset);
    LLVMBasicBlockRef from[2] = {LLVMGetInsertBlock(emitter->builder)};
    LLVMBasicBlockRef done = branch_rarely(emitter, emit_operator(emitter, IR_ULT, limit, size));

    from[1] = LLVMGetInsertBlock(emitter->builder);
    call_runtime(emitter, "sc_pad_buffer", (LLVMValueRef[]){bases[1], size, bases[0], limit}, 4);
    join(emitter, done);

    LLVMValueRef phi = LLVMBuildPhi(emitter->builder, emitter->types[IR_I64], "");

    LLVMAddIncoming(phi, bases, from, 2);
    return phi;
}

/* An access to a row, cut to the shortest vector that has all its elements. */
struct row {
    const struct ir_node *node;
    uint32_t length;
    LLVMTypeRef type;
    LLVMValueRef pointer, value;
    LLVMValueRef conditions;
};

static LLVMValueRef resize_vector(struct emitter *emitter, LLVMValueRef vector, uint32_t length)
{
    uint32_t old_length = LLVMGetVectorSize(LLVMTypeOf(vector));
    uint8_t lanes[SC_LANES];

    for (uint32_t i = 0; i < length; i++)
        lanes[i] = i < old_length ? i : IR_ANY_LANE;
    return length == old_length ? vector : shuffle(emitter, vector, vector, lanes, length);
}

static struct row describe_row(struct emitter *emitter, const struct ir_node *node)
{
    uint32_t elements = node->immediate.access.elements;
    const struct ir_node *stored = node->op == IR_STORE_ROW ? node->operands[IR_VALUE] : NULL;
    LLVMValueRef mask = vector_of(emitter, node->operands[IR_MASK]);
    struct row row = {node, ir_row_length(elements), .pointer = scalar_pointer(emitter, node)};
    uint8_t lanes[SC_LANES];

    for (uint32_t i = 0; i < row.length; i++)
        lanes[i] = elements >> i & 1 ? i : SC_LANES + i;
    if (elements != SC_ALL_LANES)
        mask = shuffle(emitter, mask, LLVMConstNull(LLVMTypeOf(mask)), lanes, row.length);
    row.conditions = to_condition(emitter, mask);
    row.type = LLVMVectorType(emitter->types[stored ? stored->type : node->type], row.length);
    if (stored)
        row.value = resize_vector(emitter, vector_of(emitter, stored), row.length);
    return row;
}

static LLVMValueRef access_row(struct emitter *emitter, const struct row *row, bool masked)
{
    if (masked && row->value) {
        store_masked(emitter, row->value, row->pointer, row->conditions);
        return NULL;
    }
    if (masked)
        return load_masked(emitter, row->type, row->pointer, row->conditions);
    return keep_volatile(row->node, row->value ? store_at(emitter, row->value, row->pointer, 0)
                                               : load_at(emitter, row->type, row->pointer, 0));
}

/* Whether the row needs no mask when all its lanes are active. */
static bool is_solid(const struct row *row)
{
    const struct ir_access *access = &row->node->immediate.access;

    if (row->value)
        return access->elements == (1u << row->length) - 1;
    return access->elements >> (row->length - 1);
}

static LLVMValueRef access_row_either_way(struct emitter *emitter, const struct row *row)
{
    LLVMBuilderRef builder = emitter->builder;
    LLVMValueRef bits = LLVMBuildBitCast(builder, row->conditions,
                                         LLVMIntTypeInContext(emitter->context, row->length), "");
    LLVMValueRef all = integer_like(emitter, bits, row->node->immediate.access.elements);
    LLVMBasicBlockRef partial = branch_on(emitter, emit_operator(emitter, IR_IEQ, bits, all));
    LLVMBasicBlockRef from[] = {LLVMGetInsertBlock(builder), partial}, done = new_block(emitter);
    LLVMValueRef values[2] = {access_row(emitter, row, false)};

    LLVMBuildBr(builder, done);
    enter_block(emitter, partial);
    values[1] = access_row(emitter, row, true);
    join(emitter, done);
    if (row->value)
        return NULL;

    LLVMValueRef phi = LLVMBuildPhi(builder, row->type, "");

    LLVMAddIncoming(phi, values, from, 2);
    return phi;
}

/*
 * A workgroup that walks through a buffer together is run one subgroup at a time, each taking
 * strides that the processor does not foresee. The next one will want the rows that follow.
 */
static bool is_strided_walk(const struct emitter *emitter, const struct ir_node *node)
{
    bool is_repeated = false;

    for (const struct ir_scope *scope = node->parent; scope; scope = scope->parent)
        is_repeated |= ir_scope_is(scope, IR_LOOP) && scope->loop_kind == IR_LOOP_OF_SHADER;
    return node->op == IR_LOAD_ROW && node->immediate.access.space < IR_SPACE_SHARED &&
           sc_has_workgroups(emitter->ir->info.stage) && emitter->ir->vector_count > 1 &&
           is_repeated;
}

static void prefetch(struct emitter *emitter, LLVMValueRef pointer)
{
    enum { FOR_READING = 0, INTO_SECOND_LEVEL = 2, AS_DATA = 1 };

    call_simple_intrinsic(emitter, "llvm.prefetch",
                          (LLVMValueRef[]){pointer, int32(emitter, FOR_READING),
                                           int32(emitter, INTO_SECOND_LEVEL),
                                           int32(emitter, AS_DATA)},
                          4);
}

static LLVMValueRef emit_row(struct emitter *emitter, const struct ir_node *node)
{
    struct row row = describe_row(emitter, node);
    LLVMValueRef value;

    if (is_strided_walk(emitter, node))
        prefetch(emitter, offset_pointer(emitter, row.pointer,
                                         int32(emitter, row.length * ir_byte_size(node->type))));
    /* Before AVX-512, masked accesses are slow where they exist at all, above all on AMD. */
    if (is_solid(&row) && !has_all_lanes(node) && emitter->isa != SC_ISA_AVX512)
        value = access_row_either_way(emitter, &row);
    else
        value = access_row(emitter, &row, !is_solid(&row) || !has_all_lanes(node));
    return row.value ? NULL : resize_vector(emitter, value, SC_LANES);
}

/* Returns the value from before. One thread runs a whole workgroup, so its memory needs no lock. */
static LLVMValueRef update(struct emitter *emitter, const struct ir_access *access,
                           LLVMValueRef pointer, LLVMValueRef value, LLVMValueRef comparand)
{
    const LLVMAtomicOrdering order = LLVMAtomicOrderingSequentiallyConsistent;
    LLVMBuilderRef builder = emitter->builder;
    enum ir_op op = atomics[access->atomic].in_one_thread;

    if (access->space == IR_SPACE_SHARED && op) {
        LLVMValueRef before = load_at(emitter, LLVMTypeOf(value), pointer, 0);

        store_at(emitter, emit_operator(emitter, op, before, value), pointer, 0);
        return before;
    }
    if (!comparand)
        return LLVMBuildAtomicRMW(builder, atomics[access->atomic].between_threads, pointer, value,
                                  order, false);
    return LLVMBuildExtractValue(
        builder, LLVMBuildAtomicCmpXchg(builder, pointer, comparand, value, order, order, false), 0,
        "");
}

static void update_lane(struct emitter *emitter, const struct ir_node *node, LLVMValueRef lane)
{
    LLVMValueRef comparand = node->operand_count > IR_COMPARAND
                                 ? operand_of_lane(emitter, node, IR_COMPARAND, lane)
                                 : NULL;
    LLVMValueRef before =
        update(emitter, &node->immediate.access, pointer_of_lane(emitter, node, lane),
               operand_of_lane(emitter, node, IR_VALUE, lane), comparand);

    if (node->live)
        store_at(emitter, before, lane_place(emitter, IR_MASK, node->type, lane), 0);
}

static void update_active_lanes(struct emitter *emitter, const struct ir_node *node)
{
    LLVMValueRef active = ballot_of(emitter, node->operands[IR_MASK]), zero = int32(emitter, 0);
    LLVMBasicBlockRef before = LLVMGetInsertBlock(emitter->builder);
    LLVMBasicBlockRef done = branch_on(emitter, emit_operator(emitter, IR_INE, active, zero));
    LLVMBasicBlockRef loop = LLVMGetInsertBlock(emitter->builder);
    LLVMValueRef rest = LLVMBuildPhi(emitter->builder, emitter->types[IR_I32], "");

    LLVMAddIncoming(rest, &active, &before, 1);
    update_lane(emitter, node, count_zeros(emitter, "llvm.cttz", rest));
    active = emit_operator(emitter, IR_AND, rest,
                           emit_operator(emitter, IR_ISUB, rest, int32(emitter, 1)));
    add_incoming(emitter, rest, active);
    LLVMBuildCondBr(emitter->builder, emit_operator(emitter, IR_INE, active, zero), loop, done);
    enter_block(emitter, done);
}

static LLVMValueRef emit_atomic(struct emitter *emitter, const struct ir_node *node)
{
    LLVMTypeRef type = vector_type(emitter, node->type);

    if (node->live)
        store_at(emitter, LLVMConstNull(type), spill_place(emitter, IR_MASK), 0);
    spill_operands(emitter, node);
    /* An update that takes no lock costs less than a trip round the loop. */
    if (has_all_lanes(node) && node->immediate.access.space == IR_SPACE_SHARED) {
        for (uint32_t lane = 0; lane < SC_LANES; lane++)
            update_lane(emitter, node, int32(emitter, lane));
    } else {
        update_active_lanes(emitter, node);
    }
    return load_at(emitter, type, spill_place(emitter, IR_MASK), 0);
}

LLVMValueRef emit_access(struct emitter *emitter, const struct ir_node *node)
{
    switch (node->op) {
    case IR_LOAD:
        return emit_load(emitter, node);
    case IR_STORE:
        emit_store(emitter, node);
        return NULL;
    case IR_LOAD_PADDED:
        return emit_padded(emitter, node);
    case IR_LOAD_QUARTETS:
        return emit_quartets(emitter, node);
    case IR_STORE_QUARTETS:
        emit_store_quartets(emitter, node);
        return NULL;
    case IR_ATOMIC:
        return emit_atomic(emitter, node);
    default:
        return emit_row(emitter, node);
    }
}
