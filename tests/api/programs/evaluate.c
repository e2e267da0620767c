/* What a program means: each invocation alone, in plain C. */
#include "program.h"

struct invocation {
    const struct program *program;
    const struct program_data *data;
    uint32_t *outputs;
    uint32_t group, local_index;
    uint32_t trace;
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
        return a + b;
    case SUBTRACT:
        return a - b;
    case MULTIPLY:
        return a * b;
    case BIT_AND:
    case BOTH:
        return a & b;
    case BIT_XOR:
        return a ^ b;
    case SELECT:
    case CHOOSE:
        return a ? b : evaluate(frame, expression->operands[2]);
    case EQUAL:
        return a == b;
    case LESS:
        return a < b;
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
    invocation->outputs[slot * OUTPUT_ROW + global_index(invocation) * output_stride(slot)] = value;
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

static void exchange(const struct program *program, struct frame *frames)
{
    uint32_t size = group_size(program), shared[MAX_GROUP_SIZE];

    for (uint32_t i = 0; i < size; i++)
        shared[i] = frames[i].variables[VARIABLE_COUNT - 1];
    for (uint32_t i = 0; i < size; i++)
        frames[i].variables[VARIABLE_COUNT - 1] = shared[(i + program->neighbour) % size];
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
                exchange(program, frames);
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
