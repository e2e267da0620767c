/*
 * The layout of a binary: this header, and then an image that runs at any address. One of machine
 * code ends with its imports, which hold indices of runtime functions until loading makes them
 * addresses. For one of bytecode, see bytecode/bytecode.h.
 */
#pragma once

#include "shader_jit/compiler.h"

#define SC_MACHINE_CODE_MAGIC 0x61697263u
#define SC_BYTECODE_MAGIC 0x65747962u

struct sc_binary_header {
    uint32_t magic;
    uint32_t image_size;
    uint32_t entry_offset;
    uint32_t import_count; /* Of 64 bits each. */
    struct sc_shader_info info;
};

struct ir_program;

/* Joins the two, and fills in the header's `info`. */
void sc_make_binary(struct ir_program *ir, struct sc_binary_header *header, const uint8_t *image,
                    struct sc_shader_binary *binary);
