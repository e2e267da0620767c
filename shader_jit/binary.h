/*
 * The layout of a binary: this header, and then an image that runs at any address. The image ends
 * with its imports, which hold indices of runtime functions until loading makes them addresses.
 */
#pragma once

#include "scoria/shader.h"

#define SC_BINARY_MAGIC 0x61697263u

struct sc_binary_header {
    uint32_t magic;
    uint32_t image_size;
    uint32_t entry_offset;
    uint32_t import_count; /* Of 64 bits each. */
    struct sc_shader_info info;
};
