/* Calls to subroutines, the runtime, the texture routines and the engine that runs the shader. */
#include "shader_jit/llvm/emitter.h"

static const size_t routine_members[] = {
    [IR_IMAGE_SAMPLE] = offsetof(struct sc_view_header, sample),
    [IR_IMAGE_READ] = offsetof(struct sc_view_header, read),
    [IR_IMAGE_WRITE] = offsetof(struct sc_view_header, write),
    [IR_IMAGE_LOCATE] = offsetof(struct sc_view_header, locate),
};

static void fill_request(struct emitter *emitter, const struct ir_node *node)
{
    LLVMValueRef mask = LLVMBuildTrunc(
        emitter->builder, ballot_of(emitter, node->operands[IR_MASK]), emitter->types[IR_I16], "");

    for (uint32_t i = IR_IMAGE_ROWS; i < node->operand_count; i++) {
        if (node->operands[i]) {
            store_at(emitter, vector_of(emitter, node->operands[i]), emitter->request,
                     (i - IR_IMAGE_ROWS) * sizeof(union sc_row));
        }
    }
    store_at(emitter, int32(emitter, node->immediate.image.flags), emitter->request,
             offsetof(struct sc_texel_request, flags));
    store_at(emitter, int32(emitter, node->immediate.image.component), emitter->request,
             offsetof(struct sc_texel_request, component));
    store_at(emitter, mask, emitter->request, offsetof(struct sc_texel_request, mask));
}

static LLVMValueRef descriptor_member(struct emitter *emitter, const struct ir_node *descriptor,
                                      size_t offset)
{
    LLVMValueRef pointer =
        LLVMBuildIntToPtr(emitter->builder, value_of(emitter, descriptor), emitter->pointer, "");

    return load_at(emitter, emitter->pointer, pointer, offset);
}

static void call_routine(struct emitter *emitter, enum ir_image_routine routine,
                         const struct ir_node *image, const struct ir_node *sampler)
{
    LLVMValueRef view =
        descriptor_member(emitter, image, offsetof(struct sc_image_descriptor, view));
    LLVMValueRef function =
        image == sampler
            ? descriptor_member(emitter, image, offsetof(struct sc_image_descriptor, sample))
            : load_at(emitter, emitter->pointer, view, routine_members[routine]);

    if (!sampler) {
        call_pointer(emitter, function, (LLVMValueRef[]){view, emitter->request}, 2);
        return;
    }

    LLVMValueRef state =
        descriptor_member(emitter, sampler, offsetof(struct sc_image_descriptor, sampler));

    call_pointer(emitter, function, (LLVMValueRef[]){view, state, emitter->request}, 3);
}

LLVMValueRef emit_image(struct emitter *emitter, const struct ir_node *node)
{
    const struct ir_node *image = node->operands[IR_IMAGE_VIEW],
                         *sampler = node->operands[IR_IMAGE_SAMPLER];
    enum ir_image_routine routine = node->immediate.image.routine;

    fill_request(emitter, node);
    if (ir_is_uniform(image) && (!sampler || ir_is_uniform(sampler))) {
        call_routine(emitter, routine, image, sampler);
    } else {
        LLVMValueRef samplers =
            offset_pointer(emitter, emitter->spill, int32(emitter, SC_LANES * sizeof(void *)));

        store_at(emitter, vector_of(emitter, image), emitter->spill, 0);
        store_at(emitter, vector_of(emitter, sampler ? sampler : image), samplers, 0);
        call_runtime(
            emitter, "access_images",
            (LLVMValueRef[]){int32(emitter, routine), emitter->spill, samplers, emitter->request},
            4);
    }
    return NULL;
}

LLVMValueRef emit_texel(struct emitter *emitter, const struct ir_node *node)
{
    size_t offset = node->type == IR_I64 ? offsetof(struct sc_texel_request, addresses)
                                         : offsetof(struct sc_texel_request, texel) +
                                               node->immediate.bits * sizeof(union sc_row);

    return load_at(emitter, vector_type(emitter, node->type), emitter->request, offset);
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
