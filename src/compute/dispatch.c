#include "compute/dispatch.h"

#include <stdlib.h>

#include "base/macros.h"

/* With this many items for each thread, uneven workgroups still end at about the same time. */
#define ITEMS_PER_THREAD 32
/* With fewer than this, threads stand idle for much of the dispatch. */
#define FEWEST_ITEMS_PER_THREAD 2
/* An item costs an atomic increment and the shader's prologue, so it has this much at least. */
#define MIN_ITEM_INVOCATIONS 64
/* Scratch areas are whole pages apart, so that no prefetcher carries one thread into the next. */
#define SCRATCH_ALIGNMENT 4096

struct sc_compute_engine {
    struct sc_thread_pool *pool;
    uint8_t *scratch;
    size_t scratch_stride; /* Bytes for each thread. */
};

/* Workgroups are numbered with x fastest, and an item is a run of those numbers. */
struct division {
    uint64_t group_total;
    uint64_t groups_per_item;
    uint32_t first_item, item_count;
};

/* The items of one dispatch follow those of the one before. */
struct dispatch_job {
    const struct sc_compute_engine *engine;
    const struct sc_dispatch *dispatches;
    const struct division *divisions;
    uint32_t count;
};

struct sc_compute_engine *sc_compute_engine_create(struct sc_thread_pool *pool)
{
    struct sc_compute_engine *engine = malloc(sizeof(*engine));

    if (engine)
        *engine = (struct sc_compute_engine){.pool = pool};
    return engine;
}

void sc_compute_engine_destroy(struct sc_compute_engine *engine)
{
    if (engine)
        free(engine->scratch);
    free(engine);
}

static bool reserve_scratch(struct sc_compute_engine *engine, uint64_t size)
{
    size_t stride = sc_align_up(SC_MAX(size, 1), SCRATCH_ALIGNMENT);

    if (stride <= engine->scratch_stride)
        return true;
    free(engine->scratch);
    engine->scratch = aligned_alloc(SCRATCH_ALIGNMENT, stride * sc_thread_pool_width(engine->pool));
    engine->scratch_stride = engine->scratch ? stride : 0;
    return engine->scratch != NULL;
}

/* The last dispatch that begins at the item or before it. */
static uint32_t dispatch_of_item(const struct dispatch_job *job, uint32_t item)
{
    uint32_t low = 0;

    for (uint32_t high = job->count; high - low > 1;) {
        uint32_t middle = (low + high) / 2;

        *(job->divisions[middle].first_item <= item ? &low : &high) = middle;
    }
    return low;
}

static void run_item(void *context, uint32_t item, uint32_t thread)
{
    const struct dispatch_job *job = context;
    uint32_t index = dispatch_of_item(job, item);
    const struct sc_dispatch *dispatch = &job->dispatches[index];
    const struct division *division = &job->divisions[index];
    const uint32_t *base = dispatch->base_group, *count = dispatch->group_count;
    const struct sc_stop *stop = dispatch->bindings->stop;
    uint64_t group = (item - division->first_item) * division->groups_per_item;
    uint64_t end = SC_MIN(group + division->groups_per_item, division->group_total);
    struct sc_compute_call call = {
        .bindings = dispatch->bindings,
        .scratch = job->engine->scratch + thread * job->engine->scratch_stride,
        .group_count = {count[0], count[1], count[2]},
    };

    for (; group < end && !(stop && stop->requested); group += call.run_length) {
        uint64_t x = group % count[0], row = group / count[0];

        call.first_group[0] = base[0] + x;
        call.first_group[1] = base[1] + row % count[1];
        call.first_group[2] = base[2] + row / count[1];
        call.run_length = SC_MIN(count[0] - x, end - group);
        sc_run_workgroups(dispatch->shader, &call);
    }
}

static struct division divide(const struct sc_compute_engine *engine,
                              const struct sc_dispatch *dispatch)
{
    const uint32_t *count = dispatch->group_count, *size = dispatch->shader->info.workgroup_size;
    uint64_t total = (uint64_t)count[0] * count[1] * count[2];

    if (total <= 1)
        return (struct division){total, 1, .item_count = total};

    uint64_t wanted_items = (uint64_t)sc_thread_pool_width(engine->pool) * ITEMS_PER_THREAD;
    uint64_t fewest_groups = sc_divide_up(MIN_ITEM_INVOCATIONS, size[0] * size[1] * size[2]);
    uint64_t groups_per_item = SC_MAX(sc_divide_up(total, wanted_items), fewest_groups);

    return (struct division){total, groups_per_item,
                             .item_count = sc_divide_up(total, groups_per_item)};
}

bool sc_dispatch_fills_pool(const struct sc_compute_engine *engine,
                            const struct sc_dispatch *dispatch)
{
    return divide(engine, dispatch).item_count >=
           FEWEST_ITEMS_PER_THREAD * sc_thread_pool_width(engine->pool);
}

VkResult sc_compute_dispatch(struct sc_compute_engine *engine, const struct sc_dispatch *dispatches,
                             uint32_t count)
{
    struct division divisions[SC_MAX_DISPATCHES_AT_ONCE];
    struct dispatch_job job = {engine, dispatches, divisions, count};
    uint32_t item_count = 0;

    for (uint32_t i = 0; i < count; i++) {
        divisions[i] = divide(engine, &dispatches[i]);
        divisions[i].first_item = item_count;
        item_count += divisions[i].item_count;
        if (divisions[i].item_count &&
            !reserve_scratch(engine, dispatches[i].shader->info.scratch_size))
            return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    sc_thread_pool_run(engine->pool, run_item, &job, item_count);
    return VK_SUCCESS;
}
