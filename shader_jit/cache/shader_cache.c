#include "cache/shader_cache.h"

#include <assert.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/queue.h>

#include "base/log.h"
#include "base/trace.h"
#include "cache/background.h"
#include "cache/disk.h"
#include "cache/source.h"

/* Shaders that stay loaded with no user, for programs that make the same pipeline over and over. */
#define MAX_IDLE_SHADERS 128

/* A binary as caches keep it, and as it runs. */
struct code {
    struct sc_cache_entry *entry;
    struct sc_shader *loaded;
};

struct sc_shared_shader {
    struct sc_keyed keyed;
    struct sc_shader_cache *cache;
    struct code first;               /* What pipelines point to. */
    struct sc_shader_source *source; /* While it may get machine code. */
    struct sc_background_item item;
    struct sc_compile_options options;
    struct sc_shader_source *_Atomic kept_source;

    /* Under the cache's lock. */
    struct code later; /* The machine code, if the first was bytecode. */
    bool ready;
    uint32_t references;
    TAILQ_ENTRY(sc_shared_shader) idle_link;
};

struct sc_shader_cache {
    const char *disk_folder;
    _Atomic(enum sc_compile_mode) mode;
    struct sc_background background;

    pthread_mutex_t lock;
    pthread_cond_t settled; /* A shader has become ready, or has failed and left the table. */
    struct sc_key_table table;
    TAILQ_HEAD(, sc_shared_shader) idle; /* Oldest first. */
    uint32_t idle_count;
};

static void promote(struct sc_background_item *item);

struct sc_shader_cache *sc_shader_cache_create(struct sc_shader_cache_options options)
{
    struct sc_shader_cache *cache = malloc(sizeof(*cache));

    if (!cache)
        return NULL;
    *cache = (struct sc_shader_cache){
        .disk_folder = options.disk_folder,
        .mode = options.mode,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .settled = PTHREAD_COND_INITIALIZER,
    };
    TAILQ_INIT(&cache->idle);
    sc_background_init(&cache->background, options.thread_count, promote);
    return cache;
}

static void free_code(struct code code)
{
    sc_shader_unload(code.loaded);
    free(code.entry);
}

static void free_shader(struct sc_shared_shader *shader)
{
    if (!shader)
        return;
    free_code(shader->first);
    free_code(shader->later);
    free(shader->source);
    free(shader->kept_source);
    free(shader);
}

static void free_cache(struct sc_background *background)
{
    struct sc_shader_cache *cache = SC_CONTAINER(background, struct sc_shader_cache, background);

    for (size_t i = 0; i < cache->table.bucket_count; i++) {
        for (struct sc_keyed *item = cache->table.buckets[i], *next; item; item = next) {
            next = item->next;
            free_shader((struct sc_shared_shader *)item);
        }
    }
    sc_key_table_release(&cache->table);
    pthread_cond_destroy(&cache->settled);
    pthread_mutex_destroy(&cache->lock);
    free(cache);
}

void sc_shader_cache_destroy(struct sc_shader_cache *cache)
{
    if (cache)
        sc_background_end(&cache->background, free_cache);
}

static void retain_locked(struct sc_shared_shader *shader)
{
    if (shader->references++ == 0) {
        TAILQ_REMOVE(&shader->cache->idle, shader, idle_link);
        shader->cache->idle_count--;
    }
}

static struct sc_shared_shader *claim_locked(struct sc_shader_cache *cache,
                                             const struct sc_key *key)
{
    struct sc_shared_shader *shader = malloc(sizeof(*shader));

    if (!shader)
        return NULL;
    *shader = (struct sc_shared_shader){.keyed.key = *key, .cache = cache, .references = 1};
    if (sc_key_table_insert(&cache->table, &shader->keyed))
        return shader;
    free(shader);
    return NULL;
}

/* A shader that is ready, or a new one that the caller must settle. Null when memory runs out. */
static struct sc_shared_shader *find_or_claim(struct sc_shader_cache *cache,
                                              const struct sc_key *key)
{
    struct sc_shared_shader *shader;

    pthread_mutex_lock(&cache->lock);
    while ((shader = (void *)sc_key_table_find(&cache->table, key)) && !shader->ready)
        pthread_cond_wait(&cache->settled, &cache->lock);

    if (shader)
        retain_locked(shader);
    else
        shader = claim_locked(cache, key);
    pthread_mutex_unlock(&cache->lock);
    return shader;
}

static void settle(struct sc_shared_shader *shader, bool ready)
{
    struct sc_shader_cache *cache = shader->cache;

    pthread_mutex_lock(&cache->lock);
    if (ready)
        shader->ready = true;
    else
        sc_key_table_remove(&cache->table, &shader->keyed);
    pthread_cond_broadcast(&cache->settled);
    pthread_mutex_unlock(&cache->lock);
}

static enum sc_tier tier_of(const struct sc_cache_entry *entry)
{
    return sc_binary_tier(entry->binary, entry->binary_size);
}

/* Takes `entry`, which is null if memory ran out. */
static VkResult load(struct sc_shader_cache *cache, struct sc_cache_entry *entry, struct code *code)
{
    struct sc_shader *loaded;
    VkResult result = entry ? sc_shader_load(entry->binary, entry->binary_size, &loaded)
                            : VK_ERROR_OUT_OF_HOST_MEMORY;

    if (result == VK_ERROR_INITIALIZATION_FAILED &&
        atomic_exchange(&cache->mode, SC_COMPILE_NEVER) != SC_COMPILE_NEVER)
        sc_log("shaders stay interpreted: the system does not let compiled code run");
    if (result == VK_SUCCESS)
        *code = (struct code){entry, loaded};
    else
        free(entry);
    return result;
}

static VkResult compile(const struct sc_shared_shader *shader,
                        const struct sc_shader_source *source, enum sc_tier tier, struct code *code)
{
    struct sc_shader_cache *cache = shader->cache;
    struct sc_shader_binary binary;
    VkResult result = sc_shader_compile(source, tier, &binary);

    if (result != VK_SUCCESS)
        return result;

    result =
        load(cache, sc_cache_entry_create(&shader->keyed.key, binary.bytes, binary.size), code);
    free(binary.bytes);
    if (result == VK_SUCCESS && cache->disk_folder[0])
        sc_disk_cache_write(cache->disk_folder, code->entry, SC_DISK_CACHE_BOUND);
    return result;
}

static void promote(struct sc_background_item *item)
{
    struct sc_shared_shader *shader = SC_CONTAINER(item, struct sc_shared_shader, item);
    struct sc_shader_cache *cache = shader->cache;
    uint64_t span = sc_trace_begin();
    struct code code = {0};

    if (cache->mode != SC_COMPILE_NEVER &&
        compile(shader, shader->source, SC_TIER_MACHINE_CODE, &code) == VK_SUCCESS &&
        tier_of(code.entry) == SC_TIER_MACHINE_CODE) {
        pthread_mutex_lock(&cache->lock);
        shader->later = code;
        pthread_mutex_unlock(&cache->lock);
        sc_shader_take_code(shader->first.loaded, code.loaded);
    } else {
        free_code(code);
    }
    if (span)
        sc_trace_end(span, "compile", "machine code of a %s shader",
                     sc_stage_name(shader->source->options.stage));
    free(shader->source);
    shader->source = NULL;
    sc_shared_shader_release(shader);
}

static void on_hot(void *context)
{
    struct sc_shared_shader *shader = sc_shared_shader_retain(context);

    sc_background_add(&shader->cache->background, &shader->item);
}

/* Takes `entry`, which may be null. One that does not load, or suit the mode, counts as missing. */
static bool adopt(struct sc_shared_shader *shader, const struct sc_shader_request *request,
                  struct sc_cache_entry *entry)
{
    enum sc_compile_mode mode = shader->cache->mode;
    bool takes_bytecode =
        mode == SC_COMPILE_NEVER || (mode == SC_COMPILE_WHEN_HOT && !request->source.is_identified);

    if (entry && tier_of(entry) == SC_TIER_BYTECODE ? takes_bytecode : mode != SC_COMPILE_NEVER)
        return load(shader->cache, entry, &shader->first) == VK_SUCCESS;
    free(entry);
    return false;
}

static VkResult find_or_compile(struct sc_shared_shader *shader,
                                const struct sc_shader_request *request,
                                const struct sc_cache_entry *cached)
{
    struct sc_shader_cache *cache = shader->cache;
    bool has_machine_code = cached && tier_of(cached) == SC_TIER_MACHINE_CODE;

    /* The disk may have machine code where the pipeline cache has only bytecode. */
    if ((has_machine_code && adopt(shader, request, sc_cache_entry_copy(cached))) ||
        (cache->disk_folder[0] &&
         adopt(shader, request, sc_disk_cache_read(cache->disk_folder, &shader->keyed.key))) ||
        (cached && !has_machine_code && adopt(shader, request, sc_cache_entry_copy(cached))))
        return VK_SUCCESS;
    if (request->must_not_compile || request->source.is_identified)
        return VK_PIPELINE_COMPILE_REQUIRED;

    VkResult result = VK_ERROR_INITIALIZATION_FAILED;

    if (cache->mode == SC_COMPILE_EAGERLY)
        result = compile(shader, &request->source, SC_TIER_MACHINE_CODE, &shader->first);
    if (result == VK_ERROR_INITIALIZATION_FAILED)
        result = compile(shader, &request->source, SC_TIER_BYTECODE, &shader->first);
    return result == VK_ERROR_INITIALIZATION_FAILED ? VK_ERROR_OUT_OF_HOST_MEMORY : result;
}

static VkResult produce(struct sc_shared_shader *shader, const struct sc_shader_request *request,
                        const struct sc_cache_entry *cached)
{
    if (request->code && sc_keys_equal(&request->code->key, &shader->keyed.key))
        cached = request->code;

    VkResult result = find_or_compile(shader, request, cached);

    shader->options = request->source.options;
    if (result == VK_SUCCESS)
        shader->first.loaded->fixed_descriptors = request->source.fixed_descriptors;
    if (result != VK_SUCCESS || shader->cache->mode != SC_COMPILE_WHEN_HOT ||
        tier_of(shader->first.entry) != SC_TIER_BYTECODE)
        return result;
    shader->source = sc_copy_source(&request->source);
    sc_shader_watch(shader->first.loaded, on_hot, shader);
    return shader->source ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

/* A device that only interprets has entries of its own, or it would undo the compiles of others. */
static struct sc_key key_of(const struct sc_shader_cache *cache,
                            const struct sc_shader_source *source)
{
    struct sc_key key = sc_shader_key(source);

    return cache->mode == SC_COMPILE_NEVER ? sc_key_of_bytes(&key, sizeof(key)) : key;
}

static VkResult keep_source(struct sc_shared_shader *shader, const struct sc_shader_source *source)
{
    struct sc_shader_source *none = NULL;

    if (shader->kept_source)
        return VK_SUCCESS;
    if (source->is_identified)
        return VK_PIPELINE_COMPILE_REQUIRED;

    struct sc_shader_source *copy = sc_copy_source(source);

    if (!atomic_compare_exchange_strong(&shader->kept_source, &none, copy))
        free(copy);
    return shader->kept_source ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

VkResult sc_shader_cache_get(struct sc_shader_cache *cache, struct sc_shader_request *request)
{
    struct sc_key key = key_of(cache, &request->source);
    struct sc_entry_set *set = request->pipeline_cache;
    struct sc_shared_shader *shader = find_or_claim(cache, &key);

    if (!shader)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    const struct sc_cache_entry *cached = set ? sc_entry_set_find(set, &key) : NULL;

    if (!shader->ready) {
        VkResult result = produce(shader, request, cached);

        settle(shader, result == VK_SUCCESS);
        if (result != VK_SUCCESS) {
            free_shader(shader);
            return result;
        }
    }

    VkResult result = request->keeps_source ? keep_source(shader, &request->source) : VK_SUCCESS;
    if (result != VK_SUCCESS) {
        sc_shared_shader_release(shader);
        return result;
    }
    /* A pipeline cache with no memory to grow is only less useful. */
    if (set && !cached)
        sc_entry_set_add(set, shader->first.entry);
    request->shader = shader;
    request->was_in_pipeline_cache = cached;
    return VK_SUCCESS;
}

static void update_locked(const struct sc_shared_shader *shader, struct sc_entry_set *set)
{
    const struct sc_cache_entry *best =
                                    shader->later.entry ? shader->later.entry : shader->first.entry,
                                *cached = sc_entry_set_find(set, &shader->keyed.key);

    if (cached && tier_of(cached) < tier_of(best))
        sc_entry_set_replace(set, best);
}

void sc_shader_cache_update(struct sc_shader_cache *cache, struct sc_entry_set *pipeline_cache)
{
    pthread_mutex_lock(&cache->lock);
    for (size_t i = 0; i < cache->table.bucket_count; i++) {
        for (const struct sc_keyed *item = cache->table.buckets[i]; item; item = item->next) {
            const struct sc_shared_shader *shader = (const struct sc_shared_shader *)item;

            if (shader->ready)
                update_locked(shader, pipeline_cache);
        }
    }
    pthread_mutex_unlock(&cache->lock);
}

const struct sc_shader *sc_shared_shader_code(const struct sc_shared_shader *shader)
{
    return shader ? shader->first.loaded : NULL;
}

const struct sc_key *sc_shared_shader_key(const struct sc_shared_shader *shader)
{
    return &shader->keyed.key;
}

struct sc_shader_facts sc_shared_shader_facts(const struct sc_shared_shader *shader)
{
    return (struct sc_shader_facts){shader->options, shader->first.entry, shader->kept_source};
}

struct sc_cache_entry *sc_shared_shader_final_code(const struct sc_shared_shader *shader)
{
    struct sc_shader_cache *cache = shader->cache;
    struct sc_shader_binary binary;

    pthread_mutex_lock(&cache->lock);

    const struct sc_cache_entry *best =
        shader->later.entry ? shader->later.entry : shader->first.entry;

    pthread_mutex_unlock(&cache->lock);
    if (tier_of(best) == SC_TIER_MACHINE_CODE || cache->mode == SC_COMPILE_NEVER)
        return sc_cache_entry_copy(best);
    if (sc_shader_compile(shader->kept_source, SC_TIER_MACHINE_CODE, &binary) != VK_SUCCESS)
        return NULL;

    struct sc_cache_entry *entry =
        sc_cache_entry_create(&shader->keyed.key, binary.bytes, binary.size);

    free(binary.bytes);
    return entry;
}

struct sc_shared_shader *sc_shared_shader_retain(struct sc_shared_shader *shader)
{
    if (shader) {
        pthread_mutex_lock(&shader->cache->lock);
        retain_locked(shader);
        pthread_mutex_unlock(&shader->cache->lock);
    }
    return shader;
}

void sc_shared_shader_release(struct sc_shared_shader *shader)
{
    if (!shader)
        return;

    struct sc_shader_cache *cache = shader->cache;
    struct sc_shared_shader *evicted = NULL;

    pthread_mutex_lock(&cache->lock);
    assert(shader->references > 0);
    if (--shader->references == 0) {
        TAILQ_INSERT_TAIL(&cache->idle, shader, idle_link);
        cache->idle_count++;
    }
    if (cache->idle_count > MAX_IDLE_SHADERS) {
        evicted = TAILQ_FIRST(&cache->idle);
        TAILQ_REMOVE(&cache->idle, evicted, idle_link);
        cache->idle_count--;
        sc_key_table_remove(&cache->table, &evicted->keyed);
    }
    pthread_mutex_unlock(&cache->lock);
    free_shader(evicted);
}
