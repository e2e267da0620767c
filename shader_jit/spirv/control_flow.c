/*
 * Follows SPIR-V's structured control flow and builds the same as nested scopes. While a construct
 * is being read, its merge block and its continue target stand for scopes, and a branch to either
 * is a jump. Any other branch simply goes on with the next block. Calls are read in place,
 * except those of subroutines.
 */
#include "shader_jit/spirv/control_flow.h"

/* Instructions, with every call inlined.  */
#define MAX_INSTRUCTIONS_READ 4000000

static void read_call(struct spirv_reader *reader);

struct spirv_block *spirv_block_of(struct spirv_reader *reader, uint32_t label)
{
    const struct spirv_id *id = spirv_id(reader, label);

    if (id->kind != SPIRV_BLOCK)
        ir_fail(reader->ir, "%%%u is not a label", label);
    return id->block;
}

void spirv_count_work(struct spirv_reader *reader, uint32_t instructions)
{
    reader->instructions_read += instructions;
    if (reader->instructions_read > MAX_INSTRUCTIONS_READ)
        ir_fail(reader->ir, "with its calls inlined, the shader has more than %u instructions",
                MAX_INSTRUCTIONS_READ);
}

static void set_value(struct spirv_reader *reader, struct ir_variable *variable, uint32_t index)
{
    struct spirv_value value = spirv_value(reader, index);

    for (uint32_t i = 0; i < value.type->scalar_count; i++)
        ir_set(reader->ir, variable, i, value.scalars[i]);
}

static void define_from(struct spirv_reader *reader, struct ir_variable *variable)
{
    const struct spirv_type *type = spirv_type(reader, 1);
    const uint8_t *types = spirv_scalar_types(reader, type);
    struct ir_node **scalars = spirv_new_scalars(reader, type);

    for (uint32_t i = 0; i < type->scalar_count; i++)
        scalars[i] = ir_get(reader->ir, types[i], variable, i);
    spirv_define(reader, scalars, type->scalar_count);
}

/* A phi is a variable that each incoming edge writes. */
static struct ir_variable *variable_of_phi(struct spirv_reader *reader)
{
    struct spirv_id *id = spirv_id(reader, spirv_word(reader, 2));

    if (id->phi_call != reader->call.number) {
        id->phi = ir_new_variable(reader->ir, spirv_type(reader, 1)->scalar_count);
        id->phi_call = reader->call.number;
    }
    return id->phi;
}

static bool may_precede_phi(SpvOp opcode)
{
    return opcode == SpvOpPhi || opcode == SpvOpLine || opcode == SpvOpNoLine ||
           opcode == SpvOpExtInst || opcode == SpvOpNop;
}

void spirv_write_phis(struct spirv_reader *reader, uint32_t from, uint32_t to)
{
    const uint32_t *branch = reader->instruction;

    for (reader->instruction = spirv_block_of(reader, to)->first;
         may_precede_phi(spirv_opcode(reader)); reader->instruction += spirv_length(reader)) {
        spirv_count_work(reader, 1);
        for (uint32_t i = 3; spirv_opcode(reader) == SpvOpPhi && i < spirv_length(reader); i += 2) {
            if (spirv_word(reader, i + 1) == from)
                set_value(reader, variable_of_phi(reader), i);
        }
    }
    reader->instruction = branch;
}

uint32_t spirv_arrive(struct spirv_reader *reader, uint32_t label)
{
    struct ir_scope *target = spirv_block_of(reader, label)->target;

    if (target)
        ir_jump(reader->ir, target, NULL, 0);
    return reader->ir->unreachable ? 0 : label;
}

static uint32_t follow_edge(struct spirv_reader *reader, uint32_t from, uint32_t to)
{
    if (reader->ir->unreachable)
        return 0;
    spirv_write_phis(reader, from, to);
    return spirv_arrive(reader, to);
}

struct spirv_exit spirv_open_exit(struct spirv_reader *reader, uint32_t label)
{
    struct spirv_block *block = spirv_block_of(reader, label);
    struct spirv_exit exit = {block, block->target};

    block->target = ir_begin_block(reader->ir);
    return exit;
}

void spirv_close_exit(struct spirv_reader *reader, struct spirv_exit exit)
{
    exit.block->target = exit.outer_target;
    ir_end_block(reader->ir);
}

static uint32_t read_conditional(struct spirv_reader *reader, uint32_t label)
{
    const uint32_t *branch = reader->instruction;
    struct ir_node *condition = spirv_scalar(reader, 1);
    uint32_t nested = spirv_word(reader, 2), other = spirv_word(reader, 3);
    const struct ir_scope *nested_target = spirv_block_of(reader, nested)->target;
    const struct ir_scope *other_target = spirv_block_of(reader, other)->target;

    /* The side that jumps further out goes inside, and the other stays at this depth. */
    if (other_target && (!nested_target || other_target->depth < nested_target->depth)) {
        condition = ir_not(reader->ir, condition);
        nested = spirv_word(reader, 3);
        other = spirv_word(reader, 2);
    }
    if (nested != other && ir_begin_if(reader->ir, condition)) {
        spirv_read_from(reader, follow_edge(reader, label, nested));
        ir_end_if(reader->ir);
    }
    reader->instruction = branch;
    return follow_edge(reader, label, other);
}

static uint32_t read_terminator(struct spirv_reader *reader, uint32_t label)
{
    switch (spirv_opcode(reader)) {
    case SpvOpBranch:
        return follow_edge(reader, label, spirv_word(reader, 1));
    case SpvOpBranchConditional:
        return read_conditional(reader, label);
    case SpvOpSwitch:
        spirv_read_switch(reader, label);
        return 0;
    case SpvOpKill:
    case SpvOpTerminateInvocation:
        spirv_discard(reader);
        ir_jump(reader->ir, reader->shader_end, NULL, 0);
        return 0;
    case SpvOpEmitMeshTasksEXT:
    case SpvOpIgnoreIntersectionKHR:
    case SpvOpTerminateRayKHR:
        spirv_read_operation(reader);
        ir_jump(reader->ir, reader->shader_end, NULL, 0);
        return 0;
    case SpvOpReturnValue:
        set_value(reader, reader->call.result, 1);
        break;
    default:
        break;
    }
    ir_jump(reader->ir, reader->call.end, NULL, 0);
    return 0;
}

static void read_instructions(struct spirv_reader *reader, const struct spirv_block *block)
{
    for (const uint32_t *next = block->first; next != block->terminator && !reader->ir->unreachable;
         next += spirv_length_of(next)) {
        reader->instruction = next;
        spirv_count_work(reader, 1);
        if (spirv_opcode(reader) == SpvOpPhi)
            define_from(reader, variable_of_phi(reader));
        else if (spirv_opcode(reader) == SpvOpFunctionCall)
            read_call(reader);
        else if (next != block->merge)
            spirv_read_operation(reader);
    }
    reader->instruction = block->terminator;
}

static void read_loop(struct spirv_reader *reader, uint32_t label, uint32_t continue_label)
{
    struct ir_program *ir = reader->ir;
    struct ir_scope *loop = ir_begin_loop(ir, NULL, 0);
    struct spirv_exit back_edge = spirv_open_exit(reader, label),
                      body = spirv_open_exit(reader, continue_label);

    read_instructions(reader, back_edge.block);
    if (!ir->unreachable)
        spirv_read_from(reader, read_terminator(reader, label));
    spirv_close_exit(reader, body);
    if (continue_label != label)
        spirv_read_from(reader, continue_label);
    else
        spirv_arrive(reader, label);
    spirv_close_exit(reader, back_edge);
    ir_jump(ir, loop, NULL, 0);
    ir_end_loop(ir);
}

/* Returns the label to go on with. */
static uint32_t read_construct(struct spirv_reader *reader, uint32_t label,
                               const struct spirv_block *block)
{
    bool is_loop = spirv_opcode_of(block->merge) == SpvOpLoopMerge;

    if (!is_loop)
        read_instructions(reader, block);
    if (reader->ir->unreachable)
        return 0;
    reader->instruction = block->merge;

    uint32_t merge = spirv_word(reader, 1);
    struct spirv_exit exit = spirv_open_exit(reader, merge);

    if (is_loop) {
        read_loop(reader, label, spirv_word(reader, 2));
    } else {
        reader->instruction = block->terminator;
        spirv_read_from(reader, read_terminator(reader, label));
    }
    spirv_close_exit(reader, exit);
    return spirv_arrive(reader, merge);
}

void spirv_read_from(struct spirv_reader *reader, uint32_t label)
{
    while (label && !reader->ir->unreachable) {
        struct spirv_block *block = spirv_block_of(reader, label);

        if (block->visited_by == reader->call.number)
            ir_fail(reader->ir, "control flow is not structured: it reaches %%%u twice", label);
        block->visited_by = reader->call.number;
        if (block->merge) {
            label = read_construct(reader, label, block);
        } else {
            read_instructions(reader, block);
            label = reader->ir->unreachable ? 0 : read_terminator(reader, label);
        }
    }
}

struct spirv_function *spirv_function(struct spirv_reader *reader, uint32_t id)
{
    if (spirv_id(reader, id)->kind != SPIRV_FUNCTION)
        ir_fail(reader->ir, "%%%u is not a function", id);
    return spirv_id(reader, id)->function;
}

const uint32_t *spirv_next_parameter(struct spirv_reader *reader, const uint32_t *instruction)
{
    while ((instruction += spirv_length_of(instruction)) < reader->end &&
           spirv_opcode_of(instruction) != SpvOpLabel) {
        if (spirv_opcode_of(instruction) == SpvOpFunctionParameter &&
            spirv_length_of(instruction) == 3)
            return instruction;
    }
    return NULL;
}

static uint32_t first_label_of(struct spirv_reader *reader, const struct spirv_function *function)
{
    for (const uint32_t *next = function->instruction;
         next < reader->end && spirv_opcode_of(next) != SpvOpFunctionEnd;
         next += spirv_length_of(next)) {
        if (spirv_opcode_of(next) == SpvOpLabel)
            return next[1];
    }
    ir_fail(reader->ir, "the function has no body");
}

struct ir_variable *spirv_read_body(struct spirv_reader *reader, struct spirv_function *function)
{
    struct ir_program *ir = reader->ir;
    const uint32_t *call_instruction = reader->instruction;
    struct spirv_call caller = reader->call;

    spirv_require(reader, !function->is_running, "the function is recursive");
    reader->instruction = function->instruction;

    struct ir_variable *result = ir_new_variable(ir, spirv_type(reader, 1)->scalar_count);

    function->is_running = true;
    reader->call = (struct spirv_call){++reader->call_count, ir_begin_block(ir), result};
    if (!caller.number)
        reader->shader_end = reader->call.end;
    spirv_read_from(reader, first_label_of(reader, function));
    ir_end_block(ir);
    reader->call = caller;
    function->is_running = false;
    reader->instruction = call_instruction;
    return result;
}

static void read_call(struct spirv_reader *reader)
{
    struct spirv_function *function = spirv_function(reader, spirv_word(reader, 3));
    uint32_t argument = 4;

    if (spirv_call_subroutine(reader))
        return;
    SPIRV_FOR_EACH_PARAMETER (parameter, reader, function)
        spirv_alias(reader, parameter[2], argument++);

    struct ir_variable *result = spirv_read_body(reader, function);

    if (!reader->ir->unreachable)
        define_from(reader, result);
}

void spirv_read_entry_point(struct spirv_reader *reader)
{
    spirv_read_body(reader, spirv_function(reader, reader->entry_point));
}
