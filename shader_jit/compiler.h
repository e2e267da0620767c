/*
 * The shader compiler: SPIR-V to a binary, and a binary to a shader that can run.
 *
 * A binary is plain bytes that refer to nothing in the process, so caches can keep it. It depends
 * only on the source, the driver's build and the instruction set. Any thread may call, several at
 * once. Memory comes from the C library.
 */
#pragma once

#include "scoria/shader.h"
#include "shader_jit/mappings.h"

enum sc_compile_flags {
    /* Out of bounds, a read gives zero and a write is dropped, at either level of robustness. */
    SC_COMPILE_ROBUST_UNIFORM_BUFFERS = 1 << 0,
    SC_COMPILE_ROBUST_STORAGE_BUFFERS = 1 << 1,
    /* ViewIndex reads as the device index. */
    SC_COMPILE_VIEW_INDEX_FROM_DEVICE = 1 << 2,
    /* What is out of bounds, and not made legal by robustness, is harmless and is reported. */
    SC_COMPILE_CHECK = 1 << 3,
    /* Every loop ends when the bindings' sc_stop asks. */
    SC_COMPILE_STOPPABLE = 1 << 4,
    /* Every function that can be a subroutine is one, whatever its size. */
    SC_COMPILE_KEEP_CALLS = 1 << 5,
    /* Descriptors are in heaps, and the source has mappings in place of set layouts. */
    SC_COMPILE_DESCRIPTOR_HEAPS = 1 << 6,
    /* A buffer that it writes may be partly resident. */
    SC_COMPILE_SPARSE_BUFFERS = 1 << 7,
};

/* Has no padding, so that it can be hashed. */
struct sc_compile_options {
    enum sc_stage stage;
    uint32_t flags;
    uint32_t subgroup_size; /* Zero stands for a whole vector. */
};

/* All that shapes a shader's code. It is only read, and only during the compile. */
struct sc_shader_source {
    const uint32_t *words;
    size_t word_count;
    const char *entry_point;
    const VkSpecializationInfo *specialization; /* May be null. */
    struct sc_set_layout sets[SC_MAX_DESCRIPTOR_SETS];
    struct sc_compile_options options;
    const struct sc_binding_mapping *mappings;
    uint32_t mapping_count;
    /* With heaps: see mappings.h. They do not shape the code, and must outlive the shader. */
    const struct sc_image_descriptor *fixed_descriptors;
    bool is_identified;     /* It has no words, and can be looked up in caches but not compiled. */
    uint8_t identifier[16]; /* With that: sc_key_of_bytes of the words. */
};

/* The owner frees `bytes` with free(). */
struct sc_shader_binary {
    void *bytes;
    size_t size;
};

/* Bytecode takes a tenth of the time to make, and runs several times slower. */
enum sc_tier { SC_TIER_BYTECODE, SC_TIER_MACHINE_CODE };

/*
 * A shader that is too large for the interpreter gets machine code, whatever `tier` is. Gives
 * VK_ERROR_OUT_OF_HOST_MEMORY, or VK_ERROR_UNKNOWN for a module that is broken, unsupported or too
 * large, after logging a message that names the instruction. If it is only LLVM that fails, that is
 * logged, and the binary is bytecode.
 */
VkResult sc_shader_compile(const struct sc_shader_source *source, enum sc_tier tier,
                           struct sc_shader_binary *binary);

/* Of any bytes. */
enum sc_tier sc_binary_tier(const void *bytes, size_t size);

/*
 * Makes a binary runnable. The bytes may have any alignment and are not kept. Gives
 * VK_ERROR_OUT_OF_HOST_MEMORY, VK_ERROR_INITIALIZATION_FAILED if the system refuses to run machine
 * code, or silently VK_ERROR_UNKNOWN if the bytes are not laid out as a binary. The code in them is
 * trusted: a cache checks its own checksum first.
 */
VkResult sc_shader_load(const void *bytes, size_t size, struct sc_shader **shader);

/*
 * For a shader of bytecode that has not run yet. The thread that finds it worth machine code calls
 * `on_hot`, once.
 */
void sc_shader_watch(struct sc_shader *shader, void (*on_hot)(void *context), void *context);

/* Later calls of `interpreted` go to `compiled`, which has the same source and must outlive them.
 */
void sc_shader_take_code(struct sc_shader *interpreted, const struct sc_shader *compiled);

/* No thread may be running the shader. It may be null. */
void sc_shader_unload(struct sc_shader *shader);
