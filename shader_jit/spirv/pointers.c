/*
 * Pointers. Most never become values: the reader tracks what they point into, and only their
 * offsets are computed. Those into memory can also be values, of a base, an offset and a limit, or
 * of one address if they are physical.
 */
#include "shader_jit/spirv/reader.h"

static bool is_physical(const struct spirv_pointer *pointer)
{
    return pointer->storage == SpvStorageClassPhysicalStorageBuffer;
}

bool spirv_is_robust(const struct spirv_reader *reader, bool is_uniform_buffer)
{
    return reader->source->options.flags & (is_uniform_buffer ? SC_COMPILE_ROBUST_UNIFORM_BUFFERS
                                                              : SC_COMPILE_ROBUST_STORAGE_BUFFERS);
}

const struct sc_binding_layout *spirv_binding(struct spirv_reader *reader, uint32_t id,
                                              uint32_t *set_index)
{
    uint32_t number = spirv_decoration_value(reader, id, SpvDecorationBinding);

    *set_index = spirv_decoration_value(reader, id, SpvDecorationDescriptorSet);
    if (*set_index < SC_MAX_DESCRIPTOR_SETS) {
        const struct sc_set_layout *layout = &reader->source->sets[*set_index];

        for (uint32_t i = 0; i < layout->binding_count; i++) {
            if (layout->bindings[i].binding != number || !layout->bindings[i].count)
                continue;
            reader->ir->info.used_bindings[*set_index] |= (uint64_t)1 << SC_MIN(i, 63);
            return &layout->bindings[i];
        }
    }
    ir_fail(reader->ir, "set %u, binding %u is not in the pipeline layout", *set_index, number);
}

static struct ir_node *part_of_descriptor(struct spirv_reader *reader,
                                          const struct spirv_pointer *pointer,
                                          enum ir_descriptor_part part)
{
    union ir_immediate wanted = {.descriptor.part = part};

    wanted.descriptor.binding =
        spirv_binding(reader, pointer->descriptor_id, &wanted.descriptor.set);
    return IR_BUILD(reader->ir, IR_DESCRIPTOR, part == IR_BUFFER_SIZE ? IR_I32 : IR_I64, wanted,
                    wanted.descriptor.binding->count == 1 ? ir_u32(reader->ir, 0)
                                                          : pointer->offset);
}

struct ir_node *spirv_descriptor_address(struct spirv_reader *reader,
                                         const struct spirv_pointer *pointer, uint32_t scalar)
{
    return spirv_uses_heaps(reader) ? spirv_mapped_descriptor(reader, pointer, scalar)
                                    : part_of_descriptor(reader, pointer, IR_DESCRIPTOR_ITSELF);
}

bool spirv_is_uniform_block(struct spirv_reader *reader, SpvStorageClass storage,
                            const struct spirv_type *block)
{
    return storage == SpvStorageClassUniform &&
           !spirv_decoration(reader, block->id, SPIRV_WHOLE, SpvDecorationBufferBlock);
}

static void find_buffer_in_set(struct spirv_reader *reader, struct spirv_pointer *pointer)
{
    uint32_t set;
    const struct sc_binding_layout *binding = spirv_binding(reader, pointer->descriptor_id, &set);
    size_t number =
        1 + set + (binding - reader->source->sets[set].bindings) * SC_MAX_DESCRIPTOR_SETS;

    if (binding->type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
        pointer->base = part_of_descriptor(reader, pointer, IR_DESCRIPTOR_ITSELF);
        pointer->limit = ir_u32(reader->ir, binding->count);
    } else {
        pointer->base = part_of_descriptor(reader, pointer, IR_BUFFER_ADDRESS);
        pointer->limit = part_of_descriptor(reader, pointer, IR_BUFFER_SIZE);
    }
    if (pointer->is_unaliased && binding->count == 1 && number <= UINT16_MAX)
        pointer->access.binding = number;
}

/* Goes from a buffer's descriptor to its memory. */
static void enter_buffer(struct spirv_reader *reader, struct spirv_pointer *pointer)
{
    bool is_uniform = spirv_is_uniform_block(reader, pointer->storage, pointer->type);

    pointer->is_checked = spirv_is_robust(reader, is_uniform);
    if (spirv_uses_heaps(reader))
        spirv_find_mapped_buffer(reader, pointer);
    else
        find_buffer_in_set(reader, pointer);
    pointer->place = SPIRV_IN_MEMORY;
    pointer->offset = ir_u32(reader->ir, 0);
    if (is_uniform)
        pointer->access.space = IR_SPACE_CONSTANT;
}

static struct spirv_pointer settle(struct spirv_reader *reader, struct spirv_pointer pointer)
{
    if (pointer.place == SPIRV_IN_DESCRIPTORS && pointer.type->opcode == SpvOpTypeStruct)
        enter_buffer(reader, &pointer);
    return pointer;
}

static struct spirv_pointer pointer_from_value(struct spirv_reader *reader,
                                               struct spirv_value value)
{
    SpvStorageClass storage = value.type->storage;
    struct spirv_pointer pointer = {
        .place = SPIRV_IN_MEMORY,
        .type = value.type->element,
        .storage = storage,
        .stride = value.type->stride,
        .is_untyped = value.type->element == &spirv_no_type,
        .access.space = storage == SpvStorageClassWorkgroup ? IR_SPACE_SHARED : IR_SPACE_BUFFER,
    };

    spirv_require(reader, value.type->opcode == SpvOpTypePointer && pointer.type,
                  "an operand is not a pointer");
    pointer.base = value.scalars[0];
    if (!is_physical(&pointer)) {
        pointer.offset = value.scalars[1];
        pointer.limit = value.scalars[2];
        pointer.is_checked = storage != SpvStorageClassWorkgroup && spirv_is_robust(reader, false);
    }
    return pointer;
}

void spirv_note_push_constants(struct spirv_reader *reader, uint64_t end)
{
    uint32_t *size = &reader->ir->info.push_constant_size;

    *size = SC_MAX(*size, SC_MIN(end, SC_MAX_PUSH_CONSTANT_BYTES));
}

struct spirv_pointer spirv_retype(struct spirv_reader *reader, struct spirv_pointer pointer,
                                  const struct spirv_type *type)
{
    spirv_require(reader,
                  pointer.place == SPIRV_IN_MEMORY || pointer.place == SPIRV_IN_DESCRIPTORS ||
                      pointer.type == type,
                  "only memory with an explicit layout can be read as another type");
    if (pointer.storage == SpvStorageClassPushConstant)
        spirv_note_push_constants(reader, SC_MAX_PUSH_CONSTANT_BYTES);
    if (pointer.type->opcode != type->opcode)
        pointer.matrix = (struct spirv_matrix_layout){0};
    pointer.type = type;
    return settle(reader, pointer);
}

/* Of push constants or a shared variable. Each function works it out for itself. */
static void find_base(struct spirv_reader *reader, struct spirv_pointer *pointer)
{
    struct ir_program *ir = reader->ir;
    bool is_shared = pointer->storage == SpvStorageClassWorkgroup;

    pointer->base = is_shared ? ir_scratch_address(ir) : ir_bindings_address(ir);
    if (!is_shared)
        spirv_note_push_constants(reader, pointer->type->size);

    /* One base for all takes one register, but a check needs the variable's own. */
    if (reader->source->options.flags & SC_COMPILE_CHECK) {
        pointer->base = ir_with(ir, IR_IADD, pointer->base, pointer->origin);
    } else {
        pointer->offset = ir_u32(ir, pointer->origin);
        pointer->limit = ir_with(ir, IR_IADD, pointer->limit, pointer->origin);
    }
}

struct spirv_pointer spirv_known_pointer(struct spirv_reader *reader, const struct spirv_id *id)
{
    struct spirv_pointer pointer = *id->pointer;

    pointer.base = spirv_use(reader, pointer.base);
    pointer.offset = spirv_use(reader, pointer.offset);
    pointer.limit = spirv_use(reader, pointer.limit);
    pointer.vertex = spirv_use(reader, pointer.vertex);
    if (pointer.place != SPIRV_IN_MEMORY || pointer.base)
        return settle(reader, pointer);
    if (pointer.storage == SpvStorageClassUniformConstant)
        spirv_find_heap(reader, &pointer);
    else if (pointer.storage == SpvStorageClassShaderRecordBufferKHR)
        pointer.base = spirv_record_address(reader);
    else
        find_base(reader, &pointer);
    return pointer;
}

struct spirv_pointer spirv_pointer(struct spirv_reader *reader, uint32_t index)
{
    const struct spirv_id *id = spirv_id(reader, spirv_word(reader, index));

    return id->kind == SPIRV_POINTER ? spirv_known_pointer(reader, id)
                                     : pointer_from_value(reader, spirv_value(reader, index));
}

void spirv_define_pointer(struct spirv_reader *reader, struct spirv_pointer pointer)
{
    struct spirv_id *id = spirv_result(reader, spirv_word(reader, 2));

    pointer.stride = spirv_type(reader, 1)->stride;
    pointer.is_untyped = spirv_type(reader, 1)->element == &spirv_no_type;
    id->kind = SPIRV_POINTER;
    id->pointer = IR_NEW(reader->ir, struct spirv_pointer, 1);
    *id->pointer = pointer;
}

struct ir_node **spirv_pointer_scalars(struct spirv_reader *reader, struct spirv_pointer pointer)
{
    struct ir_node **scalars = IR_NEW(reader->ir, struct ir_node *, 3);

    if (pointer.place != SPIRV_IN_MEMORY) {
        ir_fail(reader->ir, "a pointer into %s storage can't be used as a value",
                SpvStorageClassToString(pointer.storage));
    }
    scalars[0] = pointer.base;
    scalars[1] = pointer.offset;
    scalars[2] = pointer.limit ? pointer.limit : ir_u32(reader->ir, INT32_MAX);
    return scalars;
}

struct ir_address spirv_address(struct spirv_reader *reader, const struct spirv_pointer *pointer)
{
    struct ir_address address = {
        .base = pointer->base,
        .offset = pointer->offset,
        .limit = pointer->is_checked ? pointer->limit : NULL,
        .access = pointer->access,
    };

    spirv_require(reader, pointer->place == SPIRV_IN_MEMORY,
                  "its pointer is not into shared memory or a buffer");
    if (pointer->storage == SpvStorageClassPushConstant && ir_is_constant(pointer->offset) &&
        pointer->offset->immediate.bits < sizeof(struct sc_bindings))
        address.access.flags |= IR_ACCESS_SAFE;
    return address;
}

void spirv_advance(struct spirv_reader *reader, struct spirv_pointer *pointer,
                   struct ir_node *index, uint32_t stride)
{
    struct ir_program *ir = reader->ir;
    struct ir_node **moved = is_physical(pointer) ? &pointer->base : &pointer->offset;

    index = ir_resize(ir, index->type == IR_I32 ? IR_EXTEND_INDEX : IR_SIGN_EXTEND, (*moved)->type,
                      index);
    *moved = ir_binary(ir, IR_IADD, *moved, ir_with(ir, IR_IMUL, index, stride));
}

uint32_t spirv_element_stride(const struct spirv_type *type, struct spirv_matrix_layout matrix)
{
    uint32_t stride = type->opcode == SpvOpTypeMatrix   ? matrix.column_stride
                      : type->opcode == SpvOpTypeVector ? matrix.row_stride
                                                        : 0;

    return stride ? stride : type->stride;
}

static void index_memory(struct spirv_reader *reader, struct spirv_pointer *pointer,
                         const struct spirv_member *member, struct ir_node *index)
{
    if (!member) {
        spirv_advance(reader, pointer, index, spirv_element_stride(pointer->type, pointer->matrix));
        return;
    }
    spirv_advance(reader, pointer, ir_u32(reader->ir, 1), member->offset);
    pointer->matrix = member->matrix;
    if (member->is_volatile)
        pointer->access.flags |= IR_ACCESS_VOLATILE;
    if (member->is_constant && pointer->is_unaliased && !pointer->access.flags)
        pointer->access.space = IR_SPACE_CONSTANT;
}

static uint32_t common_divisor(uint32_t x, uint32_t y)
{
    return y ? common_divisor(y, x % y) : x;
}

static void index_scalars(struct spirv_reader *reader, struct spirv_pointer *pointer,
                          const struct spirv_member *member, struct ir_node *index)
{
    struct ir_program *ir = reader->ir;
    uint32_t size = member ? 0 : pointer->type->element->scalar_count;
    struct ir_node *scalars =
        member ? ir_u32(ir, member->first_scalar) : ir_with(ir, IR_IMUL, index, size);

    pointer->offset = ir_binary(ir, IR_IADD, pointer->offset, scalars);
    if (ir_is_constant(scalars)) {
        pointer->first += scalars->immediate.bits;
        pointer->last += scalars->immediate.bits;
    } else {
        pointer->last += (pointer->type->length - 1) * size;
        pointer->step = common_divisor(pointer->step, size);
    }
}

struct spirv_pointer spirv_index_pointer(struct spirv_reader *reader, struct spirv_pointer pointer,
                                         struct ir_node *index)
{
    struct ir_program *ir = reader->ir;
    const struct spirv_type *type = pointer.type;
    const struct spirv_member *member = NULL;

    if (type->opcode == SpvOpTypeStruct) {
        spirv_require(reader, ir_is_constant(index) && index->immediate.bits < type->length,
                      "an index does not name a member");
        member = &type->members[index->immediate.bits];
    } else {
        spirv_require(reader, type->length || type->opcode == SpvOpTypeRuntimeArray,
                      "it indexes something that is not a composite");
    }

    if (pointer.place == SPIRV_IN_MEMORY) {
        index_memory(reader, &pointer, member, index);
    } else if (pointer.place == SPIRV_IN_DESCRIPTORS) {
        pointer.offset = ir_binary(ir, IR_IADD, ir_with(ir, IR_IMUL, pointer.offset, type->length),
                                   ir_resize(ir, IR_SIGN_EXTEND, IR_I32, index));
        spirv_check_descriptor_index(reader, &pointer);
    } else if (pointer.awaits_vertex) {
        pointer.vertex = ir_resize(ir, IR_SIGN_EXTEND, IR_I32, index);
        pointer.awaits_vertex = false;
    } else {
        index_scalars(reader, &pointer, member, ir_resize(ir, IR_SIGN_EXTEND, IR_I32, index));
    }
    pointer.type = member ? member->type : type->element;
    return settle(reader, pointer);
}
