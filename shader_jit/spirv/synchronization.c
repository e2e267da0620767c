/* Atomics and barriers. An atomic is as strong as any can be, unless it goes into a tally. */
#include "shader_jit/spirv/reader.h"

void spirv_barrier(struct spirv_reader *reader)
{
    /* The lanes of one vector are always in step. */
    ir_leaf(reader->ir, reader->ir->vector_count > 1 ? IR_BARRIER : IR_FENCE, IR_VOID);
}

static void note_semantics(struct spirv_reader *reader, uint32_t index)
{
    reader->ir->orders_buffers |=
        spirv_constant(reader, index) &
        (SpvMemorySemanticsUniformMemoryMask | SpvMemorySemanticsImageMemoryMask);
}

static enum ir_atomic atomic_of(SpvOp opcode)
{
    switch (opcode) {
    case SpvOpAtomicExchange:
        return IR_ATOMIC_EXCHANGE;
    case SpvOpAtomicCompareExchange:
    case SpvOpAtomicCompareExchangeWeak:
        return IR_ATOMIC_COMPARE_EXCHANGE;
    case SpvOpAtomicSMin:
        return IR_ATOMIC_SMIN;
    case SpvOpAtomicUMin:
        return IR_ATOMIC_UMIN;
    case SpvOpAtomicSMax:
        return IR_ATOMIC_SMAX;
    case SpvOpAtomicUMax:
        return IR_ATOMIC_UMAX;
    case SpvOpAtomicAnd:
        return IR_ATOMIC_AND;
    case SpvOpAtomicOr:
        return IR_ATOMIC_OR;
    case SpvOpAtomicXor:
        return IR_ATOMIC_XOR;
    case SpvOpAtomicFAddEXT:
        return IR_ATOMIC_FADD;
    case SpvOpAtomicFMinEXT:
        return IR_ATOMIC_FMIN;
    case SpvOpAtomicFMaxEXT:
        return IR_ATOMIC_FMAX;
    default:
        return IR_ATOMIC_ADD;
    }
}

static struct ir_address atomic_address(struct spirv_reader *reader, uint32_t index,
                                        enum ir_type *type)
{
    SpvOp opcode = spirv_opcode(reader);
    struct spirv_pointer pointer = spirv_pointer(reader, index);

    if (pointer.is_untyped)
        pointer = spirv_retype(reader, pointer,
                               opcode == SpvOpAtomicStore ? spirv_value(reader, 4).type
                                                          : spirv_type(reader, 1));
    pointer = spirv_check_access(reader, pointer, opcode != SpvOpAtomicLoad);

    struct ir_address address = spirv_address(reader, &pointer);

    note_semantics(reader, index + 2);
    *type = pointer.type->scalar;
    spirv_require(reader, pointer.type->length == 0 && ir_bit_width(*type) >= 32,
                  "atomics work on scalars of 32 or 64 bits only");
    address.access.flags = IR_ACCESS_VOLATILE;
    if (address.access.space != IR_SPACE_SHARED)
        address.access.space = IR_SPACE_BUFFER;
    return address;
}

static void read_atomic_load(struct spirv_reader *reader)
{
    enum ir_type type;
    struct ir_address address = atomic_address(reader, 3, &type);

    spirv_define_scalar(reader, ir_load(reader->ir, type, address));
    ir_leaf(reader->ir, IR_FENCE, IR_VOID);
}

static void read_atomic_store(struct spirv_reader *reader)
{
    enum ir_type type;
    struct ir_address address = atomic_address(reader, 1, &type);
    struct ir_node *value = ir_convert(reader->ir, IR_BITCAST, type, spirv_scalar(reader, 4));
    struct ir_scope *effect = spirv_begin_side_effect(reader, IR_VOID);

    ir_leaf(reader->ir, IR_FENCE, IR_VOID);
    ir_store(reader->ir, address, value);
    spirv_end_side_effect(reader, effect, NULL);
}

static void read_atomic_update(struct spirv_reader *reader)
{
    struct ir_program *ir = reader->ir;
    SpvOp opcode = spirv_opcode(reader);
    enum ir_type type;
    struct ir_address address = atomic_address(reader, 3, &type);
    enum ir_atomic atomic = address.access.atomic = atomic_of(opcode);
    bool compares = atomic == IR_ATOMIC_COMPARE_EXCHANGE;
    struct ir_node *comparand = compares ? spirv_scalar(reader, 8) : NULL, *value;

    if (opcode == SpvOpAtomicIIncrement || opcode == SpvOpAtomicIDecrement)
        value = ir_constant(ir, type, opcode == SpvOpAtomicIIncrement ? 1 : UINT64_MAX);
    else if (opcode == SpvOpAtomicISub)
        value = ir_binary(ir, IR_ISUB, ir_constant(ir, type, 0), spirv_scalar(reader, 6));
    else
        value = spirv_scalar(reader, 6 + compares);
    spirv_require(
        reader,
        value->type == type && (!compares || comparand->type == type) &&
            (atomic == IR_ATOMIC_EXCHANGE || ir_is_float(type) == (atomic >= IR_ATOMIC_FADD)),
        "an operand has the wrong type");

    struct ir_scope *effect = spirv_begin_side_effect(reader, type);

    spirv_define_scalar(
        reader, spirv_end_side_effect(reader, effect,
                                      ir_access(ir, IR_ATOMIC, type, address, value, comparand)));
}

bool spirv_read_synchronization(struct spirv_reader *reader)
{
    switch (spirv_opcode(reader)) {
    case SpvOpAtomicLoad:
        read_atomic_load(reader);
        break;
    case SpvOpAtomicStore:
        read_atomic_store(reader);
        break;
    case SpvOpAtomicExchange ... SpvOpAtomicXor:
    case SpvOpAtomicFAddEXT:
    case SpvOpAtomicFMinEXT:
    case SpvOpAtomicFMaxEXT:
        read_atomic_update(reader);
        break;
    case SpvOpControlBarrier:
        note_semantics(reader, 3);
        if (spirv_constant(reader, 1) != SpvScopeSubgroup)
            spirv_barrier(reader);
        else
            ir_leaf(reader->ir, IR_FENCE, IR_VOID);
        break;
    case SpvOpMemoryBarrier:
        note_semantics(reader, 2);
        ir_leaf(reader->ir, IR_FENCE, IR_VOID);
        break;
    default:
        return false;
    }
    return true;
}
