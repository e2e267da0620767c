/*
 * The loaded shaders of a device. Equal sources share one shader, which is compiled at most once
 * even if several threads ask for it together. Any thread may call.
 *
 * A shader begins as bytecode. Once it is hot, a thread in the background gives it machine code,
 * which then takes the bytecode's place in the caches too.
 */
#pragma once

#include "base/settings.h"
#include "cache/entry_set.h"

struct sc_shader_cache;

/* A counted reference to a loaded shader. */
struct sc_shared_shader;

struct sc_shader_cache_options {
    const char *disk_folder; /* Empty for no disk cache. It lasts as long as the process. */
    enum sc_compile_mode mode;
    uint32_t thread_count; /* The most that compile in the background. */
};

/* Null when memory runs out. */
struct sc_shader_cache *sc_shader_cache_create(struct sc_shader_cache_options options);

/* It waits for no compile. One that has begun goes on, for the disk cache. `cache` may be null. */
void sc_shader_cache_destroy(struct sc_shader_cache *cache);

struct sc_shader_request {
    struct sc_shader_source source;
    struct sc_entry_set *pipeline_cache; /* Searched, and given the shader. May be null. */
    const struct sc_cache_entry *code;   /* From a pipeline binary, or null. Used if it suits. */
    bool must_not_compile;
    bool keeps_source; /* For as long as the shader lives: see sc_shader_facts. */

    /* The answer. */
    struct sc_shared_shader *shader;
    bool was_in_pipeline_cache;
};

/*
 * Looks in memory, in the pipeline cache and on disk, and only then compiles. Fails as
 * sc_shader_compile does, or with VK_PIPELINE_COMPILE_REQUIRED. A source that is only identified
 * takes no bytecode from a cache, since that could never become machine code.
 */
VkResult sc_shader_cache_get(struct sc_shader_cache *cache, struct sc_shader_request *request);

/* Puts the machine code that shaders have gained in the place of their bytecode. */
void sc_shader_cache_update(struct sc_shader_cache *cache, struct sc_entry_set *pipeline_cache);

/* All three take null for no shader. */
const struct sc_shader *sc_shared_shader_code(const struct sc_shared_shader *shader);
struct sc_shared_shader *sc_shared_shader_retain(struct sc_shared_shader *shader);
void sc_shared_shader_release(struct sc_shared_shader *shader);

/* Equal sources have equal keys, in any process. */
const struct sc_key *sc_shared_shader_key(const struct sc_shared_shader *shader);

/* What they point to lasts as long as the shader. */
struct sc_shader_facts {
    struct sc_compile_options options;
    const struct sc_cache_entry *first_code; /* That which it was loaded with. */
    const struct sc_shader_source *source;   /* Null unless a request has had it kept. */
};
struct sc_shader_facts sc_shared_shader_facts(const struct sc_shared_shader *shader);

/*
 * The code that a shader with a kept source would end up with, compiled now if need be. The caller
 * frees it with free(). Null when memory runs out.
 */
struct sc_cache_entry *sc_shared_shader_final_code(const struct sc_shared_shader *shader);
