/* Runs the workgroups of a dispatch on a pool of threads. One thread at a time uses an engine. */
#pragma once

#include "base/thread_pool.h"
#include "scoria/shader.h"

struct sc_compute_engine;

struct sc_dispatch {
    const struct sc_shader *shader;
    const struct sc_bindings *bindings;
    uint32_t base_group[3];
    uint32_t group_count[3]; /* Any may be zero. */
};

/* Memory comes from the C library. Null if there is none. `pool` must outlive the engine. */
struct sc_compute_engine *sc_compute_engine_create(struct sc_thread_pool *pool);

/* `engine` may be null. */
void sc_compute_engine_destroy(struct sc_compute_engine *engine);

#define SC_MAX_DISPATCHES_AT_ONCE 64

/*
 * Runs the dispatches side by side, and returns when every workgroup has run and its writes are
 * visible. If there is no memory for scratch, runs nothing and gives VK_ERROR_OUT_OF_HOST_MEMORY.
 */
VkResult sc_compute_dispatch(struct sc_compute_engine *engine, const struct sc_dispatch *dispatches,
                             uint32_t count);

/* Whether the dispatch alone has work enough for every thread. */
bool sc_dispatch_fills_pool(const struct sc_compute_engine *engine,
                            const struct sc_dispatch *dispatch);
