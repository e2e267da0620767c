/* Types and constants. Specialization constants get their values here, and fold like any other. */
#include <string.h>

#include "shader_jit/spirv/reader.h"

/* The specification's universal limit for structures. */
#define MAX_TYPE_DEPTH 255
/* Sizes stop growing here, where nothing can be allocated or flattened any more. */
#define HUGE_SIZE (1u << 31)

const struct spirv_type spirv_no_type = {.opcode = SpvOpTypeVoid, .alignment = 1};

bool spirv_is_numeric(const struct spirv_type *type)
{
    return type->opcode >= SpvOpTypeBool && type->opcode <= SpvOpTypeMatrix;
}

const struct spirv_type *spirv_part(struct spirv_reader *reader, const struct spirv_type *type,
                                    uint32_t index, uint32_t *first_scalar)
{
    spirv_require(reader, index < type->length, "an index is outside its composite");
    if (type->opcode == SpvOpTypeStruct) {
        *first_scalar += type->members[index].first_scalar;
        return type->members[index].type;
    }
    *first_scalar += index * type->element->scalar_count;
    return type->element;
}

const uint8_t *spirv_scalar_types(struct spirv_reader *reader, const struct spirv_type *type)
{
    if (type->scalar_types)
        return type->scalar_types;
    if (type->scalar_count > SPIRV_MAX_VALUE_SCALARS)
        ir_fail(reader->ir, "a value has more than %u scalars", SPIRV_MAX_VALUE_SCALARS);

    uint8_t *types = IR_NEW(reader->ir, uint8_t, type->scalar_count + 1);

    /* Images and samplers are addresses. So is a pointer, which may have an offset and a limit. */
    if (type->length == 0) {
        memset(types, type->opcode == SpvOpTypePointer ? IR_I32 : IR_I64, type->scalar_count);
        types[0] = type->scalar ? type->scalar : IR_I64;
    }
    for (uint32_t i = 0; i < type->length && type->scalar_count; i++) {
        uint32_t first = 0;
        const struct spirv_type *part = spirv_part(reader, type, i, &first);

        memcpy(types + first, spirv_scalar_types(reader, part), part->scalar_count);
    }
    ((struct spirv_type *)type)->scalar_types = types;
    return types;
}

struct spirv_type spirv_pointer_type(SpvStorageClass storage, const struct spirv_type *pointee)
{
    return (struct spirv_type){
        .opcode = SpvOpTypePointer,
        .storage = storage,
        .element = pointee,
        .scalar_count = storage == SpvStorageClassPhysicalStorageBuffer ? 1 : 3,
        .size = sizeof(uint64_t),
        .alignment = sizeof(uint64_t),
    };
}

static uint32_t saturate(uint64_t size)
{
    return SC_MIN(size, HUGE_SIZE);
}

static void make_number(struct spirv_reader *reader, struct spirv_type *type)
{
    uint32_t width = type->opcode == SpvOpTypeBool ? 32 : spirv_word(reader, 2);
    bool is_float = type->opcode == SpvOpTypeFloat;

    if ((width != 8 || is_float) && width != 16 && width != 32 && width != 64)
        ir_fail(reader->ir, "a width of %u bits is not supported", width);
    spirv_require(reader, !is_float || spirv_length(reader) == 3, "its encoding is not supported");
    type->is_half = is_float && width == 16;
    type->is_signed = type->opcode == SpvOpTypeInt && spirv_word(reader, 3);
    if (type->opcode == SpvOpTypeBool)
        type->scalar = IR_BOOL;
    else if (is_float && !type->is_half)
        type->scalar = width == 32 ? IR_F32 : IR_F64;
    else
        type->scalar = ir_integer_type(width);
    type->scalar_count = 1;
    type->size = type->alignment = width / 8;
}

static void make_sequence(struct spirv_reader *reader, struct spirv_type *type, uint32_t length)
{
    const struct spirv_type *element = spirv_type(reader, 2);

    type->element = element;
    type->length = length;
    type->depth = element->depth + 1;
    type->scalar_count = saturate((uint64_t)length * element->scalar_count);
    type->stride = type->stride ? type->stride : element->size;
    type->size = saturate((uint64_t)length * type->stride);
    type->alignment = element->alignment;
    type->has_ray_query = element->has_ray_query;
    if (!spirv_is_numeric(type))
        return;

    bool is_matrix = type->opcode == SpvOpTypeMatrix;

    spirv_require(reader, length >= 2 && length <= 4, "its length is not 2, 3 or 4");
    spirv_require(reader,
                  is_matrix ? element->opcode == SpvOpTypeVector
                            : spirv_is_numeric(element) && element->length == 0,
                  "it can't be made of that type");
    type->scalar = element->scalar;
    type->is_half = element->is_half;
    type->is_signed = element->is_signed;
}

/* Sets the layout of a member's matrices, and returns the member's size. */
static uint32_t lay_out_matrices(struct spirv_member *member, uint32_t stride, bool row_major)
{
    const struct spirv_type *matrix = member->type;

    while (matrix->opcode == SpvOpTypeArray || matrix->opcode == SpvOpTypeRuntimeArray)
        matrix = matrix->element;
    if (!stride || matrix->opcode != SpvOpTypeMatrix)
        return member->type->size;
    member->matrix = row_major ? (struct spirv_matrix_layout){matrix->alignment, stride}
                               : (struct spirv_matrix_layout){stride, matrix->alignment};
    if (matrix != member->type)
        return member->type->size;
    return saturate((uint64_t)stride * (row_major ? matrix->element->length : matrix->length));
}

static void make_structure(struct spirv_reader *reader, struct spirv_type *type)
{
    struct layout {
        uint32_t offset, matrix_stride;
        bool has_offset, row_major;
    } *layouts = IR_NEW(reader->ir, struct layout, spirv_length(reader));

    type->length = spirv_length(reader) - 2;
    type->members = IR_NEW(reader->ir, struct spirv_member, type->length);
    for (const struct spirv_decoration *each = spirv_id(reader, type->id)->decorations; each;
         each = each->next) {
        if (each->member >= type->length)
            continue;
        if (each->decoration == SpvDecorationOffset ||
            each->decoration == SpvDecorationOffsetIdEXT) {
            layouts[each->member].has_offset = true;
            layouts[each->member].offset = each->decoration == SpvDecorationOffset
                                               ? each->value
                                               : spirv_constant_of_id(reader, each->value);
        }
        if (each->decoration == SpvDecorationMatrixStride)
            layouts[each->member].matrix_stride = each->value;
        layouts[each->member].row_major |= each->decoration == SpvDecorationRowMajor;
        type->members[each->member].is_constant |= each->decoration == SpvDecorationNonWritable;
        type->members[each->member].is_volatile |=
            each->decoration == SpvDecorationVolatile || each->decoration == SpvDecorationCoherent;
    }
    for (uint32_t i = 0; i < type->length; i++) {
        struct spirv_member *member = &type->members[i];

        member->type = spirv_type(reader, 2 + i);
        member->first_scalar = type->scalar_count;
        member->offset = layouts[i].has_offset ? layouts[i].offset
                                               : sc_align_up(type->size, member->type->alignment);

        uint32_t size = lay_out_matrices(member, layouts[i].matrix_stride, layouts[i].row_major);

        type->size = SC_MAX(type->size, saturate((uint64_t)member->offset + size));
        type->scalar_count = saturate((uint64_t)type->scalar_count + member->type->scalar_count);
        type->alignment = SC_MAX(type->alignment, member->type->alignment);
        type->has_ray_query |= member->type->has_ray_query;
        type->depth = SC_MAX(type->depth, member->type->depth + 1);
    }
    type->size = saturate(sc_align_up(type->size, type->alignment));
}

/* It has a size for the sake of heaps. As a value, it is the address of a descriptor. */
static void make_descriptor(struct spirv_type *type)
{
    type->scalar_count = 1;
    type->size = SC_DESCRIPTOR_SIZE;
    type->alignment = _Alignof(struct sc_image_descriptor);
}

static void make_type(struct spirv_reader *reader, struct spirv_type *type)
{
    switch (type->opcode) {
    case SpvOpTypeBool ... SpvOpTypeFloat:
        make_number(reader, type);
        break;
    case SpvOpTypeVector:
    case SpvOpTypeMatrix:
        make_sequence(reader, type, spirv_word(reader, 3));
        break;
    case SpvOpTypeArray:
        make_sequence(reader, type, spirv_constant(reader, 3));
        break;
    case SpvOpTypeRuntimeArray:
        make_sequence(reader, type, 0);
        break;
    case SpvOpTypeCooperativeMatrixKHR:
        make_sequence(reader, type, spirv_cooperative_length(reader));
        type->scalar = type->element->scalar;
        type->is_half = type->element->is_half;
        break;
    case SpvOpTypeStruct:
        make_structure(reader, type);
        break;
    case SpvOpTypeImage:
        type->dimension = spirv_word(reader, 3);
        type->is_arrayed = spirv_word(reader, 5);
        type->is_multisampled = spirv_word(reader, 6);
        type->is_sampled = spirv_word(reader, 7) == 1;
        type->image_format = spirv_word(reader, 8);
        make_descriptor(type);
        break;
    case SpvOpTypeSampler:
    case SpvOpTypeBufferEXT:
    case SpvOpTypeAccelerationStructureKHR:
        make_descriptor(type);
        break;
    case SpvOpTypeRayQueryKHR:
        /* As a value, it is the offset of its state in scratch. */
        type->scalar = IR_I32;
        type->scalar_count = 1;
        type->has_ray_query = true;
        break;
    case SpvOpTypeSampledImage:
        type->element = spirv_type(reader, 2);
        type->scalar_count = 2;
        break;
    default:
        break;
    }
}

static void read_type(struct spirv_reader *reader)
{
    uint32_t number = spirv_word(reader, 1);
    struct spirv_id *id = spirv_id(reader, number);
    uint32_t stride_id = spirv_decoration_value(reader, number, SpvDecorationArrayStrideIdEXT);
    struct spirv_type type = {.opcode = spirv_opcode(reader), .alignment = 1};
    bool is_pointer = type.opcode == SpvOpTypePointer || type.opcode == SpvOpTypeUntypedPointerKHR;

    if (is_pointer || type.opcode == SpvOpTypeForwardPointer)
        type = spirv_pointer_type(spirv_word(reader, 2), type.opcode == SpvOpTypePointer
                                                             ? spirv_type(reader, 3)
                                                         : is_pointer ? &spirv_no_type
                                                                      : NULL);
    type.id = number;
    type.stride = stride_id ? spirv_constant_of_id(reader, stride_id)
                            : spirv_decoration_value(reader, number, SpvDecorationArrayStride);
    make_type(reader, &type);
    if (type.depth > MAX_TYPE_DEPTH)
        ir_fail(reader->ir, "types nest more than %u deep", MAX_TYPE_DEPTH);

    if (id->kind == SPIRV_UNDEFINED) {
        id->type = IR_NEW(reader->ir, struct spirv_type, 1);
    } else {
        bool was_announced = id->kind == SPIRV_TYPE && id->type->opcode == SpvOpTypePointer &&
                             !id->type->element && id->type->storage == type.storage;

        spirv_require(reader, is_pointer && was_announced, "its result is defined twice");
    }
    id->kind = SPIRV_TYPE;
    *id->type = type;
}

static uint64_t specialize(struct spirv_reader *reader, uint64_t default_bits)
{
    const VkSpecializationInfo *info = reader->source->specialization;
    const struct spirv_decoration *id = spirv_result_decoration(reader, SpvDecorationSpecId);

    for (uint32_t i = 0; id && info && i < info->mapEntryCount; i++) {
        const VkSpecializationMapEntry *entry = &info->pMapEntries[i];
        uint64_t bits = 0;

        if (entry->constantID != id->value)
            continue;
        spirv_require(reader,
                      entry->size && entry->size <= sizeof(bits) &&
                          entry->offset < info->dataSize &&
                          entry->size <= info->dataSize - entry->offset,
                      "its specialization entry is outside the data, or too large");
        memcpy(&bits, (const char *)info->pData + entry->offset, entry->size);
        return bits;
    }
    return default_bits;
}

static void read_scalar_constant(struct spirv_reader *reader)
{
    SpvOp opcode = spirv_opcode(reader);
    enum ir_type type = spirv_type(reader, 1)->scalar;
    uint64_t bits = opcode == SpvOpConstantTrue || opcode == SpvOpSpecConstantTrue;

    if (opcode == SpvOpConstant || opcode == SpvOpSpecConstant) {
        bits = spirv_word(reader, 3);
        if (ir_bit_width(type) == 64)
            bits |= (uint64_t)spirv_word(reader, 4) << 32;
    }
    if (opcode >= SpvOpSpecConstantTrue)
        bits = specialize(reader, bits);
    spirv_define_scalar(reader, ir_constant(reader->ir, type, type == IR_BOOL ? bits != 0 : bits));
}

/* Reads the instruction that an OpSpecConstantOp holds, which the builder folds. */
static void read_constant_operation(struct spirv_reader *reader)
{
    SpvOp opcode = spirv_word(reader, 3) & SpvOpCodeMask;
    uint32_t length = spirv_length(reader) - 1;
    uint32_t *words = IR_NEW(reader->ir, uint32_t, length);

    memcpy(words, reader->instruction, 3 * sizeof(*words));
    memcpy(words + 3, reader->instruction + 4, (length - 3) * sizeof(*words));
    words[0] = length << SpvWordCountShift | opcode;
    reader->substitute_for = reader->instruction;
    reader->instruction = words;
    if (!spirv_read_composite(reader) && !spirv_read_arithmetic(reader) &&
        !spirv_read_conversion(reader))
        ir_fail(reader->ir, "%s can't make a constant", SpvOpToString(opcode));
    reader->instruction = reader->substitute_for;
    reader->substitute_for = NULL;
}

static void note_workgroup_size(struct spirv_reader *reader)
{
    const struct spirv_decoration *built_in = spirv_result_decoration(reader, SpvDecorationBuiltIn);

    if (!built_in || built_in->value != SpvBuiltInWorkgroupSize)
        return;

    struct spirv_numbers size = spirv_numbers(reader, 2);

    for (uint32_t i = 0; i < 3; i++)
        reader->ir->info.workgroup_size[i] = size.at[i]->immediate.bits;
}

bool spirv_read_declaration(struct spirv_reader *reader)
{
    switch (spirv_opcode(reader)) {
    case SpvOpTypeVoid ... SpvOpTypeStruct:
    case SpvOpTypePointer:
    case SpvOpTypeFunction:
    case SpvOpTypeForwardPointer:
    case SpvOpTypeUntypedPointerKHR:
    case SpvOpTypeBufferEXT:
    case SpvOpTypeAccelerationStructureKHR:
    case SpvOpTypeRayQueryKHR:
    case SpvOpTypeCooperativeMatrixKHR:
        read_type(reader);
        return true;
    case SpvOpConstantSizeOfEXT:
        spirv_define_scalar(reader, ir_constant(reader->ir, spirv_type(reader, 1)->scalar,
                                                spirv_type(reader, 3)->size));
        return true;
    case SpvOpConstantTrue ... SpvOpConstant:
    case SpvOpSpecConstantTrue ... SpvOpSpecConstant:
        read_scalar_constant(reader);
        return true;
    case SpvOpConstantNull:
        /* One that is too large to be a value can still clear a variable. */
        if (spirv_type(reader, 1)->scalar_count <= SPIRV_MAX_VALUE_SCALARS)
            spirv_read_composite(reader);
        spirv_id(reader, spirv_word(reader, 2))->is_null = true;
        return true;
    case SpvOpConstantComposite:
    case SpvOpSpecConstantComposite:
    case SpvOpConstantCompositeReplicateEXT:
    case SpvOpSpecConstantCompositeReplicateEXT:
        spirv_read_composite(reader);
        break;
    case SpvOpSpecConstantOp:
        read_constant_operation(reader);
        break;
    default:
        return false;
    }
    note_workgroup_size(reader);
    return true;
}
