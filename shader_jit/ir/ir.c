#include "shader_jit/ir/ir.h"

#include <stdarg.h>
#include <string.h>

const struct ir_op_info ir_ops[] = {
#define OP(name, flags) {#name, flags},
    IR_OPS(OP)
#undef OP
};

void ir_fail(struct ir_program *ir, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(ir->message, sizeof(ir->message), format, arguments);
    va_end(arguments);
    ir->result = VK_ERROR_UNKNOWN;
    longjmp(ir->on_failure, 1);
}

void ir_fail_out_of_memory(struct ir_program *ir)
{
    ir->result = VK_ERROR_OUT_OF_HOST_MEMORY;
    longjmp(ir->on_failure, 1);
}

void *ir_allocate(struct ir_program *ir, size_t size)
{
    void *memory = sc_arena_allocate(&ir->arena, size, sizeof(uint64_t));

    if (!memory)
        ir_fail_out_of_memory(ir);
    return memset(memory, 0, size);
}

uint32_t ir_reserve_scratch(struct ir_program *ir, uint64_t size)
{
    uint64_t offset = SC_MAX(ir->info.scratch_size, IR_SCRATCH_SLACK);

    if (size > IR_MAX_SCRATCH - offset)
        ir_fail(ir, "its variables need more than %u MiB for each thread", IR_MAX_SCRATCH >> 20);
    ir->info.scratch_size = sc_align_up(offset + size, SC_CACHE_LINE);
    return offset;
}

static uint8_t spaces_written_by(const struct ir_node *node)
{
    switch (node->op) {
    case IR_STORE:
    case IR_STORE_ROW:
    case IR_STORE_QUARTETS:
    case IR_ATOMIC:
        return 1 << node->immediate.access.space;
    case IR_WRITE_IMAGE:
    case IR_FENCE:
    case IR_BARRIER:
        return 1 << IR_SPACE_BUFFER;
    case IR_CALL_IMAGE:
        return 1 << (node->immediate.image.routine == SC_IMAGE_WRITE ? IR_SPACE_BUFFER
                                                                     : IR_SPACE_PRIVATE);
    case IR_CALL:
        return (uint8_t)~(1 << IR_SPACE_CONSTANT);
    default:
        return 0;
    }
}

static uint32_t number_scope(struct ir_scope *scope, uint32_t position)
{
    scope->has_barrier = scope->has_image_access = false;
    scope->written_spaces = 0;
    for (struct ir_node *node = scope->first; node; node = node->next) {
        struct ir_scope *body = ir_body(node);

        node->position = position++;
        if (body) {
            body->depth = scope->depth + 1;
            position = number_scope(body, position);
        }
        scope->has_barrier |= body ? body->has_barrier : node->op == IR_BARRIER;
        scope->has_image_access |=
            body ? body->has_image_access : node->op == IR_READ_IMAGE || node->op == IR_WRITE_IMAGE;
        scope->written_spaces |= body ? body->written_spaces : spaces_written_by(node);
    }
    scope->end = position;
    return position;
}

uint32_t ir_number(struct ir_program *ir)
{
    /* Position 0 is that of the constants. */
    return number_scope(ir->root, 1);
}

struct ir_node *ir_next_in_program(const struct ir_node *node)
{
    const struct ir_scope *body = ir_body(node);

    if (body && body->first)
        return body->first;
    while (node && !node->next)
        node = node->parent->node;
    return node ? node->next : NULL;
}

const struct ir_node *ir_counted_loop_exit(const struct ir_scope *loop)
{
    const struct ir_node *exit = loop->first;

    while (exit->next && exit->next != loop->jumps)
        exit = exit->next;
    if (loop->phi_count != 1 || !exit->next || exit->op != IR_IF ||
        exit->operands[0]->op != IR_ULE ||
        exit->operands[0]->operands[0]->position > loop->node->position)
        return NULL;
    return exit;
}
