/* The operations of the IR. One row adds one. */
#pragma once

enum ir_op_flags {
    /* The result depends on the operands alone, so it may be shared, moved and speculated. */
    IR_PURE = 1 << 0,
    /* A lane's result depends on the same lane of the operands alone. */
    IR_LANEWISE = 1 << 1,
    IR_COMMUTES = 1 << 2,
    IR_ON_INTEGERS = 1 << 3, /* The operands have one type, an integer. */
    IR_ON_BITS = 1 << 4,     /* The same, or they are Booleans. */
    IR_ON_FLOATS = 1 << 5,
    IR_COMPARES = 1 << 6,
    IR_EFFECT = 1 << 7,    /* It stays even if nothing uses its result. */
    IR_MASKED = 1 << 8,    /* Operand 0 is the lanes that take part: true until masks are made. */
    IR_ADDRESSES = 1 << 9, /* It has the operands of enum ir_access_operand. */

    IR_ACCESS = IR_MASKED | IR_ADDRESSES,
    IR_ARITHMETIC = IR_PURE | IR_LANEWISE,
    IR_INTEGER = IR_ARITHMETIC | IR_ON_INTEGERS,
    IR_LOGIC = IR_ARITHMETIC | IR_ON_BITS,
    IR_FLOAT = IR_ARITHMETIC | IR_ON_FLOATS,
};

/* clang-format off */
#define IR_OPS(OP) \
    OP(CONSTANT, IR_PURE) \
    OP(UNDEFINED, IR_PURE) \
    /* Division by zero gives a fixed value, and shift counts wrap: no lane can trap. */ \
    OP(IADD, IR_INTEGER | IR_COMMUTES) \
    OP(ISUB, IR_INTEGER) \
    OP(IMUL, IR_INTEGER | IR_COMMUTES) \
    OP(UDIV, IR_INTEGER) \
    OP(SDIV, IR_INTEGER) \
    OP(SHL, IR_INTEGER) \
    OP(LSHR, IR_INTEGER) \
    OP(ASHR, IR_INTEGER) \
    OP(UMIN, IR_INTEGER | IR_COMMUTES) \
    OP(UMAX, IR_INTEGER | IR_COMMUTES) \
    OP(SMIN, IR_INTEGER | IR_COMMUTES) \
    OP(SMAX, IR_INTEGER | IR_COMMUTES) \
    OP(COUNT_ONES, IR_INTEGER) \
    OP(LEADING_ZEROS, IR_INTEGER) \
    OP(TRAILING_ZEROS, IR_INTEGER) \
    OP(REVERSE_BITS, IR_INTEGER) \
    OP(AND, IR_LOGIC | IR_COMMUTES) \
    OP(OR, IR_LOGIC | IR_COMMUTES) \
    OP(XOR, IR_LOGIC | IR_COMMUTES) \
    OP(IEQ, IR_INTEGER | IR_COMPARES | IR_COMMUTES) \
    OP(INE, IR_INTEGER | IR_COMPARES | IR_COMMUTES) \
    OP(ULT, IR_INTEGER | IR_COMPARES) \
    OP(ULE, IR_INTEGER | IR_COMPARES) \
    OP(SLT, IR_INTEGER | IR_COMPARES) \
    OP(SLE, IR_INTEGER | IR_COMPARES) \
    /* Floats round to nearest even. The `bits` of a product say whether it may be fused. */ \
    OP(FADD, IR_FLOAT | IR_COMMUTES) \
    OP(FSUB, IR_FLOAT) \
    OP(FMUL, IR_FLOAT | IR_COMMUTES) \
    OP(FDIV, IR_FLOAT) \
    OP(FMA, IR_FLOAT) \
    OP(FMIN, IR_FLOAT) /* Both give the second operand if either is NaN. */ \
    OP(FMAX, IR_FLOAT) \
    OP(FNEG, IR_FLOAT) \
    OP(FABS, IR_FLOAT) \
    OP(SQRT, IR_FLOAT) \
    OP(FLOOR, IR_FLOAT) \
    OP(CEIL, IR_FLOAT) \
    OP(TRUNC, IR_FLOAT) \
    OP(ROUND_EVEN, IR_FLOAT) \
    OP(FEQ, IR_FLOAT | IR_COMPARES | IR_COMMUTES) \
    OP(FNE, IR_FLOAT | IR_COMPARES | IR_COMMUTES) /* The one comparison that NaN makes true. */ \
    OP(FLT, IR_FLOAT | IR_COMPARES) \
    OP(FLE, IR_FLOAT | IR_COMPARES) \
    OP(SELECT, IR_ARITHMETIC) \
    OP(ZERO_EXTEND, IR_ARITHMETIC) \
    OP(SIGN_EXTEND, IR_ARITHMETIC) \
    OP(EXTEND_INDEX, IR_ARITHMETIC) /* By sign, where neighbouring lanes don't wrap apart. */ \
    OP(NARROW, IR_ARITHMETIC) \
    OP(BITCAST, IR_ARITHMETIC) \
    OP(FLOAT_TO_FLOAT, IR_ARITHMETIC) \
    OP(SIGNED_TO_FLOAT, IR_ARITHMETIC) \
    OP(UNSIGNED_TO_FLOAT, IR_ARITHMETIC) \
    OP(FLOAT_TO_SIGNED, IR_ARITHMETIC) /* To 32 or 64 bits; the lowest value if out of range. */ \
    OP(HALF_TO_FLOAT, IR_ARITHMETIC)   /* A half is held as its 16 bits. */ \
    OP(FLOAT_TO_HALF, IR_ARITHMETIC) \
    /* Across lanes. They see every lane, active or not. */ \
    OP(LANE_INDEX, IR_PURE) \
    OP(LANES_OF, IR_PURE) /* From the bits of a uniform integer. */ \
    OP(BALLOT, IR_PURE) \
    OP(ANY, IR_PURE) \
    OP(SHUFFLE, IR_PURE) /* Of two operands, by `lanes`. */ \
    OP(PERMUTE, IR_PURE) /* A value, and the lane to read it from. */ \
    OP(ACTIVE, 0)        /* Whether the lane executes this. */ \
    OP(START_LANES, IR_EFFECT) /* The lanes that the shader starts with; never none. */ \
    /* The call. */ \
    OP(CALL_ADDRESS, IR_PURE) \
    OP(VECTOR_INDEX, IR_PURE) /* The vector of a call, or the subgroup of a workgroup. */ \
    OP(WORKGROUP_X, IR_PURE) \
    OP(CALLER_LANES, IR_PURE) /* In a subroutine, as bits. */ \
    OP(TABLE_ADDRESS, IR_PURE) /* Of constant bytes in the binary. */ \
    OP(CLOCK, 0) \
    OP(READ_SLOT, 0)          /* Vertex. */ \
    OP(WRITE_SLOT, IR_EFFECT) /* Vertex, value. */ \
    OP(INTERPOLATE, 0)        /* Vector index, and up to two arguments. */ \
    OP(EMIT_VERTEX, IR_EFFECT | IR_MASKED) \
    OP(END_PRIMITIVE, IR_EFFECT | IR_MASKED) \
    /* Variables, by the index of a scalar. An operand adds to `index`. */ \
    OP(DECLARE, IR_EFFECT) \
    OP(GET, 0)         /* Index. */ \
    OP(SET, IR_EFFECT) /* Index, value. */ \
    /* Values kept across barriers, for each subgroup. */ \
    OP(RESTORE, 0)                  /* Vector index. */ \
    OP(SAVE, IR_EFFECT | IR_MASKED) /* Mask, vector index, value. */ \
    /* Memory: see enum ir_access_operand. A row is 16 neighbouring elements at one address. */ \
    OP(LOAD, IR_ACCESS) \
    OP(STORE, IR_EFFECT | IR_ACCESS) \
    OP(LOAD_ROW, IR_ACCESS) \
    OP(LOAD_QUADS, IR_ACCESS) /* Four neighbouring words for each of four lanes. */ \
    /* The base if the limit is the immediate offset or more; else a copy, padded with zeros. */ \
    OP(LOAD_PADDED, IR_ACCESS) /* The value is the address for that copy. */ \
    OP(STORE_ROW, IR_EFFECT | IR_ACCESS) \
    OP(STORE_QUADS, IR_EFFECT | IR_ACCESS) \
    OP(ATOMIC, IR_EFFECT | IR_ACCESS) \
    OP(FENCE, IR_EFFECT) /* x86 itself keeps the order that acquire and release ask for. */ \
    OP(BARRIER, IR_EFFECT) \
    OP(CALL, IR_EFFECT | IR_MASKED) /* Mask, frame address, site address. */ \
    /* Images: see enum ir_image_operand. */ \
    OP(READ_IMAGE, IR_MASKED) \
    OP(WRITE_IMAGE, IR_EFFECT | IR_MASKED) \
    OP(TEXEL, 0) /* Row `bits` of the read just before it. */ \
    /* What those three become: see passes/requests.h. Without descriptors, requests have them. */ \
    OP(CALL_IMAGE, IR_EFFECT) /* Vectors, view, sampler, address of the requests. */ \
    /* Control flow: see struct ir_scope. */ \
    OP(BLOCK, 0) \
    OP(LOOP, 0) \
    OP(IF, 0) \
    OP(JUMP, 0) \
    OP(PHI, 0)
/* clang-format on */

enum ir_op {
#define OP(name, flags) IR_##name,
    IR_OPS(OP)
#undef OP
};
