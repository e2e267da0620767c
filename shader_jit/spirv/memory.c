/* Variables, and the instructions that load, store and compute pointers. */
#include "shader_jit/spirv/reader.h"

/* Scalars. A longer variable is cleared by a loop. */
#define MAX_SCALARS_CLEARED_IN_LINE 256

static bool has_side_effect(const struct spirv_pointer *pointer)
{
    return pointer->place == SPIRV_IN_MEMORY && pointer->storage != SpvStorageClassWorkgroup;
}

static bool is_descriptor(const struct spirv_type *type)
{
    return type->opcode == SpvOpTypeImage || type->opcode == SpvOpTypeSampler ||
           type->opcode == SpvOpTypeBufferEXT;
}

/* As a value, an acceleration structure is its address, which is the first word of a descriptor. */
static struct ir_node *load_structure(struct spirv_reader *reader,
                                      const struct spirv_pointer *pointer)
{
    if (pointer->place == SPIRV_IN_DESCRIPTORS && spirv_uses_heaps(reader))
        return spirv_mapped_structure(reader, pointer);

    struct ir_node *descriptor = pointer->place == SPIRV_IN_DESCRIPTORS
                                     ? spirv_descriptor_address(reader, pointer, 0)
                                     : spirv_heap_descriptor(reader, *pointer);

    return ir_load(reader->ir, IR_I64, (struct ir_address){.base = descriptor});
}

static void transfer_in_memory(struct spirv_reader *reader, const struct spirv_pointer *pointer,
                               struct ir_node **scalar, bool stores)
{
    struct ir_program *ir = reader->ir;
    enum ir_type type = spirv_scalar_types(reader, pointer->type)[0];
    struct ir_address address = spirv_address(reader, pointer);

    spirv_require(reader, pointer->type->scalar_count == 1, "the type can't be kept in memory");
    if (stores)
        ir_store(ir, address, type == IR_BOOL ? ir_to_word(ir, *scalar) : *scalar);
    else if (type == IR_BOOL)
        *scalar = ir_from_word(ir, type, ir_load(ir, IR_I32, address));
    else
        *scalar = ir_load(ir, type, address);
}

static void transfer_scalars(struct spirv_reader *reader, const struct spirv_pointer *pointer,
                             struct ir_node **scalars, bool stores)
{
    struct ir_program *ir = reader->ir;
    const uint8_t *types = spirv_scalar_types(reader, pointer->type);

    for (uint32_t i = 0; i < pointer->type->scalar_count; i++) {
        union ir_immediate place = {.variable = pointer->variable, .index = i};

        if (pointer->place == SPIRV_IN_INTERFACE && stores)
            spirv_write_interface(reader, pointer, i, scalars[i]);
        else if (pointer->place == SPIRV_IN_INTERFACE)
            scalars[i] = spirv_read_interface(reader, pointer, i);
        else if (stores)
            IR_BUILD(ir, IR_SET, IR_VOID, place, pointer->offset, scalars[i]);
        else
            scalars[i] = IR_BUILD(ir, IR_GET, types[i], place, pointer->offset);
    }
}

/* Loads or stores all that a pointer points to. */
static void transfer(struct spirv_reader *reader, const struct spirv_pointer *pointer,
                     struct ir_node **scalars, bool stores)
{
    const struct spirv_type *type = pointer->type;
    bool is_flat = pointer->place == SPIRV_IN_VARIABLE ||
                   (pointer->place == SPIRV_IN_INTERFACE && !pointer->awaits_vertex);

    if (type->scalar_count == 0)
        return;
    if (is_flat) {
        transfer_scalars(reader, pointer, scalars, stores);
    } else if (type->length) {
        for (uint32_t i = 0; i < type->length; i++) {
            struct spirv_pointer part =
                spirv_index_pointer(reader, *pointer, ir_u32(reader->ir, i));

            transfer(reader, &part, scalars, stores);
            scalars += part.type->scalar_count;
        }
    } else if (type->opcode == SpvOpTypeAccelerationStructureKHR && !stores) {
        scalars[0] = load_structure(reader, pointer);
    } else if (pointer->place == SPIRV_IN_DESCRIPTORS && !stores) {
        for (uint32_t i = 0; i < type->scalar_count; i++)
            scalars[i] = spirv_descriptor_address(reader, pointer, i);
    } else if (is_descriptor(type) && !stores) {
        scalars[0] = spirv_heap_descriptor(reader, *pointer);
    } else {
        transfer_in_memory(reader, pointer, scalars, stores);
    }
}

void spirv_store(struct spirv_reader *reader, const struct spirv_pointer *pointer,
                 struct ir_node **scalars)
{
    const uint8_t *types = spirv_scalar_types(reader, pointer->type);
    struct ir_scope *effect =
        has_side_effect(pointer) ? spirv_begin_side_effect(reader, IR_VOID) : NULL;

    for (uint32_t i = 0; i < pointer->type->scalar_count; i++)
        spirv_require(reader, scalars[i]->type == types[i],
                      "the value is not of the pointer's type");

    struct spirv_pointer checked = spirv_check_access(reader, *pointer, true);

    /* A storage buffer can be written, whatever its decorations promised. */
    if (checked.storage == SpvStorageClassStorageBuffer)
        checked.access.space = IR_SPACE_BUFFER;
    spirv_require(reader,
                  checked.place != SPIRV_IN_MEMORY || checked.access.space != IR_SPACE_CONSTANT,
                  "it writes to memory that is read-only");
    transfer(reader, &checked, scalars, true);
    spirv_end_side_effect(reader, effect, NULL);
}

static void store_operand(struct spirv_reader *reader, const struct spirv_pointer *pointer,
                          uint32_t index)
{
    struct spirv_value value = spirv_value(reader, index);

    spirv_require(reader, value.type->scalar_count == pointer->type->scalar_count,
                  "the value is not of the pointer's type");
    spirv_store(reader, pointer, value.scalars);
}

struct spirv_pointer spirv_accessed_pointer(struct spirv_reader *reader, uint32_t index,
                                            uint32_t mask_index, const struct spirv_type *type)
{
    struct spirv_pointer pointer = spirv_pointer(reader, index);
    uint32_t mask = mask_index < spirv_length(reader) ? spirv_word(reader, mask_index) : 0;

    if (pointer.is_untyped && type)
        pointer = spirv_retype(reader, pointer, type);
    if (mask & (SpvMemoryAccessVolatileMask | SpvMemoryAccessMakePointerVisibleMask) &&
        pointer.access.space == IR_SPACE_BUFFER)
        pointer.access.flags |= IR_ACCESS_VOLATILE;
    return pointer;
}

struct ir_node **spirv_load(struct spirv_reader *reader, const struct spirv_pointer *pointer)
{
    struct ir_node **scalars = spirv_new_scalars(reader, pointer->type);
    struct spirv_pointer checked = spirv_check_access(reader, *pointer, false);

    transfer(reader, &checked, scalars, false);
    return scalars;
}

static void clear_variable(struct spirv_reader *reader, struct spirv_pointer pointer)
{
    struct ir_program *ir = reader->ir;
    const struct spirv_type *type = pointer.type;

    if (type->scalar_count <= MAX_SCALARS_CLEARED_IN_LINE) {
        struct ir_node **zeros = spirv_new_scalars(reader, type);

        for (uint32_t i = 0; i < type->scalar_count; i++)
            zeros[i] = ir_constant(ir, spirv_scalar_types(reader, type)[i], 0);
        spirv_store(reader, &pointer, zeros);
    } else if (type->opcode == SpvOpTypeStruct) {
        for (uint32_t i = 0; i < type->length; i++)
            clear_variable(reader, spirv_index_pointer(reader, pointer, ir_u32(ir, i)));
    } else {
        struct ir_counted_loop loop = ir_begin_counted_loop(ir, ir_u32(ir, 0));

        clear_variable(reader, spirv_index_pointer(reader, pointer, loop.index));
        ir_end_counted_loop(ir, loop, 1, ir_u32(ir, type->length));
    }
}

/* Each invocation clears some of the words, and a barrier follows. */
static void clear_shared_memory(struct spirv_reader *reader, struct spirv_pointer pointer)
{
    struct ir_program *ir = reader->ir;
    const uint32_t *size = ir->info.workgroup_size;
    struct ir_node *word_count = ir_u32(ir, sc_divide_up(pointer.type->size, sizeof(uint32_t)));
    struct ir_counted_loop loop = ir_begin_counted_loop(ir, ir_u32(ir, 0));
    struct ir_node *word = ir_binary(ir, IR_IADD, loop.index,
                                     spirv_built_in(reader, SpvBuiltInLocalInvocationIndex, 0));
    struct ir_scope *skip = ir_begin_block(ir);

    ir_jump_if(ir, ir_binary(ir, IR_ULE, word_count, word), skip);
    if (!ir->unreachable) {
        spirv_advance(reader, &pointer, word, sizeof(uint32_t));
        ir_store(ir, spirv_address(reader, &pointer), ir_u32(ir, 0));
    }
    ir_jump(ir, skip, NULL, 0);
    ir_end_block(ir);
    ir_end_counted_loop(ir, loop, size[0] * size[1] * size[2], word_count);
    spirv_barrier(reader);
}

static void place_in_shared_memory(struct spirv_reader *reader, struct spirv_pointer *pointer)
{
    struct ir_program *ir = reader->ir;
    uint32_t size = pointer->type->size, offset;

    if (size > SC_MAX_SHARED_BYTES)
        ir_fail(ir, "its %u bytes are above the limit of %u for shared memory", size,
                SC_MAX_SHARED_BYTES);
    if (spirv_decoration(reader, pointer->type->id, SPIRV_WHOLE, SpvDecorationBlock) &&
        spirv_result_decoration(reader, SpvDecorationAliased)) {
        /* Aliased blocks all begin at the same place. */
        if (!reader->aliased_shared_offset)
            reader->aliased_shared_offset = ir_reserve_scratch(ir, SC_MAX_SHARED_BYTES);
        offset = reader->aliased_shared_offset;
    } else {
        offset = ir_reserve_scratch(ir, size);
    }
    pointer->place = SPIRV_IN_MEMORY;
    pointer->origin = offset;
    pointer->limit = ir_u32(ir, size);
    pointer->access.space = IR_SPACE_SHARED;
}

/* It is shared memory, which the engine copies from a task's workgroup to those of its mesh. */
static bool place_task_payload(struct spirv_reader *reader, struct spirv_pointer *pointer)
{
    struct sc_shader_info *info = &reader->ir->info;

    if (!info->mesh.counts || !spirv_id(reader, spirv_word(reader, 2))->is_in_interface)
        return false;
    pointer->storage = SpvStorageClassWorkgroup;
    place_in_shared_memory(reader, pointer);
    info->mesh.payload = pointer->origin;
    info->mesh.payload_size = pointer->type->size;
    return true;
}

static void place_in_descriptors(struct spirv_reader *reader, struct spirv_pointer *pointer)
{
    pointer->place = SPIRV_IN_DESCRIPTORS;
    pointer->descriptor_id = spirv_word(reader, 2);
    pointer->is_unaliased = !spirv_result_decoration(reader, SpvDecorationAliased);
    pointer->access.space = IR_SPACE_BUFFER;
    if (spirv_result_decoration(reader, SpvDecorationVolatile) ||
        spirv_result_decoration(reader, SpvDecorationCoherent))
        pointer->access.flags = IR_ACCESS_VOLATILE;
    else if (pointer->is_unaliased && spirv_result_decoration(reader, SpvDecorationNonWritable))
        pointer->access.space = IR_SPACE_CONSTANT;
}

static bool place_in_heap(struct spirv_reader *reader, struct spirv_pointer *pointer)
{
    uint32_t built_in = spirv_decoration_value(reader, spirv_word(reader, 2), SpvDecorationBuiltIn);

    if (built_in != SpvBuiltInResourceHeapEXT && built_in != SpvBuiltInSamplerHeapEXT)
        return false;
    pointer->place = SPIRV_IN_MEMORY;
    pointer->heap = built_in == SpvBuiltInSamplerHeapEXT ? SC_SAMPLER_HEAP : SC_RESOURCE_HEAP;
    return true;
}

struct spirv_pointer spirv_new_variable(struct spirv_reader *reader, const struct spirv_type *type)
{
    struct ir_program *ir = reader->ir;
    struct ir_variable *variable = ir_new_variable(ir, type->scalar_count);

    ir_build(ir, IR_DECLARE, IR_VOID, (union ir_immediate){.variable = variable}, NULL, 0);
    return (struct spirv_pointer){.type = type,
                                  .storage = SpvStorageClassFunction,
                                  .offset = ir_u32(ir, 0),
                                  .variable = variable};
}

/* False if the variable is not of this entry point. */
static bool place_variable(struct spirv_reader *reader, struct spirv_pointer *pointer)
{
    struct ir_program *ir = reader->ir;

    switch (pointer->storage) {
    case SpvStorageClassFunction:
    case SpvStorageClassPrivate:
        *pointer = spirv_new_variable(reader, pointer->type);
        pointer->storage = spirv_word(reader, 3);
        spirv_place_ray_queries(reader, pointer);
        return true;
    case SpvStorageClassTaskPayloadWorkgroupEXT:
        return place_task_payload(reader, pointer);
    case SpvStorageClassCallableDataKHR ... SpvStorageClassShaderRecordBufferKHR:
        return spirv_place_ray_variable(reader, pointer);
    case SpvStorageClassInput:
    case SpvStorageClassOutput:
        if (!spirv_id(reader, spirv_word(reader, 2))->is_in_interface)
            return false;
        spirv_declare_interface(reader, pointer);
        return true;
    case SpvStorageClassWorkgroup:
        if (!sc_has_workgroups(ir->info.stage))
            return false;
        place_in_shared_memory(reader, pointer);
        return true;
    case SpvStorageClassPushConstant:
        pointer->place = SPIRV_IN_MEMORY;
        pointer->origin = offsetof(struct sc_bindings, push_constants);
        pointer->limit = ir_u32(ir, SC_MAX_PUSH_CONSTANT_BYTES);
        return true;
    case SpvStorageClassUniformConstant:
        if (!place_in_heap(reader, pointer))
            place_in_descriptors(reader, pointer);
        return true;
    case SpvStorageClassUniform:
    case SpvStorageClassStorageBuffer:
        place_in_descriptors(reader, pointer);
        return true;
    default:
        ir_fail(ir, "%s storage is not supported", SpvStorageClassToString(pointer->storage));
    }
}

static void initialize(struct spirv_reader *reader, const struct spirv_pointer *pointer,
                       uint32_t index)
{
    struct ir_program *ir = reader->ir;
    bool is_shared_output =
        pointer->storage == SpvStorageClassOutput && spirv_shares_outputs(reader);
    struct ir_scope *skip = ir_begin_block(ir);

    if (is_shared_output)
        ir_jump_if(ir, ir_with(ir, IR_INE, ir_leaf(ir, IR_VECTOR_INDEX, IR_I32), 0), skip);
    if (pointer->storage == SpvStorageClassWorkgroup)
        clear_shared_memory(reader, *pointer);
    else if (spirv_id(reader, spirv_word(reader, index))->is_null)
        clear_variable(reader, *pointer);
    else
        store_operand(reader, pointer, index);
    ir_jump(ir, skip, NULL, 0);
    ir_end_block(ir);
}

static void read_variable(struct spirv_reader *reader)
{
    const struct spirv_type *type = spirv_type(reader, 1);
    bool is_untyped = spirv_opcode(reader) == SpvOpUntypedVariableKHR;
    struct spirv_pointer pointer = {
        .type = type->element, .storage = spirv_word(reader, 3), .offset = ir_u32(reader->ir, 0)};

    spirv_require(reader, type->opcode == SpvOpTypePointer && type->element,
                  "its type is not a pointer");
    if (is_untyped && spirv_length(reader) > 4)
        pointer.type = spirv_type(reader, 4);
    spirv_require(reader, !reader->call.number || pointer.storage == SpvStorageClassFunction,
                  "a function's variable must have Function storage");
    if (!place_variable(reader, &pointer))
        return;
    spirv_define_pointer(reader, pointer);
    if (pointer.place == SPIRV_IN_DESCRIPTORS)
        spirv_note_buffer_view(reader, spirv_id(reader, spirv_word(reader, 2))->pointer);
    if (spirv_length(reader) > 4u + is_untyped) {
        pointer = spirv_pointer(reader, 2);
        initialize(reader, &pointer, 4 + is_untyped);
    }
}

/* An untyped instruction has a type before its pointer, so its other operands come one word later.
 */
static struct spirv_pointer base_pointer(struct spirv_reader *reader, bool is_untyped)
{
    return is_untyped ? spirv_retype(reader, spirv_pointer(reader, 4), spirv_type(reader, 3))
                      : spirv_pointer(reader, 3);
}

static void read_access_chain(struct spirv_reader *reader, bool is_untyped, bool steps_first)
{
    struct spirv_pointer pointer = base_pointer(reader, is_untyped);
    uint32_t first = 4 + is_untyped;

    if (steps_first && !ir_equals(spirv_scalar(reader, first), 0)) {
        spirv_require(reader, pointer.place == SPIRV_IN_MEMORY,
                      "its base is not a pointer into memory");
        spirv_advance(reader, &pointer, spirv_scalar(reader, first),
                      pointer.stride ? pointer.stride : pointer.type->size);
    }
    for (uint32_t i = first + steps_first; i < spirv_length(reader); i++)
        pointer = spirv_index_pointer(reader, pointer, spirv_scalar(reader, i));
    spirv_define_pointer(reader, pointer);
}

static void read_array_length(struct spirv_reader *reader, bool is_untyped)
{
    struct ir_program *ir = reader->ir;
    struct spirv_pointer array = spirv_index_pointer(
        reader, base_pointer(reader, is_untyped), ir_u32(ir, spirv_word(reader, 4 + is_untyped)));

    spirv_require(reader, array.place == SPIRV_IN_MEMORY && array.limit,
                  "its structure is not in a buffer");

    struct ir_node *size =
        ir_binary(ir, IR_ISUB, ir_binary(ir, IR_UMAX, array.limit, array.offset), array.offset);

    spirv_define_scalar(reader, ir_resize(ir, IR_ZERO_EXTEND, spirv_type(reader, 1)->scalar,
                                          ir_with(ir, IR_UDIV, size, array.type->stride)));
}

static struct ir_node *address_of(struct spirv_reader *reader, const struct spirv_pointer *pointer)
{
    struct ir_program *ir = reader->ir;
    struct ir_address address = spirv_address(reader, pointer);

    if (!address.offset)
        return address.base;
    return ir_binary(ir, IR_IADD, address.base,
                     ir_convert(ir, IR_SIGN_EXTEND, IR_I64, address.offset));
}

static void read_pointer_comparison(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    struct spirv_pointer x = spirv_pointer(reader, 3), y = spirv_pointer(reader, 4);
    struct ir_node *bytes = ir_binary(ir, IR_ISUB, address_of(reader, &x), address_of(reader, &y));

    if (spirv_opcode(reader) != SpvOpPtrDiff) {
        spirv_define_scalar(
            reader, ir_with(ir, spirv_opcode(reader) == SpvOpPtrEqual ? IR_IEQ : IR_INE, bytes, 0));
        return;
    }

    uint32_t stride = x.stride ? x.stride : x.is_untyped ? 1 : x.type->size;
    struct ir_node *elements = ir_with(ir, IR_SDIV, bytes, stride);

    spirv_define_scalar(reader, ir_convert(ir, IR_NARROW, spirv_type(reader, 1)->scalar, elements));
}

static void read_copy(struct spirv_reader *reader)
{
    struct spirv_pointer given = spirv_pointer(reader, 1);
    struct spirv_pointer source = spirv_accessed_pointer(reader, 2, 3,
                                                         given.is_untyped ? NULL : given.type),
                         target = spirv_accessed_pointer(reader, 1, 3, source.type);

    spirv_require(reader, target.type->scalar_count == source.type->scalar_count,
                  "its pointers are to different types");
    spirv_store(reader, &target, spirv_load(reader, &source));
}

static struct spirv_pointer byte_of(struct spirv_reader *reader, uint32_t index,
                                    struct ir_node *offset)
{
    static const uint8_t scalar_types[] = {IR_I8};
    static const struct spirv_type byte = {.opcode = SpvOpTypeInt,
                                           .scalar = IR_I8,
                                           .scalar_count = 1,
                                           .size = 1,
                                           .scalar_types = (uint8_t *)scalar_types};
    struct spirv_pointer pointer =
        spirv_retype(reader, spirv_accessed_pointer(reader, index, 4, NULL), &byte);

    spirv_require(reader, pointer.place == SPIRV_IN_MEMORY, "its pointers are not into memory");
    spirv_advance(reader, &pointer, offset, 1);
    return pointer;
}

static void read_sized_copy(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    struct ir_node *size = ir_resize(ir, IR_ZERO_EXTEND, IR_I32, spirv_scalar(reader, 3));
    struct ir_scope *skip = ir_begin_block(ir);

    ir_jump_if(ir, ir_with(ir, IR_IEQ, size, 0), skip);
    if (!ir->unreachable) {
        struct ir_counted_loop loop = ir_begin_counted_loop(ir, ir_u32(ir, 0));
        struct spirv_pointer target = byte_of(reader, 1, loop.index),
                             source = byte_of(reader, 2, loop.index);

        loop.loop->loop_kind = IR_LOOP_OF_SHADER; /* The shader says how long it is. */
        spirv_store(reader, &target, spirv_load(reader, &source));
        ir_end_counted_loop(ir, loop, 1, size);
    }
    ir_jump(ir, skip, NULL, 0);
    ir_end_block(ir);
}

bool spirv_read_memory(struct spirv_reader *reader)
{
    struct spirv_pointer pointer;

    switch (spirv_opcode(reader)) {
    case SpvOpVariable:
    case SpvOpUntypedVariableKHR:
        read_variable(reader);
        break;
    case SpvOpLoad:
        pointer = spirv_accessed_pointer(reader, 3, 4, spirv_type(reader, 1));
        spirv_define(reader, spirv_load(reader, &pointer), pointer.type->scalar_count);
        break;
    case SpvOpStore:
        pointer = spirv_accessed_pointer(reader, 1, 3, spirv_value(reader, 2).type);
        store_operand(reader, &pointer, 2);
        break;
    case SpvOpCopyMemory:
        read_copy(reader);
        break;
    case SpvOpCopyMemorySized:
        read_sized_copy(reader);
        break;
    case SpvOpAccessChain:
    case SpvOpInBoundsAccessChain:
        read_access_chain(reader, false, false);
        break;
    case SpvOpPtrAccessChain:
    case SpvOpInBoundsPtrAccessChain:
        read_access_chain(reader, false, true);
        break;
    case SpvOpUntypedAccessChainKHR:
    case SpvOpUntypedInBoundsAccessChainKHR:
        read_access_chain(reader, true, false);
        break;
    case SpvOpUntypedPtrAccessChainKHR:
    case SpvOpUntypedInBoundsPtrAccessChainKHR:
        read_access_chain(reader, true, true);
        break;
    case SpvOpArrayLength:
    case SpvOpUntypedArrayLengthKHR:
        read_array_length(reader, spirv_opcode(reader) != SpvOpArrayLength);
        break;
    case SpvOpBufferPointerEXT:
        spirv_read_buffer_pointer(reader);
        break;
    case SpvOpPtrEqual ... SpvOpPtrDiff:
        read_pointer_comparison(reader);
        break;
    default:
        return false;
    }
    return true;
}
