/* The values of a running shader, for the interpreter's two files. */
#pragma once

#include "base/vector.h"
#include "shader_jit/bytecode/bytecode.h"

/* A slot of 64 bits. It is aligned as a row is. */
typedef sc_u64x16 bc_wide __attribute__((aligned(sizeof(union sc_row)), may_alias));

SC_INLINE union sc_row *bc_slot(union sc_row *frame, size_t offset)
{
    return (union sc_row *)((char *)frame + offset * BC_OFFSET_UNIT);
}

SC_INLINE uint64_t bc_get_lane(const union sc_row *slot, enum ir_type type, size_t lane)
{
    uint64_t wide;
    uint32_t word;

    if (bc_is_wide(type)) {
        memcpy(&wide, (const char *)slot + lane * sizeof(wide), sizeof(wide));
        return wide;
    }
    memcpy(&word, (const char *)slot + lane * sizeof(word), sizeof(word));
    return word;
}

SC_INLINE void bc_set_lane(union sc_row *slot, enum ir_type type, size_t lane, uint64_t value)
{
    uint32_t word = value;

    if (bc_is_wide(type))
        memcpy((char *)slot + lane * sizeof(value), &value, sizeof(value));
    else
        memcpy((char *)slot + lane * sizeof(word), &word, sizeof(word));
}

SC_INLINE void bc_set_all(union sc_row *slot, enum ir_type type, uint64_t value)
{
    if (bc_is_wide(type))
        *(bc_wide *)slot = value;
    else
        slot->u = (uint32_t)value;
}

/* Of a uniform value of 64 bits. */
SC_INLINE void *bc_get_pointer(const union sc_row *slot)
{
    return (void *)(uintptr_t)bc_get_lane(slot, IR_I64, 0);
}

/* Any load, store or atomic. Returns the last instruction that it has used. */
const struct bc_instruction *bc_access(union sc_row *frame,
                                       const struct bc_instruction *instruction)
    SC_PER_ISA(bc_access);
