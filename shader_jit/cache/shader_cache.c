#include "cache/shader_cache.h"

#include <stdlib.h>
#include <sys/queue.h>

#include "base/trace.h"
#include "cache/backlog.h"
#include "cache/disk.h"

/* Shaders that stay loaded with no user, for programs that make the same pipeline over and over. */
#define MAX_IDLE_SHADERS 128

/*
 * Shaders in a row. A program that makes a few and uses them gains nothing from waiting, and hears
 * of a system that can't run compiled code from the call that makes the pipeline.
 */
#define PROMPT_COMPILES 8

/* A shader whose machine code was put off. */
struct late_code {
    struct sc_shader shader; /* What pipelines point to. It gets its function in the end. */
    struct sc_translation *translation;
    struct sc_entry_set *pipeline_cache; /* Waits for the entry. May be null. */
    atomic_bool is_waiting;
};

struct sc_shared_shader {
    struct sc_keyed keyed;
    struct sc_shader_cache *cache;
    struct sc_cache_entry *entry;
    struct sc_shader *code;
    struct late_code *late; /* If set, the two above are read only after it has stopped waiting. */

    /* Under the cache's lock. */
    bool ready;
    uint32_t references;
    TAILQ_ENTRY(sc_shared_shader) idle_link;
};

struct sc_shader_cache {
    const char *disk_folder;
    struct sc_backlog backlog;
    _Atomic uint32_t compiles_in_row; /* Since all code was last asked for. */
    atomic_bool lacks_code;

    pthread_mutex_t lock;
    pthread_cond_t settled; /* A shader has become ready, or has failed and left the table. */
    struct sc_key_table table;
    TAILQ_HEAD(, sc_shared_shader) idle; /* Oldest first. */
    uint32_t idle_count;
};

static void generate_late(void *item);

struct sc_shader_cache *sc_shader_cache_create(const char *disk_folder, struct sc_thread_pool *pool)
{
    struct sc_shader_cache *cache = malloc(sizeof(*cache));

    if (!cache)
        return NULL;
    *cache = (struct sc_shader_cache){
        .disk_folder = disk_folder,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .settled = PTHREAD_COND_INITIALIZER,
    };
    TAILQ_INIT(&cache->idle);
    sc_backlog_init(&cache->backlog, pool, generate_late);
    return cache;
}

static void free_shader(struct sc_shared_shader *shader)
{
    if (!shader)
        return;
    sc_shader_unload(shader->code);
    free(shader->late);
    free(shader->entry);
    free(shader);
}

void sc_shader_cache_destroy(struct sc_shader_cache *cache)
{
    if (!cache)
        return;
    sc_backlog_release(&cache->backlog);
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

/* Takes `entry`, which is null if memory ran out. */
static VkResult load(struct sc_shared_shader *shader, struct sc_cache_entry *entry)
{
    struct sc_shader *code;
    VkResult result = entry ? sc_shader_load(entry->binary, entry->binary_size, &code)
                            : VK_ERROR_OUT_OF_HOST_MEMORY;

    if (result != VK_SUCCESS) {
        free(entry);
        return result;
    }
    shader->entry = entry;
    shader->code = code;
    return VK_SUCCESS;
}

static VkResult generate(struct sc_shared_shader *shader, struct sc_translation *translation)
{
    struct sc_shader_binary binary;
    VkResult result = sc_shader_generate(translation, &binary);

    if (result != VK_SUCCESS)
        return result;

    result = load(shader, sc_cache_entry_create(&shader->keyed.key, binary.bytes, binary.size));
    free(binary.bytes);
    if (result == VK_SUCCESS && shader->cache->disk_folder[0])
        sc_disk_cache_write(shader->cache->disk_folder, shader->entry, SC_DISK_CACHE_BOUND);
    return result;
}

static void generate_late(void *item)
{
    struct sc_shared_shader *shader = item;
    struct late_code *late = shader->late;
    uint64_t span = sc_trace_begin();

    if (generate(shader, late->translation) != VK_SUCCESS) {
        shader->cache->lacks_code = true;
    } else {
        late->shader.run = shader->code->run;
        if (late->pipeline_cache)
            sc_entry_set_add(late->pipeline_cache, shader->entry);
    }
    if (span)
        sc_trace_end(span, "compile", "machine code of a %s shader",
                     sc_stage_name(late->shader.info.stage));
    late->is_waiting = false;
    sc_shared_shader_release(shader);
}

/* The backlog takes a reference. False if it has no room, or memory runs out. */
static bool put_off(struct sc_shared_shader *shader, struct sc_translation *translation,
                    struct sc_entry_set *pipeline_cache)
{
    shader->late = malloc(sizeof(*shader->late));
    if (!shader->late)
        return false;
    *shader->late =
        (struct late_code){{.info = *translation->info}, translation, pipeline_cache, true};
    if (sc_backlog_add(&shader->cache->backlog, sc_shared_shader_retain(shader), translation->size))
        return true;
    sc_shared_shader_release(shader);
    free(shader->late);
    shader->late = NULL;
    return false;
}

static VkResult compile(struct sc_shared_shader *shader, const struct sc_shader_request *request)
{
    struct sc_translation *translation;
    VkResult result = sc_shader_translate(&request->source, &translation);

    if (result != VK_SUCCESS)
        return result;
    if (request->may_wait && ++shader->cache->compiles_in_row > PROMPT_COMPILES &&
        put_off(shader, translation, request->pipeline_cache))
        return VK_SUCCESS;
    return generate(shader, translation);
}

/* An entry that does not load counts as missing. */
static VkResult produce(struct sc_shared_shader *shader, const struct sc_shader_request *request,
                        const struct sc_cache_entry *cached)
{
    const char *folder = shader->cache->disk_folder;

    if (cached && load(shader, sc_cache_entry_copy(cached)) == VK_SUCCESS)
        return VK_SUCCESS;
    if (folder[0] && load(shader, sc_disk_cache_read(folder, &shader->keyed.key)) == VK_SUCCESS)
        return VK_SUCCESS;
    return request->must_not_compile ? VK_PIPELINE_COMPILE_REQUIRED : compile(shader, request);
}

/* A pipeline cache with no memory to grow is only less useful. */
static void add_to_pipeline_cache(struct sc_shared_shader *shader, struct sc_entry_set *set)
{
    if (shader->late && shader->late->is_waiting) {
        if (shader->late->pipeline_cache == set)
            return;
        sc_backlog_finish(&shader->cache->backlog);
    }
    if (shader->code)
        sc_entry_set_add(set, shader->entry);
}

VkResult sc_shader_cache_get(struct sc_shader_cache *cache, struct sc_shader_request *request)
{
    struct sc_key key = sc_shader_key(&request->source);
    struct sc_entry_set *set = request->pipeline_cache;
    struct sc_shared_shader *shader = find_or_claim(cache, &key);

    if (!shader)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    bool is_on_its_way =
        set && shader->late && shader->late->is_waiting && shader->late->pipeline_cache == set;
    const struct sc_cache_entry *cached = set ? sc_entry_set_find(set, &key) : NULL;

    if (!shader->ready) {
        VkResult result = produce(shader, request, cached);

        settle(shader, result == VK_SUCCESS);
        if (result != VK_SUCCESS) {
            free_shader(shader);
            return result;
        }
    }
    if (set && !cached)
        add_to_pipeline_cache(shader, set);
    request->shader = shader;
    request->was_in_pipeline_cache = cached || is_on_its_way;
    return VK_SUCCESS;
}

void sc_shader_cache_catch_up(struct sc_shader_cache *cache)
{
    if (sc_backlog_is_ripe(&cache->backlog))
        sc_backlog_finish(&cache->backlog);
}

bool sc_shader_cache_finish(struct sc_shader_cache *cache)
{
    if (cache->compiles_in_row)
        cache->compiles_in_row = 0;
    sc_backlog_finish(&cache->backlog);
    return !cache->lacks_code;
}

const struct sc_shader *sc_shared_shader_code(const struct sc_shared_shader *shader)
{
    if (!shader)
        return NULL;
    return shader->late ? &shader->late->shader : shader->code;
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
