/*
 * The first tier of shader code: a program after all passes, as instructions for an interpreter.
 *
 * Every value is a whole vector in a frame of rows, even if it is uniform. A value of up to 32 bits
 * takes one row, with zeros above a short integer and 0 or -1 for a Boolean. One of 64 bits takes
 * two. A "slot" is the number of a value's first row.
 *
 * An image of bytecode refers to nothing in the process, so caches keep it as they do machine code.
 * It is a header, the instructions, the constants, and the tables that the shader reads.
 */
#pragma once

#include "base/isa.h"
#include "shader_jit/ir/ir.h"

/* Instructions name a slot by its offset in these bytes, which an address can be scaled by. */
#define BC_OFFSET_UNIT 8
#define BC_SLOT_STRIDE (sizeof(union sc_row) / BC_OFFSET_UNIT)

/* As many as 16 bits can name: 512 KiB, on the stack of the thread that runs the shader. */
#define BC_MAX_SLOTS ((UINT16_MAX + 1) / BC_SLOT_STRIDE)

struct bc_header {
    uint32_t instruction_count, constant_count, slot_count;
    uint32_t operation_count; /* Of the IR, which is a measure of the time that LLVM would take. */
};

/* Each call begins by filling these slots. */
struct bc_constant {
    uint64_t bits;
    uint32_t slot, is_wide;
};

/*
 * A code is an enum ir_op, or one of these. As a code, a lanewise operation is on values of one
 * row; BC_EVALUATE does what has no code of its own.
 */
enum bc_code {
    BC_EVALUATE = IR_PHI + 1, /* `detail` is the operation, and the immediate its operands' type. */
    BC_EVALUATE_ONCE,         /* The same, of a uniform value. */
    BC_COPY_WIDE,
    BC_ADD_WIDE,
    BC_SELECT_WIDE,
    BC_JUMP_IF, /* Jumps go to the instruction that the immediate numbers. */
    BC_JUMP_UNLESS,
    BC_REPEAT, /* A jump back, where a long call reports its steps. */
    BC_STOP_IF_ASKED,
    BC_COMMIT, /* What follows can be seen from outside, so the call can no longer begin again. */
    BC_RETURN,
    BC_LOAD_ONCE,
    BC_LOAD_WORD_ONCE,
    BC_LOAD_WORDS, /* A whole row of 32-bit values, with no mask. */
    BC_STORE_WORDS,
    BC_STORE_ONCE, /* At one address, the value of the last active lane. */
    BC_CALL_RUNTIME,
    BC_CODE_COUNT,
};
_Static_assert(BC_CODE_COUNT <= UINT8_MAX, "a code is a byte");

/*
 * The operands are the first three of the IR's, and a store has its value as its `result`.
 *
 *     code          detail                          immediate      in the next instruction
 *     an access     the elements of a row           the offset
 *     quartets         the same; first lane at bit 8   the offset
 *     ATOMIC        enum ir_atomic                  the offset     the value and the comparand
 *     LOAD_PADDED                                   the size       the copy and the limit
 *     SHUFFLE                                                      the lanes
 *     INTERPOLATE   enum sc_interpolate_at          the input row
 *     CALL_IMAGE    the routine, bc_image_flags     the operation
 */
struct bc_instruction {
    uint8_t code;
    uint8_t type; /* enum ir_type */
    uint16_t detail;
    uint16_t result, operands[3];
    uint32_t immediate;
};
_Static_assert(sizeof(struct bc_instruction) == SC_LANES, "the lanes of a shuffle fit in one");

enum bc_image_flags { BC_HAS_VIEW = 1 << 8, BC_HAS_SAMPLER = 1 << 9 };

static inline bool bc_is_wide(enum ir_type type)
{
    return type == IR_I64 || type == IR_F64;
}

/* Writes a program that has been through all passes. Null if its frame would be too large. */
const uint8_t *bc_assemble(struct ir_program *ir, size_t *size);

/* One call of a shader. */
struct bc_run {
    const struct bc_header *image;
    void *call; /* A struct sc_shader_call or a struct sc_compute_call. */
    enum sc_stage stage;
    /*
     * Is told of the instructions that have run: at the end, and now and then before. It returns
     * true if the call had better begin again, in machine code.
     */
    bool (*count_steps)(const struct bc_run *run, uint64_t steps);
};

/* False if it gave up when asked to, which it does only while the call has had no effect. */
bool bc_interpret(const struct bc_run *run) SC_PER_ISA(bc_interpret);
