/* Writes a program as SPIR-V: variables in memory, as front ends do, and counters as phis. */
#include <spirv/unified1/spirv.h>
#include <string.h>

#include "program.h"
#include "support/test.h"

#define MAX_WORDS (1 << 17)
#define MAIN_NAME 0x6e69616d /* "main" */
#define WORKGROUP_BARRIER \
    (SpvMemorySemanticsAcquireReleaseMask | SpvMemorySemanticsWorkgroupMemoryMask)

/* The ids that every module has. */
enum {
    ID_MAIN = 1,
    ID_VOID,
    ID_BOOL,
    ID_UINT,
    ID_UVEC3,
    ID_MAIN_TYPE,
    ID_FUNCTION_TYPE,
    ID_ARRAY_TYPE,
    ID_NULL_ARRAY,
    ID_ARRAY_POINTER,
    ID_WORDS_TYPE,
    ID_BUFFER_TYPE,
    ID_PUSH_WORDS_TYPE,
    ID_PUSH_TYPE,
    ID_INPUTS,
    ID_OUTPUTS,
    ID_PUSH,
    ID_SHARED,
    ID_TRACE,
    ID_GROUP,
    ID_LOCAL,
    ID_LOCAL_INDEX,
    ID_WORD_POINTERS, /* One for each storage class. */
    ID_FUNCTIONS = ID_WORD_POINTERS + SpvStorageClassStorageBuffer + 1,
    FIRST_FREE_ID = ID_FUNCTIONS + MAX_FUNCTIONS,
};

struct section {
    uint32_t words[MAX_WORDS];
    size_t count;
};

static struct {
    const struct program *program;
    struct section head, code;
    uint32_t next_id;
    uint32_t block; /* The open one, or zero after a terminator. */
    bool in_main;
    uint32_t variables[VARIABLE_COUNT], array;
} module;

/* Where jumps go. */
struct targets {
    uint32_t loop_merge, loop_continue, switch_merge;
    uint32_t loop_depth, counters[MAX_DEPTH];
};

static void append(struct section *section, SpvOp op, const uint32_t *operands, size_t count)
{
    assert_true(section->count + 1 + count <= MAX_WORDS);
    section->words[section->count++] = (uint32_t)(count + 1) << SpvWordCountShift | op;
    for (size_t i = 0; i < count; i++)
        section->words[section->count++] = operands[i];
}

static uint32_t append_result(SpvOp op, uint32_t *operands, size_t count)
{
    operands[1] = module.next_id++;
    append(&module.code, op, operands, count);
    return operands[1];
}

/* The count is taken without evaluating the operands again. */
#define WORDS(...) (uint32_t[]){__VA_ARGS__}, sizeof((uint32_t[]){__VA_ARGS__}) / sizeof(uint32_t)
#define DECLARE(op, ...) append(&module.head, SpvOp##op, WORDS(__VA_ARGS__))
#define DO(op, ...) append(&module.code, SpvOp##op, WORDS(__VA_ARGS__))
#define RESULT(op, type, ...) append_result(SpvOp##op, WORDS(type, 0, __VA_ARGS__))

static uint32_t new_id(void)
{
    return module.next_id++;
}

static uint32_t constant(uint32_t value)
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

static uint32_t global_index(void)
{
    uint32_t group = load(element(SpvStorageClassInput, ID_GROUP, constant(0)));
    uint32_t first = RESULT(IMul, ID_UINT, group, constant(group_size(module.program)));

    return RESULT(IAdd, ID_UINT, first, load(ID_LOCAL_INDEX));
}

static uint32_t local_id(uint32_t axis)
{
    return load(element(SpvStorageClassInput, ID_LOCAL, constant(axis)));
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
        values[i] = emit_value(expression->operands[1 + i], targets);
        labels[i] = module.block;
        jump(merge);
    }
    begin_block(merge);
    return RESULT(Phi, ID_UINT, values[0], labels[0], values[1], labels[1]);
}

static uint32_t emit_value(const struct expression *expression, const struct targets *targets)
{
    static const SpvOp ops[] = {
        [SHIFT_RIGHT] = SpvOpShiftRightLogical,
        [DIVIDE] = SpvOpUDiv,
        [REMAINDER] = SpvOpUMod,
        [ADD] = SpvOpIAdd,
        [SUBTRACT] = SpvOpISub,
        [MULTIPLY] = SpvOpIMul,
        [BIT_AND] = SpvOpBitwiseAnd,
        [BIT_XOR] = SpvOpBitwiseXor,
        [SELECT] = SpvOpSelect,
        [EQUAL] = SpvOpIEqual,
        [LESS] = SpvOpULessThan,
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
        return load(element(SpvStorageClassInput, ID_GROUP, constant(0)));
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

static void emit_main(void)
{
    module.in_main = true;
    DO(Function, ID_VOID, ID_MAIN, 0, ID_MAIN_TYPE);
    begin_body();
    for (uint32_t i = 0; i < module.program->phase_count; i++) {
        if (i > 0)
            emit_exchange();
        emit_list(module.program->phases[i], &(struct targets){0});
    }
    end_body();
}

static void declare_interface(void)
{
    DECLARE(Capability, SpvCapabilityShader);
    DECLARE(MemoryModel, SpvAddressingModelLogical, SpvMemoryModelGLSL450);
    DECLARE(EntryPoint, SpvExecutionModelGLCompute, ID_MAIN, MAIN_NAME, 0, ID_GROUP, ID_LOCAL,
            ID_LOCAL_INDEX);
    DECLARE(ExecutionMode, ID_MAIN, SpvExecutionModeLocalSize, module.program->size[0],
            module.program->size[1], 1);
    DECLARE(Decorate, ID_GROUP, SpvDecorationBuiltIn, SpvBuiltInWorkgroupId);
    DECLARE(Decorate, ID_LOCAL, SpvDecorationBuiltIn, SpvBuiltInLocalInvocationId);
    DECLARE(Decorate, ID_LOCAL_INDEX, SpvDecorationBuiltIn, SpvBuiltInLocalInvocationIndex);
    for (uint32_t i = 0; i < 2; i++) {
        uint32_t block = i ? ID_PUSH_TYPE : ID_BUFFER_TYPE;

        DECLARE(Decorate, i ? ID_PUSH_WORDS_TYPE : ID_WORDS_TYPE, SpvDecorationArrayStride, 4);
        DECLARE(Decorate, block, SpvDecorationBlock);
        DECLARE(MemberDecorate, block, 0, SpvDecorationOffset, 0);
        DECLARE(Decorate, ID_INPUTS + i, SpvDecorationDescriptorSet, 0);
        DECLARE(Decorate, ID_INPUTS + i, SpvDecorationBinding, i);
    }
}

static void declare_variable(uint32_t id, SpvStorageClass storage, uint32_t type)
{
    uint32_t pointer = new_id();

    DECLARE(TypePointer, pointer, storage, type);
    DECLARE(Variable, pointer, id, storage);
}

static void declare_types_and_variables(void)
{
    static const SpvStorageClass classes[] = {
        SpvStorageClassInput,    SpvStorageClassWorkgroup,    SpvStorageClassPrivate,
        SpvStorageClassFunction, SpvStorageClassPushConstant, SpvStorageClassStorageBuffer};
    uint32_t shared_type = new_id();

    DECLARE(TypeVoid, ID_VOID);
    DECLARE(TypeBool, ID_BOOL);
    DECLARE(TypeInt, ID_UINT, 32, 0);
    DECLARE(TypeVector, ID_UVEC3, ID_UINT, 3);
    DECLARE(TypeFunction, ID_MAIN_TYPE, ID_VOID);
    DECLARE(TypeFunction, ID_FUNCTION_TYPE, ID_UINT, ID_UINT, ID_UINT);
    DECLARE(TypeArray, ID_ARRAY_TYPE, ID_UINT, constant(ARRAY_LENGTH));
    DECLARE(ConstantNull, ID_ARRAY_TYPE, ID_NULL_ARRAY);
    DECLARE(TypePointer, ID_ARRAY_POINTER, SpvStorageClassFunction, ID_ARRAY_TYPE);
    DECLARE(TypeRuntimeArray, ID_WORDS_TYPE, ID_UINT);
    DECLARE(TypeStruct, ID_BUFFER_TYPE, ID_WORDS_TYPE);
    DECLARE(TypeArray, ID_PUSH_WORDS_TYPE, ID_UINT, constant(PUSH_WORDS));
    DECLARE(TypeStruct, ID_PUSH_TYPE, ID_PUSH_WORDS_TYPE);
    DECLARE(TypeArray, shared_type, ID_UINT, constant(MAX_GROUP_SIZE));
    for (size_t i = 0; i < sizeof(classes) / sizeof(*classes); i++)
        DECLARE(TypePointer, ID_WORD_POINTERS + classes[i], classes[i], ID_UINT);

    declare_variable(ID_INPUTS, SpvStorageClassStorageBuffer, ID_BUFFER_TYPE);
    declare_variable(ID_OUTPUTS, SpvStorageClassStorageBuffer, ID_BUFFER_TYPE);
    declare_variable(ID_PUSH, SpvStorageClassPushConstant, ID_PUSH_TYPE);
    declare_variable(ID_SHARED, SpvStorageClassWorkgroup, shared_type);
    declare_variable(ID_GROUP, SpvStorageClassInput, ID_UVEC3);
    declare_variable(ID_LOCAL, SpvStorageClassInput, ID_UVEC3);
    declare_variable(ID_LOCAL_INDEX, SpvStorageClassInput, ID_UINT);
    DECLARE(Variable, ID_WORD_POINTERS + SpvStorageClassPrivate, ID_TRACE, SpvStorageClassPrivate,
            constant(0));
}

const uint32_t *emit_program(const struct program *program, size_t *word_count)
{
    enum { HEADER_WORDS = 5, VERSION_1_3 = 0x10300 };
    struct section *head = &module.head;

    module.program = program;
    module.next_id = FIRST_FREE_ID;
    module.in_main = false;
    module.code.count = 0;
    head->count = HEADER_WORDS;
    declare_interface();
    declare_types_and_variables();
    for (uint32_t i = 0; i < program->function_count; i++)
        emit_function(i);
    emit_main();

    *word_count = head->count + module.code.count;
    assert_true(*word_count <= MAX_WORDS);
    memcpy(head->words, (uint32_t[HEADER_WORDS]){SpvMagicNumber, VERSION_1_3, 0, module.next_id},
           HEADER_WORDS * sizeof(uint32_t));
    memcpy(head->words + head->count, module.code.words, module.code.count * sizeof(uint32_t));
    return head->words;
}
