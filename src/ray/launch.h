/* Runs ray tracing pipelines on a pool of threads. One thread at a time uses an engine. */
#pragma once

#include "base/thread_pool.h"
#include "scoria/ray.h"

/* What a binding table has for a shader group. It is no address, so it can be replayed. */
struct sc_group_handle {
    uint64_t name; /* Zero for no group. */
    uint64_t zeros[3];
};

/* What a group lacks is null. */
struct sc_shader_group {
    uint64_t name;
    const struct sc_shader *main; /* The general shader, or the closest-hit one. */
    const struct sc_shader *any_hit, *intersection;
};

struct sc_ray_program {
    const struct sc_shader **shaders;
    uint32_t shader_count;

    /* The groups by their names, with linear probing. Some slots are always null. */
    const struct sc_shader_group **slots;
    uint32_t slot_mask;

    uint32_t max_recursion;
    uint32_t added_flags; /* Ray flags. */
    bool has_any_hit, replays_handles;
};

/* The slot that has the group of this name, or else the empty one where it belongs. */
static inline const struct sc_shader_group **sc_find_group(const struct sc_ray_program *program,
                                                           uint64_t name)
{
    uint32_t slot = name & program->slot_mask;

    while (program->slots[slot] && program->slots[slot]->name != name)
        slot = (slot + 1) & program->slot_mask;
    return &program->slots[slot];
}

struct sc_launch {
    const struct sc_ray_program *program;
    const struct sc_bindings *bindings;
    VkTraceRaysIndirectCommand2KHR arguments;
};

/* Shaders inside one another, callable ones included. */
#define SC_MAX_SHADER_NESTING 96

enum sc_launch_result {
    SC_LAUNCHED,
    SC_LAUNCH_OUT_OF_MEMORY,
    SC_LAUNCH_RECURSED,
    SC_LAUNCH_NESTED
};

/* A zeroed one is ready. It keeps its threads' stacks from one launch to the next. */
struct sc_ray_engine {
    struct sc_ray_thread *threads;
    uint32_t thread_count;
};

void sc_ray_engine_finish(struct sc_ray_engine *engine);

/* Returns when every invocation has ended, or soon after the first failure. */
enum sc_launch_result sc_launch_rays(struct sc_ray_engine *engine, struct sc_thread_pool *pool,
                                     const struct sc_launch *launch);
