/* Operations on values. None carries a fast-math flag, so LLVM changes no result. */
#include "shader_jit/llvm/emitter.h"

/* The operations that are one instruction or one intrinsic. */
static const struct translation {
    LLVMOpcode opcode;
    int predicate;
    const char *intrinsic;
} translations[IR_FLOAT_TO_HALF + 1] = {
    [IR_IADD] = {LLVMAdd},
    [IR_ISUB] = {LLVMSub},
    [IR_IMUL] = {LLVMMul},
    [IR_UDIV] = {LLVMUDiv},
    [IR_SDIV] = {LLVMSDiv},
    [IR_SHL] = {LLVMShl},
    [IR_LSHR] = {LLVMLShr},
    [IR_ASHR] = {LLVMAShr},
    [IR_UMIN] = {.intrinsic = "llvm.umin"},
    [IR_UMAX] = {.intrinsic = "llvm.umax"},
    [IR_SMIN] = {.intrinsic = "llvm.smin"},
    [IR_SMAX] = {.intrinsic = "llvm.smax"},
    [IR_COUNT_ONES] = {.intrinsic = "llvm.ctpop"},
    [IR_LEADING_ZEROS] = {.intrinsic = "llvm.ctlz"},
    [IR_TRAILING_ZEROS] = {.intrinsic = "llvm.cttz"},
    [IR_REVERSE_BITS] = {.intrinsic = "llvm.bitreverse"},
    [IR_AND] = {LLVMAnd},
    [IR_OR] = {LLVMOr},
    [IR_XOR] = {LLVMXor},
    [IR_IEQ] = {LLVMICmp, LLVMIntEQ},
    [IR_INE] = {LLVMICmp, LLVMIntNE},
    [IR_ULT] = {LLVMICmp, LLVMIntULT},
    [IR_ULE] = {LLVMICmp, LLVMIntULE},
    [IR_SLT] = {LLVMICmp, LLVMIntSLT},
    [IR_SLE] = {LLVMICmp, LLVMIntSLE},
    [IR_FADD] = {LLVMFAdd},
    [IR_FSUB] = {LLVMFSub},
    [IR_FMUL] = {LLVMFMul},
    [IR_FDIV] = {LLVMFDiv},
    [IR_FMA] = {.intrinsic = "llvm.fma"},
    [IR_FMIN] = {LLVMFCmp, LLVMRealOLT},
    [IR_FMAX] = {LLVMFCmp, LLVMRealOGT},
    [IR_FABS] = {.intrinsic = "llvm.fabs"},
    [IR_SQRT] = {.intrinsic = "llvm.sqrt"},
    [IR_FLOOR] = {.intrinsic = "llvm.floor"},
    [IR_CEIL] = {.intrinsic = "llvm.ceil"},
    [IR_TRUNC] = {.intrinsic = "llvm.trunc"},
    [IR_ROUND_EVEN] = {.intrinsic = "llvm.nearbyint"},
    [IR_FEQ] = {LLVMFCmp, LLVMRealOEQ},
    [IR_FNE] = {LLVMFCmp, LLVMRealUNE},
    [IR_FLT] = {LLVMFCmp, LLVMRealOLT},
    [IR_FLE] = {LLVMFCmp, LLVMRealOLE},
    [IR_ZERO_EXTEND] = {LLVMZExt},
    [IR_SIGN_EXTEND] = {LLVMSExt},
    [IR_EXTEND_INDEX] = {LLVMSExt},
    [IR_NARROW] = {LLVMTrunc},
    [IR_BITCAST] = {LLVMBitCast},
    [IR_SIGNED_TO_FLOAT] = {LLVMSIToFP},
    [IR_UNSIGNED_TO_FLOAT] = {LLVMUIToFP},
    [IR_FLOAT_TO_SIGNED] = {LLVMFPToSI},
};

static LLVMValueRef equals(struct emitter *emitter, LLVMValueRef x, uint64_t value)
{
    return LLVMBuildICmp(emitter->builder, LLVMIntEQ, x, integer_like(emitter, x, value), "");
}

static LLVMValueRef emit_division(struct emitter *emitter, const struct ir_node *node,
                                  LLVMValueRef x, LLVMValueRef y)
{
    LLVMBuilderRef builder = emitter->builder;
    bool is_signed = node->op == IR_SDIV;

    /* Folding has taken the constants that would trap. */
    if (ir_is_constant(node->operands[1]))
        return LLVMBuildBinOp(builder, translations[node->op].opcode, x, y, "");

    LLVMValueRef traps = equals(emitter, y, 0);

    if (is_signed) {
        LLVMValueRef negates = equals(emitter, y, UINT64_MAX);

        x = LLVMBuildSelect(builder, negates, LLVMBuildNeg(builder, x, ""), x, "");
        traps = LLVMBuildOr(builder, traps, negates, "");
    }
    y = LLVMBuildSelect(builder, traps, integer_like(emitter, y, 1), y, "");
    if (!is_vector(x) || node->type == IR_I64)
        return LLVMBuildBinOp(builder, translations[node->op].opcode, x, y, "");

    /* x86 has no vector division of integers, and that of floats with twice the bits is exact. */
    LLVMTypeRef wide = vector_type(emitter, node->type == IR_I32 ? IR_F64 : IR_F32);
    LLVMOpcode widen = is_signed ? LLVMSIToFP : LLVMUIToFP;
    LLVMValueRef quotient = LLVMBuildFDiv(builder, LLVMBuildCast(builder, widen, x, wide, ""),
                                          LLVMBuildCast(builder, widen, y, wide, ""), "");

    return LLVMBuildCast(builder, is_signed ? LLVMFPToSI : LLVMFPToUI, quotient, LLVMTypeOf(x), "");
}

/* The runtime function that stands in for an instruction that the baseline lacks, or null. */
static const char *stand_in_for(const struct ir_node *node, bool on_vectors)
{
    switch (node->op) {
    case IR_HALF_TO_FLOAT:
        return "half_to_float_rows";
    case IR_FLOAT_TO_HALF:
        return "float_to_half_rows";
    case IR_FMA:
        return on_vectors && node->type == IR_F32 ? "fma_rows" : NULL;
    case IR_FLOOR:
        return on_vectors && node->type == IR_F32 ? "floor_rows" : NULL;
    default:
        return NULL;
    }
}

static LLVMValueRef call_stand_in(struct emitter *emitter, const struct ir_node *node,
                                  const char *name)
{
    LLVMTypeRef words = vector_type(emitter, IR_I32), type = vector_type(emitter, node->type);

    for (uint32_t i = 0; i < node->operand_count; i++) {
        LLVMValueRef row = LLVMBuildZExtOrBitCast(emitter->builder,
                                                  vector_of(emitter, node->operands[i]), words, "");

        store_at(emitter, row, emitter->spill, i * sizeof(union sc_row));
    }
    call_runtime(emitter, name, &emitter->spill, 1);
    return LLVMBuildTruncOrBitCast(emitter->builder, load_at(emitter, words, emitter->spill, 0),
                                   type, "");
}

static LLVMValueRef emit_conversion(struct emitter *emitter, const struct ir_node *node,
                                    LLVMValueRef x)
{
    LLVMBuilderRef builder = emitter->builder;
    LLVMTypeRef type = type_like(emitter, x, node->type),
                half = LLVMHalfTypeInContext(emitter->context);

    half = is_vector(x) ? LLVMVectorType(half, SC_LANES) : half;
    switch (node->op) {
    case IR_FLOAT_TO_FLOAT:
        return LLVMBuildFPCast(builder, x, type, "");
    case IR_HALF_TO_FLOAT:
        return LLVMBuildFPExt(builder, LLVMBuildBitCast(builder, x, half, ""), type, "");
    case IR_FLOAT_TO_HALF:
        return LLVMBuildBitCast(builder, LLVMBuildFPTrunc(builder, x, half, ""), type, "");
    default:
        return LLVMBuildCast(builder, translations[node->op].opcode, x, type, "");
    }
}

static LLVMValueRef as_halves(struct emitter *emitter, LLVMValueRef words)
{
    uint32_t count = is_vector(words) ? 2 * SC_LANES : 2;

    return LLVMBuildBitCast(emitter->builder, words, LLVMVectorType(emitter->types[IR_I16], count),
                            "");
}

static LLVMValueRef emit_high_bytes(struct emitter *emitter, LLVMValueRef x)
{
    LLVMValueRef eights = as_halves(emitter, integer_like(emitter, x, 8 << 16 | 8));

    return LLVMBuildBitCast(emitter->builder,
                            LLVMBuildAShr(emitter->builder, as_halves(emitter, x), eights, ""),
                            LLVMTypeOf(x), "");
}

/* LLVM knows this form as the processor's dot product. */
static LLVMValueRef emit_dot_pairs(struct emitter *emitter, LLVMValueRef x, LLVMValueRef y)
{
    LLVMBuilderRef builder = emitter->builder;
    uint32_t count = is_vector(x) ? SC_LANES : 1;
    LLVMTypeRef wide = LLVMVectorType(emitter->types[IR_I32], 2 * count);
    LLVMValueRef products =
        LLVMBuildMul(builder, LLVMBuildSExt(builder, as_halves(emitter, x), wide, ""),
                     LLVMBuildSExt(builder, as_halves(emitter, y), wide, ""), "");
    LLVMValueRef terms[2];

    for (uint32_t half = 0; half < 2; half++) {
        uint8_t places[SC_LANES];

        for (uint32_t lane = 0; lane < count; lane++)
            places[lane] = 2 * lane + half;
        terms[half] = shuffle(emitter, products, products, places, count);
    }
    return LLVMBuildBitCast(builder, LLVMBuildAdd(builder, terms[0], terms[1], ""), LLVMTypeOf(x),
                            "");
}

static LLVMValueRef emit_translation(struct emitter *emitter, enum ir_op op, LLVMValueRef *operands,
                                     uint32_t count)
{
    const struct translation *translation = &translations[op];
    LLVMBuilderRef builder = emitter->builder;

    if (translation->intrinsic)
        return call_simple_intrinsic(emitter, translation->intrinsic, operands, count);
    if (translation->opcode == LLVMICmp)
        return LLVMBuildICmp(builder, translation->predicate, operands[0], operands[1], "");
    if (translation->opcode == LLVMFCmp)
        return LLVMBuildFCmp(builder, translation->predicate, operands[0], operands[1], "");
    return LLVMBuildBinOp(builder, translation->opcode, operands[0], operands[1], "");
}

LLVMValueRef emit_operator(struct emitter *emitter, enum ir_op op, LLVMValueRef x, LLVMValueRef y)
{
    LLVMValueRef result = emit_translation(emitter, op, (LLVMValueRef[]){x, y}, 2);

    return op == IR_FMIN || op == IR_FMAX ? LLVMBuildSelect(emitter->builder, result, x, y, "")
                                          : result;
}

LLVMValueRef emit_lanewise(struct emitter *emitter, const struct ir_node *node)
{
    LLVMBuilderRef builder = emitter->builder;
    LLVMValueRef operands[3] = {0};
    bool on_vectors = false;

    for (uint32_t i = 0; i < node->operand_count; i++)
        on_vectors |= !ir_is_uniform(node->operands[i]);
    if (emitter->isa == SC_ISA_BASELINE && stand_in_for(node, on_vectors))
        return call_stand_in(emitter, node, stand_in_for(node, on_vectors));
    for (uint32_t i = 0; i < node->operand_count; i++) {
        bool stays = !on_vectors || (node->op == IR_SELECT && i == 0);

        operands[i] =
            stays ? value_of(emitter, node->operands[i]) : vector_of(emitter, node->operands[i]);
    }

    LLVMValueRef x = operands[0], y = operands[1];

    switch (node->op) {
    case IR_UDIV:
    case IR_SDIV:
        return emit_division(emitter, node, x, y);
    case IR_SHL:
    case IR_LSHR:
    case IR_ASHR:
        y = LLVMBuildAnd(builder, y, integer_like(emitter, y, ir_bit_width(node->type) - 1), "");
        return emit_operator(emitter, node->op, x, y);
    case IR_LEADING_ZEROS:
    case IR_TRAILING_ZEROS:
        /* The second argument says that zero has a result. */
        return emit_operator(emitter, node->op, x, LLVMConstNull(emitter->types[IR_BOOL]));
    case IR_HIGH_BYTES:
        return emit_high_bytes(emitter, x);
    case IR_DOT_PAIRS:
        return emit_dot_pairs(emitter, x, y);
    case IR_FNEG:
        return LLVMBuildFNeg(builder, x, "");
    case IR_SELECT:
        return LLVMBuildSelect(builder, to_condition(emitter, x), y, operands[2], "");
    default:
        if (ir_has(node, IR_CONVERTS))
            return emit_conversion(emitter, node, x);
        if (node->operand_count != 2)
            return emit_translation(emitter, node->op, operands, node->operand_count);
        x = emit_operator(emitter, node->op, x, y);
        return ir_has(node, IR_COMPARES) ? from_condition(emitter, x) : x;
    }
}

static LLVMValueRef lane_constants(struct emitter *emitter, bool as_bits)
{
    LLVMValueRef lanes[SC_LANES];

    for (uint32_t lane = 0; lane < SC_LANES; lane++)
        lanes[lane] = int32(emitter, as_bits ? 1u << lane : lane);
    return LLVMConstVector(lanes, SC_LANES);
}

static LLVMValueRef emit_lanes_of(struct emitter *emitter, const struct ir_node *bits)
{
    LLVMBuilderRef builder = emitter->builder;
    LLVMValueRef value = scalar_of(emitter, bits), own = lane_constants(emitter, true);

    if (emitter->isa == SC_ISA_AVX512 && !ir_is_constant(bits)) {
        return LLVMBuildBitCast(builder, LLVMBuildTrunc(builder, value, emitter->types[IR_I16], ""),
                                vector_type(emitter, IR_BOOL), "");
    }
    value = LLVMBuildAnd(builder, splat(emitter, value), own, "");
    return from_condition(emitter, LLVMBuildICmp(builder, LLVMIntEQ, value, own, ""));
}

static LLVMValueRef permute_by_halves(struct emitter *emitter, LLVMValueRef x, LLVMValueRef lanes)
{
    static const uint8_t order[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const uint32_t half = SC_LANES / 2;
    LLVMValueRef from[2];

    for (uint32_t source = 0; source < 2; source++) {
        LLVMValueRef parts[2];

        for (uint32_t part = 0; part < 2; part++) {
            LLVMValueRef arguments[] = {shuffle(emitter, x, x, order + source * half, half),
                                        shuffle(emitter, lanes, lanes, order + part * half, half)};

            parts[part] = call_intrinsic(emitter, "llvm.x86.avx2.permd", NULL, 0, arguments, 2);
        }
        from[source] = shuffle(emitter, parts[0], parts[1], order, SC_LANES);
    }

    LLVMValueRef is_low = emit_operator(emitter, IR_SLT, lanes, integer_like(emitter, lanes, half));

    return LLVMBuildSelect(emitter->builder, is_low, from[0], from[1], "");
}

static LLVMValueRef emit_permute(struct emitter *emitter, const struct ir_node *node)
{
    LLVMBuilderRef builder = emitter->builder;
    LLVMValueRef x = value_of(emitter, node->operands[0]),
                 lanes = value_of(emitter, node->operands[1]);

    if (!is_vector(x))
        return x;
    lanes = LLVMBuildAnd(builder, lanes, integer_like(emitter, lanes, SC_LANES - 1), "");
    if (!is_vector(lanes)) {
        return LLVMBuildTruncOrBitCast(builder, LLVMBuildExtractElement(builder, x, lanes, ""),
                                       emitter->types[node->type], "");
    }
    if (emitter->isa == SC_ISA_AVX512)
        return call_intrinsic(emitter, "llvm.x86.avx512.permvar.si.512", NULL, 0,
                              (LLVMValueRef[]){x, lanes}, 2);
    if (emitter->isa == SC_ISA_AVX2)
        return permute_by_halves(emitter, x, lanes);

    LLVMValueRef result = x;

    for (uint32_t lane = 0; lane < SC_LANES; lane++) {
        LLVMValueRef source = LLVMBuildExtractElement(builder, lanes, int32(emitter, lane), "");

        result =
            LLVMBuildInsertElement(builder, result, LLVMBuildExtractElement(builder, x, source, ""),
                                   int32(emitter, lane), "");
    }
    return result;
}

LLVMValueRef emit_across_lanes(struct emitter *emitter, const struct ir_node *node)
{
    switch (node->op) {
    case IR_LANE_INDEX:
        return lane_constants(emitter, false);
    case IR_LANES_OF:
        return emit_lanes_of(emitter, node->operands[0]);
    case IR_BALLOT:
        return ballot_of(emitter, node->operands[0]);
    case IR_ANY:
        return any_lane(emitter, node->operands[0]);
    case IR_SHUFFLE:
        if (ir_is_uniform(node))
            return value_of(emitter, node->operands[0]);
        return shuffle(emitter, vector_of(emitter, node->operands[0]),
                       vector_of(emitter, node->operands[1]), node->immediate.lanes, SC_LANES);
    default:
        return emit_permute(emitter, node);
    }
}
