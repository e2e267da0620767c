/* Products of vectors and matrices, of floats and of integers. A matrix is column after column. */
#include "shader_jit/spirv/reader.h"

struct matrix {
    struct spirv_numbers numbers;
    uint32_t rows, columns;
};

/* A vector is one column, or one row if `as_row`. */
static struct matrix matrix_operand(struct spirv_reader *reader, uint32_t index, bool as_row)
{
    struct spirv_numbers numbers = spirv_numbers(reader, index);
    uint32_t columns = numbers.type->opcode == SpvOpTypeMatrix ? numbers.type->length
                       : as_row                                ? numbers.count
                                                               : 1;

    return (struct matrix){numbers, numbers.count / columns, columns};
}

static struct ir_node *sum_of_products(struct spirv_reader *reader, struct ir_node *const *x,
                                       uint32_t x_step, struct ir_node *const *y, uint32_t count)
{
    struct ir_node *sum = spirv_multiply(reader, x[0], y[0]);

    for (uint32_t i = 1; i < count; i++)
        sum = spirv_add(reader, sum, spirv_multiply(reader, x[i * x_step], y[i]));
    return sum;
}

struct ir_node *spirv_dot(struct spirv_reader *reader, const struct spirv_numbers *x,
                          const struct spirv_numbers *y)
{
    return sum_of_products(reader, x->at, 1, y->at, x->count);
}

static void read_product(struct spirv_reader *reader)
{
    bool outer = spirv_opcode(reader) == SpvOpOuterProduct;
    struct matrix x = matrix_operand(reader, 3, !outer), y = matrix_operand(reader, 4, outer);
    struct ir_node *result[SPIRV_MAX_NUMBERS] = {0};

    spirv_require(reader, x.columns == y.rows && x.rows * y.columns <= SPIRV_MAX_NUMBERS,
                  "the sizes of its operands don't match");
    for (uint32_t column = 0; column < y.columns; column++) {
        for (uint32_t row = 0; row < x.rows; row++) {
            result[column * x.rows + row] = sum_of_products(reader, x.numbers.at + row, x.rows,
                                                            y.numbers.at + column * y.rows, y.rows);
        }
    }
    spirv_define_numbers(reader, result);
}

static void read_transpose(struct spirv_reader *reader)
{
    struct matrix x = matrix_operand(reader, 3, false);
    struct ir_node *result[SPIRV_MAX_NUMBERS] = {0};

    for (uint32_t i = 0; i < x.numbers.count; i++)
        result[i % x.rows * x.columns + i / x.rows] = x.numbers.at[i];
    spirv_define_numbers(reader, result);
}

/* The determinant of some rows and columns, given as bits. The builder shares equal ones. */
static struct ir_node *minor_of(struct spirv_reader *reader, const struct spirv_numbers *matrix,
                                uint32_t rows, uint32_t columns)
{
    uint32_t column = __builtin_ctz(columns), other_columns = columns & (columns - 1);
    struct ir_node *const *entries = matrix->at + column * matrix->type->length;
    struct ir_node *sum = NULL;
    bool subtracts = false;

    if (!other_columns)
        return entries[__builtin_ctz(rows)];
    SC_FOR_EACH_BIT (row, rows) {
        struct ir_node *term =
            ir_binary(reader->ir, IR_FMUL, entries[row],
                      minor_of(reader, matrix, rows & ~(1u << row), other_columns));

        sum = sum ? ir_binary(reader->ir, subtracts ? IR_FSUB : IR_FADD, sum, term) : term;
        subtracts = !subtracts;
    }
    return sum;
}

struct ir_node *spirv_determinant(struct spirv_reader *reader, const struct spirv_numbers *matrix)
{
    uint32_t size = matrix->type->length, all = (1u << size) - 1;

    spirv_require(reader, matrix->count == size * size, "its operand is not a square matrix");
    return minor_of(reader, matrix, all, all);
}

void spirv_invert(struct spirv_reader *reader, const struct spirv_numbers *matrix,
                  struct ir_node **result)
{
    struct ir_program *ir = reader->ir;
    uint32_t size = matrix->type->length, all = (1u << size) - 1;
    struct ir_node *determinant = spirv_determinant(reader, matrix);
    struct ir_node *scale = ir_binary(ir, IR_FDIV, ir_float(ir, determinant->type, 1), determinant);

    for (uint32_t i = 0; i < matrix->count; i++) {
        uint32_t column = i / size, row = i % size;
        struct ir_node *minor = minor_of(reader, matrix, all & ~(1u << column), all & ~(1u << row));

        result[i] = ir_binary(ir, IR_FMUL, minor,
                              (row + column) % 2 ? ir_unary(ir, IR_FNEG, scale) : scale);
    }
}

struct ir_node *spirv_add_saturating(struct ir_program *ir, bool is_signed, struct ir_node *x,
                                     struct ir_node *y)
{
    if (!is_signed)
        return ir_binary(ir, IR_IADD, x, ir_binary(ir, IR_UMIN, y, ir_not(ir, x)));

    struct ir_node *sum = ir_binary(ir, IR_IADD, x, y);
    struct ir_node *changed_sign =
        ir_binary(ir, IR_AND, ir_binary(ir, IR_XOR, sum, x), ir_binary(ir, IR_XOR, sum, y));
    struct ir_node *extreme = ir_with(
        ir, IR_XOR, ir_with(ir, IR_ASHR, x, ir_bit_width(x->type) - 1), ir_all_ones(x->type) >> 1);

    return ir_select(ir, ir_with(ir, IR_SLT, changed_sign, 0), extreme, sum);
}

/* Bytes 0 and 2 of a word, or 1 and 3, extended to its halves. */
static struct ir_node *every_other_byte(struct ir_program *ir, struct ir_node *word, uint32_t first,
                                        bool is_signed)
{
    if (is_signed)
        return ir_unary(ir, IR_HIGH_BYTES, ir_with(ir, IR_SHL, word, 8 - 8 * first));
    return ir_with(ir, IR_AND, ir_with(ir, IR_LSHR, word, 8 * first), 0x00ff00ff);
}

static struct ir_node *dot_of_packed(struct spirv_reader *reader, SpvOp kind, enum ir_type type)
{
    struct ir_program *ir = reader->ir;
    struct ir_node *x = spirv_scalar(reader, 3), *y = spirv_scalar(reader, 4), *sums[2];

    spirv_require(reader, x->type == IR_I32 && y->type == IR_I32,
                  "packed bytes are not a 32-bit integer");
    for (uint32_t i = 0; i < 2; i++)
        sums[i] = ir_binary(ir, IR_DOT_PAIRS, every_other_byte(ir, x, i, kind != SpvOpUDot),
                            every_other_byte(ir, y, i, kind == SpvOpSDot));
    return ir_resize(ir, IR_SIGN_EXTEND, type, ir_binary(ir, IR_IADD, sums[0], sums[1]));
}

static struct ir_node *dot_of_vectors(struct spirv_reader *reader, SpvOp kind, enum ir_type type)
{
    struct ir_program *ir = reader->ir;
    struct spirv_numbers x = spirv_numbers(reader, 3), y = spirv_numbers(reader, 4);
    enum ir_op extend_x = kind != SpvOpUDot ? IR_SIGN_EXTEND : IR_ZERO_EXTEND,
               extend_y = kind == SpvOpSDot ? IR_SIGN_EXTEND : IR_ZERO_EXTEND;
    struct ir_node *sum = ir_constant(ir, type, 0);

    for (uint32_t i = 0; i < x.count; i++)
        sum = ir_binary(ir, IR_IADD, sum,
                        ir_binary(ir, IR_IMUL, ir_resize(ir, extend_x, type, x.at[i]),
                                  ir_resize(ir, extend_y, type, y.at[i])));
    return sum;
}

static void read_integer_dot(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    bool accumulates = spirv_opcode(reader) >= SpvOpSDotAccSat;
    SpvOp kind = spirv_opcode(reader) - (accumulates ? SpvOpSDotAccSat - SpvOpSDot : 0);
    enum ir_type type = spirv_type(reader, 1)->scalar;
    bool is_packed = spirv_numbers(reader, 3).count == 1;
    struct ir_node *sum = (is_packed ? dot_of_packed : dot_of_vectors)(reader, kind, type);

    if (accumulates)
        sum = spirv_add_saturating(ir, kind != SpvOpUDot, sum, spirv_scalar(reader, 5));
    spirv_define_scalar(reader, sum);
}

bool spirv_read_linear_algebra(struct spirv_reader *reader)
{
    switch (spirv_opcode(reader)) {
    case SpvOpVectorTimesMatrix ... SpvOpDot:
        read_product(reader);
        return true;
    case SpvOpTranspose:
        read_transpose(reader);
        return true;
    case SpvOpSDot ... SpvOpSUDotAccSat:
        read_integer_dot(reader);
        return true;
    default:
        return false;
    }
}
