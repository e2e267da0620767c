/* Image instructions, as requests to the routines of include/scoria/texture.h. */
#include "shader_jit/spirv/reader.h"

struct request {
    const struct spirv_type *image;
    struct ir_node *operands[IR_IMAGE_OPERAND_COUNT];
    union ir_immediate immediate;
    uint32_t four_offsets; /* The word that names the ConstOffsets of a gather, or zero. */
};

#define ROWS(request, member) (&(request)->operands[IR_IMAGE_OPERAND(member)])

static uint32_t dimensions_of(const struct spirv_type *image)
{
    switch (image->dimension) {
    case SpvDim1D:
    case SpvDimBuffer:
        return 1;
    case SpvDim3D:
    case SpvDimCube:
        return 3;
    default:
        return 2;
    }
}

/* A sparse instruction is its plain form, with a structure of a residency code and the texel. */
static SpvOp plain_opcode(const struct spirv_reader *reader)
{
    SpvOp opcode = spirv_opcode(reader);

    if (opcode >= SpvOpImageSparseSampleImplicitLod && opcode <= SpvOpImageSparseDrefGather)
        return opcode - SpvOpImageSparseSampleImplicitLod + SpvOpImageSampleImplicitLod;
    return opcode == SpvOpImageSparseRead ? SpvOpImageRead : opcode;
}

static bool is_sparse(const struct spirv_reader *reader)
{
    return plain_opcode(reader) != spirv_opcode(reader);
}

static const struct spirv_type *texel_type(struct spirv_reader *reader)
{
    const struct spirv_type *type = spirv_type(reader, 1);

    if (!is_sparse(reader))
        return type;
    spirv_require(reader, type->opcode == SpvOpTypeStruct && type->length == 2,
                  "its type is not a residency code and a texel");
    return type->members[1].type;
}

static struct request begin_request(struct spirv_reader *reader, struct spirv_value image,
                                    enum sc_image_routine routine)
{
    bool has_sampler = image.type->opcode == SpvOpTypeSampledImage;
    struct request request = {has_sampler ? image.type->element : image.type,
                              .immediate.image = {routine}};

    spirv_require(reader, request.image->opcode == SpvOpTypeImage, "an operand is not an image");
    spirv_require(reader, has_sampler || routine != SC_IMAGE_SAMPLE, "its image has no sampler");
    request.operands[IR_MASK] = ir_bool(reader->ir, true);
    request.operands[IR_IMAGE_VIEW] = image.scalars[0];
    if (routine == SC_IMAGE_SAMPLE)
        request.operands[IR_IMAGE_SAMPLER] = image.scalars[1];
    return request;
}

/* Sets `count` rows from an operand, as 32-bit floats or integers. */
static void set_rows(struct spirv_reader *reader, struct ir_node **rows, uint32_t count,
                     uint32_t index)
{
    struct spirv_numbers numbers = spirv_numbers(reader, index);

    for (uint32_t i = 0; i < count; i++) {
        struct ir_node *x = numbers.at[i];

        rows[i] = ir_is_float(x->type) ? ir_convert(reader->ir, IR_FLOAT_TO_FLOAT, IR_F32, x)
                                       : ir_resize(reader->ir, IR_SIGN_EXTEND, IR_I32, x);
    }
}

/* Reads the optional image operands, whose mask is at word `index`. */
static void read_image_operands(struct spirv_reader *reader, struct request *request,
                                uint32_t index)
{
    uint32_t mask = index < spirv_length(reader) ? spirv_word(reader, index++) : 0;
    uint16_t *flags = &request->immediate.image.operation.flags;
    uint32_t dimensions = dimensions_of(request->image);

    SC_FOR_EACH_BIT (bit, mask) {
        switch (bit) {
        case SpvImageOperandsBiasShift:
        case SpvImageOperandsLodShift:
            *flags |= bit == SpvImageOperandsBiasShift ? SC_SAMPLE_BIAS : SC_SAMPLE_LOD;
            set_rows(reader, ROWS(request, lod), 1, index++);
            break;
        case SpvImageOperandsGradShift:
            *flags |= SC_SAMPLE_GRADIENTS;
            set_rows(reader, ROWS(request, ddx), dimensions, index++);
            set_rows(reader, ROWS(request, ddy), dimensions, index++);
            break;
        case SpvImageOperandsConstOffsetShift:
        case SpvImageOperandsOffsetShift:
            *flags |= SC_SAMPLE_OFFSET;
            set_rows(reader, ROWS(request, offset), dimensions, index++);
            break;
        case SpvImageOperandsConstOffsetsShift:
        case SpvImageOperandsOffsetsShift:
            request->four_offsets = index++;
            break;
        case SpvImageOperandsSampleShift:
            set_rows(reader, ROWS(request, sample), 1, index++);
            break;
        case SpvImageOperandsMinLodShift:
            *flags |= SC_SAMPLE_MIN_LOD;
            set_rows(reader, ROWS(request, min_lod), 1, index++);
            break;
        case SpvImageOperandsMakeTexelAvailableShift:
        case SpvImageOperandsMakeTexelVisibleShift:
            index++;
            break;
        default:
            break;
        }
    }
}

static struct ir_node *send(struct spirv_reader *reader, const struct request *request)
{
    enum ir_op op =
        request->immediate.image.routine == SC_IMAGE_WRITE ? IR_WRITE_IMAGE : IR_READ_IMAGE;

    return ir_build(reader->ir, op, IR_VOID, request->immediate, request->operands,
                    IR_IMAGE_OPERAND_COUNT);
}

static struct ir_node *texel_row(struct ir_program *ir, struct ir_node *read, enum ir_type type,
                                 uint32_t row)
{
    return IR_BUILD(ir, IR_TEXEL, type, (union ir_immediate){.bits = row}, read);
}

static struct ir_node *view_member(struct ir_program *ir, struct ir_node *descriptor, size_t offset)
{
    struct ir_node *view =
        ir_load(ir, IR_I64,
                (struct ir_address){.base = descriptor,
                                    .access.offset = offsetof(struct sc_image_descriptor, view)});

    return ir_load(ir, IR_I32, (struct ir_address){.base = view, .access.offset = offset});
}

/* A component of a texel, as the instruction's result type has it. */
static struct ir_node *texel_component(struct spirv_reader *reader, struct ir_node *read,
                                       uint32_t component)
{
    struct ir_program *ir = reader->ir;
    const struct spirv_type *type = texel_type(reader);

    if (type->scalar == IR_F32 || type->is_half)
        return texel_row(ir, read, IR_F32, component);
    if (type->scalar != IR_I64)
        return ir_convert(ir, IR_NARROW, type->scalar, texel_row(ir, read, IR_I32, component));
    if (component == 3) {
        /* One, unless the descriptor is null. */
        struct ir_node *width =
            view_member(ir, read->operands[IR_IMAGE_VIEW], offsetof(struct sc_view_header, size));

        return ir_convert(ir, IR_ZERO_EXTEND, IR_I64, ir_with(ir, IR_UMIN, width, 1));
    }
    if (component > 0)
        return ir_constant(ir, IR_I64, 0);

    struct ir_node *halves[] = {texel_row(ir, read, IR_I32, 0), texel_row(ir, read, IR_I32, 1)};
    struct ir_node *result[SPIRV_MAX_NUMBERS];

    spirv_reinterpret(reader, halves, 2, IR_I64, result);
    return result[0];
}

/* What an instruction has read. */
struct result {
    struct ir_node *residency; /* Zero if all its texels are resident. */
    struct ir_node *components[4];
};

/* Sends the request, and puts `count` of its components, from `first` on, at `place`. */
static void add_components(struct spirv_reader *reader, struct request request, uint32_t first,
                           uint32_t count, struct result *result, uint32_t place)
{
    struct ir_program *ir = reader->ir;
    struct ir_node *read = send(reader, &request);
    uint16_t *flags = &request.immediate.image.operation.flags;

    for (uint32_t i = 0; i < count; i++)
        result->components[place + i] = texel_component(reader, read, first + i);
    if (!is_sparse(reader))
        return;

    *flags |= request.immediate.image.routine == SC_IMAGE_READ ? SC_SAMPLE_OF_READ : 0;
    request.immediate.image.routine = SC_IMAGE_RESIDENCY;
    read = send(reader, &request);
    for (uint32_t i = 0; i < (*flags & SC_SAMPLE_GATHER ? count : 1); i++)
        result->residency =
            ir_binary(ir, IR_OR, result->residency, texel_row(ir, read, IR_I32, first + i));
}

static void define_result(struct spirv_reader *reader, const struct result *result)
{
    struct ir_program *ir = reader->ir;
    struct ir_node *numbers[SPIRV_MAX_NUMBERS] = {0};
    uint32_t count = 0;

    if (is_sparse(reader))
        numbers[count++] =
            ir_resize(ir, IR_ZERO_EXTEND, spirv_type(reader, 1)->members->type->scalar,
                      ir_with(ir, IR_UMIN, result->residency, 1));
    for (uint32_t i = 0; i < 4; i++)
        numbers[count++] = result->components[i];
    spirv_define_numbers(reader, numbers);
}

static void define_texel(struct spirv_reader *reader, const struct request *request)
{
    struct result result = {ir_u32(reader->ir, 0)};

    add_components(reader, *request, 0, 4, &result, 0);
    define_result(reader, &result);
}

/* Each offset gives the texel at the origin of its own footprint, which a gather returns last. */
static void gather_four_offsets(struct spirv_reader *reader, struct request *request)
{
    struct spirv_value offsets = spirv_value(reader, request->four_offsets);
    struct ir_node **rows = ROWS(request, offset);
    struct result result = {ir_u32(reader->ir, 0)};

    spirv_require(reader, offsets.type->scalar_count == 8, "it does not have four offsets");
    request->immediate.image.operation.flags |= SC_SAMPLE_OFFSET;
    for (uint32_t i = 0; i < 4; i++) {
        for (uint32_t axis = 0; axis < 2; axis++)
            rows[axis] =
                ir_resize(reader->ir, IR_SIGN_EXTEND, IR_I32, offsets.scalars[2 * i + axis]);
        add_components(reader, *request, 3, 1, &result, i);
    }
    define_result(reader, &result);
}

static void project(struct spirv_reader *reader, struct request *request)
{
    struct ir_program *ir = reader->ir;
    uint32_t dimensions = dimensions_of(request->image);
    struct ir_node **coordinates = ROWS(request, coordinates),
                   **reference = ROWS(request, reference);

    set_rows(reader, coordinates, dimensions + 1, 4);
    for (uint32_t i = 0; i < dimensions; i++)
        coordinates[i] = ir_binary(ir, IR_FDIV, coordinates[i], coordinates[dimensions]);
    if (*reference)
        *reference = ir_binary(ir, IR_FDIV, *reference, coordinates[dimensions]);
    coordinates[dimensions] = NULL;
}

static void read_sample(struct spirv_reader *reader)
{
    SpvOp opcode = plain_opcode(reader);
    struct request request = begin_request(reader, spirv_value(reader, 3), SC_IMAGE_SAMPLE);
    uint16_t *flags = &request.immediate.image.operation.flags;
    uint32_t index = 5;
    bool projects =
        opcode >= SpvOpImageSampleProjImplicitLod && opcode <= SpvOpImageSampleProjDrefExplicitLod;

    set_rows(reader, ROWS(&request, coordinates),
             dimensions_of(request.image) + request.image->is_arrayed, 4);
    switch (opcode) {
    case SpvOpImageSampleDrefImplicitLod:
    case SpvOpImageSampleDrefExplicitLod:
    case SpvOpImageSampleProjDrefImplicitLod:
    case SpvOpImageSampleProjDrefExplicitLod:
    case SpvOpImageDrefGather:
        *flags = SC_SAMPLE_COMPARE | (opcode == SpvOpImageDrefGather ? SC_SAMPLE_GATHER : 0);
        set_rows(reader, ROWS(&request, reference), 1, index++);
        break;
    case SpvOpImageGather:
        *flags = SC_SAMPLE_GATHER;
        request.immediate.image.operation.component = spirv_constant(reader, index++) % 4;
        break;
    case SpvOpImageQueryLod:
        *flags = SC_SAMPLE_QUERY_LOD;
        break;
    default:
        break;
    }
    if (projects)
        project(reader, &request);
    read_image_operands(reader, &request, index);
    if (request.four_offsets)
        gather_four_offsets(reader, &request);
    else
        define_texel(reader, &request);
}

/* An input attachment is read at the fragment's own place. */
static void aim_at_fragment(struct spirv_reader *reader, struct ir_node **coordinates)
{
    struct ir_program *ir = reader->ir;
    struct ir_node *pixel[2];

    spirv_require(reader, ir->info.stage == SC_STAGE_FRAGMENT,
                  "only a fragment shader may do that");
    ir->info.flags |= SC_SHADER_READS_ATTACHMENTS;
    for (uint32_t i = 0; i < 2; i++) {
        struct ir_node *position =
            ir_from_word(ir, IR_F32, spirv_read_slot(reader, SC_SLOT_POSITION + i));

        pixel[i] = ir_binary(ir, IR_IADD, coordinates[i],
                             ir_convert(ir, IR_FLOAT_TO_SIGNED, IR_I32, position));
    }
    for (uint32_t i = 0; i < 2; i++) {
        struct ir_node *across = IR_CALL_MEMBER(ir, IR_I32, sc_shader_call, turn.across[i]);
        struct ir_node *down = IR_CALL_MEMBER(ir, IR_I32, sc_shader_call, turn.down[i]);
        struct ir_node *moved = ir_binary(ir, IR_IADD, ir_binary(ir, IR_IMUL, pixel[0], across),
                                          ir_binary(ir, IR_IMUL, pixel[1], down));

        coordinates[i] = ir_binary(ir, IR_IADD, moved,
                                   IR_CALL_MEMBER(ir, IR_I32, sc_shader_call, turn.origin[i]));
    }
    coordinates[2] = IR_CALL_MEMBER(ir, IR_I32, sc_shader_call, layer);
}

/* A request for the texel whose integer coordinates are at word `index`. */
static struct request texel_request(struct spirv_reader *reader, struct spirv_value image,
                                    enum sc_image_routine routine, uint32_t index)
{
    struct request request = begin_request(reader, image, routine);
    /* A cube's third coordinate counts faces, of all its layers. */
    bool has_layer = request.image->is_arrayed && request.image->dimension != SpvDimCube;

    set_rows(reader, ROWS(&request, coordinates), dimensions_of(request.image) + has_layer, index);
    if (request.image->dimension == SpvDimSubpassData)
        aim_at_fragment(reader, ROWS(&request, coordinates));
    return request;
}

static void read_fetch(struct spirv_reader *reader)
{
    struct request request = texel_request(reader, spirv_value(reader, 3), SC_IMAGE_READ, 4);
    struct ir_node **coordinates = ROWS(&request, coordinates), **offset = ROWS(&request, offset);
    struct ir_node **lod = ROWS(&request, lod);

    read_image_operands(reader, &request, 5);
    for (uint32_t i = 0; i < 3 && offset[i]; i++) {
        coordinates[i] = ir_binary(reader->ir, IR_IADD, coordinates[i], offset[i]);
        offset[i] = NULL;
    }
    if (*lod && ir_equals(*lod, 0))
        *lod = NULL;
    request.immediate.image.operation.flags = *lod ? SC_SAMPLE_LOD : 0;
    define_texel(reader, &request);
}

static void read_write(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    struct request request = texel_request(reader, spirv_value(reader, 1), SC_IMAGE_WRITE, 2);
    struct spirv_numbers texel = spirv_numbers(reader, 3);
    struct ir_node *rows[SPIRV_MAX_NUMBERS];
    uint32_t count = texel.count;

    if (ir_bit_width(texel.at[0]->type) == 64) {
        count = spirv_reinterpret(reader, texel.at, 1, IR_I32, rows);
    } else {
        for (uint32_t i = 0; i < count; i++) {
            bool extends = texel.type->is_signed;

            rows[i] = extends ? ir_convert(ir, IR_SIGN_EXTEND, IR_I32, texel.at[i])
                              : ir_to_word(ir, texel.at[i]);
        }
    }
    for (uint32_t i = 0; i < 4; i++)
        ROWS(&request, texel)[i] = i < count ? rows[i] : ir_u32(ir, 0);
    read_image_operands(reader, &request, 4);

    struct ir_scope *effect = spirv_begin_side_effect(reader, IR_VOID);

    send(reader, &request);
    spirv_end_side_effect(reader, effect, NULL);
}

static void read_texel_pointer(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    /* The untyped form has the image's type first. */
    uint32_t first = spirv_opcode(reader) == SpvOpImageTexelPointer ? 3 : 4;
    struct spirv_pointer image = spirv_pointer(reader, first);
    const struct spirv_type *type = spirv_type(reader, 1);

    spirv_require(reader, type->opcode == SpvOpTypePointer && type->element,
                  "its type is not a pointer");
    if (first == 4)
        image = spirv_retype(reader, image, spirv_type(reader, 3));

    struct request request =
        texel_request(reader, (struct spirv_value){image.type, spirv_load(reader, &image)},
                      SC_IMAGE_LOCATE, first + 1);

    if (request.image->is_multisampled)
        set_rows(reader, ROWS(&request, sample), 1, first + 2);

    struct ir_node *address = texel_row(ir, send(reader, &request), IR_I64, 0);
    struct ir_node *outside = ir_with(ir, IR_IEQ, address, 0);

    spirv_define_pointer(
        reader, (struct spirv_pointer){
                    .place = SPIRV_IN_MEMORY,
                    .type = type->element,
                    .storage = SpvStorageClassImage,
                    .base = address,
                    .offset = ir_u32(ir, 0),
                    .limit = ir_select(ir, outside, ir_u32(ir, 0), ir_u32(ir, sizeof(uint64_t))),
                    .access.space = IR_SPACE_BUFFER,
                    .is_checked = true,
                });
}

static void read_query(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    SpvOp opcode = spirv_opcode(reader);
    struct request request = begin_request(reader, spirv_value(reader, 3), SC_IMAGE_READ);
    struct ir_node *descriptor = request.operands[IR_IMAGE_VIEW], *result[SPIRV_MAX_NUMBERS] = {0};
    uint32_t count = 0;

    if (opcode == SpvOpImageQueryLevels) {
        result[count++] = view_member(ir, descriptor, offsetof(struct sc_view_header, levels));
    } else if (opcode == SpvOpImageQuerySamples) {
        result[count++] = view_member(ir, descriptor, offsetof(struct sc_view_header, samples));
    } else {
        struct ir_node *level =
            opcode == SpvOpImageQuerySizeLod ? spirv_index(reader, 4) : ir_u32(ir, 0);

        for (; count < dimensions_of(request.image) - (request.image->dimension == SpvDimCube);
             count++) {
            struct ir_node *size = view_member(
                ir, descriptor, offsetof(struct sc_view_header, size) + count * sizeof(uint32_t));

            /* A level has at least one texel, unless the descriptor is null. */
            result[count] = ir_binary(ir, IR_UMAX, ir_binary(ir, IR_LSHR, size, level),
                                      ir_with(ir, IR_UMIN, size, 1));
        }
        if (request.image->is_arrayed)
            result[count++] = view_member(ir, descriptor, offsetof(struct sc_view_header, layers));
    }
    for (uint32_t i = 0; i < count; i++)
        result[i] = ir_resize(ir, IR_ZERO_EXTEND, spirv_type(reader, 1)->scalar, result[i]);
    spirv_define_numbers(reader, result);
}

static struct ir_node *first_scalar(struct spirv_reader *reader, uint32_t index)
{
    struct spirv_value value = spirv_value(reader, index);

    spirv_require(reader, value.type->scalar_count > 0, "an operand is not an image or a sampler");
    return value.scalars[0];
}

bool spirv_read_image(struct spirv_reader *reader)
{
    switch (plain_opcode(reader)) {
    case SpvOpImageSparseTexelsResident:
        spirv_define_scalar(reader, ir_with(reader->ir, IR_IEQ, spirv_numbers(reader, 3).at[0], 0));
        break;
    case SpvOpSampledImage:
        spirv_define_numbers(reader, (struct ir_node *[SPIRV_MAX_NUMBERS]){
                                         first_scalar(reader, 3), first_scalar(reader, 4)});
        break;
    case SpvOpImage:
        spirv_define_scalar(reader, first_scalar(reader, 3));
        break;
    case SpvOpImageSampleImplicitLod ... SpvOpImageSampleProjDrefExplicitLod:
    case SpvOpImageGather:
    case SpvOpImageDrefGather:
    case SpvOpImageQueryLod:
        read_sample(reader);
        break;
    case SpvOpImageFetch:
    case SpvOpImageRead:
        read_fetch(reader);
        break;
    case SpvOpImageWrite:
        read_write(reader);
        break;
    case SpvOpImageTexelPointer:
    case SpvOpUntypedImageTexelPointerEXT:
        read_texel_pointer(reader);
        break;
    case SpvOpImageQuerySizeLod:
    case SpvOpImageQuerySize:
    case SpvOpImageQueryLevels:
    case SpvOpImageQuerySamples:
        read_query(reader);
        break;
    default:
        return false;
    }
    return true;
}
