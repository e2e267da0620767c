/*
 * Several variables may be views of one binding. SPIR-V lets a compiler ignore that unless they are
 * Aliased, but GLSL has no such word, and its users expect a read-only view to show earlier stores.
 */
#include "shader_jit/spirv/reader.h"

struct spirv_buffer_view {
    struct spirv_buffer_view *next;
    struct spirv_pointer *pointer;
    uint32_t set, binding;
    bool is_writable;
};

const struct spirv_type *spirv_innermost_element(const struct spirv_type *type)
{
    while (type->opcode == SpvOpTypeArray || type->opcode == SpvOpTypeRuntimeArray)
        type = type->element;
    return type;
}

bool spirv_is_writable(struct spirv_reader *reader, const struct spirv_pointer *pointer)
{
    const struct spirv_type *block = spirv_innermost_element(pointer->type);

    if (spirv_decoration(reader, pointer->descriptor_id, SPIRV_WHOLE, SpvDecorationNonWritable) ||
        spirv_is_uniform_block(reader, pointer->storage, block))
        return false;
    if (block->opcode != SpvOpTypeStruct)
        return true;
    for (uint32_t i = 0; i < block->length; i++) {
        if (!block->members[i].is_constant)
            return true;
    }
    return false;
}

static void expect_stores_by_others(struct spirv_pointer *pointer)
{
    pointer->is_unaliased = false;
    pointer->access.space = IR_SPACE_BUFFER;
}

void spirv_note_buffer_view(struct spirv_reader *reader, struct spirv_pointer *pointer)
{
    const struct spirv_decoration *set =
        spirv_result_decoration(reader, SpvDecorationDescriptorSet);
    const struct spirv_decoration *binding = spirv_result_decoration(reader, SpvDecorationBinding);

    if (!set || !binding || spirv_innermost_element(pointer->type)->opcode != SpvOpTypeStruct)
        return;

    struct spirv_buffer_view *view = IR_NEW(reader->ir, struct spirv_buffer_view, 1);

    *view = (struct spirv_buffer_view){reader->buffer_views, pointer, set->value, binding->value,
                                       spirv_is_writable(reader, pointer)};
    reader->buffer_views = view;
    for (const struct spirv_buffer_view *other = view->next; other; other = other->next) {
        if (other->set != view->set || other->binding != view->binding)
            continue;
        if (view->is_writable)
            expect_stores_by_others(other->pointer);
        if (other->is_writable)
            expect_stores_by_others(pointer);
    }
}
