/* Writes a program as SPIR-V: variables in memory, as front ends do, and counters as phis. */
#include <string.h>

#include "module.h"
#include "support/test.h"

#define WORKGROUP_BARRIER \
    (SpvMemorySemanticsAcquireReleaseMask | SpvMemorySemanticsWorkgroupMemoryMask)

struct module module;

/* Where jumps go. */
struct targets {
    uint32_t loop_merge, loop_continue, switch_merge;
    uint32_t loop_depth, counters[MAX_DEPTH];
};

void append(struct section *section, SpvOp op, const uint32_t *operands, size_t count)
{
    assert_true(section->count + 1 + count <= MAX_WORDS);
    section->words[section->count++] = (uint32_t)(count + 1) << SpvWordCountShift | op;
    for (size_t i = 0; i < count; i++)
        section->words[section->count++] = operands[i];
}

uint32_t append_result(SpvOp op, uint32_t *operands, size_t count)
{
    operands[1] = module.next_id++;
    append(&module.code, op, operands, count);
    return operands[1];
}

uint32_t new_id(void)
{
    return module.next_id++;
}

uint32_t constant(uint32_t value)
{
    uint32_t id = new_id();

    DECLARE(Constant, ID_UINT, id, value);
    return id;
}

static void begin_block(uint32_t label)
{
    DO(Label, label);
    module.block = label;
}

/* Does nothing if the block has been left already. */
static void jump(uint32_t label)
{
    if (module.block)
        DO(Branch, label);
    module.block = 0;
}

/* Returns the label for end_if. */
static uint32_t begin_if(uint32_t condition)
{
    uint32_t merge = new_id(), body = new_id();

    DO(SelectionMerge, merge, 0);
    DO(BranchConditional, condition, body, merge);
    begin_block(body);
    return merge;
}

static void end_if(uint32_t merge)
{
    jump(merge);
    begin_block(merge);
}

static uint32_t load(uint32_t pointer)
{
    return RESULT(Load, ID_UINT, pointer);
}

static uint32_t wrap(uint32_t index, uint32_t length)
{
    return RESULT(UMod, ID_UINT, index, constant(length));
}

static uint32_t element(SpvStorageClass storage, uint32_t array, uint32_t index)
{
    return RESULT(AccessChain, ID_WORD_POINTERS + storage, array, index);
}

static uint32_t block_element(SpvStorageClass storage, uint32_t block, uint32_t index)
{
    return RESULT(AccessChain, ID_WORD_POINTERS + storage, block, constant(0), index);
}

static uint32_t pixel(uint32_t axis)
{
    uint32_t type = ID_TYPES + FLOAT32;
    uint32_t centre = RESULT(CompositeExtract, type, RESULT(Load, ID_VEC4, ID_POSITION), axis);

    return RESULT(ConvertFToU, ID_UINT, centre);
}

static uint32_t group_id(void)
{
    if (module.program->is_fragment)
        return RESULT(UDiv, ID_UINT, pixel(1), constant(module.program->size[1]));
    return load(element(SpvStorageClassInput, ID_GROUP, constant(0)));
}

/* A helper invocation outside the picture gets the id of one inside. */
static uint32_t local_id(uint32_t axis)
{
    if (module.program->is_fragment)
        return wrap(pixel(axis), module.program->size[axis]);
    return load(element(SpvStorageClassInput, ID_LOCAL, constant(axis)));
}

static uint32_t global_index(void)
{
    const struct program *program = module.program;
    uint32_t first = RESULT(IMul, ID_UINT, group_id(), constant(group_size(program)));

    if (!program->is_fragment)
        return RESULT(IAdd, ID_UINT, first, load(ID_LOCAL_INDEX));
    first = RESULT(IAdd, ID_UINT, first,
                   RESULT(IMul, ID_UINT, local_id(1), constant(program->size[0])));
    return RESULT(IAdd, ID_UINT, first, local_id(0));
}

static uint32_t nearby_index(uint32_t stride, uint32_t operand)
{
    uint32_t row = RESULT(IMul, ID_UINT, local_id(1), constant(NEARBY_PITCH));
    uint32_t column = RESULT(IMul, ID_UINT, local_id(0), constant(stride));
    uint32_t place = RESULT(IAdd, ID_UINT, row, column);

    return RESULT(IAdd, ID_UINT, place, wrap(operand, NEARBY_RANGE));
}

static uint32_t emit_value(const struct expression *expression, const struct targets *targets);

static uint32_t emit_choice(const struct expression *expression, const struct targets *targets)
{
    uint32_t condition = emit_value(expression->operands[0], targets);
    uint32_t merge = new_id(), labels[2] = {new_id(), new_id()}, values[2];

    DO(SelectionMerge, merge, 0);
    DO(BranchConditional, condition, labels[0], labels[1]);
    for (int i = 0; i < 2; i++) {
        begin_block(labels[i]);
        values[i] = from_word(expression->type, emit_value(expression->operands[1 + i], targets));
        labels[i] = module.block;
        jump(merge);
    }
    begin_block(merge);
    return to_word(expression->type, RESULT(Phi, ID_TYPES + expression->type, values[0], labels[0],
                                            values[1], labels[1]));
}

/* `words` have the operands from their third on. */
static uint32_t emit_typed(const struct expression *expression, uint32_t *words, size_t count)
{
    enum type type = expression->type;
    SpvOp op = typed_operation(expression->kind, type);

    for (size_t i = count - 2; i < count; i++)
        words[i] = from_word(type, words[i]);
    if (expression->kind == LESS)
        return append_result(op, words, count);
    words[0] = ID_TYPES + type;
    return to_word(type, append_result(op, words, count));
}

static uint32_t emit_value(const struct expression *expression, const struct targets *targets)
{
    static const SpvOp ops[] = {
        [SHIFT_RIGHT] = SpvOpShiftRightLogical,
        [DIVIDE] = SpvOpUDiv,
        [REMAINDER] = SpvOpUMod,
        [BIT_AND] = SpvOpBitwiseAnd,
        [BIT_XOR] = SpvOpBitwiseXor,
        [EQUAL] = SpvOpIEqual,
        [SIGNED_LESS] = SpvOpSLessThan,
        [BOTH] = SpvOpLogicalAnd,
        [NOT] = SpvOpLogicalNot,
    };
    enum expression_kind kind = expression->kind;
    uint32_t words[5] = {kind >= EQUAL ? ID_BOOL : ID_UINT}, value = expression->value;
    size_t count = 2;

    for (int i = 0; kind != CHOOSE && i < 3 && expression->operands[i]; i++)
        words[count++] = emit_value(expression->operands[i], targets);

    switch (kind) {
    case CONSTANT:
        return constant(value);
    case PUSH_CONSTANT:
        return load(block_element(SpvStorageClassPushConstant, ID_PUSH, constant(value)));
    case VARIABLE:
        return load(module.variables[value]);
    case LOOP_COUNTER:
        return targets->counters[value];
    case GROUP_ID:
        return group_id();
    case LOCAL_ID:
        return local_id(value);
    case INVOCATION:
        return global_index();
    case INPUT:
        return load(
            block_element(SpvStorageClassStorageBuffer, ID_INPUTS, wrap(words[2], INPUT_LENGTH)));
    case INPUT_NEARBY:
        return load(block_element(SpvStorageClassStorageBuffer, ID_INPUTS,
                                  nearby_index(nearby_stride(value), words[2])));
    case ARRAY_ELEMENT:
        return load(element(SpvStorageClassFunction, module.array, wrap(words[2], ARRAY_LENGTH)));
    case CHOOSE:
        return emit_choice(expression, targets);
    default:
        if (has_type(kind))
            return emit_typed(expression, words, count);
        if (kind < ADD)
            words[count++] = constant(value);
        return append_result(ops[kind], words, count);
    }
}

static void emit_trace(uint32_t value)
{
    uint32_t scaled = RESULT(IMul, ID_UINT, load(ID_TRACE), constant(TRACE_FACTOR));

    DO(Store, ID_TRACE, RESULT(IAdd, ID_UINT, scaled, value));
}

static void emit_store(uint32_t slot, uint32_t value)
{
    uint32_t column = RESULT(IMul, ID_UINT, global_index(), constant(output_stride(slot)));
    uint32_t index = RESULT(IAdd, ID_UINT, column, constant(slot * OUTPUT_ROW));

    DO(Store, block_element(SpvStorageClassStorageBuffer, ID_OUTPUTS, index), value);
}

static void emit_return(uint32_t value)
{
    if (module.in_main) {
        for (int i = 0; i < VARIABLE_COUNT; i++)
            emit_trace(load(module.variables[i]));
        emit_store(OUTPUT_SLOTS - 1, load(ID_TRACE));
        append(&module.code, SpvOpReturn, NULL, 0);
    } else {
        DO(ReturnValue, value);
    }
    module.block = 0;
}

static void emit_list(const struct statement *statement, const struct targets *targets);

static void emit_if(const struct statement *statement, uint32_t condition,
                    const struct targets *targets)
{
    uint32_t merge = new_id(), labels[2] = {new_id(), statement->bodies[1] ? new_id() : merge};

    DO(SelectionMerge, merge, 0);
    DO(BranchConditional, condition, labels[0], labels[1]);
    for (int i = 0; i < 2 && labels[i] != merge; i++) {
        begin_block(labels[i]);
        emit_list(statement->bodies[i], targets);
        jump(merge);
    }
    begin_block(merge);
}

static void emit_loop(const struct statement *loop, struct targets targets)
{
    uint32_t before = module.block, header = new_id(), first_block = new_id(), latch = new_id();
    uint32_t next = new_id();

    targets.loop_merge = new_id();
    targets.loop_continue = latch;
    jump(header);
    begin_block(header);

    uint32_t counter = RESULT(Phi, ID_UINT, constant(0), before, next, latch);
    uint32_t *back_edge_source = &module.code.words[module.code.count - 1];
    targets.counters[targets.loop_depth++] = counter;
    DO(LoopMerge, targets.loop_merge, latch, 0);
    jump(first_block);
    begin_block(first_block);
    if (loop->kind == WHILE) {
        uint32_t goes_on = RESULT(ULessThan, ID_BOOL, counter, emit_value(loop->first, &targets));
        uint32_t body = new_id();

        DO(BranchConditional, goes_on, body, targets.loop_merge);
        begin_block(body);
    }
    emit_list(loop->bodies[0], &targets);
    jump(latch);

    begin_block(latch);
    DO(IAdd, ID_UINT, next, counter, constant(1));
    if (loop->kind == WHILE) {
        jump(header);
    } else {
        uint32_t goes_on = RESULT(ULessThan, ID_BOOL, counter, emit_value(loop->first, &targets));

        *back_edge_source = module.block;
        DO(BranchConditional, goes_on, header, targets.loop_merge);
    }
    begin_block(targets.loop_merge);
    DO(Store, module.variables[loop->target], counter);
}

static void emit_switch(const struct statement *statement, uint32_t selector,
                        struct targets targets)
{
    uint32_t merge = new_id(), blocks[MAX_CASES + 1];
    uint32_t operands[2 + 2 * MAX_CASES] = {selector, merge};
    size_t count = 2;

    for (uint32_t i = 0; i < statement->case_count; i++) {
        blocks[i] = new_id();
        if (statement->labels[i] == DEFAULT_CASE) {
            operands[1] = blocks[i];
        } else {
            operands[count++] = statement->labels[i];
            operands[count++] = blocks[i];
        }
    }
    blocks[statement->case_count] = targets.switch_merge = merge;
    DO(SelectionMerge, merge, 0);
    append(&module.code, SpvOpSwitch, operands, count);
    for (uint32_t i = 0; i < statement->case_count; i++) {
        begin_block(blocks[i]);
        emit_list(statement->bodies[i], &targets);
        jump(blocks[i + 1]);
    }
    begin_block(merge);
}

static void emit_statement(const struct statement *statement, const struct targets *targets)
{
    enum statement_kind kind = statement->kind;
    uint32_t variable = module.variables[statement->target];
    uint32_t first = kind == WHILE || kind == DO_WHILE ? 0 : emit_value(statement->first, targets);
    uint32_t second =
        kind == CALL || kind == ASSIGN_ELEMENT ? emit_value(statement->second, targets) : 0;

    switch (kind) {
    case ASSIGN:
        DO(Store, variable, first);
        break;
    case ASSIGN_ELEMENT:
        DO(Store, element(SpvStorageClassFunction, module.array, wrap(second, ARRAY_LENGTH)),
           first);
        break;
    case TRACE:
        emit_trace(first);
        break;
    case STORE:
        emit_store(statement->target, first);
        break;
    case CALL:
        DO(Store, variable,
           RESULT(FunctionCall, ID_UINT, ID_FUNCTIONS + statement->callee, first, second));
        break;
    case IF:
        emit_if(statement, first, targets);
        break;
    case WHILE:
    case DO_WHILE:
        emit_loop(statement, *targets);
        break;
    case SWITCH:
        emit_switch(statement, first, *targets);
        break;
    case BREAK_LOOP_IF:
        second = new_id();
        DO(BranchConditional, first, targets->loop_merge, second);
        begin_block(second);
        break;
    case DEMOTE_IF:
        second = begin_if(first);
        append(&module.code, SpvOpDemoteToHelperInvocation, NULL, 0);
        end_if(second);
        break;
    case BREAK_LOOP:
        jump(targets->loop_merge);
        break;
    case BREAK_SWITCH:
        jump(targets->switch_merge);
        break;
    case CONTINUE:
        jump(targets->loop_continue);
        break;
    case RETURN:
        emit_return(first);
        break;
    }
}

static void emit_list(const struct statement *statement, const struct targets *targets)
{
    for (; statement; statement = statement->next)
        emit_statement(statement, targets);
}

static void begin_body(void)
{
    begin_block(new_id());
    for (int i = 0; i < VARIABLE_COUNT; i++)
        module.variables[i] = RESULT(Variable, ID_WORD_POINTERS + SpvStorageClassFunction,
                                     SpvStorageClassFunction, constant(0));
    module.array = RESULT(Variable, ID_ARRAY_POINTER, SpvStorageClassFunction, ID_NULL_ARRAY);
}

static void end_body(void)
{
    emit_return(load(module.variables[VARIABLE_COUNT - 1]));
    append(&module.code, SpvOpFunctionEnd, NULL, 0);
}

static void emit_function(uint32_t index)
{
    uint32_t parameters[2] = {new_id(), new_id()};

    DO(Function, ID_UINT, ID_FUNCTIONS + index, 0, ID_FUNCTION_TYPE);
    for (int i = 0; i < 2; i++)
        DO(FunctionParameter, ID_UINT, parameters[i]);
    begin_body();
    for (int i = 0; i < 2; i++)
        DO(Store, module.variables[i], parameters[i]);
    emit_list(module.program->functions[index], &(struct targets){0});
    end_body();
}

static void emit_exchange(void)
{
    uint32_t variable = module.variables[VARIABLE_COUNT - 1], own = load(ID_LOCAL_INDEX);
    uint32_t other = wrap(RESULT(IAdd, ID_UINT, own, constant(module.program->neighbour)),
                          group_size(module.program));
    uint32_t scope = constant(SpvScopeWorkgroup), semantics = constant(WORKGROUP_BARRIER);
    uint32_t value = load(variable);

    DO(Store, element(SpvStorageClassWorkgroup, ID_SHARED, own), value);
    DO(ControlBarrier, scope, scope, semantics);
    DO(Store, variable, load(element(SpvStorageClassWorkgroup, ID_SHARED, other)));
    DO(ControlBarrier, scope, scope, semantics);
}

static void emit_subgroup_exchange(enum exchange kind)
{
    uint32_t variable = module.variables[VARIABLE_COUNT - 1], value = load(variable);
    uint32_t is_odd = RESULT(IEqual, ID_BOOL, wrap(value, 2), constant(1));
    uint32_t scope = constant(SpvScopeSubgroup), merge = begin_if(is_odd);

    if (kind == SUBGROUP_FIRST)
        value = RESULT(GroupNonUniformBroadcastFirst, ID_UINT, scope, value);
    else if (kind == SUBGROUP_BALLOT)
        value = RESULT(CompositeExtract, ID_UINT,
                       RESULT(GroupNonUniformBallot, ID_UVEC4, scope, is_odd), 0);
    else
        value = RESULT(
            GroupNonUniformIAdd, ID_UINT, scope,
            kind == SUBGROUP_SUM ? SpvGroupOperationReduce : SpvGroupOperationInclusiveScan, value);
    DO(Store, variable, value);
    end_if(merge);
}

static void emit_main(void)
{
    module.in_main = true;
    DO(Function, ID_VOID, ID_MAIN, 0, ID_MAIN_TYPE);
    begin_body();
    /* This derivative is zero, as the trace is at first. It makes helper invocations run too. */
    if (module.program->is_fragment && module.program->neighbour % 2) {
        uint32_t row = from_word(FLOAT32, pixel(1));

        DO(Store, ID_TRACE, to_word(FLOAT32, RESULT(DPdx, ID_TYPES + FLOAT32, row)));
    }
    for (uint32_t i = 0; i < module.program->phase_count; i++) {
        if (i > 0 && module.program->exchanges[i] == THROUGH_SHARED_MEMORY)
            emit_exchange();
        else if (i > 0)
            emit_subgroup_exchange(module.program->exchanges[i]);
        emit_list(module.program->phases[i], &(struct targets){0});
    }
    end_body();
}

const uint32_t *emit_program(const struct program *program, size_t *word_count)
{
    enum { HEADER_WORDS = 5, VERSION_1_6 = 0x10600 };
    struct section *head = &module.head;

    module.program = program;
    module.next_id = FIRST_FREE_ID;
    module.in_main = false;
    module.code.count = 0;
    head->count = HEADER_WORDS;
    declare_module();
    for (uint32_t i = 0; i < program->function_count; i++)
        emit_function(i);
    emit_main();

    *word_count = head->count + module.code.count;
    assert_true(*word_count <= MAX_WORDS);
    memcpy(head->words, (uint32_t[HEADER_WORDS]){SpvMagicNumber, VERSION_1_6, 0, module.next_id},
           HEADER_WORDS * sizeof(uint32_t));
    memcpy(head->words + head->count, module.code.words, module.code.count * sizeof(uint32_t));
    return head->words;
}
