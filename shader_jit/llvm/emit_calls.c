/* Calls to subroutines, the runtime, the texture routines and the engine that runs the shader. */
#include <string.h>

#include "shader_jit/llvm/emitter.h"

static LLVMValueRef descriptor_member(struct emitter *emitter, const struct ir_node *descriptor,
                                      size_t offset)
{
    if (!descriptor)
        return LLVMConstNull(emitter->pointer);

    LLVMValueRef pointer =
        LLVMBuildIntToPtr(emitter->builder, scalar_of(emitter, descriptor), emitter->pointer, "");

    return load_at(emitter, emitter->pointer, pointer, offset);
}

LLVMValueRef emit_image_call(struct emitter *emitter, const struct ir_node *node)
{
    enum sc_image_routine routine = node->immediate.image.routine;
    uint32_t operation;

    _Static_assert(sizeof(operation) == sizeof(struct sc_image_operation), "one register");
    memcpy(&operation, &node->immediate.image.operation, sizeof(operation));

    LLVMValueRef arguments[] = {
        descriptor_member(emitter, node->operands[IR_IMAGE_VIEW],
                          offsetof(struct sc_image_descriptor, view)),
        descriptor_member(emitter, node->operands[IR_IMAGE_SAMPLER],
                          offsetof(struct sc_image_descriptor, sampler)),
        int32(emitter, operation),
        scalar_of(emitter, node->operands[IR_IMAGE_ROWS]),
        scalar_of(emitter, node->operands[0]),
    };
    size_t member = offsetof(struct sc_view_header, routines) + routine * sizeof(void *);

    if (node->operands[IR_IMAGE_VIEW]) {
        call_pointer(emitter, load_at(emitter, emitter->pointer, arguments[0], member), arguments,
                     SC_COUNT(arguments));
    } else {
        arguments[1] = int32(emitter, routine);
        call_runtime(emitter, "sc_access_images", arguments + 1, SC_COUNT(arguments) - 1);
    }
    return NULL;
}

static LLVMValueRef emit_interpolation(struct emitter *emitter, const struct ir_node *node)
{
    LLVMValueRef call = LLVMGetParam(emitter->function, 0);
    LLVMValueRef result =
        offset_pointer(emitter, emitter->spill, int32(emitter, 2 * sizeof(union sc_row)));
    LLVMValueRef arguments[] = {
        call,
        scalar_of(emitter, node->operands[0]),
        int32(emitter, node->immediate.io.slot),
        int32(emitter, node->immediate.io.at),
        emitter->spill,
        result,
    };

    for (uint32_t i = 1; i < node->operand_count && node->operands[i]; i++)
        store_at(emitter, vector_of(emitter, node->operands[i]), emitter->spill,
                 (i - 1) * sizeof(union sc_row));
    call_pointer(
        emitter,
        load_at(emitter, emitter->pointer, call, offsetof(struct sc_shader_call, interpolate)),
        arguments, SC_COUNT(arguments));
    return load_at(emitter, vector_type(emitter, IR_I32), result, 0);
}

LLVMValueRef emit_engine_call(struct emitter *emitter, const struct ir_node *node)
{
    if (node->op == IR_INTERPOLATE)
        return emit_interpolation(emitter, node);

    LLVMValueRef call = LLVMGetParam(emitter->function, 0);
    LLVMValueRef arguments[] = {call, int32(emitter, node->immediate.bits),
                                ballot_of(emitter, node->operands[IR_MASK])};
    size_t member = node->op == IR_EMIT_VERTEX ? offsetof(struct sc_shader_call, emit_vertex)
                                               : offsetof(struct sc_shader_call, end_primitive);

    call_pointer(emitter, load_at(emitter, emitter->pointer, call, member), arguments,
                 SC_COUNT(arguments));
    return NULL;
}

void emit_stop_test(struct emitter *emitter)
{
    _Static_assert(offsetof(struct sc_shader_call, bindings) ==
                       offsetof(struct sc_compute_call, bindings),
                   "either call will do");

    if (!emitter->ir->is_stoppable)
        return;

    LLVMValueRef bindings = load_at(emitter, emitter->pointer, LLVMGetParam(emitter->function, 0),
                                    offsetof(struct sc_shader_call, bindings));
    LLVMValueRef stop =
        load_at(emitter, emitter->pointer, bindings, offsetof(struct sc_bindings, stop));
    LLVMValueRef requested =
        load_at(emitter, emitter->types[IR_I32], stop, offsetof(struct sc_stop, requested));
    LLVMBasicBlockRef goes_on =
        branch_rarely(emitter, emit_operator(emitter, IR_INE, requested, int32(emitter, 0)));
    LLVMValueRef origin =
        load_at(emitter, emitter->pointer, bindings, offsetof(struct sc_bindings, origin));

    LLVMSetVolatile(requested, true);
    store_at(emitter, int32(emitter, emitter->ir->info.stage), stop,
             offsetof(struct sc_stop, stage));
    store_at(emitter, origin, stop, offsetof(struct sc_stop, origin));
    LLVMBuildRetVoid(emitter->builder);
    enter_block(emitter, goes_on);
}

LLVMValueRef emit_call(struct emitter *emitter, const struct ir_node *node)
{
    const struct ir_function *function = node->immediate.function;
    LLVMValueRef arguments[] = {
        LLVMGetParam(emitter->function, 0),
        ballot_of(emitter, node->operands[IR_MASK]),
        scalar_of(emitter, node->operands[1]),
        scalar_of(emitter, node->operands[2]),
    };

    if (function->runtime_name)
        call_runtime(emitter, function->runtime_name, arguments, SC_COUNT(arguments));
    else
        call_pointer(emitter, function->emitted, arguments, SC_COUNT(arguments));
    /* A subroutine that stopped has left no results. */
    emit_stop_test(emitter);
    return NULL;
}
