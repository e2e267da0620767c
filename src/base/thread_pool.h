/*
 * The helper threads of a device, shared by its queues and its compiles.
 *
 * A helper starts, or is woken, only when there is an item for it. A caller works on its own job,
 * so a job finishes even if every helper is busy or none could be started.
 */
#pragma once

#include <vulkan/vulkan_core.h>

struct sc_thread_pool;

/*
 * One item of a job. `thread` is below sc_thread_pool_width, and no two threads in one job have the
 * same, so it can index scratch memory that belongs to the job's caller. The caller is thread 0.
 */
typedef void sc_job_function(void *context, uint32_t item, uint32_t thread);

/* `width` counts the caller, and is at most SC_MAX_THREADS. Null when memory runs out. */
struct sc_thread_pool *sc_thread_pool_create(const VkAllocationCallbacks *allocator,
                                             uint32_t width);

/* Joins the helpers. No job may be running. `pool` may be null. */
void sc_thread_pool_destroy(struct sc_thread_pool *pool, const VkAllocationCallbacks *allocator);

uint32_t sc_thread_pool_width(const struct sc_thread_pool *pool);

/*
 * Runs items 0 to count - 1 and returns when all are done and their writes are visible. Each costs
 * an atomic increment: make it microseconds of work. Any thread may call, several at once, and from
 * inside an item.
 *
 * Each thread begins with its own run of the items, so jobs over the same memory find it in the
 * same caches. The caller always takes the first one left, so an item may wait for earlier ones.
 */
void sc_thread_pool_run(struct sc_thread_pool *pool, sc_job_function *function, void *context,
                        uint32_t count);
