/*
 * Descriptor heaps. A heap is read-only memory, and an image or a sampler in it is the address of
 * its descriptor. A mapping turns a variable with a set and a binding into the access that the
 * shader could have written itself:
 *
 *     textures[i], mapped with a pushed index    becomes
 *     resource_heap + heap_offset + load(push_data + push_offset) * index_stride + i * array_stride
 */
#include "shader_jit/spirv/reader.h"

bool spirv_uses_heaps(const struct spirv_reader *reader)
{
    return reader->source->options.flags & SC_COMPILE_DESCRIPTOR_HEAPS;
}

void spirv_find_heap(struct spirv_reader *reader, struct spirv_pointer *pointer)
{
    struct ir_program *ir = reader->ir;
    size_t heap = offsetof(struct sc_bindings, heaps) + pointer->heap * sizeof(struct sc_heap);

    spirv_require(reader, spirv_uses_heaps(reader),
                  "it uses a descriptor heap, and the shader was not made with the flag for those");
    pointer->base = ir_load_member(ir, IR_I64, ir_bindings_address(ir),
                                   heap + offsetof(struct sc_heap, address));
    pointer->limit =
        ir_load_member(ir, IR_I32, ir_bindings_address(ir), heap + offsetof(struct sc_heap, size));
}

static struct ir_node *fixed_descriptor(struct spirv_reader *reader, uint32_t number)
{
    struct ir_program *ir = reader->ir;
    struct ir_node *shader = IR_CALL_MEMBER(ir, IR_I64, sc_shader_call, shader);

    _Static_assert(offsetof(struct sc_shader_call, shader) ==
                       offsetof(struct sc_compute_call, shader),
                   "every stage finds its shader in the same way");
    return ir_with(
        ir, IR_IADD,
        ir_load_member(ir, IR_I64, shader, offsetof(struct sc_shader, fixed_descriptors)),
        (uint64_t)number * SC_DESCRIPTOR_SIZE);
}

static struct ir_node *add_offset(struct ir_program *ir, struct ir_node *address,
                                  struct ir_node *offset)
{
    return ir_binary(ir, IR_IADD, address, ir_convert(ir, IR_ZERO_EXTEND, IR_I64, offset));
}

struct ir_node *spirv_heap_descriptor(struct spirv_reader *reader, struct spirv_pointer pointer)
{
    struct ir_program *ir = reader->ir;

    spirv_require(reader,
                  pointer.place == SPIRV_IN_MEMORY &&
                      pointer.storage == SpvStorageClassUniformConstant,
                  "a descriptor in memory must be in a heap");
    pointer = spirv_check_access(reader, pointer, false);

    struct ir_node *address = add_offset(ir, pointer.base, pointer.offset);

    if (!pointer.is_checked)
        return address;

    struct ir_node *bound =
        ir_with(ir, IR_ISUB, ir_with(ir, IR_UMAX, pointer.limit, SC_DESCRIPTOR_SIZE - 1),
                SC_DESCRIPTOR_SIZE - 1);

    return ir_select(ir, ir_binary(ir, IR_ULT, pointer.offset, bound), address,
                     fixed_descriptor(reader, pointer.type->opcode == SpvOpTypeBufferEXT
                                                  ? SC_FIXED_NULL_BUFFER
                                                  : SC_FIXED_NULL_IMAGE));
}

static const struct spirv_type buffer_descriptor = {
    .opcode = SpvOpTypeBufferEXT, .scalar_count = 1, .size = SC_DESCRIPTOR_SIZE};
static const struct spirv_type image_descriptor = {
    .opcode = SpvOpTypeImage, .scalar_count = 1, .size = SC_DESCRIPTOR_SIZE};

static void open_buffer(struct ir_program *ir, struct ir_node *descriptor,
                        struct spirv_pointer *pointer)
{
    pointer->base = ir_load(ir, IR_I64, (struct ir_address){.base = descriptor});
    pointer->limit =
        ir_load(ir, IR_I32,
                (struct ir_address){.base = descriptor,
                                    .access.offset = offsetof(struct sc_buffer_descriptor, size)});
}

void spirv_read_buffer_pointer(struct spirv_reader *reader)
{
    const struct spirv_type *type = spirv_type(reader, 1);
    bool is_uniform = type->storage == SpvStorageClassUniform;

    spirv_require(reader,
                  type->opcode == SpvOpTypePointer && type->element &&
                      (is_uniform || type->storage == SpvStorageClassStorageBuffer),
                  "its type is not a pointer into a buffer");

    struct spirv_pointer descriptor =
        spirv_retype(reader, spirv_pointer(reader, 3), &buffer_descriptor);
    struct spirv_pointer buffer = {
        .place = SPIRV_IN_MEMORY,
        .type = type->element,
        .storage = type->storage,
        .offset = ir_u32(reader->ir, 0),
        .access.space = is_uniform ? IR_SPACE_CONSTANT : IR_SPACE_BUFFER,
        .is_checked = spirv_is_robust(reader, is_uniform),
    };

    if (!is_uniform && (spirv_result_decoration(reader, SpvDecorationVolatile) ||
                        spirv_result_decoration(reader, SpvDecorationCoherent)))
        buffer.access.flags = IR_ACCESS_VOLATILE;
    open_buffer(reader->ir, spirv_heap_descriptor(reader, descriptor), &buffer);
    spirv_define_pointer(reader, buffer);
}

/* Mappings */

/* A descriptor variable with its mapping, and which element of the mapping's bindings is meant. */
struct mapped {
    const struct sc_binding_mapping *mapping;
    struct ir_node *element;
    uint32_t index_shift, index_mask; /* The part of the word that is the index. */
};

/* A combined index has this many bits for the image, and the sampler's above them. */
#define IMAGE_INDEX_BITS 20

static VkSpirvResourceTypeFlagsEXT resource_of(struct spirv_reader *reader,
                                               const struct spirv_pointer *pointer)
{
    bool is_writable = spirv_is_writable(reader, pointer);

    switch (pointer->type->opcode) {
    case SpvOpTypeSampler:
        return VK_SPIRV_RESOURCE_TYPE_SAMPLER_BIT_EXT;
    case SpvOpTypeAccelerationStructureKHR:
        return VK_SPIRV_RESOURCE_TYPE_ACCELERATION_STRUCTURE_BIT_EXT;
    case SpvOpTypeSampledImage:
        return VK_SPIRV_RESOURCE_TYPE_COMBINED_SAMPLED_IMAGE_BIT_EXT;
    case SpvOpTypeImage:
        return pointer->type->is_sampled ? VK_SPIRV_RESOURCE_TYPE_SAMPLED_IMAGE_BIT_EXT
               : is_writable             ? VK_SPIRV_RESOURCE_TYPE_READ_WRITE_IMAGE_BIT_EXT
                                         : VK_SPIRV_RESOURCE_TYPE_READ_ONLY_IMAGE_BIT_EXT;
    default:
        return spirv_is_uniform_block(reader, pointer->storage, pointer->type)
                   ? VK_SPIRV_RESOURCE_TYPE_UNIFORM_BUFFER_BIT_EXT
               : is_writable ? VK_SPIRV_RESOURCE_TYPE_READ_WRITE_STORAGE_BUFFER_BIT_EXT
                             : VK_SPIRV_RESOURCE_TYPE_READ_ONLY_STORAGE_BUFFER_BIT_EXT;
    }
}

static struct mapped find_mapping(struct spirv_reader *reader, const struct spirv_pointer *pointer)
{
    const struct sc_shader_source *source = reader->source;
    uint32_t set =
        spirv_decoration_value(reader, pointer->descriptor_id, SpvDecorationDescriptorSet);
    uint32_t binding = spirv_decoration_value(reader, pointer->descriptor_id, SpvDecorationBinding);
    VkSpirvResourceTypeFlagsEXT resource = resource_of(reader, pointer);

    for (uint32_t i = 0; i < source->mapping_count; i++) {
        const struct sc_binding_mapping *mapping = &source->mappings[i];

        if (mapping->set == set && mapping->resources & resource &&
            binding >= mapping->first_binding &&
            binding - mapping->first_binding < mapping->binding_count)
            return (struct mapped){
                mapping,
                ir_with(reader->ir, IR_IADD, pointer->offset, binding - mapping->first_binding), 0,
                UINT32_MAX};
    }
    ir_fail(reader->ir, "set %u, binding %u has no mapping for its type of resource", set, binding);
}

static struct ir_node *load_pushed(struct spirv_reader *reader, enum ir_type type, uint32_t offset)
{
    struct ir_program *ir = reader->ir;
    uint64_t end = (uint64_t)offset + ir_bit_width(type) / 8;

    spirv_require(reader, end <= SC_MAX_PUSH_CONSTANT_BYTES, "a mapping reads past the push data");
    spirv_note_push_constants(reader, end);
    return ir_load_member(ir, type, ir_bindings_address(ir),
                          offsetof(struct sc_bindings, push_constants) + offset);
}

/* From the push data, or from the shader record if the mapping says so. */
static struct ir_node *load_given(struct spirv_reader *reader, enum ir_type type,
                                  struct mapped mapped, uint32_t offset)
{
    if (!mapped.mapping->is_in_record)
        return load_pushed(reader, type, offset);
    return ir_load(
        reader->ir, type,
        (struct ir_address){.base = spirv_record_address(reader), .access.offset = offset});
}

/* A number at the address that is in the push data. `element` may be null. */
static struct ir_node *load_indirectly(struct spirv_reader *reader, enum ir_type type,
                                       const struct sc_heap_place *place, struct ir_node *element)
{
    struct ir_program *ir = reader->ir;
    struct spirv_type *number = IR_NEW(ir, struct spirv_type, 1);
    struct spirv_pointer pointer = {
        .place = SPIRV_IN_MEMORY,
        .type = number,
        .storage = SpvStorageClassPhysicalStorageBuffer,
        .base = ir_with(ir, IR_IADD, load_pushed(reader, IR_I64, place->push_offset),
                        place->address_offset),
    };

    *number = (struct spirv_type){
        .opcode = SpvOpTypeInt, .scalar = type, .scalar_count = 1, .size = ir_bit_width(type) / 8};
    if (element)
        spirv_advance(reader, &pointer, element, number->size);
    return spirv_load(reader, &pointer)[0];
}

static struct ir_node *read_index(struct spirv_reader *reader, struct mapped mapped,
                                  const struct sc_heap_place *place)
{
    switch (mapped.mapping->source) {
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_CONSTANT_OFFSET_EXT:
        return ir_u32(reader->ir, 0);
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT:
    case VK_DESCRIPTOR_MAPPING_SOURCE_RESOURCE_HEAP_DATA_EXT:
        return load_given(reader, IR_I32, mapped, place->push_offset);
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_EXT:
        return load_indirectly(reader, IR_I32, place, NULL);
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_ARRAY_EXT:
        return load_indirectly(reader, IR_I32, place, mapped.element);
    default:
        ir_fail(reader->ir, "the source of its mapping does not suit the resource or the stage");
    }
}

static struct spirv_pointer point_into_heap(struct spirv_reader *reader, struct mapped mapped,
                                            const struct sc_heap_place *place,
                                            enum sc_heap_kind heap, const struct spirv_type *type)
{
    struct ir_program *ir = reader->ir;
    struct ir_node *index = ir_with(
        ir, IR_AND, ir_with(ir, IR_LSHR, read_index(reader, mapped, place), mapped.index_shift),
        mapped.index_mask);
    struct spirv_pointer pointer = {.place = SPIRV_IN_MEMORY,
                                    .type = type,
                                    .storage = SpvStorageClassUniformConstant,
                                    .offset = ir_u32(ir, place->heap_offset),
                                    .heap = heap};

    spirv_find_heap(reader, &pointer);
    spirv_advance(reader, &pointer, index, place->index_stride);
    spirv_advance(reader, &pointer, mapped.element, place->array_stride);
    return pointer;
}

struct ir_node *spirv_mapped_descriptor(struct spirv_reader *reader,
                                        const struct spirv_pointer *pointer, uint32_t scalar)
{
    struct mapped mapped = find_mapping(reader, pointer);
    const struct sc_binding_mapping *mapping = mapped.mapping;
    bool is_sampler = scalar == 1 || pointer->type->opcode == SpvOpTypeSampler;

    if (is_sampler && mapping->has_embedded_sampler)
        return fixed_descriptor(reader, SC_FIXED_EMBEDDED + (mapping - reader->source->mappings));
    if (mapping->combines_indices && pointer->type->opcode == SpvOpTypeSampledImage) {
        mapped.index_shift = is_sampler ? IMAGE_INDEX_BITS : 0;
        mapped.index_mask = (1u << IMAGE_INDEX_BITS) - 1;
    }
    return spirv_heap_descriptor(
        reader,
        point_into_heap(reader, mapped, scalar ? &mapping->sampler_place : &mapping->place,
                        is_sampler ? SC_SAMPLER_HEAP : SC_RESOURCE_HEAP, &image_descriptor));
}

/* A buffer with no descriptor is not robust. One at a device address has no limit either. */
void spirv_find_mapped_buffer(struct spirv_reader *reader, struct spirv_pointer *pointer)
{
    struct ir_program *ir = reader->ir;
    struct mapped mapped = find_mapping(reader, pointer);
    const struct sc_heap_place *place = &mapped.mapping->place;
    struct spirv_pointer in_heap;

    switch (mapped.mapping->source) {
    case VK_DESCRIPTOR_MAPPING_SOURCE_RESOURCE_HEAP_DATA_EXT:
        in_heap = point_into_heap(reader, mapped, place, SC_RESOURCE_HEAP, pointer->type);
        pointer->base = add_offset(ir, in_heap.base, in_heap.offset);
        pointer->limit = ir_binary(
            ir, IR_ISUB, ir_binary(ir, IR_UMAX, in_heap.limit, in_heap.offset), in_heap.offset);
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_DATA_EXT:
        if (mapped.mapping->is_in_record) {
            pointer->base = ir_with(ir, IR_IADD, spirv_record_address(reader), place->push_offset);
            pointer->limit = ir_u32(ir, INT32_MAX);
            break;
        }
        spirv_require(reader, place->push_offset < SC_MAX_PUSH_CONSTANT_BYTES,
                      "a mapping reads past the push data");
        spirv_note_push_constants(reader, SC_MAX_PUSH_CONSTANT_BYTES);
        pointer->base = ir_with(ir, IR_IADD, ir_bindings_address(ir),
                                offsetof(struct sc_bindings, push_constants) + place->push_offset);
        pointer->limit = ir_u32(ir, SC_MAX_PUSH_CONSTANT_BYTES - place->push_offset);
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_ADDRESS_EXT:
        pointer->base = load_given(reader, IR_I64, mapped, place->push_offset);
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_INDIRECT_ADDRESS_EXT:
        pointer->base = load_indirectly(reader, IR_I64, place, NULL);
        break;
    default:
        in_heap = point_into_heap(reader, mapped, place, SC_RESOURCE_HEAP, &buffer_descriptor);
        open_buffer(ir, spirv_heap_descriptor(reader, in_heap), pointer);
        return;
    }
    pointer->is_checked = false;
}

/* Its address is found as that of a buffer is. */
struct ir_node *spirv_mapped_structure(struct spirv_reader *reader,
                                       const struct spirv_pointer *pointer)
{
    struct spirv_pointer found = *pointer;

    spirv_find_mapped_buffer(reader, &found);
    return found.base;
}
