#include "shader_jit/spirv/ray_rows.h"

#define HIT(member) offsetof(struct sc_hits, member)
#define INSTANCE(member) offsetof(struct sc_ray_instance, member)
#define ROW sizeof(union sc_row)

struct ir_address spirv_rows_at(struct ir_address rows, size_t bytes)
{
    rows.access.offset += (int32_t)bytes;
    return rows;
}

static struct ir_address lane_address(struct ir_program *ir, struct ir_address rows, size_t member,
                                      enum ir_type word)
{
    struct ir_node *lane =
        ir_with(ir, IR_IMUL, ir_leaf(ir, IR_LANE_INDEX, IR_I32), ir_byte_size(word));

    rows.offset = rows.offset ? ir_binary(ir, IR_IADD, rows.offset, lane) : lane;
    return spirv_rows_at(rows, member);
}

struct ir_node *spirv_load_row(struct ir_program *ir, struct ir_address rows, size_t member,
                               enum ir_type type)
{
    enum ir_type word = ir_bit_width(type) == 64 ? IR_I64 : IR_I32;

    return ir_from_word(ir, type, ir_load(ir, word, lane_address(ir, rows, member, word)));
}

void spirv_store_row(struct ir_program *ir, struct ir_address rows, size_t member,
                     struct ir_node *value)
{
    value = ir_to_word(ir, value);
    ir_store(ir, lane_address(ir, rows, member, value->type), value);
}

static void store_operand(struct spirv_reader *reader, struct ir_address query, size_t member,
                          uint32_t word, uint32_t count, enum ir_type type)
{
    struct spirv_value value = spirv_value(reader, word);

    spirv_require(reader, value.type->scalar_count == count && value.scalars[0]->type == type,
                  "an operand is not of the type that a ray needs");
    for (uint32_t i = 0; i < count; i++)
        spirv_store_row(reader->ir, query, member + i * ROW, value.scalars[i]);
}

void spirv_start_ray(struct spirv_reader *reader, struct ir_address query,
                     struct spirv_ray_operands words)
{
    struct ir_program *ir = reader->ir;

    store_operand(reader, query, SPIRV_QUERY_MEMBER(structures), words.structure, 1, IR_I64);
    store_operand(reader, query, SPIRV_QUERY_MEMBER(flags), words.structure + 1, 1, IR_I32);
    store_operand(reader, query, SPIRV_QUERY_MEMBER(mask), words.structure + 2, 1, IR_I32);
    store_operand(reader, query, SPIRV_QUERY_MEMBER(origin), words.origin, 3, IR_F32);
    store_operand(reader, query, SPIRV_QUERY_MEMBER(t_min), words.origin + 1, 1, IR_F32);
    store_operand(reader, query, SPIRV_QUERY_MEMBER(direction), words.origin + 2, 3, IR_F32);
    store_operand(reader, query, SPIRV_QUERY_MEMBER(committed.t), words.origin + 3, 1, IR_F32);
    spirv_store_row(ir, query, SPIRV_QUERY_MEMBER(phase), ir_u32(ir, SC_RAY_NEW));
    spirv_store_row(ir, query, SPIRV_QUERY_MEMBER(committed.tag), ir_u32(ir, 0));
    spirv_store_row(ir, query, SPIRV_QUERY_MEMBER(candidate.tag), ir_u32(ir, 0));
}

/* Where a lane has no hit of these types, it reads zeros and not the address. */
static struct ir_node *load_if_hit(struct ir_program *ir, struct ir_address hits, uint32_t types,
                                   struct ir_node *address, size_t member, enum ir_type type)
{
    static const struct sc_ray_instance zeros;
    struct ir_node *is_hit = ir_with(
        ir, IR_INE, ir_with(ir, IR_AND, spirv_load_row(ir, hits, HIT(tag), IR_I32), types), 0);

    address = ir_select(ir, is_hit, address, ir_table_address(ir, &zeros, sizeof(zeros)));
    return ir_load(
        ir, type,
        (struct ir_address){.base = address,
                            .access = {.offset = (int32_t)member, .space = IR_SPACE_BUFFER}});
}

struct ir_node *spirv_instance_member(struct ir_program *ir, struct ir_address hits, size_t member,
                                      enum ir_type type)
{
    return load_if_hit(ir, hits, SC_HIT_TRIANGLE | SC_HIT_BOX,
                       spirv_load_row(ir, hits, HIT(instances), IR_I64), member, type);
}

/* Shaders see four columns of three. */
static struct ir_node *matrix_element(struct ir_program *ir, struct ir_address hits, size_t matrix,
                                      uint32_t component)
{
    return spirv_instance_member(
        ir, hits, matrix + (component % 3 * 4 + component / 3 % 4) * sizeof(float), IR_F32);
}

/* With the engine's order of operations. */
static struct ir_node *to_object_space(struct ir_program *ir, struct ir_address world,
                                       struct ir_address hits, uint32_t axis, bool is_point)
{
    struct ir_node *sum = NULL;

    for (uint32_t column = 0; column < 3; column++) {
        struct ir_node *term =
            ir_binary(ir, IR_FMUL, matrix_element(ir, hits, INSTANCE(to_object), column * 3 + axis),
                      spirv_load_row(ir, world, column * ROW, IR_F32));

        sum = sum ? ir_binary(ir, IR_FADD, sum, term) : term;
    }
    return is_point ? ir_binary(ir, IR_FADD, sum,
                                matrix_element(ir, hits, INSTANCE(to_object), 9 + axis))
                    : sum;
}

static struct ir_node *corner_coordinate(struct ir_program *ir, struct ir_address hits,
                                         uint32_t component)
{
    struct ir_node *step =
        ir_with(ir, IR_LSHR, spirv_load_row(ir, hits, HIT(tag), IR_I32), SC_HIT_STEP_SHIFT);
    struct ir_node *word = ir_binary(ir, IR_IADD, spirv_load_row(ir, hits, HIT(detail), IR_I32),
                                     ir_with(ir, IR_IMUL, step, component % 9));
    struct ir_node *bytes =
        ir_with(ir, IR_IMUL, ir_convert(ir, IR_ZERO_EXTEND, IR_I64, word), sizeof(float));

    return load_if_hit(
        ir, hits, SC_HIT_TRIANGLE,
        ir_binary(ir, IR_IADD, spirv_instance_member(ir, hits, INSTANCE(structure), IR_I64), bytes),
        sizeof(struct sc_bvh), IR_I32);
}

static struct ir_node *hit_kind(struct ir_program *ir, struct ir_address hits)
{
    const uint32_t front_facing_triangle = 0xfe;
    struct ir_node *tag = spirv_load_row(ir, hits, HIT(tag), IR_I32);

    return ir_select(ir, ir_with(ir, IR_INE, ir_with(ir, IR_AND, tag, SC_HIT_BOX), 0),
                     spirv_load_row(ir, hits, HIT(detail), IR_I32),
                     ir_with(ir, IR_OR,
                             ir_with(ir, IR_AND, ir_with(ir, IR_LSHR, tag, SC_HIT_SIDE_SHIFT), 1),
                             front_facing_triangle));
}

struct ir_node *spirv_ray_property(struct ir_program *ir, struct ir_address query,
                                   size_t hits_member, SpvBuiltIn built_in, uint32_t component)
{
    struct ir_address hits = spirv_rows_at(query, hits_member);
    uint32_t axis = component % 3;

    switch (built_in) {
    case SpvBuiltInWorldRayOriginKHR:
        return spirv_load_row(ir, query, SPIRV_QUERY_MEMBER(origin) + axis * ROW, IR_I32);
    case SpvBuiltInWorldRayDirectionKHR:
        return spirv_load_row(ir, query, SPIRV_QUERY_MEMBER(direction) + axis * ROW, IR_I32);
    case SpvBuiltInRayTminKHR:
        return spirv_load_row(ir, query, SPIRV_QUERY_MEMBER(t_min), IR_I32);
    case SpvBuiltInIncomingRayFlagsKHR:
        return spirv_load_row(ir, query, SPIRV_QUERY_MEMBER(flags), IR_I32);
    case SpvBuiltInCullMaskKHR:
        return ir_with(ir, IR_AND, spirv_load_row(ir, query, SPIRV_QUERY_MEMBER(mask), IR_I32),
                       UINT8_MAX);
    case SpvBuiltInRayTmaxKHR:
        return spirv_load_row(ir, hits, HIT(t), IR_I32);
    case SpvBuiltInPrimitiveId:
        return spirv_load_row(ir, hits, HIT(primitive), IR_I32);
    case SpvBuiltInRayGeometryIndexKHR:
        return ir_with(ir, IR_AND, spirv_load_row(ir, hits, HIT(tag), IR_I32), SC_HIT_GEOMETRY);
    case SpvBuiltInHitKindKHR:
        return hit_kind(ir, hits);
    case SpvBuiltInInstanceId:
        return spirv_instance_member(ir, hits, INSTANCE(index), IR_I32);
    case SpvBuiltInInstanceCustomIndexKHR:
        return spirv_instance_member(ir, hits, INSTANCE(custom_index), IR_I32);
    case SpvBuiltInObjectToWorldKHR:
        return ir_to_word(ir, matrix_element(ir, hits, INSTANCE(to_world), component));
    case SpvBuiltInWorldToObjectKHR:
        return ir_to_word(ir, matrix_element(ir, hits, INSTANCE(to_object), component));
    case SpvBuiltInObjectRayOriginKHR:
        return ir_to_word(ir, to_object_space(ir, spirv_rows_at(query, SPIRV_QUERY_MEMBER(origin)),
                                              hits, axis, true));
    case SpvBuiltInObjectRayDirectionKHR:
        return ir_to_word(ir,
                          to_object_space(ir, spirv_rows_at(query, SPIRV_QUERY_MEMBER(direction)),
                                          hits, axis, false));
    case SpvBuiltInHitTriangleVertexPositionsKHR:
        return corner_coordinate(ir, hits, component);
    default:
        return NULL;
    }
}
