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
    IR_CONVERTS = 1 << 10,
    IR_ACROSS_LANES = 1 << 11,
    IR_UNIFORM = 1 << 12,        /* All lanes get one result, whatever the operands. */
    IR_NAMES_SLOT = 1 << 13,     /* Its immediate is `io`. */
    IR_NAMES_VARIABLE = 1 << 14, /* Its immediate is a variable of the shader, and an index. */
    IR_CALLS_ENGINE = 1 << 15,
    IR_KEEPS_ORDER = 1 << 16, /* No access to memory may move past it. */
    IR_CONTROL = 1 << 17,

    IR_ACCESS = IR_MASKED | IR_ADDRESSES,
    IR_ARITHMETIC = IR_PURE | IR_LANEWISE,
    IR_CONVERSION = IR_ARITHMETIC | IR_CONVERTS,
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
    /* These two see a word as halves with sign. */ \
    OP(HIGH_BYTES, IR_INTEGER) /* Each half, shifted right by 8. */ \
    OP(DOT_PAIRS, IR_INTEGER | IR_COMMUTES) /* The sum of the products of halves. */ \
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
    OP(ZERO_EXTEND, IR_CONVERSION) \
    OP(SIGN_EXTEND, IR_CONVERSION) \
    OP(EXTEND_INDEX, IR_CONVERSION) /* By sign, where neighbouring lanes don't wrap apart. */ \
    OP(NARROW, IR_CONVERSION) \
    OP(BITCAST, IR_CONVERSION) \
    OP(FLOAT_TO_FLOAT, IR_CONVERSION) \
    OP(SIGNED_TO_FLOAT, IR_CONVERSION) \
    OP(UNSIGNED_TO_FLOAT, IR_CONVERSION) \
    OP(FLOAT_TO_SIGNED, IR_CONVERSION) /* To 32 or 64 bits; the lowest value if out of range. */ \
    OP(HALF_TO_FLOAT, IR_CONVERSION)   /* A half is held as its 16 bits. */ \
    OP(FLOAT_TO_HALF, IR_CONVERSION) \
    /* Across lanes. They see every lane, active or not. */ \
    OP(LANE_INDEX, IR_PURE | IR_ACROSS_LANES) \
    OP(LANES_OF, IR_PURE | IR_ACROSS_LANES) /* From the bits of a uniform integer. */ \
    OP(BALLOT, IR_PURE | IR_ACROSS_LANES | IR_UNIFORM) \
    OP(ANY, IR_PURE | IR_ACROSS_LANES | IR_UNIFORM) \
    OP(SHUFFLE, IR_PURE | IR_ACROSS_LANES) /* Of two operands, by `lanes`. */ \
    OP(PERMUTE, IR_PURE | IR_ACROSS_LANES) /* A value, and the lane to read it from. */ \
    OP(ACTIVE, 0) /* Whether the lane executes this. */ \
    OP(START_LANES, IR_EFFECT) /* The lanes that the shader starts with; never none. */ \
    /* The call. */ \
    OP(CALL_ADDRESS, IR_PURE | IR_UNIFORM) \
    /* The vector of a call, or the subgroup of a workgroup. */ \
    OP(VECTOR_INDEX, IR_PURE | IR_UNIFORM) \
    OP(WORKGROUP_X, IR_PURE | IR_UNIFORM) \
    OP(CALLER_LANES, IR_PURE | IR_UNIFORM) /* In a subroutine, as bits. */ \
    OP(TABLE_ADDRESS, IR_PURE | IR_UNIFORM) /* Of constant bytes in the binary. */ \
    OP(DESCRIPTOR, IR_PURE) /* The index in its binding. */ \
    OP(CLOCK, IR_UNIFORM) \
    OP(READ_SLOT, IR_NAMES_SLOT) /* Vertex. */ \
    OP(WRITE_SLOT, IR_EFFECT | IR_NAMES_SLOT) /* Vertex, value. */ \
    OP(INTERPOLATE, IR_NAMES_SLOT | IR_CALLS_ENGINE) /* Vector index, and up to two arguments. */ \
    OP(EMIT_VERTEX, IR_EFFECT | IR_MASKED | IR_CALLS_ENGINE) \
    OP(END_PRIMITIVE, IR_EFFECT | IR_MASKED | IR_CALLS_ENGINE) \
    /* Variables, by the index of a scalar. An operand adds to `index`. */ \
    OP(DECLARE, IR_EFFECT | IR_NAMES_VARIABLE) \
    OP(GET, IR_NAMES_VARIABLE) /* Index. */ \
    OP(SET, IR_EFFECT | IR_NAMES_VARIABLE) /* Index, value. */ \
    /* Values kept across barriers, for each subgroup. */ \
    OP(RESTORE, 0)                  /* Vector index. */ \
    OP(SAVE, IR_EFFECT | IR_MASKED) /* Mask, vector index, value. */ \
    /* Memory: see enum ir_access_operand. A row is 16 neighbouring elements at one address. */ \
    OP(LOAD, IR_ACCESS) \
    OP(STORE, IR_EFFECT | IR_ACCESS) \
    OP(LOAD_ROW, IR_ACCESS) \
    OP(LOAD_QUARTETS, IR_ACCESS) /* Four neighbouring words for each of four lanes. */ \
    /* The base if the limit is the immediate offset or more; else a copy, padded with zeros. */ \
    OP(LOAD_PADDED, IR_ACCESS | IR_UNIFORM) /* The value is the address for that copy. */ \
    OP(STORE_ROW, IR_EFFECT | IR_ACCESS) \
    OP(STORE_QUARTETS, IR_EFFECT | IR_ACCESS) \
    OP(ATOMIC, IR_EFFECT | IR_ACCESS) \
    /* x86 itself keeps the order that acquire and release ask for. */ \
    OP(FENCE, IR_EFFECT | IR_KEEPS_ORDER) \
    OP(BARRIER, IR_EFFECT | IR_KEEPS_ORDER) \
    OP(CALL, IR_EFFECT | IR_MASKED | IR_KEEPS_ORDER) /* Mask, frame address, site address. */ \
    /* Images: see enum ir_image_operand. */ \
    OP(READ_IMAGE, IR_MASKED | IR_KEEPS_ORDER) \
    OP(WRITE_IMAGE, IR_EFFECT | IR_MASKED | IR_KEEPS_ORDER) \
    OP(TEXEL, 0) /* Row `bits` of the read just before it. */ \
    /* What those three become: see passes/requests.h. Without descriptors, requests have them. */ \
    /* Vectors, view, sampler, address of the requests. */ \
    OP(CALL_IMAGE, IR_EFFECT | IR_KEEPS_ORDER) \
    /* Control flow: see struct ir_scope. */ \
    OP(BLOCK, IR_CONTROL | IR_KEEPS_ORDER) \
    OP(LOOP, IR_CONTROL | IR_KEEPS_ORDER) \
    OP(IF, IR_CONTROL | IR_KEEPS_ORDER) \
    OP(JUMP, IR_CONTROL | IR_KEEPS_ORDER) \
    OP(PHI, IR_CONTROL)
/* clang-format on */

enum ir_op {
#define OP(name, flags) IR_##name,
    IR_OPS(OP)
#undef OP
};
