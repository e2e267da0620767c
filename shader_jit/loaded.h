/* A shader in memory, for load.c and interpreted.c. */
#pragma once

#include "shader_jit/binary.h"
#include "shader_jit/bytecode/bytecode.h"

struct sc_loaded_shader {
    struct sc_shader shader;
    enum sc_tier tier;
    uint8_t *image;
    size_t image_size;

    /* Of bytecode. */
    bool (*interpret)(const struct bc_run *run);
    _Atomic uint64_t steps;
    uint64_t hot_steps;
    _Atomic bool has_machine_code;
    void (*on_hot)(void *context);
    void *context;
};

/* Fails as sc_shader_load does, and leaves the shader fit to be unloaded. */
VkResult sc_load_bytecode(struct sc_loaded_shader *loaded, const struct sc_binary_header *header,
                          const void *image);
