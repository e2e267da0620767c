/* The objects of generated commands as the executor sees them. It reads them while it runs. */
#pragma once

#include "command/program.h"

/* One command of a sequence. */
struct sc_token {
    VkIndirectCommandsTokenTypeEXT type;
    uint32_t offset; /* Of its data, in bytes from the start of the sequence. */
    uint32_t size;   /* Of its data. */
    union {
        uint32_t push_offset;
        uint32_t vertex_binding;
        bool has_dxgi_format; /* In place of a VkIndexType. */
    };
};

struct sc_sequence_layout {
    uint32_t stride;      /* Bytes. */
    uint32_t bind_points; /* A bit for the one that the commands are for. */
    uint32_t token_count;
    const struct sc_token *tokens;
};

/* What a token can bind. All pointers are null in an entry that has not been written. */
struct sc_set_entry {
    const struct sc_graphics_program *program;
    const struct sc_shader *shader;
    enum sc_stage stage; /* Of that shader. */
    const struct sc_ray_program *rays;
};

struct sc_execution_set {
    uint32_t count;
    struct sc_set_entry *entries;
};
