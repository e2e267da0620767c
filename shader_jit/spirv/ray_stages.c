/*
 * The stages of a ray tracing pipeline. Payloads and hit attributes are ordinary variables, which
 * are copied through cells, a scalar to each, wherever one shader calls another.
 */
#include "shader_jit/spirv/ray_rows.h"

#define TRACE(member) offsetof(struct sc_ray_trace, member)

/* The caller's memory, which other calls of the same trace change. */
#define CALLERS_ROWS(ir, member)                                                  \
    ((struct ir_address){.base = IR_CALL_MEMBER(ir, IR_I64, sc_ray_call, member), \
                         .access.space = IR_SPACE_BUFFER})

static struct ir_address own_rows(struct ir_program *ir, uint32_t offset)
{
    return (struct ir_address){.base = ir_scratch_address(ir),
                               .access = {.offset = (int32_t)offset, .space = IR_SPACE_PRIVATE}};
}

static void copy_to_cells(struct spirv_reader *reader, const struct spirv_pointer *variable,
                          struct ir_address cells)
{
    struct ir_node **scalars = spirv_load(reader, variable);

    for (uint32_t i = 0; i < variable->type->scalar_count; i++)
        spirv_store_row(reader->ir, cells, i * sizeof(union sc_frame_cell), scalars[i]);
}

static void copy_from_cells(struct spirv_reader *reader, const struct spirv_pointer *variable,
                            struct ir_address cells)
{
    struct ir_node **scalars = spirv_new_scalars(reader, variable->type);

    for (uint32_t i = 0; i < variable->type->scalar_count; i++)
        scalars[i] = spirv_load_row(reader->ir, cells, i * sizeof(union sc_frame_cell),
                                    spirv_scalar_types(reader, variable->type)[i]);
    spirv_store(reader, variable, scalars);
}

static bool sees_candidate(enum sc_stage stage)
{
    return stage == SC_STAGE_ANY_HIT || stage == SC_STAGE_INTERSECTION;
}

static bool has_trace(enum sc_stage stage)
{
    return stage >= SC_STAGE_ANY_HIT && stage <= SC_STAGE_INTERSECTION;
}

static struct ir_address attribute_cells(struct ir_program *ir)
{
    return spirv_rows_at(CALLERS_ROWS(ir, trace), sees_candidate(ir->info.stage)
                                                      ? TRACE(candidate_attributes)
                                                      : TRACE(committed_attributes));
}

bool spirv_place_ray_variable(struct spirv_reader *reader, struct spirv_pointer *pointer)
{
    struct ir_program *ir = reader->ir;
    SpvStorageClass storage = pointer->storage;

    if (!sc_is_ray_stage(ir->info.stage) ||
        !spirv_id(reader, spirv_word(reader, 2))->is_in_interface)
        return false;
    if (storage == SpvStorageClassShaderRecordBufferKHR) {
        pointer->place = SPIRV_IN_MEMORY;
        pointer->limit = ir_u32(ir, INT32_MAX);
        return true;
    }
    *pointer = spirv_new_variable(reader, pointer->type);
    pointer->storage = SpvStorageClassPrivate;
    if (storage == SpvStorageClassIncomingRayPayloadKHR ||
        storage == SpvStorageClassIncomingCallableDataKHR) {
        spirv_require(reader, ir->info.stage != SC_STAGE_RAY_GENERATION, "the stage has no caller");
        reader->payload = *pointer;
        ir->info.payload_cells = SC_MAX(ir->info.payload_cells, pointer->type->scalar_count);
        copy_from_cells(reader, pointer, CALLERS_ROWS(ir, payload));
    } else if (storage == SpvStorageClassHitAttributeKHR) {
        if (pointer->type->scalar_count > SC_MAX_HIT_ATTRIBUTE_BYTES || !has_trace(ir->info.stage))
            ir_fail(ir, "hit attributes belong to hit shaders, and have at most %u bytes",
                    SC_MAX_HIT_ATTRIBUTE_BYTES);
        reader->hit_attributes = *pointer;
        copy_from_cells(reader, pointer, attribute_cells(ir));
    }
    return true;
}

void spirv_return_payload(struct spirv_reader *reader)
{
    if (reader->payload.type)
        copy_to_cells(reader, &reader->payload, CALLERS_ROWS(reader->ir, payload));
}

struct ir_node *spirv_record_address(struct spirv_reader *reader)
{
    spirv_require(reader, sc_is_ray_stage(reader->ir->info.stage),
                  "the stage has no shader record");
    reader->ir->info.flags |= SC_SHADER_READS_RECORD;
    return IR_CALL_MEMBER(reader->ir, IR_I64, sc_ray_call, record);
}

struct ir_node *spirv_ray_built_in(struct spirv_reader *reader, SpvBuiltIn built_in,
                                   uint32_t component)
{
    struct ir_program *ir = reader->ir;
    enum sc_stage stage = ir->info.stage;

    /* An intersection shader's ray ends at the committed hit. */
    bool is_candidate = sees_candidate(stage) &&
                        !(stage == SC_STAGE_INTERSECTION && built_in == SpvBuiltInRayTmaxKHR);

    if (built_in == SpvBuiltInLaunchIdKHR)
        return spirv_load_row(
            ir, (struct ir_address){.base = IR_CALL_MEMBER(ir, IR_I64, sc_ray_call, launch_id)},
            component % 3 * sizeof(union sc_row), IR_I32);
    if (built_in == SpvBuiltInLaunchSizeKHR)
        return ir_load_member(ir, IR_I32, ir_leaf(ir, IR_CALL_ADDRESS, IR_I64),
                              offsetof(struct sc_ray_call, launch_size) +
                                  component % 3 * sizeof(uint32_t));
    if (!has_trace(stage))
        return NULL;
    return spirv_ray_property(ir, spirv_rows_at(CALLERS_ROWS(ir, trace), TRACE(query)),
                              is_candidate ? SPIRV_QUERY_MEMBER(candidate)
                                           : SPIRV_QUERY_MEMBER(committed),
                              built_in, component);
}

static void call_with_payload(struct spirv_reader *reader, const char *name, uint32_t frame,
                              uint32_t payload_word)
{
    struct spirv_pointer payload = spirv_pointer(reader, payload_word);
    struct sc_passed_cells *site = IR_NEW(reader->ir, struct sc_passed_cells, 1);

    spirv_require(
        reader, sc_is_ray_stage(reader->ir->info.stage) && !sees_candidate(reader->ir->info.stage),
        "the stage can't call other shaders");
    site->count = payload.type->scalar_count;
    site->offset = spirv_new_frame(reader, site->count);
    copy_to_cells(reader, &payload, own_rows(reader->ir, site->offset));
    spirv_call_runtime(reader, name, frame, site, sizeof(*site));
    copy_from_cells(reader, &payload, own_rows(reader->ir, site->offset));
}

static void read_trace(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;

    if (!reader->trace_frame)
        reader->trace_frame = ir_reserve_scratch(ir, sizeof(struct sc_ray_trace));

    struct ir_address trace = own_rows(ir, reader->trace_frame);

    spirv_start_ray(reader, spirv_rows_at(trace, TRACE(query)), (struct spirv_ray_operands){1, 7});
    spirv_store_row(ir, trace, TRACE(table_offset), spirv_index(reader, 4));
    spirv_store_row(ir, trace, TRACE(table_stride), spirv_index(reader, 5));
    spirv_store_row(ir, trace, TRACE(miss_index), spirv_index(reader, 6));
    call_with_payload(reader, "sc_trace_ray", reader->trace_frame, 11);
}

static void read_callable(struct spirv_reader *reader)
{
    uint32_t frame = spirv_new_frame(reader, 1);

    spirv_put_in_frame(reader, frame, 0, spirv_index(reader, 1));
    call_with_payload(reader, "sc_execute_callable", frame, 2);
}

static struct ir_address trace_of(struct spirv_reader *reader, enum sc_stage stage)
{
    if (reader->ir->info.stage != stage)
        ir_fail(reader->ir, "only an %s shader may do that", sc_stage_name(stage));
    return CALLERS_ROWS(reader->ir, trace);
}

static void read_report(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    struct ir_address trace = trace_of(reader, SC_STAGE_INTERSECTION);
    const struct spirv_type *attributes = reader->hit_attributes.type;
    struct sc_attribute_cells *site = IR_NEW(ir, struct sc_attribute_cells, 1);

    spirv_require(reader, spirv_scalar(reader, 3)->type == IR_F32, "the distance is not a float");
    spirv_store_row(ir, trace, TRACE(query.candidate.t), spirv_scalar(reader, 3));
    spirv_store_row(ir, trace, TRACE(query.candidate.detail), spirv_index(reader, 4));
    if (attributes)
        copy_to_cells(reader, &reader->hit_attributes, attribute_cells(ir));
    for (; attributes && site->count < attributes->scalar_count; site->count++)
        site->wide_cells |=
            (uint32_t)(ir_bit_width(spirv_scalar_types(reader, attributes)[site->count]) == 64)
            << site->count;
    spirv_call_runtime(reader, "sc_report_hit", 0, site, sizeof(*site));
    ir_jump_if(
        ir,
        ir_with(ir, IR_IEQ, spirv_load_row(ir, trace, TRACE(query.phase), IR_I32), SC_RAY_ENDED),
        reader->shader_end);
    spirv_define_scalar(
        reader,
        ir_with(ir, IR_INE, spirv_load_row(ir, trace, TRACE(verdict), IR_I32), SC_IGNORE_HIT));
}

static void read_address_conversion(struct spirv_reader *reader)
{
    struct spirv_value address = spirv_value(reader, 3);
    struct ir_node **result = IR_NEW(reader->ir, struct ir_node *, SPIRV_MAX_NUMBERS);

    spirv_require(reader, address.type->scalar_count - 1 < 2, "the operand is not an address");
    spirv_define(
        reader, result,
        spirv_reinterpret(reader, address.scalars, address.type->scalar_count, IR_I64, result));
}

bool spirv_read_ray_instruction(struct spirv_reader *reader)
{
    switch (spirv_opcode(reader)) {
    case SpvOpTraceRayKHR:
        read_trace(reader);
        return true;
    case SpvOpExecuteCallableKHR:
        read_callable(reader);
        return true;
    case SpvOpReportIntersectionKHR:
        read_report(reader);
        return true;
    case SpvOpIgnoreIntersectionKHR:
    case SpvOpTerminateRayKHR:
        spirv_store_row(reader->ir, trace_of(reader, SC_STAGE_ANY_HIT), TRACE(verdict),
                        ir_u32(reader->ir, spirv_opcode(reader) == SpvOpTerminateRayKHR
                                               ? SC_END_RAY
                                               : SC_IGNORE_HIT));
        return true;
    case SpvOpConvertUToAccelerationStructureKHR:
        read_address_conversion(reader);
        return true;
    default:
        return false;
    }
}
