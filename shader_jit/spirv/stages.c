/* What is particular to a stage: execution modes, computed built-ins, discards and derivatives. */
#include "shader_jit/ir/lanes.h"
#include "shader_jit/spirv/reader.h"

/* One bit of each quad in a mask. */
#define FIRST_LANES_OF_QUADS 0x1111

static void read_workgroup_size(struct spirv_reader *reader, bool from_ids)
{
    uint32_t *size = reader->ir->info.workgroup_size;

    /* A constant that is the WorkgroupSize built-in has precedence. */
    for (uint32_t i = 0; i < 3; i++) {
        if (!size[i])
            size[i] = from_ids ? spirv_constant(reader, 3 + i) : spirv_word(reader, 3 + i);
    }
}

void spirv_read_execution_mode(struct spirv_reader *reader)
{
    struct sc_shader_info *info = &reader->ir->info;
    SpvExecutionMode mode = spirv_word(reader, 2);

    switch (mode) {
    case SpvExecutionModeInvocations:
        info->invocations = spirv_word(reader, 3);
        break;
    case SpvExecutionModeSpacingEqual ... SpvExecutionModeSpacingFractionalOdd:
        info->spacing = mode;
        break;
    case SpvExecutionModeVertexOrderCw:
    case SpvExecutionModeVertexOrderCcw:
        info->vertex_order = mode;
        break;
    case SpvExecutionModeEarlyFragmentTests:
        info->flags |= SC_SHADER_EARLY_FRAGMENT_TESTS;
        break;
    case SpvExecutionModePostDepthCoverage:
        info->flags |= SC_SHADER_POST_DEPTH_COVERAGE;
        break;
    case SpvExecutionModePixelInterlockOrderedEXT:
    case SpvExecutionModePixelInterlockUnorderedEXT:
        info->flags |= SC_SHADER_PIXEL_INTERLOCK;
        break;
    case SpvExecutionModePointMode:
        info->flags |= SC_SHADER_POINT_MODE;
        break;
    case SpvExecutionModeXfb:
        reader->captures = true;
        break;
    case SpvExecutionModeLocalSize:
    case SpvExecutionModeLocalSizeId:
        read_workgroup_size(reader, mode == SpvExecutionModeLocalSizeId);
        break;
    case SpvExecutionModeInputPoints ... SpvExecutionModeIsolines:
        info->input_primitive = mode;
        break;
    case SpvExecutionModeOutputVertices:
        info->output_vertices = spirv_word(reader, 3);
        break;
    case SpvExecutionModeOutputPrimitivesEXT:
        info->output_primitives = spirv_word(reader, 3);
        break;
    case SpvExecutionModeOutputPoints ... SpvExecutionModeOutputTriangleStrip:
    case SpvExecutionModeOutputLinesEXT:
    case SpvExecutionModeOutputTrianglesEXT:
        info->output_primitive = mode;
        break;
    case SpvExecutionModeSignedZeroInfNanPreserve:
        reader->has_float_controls = true;
        break;
    case SpvExecutionModeFPFastMathDefault:
        reader->has_float_controls = true;
        reader->forbids_contraction |=
            !(spirv_constant(reader, 4) & SpvFPFastMathModeAllowContractMask);
        break;
    case SpvExecutionModeContractionOff:
        reader->forbids_contraction = true;
        break;
    case SpvExecutionModeDerivativeGroupQuadsKHR:
        reader->groups_in_quads = true;
        break;
    case SpvExecutionModeRequireFullQuadsKHR:
        info->flags |= SC_SHADER_USES_QUADS;
        break;
    case SpvExecutionModeDenormFlushToZero:
    case SpvExecutionModeRoundingModeRTZ:
        ir_fail(reader->ir, "the mode %s is not supported", SpvExecutionModeToString(mode));
    default:
        /* The others are hints, or ask for what is always so. */
        break;
    }
}

/* The invocation's place among the lanes of all subgroups of its workgroup. */
static struct ir_node *linear_index(struct ir_program *ir)
{
    return ir_binary(ir, IR_IADD,
                     ir_with(ir, IR_IMUL, ir_leaf(ir, IR_VECTOR_INDEX, IR_I32), SC_LANES),
                     ir_leaf(ir, IR_LANE_INDEX, IR_I32));
}

static struct ir_node *modulo(struct ir_program *ir, struct ir_node *x, uint32_t divisor)
{
    return ir_binary(ir, IR_ISUB, x,
                     ir_with(ir, IR_IMUL, ir_with(ir, IR_UDIV, x, divisor), divisor));
}

/* Written so that the analysis of shapes sees what is uniform or linear in a subgroup. */
static struct ir_node *local_id(struct spirv_reader *reader, uint32_t axis)
{
    struct ir_program *ir = reader->ir;
    const uint32_t *size = ir->info.workgroup_size;
    struct ir_node *lane = ir_leaf(ir, IR_LANE_INDEX, IR_I32), *x, *row;

    if (size[axis] == 1)
        return ir_u32(ir, 0);
    if (reader->groups_in_quads && size[0] > 1) {
        struct ir_node *quad = ir_with(ir, IR_LSHR, linear_index(ir), 2);

        x = ir_binary(ir, IR_IADD, ir_with(ir, IR_IMUL, modulo(ir, quad, size[0] / 2), 2),
                      ir_with(ir, IR_AND, lane, 1));
        row =
            ir_binary(ir, IR_IADD, ir_with(ir, IR_IMUL, ir_with(ir, IR_UDIV, quad, size[0] / 2), 2),
                      ir_with(ir, IR_AND, ir_with(ir, IR_LSHR, lane, 1), 1));
    } else if (size[1] * size[2] == 1) {
        return linear_index(ir);
    } else if (size[0] % SC_LANES == 0) {
        struct ir_node *subgroup = ir_leaf(ir, IR_VECTOR_INDEX, IR_I32);

        x = ir_binary(ir, IR_IADD,
                      ir_with(ir, IR_IMUL, modulo(ir, subgroup, size[0] / SC_LANES), SC_LANES),
                      lane);
        row = ir_with(ir, IR_UDIV, subgroup, size[0] / SC_LANES);
    } else {
        x = modulo(ir, SC_LANES % size[0] ? linear_index(ir) : lane, size[0]);
        row = ir_with(ir, IR_UDIV, linear_index(ir), size[0]);
    }
    if (axis == 0)
        return x;
    if (axis == 2)
        return ir_with(ir, IR_UDIV, row, size[1]);
    return size[2] == 1 ? row : modulo(ir, row, size[1]);
}

static struct ir_node *local_index(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    const uint32_t *size = ir->info.workgroup_size;
    struct ir_node *index = ir_u32(ir, 0);

    if (!reader->groups_in_quads && size[0] * size[1] * size[2] > 1)
        return linear_index(ir);
    for (uint32_t axis = 3; axis--;) {
        index =
            ir_binary(ir, IR_IADD, ir_with(ir, IR_IMUL, index, size[axis]), local_id(reader, axis));
    }
    return index;
}

static struct ir_node *call_member(struct ir_program *ir, size_t offset, uint32_t element)
{
    return ir_load_member(ir, IR_I32, ir_leaf(ir, IR_CALL_ADDRESS, IR_I64),
                          offset + element * sizeof(uint32_t));
}

static struct ir_node *workgroup_id(struct ir_program *ir, uint32_t axis)
{
    return axis == 0 ? ir_leaf(ir, IR_WORKGROUP_X, IR_I32)
                     : call_member(ir, offsetof(struct sc_compute_call, first_group), axis);
}

static struct ir_node *device_index(struct ir_program *ir)
{
    return ir_load_member(ir, IR_I32, ir_bindings_address(ir),
                          offsetof(struct sc_bindings, device_index));
}

static struct ir_node *compute_built_in(struct spirv_reader *reader, SpvBuiltIn built_in,
                                        uint32_t axis)
{
    struct ir_program *ir = reader->ir;

    switch (built_in) {
    case SpvBuiltInNumWorkgroups:
        return call_member(ir, offsetof(struct sc_compute_call, group_count), axis);
    case SpvBuiltInWorkgroupSize:
        return ir_u32(ir, ir->info.workgroup_size[axis]);
    case SpvBuiltInWorkgroupId:
        return workgroup_id(ir, axis);
    case SpvBuiltInLocalInvocationId:
        return local_id(reader, axis);
    case SpvBuiltInGlobalInvocationId:
        return ir_binary(
            ir, IR_IADD,
            ir_with(ir, IR_IMUL, workgroup_id(ir, axis), ir->info.workgroup_size[axis]),
            local_id(reader, axis));
    case SpvBuiltInLocalInvocationIndex:
        return local_index(reader);
    case SpvBuiltInDrawIndex:
        return IR_CALL_MEMBER(ir, IR_I32, sc_compute_call, draw_index);
    case SpvBuiltInViewIndex:
        return IR_CALL_MEMBER(ir, IR_I32, sc_compute_call, view_index);
    default:
        return NULL;
    }
}

static struct ir_node *graphics_built_in(struct spirv_reader *reader, SpvBuiltIn built_in)
{
    struct ir_program *ir = reader->ir;

    switch (built_in) {
    case SpvBuiltInInstanceIndex:
        ir->info.flags |= SC_SHADER_READS_INSTANCE;
        return IR_CALL_MEMBER(ir, IR_I32, sc_shader_call, instance_index);
    case SpvBuiltInBaseInstance:
        return IR_CALL_MEMBER(ir, IR_I32, sc_shader_call, base_instance);
    case SpvBuiltInBaseVertex:
        return IR_CALL_MEMBER(ir, IR_I32, sc_shader_call, base_vertex);
    case SpvBuiltInDrawIndex:
        return IR_CALL_MEMBER(ir, IR_I32, sc_shader_call, draw_index);
    case SpvBuiltInViewIndex:
        return IR_CALL_MEMBER(ir, IR_I32, sc_shader_call, view_index);
    case SpvBuiltInPatchVertices:
        return IR_CALL_MEMBER(ir, IR_I32, sc_shader_call, patch_vertices);
    case SpvBuiltInInvocationId:
        if (ir->info.stage == SC_STAGE_TESSELLATION_CONTROL)
            return ir_leaf(ir, IR_VECTOR_INDEX, IR_I32);
        return IR_CALL_MEMBER(ir, IR_I32, sc_shader_call, invocation_id);
    case SpvBuiltInHelperInvocation:
        return reader->is_helper ? ir_to_word(ir, ir_get(ir, IR_BOOL, reader->is_helper, 0)) : NULL;
    case SpvBuiltInSampleMask:
        /* The words after the first, which has a slot. */
        return ir_u32(ir, 0);
    default:
        return NULL;
    }
}

struct ir_node *spirv_built_in(struct spirv_reader *reader, SpvBuiltIn built_in, uint32_t component)
{
    struct ir_program *ir = reader->ir;
    bool is_device_index = built_in == SpvBuiltInDeviceIndex ||
                           (built_in == SpvBuiltInViewIndex &&
                            reader->source->options.flags & SC_COMPILE_VIEW_INDEX_FROM_DEVICE);
    struct ir_node *value =
        is_device_index ? device_index(ir) : spirv_subgroup_built_in(reader, built_in, component);

    if (!value)
        value = sc_has_workgroups(ir->info.stage)
                    ? compute_built_in(reader, built_in, component % 3)
                : sc_is_ray_stage(ir->info.stage) ? spirv_ray_built_in(reader, built_in, component)
                                                  : graphics_built_in(reader, built_in);
    if (!value)
        ir_fail(ir, "the built-in %s is not supported in this stage", SpvBuiltInToString(built_in));
    return value;
}

static struct ir_address mask_address(struct ir_program *ir)
{
    struct ir_node *vector =
        ir->vector_count ? ir_u32(ir, 0) : ir_leaf(ir, IR_VECTOR_INDEX, IR_I32);

    return (struct ir_address){
        .base = IR_CALL_MEMBER(ir, IR_I64, sc_shader_call, masks),
        .offset = ir_with(ir, IR_IMUL, vector, sizeof(sc_lane_mask)),
    };
}

static struct ir_node *begin_workgroup(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    const uint32_t *size = ir->info.workgroup_size;
    uint64_t count = 1;

    for (uint32_t axis = 0; axis < 3; axis++)
        count *= SC_MIN(size[axis], SC_MAX_WORKGROUP_INVOCATIONS + 1);
    if (count == 0 || count > SC_MAX_WORKGROUP_INVOCATIONS) {
        ir_fail(ir, "a workgroup of %u x %u x %u is not 1 to %u invocations", size[0], size[1],
                size[2], SC_MAX_WORKGROUP_INVOCATIONS);
    }
    ir->vector_count = sc_divide_up(count, SC_LANES);
    if (ir->info.stage != SC_STAGE_COMPUTE)
        spirv_begin_mesh_workgroup(reader);
    return ir_with(ir, IR_ULT, linear_index(ir), count);
}

static struct ir_node *begin_graphics(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    enum sc_stage stage = ir->info.stage;

    if (stage == SC_STAGE_TESSELLATION_CONTROL) {
        ir->vector_count = ir->info.output_vertices;
        if (ir->vector_count == 0 || ir->vector_count > SC_MAX_PATCH_VERTICES)
            ir_fail(ir, "OutputVertices is %u, and not 1 to %u", ir->vector_count,
                    SC_MAX_PATCH_VERTICES);
    } else if (stage != SC_STAGE_VERTEX && stage != SC_STAGE_FRAGMENT) {
        ir->vector_count = 1;
    }
    if (stage == SC_STAGE_GEOMETRY && (ir->info.invocations > SC_MAX_GEOMETRY_INVOCATIONS ||
                                       ir->info.output_vertices > SC_MAX_GEOMETRY_VERTICES)) {
        ir_fail(ir, "%u invocations of %u vertices are above the limits of %u and %u",
                ir->info.invocations, ir->info.output_vertices, SC_MAX_GEOMETRY_INVOCATIONS,
                SC_MAX_GEOMETRY_VERTICES);
    }

    struct ir_node *live = ir_to_word(ir, ir_load(ir, IR_I16, mask_address(ir))), *running = live;

    if (stage == SC_STAGE_FRAGMENT)
        reader->is_helper = ir_new_variable(ir, 1);
    if (stage == SC_STAGE_FRAGMENT && ir->info.flags & SC_SHADER_USES_QUADS) {
        running = ir_binary(ir, IR_OR, running, ir_with(ir, IR_LSHR, running, 1));
        running = ir_binary(ir, IR_OR, running, ir_with(ir, IR_LSHR, running, 2));
        running = ir_with(ir, IR_IMUL, ir_with(ir, IR_AND, running, FIRST_LANES_OF_QUADS), 0xf);
        ir_set(ir, reader->is_helper, 0, ir_not(ir, ir_convert(ir, IR_LANES_OF, IR_BOOL, live)));
    } else if (stage == SC_STAGE_FRAGMENT) {
        ir_set(ir, reader->is_helper, 0, ir_bool(ir, false));
    }
    return ir_convert(ir, IR_LANES_OF, IR_BOOL, running);
}

void spirv_begin_invocation(struct spirv_reader *reader)
{
    bool is_compute = sc_has_workgroups(reader->ir->info.stage);

    IR_BUILD(reader->ir, IR_START_LANES, IR_VOID, IR_NO_IMMEDIATE,
             is_compute ? begin_workgroup(reader) : begin_graphics(reader));
}

void spirv_end_invocation(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;

    if (ir->unreachable)
        return;
    if (sc_is_ray_stage(ir->info.stage))
        spirv_return_payload(reader);
    else if (ir->info.stage != SC_STAGE_GEOMETRY)
        spirv_write_outputs(reader);
    if (ir->info.flags & SC_SHADER_DISCARDS) {
        struct ir_node *survives = ir_binary(ir, IR_AND, ir_leaf(ir, IR_ACTIVE, IR_BOOL),
                                             ir_not(ir, ir_get(ir, IR_BOOL, reader->is_helper, 0)));
        struct ir_address address = mask_address(ir);

        address.access.space = IR_SPACE_SHARED;
        ir_store(ir, address,
                 ir_convert(ir, IR_NARROW, IR_I16, ir_convert(ir, IR_BALLOT, IR_I32, survives)));
    }
}

void spirv_discard(struct spirv_reader *reader)
{
    spirv_require(reader, reader->is_helper, "only a fragment shader may do that");
    reader->ir->info.flags |= SC_SHADER_DISCARDS;
    ir_set(reader->ir, reader->is_helper, 0, ir_bool(reader->ir, true));
}

struct ir_scope *spirv_begin_side_effect(struct spirv_reader *reader, enum ir_type result_type)
{
    struct ir_program *ir = reader->ir;

    ir->info.flags |= SC_SHADER_WRITES_MEMORY;
    if (!reader->is_helper)
        return NULL;

    struct ir_scope *block = ir_begin_block(ir);
    struct ir_node *zero = ir_constant(ir, result_type, 0);

    ir_begin_if(ir, ir_get(ir, IR_BOOL, reader->is_helper, 0));
    ir_jump(ir, block, &zero, result_type != IR_VOID);
    ir_end_if(ir);
    return block;
}

struct ir_node *spirv_end_side_effect(struct spirv_reader *reader, struct ir_scope *scope,
                                      struct ir_node *result)
{
    if (!scope)
        return result;
    ir_jump(reader->ir, scope, &result, result != NULL);

    struct ir_node **values = ir_end_block(reader->ir);

    return result ? values[0] : NULL;
}

/* `step` is 1 for x and 2 for y. A coarse derivative is that of the quad's first lane. */
static struct ir_node *derivative(struct ir_program *ir, struct ir_node *x, uint32_t step,
                                  bool coarse)
{
    uint32_t keep = coarse ? ~3u : ~step;

    return ir_binary(ir, IR_FSUB, ir_swizzle(ir, x, keep, step), ir_swizzle(ir, x, keep, 0));
}

static void read_derivative(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    enum { ALONG_X, ALONG_Y, WIDTH } kind = (spirv_opcode(reader) - SpvOpDPdx) % 3;
    bool coarse = spirv_opcode(reader) >= SpvOpDPdxCoarse;
    struct spirv_numbers x = spirv_numbers(reader, 3);
    struct ir_node *result[SPIRV_MAX_NUMBERS] = {0};

    for (uint32_t i = 0; i < x.count; i++) {
        struct ir_node *along_x = derivative(ir, x.at[i], 1, coarse);
        struct ir_node *along_y = derivative(ir, x.at[i], 2, coarse);

        if (kind == WIDTH)
            result[i] = ir_binary(ir, IR_FADD, ir_unary(ir, IR_FABS, along_x),
                                  ir_unary(ir, IR_FABS, along_y));
        else
            result[i] = kind == ALONG_X ? along_x : along_y;
    }
    spirv_define_numbers(reader, result);
}

static void read_emit(struct spirv_reader *reader)
{
    SpvOp opcode = spirv_opcode(reader);
    bool emits = opcode == SpvOpEmitVertex || opcode == SpvOpEmitStreamVertex;
    uint32_t stream = opcode >= SpvOpEmitStreamVertex ? spirv_constant(reader, 1) : 0;

    spirv_require(reader, reader->ir->info.stage == SC_STAGE_GEOMETRY,
                  "only a geometry shader may do that");
    spirv_require(reader, stream < SC_MAX_STREAMS, "there is no such stream");
    if (emits)
        spirv_write_outputs(reader);
    IR_BUILD(reader->ir, emits ? IR_EMIT_VERTEX : IR_END_PRIMITIVE, IR_VOID,
             (union ir_immediate){.bits = stream}, ir_bool(reader->ir, true));
}

static void read_clock(struct spirv_reader *reader)
{
    struct ir_node *time = ir_leaf(reader->ir, IR_CLOCK, IR_I64), *result[SPIRV_MAX_NUMBERS] = {0};

    spirv_reinterpret(reader, &time, 1, spirv_type(reader, 1)->scalar, result);
    spirv_define_numbers(reader, result);
}

bool spirv_read_stage_instruction(struct spirv_reader *reader)
{
    switch (spirv_opcode(reader)) {
    case SpvOpDPdx ... SpvOpFwidthCoarse:
        read_derivative(reader);
        break;
    case SpvOpEmitVertex ... SpvOpEndStreamPrimitive:
        read_emit(reader);
        break;
    case SpvOpDemoteToHelperInvocation:
        spirv_discard(reader);
        break;
    case SpvOpIsHelperInvocationEXT:
        spirv_define_scalar(reader,
                            ir_from_word(reader->ir, IR_BOOL,
                                         spirv_built_in(reader, SpvBuiltInHelperInvocation, 0)));
        break;
    case SpvOpBeginInvocationInterlockEXT:
    case SpvOpEndInvocationInterlockEXT:
        /* Invocations that overlap never share a call, so all of the shader is interlocked. */
        spirv_require(reader, reader->is_helper, "only a fragment shader may do that");
        break;
    case SpvOpReadClockKHR:
        read_clock(reader);
        break;
    default:
        return false;
    }
    return true;
}
