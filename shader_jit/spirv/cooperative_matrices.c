/*
 * Cooperative matrices, of 16 by 16 elements in a subgroup.
 *
 * A value is like an array. The elements are dealt to the invocations in row-major order, so with
 * subgroups of 16, scalar i is row i and each lane has a column. Only the product is not made of
 * ordinary operations: see matrix_product.h.
 */
#include <string.h>

#include "shader_jit/ir/lanes.h"
#include "shader_jit/matrix_product.h"
#include "shader_jit/spirv/reader.h"

#define ELEMENT_COUNT (SC_MATRIX_SIDE * SC_MATRIX_SIDE)

uint32_t spirv_cooperative_length(struct spirv_reader *reader)
{
    const struct spirv_type *component = spirv_type(reader, 2);

    spirv_require(reader, component->opcode == SpvOpTypeInt || component->opcode == SpvOpTypeFloat,
                  "it can't be made of that type");
    spirv_require(reader,
                  spirv_constant(reader, 3) == SpvScopeSubgroup &&
                      spirv_constant(reader, 4) == SC_MATRIX_SIDE &&
                      spirv_constant(reader, 5) == SC_MATRIX_SIDE,
                  "only matrices of 16 by 16 in a subgroup are supported");
    return ELEMENT_COUNT / spirv_subgroup_size(reader);
}

static const struct spirv_type *as_matrix(struct spirv_reader *reader,
                                          const struct spirv_type *type)
{
    spirv_require(reader, type->opcode == SpvOpTypeCooperativeMatrixKHR,
                  "a type is not a cooperative matrix");
    return type;
}

/* Of a matrix, or a scalar that stands for all its elements. A half becomes a float. */
static struct ir_node *number_of(struct spirv_reader *reader, struct spirv_value value,
                                 uint32_t index)
{
    spirv_require(reader, value.type->scalar_count == 1 || index < value.type->scalar_count,
                  "an operand is too small");

    struct ir_node *scalar = value.scalars[value.type->scalar_count == 1 ? 0 : index];

    return value.type->is_half ? ir_convert(reader->ir, IR_HALF_TO_FLOAT, IR_F32, scalar) : scalar;
}

static void define_matrix(struct spirv_reader *reader, struct ir_node **numbers)
{
    const struct spirv_type *type = spirv_type(reader, 1);

    for (uint32_t i = 0; type->is_half && i < type->length; i++) {
        if (ir_is_float(numbers[i]->type))
            numbers[i] = spirv_round_to_half(reader->ir, numbers[i]);
    }
    spirv_define(reader, numbers, type->length);
}

/* Memory */

/* Of a matrix with a row in each vector. Each round swaps the off-diagonal squares of one size. */
static void transpose(struct ir_program *ir, struct ir_node **rows)
{
    for (uint32_t size = 1; size < SC_MATRIX_SIDE; size *= 2) {
        union ir_immediate upper, lower;

        for (uint32_t lane = 0; lane < SC_LANES; lane++) {
            upper.lanes[lane] = lane & size ? SC_LANES + lane - size : lane;
            lower.lanes[lane] = lane & size ? SC_LANES + lane : lane + size;
        }
        for (uint32_t row = 0; row < SC_MATRIX_SIDE; row++) {
            if (row & size)
                continue;

            struct ir_node *first = rows[row], *second = rows[row + size];

            rows[row] = IR_BUILD(ir, IR_SHUFFLE, first->type, upper, first, second);
            rows[row + size] = IR_BUILD(ir, IR_SHUFFLE, first->type, lower, first, second);
        }
    }
}

struct placement {
    struct spirv_pointer start; /* To a component. */
    /* In bytes, from one row of the matrix to the next, and from one column to the next. */
    struct ir_node *row_step, *column_step;
    bool is_transposed; /* The scalars that it reaches are columns. */
};

/* Vulkan has all invocations of a subgroup give the same address. Saying so saves gathers. */
static struct ir_node *agreed(struct spirv_reader *reader, struct ir_node *value)
{
    return value && spirv_subgroup_size(reader) == SC_LANES ? ir_read_lane(reader->ir, value, 0)
                                                            : value;
}

/* The layout is at word `index`, and the stride and the memory operands follow. */
static struct placement find_placement(struct spirv_reader *reader, const struct spirv_type *type,
                                       uint32_t pointer_index, uint32_t index)
{
    struct ir_program *ir = reader->ir;
    const struct spirv_type *component = type->element;
    struct spirv_pointer pointer =
        spirv_accessed_pointer(reader, pointer_index, index + 2, component);
    uint32_t layout = spirv_constant(reader, index);
    struct ir_node *size = ir_u32(ir, component->size),
                   *stride = ir_with(ir, IR_IMUL, agreed(reader, spirv_index(reader, index + 1)),
                                     pointer.is_untyped ? 1 : pointer.type->size);

    spirv_require(reader, layout <= SpvCooperativeMatrixLayoutColumnMajorKHR,
                  "its layout is not supported");
    spirv_require(reader, pointer.place == SPIRV_IN_MEMORY, "its pointer is not into memory");
    pointer = spirv_retype(reader, pointer, component);
    pointer.offset = agreed(reader, pointer.offset);
    if (!pointer.offset)
        pointer.base = agreed(reader, pointer.base);
    if (layout == SpvCooperativeMatrixLayoutRowMajorKHR)
        return (struct placement){pointer, stride, size};
    /* Whole columns and a transposition are quicker than a gather for each row. */
    if (type->length == SC_MATRIX_SIDE)
        return (struct placement){pointer, stride, size, true};
    return (struct placement){pointer, size, stride};
}

static struct spirv_pointer pointer_to_scalar(struct spirv_reader *reader,
                                              const struct placement *placement, uint32_t scalar)
{
    struct ir_program *ir = reader->ir;
    struct spirv_pointer pointer = placement->start;
    uint32_t size = spirv_subgroup_size(reader), first = scalar * size;
    struct ir_node *column = ir_with(
        ir, IR_IADD, spirv_subgroup_built_in(reader, SpvBuiltInSubgroupLocalInvocationId, 0),
        first % SC_MATRIX_SIDE);

    spirv_advance(reader, &pointer, placement->row_step, first / SC_MATRIX_SIDE);
    spirv_advance(reader, &pointer, ir_binary(ir, IR_IMUL, column, placement->column_step), 1);
    return pointer;
}

static void read_load(struct spirv_reader *reader)
{
    const struct spirv_type *type = as_matrix(reader, spirv_type(reader, 1));
    struct placement placement = find_placement(reader, type, 3, 4);
    struct ir_node **scalars = spirv_new_scalars(reader, type);

    for (uint32_t i = 0; i < type->length; i++) {
        struct spirv_pointer pointer = pointer_to_scalar(reader, &placement, i);

        scalars[i] = spirv_load(reader, &pointer)[0];
    }
    if (placement.is_transposed)
        transpose(reader->ir, scalars);
    spirv_define(reader, scalars, type->length);
}

static void read_store(struct spirv_reader *reader)
{
    struct spirv_value value = spirv_value(reader, 2);
    const struct spirv_type *type = as_matrix(reader, value.type);
    struct placement placement = find_placement(reader, type, 1, 3);
    struct ir_node **scalars = spirv_new_scalars(reader, type);

    memcpy((void *)scalars, (void *)value.scalars, type->length * sizeof(*scalars));
    if (placement.is_transposed)
        transpose(reader->ir, scalars);
    for (uint32_t i = 0; i < type->length; i++) {
        struct spirv_pointer pointer = pointer_to_scalar(reader, &placement, i);

        spirv_store(reader, &pointer, &scalars[i]);
    }
}

/* Arithmetic */

static struct ir_address row_of_frame(struct spirv_reader *reader, uint32_t row)
{
    return (struct ir_address){
        .base = ir_scratch_address(reader->ir),
        .access = {.offset = (int32_t)(reader->matrix_frame + row * sizeof(union sc_row)),
                   .elements = SC_ALL_LANES,
                   .space = IR_SPACE_PRIVATE},
    };
}

/* `place` numbers both the operands of a product and the matrices of the frame. */
static void put_operand(struct spirv_reader *reader, uint32_t place, bool is_integer,
                        bool is_signed)
{
    struct ir_program *ir = reader->ir;
    struct spirv_value value = spirv_value(reader, 3 + place);
    uint32_t length = as_matrix(reader, value.type)->length;

    for (uint32_t i = 0; i < length; i++) {
        struct ir_node *number = number_of(reader, value, i);

        spirv_require(reader, number->type == (is_integer ? IR_I8 : IR_F32),
                      "the product of these types is not supported");
        if (is_integer)
            number = ir_convert(ir, is_signed ? IR_SIGN_EXTEND : IR_ZERO_EXTEND, IR_I32, number);
        ir_access(ir, IR_STORE_ROW, IR_VOID, row_of_frame(reader, place * length + i), number,
                  NULL);
    }
}

static void read_product(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    const struct spirv_type *type = as_matrix(reader, spirv_type(reader, 1));
    uint32_t flags = spirv_length(reader) > 6 ? spirv_word(reader, 6) : 0, length = type->length;
    bool is_integer = type->element->opcode == SpvOpTypeInt;
    struct sc_matrix_site *site = IR_NEW(ir, struct sc_matrix_site, 1);
    struct spirv_value addend = spirv_value(reader, 5);
    struct ir_node **sums = spirv_new_scalars(reader, type);

    *site = (struct sc_matrix_site){spirv_subgroup_size(reader), is_integer};
    if (!reader->matrix_frame)
        reader->matrix_frame = ir_reserve_scratch(ir, sizeof(union sc_row) * 3 * length);
    put_operand(reader, 0, is_integer,
                flags & SpvCooperativeMatrixOperandsMatrixASignedComponentsKHRMask);
    put_operand(reader, 1, is_integer,
                flags & SpvCooperativeMatrixOperandsMatrixBSignedComponentsKHRMask);
    if (!is_integer)
        put_operand(reader, 2, false, false);
    spirv_call_runtime(reader, "multiply_matrices", reader->matrix_frame, site, sizeof(*site));
    for (uint32_t i = 0; i < length; i++) {
        sums[i] = ir_access(ir, IR_LOAD_ROW, is_integer ? IR_I32 : IR_F32,
                            row_of_frame(reader, 2 * length + i), NULL, NULL);
        if (flags & SpvCooperativeMatrixOperandsSaturatingAccumulationKHRMask)
            sums[i] = spirv_add_saturating(
                ir, flags & SpvCooperativeMatrixOperandsMatrixResultSignedComponentsKHRMask,
                sums[i], number_of(reader, addend, i));
        else if (is_integer)
            sums[i] = ir_binary(ir, IR_IADD, sums[i], number_of(reader, addend, i));
    }
    define_matrix(reader, sums);
}

static struct ir_node *compute_element(struct spirv_reader *reader, struct spirv_value x,
                                       struct spirv_value y, uint32_t index)
{
    const struct spirv_type *type = spirv_type(reader, 1);
    SpvOp opcode = spirv_opcode(reader);
    struct ir_node *number = number_of(reader, x, index);

    if (opcode == SpvOpBitcast)
        return ir_convert(reader->ir, IR_BITCAST, type->scalar, x.scalars[index]);
    if (opcode <= SpvOpFConvert)
        return spirv_convert(reader, type, number);
    if (opcode == SpvOpMatrixTimesScalar && !ir_is_float(number->type))
        return ir_binary(reader->ir, IR_IMUL, number, number_of(reader, y, index));
    return spirv_compute(reader, number, number_of(reader, y, index));
}

static void read_elementwise(struct spirv_reader *reader)
{
    struct spirv_value x = spirv_value(reader, 3),
                       y = spirv_length(reader) > 4 ? spirv_value(reader, 4) : x;
    struct ir_node **numbers = spirv_new_scalars(reader, as_matrix(reader, x.type));

    for (uint32_t i = 0; i < x.type->length; i++)
        numbers[i] = compute_element(reader, x, y, i);
    define_matrix(reader, numbers);
}

bool spirv_read_cooperative_matrix(struct spirv_reader *reader)
{
    switch (spirv_opcode(reader)) {
    case SpvOpCooperativeMatrixLoadKHR:
        read_load(reader);
        return true;
    case SpvOpCooperativeMatrixStoreKHR:
        read_store(reader);
        return true;
    case SpvOpCooperativeMatrixMulAddKHR:
        read_product(reader);
        return true;
    case SpvOpCooperativeMatrixLengthKHR:
        spirv_define_scalar(reader,
                            ir_u32(reader->ir, as_matrix(reader, spirv_type(reader, 3))->length));
        return true;
    case SpvOpConvertFToU ... SpvOpFConvert:
    case SpvOpBitcast:
    case SpvOpSNegate ... SpvOpFDiv:
    case SpvOpMatrixTimesScalar:
        if (spirv_type(reader, 1)->opcode != SpvOpTypeCooperativeMatrixKHR)
            return false;
        read_elementwise(reader);
        return true;
    default:
        return false;
    }
}
