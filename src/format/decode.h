/* Compressed blocks to texels, as the Khronos Data Format Specification defines them. */
#pragma once

#include <string.h>

#include "base/isa.h"
#include "format/format.h"

/* 12x12 texels of four half floats. */
#define SC_MAX_DECODED_BYTES (12 * 12 * 8)

/*
 * Writes the block's texels row by row, in the format's `decoded` format. Any bits are a valid
 * input: where a scheme has illegal blocks, they decode to the colour that it names for them.
 */
typedef void sc_decode_function(const struct sc_format *format, const void *block, void *texels);

sc_decode_function sc_decode_block SC_PER_ISA(sc_decode_block);

/* Each of these takes the formats of its own scheme. */
sc_decode_function sc_decode_bc1_to_bc5 SC_PER_ISA(sc_decode_bc1_to_bc5);
sc_decode_function sc_decode_bc6h SC_PER_ISA(sc_decode_bc6h);
sc_decode_function sc_decode_bc7 SC_PER_ISA(sc_decode_bc7);
sc_decode_function sc_decode_etc2 SC_PER_ISA(sc_decode_etc2);
sc_decode_function sc_decode_astc;

/* A block of 16 bytes, with bit 0 first in memory. */
typedef __uint128_t sc_block_bits;

static inline sc_block_bits sc_load_block(const void *block)
{
    sc_block_bits bits;

    memcpy(&bits, block, sizeof(bits));
    return bits;
}

/* `start` is below 128, and `count` below 32. */
static inline uint32_t sc_block_field(sc_block_bits bits, uint32_t start, uint32_t count)
{
    return (uint32_t)(bits >> start) & ((1u << count) - 1);
}
