/*
 * Follows SPIR-V's structured control flow and builds the same as nested scopes. While a construct
 * is being read, its merge block and its continue target stand for scopes, and a branch to either
 * is a jump. Any other branch simply goes on with the next block. Calls are read in place,
 * except those of subroutines.
 */
#include <string.h>

#include "shader_jit/spirv/reader.h"

/* Instructions, with every call inlined.  */
#define MAX_INSTRUCTIONS_READ 4000000

static void read_from(struct spirv_reader *reader, uint32_t label);
static void read_call(struct spirv_reader *reader);

static struct spirv_block *block_of(struct spirv_reader *reader, uint32_t label)
{
    const struct spirv_id *id = spirv_id(reader, label);

    if (id->kind != SPIRV_BLOCK)
        ir_fail(reader->ir, "%%%u is not a label", label);
    return id->block;
}

static void count_work(struct spirv_reader *reader, uint32_t instructions)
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

static void write_phis(struct spirv_reader *reader, uint32_t from, uint32_t to)
{
    const uint32_t *branch = reader->instruction;

    for (reader->instruction = block_of(reader, to)->first; may_precede_phi(spirv_opcode(reader));
         reader->instruction += spirv_length(reader)) {
        count_work(reader, 1);
        for (uint32_t i = 3; spirv_opcode(reader) == SpvOpPhi && i < spirv_length(reader); i += 2) {
            if (spirv_word(reader, i + 1) == from)
                set_value(reader, variable_of_phi(reader), i);
        }
    }
    reader->instruction = branch;
}

/* Returns the label to go on with, or zero if that took a jump. */
static uint32_t arrive(struct spirv_reader *reader, uint32_t label)
{
    struct ir_scope *target = block_of(reader, label)->target;

    if (target)
        ir_jump(reader->ir, target, NULL, 0);
    return reader->ir->unreachable ? 0 : label;
}

static uint32_t follow_edge(struct spirv_reader *reader, uint32_t from, uint32_t to)
{
    if (reader->ir->unreachable)
        return 0;
    write_phis(reader, from, to);
    return arrive(reader, to);
}

/* A block that branches to `label` leave, until it is closed. */
struct exit {
    struct spirv_block *block;
    struct ir_scope *outer_target;
};

static struct exit open_exit(struct spirv_reader *reader, uint32_t label)
{
    struct spirv_block *block = block_of(reader, label);
    struct exit exit = {block, block->target};

    block->target = ir_begin_block(reader->ir);
    return exit;
}

static void close_exit(struct spirv_reader *reader, struct exit exit)
{
    exit.block->target = exit.outer_target;
    ir_end_block(reader->ir);
}

static uint32_t read_conditional(struct spirv_reader *reader, uint32_t label)
{
    const uint32_t *branch = reader->instruction;
    struct ir_node *condition = spirv_scalar(reader, 1);
    uint32_t nested = spirv_word(reader, 2), other = spirv_word(reader, 3);
    const struct ir_scope *nested_target = block_of(reader, nested)->target;
    const struct ir_scope *other_target = block_of(reader, other)->target;

    /* The side that jumps further out goes inside, and the other stays at this depth. */
    if (other_target && (!nested_target || other_target->depth < nested_target->depth)) {
        condition = ir_not(reader->ir, condition);
        nested = spirv_word(reader, 3);
        other = spirv_word(reader, 2);
    }
    if (nested != other && ir_begin_if(reader->ir, condition)) {
        read_from(reader, follow_edge(reader, label, nested));
        ir_end_if(reader->ir);
    }
    reader->instruction = branch;
    return follow_edge(reader, label, other);
}

struct switch_case {
    uint32_t label;
    struct ir_node *chosen;
    struct switch_case *falls_to;
    bool is_fallen_into;
};

struct switch_cases {
    struct switch_case *all;
    uint32_t count;
    uint32_t search; /* What the first block of each case is marked with. */
};

static struct switch_case *case_of(struct spirv_reader *reader, struct switch_cases *cases,
                                   uint32_t label)
{
    struct spirv_block *block = block_of(reader, label);

    if (block->searched_by != cases->search) {
        block->searched_by = cases->search;
        block->case_index = cases->count;
        cases->all[cases->count++] = (struct switch_case){label, ir_bool(reader->ir, false)};
    }
    return &cases->all[block->case_index];
}

struct pending_label {
    struct pending_label *next;
    uint32_t label;
};

static void push_label(struct spirv_reader *reader, struct pending_label **pending, uint32_t label)
{
    struct pending_label *added = IR_NEW(reader->ir, struct pending_label, 1);

    *added = (struct pending_label){*pending, label};
    *pending = added;
}

/* Loops and switches can be left only through their merge blocks, so they are stepped over. */
static void push_successors(struct spirv_reader *reader, struct pending_label **pending,
                            const struct spirv_block *block)
{
    SpvOp opcode = spirv_opcode_of(block->terminator);

    count_work(reader, 1);
    reader->instruction = block->merge;
    if (block->merge && (spirv_opcode(reader) == SpvOpLoopMerge || opcode == SpvOpSwitch)) {
        push_label(reader, pending, spirv_word(reader, 1));
        return;
    }
    reader->instruction = block->terminator;
    if (opcode == SpvOpBranch)
        push_label(reader, pending, spirv_word(reader, 1));
    for (uint32_t i = 2; opcode == SpvOpBranchConditional && i < 4; i++)
        push_label(reader, pending, spirv_word(reader, i));
}

static void find_fall_through(struct spirv_reader *reader, const struct switch_cases *cases,
                              struct switch_case *from)
{
    struct pending_label *pending = NULL;
    uint32_t search = ++reader->search_count;

    if (!block_of(reader, from->label)->target)
        push_successors(reader, &pending, block_of(reader, from->label));
    while (pending && !from->falls_to) {
        struct spirv_block *block = block_of(reader, pending->label);

        pending = pending->next;
        if (block->target || block->searched_by == search)
            continue;
        if (block->searched_by == cases->search) {
            from->falls_to = &cases->all[block->case_index];
            spirv_require(reader, !from->falls_to->is_fallen_into, "two cases fall into one");
            from->falls_to->is_fallen_into = true;
        } else {
            block->searched_by = search;
            push_successors(reader, &pending, block);
        }
    }
}

static struct switch_cases collect_cases(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    struct switch_cases cases = {IR_NEW(ir, struct switch_case, spirv_length(reader)), 0,
                                 ++reader->search_count};
    struct ir_node *selector = spirv_scalar(reader, 1), *matched = ir_bool(ir, false);
    uint32_t literal_words = selector->type == IR_I64 ? 2 : 1;

    for (uint32_t i = 3; i < spirv_length(reader); i += literal_words + 1) {
        struct switch_case *each = case_of(reader, &cases, spirv_word(reader, i + literal_words));
        uint64_t literal = 0;

        memcpy(&literal, reader->instruction + i, literal_words * sizeof(uint32_t));
        each->chosen = ir_binary(ir, IR_OR, each->chosen, ir_with(ir, IR_IEQ, selector, literal));
        matched = ir_binary(ir, IR_OR, matched, ir_with(ir, IR_IEQ, selector, literal));
    }

    struct switch_case *otherwise = case_of(reader, &cases, spirv_word(reader, 2));

    otherwise->chosen = ir_binary(ir, IR_OR, otherwise->chosen, ir_not(ir, matched));
    for (uint32_t i = 0; i < cases.count; i++)
        find_fall_through(reader, &cases, &cases.all[i]);
    return cases;
}

/* The cases of a chain follow each other, and each is skipped by those who chose a later one. */
static void read_chain(struct spirv_reader *reader, uint32_t label, const struct switch_case *first)
{
    struct ir_program *ir = reader->ir;
    struct ir_node *has_entered = ir_bool(ir, false);
    const struct switch_case *each;

    /* Whoever falls into a case writes its phis again. */
    for (each = first; each; each = each->falls_to)
        write_phis(reader, label, each->label);
    for (each = first; each->falls_to && !ir->unreachable; each = each->falls_to) {
        has_entered = ir_binary(ir, IR_OR, has_entered, each->chosen);

        struct exit next = open_exit(reader, each->falls_to->label);

        ir_jump_if(ir, ir_not(ir, has_entered), next.block->target);
        read_from(reader, each->label);
        close_exit(reader, next);
    }
    read_from(reader, arrive(reader, each->label));
}

static void read_switch(struct spirv_reader *reader, uint32_t label)
{
    struct ir_program *ir = reader->ir;
    const uint32_t *instruction = reader->instruction;
    struct switch_cases cases = collect_cases(reader);
    uint32_t last_chain = cases.count - 1;

    reader->instruction = instruction;
    while (last_chain > 0 && cases.all[last_chain].is_fallen_into)
        last_chain--;
    for (uint32_t i = 0; i <= last_chain && !ir->unreachable; i++) {
        struct ir_node *chosen = ir_bool(ir, i == last_chain);

        if (cases.all[i].is_fallen_into)
            continue;
        for (const struct switch_case *each = &cases.all[i]; each; each = each->falls_to)
            chosen = ir_binary(ir, IR_OR, chosen, each->chosen);
        if (ir_begin_if(ir, chosen)) {
            read_chain(reader, label, &cases.all[i]);
            ir_end_if(ir);
        }
    }
    spirv_require(reader, ir->unreachable, "its cases fall through in a circle");
}

static uint32_t read_terminator(struct spirv_reader *reader, uint32_t label)
{
    switch (spirv_opcode(reader)) {
    case SpvOpBranch:
        return follow_edge(reader, label, spirv_word(reader, 1));
    case SpvOpBranchConditional:
        return read_conditional(reader, label);
    case SpvOpSwitch:
        read_switch(reader, label);
        return 0;
    case SpvOpKill:
    case SpvOpTerminateInvocation:
        spirv_discard(reader);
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
        count_work(reader, 1);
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
    struct exit back_edge = open_exit(reader, label), body = open_exit(reader, continue_label);

    read_instructions(reader, back_edge.block);
    if (!ir->unreachable)
        read_from(reader, read_terminator(reader, label));
    close_exit(reader, body);
    if (continue_label != label)
        read_from(reader, continue_label);
    else
        arrive(reader, label);
    close_exit(reader, back_edge);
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
    struct exit exit = open_exit(reader, merge);

    if (is_loop) {
        read_loop(reader, label, spirv_word(reader, 2));
    } else {
        reader->instruction = block->terminator;
        read_from(reader, read_terminator(reader, label));
    }
    close_exit(reader, exit);
    return arrive(reader, merge);
}

/* Reads blocks until every path has ended in a jump. */
static void read_from(struct spirv_reader *reader, uint32_t label)
{
    while (label && !reader->ir->unreachable) {
        struct spirv_block *block = block_of(reader, label);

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
    read_from(reader, first_label_of(reader, function));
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
