/* Ray queries. A variable holds the offset of a struct sc_ray_query in scratch memory. */
#include "shader_jit/spirv/ray_rows.h"

/* The getters that give what a built-in of a ray stage does. */
static const struct {
    SpvOp opcode;
    SpvBuiltIn built_in;
} getters[] = {
    {SpvOpRayQueryGetRayTMinKHR, SpvBuiltInRayTminKHR},
    {SpvOpRayQueryGetRayFlagsKHR, SpvBuiltInIncomingRayFlagsKHR},
    {SpvOpRayQueryGetWorldRayOriginKHR, SpvBuiltInWorldRayOriginKHR},
    {SpvOpRayQueryGetWorldRayDirectionKHR, SpvBuiltInWorldRayDirectionKHR},
    {SpvOpRayQueryGetIntersectionTKHR, SpvBuiltInRayTmaxKHR},
    {SpvOpRayQueryGetIntersectionInstanceCustomIndexKHR, SpvBuiltInInstanceCustomIndexKHR},
    {SpvOpRayQueryGetIntersectionInstanceIdKHR, SpvBuiltInInstanceId},
    {SpvOpRayQueryGetIntersectionGeometryIndexKHR, SpvBuiltInRayGeometryIndexKHR},
    {SpvOpRayQueryGetIntersectionPrimitiveIndexKHR, SpvBuiltInPrimitiveId},
    {SpvOpRayQueryGetIntersectionObjectRayOriginKHR, SpvBuiltInObjectRayOriginKHR},
    {SpvOpRayQueryGetIntersectionObjectRayDirectionKHR, SpvBuiltInObjectRayDirectionKHR},
    {SpvOpRayQueryGetIntersectionObjectToWorldKHR, SpvBuiltInObjectToWorldKHR},
    {SpvOpRayQueryGetIntersectionWorldToObjectKHR, SpvBuiltInWorldToObjectKHR},
    {SpvOpRayQueryGetIntersectionTriangleVertexPositionsKHR,
     SpvBuiltInHitTriangleVertexPositionsKHR},
};

void spirv_place_ray_queries(struct spirv_reader *reader, const struct spirv_pointer *pointer)
{
    struct ir_program *ir = reader->ir;

    if (pointer->type->opcode != SpvOpTypeRayQueryKHR) {
        for (uint32_t i = 0; pointer->type->has_ray_query && i < pointer->type->length; i++) {
            struct spirv_pointer part = spirv_index_pointer(reader, *pointer, ir_u32(ir, i));

            spirv_place_ray_queries(reader, &part);
        }
        return;
    }

    /* Between barriers, each vector of a workgroup runs to its end before the next begins. */
    uint32_t copies = reader->has_barrier && !ir->in_subroutine ? SC_MAX(ir->vector_count, 1) : 1;
    struct ir_node *offset =
        ir_u32(ir, ir_reserve_scratch(ir, copies * sizeof(struct sc_ray_query)));

    if (copies > 1)
        offset = ir_binary(ir, IR_IADD, offset,
                           ir_with(ir, IR_IMUL, ir_leaf(ir, IR_VECTOR_INDEX, IR_I32),
                                   sizeof(struct sc_ray_query)));
    ir->vectors_share_variables = true;
    spirv_store(reader, pointer, &offset);
}

static struct ir_address query_at(struct spirv_reader *reader, uint32_t word)
{
    struct spirv_pointer pointer = spirv_pointer(reader, word);

    spirv_require(
        reader, pointer.type->opcode == SpvOpTypeRayQueryKHR && pointer.place == SPIRV_IN_VARIABLE,
        "the operand is not a ray query");
    return (struct ir_address){.base = ir_scratch_address(reader->ir),
                               .offset = spirv_load(reader, &pointer)[0],
                               .access.space = IR_SPACE_PRIVATE};
}

static void call_engine(struct spirv_reader *reader, const char *name, struct ir_address query)
{
    static const uint32_t no_site;
    uint32_t frame = spirv_new_frame(reader, 1);

    spirv_put_in_frame(reader, frame, 0, query.offset);
    spirv_call_runtime(reader, name, frame, &no_site, sizeof(no_site));
}

/* A word, or a Boolean. */
static struct ir_node *get_scalar(struct spirv_reader *reader, struct ir_address query,
                                  bool is_committed, uint32_t component)
{
    struct ir_program *ir = reader->ir;
    size_t member = is_committed ? SPIRV_QUERY_MEMBER(committed) : SPIRV_QUERY_MEMBER(candidate);
    struct ir_address hits = spirv_rows_at(query, member);
    struct ir_node *tag = spirv_load_row(ir, hits, offsetof(struct sc_hits, tag), IR_I32);

    for (size_t i = 0; i < SC_COUNT(getters); i++) {
        if (getters[i].opcode == spirv_opcode(reader))
            return spirv_ray_property(ir, query, member, getters[i].built_in, component);
    }
    switch (spirv_opcode(reader)) {
    case SpvOpRayQueryGetIntersectionTypeKHR:
        /* A candidate's type is just the upper bit. */
        return ir_with(ir, IR_LSHR, ir_with(ir, IR_AND, tag, SC_HIT_TRIANGLE | SC_HIT_BOX),
                       SC_HIT_TYPE_SHIFT + !is_committed);
    case SpvOpRayQueryGetIntersectionBarycentricsKHR:
        return spirv_load_row(ir, hits,
                              component ? offsetof(struct sc_hits, v) : offsetof(struct sc_hits, u),
                              IR_I32);
    case SpvOpRayQueryGetIntersectionFrontFaceKHR:
        return ir_with(ir, IR_IEQ, ir_with(ir, IR_AND, tag, SC_HIT_BACK), 0);
    case SpvOpRayQueryGetIntersectionCandidateAABBOpaqueKHR:
        return ir_with(ir, IR_INE, ir_with(ir, IR_AND, tag, SC_HIT_OPAQUE), 0);
    default:
        return spirv_instance_member(ir, hits, offsetof(struct sc_ray_instance, table_offset),
                                     IR_I32);
    }
}

static void read_getter(struct spirv_reader *reader)
{
    const struct spirv_type *type = spirv_type(reader, 1);
    struct ir_address query = query_at(reader, 3);
    bool is_committed = spirv_length(reader) > 4 && spirv_constant(reader, 4);
    struct ir_node **scalars = spirv_new_scalars(reader, type);

    for (uint32_t i = 0; i < type->scalar_count; i++) {
        scalars[i] = get_scalar(reader, query, is_committed, i);
        if (spirv_scalar_types(reader, type)[i] == IR_F32)
            scalars[i] = ir_from_word(reader->ir, IR_F32, scalars[i]);
    }
    spirv_define(reader, scalars, type->scalar_count);
}

static void read_proceed(struct spirv_reader *reader)
{
    struct ir_address query = query_at(reader, 3);

    call_engine(reader, "sc_proceed_queries", query);
    spirv_define_scalar(
        reader, ir_with(reader->ir, IR_INE,
                        spirv_load_row(reader->ir, query, SPIRV_QUERY_MEMBER(phase), IR_I32),
                        SC_RAY_ENDED));
}

bool spirv_read_ray_query(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;

    switch (spirv_opcode(reader)) {
    case SpvOpRayQueryInitializeKHR:
        spirv_start_ray(reader, query_at(reader, 1), (struct spirv_ray_operands){2, 5});
        return true;
    case SpvOpRayQueryProceedKHR:
        read_proceed(reader);
        return true;
    case SpvOpRayQueryTerminateKHR:
        spirv_store_row(ir, query_at(reader, 1), SPIRV_QUERY_MEMBER(phase),
                        ir_u32(ir, SC_RAY_ENDED));
        return true;
    case SpvOpRayQueryGenerateIntersectionKHR:
        spirv_require(reader, spirv_scalar(reader, 2)->type == IR_F32,
                      "the distance is not a float");
        spirv_store_row(ir, query_at(reader, 1), SPIRV_QUERY_MEMBER(candidate.t),
                        spirv_scalar(reader, 2));
        call_engine(reader, "sc_confirm_queries", query_at(reader, 1));
        return true;
    case SpvOpRayQueryConfirmIntersectionKHR:
        call_engine(reader, "sc_confirm_queries", query_at(reader, 1));
        return true;
    case SpvOpRayQueryGetIntersectionTypeKHR:
    case SpvOpRayQueryGetRayTMinKHR ... SpvOpRayQueryGetIntersectionWorldToObjectKHR:
    case SpvOpRayQueryGetIntersectionTriangleVertexPositionsKHR:
        read_getter(reader);
        return true;
    default:
        return false;
    }
}
