/* Between words and the other types, in SPIR-V. evaluate.c says what each conversion means. */
#include "module.h"

static uint32_t wide_constant(uint64_t value)
{
    uint32_t id = new_id();

    DECLARE(Constant, ID_TYPES + INT64, id, (uint32_t)value, (uint32_t)(value >> 32));
    return id;
}

uint32_t from_word(enum type type, uint32_t word)
{
    uint32_t id = ID_TYPES + type;

    switch (type) {
    case UINT8:
    case UINT16:
        return RESULT(UConvert, id, word);
    case INT8:
    case INT16:
        return RESULT(SConvert, id, word);
    case INT64:
        return RESULT(IMul, id, RESULT(SConvert, id, word), wide_constant(INT64_FACTOR));
    case FLOAT16:
        return RESULT(ConvertUToF, id, RESULT(BitwiseAnd, ID_UINT, word, constant(FLOAT16_MASK)));
    case FLOAT32:
        return RESULT(ConvertUToF, id, word);
    case FLOAT64:
        return RESULT(ConvertSToF, id, word);
    case VECTOR:
        return RESULT(CompositeConstruct, id, word, RESULT(Not, ID_UINT, word),
                      RESULT(ShiftRightLogical, ID_UINT, word, constant(3)));
    default:
        return word;
    }
}

static uint32_t fold_halves(uint32_t wide)
{
    uint32_t high = RESULT(ShiftRightLogical, ID_TYPES + INT64, wide, constant(32));

    return RESULT(UConvert, ID_UINT, RESULT(BitwiseXor, ID_TYPES + INT64, wide, high));
}

/* It goes the long way, through a structure. */
static uint32_t fold_vector(uint32_t vector)
{
    uint32_t turned = RESULT(VectorShuffle, ID_UVEC3, vector, vector, 2, 3, 1);
    uint32_t pair = RESULT(CompositeConstruct, ID_PAIR_TYPE, constant(0), turned);

    pair = RESULT(CompositeInsert, ID_PAIR_TYPE, RESULT(CompositeExtract, ID_UINT, pair, 1, 1),
                  pair, 0);

    uint32_t first = RESULT(CompositeExtract, ID_UINT, pair, 0);
    uint32_t index = RESULT(UMod, ID_UINT, first, constant(3));

    turned = RESULT(CompositeExtract, ID_UVEC3, pair, 1);
    return RESULT(IAdd, ID_UINT, first, RESULT(VectorExtractDynamic, ID_UINT, turned, index));
}

uint32_t to_word(enum type type, uint32_t value)
{
    switch (type) {
    case UINT8:
    case UINT16:
        return RESULT(UConvert, ID_UINT, value);
    case INT8:
    case INT16:
        return RESULT(SConvert, ID_UINT, value);
    case INT64:
        return fold_halves(value);
    case FLOAT16:
        return RESULT(Bitcast, ID_UINT, RESULT(FConvert, ID_TYPES + FLOAT32, value));
    case FLOAT32:
        return RESULT(Bitcast, ID_UINT, value);
    case FLOAT64:
        return fold_halves(RESULT(Bitcast, ID_TYPES + INT64, value));
    case VECTOR:
        return fold_vector(value);
    default:
        return value;
    }
}

SpvOp typed_operation(enum expression_kind kind, enum type type)
{
    bool is_float = type == FLOAT16 || type == FLOAT32 || type == FLOAT64,
         is_signed = type == INT8 || type == INT16 || type == INT64;

    switch (kind) {
    case ADD:
        return is_float ? SpvOpFAdd : SpvOpIAdd;
    case SUBTRACT:
        return is_float ? SpvOpFSub : SpvOpISub;
    case MULTIPLY:
        return is_float ? SpvOpFMul : SpvOpIMul;
    case LESS:
        return is_float ? SpvOpFOrdLessThan : is_signed ? SpvOpSLessThan : SpvOpULessThan;
    default:
        return SpvOpSelect;
    }
}
