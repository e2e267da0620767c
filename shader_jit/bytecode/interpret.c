/* The interpreter. Each operation means what ir/evaluate.c says, as it does in compiled code. */
#include <stdatomic.h>

#include "base/gather.h"
#include "base/half.h"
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
    uint64_t steps; /* Not yet reported. */
    bool has_committed, has_given_up;
};

static void evaluate(union sc_row *frame, const struct bc_instruction *instruction, size_t lanes)
{
    enum ir_op op = instruction->detail & UINT8_MAX;
    enum ir_type from = instruction->immediate, type = instruction->type;
    union sc_row *result = &frame[instruction->result];

    for (size_t lane = 0; lane < lanes; lane++) {
        uint64_t operands[3] = {0};

        for (int i = 0; i < instruction->detail >> 8; i++)
            operands[i] =
                bc_get_lane(&frame[instruction->operands[i]], from, lane) & ir_all_ones(from);

        uint64_t value = ir_evaluate(op, type, from, operands);

        value = type == IR_BOOL ? -value : value;
        if (lanes == 1)
            bc_set_all(result, type, value);
        else
            bc_set_lane(result, type, lane, value);
    }
}

/* `lanes` number those of `x` and then those of `y`. */
static void shuffle(union sc_row *result, enum ir_type type, const union sc_row *x,
                    const union sc_row *y, const sc_u32x16 *lanes)
{
    if (!bc_is_wide(type)) {
        result->u = (*lanes & SC_LANES) != 0 ? sc_permute(y->u, *lanes) : sc_permute(x->u, *lanes);
        return;
    }
    for (size_t lane = 0; lane < SC_LANES; lane++) {
        uint32_t from = (*lanes)[lane];

        bc_set_lane(result, type, lane,
                    bc_get_lane(from & SC_LANES ? y : x, type, from % SC_LANES));
    }
}

static void call_image(const union sc_row *frame, const struct bc_instruction *instruction)
{
    enum sc_image_routine routine = instruction->detail & UINT8_MAX;
    struct sc_texel_request *requests = bc_get_pointer(&frame[instruction->result]);
    uint32_t vectors = frame[instruction->operands[0]].u[0];
    struct sc_image_operation operation;

    memcpy(&operation, &instruction->immediate, sizeof(operation));
    if (!(instruction->detail & BC_HAS_VIEW)) {
        sc_access_images(routine, operation, requests, vectors);
        return;
    }

    const struct sc_image_descriptor *image = bc_get_pointer(
                                         &frame[instruction->operands[IR_IMAGE_VIEW]]),
                                     *sampler = NULL;

    if (instruction->detail & BC_HAS_SAMPLER)
        sampler = bc_get_pointer(&frame[instruction->operands[IR_IMAGE_SAMPLER]]);
    ((const struct sc_view_header *)image->view)
        ->routines[routine](image->view, sampler ? sampler->sampler : NULL, operation, requests,
                            vectors);
}

static void call_engine(const struct machine *machine, const struct bc_instruction *instruction)
{
    struct sc_shader_call *call = machine->run->call;
    union sc_row *frame = machine->frame;
    const union sc_row *first = &frame[instruction->operands[0]];

    if (instruction->code == IR_INTERPOLATE) {
        union sc_row arguments[] = {frame[instruction->operands[1]],
                                    frame[instruction->operands[2]]};

        call->interpolate(call, first->u[0], instruction->immediate, instruction->detail, arguments,
                          &frame[instruction->result]);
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
#define EXPRESSIONS(X) \
    X(IR_IADD, u, x->u + y->u) \
    X(IR_ISUB, u, x->u - y->u) \
    X(IR_IMUL, u, x->u * y->u) \
    X(IR_SHL, u, x->u << (y->u & 31)) \
    X(IR_LSHR, u, x->u >> (y->u & 31)) \
    X(IR_ASHR, i, x->i >> (y->i & 31)) \
    X(IR_UMIN, u, SC_VECTOR_MIN(x->u, y->u)) \
    X(IR_UMAX, u, SC_VECTOR_MAX(x->u, y->u)) \
    X(IR_SMIN, i, SC_VECTOR_MIN(x->i, y->i)) \
    X(IR_SMAX, i, SC_VECTOR_MAX(x->i, y->i)) \
    X(IR_AND, u, x->u & y->u) \
    X(IR_OR, u, x->u | y->u) \
    X(IR_XOR, u, x->u ^ y->u) \
    X(IR_IEQ, i, x->u == y->u) \
    X(IR_INE, i, x->u != y->u) \
    X(IR_ULT, i, x->u < y->u) \
    X(IR_ULE, i, x->u <= y->u) \
    X(IR_SLT, i, x->i < y->i) \
    X(IR_SLE, i, x->i <= y->i) \
    X(IR_FADD, f, x->f + y->f) \
    X(IR_FSUB, f, x->f - y->f) \
    X(IR_FMUL, f, x->f * y->f) \
    X(IR_FDIV, f, x->f / y->f) \
    X(IR_FMA, f, sc_fma(x->f, y->f, Z->f)) \
    X(IR_FMIN, f, sc_min(x->f, y->f)) \
    X(IR_FMAX, f, sc_max(x->f, y->f)) \
    X(IR_FNEG, f, -x->f) \
    X(IR_FABS, f, sc_abs(x->f)) \
    X(IR_SQRT, f, sc_sqrt(x->f)) \
    X(IR_FLOOR, f, sc_floor(x->f)) \
    X(IR_CEIL, f, __builtin_elementwise_ceil(x->f)) \
    X(IR_TRUNC, f, __builtin_elementwise_trunc(x->f)) \
    X(IR_ROUND_EVEN, f, __builtin_elementwise_nearbyint(x->f)) \
    X(IR_FEQ, i, x->f == y->f) \
    X(IR_FNE, i, x->f != y->f) \
    X(IR_FLT, i, x->f < y->f) \
    X(IR_FLE, i, x->f <= y->f) \
    X(IR_SELECT, u, x->i < 0 ? y->u : Z->u) \
    X(IR_NARROW, u, x->u & (uint32_t)ir_all_ones(at->type)) \
    X(IR_BITCAST, u, x->u) \
    X(IR_SIGNED_TO_FLOAT, f, sc_to_float(x->i)) \
    X(IR_UNSIGNED_TO_FLOAT, f, SC_CONVERT(x->u, sc_f32x16)) \
    X(IR_FLOAT_TO_SIGNED, i, sc_truncate_to_int(x->f)) \
    X(IR_HALF_TO_FLOAT, f, sc_half_to_float(x->u)) \
    X(IR_FLOAT_TO_HALF, u, sc_float_to_half(x->f)) \
    X(IR_LANE_INDEX, i, SC_LANE_INDEX) \
    X(IR_LANES_OF, i, sc_condition_of(x->u[0])) \
    X(IR_BALLOT, u, sc_mask_of(x->i)) \
    X(IR_ANY, i, -(int32_t)sc_any(x->i)) \
    X(IR_CALLER_LANES, u, caller_lanes)

#define WIDE_EXPRESSIONS(X) \
    X(BC_COPY_WIDE, WIDE(x)) \
    X(BC_ADD_WIDE, WIDE(x) + WIDE(y)) \
    X(BC_SELECT_WIDE, SC_CONVERT(x->i, sc_i64x16) < 0 ? WIDE(y) : WIDE(Z)) \
    X(IR_ZERO_EXTEND, SC_CONVERT(x->u, sc_u64x16)) \
    X(IR_SIGN_EXTEND, (sc_u64x16)SC_CONVERT(x->i, sc_i64x16)) \
    X(IR_EXTEND_INDEX, (sc_u64x16)SC_CONVERT(x->i, sc_i64x16)) \
    X(IR_CALL_ADDRESS, (uintptr_t)machine->run->call) \
    X(IR_TABLE_ADDRESS, (uintptr_t)(machine->tables + at->immediate)) \
    X(IR_CLOCK, __builtin_readcyclecounter())
/* clang-format on */

#define Z (&frame[at->operands[2]])
#define WIDE(slot) (*(const bc_wide *)(slot))
#define EXPRESSION_CASE(code, member, expression) \
    case code:                                    \
        result->member = expression;              \
        continue;
#define WIDE_CASE(code, expression)      \
    case code:                           \
        *(bc_wide *)result = expression; \
        continue;

/* One function, from its first instruction to its end. */
__attribute__((no_sanitize("thread"))) static void execute(struct machine *machine, uint32_t first,
                                                           uint32_t caller_lanes)
{
    union sc_row *frame = machine->frame;
    /* Steps are counted at each jump, for the stretch that ends there. */
    const struct bc_instruction *stretch = &machine->instructions[first];

    for (const struct bc_instruction *at = stretch;; at++) {
        union sc_row *result = &frame[at->result];
        const union sc_row *x = &frame[at->operands[0]], *y = &frame[at->operands[1]];

        switch (at->code) {
            EXPRESSIONS(EXPRESSION_CASE)
            WIDE_EXPRESSIONS(WIDE_CASE)
        case BC_EVALUATE:
            evaluate(frame, at, SC_LANES);
            machine->steps += SC_LANES;
            continue;
        case BC_EVALUATE_ONCE:
            evaluate(frame, at, 1);
            continue;
        case IR_SHUFFLE: {
            sc_u8x16 lanes;

            memcpy(&lanes, at + 1, sizeof(lanes));
            shuffle(result, at->type, x, y, (sc_u32x16[]){SC_CONVERT(lanes, sc_u32x16)});
            at++;
            continue;
        }
        case IR_PERMUTE:
            shuffle(result, at->type, x, x, &y->u);
            continue;
        case IR_LOAD_ROW:
            if (SC_LIKELY(is_whole_row(at, x)))
                result->u = *row_address(at, y, Z);
            else
                at = bc_access(frame, at);
            continue;
        case IR_STORE_ROW:
            if (SC_LIKELY(is_whole_row(at, x)))
                *row_address(at, y, Z) = result->u;
            else
                at = bc_access(frame, at);
            continue;
        case IR_FENCE:
            atomic_thread_fence(memory_order_acq_rel);
            continue;
        case IR_CALL_IMAGE:
            call_image(frame, at);
            continue;
        case IR_INTERPOLATE:
        case IR_EMIT_VERTEX:
        case IR_END_PRIMITIVE:
            call_engine(machine, at);
            continue;
        case IR_CALL:
            execute(machine, at->immediate, sc_mask_of(x->i));
            if (machine->has_given_up)
                return;
            continue;
        case BC_CALL_RUNTIME:
            sc_call_runtime(at->immediate, machine->run->call, sc_mask_of(x->i), bc_get_pointer(y),
                            bc_get_pointer(Z));
            continue;
        case BC_STOP_IF_ASKED:
            if (is_asked_to_stop(machine->run))
                return;
            continue;
        case BC_COMMIT:
            machine->has_committed = true;
            continue;
        case BC_RETURN:
            machine->steps += at - stretch;
            return;
        case BC_JUMP_IF:
        case BC_JUMP_UNLESS:
            if ((x->u[0] != 0) != (at->code == BC_JUMP_IF))
                continue;
            break;
        case BC_REPEAT:
            if (SC_UNLIKELY(machine->steps >= STEPS_BETWEEN_REPORTS) && report_and_give_up(machine))
                return;
            break;
        case IR_JUMP:
            break;
        default:
            at = bc_access(frame, at);
            continue;
        }
        machine->steps += at + 1 - stretch;
        stretch = &machine->instructions[at->immediate];
        at = stretch - 1;
    }
}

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
        bc_set_all(&frame[constants[i].slot], constants[i].is_wide ? IR_I64 : IR_I32,
                   constants[i].bits);
    execute(&machine, 0, 0);
    run->count_steps(run, machine.steps);
    return !machine.has_given_up;
}
