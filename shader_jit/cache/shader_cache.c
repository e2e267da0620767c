#include "cache/shader_cache.h"

#include <stdlib.h>
#include <sys/queue.h>

#include "cache/disk.h"

/* Shaders that stay loaded with no user, for programs that make the same pipeline over and over. */
#define MAX_IDLE_SHADERS 128

struct sc_shared_shader {
    struct sc_keyed keyed;
    struct sc_shader_cache *cache;
    struct sc_cache_entry *entry;
    struct sc_shader *code;

    /* Under the cache's lock. */
    bool ready;
    uint32_t references;
    TAILQ_ENTRY(sc_shared_shader) idle_link;
};

struct sc_shader_cache {
    const char *disk_folder;
    pthread_mutex_t lock;
    pthread_cond_t settled; /* A shader has become ready, or has failed and left the table. */
    struct sc_key_table table;
    TAILQ_HEAD(, sc_shared_shader) idle; /* Oldest first. */
    uint32_t idle_count;
};

struct sc_shader_cache *sc_shader_cache_create(const char *disk_folder)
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
    return cache;
}

static void free_shader(struct sc_shared_shader *shader)
{
    if (!shader)
        return;
    sc_shader_unload(shader->code);
    free(shader->entry);
    free(shader);
}

void sc_shader_cache_destroy(struct sc_shader_cache *cache)
{
    if (!cache)
        return;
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

static void settle(struct sc_shared_shader *shader)
{
    struct sc_shader_cache *cache = shader->cache;

    pthread_mutex_lock(&cache->lock);
    if (shader->code)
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

static VkResult compile(struct sc_shared_shader *shader, const struct sc_shader_source *source)
{
    struct sc_shader_binary binary;
    VkResult result = sc_shader_compile(source, &binary);

    if (result != VK_SUCCESS)
        return result;

    result = load(shader, sc_cache_entry_create(&shader->keyed.key, binary.bytes, binary.size));
    free(binary.bytes);
    if (result == VK_SUCCESS && shader->cache->disk_folder[0])
        sc_disk_cache_write(shader->cache->disk_folder, shader->entry, SC_DISK_CACHE_BOUND);
    return result;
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
    return request->must_not_compile ? VK_PIPELINE_COMPILE_REQUIRED
                                     : compile(shader, &request->source);
}

VkResult sc_shader_cache_get(struct sc_shader_cache *cache, struct sc_shader_request *request)
{
    struct sc_key key = sc_shader_key(&request->source);
    const struct sc_cache_entry *cached =
        request->pipeline_cache ? sc_entry_set_find(request->pipeline_cache, &key) : NULL;
    struct sc_shared_shader *shader = find_or_claim(cache, &key);

    if (!shader)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (!shader->code) {
        VkResult result = produce(shader, request, cached);

        settle(shader);
        if (result != VK_SUCCESS) {
            free_shader(shader);
            return result;
        }
    }

    /* A pipeline cache with no memory to grow is only less useful. */
    if (request->pipeline_cache && !cached)
        sc_entry_set_add(request->pipeline_cache, shader->entry);
    request->shader = shader;
    request->was_in_pipeline_cache = cached != NULL;
    return VK_SUCCESS;
}

const struct sc_shader *sc_shared_shader_code(const struct sc_shared_shader *shader)
{
    return shader ? shader->code : NULL;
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
