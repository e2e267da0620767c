/* The interpreter. Each operation means what ir/evaluate.c says, as it does in compiled code. */
#include <assert.h>
#include <stdatomic.h>

#include "base/gather.h"
#include "base/half.h"
#include "base/quarters.h"
#include "shader_jit/bytecode/frame.h"
#include "shader_jit/ir/fold.h"
#include "shader_jit/runtime.h"

/* About a millisecond. A call that runs for longer says so before it ends. */
#define STEPS_BETWEEN_REPORTS (1 << 19)

struct machine {
    const struct bc_run *run;
    const struct bc_instruction *instructions;
    const uint8_t *tables;
    union sc_row *frame;
    uint64_t steps;                       /* Not yet reported. */
    const struct bc_instruction *stretch; /* Steps are counted at each jump, from the one before. */
    uint32_t caller_lanes;
    bool has_committed, has_given_up;
};

static void evaluate(union sc_row *frame, const struct bc_instruction *instruction, size_t lanes)
{
    enum ir_op op = instruction->detail & UINT8_MAX;
    enum ir_type from = instruction->immediate, type = instruction->type;
    union sc_row *result = bc_slot(frame, instruction->result);

    for (size_t lane = 0; lane < lanes; lane++) {
        uint64_t operands[3] = {0};

        for (int i = 0; i < instruction->detail >> 8; i++)
            operands[i] = bc_get_lane(bc_slot(frame, instruction->operands[i]), from, lane) &
                          ir_all_ones(from);

        uint64_t value = ir_evaluate(op, type, from, operands);

        value = type == IR_BOOL ? -value : value;
        if (lanes == 1)
            bc_set_all(result, type, value);
        else
            bc_set_lane(result, type, lane, value);
    }
}

/* `lanes` number those of `x` and then those of `y`. */
SC_INLINE void shuffle(union sc_row *result, enum ir_type type, const union sc_row *x,
                       const union sc_row *y, sc_u32x16 lanes)
{
    if (!bc_is_wide(type)) {
        result->u = (lanes & SC_LANES) != 0 ? sc_permute(y->u, lanes) : sc_permute(x->u, lanes);
        return;
    }
    for (size_t lane = 0; lane < SC_LANES; lane++) {
        uint32_t from = lanes[lane];

        bc_set_lane(result, type, lane,
                    bc_get_lane(from & SC_LANES ? y : x, type, from % SC_LANES));
    }
}

static void call_image(union sc_row *frame, const struct bc_instruction *instruction)
{
    enum sc_image_routine routine = instruction->detail & UINT8_MAX;
    struct sc_texel_request *requests = bc_get_pointer(bc_slot(frame, instruction->result));
    uint32_t vectors = bc_slot(frame, instruction->operands[0])->u[0];
    struct sc_image_operation operation;

    memcpy(&operation, &instruction->immediate, sizeof(operation));
    if (!(instruction->detail & BC_HAS_VIEW)) {
        sc_access_images(routine, operation, requests, vectors);
        return;
    }

    const struct sc_image_descriptor *image = bc_get_pointer(
                                         bc_slot(frame, instruction->operands[IR_IMAGE_VIEW])),
                                     *sampler = NULL;

    if (instruction->detail & BC_HAS_SAMPLER)
        sampler = bc_get_pointer(bc_slot(frame, instruction->operands[IR_IMAGE_SAMPLER]));
    ((const struct sc_view_header *)image->view)
        ->routines[routine](image->view, sampler ? sampler->sampler : NULL, operation, requests,
                            vectors);
}

static void call_engine(const struct machine *machine, const struct bc_instruction *instruction)
{
    struct sc_shader_call *call = machine->run->call;
    union sc_row *frame = machine->frame;
    const union sc_row *first = bc_slot(frame, instruction->operands[0]);

    if (instruction->code == IR_INTERPOLATE) {
        union sc_row arguments[] = {*bc_slot(frame, instruction->operands[1]),
                                    *bc_slot(frame, instruction->operands[2])};

        call->interpolate(call, first->u[0], instruction->immediate, instruction->detail, arguments,
                          bc_slot(frame, instruction->result));
    } else {
        (instruction->code == IR_EMIT_VERTEX ? call->emit_vertex : call->end_primitive)(
            call, instruction->immediate, sc_mask_of(first->i));
    }
}

static bool is_asked_to_stop(const struct bc_run *run)
{
    const struct sc_bindings *bindings = *(const struct sc_bindings *const *)run->call;

    if (!atomic_load_explicit(&bindings->stop->requested, memory_order_relaxed))
        return false;
    bindings->stop->stage = run->stage;
    bindings->stop->origin = bindings->origin;
    return true;
}

static bool report_and_give_up(struct machine *machine)
{
    machine->has_given_up =
        machine->run->count_steps(machine->run, machine->steps) && !machine->has_committed;
    machine->steps = 0;
    return machine->has_given_up;
}

/* Whether a row access is of 16 words, all active. Nearly all are. */
SC_INLINE bool is_whole_row(const struct bc_instruction *instruction, const union sc_row *mask)
{
    return instruction->detail == SC_ALL_LANES &&
           (instruction->type == IR_I32 || instruction->type == IR_F32) && sc_all(mask->i);
}

typedef sc_u32x16 loose_row __attribute__((aligned(1), may_alias));

SC_INLINE loose_row *row_address(const struct bc_instruction *instruction, const union sc_row *base,
                                 const union sc_row *offset)
{
    return (loose_row *)(uintptr_t)(bc_get_lane(base, IR_I64, 0) + (int64_t)offset->i[0] +
                                    (int32_t)instruction->immediate);
}

/* The operations on rows that are one expression: the member of the result, and its value. */
/* clang-format off */
#define EXPRESSIONS(ENTRY) \
    ENTRY(IR_IADD, u, X->u + Y->u) \
    ENTRY(IR_ISUB, u, X->u - Y->u) \
    ENTRY(IR_IMUL, u, X->u * Y->u) \
    ENTRY(IR_SHL, u, X->u << (Y->u & 31)) \
    ENTRY(IR_LSHR, u, X->u >> (Y->u & 31)) \
    ENTRY(IR_ASHR, i, X->i >> (Y->i & 31)) \
    ENTRY(IR_UMIN, u, SC_VECTOR_MIN(X->u, Y->u)) \
    ENTRY(IR_UMAX, u, SC_VECTOR_MAX(X->u, Y->u)) \
    ENTRY(IR_SMIN, i, SC_VECTOR_MIN(X->i, Y->i)) \
    ENTRY(IR_SMAX, i, SC_VECTOR_MAX(X->i, Y->i)) \
    ENTRY(IR_HIGH_BYTES, u, (sc_u32x16)((sc_i16x32)X->u >> 8)) \
    ENTRY(IR_DOT_PAIRS, i, sc_dot_pairs(X->u, Y->u)) \
    ENTRY(IR_AND, u, X->u & Y->u) \
    ENTRY(IR_OR, u, X->u | Y->u) \
    ENTRY(IR_XOR, u, X->u ^ Y->u) \
    ENTRY(IR_IEQ, i, X->u == Y->u) \
    ENTRY(IR_INE, i, X->u != Y->u) \
    ENTRY(IR_ULT, i, X->u < Y->u) \
    ENTRY(IR_ULE, i, X->u <= Y->u) \
    ENTRY(IR_SLT, i, X->i < Y->i) \
    ENTRY(IR_SLE, i, X->i <= Y->i) \
    ENTRY(IR_FADD, f, X->f + Y->f) \
    ENTRY(IR_FSUB, f, X->f - Y->f) \
    ENTRY(IR_FMUL, f, X->f * Y->f) \
    ENTRY(IR_FDIV, f, X->f / Y->f) \
    ENTRY(IR_FMA, f, sc_fma(X->f, Y->f, Z->f)) \
    ENTRY(IR_FMIN, f, sc_min(X->f, Y->f)) \
    ENTRY(IR_FMAX, f, sc_max(X->f, Y->f)) \
    ENTRY(IR_FNEG, f, -X->f) \
    ENTRY(IR_FABS, f, sc_abs(X->f)) \
    ENTRY(IR_SQRT, f, sc_sqrt(X->f)) \
    ENTRY(IR_FLOOR, f, sc_floor(X->f)) \
    ENTRY(IR_CEIL, f, __builtin_elementwise_ceil(X->f)) \
    ENTRY(IR_TRUNC, f, __builtin_elementwise_trunc(X->f)) \
    ENTRY(IR_ROUND_EVEN, f, __builtin_elementwise_nearbyint(X->f)) \
    ENTRY(IR_FEQ, i, X->f == Y->f) \
    ENTRY(IR_FNE, i, X->f != Y->f) \
    ENTRY(IR_FLT, i, X->f < Y->f) \
    ENTRY(IR_FLE, i, X->f <= Y->f) \
    ENTRY(IR_SELECT, u, X->i < 0 ? Y->u : Z->u) \
    ENTRY(IR_NARROW, u, X->u & (uint32_t)ir_all_ones(at->type)) \
    ENTRY(IR_BITCAST, u, X->u) \
    ENTRY(IR_SIGNED_TO_FLOAT, f, sc_to_float(X->i)) \
    ENTRY(IR_UNSIGNED_TO_FLOAT, f, SC_CONVERT(X->u, sc_f32x16)) \
    ENTRY(IR_FLOAT_TO_SIGNED, i, sc_truncate_to_int(X->f)) \
    ENTRY(IR_HALF_TO_FLOAT, f, sc_half_to_float(X->u)) \
    ENTRY(IR_FLOAT_TO_HALF, u, sc_float_to_half(X->f)) \
    ENTRY(IR_LANE_INDEX, i, SC_LANE_INDEX) \
    ENTRY(IR_LANES_OF, i, sc_condition_of(X->u[0])) \
    ENTRY(IR_BALLOT, u, sc_mask_of(X->i)) \
    ENTRY(IR_ANY, i, -(int32_t)sc_any(X->i)) \
    ENTRY(BC_LOAD_WORD_ONCE, u, *(const sc_loose_u32 *)row_address(at, Y, Z)) \
    ENTRY(BC_LOAD_WORDS, u, *row_address(at, Y, Z)) \
    ENTRY(IR_CALLER_LANES, u, machine->caller_lanes)

#define WIDE_EXPRESSIONS(ENTRY) \
    ENTRY(BC_COPY_WIDE, WIDE(X)) \
    ENTRY(BC_ADD_WIDE, WIDE(X) + WIDE(Y)) \
    ENTRY(BC_SELECT_WIDE, SC_CONVERT(X->i, sc_i64x16) < 0 ? WIDE(Y) : WIDE(Z)) \
    ENTRY(IR_ZERO_EXTEND, SC_CONVERT(X->u, sc_u64x16)) \
    ENTRY(IR_SIGN_EXTEND, (sc_u64x16)SC_CONVERT(X->i, sc_i64x16)) \
    ENTRY(IR_EXTEND_INDEX, (sc_u64x16)SC_CONVERT(X->i, sc_i64x16)) \
    ENTRY(IR_CALL_ADDRESS, (uintptr_t)machine->run->call) \
    ENTRY(IR_TABLE_ADDRESS, (uintptr_t)(machine->tables + at->immediate)) \
    ENTRY(IR_CLOCK, __builtin_readcyclecounter())

#define STATEMENTS(ENTRY) \
    ENTRY(BC_EVALUATE, evaluate(frame, at, SC_LANES); machine->steps += SC_LANES) \
    ENTRY(BC_EVALUATE_ONCE, evaluate(frame, at, 1)) \
    ENTRY(IR_PERMUTE, shuffle(RESULT, at->type, X, X, Y->u)) \
    ENTRY(BC_STORE_WORDS, *row_address(at, Y, Z) = RESULT->u) \
    ENTRY(IR_FENCE, atomic_thread_fence(memory_order_acq_rel)) \
    ENTRY(IR_CALL_IMAGE, call_image(frame, at)) \
    ENTRY(IR_INTERPOLATE, call_engine(machine, at)) \
    ENTRY(IR_EMIT_VERTEX, call_engine(machine, at)) \
    ENTRY(IR_END_PRIMITIVE, call_engine(machine, at)) \
    ENTRY(BC_CALL_RUNTIME, sc_call_runtime(at->immediate, machine->run->call, sc_mask_of(X->i), \
                                         bc_get_pointer(Y), bc_get_pointer(Z))) \
    ENTRY(BC_COMMIT, machine->has_committed = true)
/* clang-format on */

/*
 * Each code has a handler, which ends by jumping to that of the next instruction. The processor
 * predicts those many jumps better than the one jump of a switch.
 */
typedef void handler(const struct bc_instruction *at, union sc_row *frame, struct machine *machine);
static handler *const handlers[BC_CODE_COUNT];

#define HANDLER(name)                                        \
    __attribute__((no_sanitize("thread"))) static void name( \
        const struct bc_instruction *at, union sc_row *frame, struct machine *machine)
#define GO_TO(instruction) \
    at = (instruction);    \
    __attribute__((musttail)) return handlers[at->code](at, frame, machine)

#define RESULT bc_slot(frame, at->result)
#define X bc_slot(frame, at->operands[0])
#define Y bc_slot(frame, at->operands[1])
#define Z bc_slot(frame, at->operands[2])
#define WIDE(slot) (*(const bc_wide *)(slot))

/* For an instruction that is one statement, and goes on to the next. */
#define DEFINE_STEP(code, statement) \
    HANDLER(handle_##code)           \
    {                                \
        statement;                   \
        GO_TO(at + 1);               \
    }
#define DEFINE_EXPRESSION(code, member, expression) DEFINE_STEP(code, RESULT->member = expression)
#define DEFINE_WIDE_EXPRESSION(code, expression) DEFINE_STEP(code, *(bc_wide *)RESULT = expression)

EXPRESSIONS(DEFINE_EXPRESSION)
WIDE_EXPRESSIONS(DEFINE_WIDE_EXPRESSION)
STATEMENTS(DEFINE_STEP)

HANDLER(handle_shuffle)
{
    sc_u8x16 lanes;

    memcpy(&lanes, at + 1, sizeof(lanes));
    shuffle(RESULT, at->type, X, Y, SC_CONVERT(lanes, sc_u32x16));
    GO_TO(at + 2);
}

HANDLER(handle_access)
{
    GO_TO(bc_access(frame, at) + 1);
}

HANDLER(handle_masked_row)
{
    if (SC_UNLIKELY(!is_whole_row(at, X))) __attribute__
        ((musttail)) return handle_access(at, frame, machine);
    if (at->code == IR_LOAD_ROW)
        RESULT->u = *row_address(at, Y, Z);
    else
        *row_address(at, Y, Z) = RESULT->u;
    GO_TO(at + 1);
}

HANDLER(handle_jump)
{
    machine->steps += at + 1 - machine->stretch;
    GO_TO(machine->stretch = &machine->instructions[at->immediate]);
}

HANDLER(handle_branch)
{
    if ((X->u[0] != 0) == (at->code == BC_JUMP_IF)) __attribute__
        ((musttail)) return handle_jump(at, frame, machine);
    GO_TO(at + 1);
}

HANDLER(handle_repeat)
{
    if (SC_UNLIKELY(machine->steps >= STEPS_BETWEEN_REPORTS) && report_and_give_up(machine))
        return;
    __attribute__((musttail)) return handle_jump(at, frame, machine);
}

HANDLER(handle_stop_test)
{
    if (is_asked_to_stop(machine->run))
        return;
    GO_TO(at + 1);
}

HANDLER(handle_return)
{
    (void)frame;
    machine->steps += at - machine->stretch;
}

/* One function, from its first instruction to its end. */
static void execute(struct machine *machine, uint32_t first, uint32_t caller_lanes)
{
    const struct bc_instruction *at = &machine->instructions[first], *stretch = machine->stretch;
    uint32_t lanes_before = machine->caller_lanes;

    assert(first < machine->run->image->instruction_count);
    machine->stretch = at;
    machine->caller_lanes = caller_lanes;
    handlers[at->code](at, machine->frame, machine);
    machine->stretch = stretch;
    machine->caller_lanes = lanes_before;
}

HANDLER(handle_call)
{
    execute(machine, at->immediate, sc_mask_of(X->i));
    if (machine->has_given_up)
        return;
    GO_TO(at + 1);
}

#define NAME_HANDLER(code, ...) [code] = handle_##code,

/* clang-format off */
static handler *const handlers[BC_CODE_COUNT] = {
    EXPRESSIONS(NAME_HANDLER)
    WIDE_EXPRESSIONS(NAME_HANDLER)
    STATEMENTS(NAME_HANDLER)
    [IR_SHUFFLE] = handle_shuffle,
    [IR_LOAD] = handle_access, [BC_LOAD_ONCE] = handle_access, [IR_LOAD_QUARTETS] = handle_access,
    [IR_STORE] = handle_access, [BC_STORE_ONCE] = handle_access, [IR_STORE_QUARTETS] = handle_access,
    [IR_LOAD_PADDED] = handle_access, [IR_ATOMIC] = handle_access,
    [IR_LOAD_ROW] = handle_masked_row, [IR_STORE_ROW] = handle_masked_row,
    [IR_JUMP] = handle_jump, [BC_JUMP_IF] = handle_branch, [BC_JUMP_UNLESS] = handle_branch,
    [BC_REPEAT] = handle_repeat, [BC_STOP_IF_ASKED] = handle_stop_test,
    [IR_CALL] = handle_call, [BC_RETURN] = handle_return,
};
/* clang-format on */

bool bc_interpret(const struct bc_run *run)
{
    const struct bc_header *header = run->image;
    const struct bc_instruction *instructions = (const void *)(header + 1);
    const struct bc_constant *constants = (const void *)&instructions[header->instruction_count];
    union sc_row *frame = __builtin_alloca_with_align(header->slot_count * sizeof(union sc_row),
                                                      8 * _Alignof(union sc_row));
    struct machine machine = {run, instructions, (const void *)&constants[header->constant_count],
                              frame, header->constant_count};

    for (uint32_t i = 0; i < header->constant_count; i++)
        bc_set_all(bc_slot(frame, constants[i].slot), constants[i].is_wide ? IR_I64 : IR_I32,
                   constants[i].bits);
    execute(&machine, 0, 0);
    run->count_steps(run, machine.steps);
    return !machine.has_given_up;
}
