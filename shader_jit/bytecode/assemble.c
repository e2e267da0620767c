/* From the IR to bytecode. It is one walk, in which nearly every node becomes one instruction. */
#include <string.h>

#include "shader_jit/bytecode/slots.h"
#include "shader_jit/runtime.h"

#define NO_JUMP UINT32_MAX

struct table {
    struct table *next;
    const void *bytes;
    uint32_t size, offset; /* From the first table. */
};

struct constant {
    struct constant *next;
    struct bc_constant value;
};

/* Of a scope or a subroutine. Jumps that wait for its place are linked by their immediates. */
struct label {
    uint32_t place, last_jump;
};

struct assembler {
    struct ir_program *ir;
    struct bc_header header;
    struct bc_instruction *instructions;
    uint32_t capacity;
    struct constant *constants;
    struct table *tables;
    uint32_t table_bytes;
    const uint32_t *slots; /* Of the present function, by position. */
};

/* The pointer lasts until the next instruction is added. */
static struct bc_instruction *add(struct assembler *assembler, struct bc_instruction instruction)
{
    uint32_t count = assembler->header.instruction_count++;

    if (count == assembler->capacity) {
        assembler->capacity *= 2;
        assembler->instructions =
            memcpy(IR_NEW(assembler->ir, struct bc_instruction, assembler->capacity),
                   assembler->instructions, count * sizeof(instruction));
    }
    assembler->instructions[count] = instruction;
    return &assembler->instructions[count];
}

static uint32_t new_slot(struct assembler *assembler, enum ir_type type)
{
    uint32_t slot = assembler->header.slot_count;

    assembler->header.slot_count += 1 + bc_is_wide(type);
    return slot * BC_SLOT_STRIDE;
}

/* A constant is in no scope, and gets its slot when it is first used. */
static uint16_t slot_of(struct assembler *assembler, const struct ir_node *node)
{
    if (!node)
        return 0;
    if (node->position)
        return assembler->slots[node->position] * BC_SLOT_STRIDE;
    if (!node->emitted) {
        struct constant *constant = IR_NEW(assembler->ir, struct constant, 1);
        uint64_t bits = ir_is_constant(node) ? node->immediate.bits : 0;

        *constant = (struct constant){assembler->constants,
                                      {node->type == IR_BOOL ? -bits : bits,
                                       new_slot(assembler, node->type), bc_is_wide(node->type)}};
        ((struct ir_node *)node)->emitted = assembler->constants = constant;
        assembler->header.constant_count++;
    }
    return ((const struct constant *)node->emitted)->value.slot;
}

static uint16_t operand_slot(struct assembler *assembler, const struct ir_node *node,
                             uint32_t index)
{
    return index < node->operand_count ? slot_of(assembler, node->operands[index]) : 0;
}

static struct bc_instruction *add_node(struct assembler *assembler, uint8_t code,
                                       const struct ir_node *node)
{
    struct bc_instruction instruction = {code, node->type, .result = slot_of(assembler, node)};

    for (uint32_t i = 0; i < SC_COUNT(instruction.operands); i++)
        instruction.operands[i] = operand_slot(assembler, node, i);
    return add(assembler, instruction);
}

static void add_copy(struct assembler *assembler, enum ir_type type, uint16_t to, uint16_t from)
{
    if (to != from)
        add(assembler, (struct bc_instruction){bc_is_wide(type) ? BC_COPY_WIDE : IR_BITCAST,
                                               .result = to, .operands = {from}});
}

/* Values */

static bool is_word(enum ir_type type)
{
    return type == IR_I32 || type == IR_F32 || type == IR_BOOL;
}

static uint8_t code_of_lanewise(const struct ir_node *node)
{
    enum ir_type from = node->operands[0]->type, to = node->type;
    bool is_wide = bc_is_wide(to), has_code;

    switch (node->op) {
    case IR_SELECT:
        return is_wide ? BC_SELECT_WIDE : IR_SELECT;
    case IR_BITCAST:
        return is_wide ? BC_COPY_WIDE : IR_BITCAST;
    case IR_IADD:
        if (is_wide)
            return BC_ADD_WIDE;
        has_code = is_word(to);
        break;
    case IR_SIGN_EXTEND:
    case IR_EXTEND_INDEX:
        has_code = from == IR_I32;
        break;
    case IR_ZERO_EXTEND:
        if (from != IR_BOOL && !is_wide)
            return IR_BITCAST;
        has_code = from != IR_BOOL;
        break;
    case IR_NARROW:
        has_code = from == IR_I32 && to != IR_BOOL;
        break;
    case IR_HALF_TO_FLOAT:
    case IR_FLOAT_TO_HALF:
        has_code = true;
        break;
    case IR_UDIV:
    case IR_SDIV:
    case IR_COUNT_ONES:
    case IR_LEADING_ZEROS:
    case IR_TRAILING_ZEROS:
    case IR_REVERSE_BITS:
    case IR_FLOAT_TO_FLOAT:
        has_code = false;
        break;
    default:
        has_code = is_word(from) && is_word(to) && (from != IR_BOOL || ir_has(node, IR_ON_BITS));
        break;
    }
    return has_code ? node->op : ir_is_uniform(node) ? BC_EVALUATE_ONCE : BC_EVALUATE;
}

static void add_lanewise(struct assembler *assembler, const struct ir_node *node)
{
    struct bc_instruction *instruction = add_node(assembler, code_of_lanewise(node), node);

    instruction->detail = node->op | node->operand_count << 8;
    instruction->immediate = node->operands[0]->type;
}

static uint32_t offset_of_table(struct assembler *assembler, const struct ir_node *node)
{
    struct table *table = assembler->tables;

    while (table && table->bytes != node->immediate.table)
        table = table->next;
    if (!table) {
        table = IR_NEW(assembler->ir, struct table, 1);
        *table = (struct table){assembler->tables, node->immediate.table,
                                node->immediate.table_size, assembler->table_bytes};
        assembler->tables = table;
        assembler->table_bytes += sc_align_up(table->size, sizeof(uint64_t));
    }
    return table->offset;
}

static uint8_t code_of_access(const struct ir_node *node)
{
    bool has_one_address =
        ir_is_uniform(node->operands[IR_BASE]) && ir_is_uniform(node->operands[IR_OFFSET]);
    bool has_words = is_word((node->type == IR_VOID ? node->operands[IR_VALUE] : node)->type);
    bool is_whole = has_words && node->immediate.access.elements == SC_ALL_LANES &&
                    ir_equals(node->operands[IR_MASK], true);

    if (node->op == IR_LOAD && ir_is_uniform(node))
        return has_words ? BC_LOAD_WORD_ONCE : BC_LOAD_ONCE;
    if (node->op == IR_STORE && has_one_address)
        return BC_STORE_ONCE;
    if (node->op == IR_LOAD_ROW && is_whole)
        return BC_LOAD_WORDS;
    return node->op == IR_STORE_ROW && is_whole ? BC_STORE_WORDS : node->op;
}

static void add_access(struct assembler *assembler, const struct ir_node *node)
{
    const struct ir_access *access = &node->immediate.access;
    uint16_t value = operand_slot(assembler, node, IR_VALUE);
    struct bc_instruction *instruction = add_node(assembler, code_of_access(node), node);

    instruction->immediate = access->offset;
    instruction->detail = access->elements;
    if (node->type == IR_VOID) {
        instruction->type = node->operands[IR_VALUE]->type;
        instruction->result = value;
    }
    if (node->op == IR_LOAD_QUARTETS || node->op == IR_STORE_QUARTETS)
        instruction->detail |= access->first_lane << 8;
    if (node->op == IR_ATOMIC)
        instruction->detail = access->atomic;
    if (node->op == IR_ATOMIC || node->op == IR_LOAD_PADDED) {
        uint16_t other =
            operand_slot(assembler, node, node->op == IR_ATOMIC ? IR_COMPARAND : IR_LIMIT);

        add(assembler, (struct bc_instruction){.operands = {value, other}});
    }
}

static void add_image_call(struct assembler *assembler, const struct ir_node *node)
{
    uint16_t requests = operand_slot(assembler, node, IR_IMAGE_ROWS);
    struct bc_instruction *instruction = add_node(assembler, IR_CALL_IMAGE, node);

    instruction->result = requests;
    instruction->detail = node->immediate.image.routine |
                          (node->operands[IR_IMAGE_VIEW] ? BC_HAS_VIEW : 0) |
                          (node->operands[IR_IMAGE_SAMPLER] ? BC_HAS_SAMPLER : 0);
    memcpy(&instruction->immediate, &node->immediate.image.operation, sizeof(uint32_t));
}

/* Control flow */

static struct label *new_label(struct assembler *assembler)
{
    struct label *label = IR_NEW(assembler->ir, struct label, 1);

    *label = (struct label){NO_JUMP, NO_JUMP};
    return label;
}

/* Makes the last instruction go to the label. */
static void aim(struct assembler *assembler, struct label *label)
{
    uint32_t jump = assembler->header.instruction_count - 1;

    assembler->instructions[jump].immediate =
        label->place == NO_JUMP ? label->last_jump : label->place;
    if (label->place == NO_JUMP)
        label->last_jump = jump;
}

static void place_label(struct assembler *assembler, struct label *label)
{
    label->place = assembler->header.instruction_count;
    for (uint32_t jump = label->last_jump, next; jump != NO_JUMP; jump = next) {
        next = assembler->instructions[jump].immediate;
        assembler->instructions[jump].immediate = label->place;
    }
}

static void add_jump(struct assembler *assembler, uint8_t code, const struct ir_node *condition,
                     struct label *label)
{
    add(assembler, (struct bc_instruction){code, .operands = {slot_of(assembler, condition)}});
    aim(assembler, label);
}

static void add_stop_test(struct assembler *assembler)
{
    if (assembler->ir->is_stoppable)
        add(assembler, (struct bc_instruction){BC_STOP_IF_ASKED});
}

/* `edge` is a jump, or a loop that is being entered. A phi may take the old value of another. */
static void pass_arguments(struct assembler *assembler, const struct ir_node *edge)
{
    const struct ir_scope *target = edge->immediate.scope;
    uint16_t *sources = IR_NEW(assembler->ir, uint16_t, edge->operand_count);

    for (uint32_t i = 0; i < edge->operand_count; i++) {
        const struct ir_node *argument = edge->operands[i];

        sources[i] = slot_of(assembler, argument);
        if (argument->op == IR_PHI && argument->immediate.scope == target &&
            argument->immediate.phi_index < i) {
            uint16_t spare = new_slot(assembler, argument->type);

            add_copy(assembler, argument->type, spare, sources[i]);
            sources[i] = spare;
        }
    }
    for (uint32_t i = 0; i < edge->operand_count; i++) {
        if (edge->operands[i]->op != IR_UNDEFINED)
            add_copy(assembler, target->phis[i]->type, slot_of(assembler, target->phis[i]),
                     sources[i]);
    }
}

static void add_scope(struct assembler *assembler, const struct ir_scope *scope);

static void add_construct(struct assembler *assembler, const struct ir_node *node)
{
    struct ir_scope *body = ir_body(node);
    const struct ir_node *first = body->first;

    if (node->op == IR_IF && first->op == IR_JUMP && !first->operand_count &&
        !ir_scope_is(first->immediate.scope, IR_LOOP)) {
        add_jump(assembler, BC_JUMP_IF, node->operands[0], first->immediate.scope->pass_data);
        return;
    }
    body->pass_data = new_label(assembler);
    if (node->op == IR_IF)
        add_jump(assembler, BC_JUMP_UNLESS, node->operands[0], body->pass_data);
    if (node->op == IR_LOOP) {
        pass_arguments(assembler, node);
        place_label(assembler, body->pass_data);
    }
    add_scope(assembler, body);
    if (node->op != IR_LOOP)
        place_label(assembler, body->pass_data);
}

static void add_edge(struct assembler *assembler, const struct ir_node *jump)
{
    const struct ir_scope *target = jump->immediate.scope;
    bool repeats = ir_scope_is(target, IR_LOOP);

    if (repeats)
        add_stop_test(assembler);
    pass_arguments(assembler, jump);
    if (repeats || jump->parent != target)
        add_jump(assembler, repeats ? BC_REPEAT : IR_JUMP, NULL, target->pass_data);
}

static void add_call(struct assembler *assembler, const struct ir_node *node)
{
    const struct ir_function *function = node->immediate.function;
    uint64_t index;

    if (!function->runtime_name) {
        add_node(assembler, IR_CALL, node);
        aim(assembler, function->emitted);
    } else if (sc_runtime_find(function->runtime_name, &index)) {
        add_node(assembler, BC_CALL_RUNTIME, node)->immediate = index;
    } else {
        ir_fail(assembler->ir, "the runtime has no function %s", function->runtime_name);
    }
    /* A subroutine that stopped has left no results. */
    add_stop_test(assembler);
}

/* Whether doing it twice, or doing it and then beginning again, might change anything. */
static bool commits(const struct ir_program *ir, const struct ir_node *node)
{
    enum ir_space space = node->immediate.access.space;
    enum sc_stage stage = ir->info.stage;

    if (node->op == IR_CALL_IMAGE)
        return node->immediate.image.routine == SC_IMAGE_WRITE;
    if (node->op == IR_CALL)
        return node->immediate.function->runtime_name;
    if (!ir_has(node, IR_ADDRESSES))
        return node->op == IR_EMIT_VERTEX || node->op == IR_END_PRIMITIVE;
    if (!ir_has(node, IR_EFFECT) || space == IR_SPACE_PRIVATE)
        return false;
    /* Shared memory begins anew with each workgroup, and a row of outputs is only written. */
    return space != IR_SPACE_SHARED || (!sc_has_workgroups(stage) && node->op != IR_STORE_ROW) ||
           stage == SC_STAGE_TESSELLATION_CONTROL;
}

static void add_operation(struct assembler *assembler, const struct ir_node *node)
{
    struct bc_instruction *instruction;

    if (commits(assembler->ir, node))
        add(assembler, (struct bc_instruction){BC_COMMIT});
    switch (node->op) {
    case IR_PHI:
        break;
    case IR_JUMP:
        add_edge(assembler, node);
        break;
    case IR_CALL:
        add_call(assembler, node);
        break;
    case IR_CALL_IMAGE:
        add_image_call(assembler, node);
        break;
    case IR_SHUFFLE:
        add_node(assembler, IR_SHUFFLE, node);
        memcpy(add(assembler, (struct bc_instruction){0}), node->immediate.lanes, SC_LANES);
        break;
    case IR_TABLE_ADDRESS:
        add_node(assembler, node->op, node)->immediate = offset_of_table(assembler, node);
        break;
    case IR_INTERPOLATE:
        instruction = add_node(assembler, node->op, node);
        instruction->detail = node->immediate.io.at;
        instruction->immediate = node->immediate.io.slot;
        break;
    case IR_EMIT_VERTEX:
    case IR_END_PRIMITIVE:
        add_node(assembler, node->op, node)->immediate = node->immediate.bits;
        break;
    case IR_LANE_INDEX:
    case IR_LANES_OF:
    case IR_BALLOT:
    case IR_ANY:
    case IR_PERMUTE:
    case IR_CALL_ADDRESS:
    case IR_CALLER_LANES:
    case IR_CLOCK:
    case IR_FENCE:
        add_node(assembler, node->op, node);
        break;
    default:
        if (ir_has(node, IR_ADDRESSES))
            add_access(assembler, node);
        else if (ir_has(node, IR_LANEWISE))
            add_lanewise(assembler, node);
        else
            ir_fail(assembler->ir, "the operation %s was left for the interpreter",
                    ir_ops[node->op].name);
    }
}

static void add_scope(struct assembler *assembler, const struct ir_scope *scope)
{
    for (const struct ir_node *node = scope->first; node; node = node->next) {
        if (ir_body(node))
            add_construct(assembler, node);
        else
            add_operation(assembler, node);
    }
}

static void add_function(struct assembler *assembler, const struct ir_scope *root)
{
    assembler->slots = bc_give_slots(assembler->ir, root, &assembler->header.slot_count);
    assembler->header.operation_count += root->end;
    IR_FOR_EACH_NODE_IN (node, root) {
        for (uint32_t i = 0; i < node->operand_count; i++) {
            if (node->operands[i] && !node->operands[i]->position)
                node->operands[i]->emitted = NULL;
        }
    }
    add_scope(assembler, root);
    add(assembler, (struct bc_instruction){BC_RETURN});
}

static const uint8_t *write_image(const struct assembler *assembler, size_t *size)
{
    const struct bc_header *header = &assembler->header;
    size_t code_size = header->instruction_count * sizeof(struct bc_instruction);

    *size = sizeof(*header) + code_size + header->constant_count * sizeof(struct bc_constant) +
            assembler->table_bytes;

    uint8_t *image = ir_allocate(assembler->ir, *size);
    uint8_t *next =
        mempcpy(mempcpy(image, header, sizeof(*header)), assembler->instructions, code_size);

    for (const struct constant *each = assembler->constants; each; each = each->next)
        next = mempcpy(next, &each->value, sizeof(each->value));
    for (const struct table *table = assembler->tables; table; table = table->next)
        memcpy(next + table->offset, table->bytes, table->size);
    return image;
}

const uint8_t *bc_assemble(struct ir_program *ir, size_t *size)
{
    /* An operand that is left out is slot 0, which must exist. */
    struct assembler assembler = {ir, {.slot_count = 1}, .capacity = 2 * ir->root->end};

    assembler.instructions = IR_NEW(ir, struct bc_instruction, assembler.capacity);
    for (struct ir_function *each = ir->subroutines; each; each = each->next)
        each->emitted = new_label(&assembler);
    add_function(&assembler, ir->root);
    for (const struct ir_function *each = ir->subroutines; each; each = each->next) {
        place_label(&assembler, each->emitted);
        add_function(&assembler, each->root);
    }
    return assembler.header.slot_count <= BC_MAX_SLOTS ? write_image(&assembler, size) : NULL;
}
