/* Instructions that only rearrange scalars. */
#include <string.h>

#include "shader_jit/spirv/reader.h"

static void read_zero(struct spirv_reader *reader)
{
    const struct spirv_type *type = spirv_type(reader, 1);
    const uint8_t *types = spirv_scalar_types(reader, type);
    struct ir_node **scalars = spirv_new_scalars(reader, type);

    for (uint32_t i = 0; i < type->scalar_count; i++)
        scalars[i] = ir_constant(reader->ir, types[i], 0);
    spirv_define(reader, scalars, type->scalar_count);
}

static void read_construct(struct spirv_reader *reader, bool replicates)
{
    const struct spirv_type *type = spirv_type(reader, 1);
    struct ir_node **scalars = spirv_new_scalars(reader, type);
    uint32_t count = 0;

    replicates |= type->opcode == SpvOpTypeCooperativeMatrixKHR;

    uint32_t parts =
        replicates ? SC_MIN(type->length, type->scalar_count) : spirv_length(reader) - 3;

    spirv_word(reader, 2);
    for (uint32_t i = 0; i < parts; i++) {
        struct spirv_value part = spirv_value(reader, replicates ? 3 : 3 + i);

        spirv_require(reader, part.type->scalar_count <= type->scalar_count - count,
                      "it has too many constituents");
        memcpy(scalars + count, part.scalars, part.type->scalar_count * sizeof(*scalars));
        count += part.type->scalar_count;
    }
    spirv_define(reader, scalars, count);
}

/* Follows the literal indices from word `index` on. */
static const struct spirv_type *find_part(struct spirv_reader *reader,
                                          const struct spirv_type *type, uint32_t index,
                                          uint32_t *first_scalar)
{
    *first_scalar = 0;
    for (; index < spirv_length(reader); index++)
        type = spirv_part(reader, type, spirv_word(reader, index), first_scalar);
    return type;
}

static void read_extract(struct spirv_reader *reader)
{
    struct spirv_value whole = spirv_value(reader, 3);
    uint32_t first;
    const struct spirv_type *part = find_part(reader, whole.type, 4, &first);

    spirv_define(reader, whole.scalars + first, part->scalar_count);
}

static void read_insert(struct spirv_reader *reader)
{
    struct spirv_value part = spirv_value(reader, 3), whole = spirv_value(reader, 4);
    struct ir_node **scalars = spirv_new_scalars(reader, whole.type);
    uint32_t first, count = find_part(reader, whole.type, 5, &first)->scalar_count;

    spirv_require(reader, count == part.type->scalar_count, "the object does not fit its place");
    memcpy(scalars, whole.scalars, whole.type->scalar_count * sizeof(*scalars));
    memcpy(scalars + first, part.scalars, count * sizeof(*scalars));
    spirv_define(reader, scalars, whole.type->scalar_count);
}

static struct spirv_value vector_operand(struct spirv_reader *reader, uint32_t index)
{
    struct spirv_value vector = spirv_value(reader, index);

    spirv_require(reader, vector.type->opcode == SpvOpTypeVector, "an operand is not a vector");
    return vector;
}

static void read_shuffle(struct spirv_reader *reader)
{
    struct spirv_value first = vector_operand(reader, 3), second = vector_operand(reader, 4);
    uint32_t count = spirv_length(reader) - 5, split = first.type->length;
    struct ir_node **scalars = IR_NEW(reader->ir, struct ir_node *, count);

    for (uint32_t i = 0; i < count; i++) {
        uint32_t component = spirv_word(reader, 5 + i);

        if (component == UINT32_MAX)
            component = 0;
        spirv_require(reader, component < split + second.type->length,
                      "a component does not exist");
        scalars[i] =
            component < split ? first.scalars[component] : second.scalars[component - split];
    }
    spirv_define(reader, scalars, count);
}

static void read_dynamic_component(struct spirv_reader *reader, bool inserts)
{
    struct ir_program *ir = reader->ir;
    struct spirv_value vector = vector_operand(reader, 3);
    struct ir_node *index = spirv_index(reader, 4 + inserts);
    struct ir_node **scalars = spirv_new_scalars(reader, vector.type);

    scalars[0] = vector.scalars[0];
    for (uint32_t i = 0; i < vector.type->length; i++) {
        struct ir_node *chosen = ir_with(ir, IR_IEQ, index, i);

        if (inserts)
            scalars[i] = ir_select(ir, chosen, spirv_scalar(reader, 4), vector.scalars[i]);
        else
            scalars[0] = ir_select(ir, chosen, vector.scalars[i], scalars[0]);
    }
    spirv_define(reader, scalars, inserts ? vector.type->length : 1);
}

static void read_select(struct spirv_reader *reader)
{
    struct spirv_numbers conditions = spirv_numbers(reader, 3);
    struct spirv_value yes = spirv_value(reader, 4), no = spirv_value(reader, 5);
    struct ir_node **scalars = spirv_new_scalars(reader, yes.type);
    uint32_t count = yes.type->scalar_count;

    spirv_require(reader, no.type->scalar_count == count, "its operands differ in size");
    for (uint32_t i = 0; i < count; i++) {
        scalars[i] = ir_select(reader->ir, conditions.at[i % conditions.count], yes.scalars[i],
                               no.scalars[i]);
    }
    spirv_define(reader, scalars, count);
}

bool spirv_read_composite(struct spirv_reader *reader)
{
    switch (spirv_opcode(reader)) {
    case SpvOpUndef:
    case SpvOpConstantNull:
        read_zero(reader);
        break;
    case SpvOpCompositeConstruct:
    case SpvOpConstantComposite:
    case SpvOpSpecConstantComposite:
        read_construct(reader, false);
        break;
    case SpvOpCompositeConstructReplicateEXT:
    case SpvOpConstantCompositeReplicateEXT:
    case SpvOpSpecConstantCompositeReplicateEXT:
        read_construct(reader, true);
        break;
    case SpvOpCompositeExtract:
        read_extract(reader);
        break;
    case SpvOpCompositeInsert:
        read_insert(reader);
        break;
    case SpvOpVectorShuffle:
        read_shuffle(reader);
        break;
    case SpvOpVectorExtractDynamic:
    case SpvOpVectorInsertDynamic:
        read_dynamic_component(reader, spirv_opcode(reader) == SpvOpVectorInsertDynamic);
        break;
    case SpvOpSelect:
        read_select(reader);
        break;
    case SpvOpCopyObject:
    case SpvOpExpectKHR:
        spirv_alias(reader, spirv_word(reader, 2), 3);
        break;
    case SpvOpCopyLogical: {
        struct spirv_value value = spirv_value(reader, 3);

        spirv_define(reader, value.scalars, value.type->scalar_count);
        break;
    }
    default:
        return false;
    }
    return true;
}
