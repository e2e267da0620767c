/* Divides a launch into tiles of one vector, whose rays are as near each other as they can be. */
#include <stdlib.h>

#include "base/vector.h"
#include "ray/shading.h"

/* An item is a strip of this many tiles, or a square of them. */
#define ITEM_SIDE 8
#define TILE_SIDE 4

struct launch_job {
    struct sc_ray_engine *engine;
    const struct sc_launch *launch;
    _Atomic enum sc_launch_result result;
    uint32_t tile_width, tile_height;
    uint64_t item_width, item_height; /* Invocations. */
    uint32_t columns, rows;           /* Of items. */
};

void sc_ray_engine_finish(struct sc_ray_engine *engine)
{
    for (uint32_t i = 0; i < engine->thread_count; i++) {
        for (uint32_t level = 0; level < SC_MAX_SHADER_NESTING; level++)
            free(engine->threads[i].frames[level].memory);
    }
    free(engine->threads);
}

static void run_item(void *context, uint32_t item, uint32_t thread)
{
    struct launch_job *job = context;
    const VkTraceRaysIndirectCommand2KHR *size = &job->launch->arguments;
    const struct sc_stop *stop = job->launch->bindings->stop;
    uint64_t left = item % job->columns * job->item_width,
             top = item / job->columns % job->rows * job->item_height;
    uint64_t right = SC_MIN(left + job->item_width, size->width),
             bottom = SC_MIN(top + job->item_height, size->height);
    sc_u32x16 across = (sc_u32x16)SC_LANE_INDEX & (job->tile_width - 1),
              down = (sc_u32x16)SC_LANE_INDEX >> __builtin_ctz(job->tile_width);
    union sc_row ids[3];
    struct sc_ray_call call = {
        .base = {.bindings = job->launch->bindings, .vector_count = 1},
        .launch_id = ids,
        .launch_size = {size->width, size->height, size->depth},
        .thread = &job->engine->threads[thread],
    };

    ids[2].u = item / job->columns / job->rows;
    for (uint64_t y = top; y < bottom; y += job->tile_height) {
        for (uint64_t x = left; x < right && !job->result && !stop->requested;
             x += job->tile_width) {
            ids[0].u = across + (uint32_t)x;
            ids[1].u = down + (uint32_t)y;
            sc_generate_rays(&call,
                             sc_mask_of((ids[0].u < size->width) & (ids[1].u < size->height)));
        }
    }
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
    }
    return true;
}

enum sc_launch_result sc_launch_rays(struct sc_ray_engine *engine, struct sc_thread_pool *pool,
                                     const struct sc_launch *launch)
{
    const VkTraceRaysIndirectCommand2KHR *size = &launch->arguments;
    bool is_flat = size->height < TILE_SIDE;
    struct launch_job job = {engine, launch, .tile_width = is_flat ? SC_LANES : TILE_SIDE,
                             .tile_height = is_flat ? 1 : TILE_SIDE};

    if (!prepare_threads(&job, sc_thread_pool_width(pool)))
        return SC_LAUNCH_OUT_OF_MEMORY;
    job.item_width = (uint64_t)job.tile_width * ITEM_SIDE;
    job.item_height = is_flat ? 1 : TILE_SIDE * ITEM_SIDE;
    job.columns = sc_divide_up(size->width, job.item_width);
    job.rows = sc_divide_up(size->height, job.item_height);
    sc_thread_pool_run(pool, run_item, &job, job.columns * job.rows * size->depth);
    return job.result;
}
