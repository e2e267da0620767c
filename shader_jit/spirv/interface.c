/*
 * Input and output variables. Each scalar of one is given its slot, or the built-in that computes
 * it. Outputs are ordinary variables until the shader ends or emits a vertex, except in control and
 * mesh shaders, whose invocations share them.
 */
#include "shader_jit/spirv/reader.h"

#define NO_SLOT UINT32_MAX

struct interface_scalar {
    uint32_t slot;
    SpvBuiltIn built_in; /* If there is no slot. */
    uint32_t component;  /* Of the built-in. */
    uint32_t interpolation;
    bool is_at_centroid; /* Unlike its slot, which other variables may share. */
    const struct spirv_type *type;
};

struct spirv_interface {
    struct spirv_interface *next;
    enum ir_interface list;
    struct ir_variable *variable;
    struct interface_scalar *scalars;
    uint32_t count;
};

/* What the decorations so far say about the next scalar. */
struct cursor {
    uint32_t location, component, interpolation;
    bool is_second_source;
    bool is_built_in;
    SpvBuiltIn built_in;
    uint32_t built_in_component;
    bool is_captured;
    uint32_t buffer, offset, stream, stride;
};

static const struct slotted_built_in {
    SpvBuiltIn built_in;
    uint8_t slot, count;
    bool is_per_vertex;
} slotted_built_ins[] = {
    {SpvBuiltInPosition, SC_SLOT_POSITION, 4, true},
    {SpvBuiltInPointSize, SC_SLOT_POINT_SIZE, 1, true},
    {SpvBuiltInClipDistance, SC_SLOT_CLIP_DISTANCE, SC_MAX_DISTANCES, true},
    {SpvBuiltInCullDistance, SC_SLOT_CULL_DISTANCE, SC_MAX_DISTANCES, true},
    {SpvBuiltInLayer, SC_SLOT_LAYER, 1},
    {SpvBuiltInViewportIndex, SC_SLOT_VIEWPORT_INDEX, 1},
    {SpvBuiltInPrimitiveId, SC_SLOT_PRIMITIVE_ID, 1},
    {SpvBuiltInVertexIndex, SC_SLOT_VERTEX_INDEX, 1},
    {SpvBuiltInTessLevelOuter, SC_SLOT_TESS_LEVEL_OUTER, 4},
    {SpvBuiltInTessLevelInner, SC_SLOT_TESS_LEVEL_INNER, 2},
    {SpvBuiltInTessCoord, SC_SLOT_TESS_COORD, 3},
    {SpvBuiltInFragCoord, SC_SLOT_POSITION, 4},
    {SpvBuiltInPointCoord, SC_SLOT_POINT_COORD, 2},
    {SpvBuiltInFrontFacing, SC_SLOT_FRONT_FACING, 1},
    {SpvBuiltInSampleId, SC_SLOT_SAMPLE_ID, 1},
    {SpvBuiltInSamplePosition, SC_SLOT_SAMPLE_POSITION, 2},
    {SpvBuiltInSampleMask, SC_SLOT_SAMPLE_MASK, 1},
    {SpvBuiltInBaryCoordKHR, SC_SLOT_BARYCENTRIC, 3},
    {SpvBuiltInBaryCoordNoPerspKHR, SC_SLOT_LINEAR_BARYCENTRIC, 3},
    {SpvBuiltInFullyCoveredEXT, SC_SLOT_FULLY_COVERED, 1},
    {SpvBuiltInShadingRateKHR, SC_SLOT_SHADING_RATE, 1},
    {SpvBuiltInPrimitiveShadingRateKHR, SC_SLOT_SHADING_RATE, 1},
    {SpvBuiltInFragDepth, SC_SLOT_FRAGMENT_DEPTH, 1},
    {SpvBuiltInFragStencilRefEXT, SC_SLOT_STENCIL_REFERENCE, 1},
    {SpvBuiltInPrimitivePointIndicesEXT, SC_SLOT_CORNERS, 1},
    {SpvBuiltInPrimitiveLineIndicesEXT, SC_SLOT_CORNERS, 2},
    {SpvBuiltInPrimitiveTriangleIndicesEXT, SC_SLOT_CORNERS, 3},
    {SpvBuiltInCullPrimitiveEXT, SC_SLOT_IS_CULLED, 1},
};

static struct slotted_built_in find_slots(SpvBuiltIn built_in)
{
    for (size_t i = 0; i < SC_COUNT(slotted_built_ins); i++) {
        if (slotted_built_ins[i].built_in == built_in)
            return slotted_built_ins[i];
    }
    return (struct slotted_built_in){built_in};
}

static void apply_decoration(struct cursor *cursor, const struct spirv_decoration *decoration)
{
    switch (decoration->decoration) {
    case SpvDecorationLocation:
        cursor->location = decoration->value;
        break;
    case SpvDecorationComponent:
        cursor->component = decoration->value % 4;
        break;
    case SpvDecorationIndex:
        cursor->is_second_source = decoration->value;
        break;
    case SpvDecorationBuiltIn:
        cursor->is_built_in = true;
        cursor->built_in = decoration->value;
        cursor->built_in_component = 0;
        break;
    case SpvDecorationFlat:
    case SpvDecorationPerPrimitiveEXT:
        cursor->interpolation |= SC_INTERPOLATE_FLAT;
        break;
    case SpvDecorationNoPerspective:
        cursor->interpolation |= SC_INTERPOLATE_NO_PERSPECTIVE;
        break;
    case SpvDecorationCentroid:
        cursor->interpolation |= SC_INTERPOLATE_CENTROID;
        break;
    case SpvDecorationSample:
        cursor->interpolation |= SC_INTERPOLATE_SAMPLE;
        break;
    case SpvDecorationOffset:
        cursor->is_captured = true;
        cursor->offset = decoration->value;
        break;
    case SpvDecorationXfbBuffer:
        cursor->buffer = decoration->value;
        break;
    case SpvDecorationXfbStride:
        cursor->stride = decoration->value;
        break;
    case SpvDecorationStream:
        cursor->stream = decoration->value;
        break;
    default:
        break;
    }
}

static void apply_decorations(struct spirv_reader *reader, struct cursor *cursor, uint32_t id,
                              uint32_t member)
{
    for (const struct spirv_decoration *each = spirv_id(reader, id)->decorations; each;
         each = each->next) {
        if (each->member == member)
            apply_decoration(cursor, each);
    }
}

static uint32_t slots_of(const struct spirv_type *scalar)
{
    return ir_bit_width(scalar->scalar) == 64 ? 2 : 1;
}

static void capture(struct spirv_reader *reader, struct cursor *cursor,
                    const struct interface_scalar *scalar)
{
    struct sc_shader_info *info = &reader->ir->info;

    cursor->offset = sc_align_up(cursor->offset, slots_of(scalar->type) * sizeof(uint32_t));
    for (uint32_t i = 0; i < slots_of(scalar->type); i++) {
        spirv_require(reader,
                      cursor->buffer < SC_MAX_FEEDBACK_BUFFERS && cursor->stream < SC_MAX_STREAMS &&
                          cursor->offset + sizeof(uint32_t) <= UINT16_MAX &&
                          info->capture_count < SC_COUNT(info->captures),
                      "its transform feedback is beyond the device's limits");
        info->captures[info->capture_count++] =
            (struct sc_capture){scalar->slot + i, cursor->buffer, cursor->offset};
        reader->ir->slot_written[IR_OUTPUTS][scalar->slot + i] = true;
        cursor->offset += sizeof(uint32_t);
    }
    if (cursor->stride)
        info->feedback_strides[cursor->buffer] = cursor->stride;
    info->feedback_streams[cursor->buffer] = cursor->stream;
}

static void choose_interpolation(struct interface_scalar *scalar, uint32_t decorations)
{
    bool is_integer = !ir_is_float(scalar->type->scalar) && !scalar->type->is_half;

    scalar->interpolation = is_integer ? SC_INTERPOLATE_FLAT : decorations;
    if (sc_slot_is_barycentric(scalar->slot)) {
        scalar->interpolation =
            scalar->slot >= SC_SLOT_LINEAR_BARYCENTRIC ? SC_INTERPOLATE_NO_PERSPECTIVE : 0;
        scalar->is_at_centroid = decorations & SC_INTERPOLATE_CENTROID;
    }
}

/* `slot` is where the scalar goes if it is not a built-in. */
static void add_scalar(struct spirv_reader *reader, struct spirv_interface *interface,
                       struct cursor *cursor, const struct spirv_type *type, uint64_t slot)
{
    struct interface_scalar *scalar = &interface->scalars[interface->count++];
    struct sc_shader_info *info = &reader->ir->info;

    if (cursor->is_built_in) {
        struct slotted_built_in slots = find_slots(cursor->built_in);
        uint32_t component = cursor->built_in_component++;

        *scalar = (struct interface_scalar){NO_SLOT, cursor->built_in, component};
        if (component < slots.count && slots_of(type) == 1 && !sc_is_ray_stage(info->stage))
            scalar->slot = slots.slot + component;
    } else {
        uint32_t end = cursor->is_second_source ? 4 : SC_SLOT_POSITION;

        if (slot + slots_of(type) > end)
            ir_fail(reader->ir, "it reaches past location %u, the last there is", end / 4 - 1);
        scalar->slot = slot + (cursor->is_second_source ? SC_SLOT_SECOND_SOURCE : 0);
    }
    if (sc_has_workgroups(info->stage) || sc_is_ray_stage(info->stage))
        spirv_require(reader,
                      interface->list == IR_INPUTS ? scalar->slot == NO_SLOT
                                                   : info->stage == SC_STAGE_MESH,
                      "the stage has no such input or output");
    scalar->type = type;
    if (info->stage == SC_STAGE_FRAGMENT && interface->list == IR_INPUTS) {
        choose_interpolation(scalar, cursor->interpolation);
        if (cursor->interpolation & SC_INTERPOLATE_SAMPLE ||
            (scalar->slot >= SC_SLOT_SAMPLE_ID && scalar->slot < SC_SLOT_SAMPLE_MASK))
            info->flags |= SC_SHADER_PER_SAMPLE;
    }
    if (reader->captures && cursor->is_captured && interface->list == IR_OUTPUTS &&
        scalar->slot != NO_SLOT)
        capture(reader, cursor, scalar);
}

static void add_scalars(struct spirv_reader *reader, struct spirv_interface *interface,
                        struct cursor *cursor, const struct spirv_type *type);

static void add_members(struct spirv_reader *reader, struct spirv_interface *interface,
                        struct cursor *cursor, const struct spirv_type *type)
{
    for (uint32_t i = 0; i < type->length; i++) {
        struct cursor member = *cursor;

        apply_decorations(reader, &member, type->id, i);
        add_scalars(reader, interface, &member, type->members[i].type);
        cursor->location = member.location;
        cursor->offset = member.offset;
    }
    /* Each block of an array of them goes to the next buffer. */
    if (spirv_decoration(reader, type->id, SPIRV_WHOLE, SpvDecorationBlock))
        cursor->buffer++;
}

/* A structure with a double in it is captured at a multiple of eight bytes, and padded to one. */
static void align_capture(struct cursor *cursor, const struct spirv_type *type)
{
    cursor->offset = sc_align_up(cursor->offset, type->alignment);
}

static void add_scalars(struct spirv_reader *reader, struct spirv_interface *interface,
                        struct cursor *cursor, const struct spirv_type *type)
{
    if (type->scalar_count == 0)
        return;
    if (type->opcode == SpvOpTypeStruct) {
        align_capture(cursor, type);
        add_members(reader, interface, cursor, type);
        align_capture(cursor, type);
    } else if (type->opcode == SpvOpTypeArray || type->opcode == SpvOpTypeMatrix) {
        for (uint32_t i = 0; i < type->length; i++)
            add_scalars(reader, interface, cursor, type->element);
    } else {
        /* A physical pointer travels as its address. */
        static const struct spirv_type address = {SpvOpTypeInt, .scalar = IR_I64,
                                                  .scalar_count = 1};
        const struct spirv_type *scalar = type->length   ? type->element
                                          : type->scalar ? type
                                                         : &address;
        uint64_t slot = (uint64_t)cursor->location * 4 + cursor->component;

        for (uint32_t i = 0; i < type->scalar_count; i++, slot += slots_of(scalar))
            add_scalar(reader, interface, cursor, scalar, slot);
        cursor->location = sc_divide_up(slot, 4);
    }
}

/* Whether the variable is an array with an element for each vertex. */
static bool is_arrayed(struct spirv_reader *reader, const struct spirv_pointer *pointer,
                       const struct cursor *cursor)
{
    enum sc_stage stage = reader->ir->info.stage;
    const struct spirv_type *inner = pointer->type;
    bool has_vertices = stage == SC_STAGE_TESSELLATION_CONTROL ||
                        (pointer->storage == SpvStorageClassInput &&
                         (stage == SC_STAGE_TESSELLATION_EVALUATION || stage == SC_STAGE_GEOMETRY));

    if (stage == SC_STAGE_FRAGMENT && pointer->storage == SpvStorageClassInput &&
        (spirv_result_decoration(reader, SpvDecorationPerVertexKHR) ||
         spirv_decoration(reader, spirv_innermost_element(inner)->id, 0,
                          SpvDecorationPerVertexKHR))) {
        spirv_require(reader, inner->opcode == SpvOpTypeArray,
                      "a PerVertexKHR input is not an array");
        return true;
    }
    while (inner->opcode == SpvOpTypeArray)
        inner = inner->element;
    return has_vertices && inner != pointer->type &&
           (!cursor->is_built_in || find_slots(cursor->built_in).is_per_vertex) &&
           !spirv_result_decoration(reader, SpvDecorationPatch) &&
           !spirv_decoration(reader, inner->id, 0, SpvDecorationPatch);
}

/* Whether an output of a mesh shader, which is an array, has an element for each primitive. */
static bool is_per_primitive(struct spirv_reader *reader, const struct spirv_pointer *pointer,
                             const struct cursor *cursor)
{
    spirv_require(reader, pointer->type->opcode == SpvOpTypeArray,
                  "an output of a mesh shader is not an array");
    if (cursor->is_built_in)
        return !find_slots(cursor->built_in).is_per_vertex;
    return spirv_result_decoration(reader, SpvDecorationPerPrimitiveEXT) ||
           spirv_decoration(reader, spirv_innermost_element(pointer->type)->id, 0,
                            SpvDecorationPerPrimitiveEXT);
}

void spirv_declare_interface(struct spirv_reader *reader, struct spirv_pointer *pointer)
{
    struct ir_program *ir = reader->ir;
    struct spirv_interface *interface = IR_NEW(ir, struct spirv_interface, 1);
    bool is_output = pointer->storage == SpvStorageClassOutput;
    struct cursor cursor = {0};

    apply_decorations(reader, &cursor, spirv_word(reader, 2), SPIRV_WHOLE);
    pointer->place = SPIRV_IN_INTERFACE;
    pointer->interface = interface;
    if (is_output && ir->info.stage == SC_STAGE_MESH) {
        pointer->awaits_vertex = true;
        interface->list =
            is_per_primitive(reader, pointer, &cursor) ? IR_OUTPUTS : IR_VERTEX_OUTPUTS;
    } else {
        pointer->awaits_vertex = is_arrayed(reader, pointer, &cursor);
        interface->list = (pointer->awaits_vertex ? IR_VERTEX_INPUTS : IR_INPUTS) + is_output;
    }

    const struct spirv_type *type = pointer->awaits_vertex ? pointer->type->element : pointer->type;

    spirv_require(reader, type->scalar_count <= SC_SLOT_COUNT,
                  "it has more components than an interface");
    interface->scalars = IR_NEW(ir, struct interface_scalar, type->scalar_count);
    add_scalars(reader, interface, &cursor, type);
    if (is_output && !spirv_shares_outputs(reader)) {
        interface->variable = ir_new_variable(ir, interface->count);
        ir_build(ir, IR_DECLARE, IR_VOID, (union ir_immediate){.variable = interface->variable},
                 NULL, 0);
        interface->next = reader->outputs;
        reader->outputs = interface;
    }
}

/* Which set of rows: that of the vertex, or that of the vector. */
static struct ir_node *rows_index(struct spirv_reader *reader, struct ir_node *vertex)
{
    struct ir_program *ir = reader->ir;

    if (ir->info.stage == SC_STAGE_MESH)
        return vertex;
    if (vertex && ir->info.stage == SC_STAGE_FRAGMENT)
        return ir_binary(ir, IR_IADD, ir_with(ir, IR_IMUL, ir_leaf(ir, IR_VECTOR_INDEX, IR_I32), 3),
                         ir_with(ir, IR_UMIN, vertex, 2));
    if (vertex)
        return ir_with(ir, IR_UMIN, vertex, SC_MAX_PATCH_VERTICES - 1);
    return ir->vector_count ? ir_u32(ir, 0) : ir_leaf(ir, IR_VECTOR_INDEX, IR_I32);
}

static struct ir_node *from_words(struct spirv_reader *reader, const struct spirv_type *type,
                                  struct ir_node *const *words)
{
    struct ir_node *value[SPIRV_MAX_NUMBERS];

    if (type->is_half)
        return spirv_round_to_half(reader->ir, ir_from_word(reader->ir, IR_F32, words[0]));
    if (slots_of(type) == 1)
        return ir_from_word(reader->ir, type->scalar, words[0]);
    spirv_reinterpret(reader, words, 2, type->scalar, value);
    return value[0];
}

static struct ir_node *read_scalar(struct spirv_reader *reader, enum ir_interface list,
                                   const struct interface_scalar *scalar, struct ir_node *vertex)
{
    struct ir_program *ir = reader->ir;
    struct ir_node *words[2] = {NULL, ir_u32(ir, 0)};

    if (scalar->slot == NO_SLOT)
        words[0] = spirv_built_in(reader, scalar->built_in, scalar->component);
    for (uint32_t i = 0; scalar->slot != NO_SLOT && i < slots_of(scalar->type); i++) {
        union ir_immediate slot = {
            .io = {list, scalar->slot + i, scalar->interpolation, SC_AT_CENTROID}};
        struct ir_node *rows = rows_index(reader, vertex);

        words[i] = scalar->is_at_centroid
                       ? IR_BUILD(ir, IR_INTERPOLATE, IR_I32, slot, rows, NULL, NULL)
                       : IR_BUILD(ir, IR_READ_SLOT, IR_I32, slot, rows);
    }
    return from_words(reader, scalar->type, words);
}

struct ir_node *spirv_read_slot(struct spirv_reader *reader, uint32_t slot)
{
    return IR_BUILD(reader->ir, IR_READ_SLOT, IR_I32,
                    ((union ir_immediate){.io = {IR_INPUTS, slot}}), rows_index(reader, NULL));
}

static void write_scalar(struct spirv_reader *reader, enum ir_interface list,
                         const struct interface_scalar *scalar, struct ir_node *vertex,
                         struct ir_node *value)
{
    struct ir_program *ir = reader->ir;
    struct ir_node *words[SPIRV_MAX_NUMBERS];

    if (scalar->type->is_half)
        value = ir_convert(ir, IR_HALF_TO_FLOAT, IR_F32, value);
    else if (scalar->type->is_signed && value->type < IR_I32)
        value = ir_convert(ir, IR_SIGN_EXTEND, IR_I32, value);
    value = ir_to_word(ir, value);
    spirv_reinterpret(reader, &value, 1, IR_I32, words);
    for (uint32_t i = 0; scalar->slot != NO_SLOT && i < slots_of(scalar->type); i++) {
        IR_BUILD(ir, IR_WRITE_SLOT, IR_VOID, ((union ir_immediate){.io = {list, scalar->slot + i}}),
                 rows_index(reader, vertex), words[i]);
    }
}

/* Runs a statement for each offset that a pointer may have, at which `scalar` exists. */
#define FOR_EACH_OFFSET(offset, pointer, scalar)                                       \
    for (uint64_t offset = (pointer)->first;                                           \
         offset <= (pointer)->last && offset + (scalar) < (pointer)->interface->count; \
         offset += SC_MAX((pointer)->step, 1))

static enum ir_type type_at(struct spirv_reader *reader, const struct spirv_pointer *pointer,
                            uint32_t scalar)
{
    return spirv_scalar_types(reader, pointer->type)[scalar];
}

/* The value so far, or `candidate` if the pointer has that offset. */
static struct ir_node *choose(struct ir_program *ir, const struct spirv_pointer *pointer,
                              uint32_t offset, struct ir_node *candidate, struct ir_node *so_far)
{
    if (so_far && candidate->type != so_far->type)
        return so_far;
    return so_far ? ir_select(ir, ir_with(ir, IR_IEQ, pointer->offset, offset), candidate, so_far)
                  : candidate;
}

struct ir_node *spirv_read_interface(struct spirv_reader *reader,
                                     const struct spirv_pointer *pointer, uint32_t scalar)
{
    const struct spirv_interface *interface = pointer->interface;
    enum ir_type type = type_at(reader, pointer, scalar);
    struct ir_node *value = NULL;

    if (interface->variable) {
        union ir_immediate place = {.variable = interface->variable, .index = scalar};

        return IR_BUILD(reader->ir, IR_GET, type, place, pointer->offset);
    }
    FOR_EACH_OFFSET (offset, pointer, scalar) {
        value = choose(reader->ir, pointer, offset,
                       read_scalar(reader, interface->list, &interface->scalars[offset + scalar],
                                   pointer->vertex),
                       value);
    }
    return value ? value : ir_constant(reader->ir, type, 0);
}

struct ir_node *spirv_interpolate(struct spirv_reader *reader, const struct spirv_pointer *pointer,
                                  uint32_t scalar, enum sc_interpolate_at at,
                                  struct ir_node *const *arguments)
{
    struct ir_program *ir = reader->ir;
    struct ir_node *value = NULL;

    spirv_require(reader,
                  ir->info.stage == SC_STAGE_FRAGMENT && pointer->storage == SpvStorageClassInput &&
                      pointer->place == SPIRV_IN_INTERFACE && pointer->interface->list == IR_INPUTS,
                  "it does not point to an input of a fragment shader");
    FOR_EACH_OFFSET (offset, pointer, scalar) {
        const struct interface_scalar *input = &pointer->interface->scalars[offset + scalar];
        union ir_immediate slot = {.io = {IR_INPUTS, input->slot, input->interpolation, at}};
        struct ir_node *candidate = read_scalar(reader, IR_INPUTS, input, NULL);

        if (input->slot != NO_SLOT && slots_of(input->type) == 1 &&
            !(input->interpolation & SC_INTERPOLATE_FLAT)) {
            candidate = IR_BUILD(ir, IR_INTERPOLATE, IR_I32, slot, rows_index(reader, NULL),
                                 arguments[0], arguments[1]);
            candidate = from_words(reader, input->type, &candidate);
        }
        value = choose(ir, pointer, offset, candidate, value);
    }
    return value ? value : ir_constant(ir, type_at(reader, pointer, scalar), 0);
}

void spirv_write_interface(struct spirv_reader *reader, const struct spirv_pointer *pointer,
                           uint32_t scalar, struct ir_node *value)
{
    struct ir_program *ir = reader->ir;
    const struct spirv_interface *interface = pointer->interface;

    spirv_require(reader, pointer->storage == SpvStorageClassOutput, "it writes to an input");
    if (ir->info.stage == SC_STAGE_MESH && scalar == 0)
        spirv_check_mesh_index(reader, pointer->vertex, interface->list == IR_OUTPUTS);
    if (interface->variable) {
        union ir_immediate place = {.variable = interface->variable, .index = scalar};

        IR_BUILD(ir, IR_SET, IR_VOID, place, pointer->offset, value);
    }
    FOR_EACH_OFFSET (offset, pointer, scalar) {
        const struct interface_scalar *output = &interface->scalars[offset + scalar];

        if (output->slot == NO_SLOT || output->type->scalar != value->type)
            continue;
        for (uint32_t i = 0; i < slots_of(output->type); i++)
            ir->slot_written[interface->list][output->slot + i] = true;
        if (interface->variable)
            continue;

        struct ir_scope *skip = ir_begin_block(ir);

        ir_jump_if(ir, ir_with(ir, IR_INE, pointer->offset, offset), skip);
        if (!ir->unreachable)
            write_scalar(reader, interface->list, output, pointer->vertex, value);
        ir_jump(ir, skip, NULL, 0);
        ir_end_block(ir);
    }
}

void spirv_write_outputs(struct spirv_reader *reader)
{
    for (const struct spirv_interface *each = reader->outputs; each; each = each->next) {
        for (uint32_t i = 0; i < each->count; i++) {
            write_scalar(reader, IR_OUTPUTS, &each->scalars[i], NULL,
                         ir_get(reader->ir, each->scalars[i].type->scalar, each->variable, i));
        }
    }
}
