/*
 * The loaded shaders of a device. Equal sources share one shader, which is compiled at most once
 * even if several threads ask for it together. Any thread may call.
 *
 * A program that makes many pipelines, one to a call, would keep few threads busy. So once several
 * shaders have been compiled with no submission between them, further ones are only translated, and
 * their machine code is generated later, many at a time.
 */
#pragma once

#include "base/thread_pool.h"
#include "cache/entry_set.h"

struct sc_shader_cache;

/* A counted reference to a loaded shader. */
struct sc_shared_shader;

/* `disk_folder` is empty for no disk cache. Both outlive the cache. Null when memory runs out. */
struct sc_shader_cache *sc_shader_cache_create(const char *disk_folder,
                                               struct sc_thread_pool *pool);

/* `cache` may be null. */
void sc_shader_cache_destroy(struct sc_shader_cache *cache);

struct sc_shader_request {
    struct sc_shader_source source;
    struct sc_entry_set *pipeline_cache; /* Searched, and given the shader. May be null. */
    bool must_not_compile;
    bool may_wait; /* Its machine code may be put off. */

    /* The answer. */
    struct sc_shared_shader *shader;
    bool was_in_pipeline_cache;
};

/*
 * Looks in memory, in the pipeline cache and on disk, and only then compiles. Fails as
 * sc_shader_compile does, or with VK_PIPELINE_COMPILE_REQUIRED.
 */
VkResult sc_shader_cache_get(struct sc_shader_cache *cache, struct sc_shader_request *request);

/* Generates the code that was put off, if that is now enough for all threads. */
void sc_shader_cache_catch_up(struct sc_shader_cache *cache);

/*
 * Generates all the code that was put off. Call it before running a shader, and before reading or
 * destroying a pipeline cache. False if some shader has been left without code, now or earlier.
 */
bool sc_shader_cache_finish(struct sc_shader_cache *cache);

/* All three take null for no shader. */
const struct sc_shader *sc_shared_shader_code(const struct sc_shared_shader *shader);
struct sc_shared_shader *sc_shared_shader_retain(struct sc_shared_shader *shader);
void sc_shared_shader_release(struct sc_shared_shader *shader);
