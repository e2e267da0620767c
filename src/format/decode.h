/* Compressed blocks to texels, as the Khronos Data Format Specification defines them. */
#pragma once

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
