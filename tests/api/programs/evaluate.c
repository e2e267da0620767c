/* What a program means: each invocation alone, in plain C. */
#include <math.h>
#include <string.h>

#include "program.h"

struct invocation {
    const struct program *program;
    const struct program_data *data;
    uint32_t *outputs;
    uint32_t group, local_index;
    uint32_t trace;
    bool is_demoted;
};

struct frame {
    struct invocation *invocation;
    uint32_t variables[VARIABLE_COUNT];
    uint32_t array[ARRAY_LENGTH];
    uint32_t counters[MAX_DEPTH];
    uint32_t loop_depth;
    uint32_t returned;
};

enum outcome { WENT_ON, BROKE_LOOP, BROKE_SWITCH, CONTINUED, RETURNED };

static uint32_t global_index(const struct invocation *invocation)
{
    return invocation->group * group_size(invocation->program) + invocation->local_index;
}

/* A product of two such halves is exact as a double, so one rounding to 11 bits gives a half. */
static double round_to_half(double value)
{
    int exponent;
    double mantissa = frexp(value, &exponent);

    return ldexp(nearbyint(ldexp(mantissa, 11)), exponent - 11);
}

static uint32_t bits_of_float(float value)
{
    uint32_t bits;

    memcpy(&bits, &value, sizeof(bits));
    return bits;
}

static uint32_t fold_halves(uint64_t bits)
{
    return (uint32_t)bits ^ (uint32_t)(bits >> 32);
}

static uint32_t word_of_double(double value)
{
    uint64_t bits;

    memcpy(&bits, &value, sizeof(bits));
    return fold_halves(bits);
}

/* A selection gives `x`. */
#define OPERATE(kind, x, y)           \
    ((kind) == ADD        ? (x) + (y) \
     : (kind) == SUBTRACT ? (x) - (y) \
     : (kind) == MULTIPLY ? (x) * (y) \
                          : (x))

static uint32_t operate(enum expression_kind kind, enum type type, uint32_t a, uint32_t b)
{
    uint32_t word = OPERATE(kind, a, b);

    switch (type) {
    case UINT8:
        return (uint8_t)word;
    case INT8:
        return (uint32_t)(int8_t)word;
    case UINT16:
        return (uint16_t)word;
    case INT16:
        return (uint32_t)(int16_t)word;
    case INT64:
        return fold_halves(OPERATE(kind, (int32_t)a * INT64_FACTOR, (int32_t)b * INT64_FACTOR));
    case FLOAT16:
        return bits_of_float((float)round_to_half(
            OPERATE(kind, (double)(a & FLOAT16_MASK), (double)(b & FLOAT16_MASK))));
    case FLOAT32:
        return bits_of_float(OPERATE(kind, (float)a, (float)b));
    case FLOAT64:
        return word_of_double(OPERATE(kind, (double)(int32_t)a, (double)(int32_t)b));
    case VECTOR:
        /* The first component says which of the three is added to it. */
        return word +
               (uint32_t[]){OPERATE(kind, a >> 3, b >> 3), word, OPERATE(kind, ~a, ~b)}[word % 3];
    default:
        return word;
    }
}

static bool is_less(enum type type, uint32_t a, uint32_t b)
{
    switch (type) {
    case UINT8:
    case FLOAT16:
        return (uint8_t)a < (uint8_t)b;
    case INT8:
        return (int8_t)a < (int8_t)b;
    case UINT16:
        return (uint16_t)a < (uint16_t)b;
    case INT16:
        return (int16_t)a < (int16_t)b;
    case INT64:
        return (int64_t)((int32_t)a * INT64_FACTOR) < (int64_t)((int32_t)b * INT64_FACTOR);
    case FLOAT32:
        return (float)a < (float)b;
    case FLOAT64:
        return (int32_t)a < (int32_t)b;
    default:
        return a < b;
    }
}

static uint32_t evaluate(const struct frame *frame, const struct expression *expression)
{
    if (!expression)
        return 0;

    const struct invocation *invocation = frame->invocation;
    uint32_t width = invocation->program->size[0], value = expression->value;
    uint32_t local_id[2] = {invocation->local_index % width, invocation->local_index / width};
    uint32_t a = evaluate(frame, expression->operands[0]);
    uint32_t b = evaluate(frame, expression->operands[1]);

    switch (expression->kind) {
    case CONSTANT:
        return value;
    case PUSH_CONSTANT:
        return invocation->data->push_constants[value];
    case VARIABLE:
        return frame->variables[value];
    case LOOP_COUNTER:
        return frame->counters[value];
    case GROUP_ID:
        return invocation->group;
    case LOCAL_ID:
        return local_id[value];
    case INVOCATION:
        return global_index(invocation);
    case INPUT:
        return invocation->data->inputs[a % INPUT_LENGTH];
    case INPUT_NEARBY:
        return invocation->data->inputs[local_id[1] * NEARBY_PITCH +
                                        local_id[0] * nearby_stride(value) + a % NEARBY_RANGE];
    case ARRAY_ELEMENT:
        return frame->array[a % ARRAY_LENGTH];
    case SHIFT_RIGHT:
        return a >> value;
    case DIVIDE:
        return a / value;
    case REMAINDER:
        return a % value;
    case ADD:
    case SUBTRACT:
    case MULTIPLY:
        return operate(expression->kind, expression->type, a, b);
    case BIT_AND:
    case BOTH:
        return a & b;
    case BIT_XOR:
        return a ^ b;
    case SELECT:
    case CHOOSE:
        return operate(SELECT, expression->type, a ? b : evaluate(frame, expression->operands[2]),
                       0);
    case EQUAL:
        return a == b;
    case LESS:
        return is_less(expression->type, a, b);
    case SIGNED_LESS:
        return (int32_t)a < (int32_t)b;
    case NOT:
        return !a;
    }
    return 0;
}

static void trace(struct invocation *invocation, uint32_t value)
{
    invocation->trace = invocation->trace * TRACE_FACTOR + value;
}

static void store(struct invocation *invocation, uint32_t slot, uint32_t value)
{
    if (!invocation->is_demoted)
        invocation->outputs[slot * OUTPUT_ROW + global_index(invocation) * output_stride(slot)] =
            value;
}

static enum outcome run(struct frame *frame, const struct statement *statement);

static uint32_t call(struct invocation *invocation, uint32_t callee, uint32_t a, uint32_t b)
{
    struct frame frame = {invocation, {a, b}};

    return run(&frame, invocation->program->functions[callee]) == RETURNED
               ? frame.returned
               : frame.variables[VARIABLE_COUNT - 1];
}

static enum outcome run_loop(struct frame *frame, const struct statement *loop)
{
    uint32_t *counter = &frame->counters[frame->loop_depth++];
    enum outcome outcome = WENT_ON;

    for (*counter = 0; loop->kind == DO_WHILE || *counter < evaluate(frame, loop->first);
         ++*counter) {
        outcome = run(frame, loop->bodies[0]);
        if (outcome == BROKE_LOOP || outcome == RETURNED ||
            (loop->kind == DO_WHILE && *counter >= evaluate(frame, loop->first)))
            break;
    }
    frame->loop_depth--;
    if (outcome == RETURNED)
        return RETURNED;
    frame->variables[loop->target] = *counter;
    return WENT_ON;
}

static enum outcome run_switch(struct frame *frame, const struct statement *statement,
                               uint32_t selector)
{
    uint32_t start = statement->case_count;
    enum outcome outcome = WENT_ON;

    for (uint32_t i = 0; i < statement->case_count; i++) {
        if (statement->labels[i] == selector ||
            (statement->labels[i] == DEFAULT_CASE && start == statement->case_count))
            start = i;
    }
    for (uint32_t i = start; i < statement->case_count && outcome == WENT_ON; i++)
        outcome = run(frame, statement->bodies[i]);
    return outcome == BROKE_SWITCH ? WENT_ON : outcome;
}

static enum outcome run_one(struct frame *frame, const struct statement *statement)
{
    uint32_t first = evaluate(frame, statement->first), second = evaluate(frame, statement->second);

    switch (statement->kind) {
    case ASSIGN:
        frame->variables[statement->target] = first;
        break;
    case ASSIGN_ELEMENT:
        frame->array[second % ARRAY_LENGTH] = first;
        break;
    case TRACE:
        trace(frame->invocation, first);
        break;
    case STORE:
        store(frame->invocation, statement->target, first);
        break;
    case CALL:
        frame->variables[statement->target] =
            call(frame->invocation, statement->callee, first, second);
        break;
    case IF:
        return run(frame, statement->bodies[first ? 0 : 1]);
    case WHILE:
    case DO_WHILE:
        return run_loop(frame, statement);
    case SWITCH:
        return run_switch(frame, statement, first);
    case BREAK_LOOP_IF:
        return first ? BROKE_LOOP : WENT_ON;
    case DEMOTE_IF:
        frame->invocation->is_demoted |= first;
        break;
    case BREAK_LOOP:
        return BROKE_LOOP;
    case BREAK_SWITCH:
        return BROKE_SWITCH;
    case CONTINUE:
        return CONTINUED;
    case RETURN:
        frame->returned = first;
        return RETURNED;
    }
    return WENT_ON;
}

static enum outcome run(struct frame *frame, const struct statement *statement)
{
    enum outcome outcome = WENT_ON;

    for (; statement && outcome == WENT_ON; statement = statement->next)
        outcome = run_one(frame, statement);
    return outcome;
}

/* What invocation `own` gets from the odd values of its subgroup. */
static uint32_t from_subgroup(const struct program *program, enum exchange kind,
                              const uint32_t *values, uint32_t own)
{
    uint32_t first = own - own % program->subgroup_size, result = 0;

    for (uint32_t i = first; i < first + program->subgroup_size && i < group_size(program); i++) {
        if (values[i] % 2 == 0)
            continue;
        if (kind == SUBGROUP_FIRST)
            return values[i];
        if (kind == SUBGROUP_BALLOT)
            result |= 1u << (i - first);
        else if (kind == SUBGROUP_SUM || i <= own)
            result += values[i];
    }
    return result;
}

static void exchange(const struct program *program, enum exchange kind, struct frame *frames)
{
    uint32_t size = group_size(program), values[MAX_GROUP_SIZE];

    for (uint32_t i = 0; i < size; i++)
        values[i] = frames[i].variables[VARIABLE_COUNT - 1];
    for (uint32_t i = 0; i < size; i++) {
        uint32_t *variable = &frames[i].variables[VARIABLE_COUNT - 1];

        if (kind == THROUGH_SHARED_MEMORY)
            *variable = values[(i + program->neighbour) % size];
        else if (values[i] % 2)
            *variable = from_subgroup(program, kind, values, i);
    }
}

void evaluate_program(const struct program *program, const struct program_data *data,
                      uint32_t *outputs)
{
    struct invocation invocations[MAX_GROUP_SIZE];
    struct frame frames[MAX_GROUP_SIZE];
    uint32_t size = group_size(program);

    for (uint32_t group = 0; group < GROUP_COUNT; group++) {
        for (uint32_t i = 0; i < size; i++) {
            invocations[i] = (struct invocation){program, data, outputs, group, i};
            frames[i] = (struct frame){&invocations[i]};
        }
        for (uint32_t phase = 0; phase < program->phase_count; phase++) {
            if (phase > 0)
                exchange(program, program->exchanges[phase], frames);
            for (uint32_t i = 0; i < size; i++)
                run(&frames[i], program->phases[phase]);
        }
        for (uint32_t i = 0; i < size; i++) {
            for (int variable = 0; variable < VARIABLE_COUNT; variable++)
                trace(&invocations[i], frames[i].variables[variable]);
            store(&invocations[i], OUTPUT_SLOTS - 1, invocations[i].trace);
        }
    }
}
