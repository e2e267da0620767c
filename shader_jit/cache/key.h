/* The 128-bit hashes by which compiled shaders are known. Any thread may call. */
#pragma once

#include <string.h>

#include "shader_jit/compiler.h"

struct sc_key {
    uint8_t bytes[16];
};

static inline bool sc_keys_equal(const struct sc_key *a, const struct sc_key *b)
{
    return memcmp(a->bytes, b->bytes, sizeof(a->bytes)) == 0;
}

struct sc_key sc_key_of_bytes(const void *bytes, size_t size);
void sc_add_to_key(struct sc_key *key, struct sc_key piece);

/* Of this build of the driver. */
struct sc_key sc_build_key(void);

/* Of the build and the settings that shape machine code. */
struct sc_key sc_compiler_key(void);

/* Of the compiler and the source: equal keys mean equal binaries. */
struct sc_key sc_shader_key(const struct sc_shader_source *source);
