/* Divides a launch into tiles of one vector, whose rays are as near each other as they can be. */
#include <stdlib.h>
#include <string.h>

#include "ray/shading.h"

/* An item is a strip of this many tiles, or a square of them. */
#define ITEM_SIDE 8
#define TILE_SIDE 4

struct launch_job {
    struct sc_ray_engine *engine;
    const struct sc_launch *launch;
    _Atomic enum sc_launch_result result;
    uint32_t tile_width;
    uint64_t item_width, item_height; /* Invocations. */
    uint32_t columns, rows;           /* Of items. */
};

void sc_ray_engine_finish(struct sc_ray_engine *engine)
{
    for (uint32_t i = 0; i < engine->thread_count; i++) {
        for (uint32_t level = 0; level < SC_MAX_SHADER_NESTING; level++)
            free(engine->threads[i].levels[level].memory);
    }
    free(engine->threads);
}

static void run_item(void *context, uint32_t item, uint32_t thread)
{
    struct launch_job *job = context;
    const VkTraceRaysIndirectCommand2KHR *size = &job->launch->arguments;
    struct sc_launch_item part = {.left = item % job->columns * job->item_width,
                                  .top = item / job->columns % job->rows * job->item_height,
                                  .layer = item / job->columns / job->rows,
                                  .tile_width = job->tile_width};

    part.right = SC_MIN(part.left + job->item_width, size->width);
    part.bottom = SC_MIN(part.top + job->item_height, size->height);
    SC_ISA_PICK(sc_generate_rays)(&job->engine->threads[thread], &part);
}

static bool prepare_threads(struct launch_job *job, uint32_t count)
{
    struct sc_ray_engine *engine = job->engine;

    if (!engine->threads) {
        engine->threads = aligned_alloc(SC_CACHE_LINE, count * sizeof(*engine->threads));
        if (!engine->threads)
            return false;
        memset(engine->threads, 0, count * sizeof(*engine->threads));
        engine->thread_count = count;
    }
    for (uint32_t i = 0; i < count; i++) {
        engine->threads[i].launch = job->launch;
        engine->threads[i].result = &job->result;
        engine->threads[i].ready_levels = 0;
    }
    return true;
}

enum sc_launch_result sc_launch_rays(struct sc_ray_engine *engine, struct sc_thread_pool *pool,
                                     const struct sc_launch *launch)
{
    const VkTraceRaysIndirectCommand2KHR *size = &launch->arguments;
    bool is_flat = size->height < TILE_SIDE;
    struct launch_job job = {engine, launch, .tile_width = is_flat ? SC_LANES : TILE_SIDE};

    if (!prepare_threads(&job, sc_thread_pool_width(pool)))
        return SC_LAUNCH_OUT_OF_MEMORY;
    job.item_width = (uint64_t)job.tile_width * ITEM_SIDE;
    job.item_height = is_flat ? 1 : TILE_SIDE * ITEM_SIDE;
    job.columns = sc_divide_up(size->width, job.item_width);
    job.rows = sc_divide_up(size->height, job.item_height);
    sc_thread_pool_run(pool, run_item, &job, job.columns * job.rows * size->depth);
    return job.result;
}
