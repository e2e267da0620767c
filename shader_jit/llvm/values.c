/* Small pieces of LLVM IR that all of the emitter uses. */
#include <string.h>

#include "shader_jit/llvm/emitter.h"

/* Of any call that a shader makes. */
#define MAX_ARGUMENTS 8

LLVMTypeRef vector_type(const struct emitter *emitter, enum ir_type type)
{
    bool widened = type == IR_BOOL && emitter->isa != SC_ISA_AVX512;

    return LLVMVectorType(emitter->types[widened ? IR_I32 : type], SC_LANES);
}

LLVMTypeRef type_of(const struct emitter *emitter, const struct ir_node *node)
{
    return ir_is_uniform(node) ? emitter->types[node->type] : vector_type(emitter, node->type);
}

bool is_vector(LLVMValueRef value)
{
    return LLVMGetTypeKind(LLVMTypeOf(value)) == LLVMVectorTypeKind;
}

LLVMTypeRef type_like(const struct emitter *emitter, LLVMValueRef like, enum ir_type type)
{
    return is_vector(like) ? vector_type(emitter, type) : emitter->types[type];
}

LLVMValueRef int32(const struct emitter *emitter, uint32_t value)
{
    return LLVMConstInt(emitter->types[IR_I32], value, false);
}

LLVMValueRef integer_like(struct emitter *emitter, LLVMValueRef like, uint64_t value)
{
    LLVMTypeRef type = is_vector(like) ? LLVMGetElementType(LLVMTypeOf(like)) : LLVMTypeOf(like);
    LLVMValueRef scalar =
        LLVMConstInt(type, value & UINT64_MAX >> (64 - LLVMGetIntTypeWidth(type)), false);

    return is_vector(like) ? splat(emitter, scalar) : scalar;
}

LLVMValueRef splat(struct emitter *emitter, LLVMValueRef scalar)
{
    LLVMValueRef nothing = LLVMGetPoison(LLVMVectorType(LLVMTypeOf(scalar), SC_LANES));

    return LLVMBuildShuffleVector(
        emitter->builder,
        LLVMBuildInsertElement(emitter->builder, nothing, scalar, int32(emitter, 0), ""), nothing,
        LLVMConstNull(vector_type(emitter, IR_I32)), "");
}

bool is_loaded_at_each_use(const struct ir_node *node)
{
    const struct ir_access *access = &node->immediate.access;

    return node->op == IR_LOAD_ROW && access->space == IR_SPACE_CONSTANT &&
           access->flags == IR_ACCESS_SAFE && access->elements == SC_ALL_LANES &&
           ir_equals(node->operands[IR_MASK], true);
}

LLVMValueRef value_of(struct emitter *emitter, const struct ir_node *node)
{
    if (node->op == IR_UNDEFINED)
        return LLVMGetUndef(emitter->types[node->type]);
    if (is_loaded_at_each_use(node))
        return emit_access(emitter, node);
    if (node->op != IR_CONSTANT)
        return node->emitted;

    LLVMTypeRef bits = LLVMIntTypeInContext(emitter->context, ir_bit_width(node->type));

    return LLVMConstBitCast(LLVMConstInt(bits, node->immediate.bits, false),
                            emitter->types[node->type]);
}

LLVMValueRef vector_of(struct emitter *emitter, const struct ir_node *node)
{
    LLVMValueRef value = value_of(emitter, node);

    if (is_vector(value))
        return value;

    LLVMBasicBlockRef here = LLVMGetInsertBlock(emitter->builder);

    /* A short loop has the registers to keep a broadcast. Elsewhere it is cheaper to repeat. */
    if (emitter->short_loop && node->position < emitter->short_loop->node->position)
        LLVMPositionBuilderBefore(emitter->builder, emitter->short_loop_entry);
    if (node->type == IR_BOOL && emitter->isa != SC_ISA_AVX512)
        value = LLVMBuildSExt(emitter->builder, value, emitter->types[IR_I32], "");
    value = splat(emitter, value);
    LLVMPositionBuilderAtEnd(emitter->builder, here);
    return value;
}

LLVMValueRef scalar_of(struct emitter *emitter, const struct ir_node *node)
{
    LLVMValueRef value = value_of(emitter, node);

    if (!is_vector(value))
        return value;
    value = LLVMBuildExtractElement(emitter->builder, value, int32(emitter, 0), "");
    return LLVMBuildTruncOrBitCast(emitter->builder, value, emitter->types[node->type], "");
}

LLVMValueRef to_condition(struct emitter *emitter, LLVMValueRef booleans)
{
    if (emitter->isa == SC_ISA_AVX512 || !is_vector(booleans))
        return booleans;
    return LLVMBuildICmp(emitter->builder, LLVMIntSLT, booleans,
                         LLVMConstNull(LLVMTypeOf(booleans)), "");
}

LLVMValueRef from_condition(struct emitter *emitter, LLVMValueRef condition)
{
    return LLVMBuildSExtOrBitCast(emitter->builder, condition,
                                  type_like(emitter, condition, IR_BOOL), "");
}

/* With AVX2, the two registers of a vector of Booleans. */
static void split_booleans(struct emitter *emitter, LLVMValueRef booleans, LLVMValueRef halves[2])
{
    static const uint8_t order[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

    for (size_t i = 0; i < 2; i++)
        halves[i] = shuffle(emitter, booleans, booleans, order + i * SC_LANES / 2, SC_LANES / 2);
}

/* A cast of all 16 conditions would pack them into bytes first, which takes four more steps. */
static LLVMValueRef signs_of_half(struct emitter *emitter, LLVMValueRef half)
{
    LLVMValueRef floats = LLVMBuildBitCast(
        emitter->builder, half, LLVMVectorType(emitter->types[IR_F32], SC_LANES / 2), "");

    return call_intrinsic(emitter, "llvm.x86.avx.movmsk.ps.256", NULL, 0, &floats, 1);
}

LLVMValueRef ballot_of(struct emitter *emitter, const struct ir_node *mask)
{
    LLVMBuilderRef builder = emitter->builder;
    LLVMValueRef lanes = value_of(emitter, mask), halves[2];

    if (mask->op == IR_LANES_OF) {
        return LLVMBuildAnd(builder, scalar_of(emitter, mask->operands[0]),
                            int32(emitter, SC_ALL_LANES), "");
    }
    if (!is_vector(lanes))
        return LLVMBuildSelect(builder, lanes, int32(emitter, SC_ALL_LANES), int32(emitter, 0), "");
    if (emitter->isa != SC_ISA_AVX2) {
        lanes = LLVMBuildBitCast(builder, to_condition(emitter, lanes), emitter->types[IR_I16], "");
        return LLVMBuildZExt(builder, lanes, emitter->types[IR_I32], "");
    }
    split_booleans(emitter, lanes, halves);
    return LLVMBuildOr(
        builder, signs_of_half(emitter, halves[0]),
        LLVMBuildShl(builder, signs_of_half(emitter, halves[1]), int32(emitter, SC_LANES / 2), ""),
        "");
}

LLVMValueRef any_lane(struct emitter *emitter, const struct ir_node *mask)
{
    LLVMValueRef bits, halves[2];

    if (ir_is_uniform(mask))
        return value_of(emitter, mask);
    if (emitter->isa == SC_ISA_AVX2 && mask->op != IR_LANES_OF) {
        split_booleans(emitter, vector_of(emitter, mask), halves);
        bits = signs_of_half(emitter, LLVMBuildOr(emitter->builder, halves[0], halves[1], ""));
    } else {
        bits = ballot_of(emitter, mask);
    }
    return LLVMBuildICmp(emitter->builder, LLVMIntNE, bits, int32(emitter, 0), "");
}

LLVMValueRef shuffle(struct emitter *emitter, LLVMValueRef first, LLVMValueRef second,
                     const uint8_t *lanes, uint32_t count)
{
    LLVMValueRef indices[SC_LANES];

    for (uint32_t i = 0; i < count; i++)
        indices[i] = lanes[i] == IR_ANY_LANE ? LLVMGetUndef(emitter->types[IR_I32])
                                             : int32(emitter, lanes[i]);
    return LLVMBuildShuffleVector(emitter->builder, first, second, LLVMConstVector(indices, count),
                                  "");
}

LLVMValueRef call_intrinsic(struct emitter *emitter, const char *name, LLVMTypeRef *overloads,
                            uint32_t overload_count, LLVMValueRef *arguments, uint32_t count)
{
    LLVMValueRef function = LLVMGetIntrinsicDeclaration(
        emitter->module, LLVMLookupIntrinsicID(name, strlen(name)), overloads, overload_count);

    return LLVMBuildCall2(emitter->builder, LLVMGlobalGetValueType(function), function, arguments,
                          count, "");
}

LLVMValueRef call_simple_intrinsic(struct emitter *emitter, const char *name,
                                   LLVMValueRef *arguments, uint32_t count)
{
    return call_intrinsic(emitter, name, (LLVMTypeRef[]){LLVMTypeOf(arguments[0])}, 1, arguments,
                          count);
}

static LLVMTypeRef procedure_type(struct emitter *emitter, LLVMValueRef *arguments, uint32_t count)
{
    LLVMTypeRef parameters[MAX_ARGUMENTS];

    for (uint32_t i = 0; i < count; i++)
        parameters[i] = LLVMTypeOf(arguments[i]);
    return LLVMFunctionType(emitter->types[IR_VOID], parameters, count, false);
}

void call_pointer(struct emitter *emitter, LLVMValueRef function, LLVMValueRef *arguments,
                  uint32_t count)
{
    LLVMBuildCall2(emitter->builder, procedure_type(emitter, arguments, count), function, arguments,
                   count, "");
}

void call_runtime(struct emitter *emitter, const char *name, LLVMValueRef *arguments,
                  uint32_t count)
{
    LLVMValueRef function = LLVMGetNamedFunction(emitter->module, name);

    if (!function)
        function =
            LLVMAddFunction(emitter->module, name, procedure_type(emitter, arguments, count));
    call_pointer(emitter, function, arguments, count);
}

LLVMValueRef offset_pointer(struct emitter *emitter, LLVMValueRef pointer, LLVMValueRef bytes)
{
    if (LLVMIsNull(bytes) && !is_vector(bytes))
        return pointer;
    return LLVMBuildGEP2(emitter->builder, emitter->types[IR_I8], pointer, &bytes, 1, "");
}

LLVMValueRef load_at(struct emitter *emitter, LLVMTypeRef type, LLVMValueRef pointer, size_t offset)
{
    LLVMValueRef load = LLVMBuildLoad2(
        emitter->builder, type, offset_pointer(emitter, pointer, int32(emitter, offset)), "");

    LLVMSetAlignment(load, 1);
    return load;
}

LLVMValueRef store_at(struct emitter *emitter, LLVMValueRef value, LLVMValueRef pointer,
                      size_t offset)
{
    LLVMValueRef store = LLVMBuildStore(emitter->builder, value,
                                        offset_pointer(emitter, pointer, int32(emitter, offset)));

    LLVMSetAlignment(store, 1);
    return store;
}

LLVMBasicBlockRef new_block(struct emitter *emitter)
{
    return LLVMAppendBasicBlockInContext(emitter->context, emitter->function, "");
}

void enter_block(struct emitter *emitter, LLVMBasicBlockRef block)
{
    LLVMMoveBasicBlockAfter(block, LLVMGetInsertBlock(emitter->builder));
    LLVMPositionBuilderAtEnd(emitter->builder, block);
}

LLVMBasicBlockRef branch_on(struct emitter *emitter, LLVMValueRef condition)
{
    LLVMBasicBlockRef taken = new_block(emitter), not_taken = new_block(emitter);

    LLVMBuildCondBr(emitter->builder, condition, taken, not_taken);
    enter_block(emitter, taken);
    return not_taken;
}

LLVMBasicBlockRef branch_rarely(struct emitter *emitter, LLVMValueRef condition)
{
    static const char kind[] = "prof", name[] = "branch_weights";
    LLVMContextRef context = emitter->context;
    LLVMBasicBlockRef here = LLVMGetInsertBlock(emitter->builder),
                      not_taken = branch_on(emitter, condition);
    LLVMMetadataRef weights[] = {
        LLVMMDStringInContext2(context, name, strlen(name)),
        LLVMValueAsMetadata(int32(emitter, 1)),
        LLVMValueAsMetadata(int32(emitter, UINT16_MAX)),
    };

    LLVMSetMetadata(
        LLVMGetLastInstruction(here), LLVMGetMDKindIDInContext(context, kind, strlen(kind)),
        LLVMMetadataAsValue(context, LLVMMDNodeInContext2(context, weights, SC_COUNT(weights))));
    return not_taken;
}

void join(struct emitter *emitter, LLVMBasicBlockRef block)
{
    LLVMBuildBr(emitter->builder, block);
    enter_block(emitter, block);
}

void add_incoming(struct emitter *emitter, LLVMValueRef phi, LLVMValueRef value)
{
    LLVMBasicBlockRef from = LLVMGetInsertBlock(emitter->builder);

    LLVMAddIncoming(phi, &value, &from, 1);
}
