#include "geometry/work_queue.h"

#include <stdlib.h>

#include "base/stopwatch.h"
#include "geometry/feedback.h"
#include "raster/rasterizer.h"

/* Batches. Enough that waking the threads and waiting for the last of them cost little. */
#define QUEUE_CAPACITY 4096

/*
 * The cost of a chunk. Small ones spread a small scene over the threads, and large ones give the
 * rasterizer fewer lists to walk.
 */
#define MIN_CHUNK_COST 512
#define MAX_CHUNK_COST 4096
#define CHUNKS_PER_THREAD 4

struct chunk {
    uint32_t first, end; /* Batches. */
    struct sc_bin_list *bins;
    struct sc_feedback_block *feedback;
};

struct sc_work_queue {
    struct sc_thread_pool *pool;
    uint32_t thread_count;
    struct sc_rasterizer *rasterizer;
    __typeof__(sc_run_vertex_stage) *run_vertex_stage, *run_mesh_stage;
    const struct sc_rendering *rendering;
    bool loaded; /* The rasterizer has applied the rendering's load operations. */
    bool out_of_memory;
    uint64_t *geometry_time, *raster_time;

    struct sc_work *work;
    uint32_t work_count;
    uint64_t total_cost;
    double stipple_counter; /* As the last batch that was binned left it. */

    struct chunk *chunks;
    uint32_t chunk_count;
    uint32_t first_chunk; /* Of those that the threads are working on. */

    struct sc_bin_chunk *bins;
    size_t bin_count, bin_capacity;

    struct sc_geometry_worker *
        *workers; /* By thread. Each is made when its thread first needs it. */
    struct sc_bin_memory memory;
    _Alignas(SC_CACHE_LINE) _Atomic uint32_t next_chunk;
    double next_stipple_counter;
};

struct sc_work_queue *sc_work_queue_create(struct sc_thread_pool *pool)
{
    struct sc_work_queue *queue = aligned_alloc(_Alignof(struct sc_work_queue), sizeof(*queue));
    uint32_t thread_count = sc_thread_pool_width(pool);

    if (!queue)
        return NULL;

    *queue = (struct sc_work_queue){
        .pool = pool,
        .thread_count = thread_count,
        .rasterizer = sc_rasterizer_create(pool),
        .run_vertex_stage = SC_ISA_PICK(sc_run_vertex_stage),
        .run_mesh_stage = SC_ISA_PICK(sc_run_mesh_stage),
        .work = malloc(QUEUE_CAPACITY * sizeof(*queue->work)),
        .chunks = malloc(QUEUE_CAPACITY * sizeof(*queue->chunks)),
        .workers = calloc(thread_count, sizeof(*queue->workers)),
    };
    sc_bin_memory_init(&queue->memory, thread_count);

    /* With one worker there is progress, whatever fails later. */
    if (queue->workers)
        queue->workers[0] = sc_worker_create(&queue->memory);
    if (!queue->rasterizer || !queue->work || !queue->chunks || !queue->workers ||
        !queue->workers[0]) {
        sc_work_queue_destroy(queue);
        return NULL;
    }
    return queue;
}

void sc_work_queue_destroy(struct sc_work_queue *queue)
{
    if (!queue)
        return;
    for (uint32_t i = 0; queue->workers && i < queue->thread_count; i++)
        sc_worker_destroy(queue->workers[i]);
    sc_bin_memory_release(&queue->memory);
    free(queue->workers);
    free(queue->bins);
    free(queue->chunks);
    free(queue->work);
    sc_rasterizer_destroy(queue->rasterizer);
    free(queue);
}

static uint32_t pixel_bytes(const struct sc_attachment *attachment)
{
    const struct sc_surface *surface = &attachment->surface;

    return surface->base ? surface->block_bytes * surface->samples : 0;
}

void sc_work_queue_begin(struct sc_work_queue *queue, const struct sc_rendering *rendering)
{
    uint64_t bytes = pixel_bytes(&rendering->depth) + pixel_bytes(&rendering->stencil);

    for (uint32_t i = 0; i < rendering->color_count; i++)
        bytes += pixel_bytes(&rendering->colors[i]);
    sc_bin_memory_set_budget(&queue->memory,
                             bytes * rendering->area.extent.width * rendering->area.extent.height);
    queue->rendering = rendering;
    queue->loaded = false;
}

void sc_work_queue_set_timers(struct sc_work_queue *queue, uint64_t *geometry, uint64_t *raster)
{
    queue->geometry_time = geometry;
    queue->raster_time = raster;
}

enum flush_cause { BINS_ARE_FULL, RESULTS_ARE_NEEDED, RENDERING_ENDS };

static void rasterize(struct sc_work_queue *queue, enum flush_cause cause)
{
    struct sc_flush flush = {
        .rendering = queue->rendering,
        .chunks = queue->bins,
        .chunk_count = queue->bin_count,
        .first = !queue->loaded,
        .last = cause == RENDERING_ENDS,
        .unobserved = cause == BINS_ARE_FULL,
    };
    struct sc_stopwatch stopwatch = sc_stopwatch_start(queue->raster_time);

    if (!sc_rasterize(queue->rasterizer, &flush))
        queue->out_of_memory = true;
    sc_stopwatch_stop(stopwatch);
    queue->loaded = true;
    queue->bin_count = 0;

    sc_bin_memory_reset(&queue->memory);
    for (uint32_t i = 0; i < queue->thread_count; i++) {
        struct sc_geometry_worker *worker = queue->workers[i];

        if (worker) {
            queue->out_of_memory |= worker->binner.out_of_memory;
            worker->latest_raster = NULL;
            sc_binner_reset(&worker->binner);
        }
    }
}

/* Snapshots have left the cache by the time that their turn comes, or were never in this one. */
static void prefetch_after(const struct sc_work *work, const struct sc_work *end)
{
    if (end - work > 2) {
        __builtin_prefetch(work[2].draw);
        __builtin_prefetch((const char *)work[2].draw + SC_CACHE_LINE);
    }
    if (end - work > 1 && work[1].batch.primitive_count) {
        const struct sc_bindings *bindings = work[1].draw->bindings;

        __builtin_prefetch(bindings->sets);
        __builtin_prefetch(&bindings->stop);
        __builtin_prefetch(bindings->push_constants + SC_CACHE_LINE / 2);
    }
}

static void bin_chunk(struct sc_work_queue *queue, struct sc_geometry_worker *worker,
                      struct chunk *chunk)
{
    worker->binner.tail = &chunk->bins;
    worker->feedback_tail = &chunk->feedback;
    worker->stipple_counter = queue->stipple_counter;
    for (uint32_t i = chunk->first; i < chunk->end; i++) {
        const struct sc_work *work = &queue->work[i];

        prefetch_after(work, &queue->work[chunk->end]);
        if (!work->batch.primitive_count) {
            sc_binner_add_clear(&worker->binner, work->clear);
        } else if (!sc_draw_is_stopped(work->draw)) {
            worker->draw = work->draw;
            if (SC_UNLIKELY(work->draw->linkage->shaders[SC_STAGE_MESH]))
                queue->run_mesh_stage(worker, &work->batch);
            else
                queue->run_vertex_stage(worker, &work->batch);
        }
    }
    sc_binner_finish_chunk(&worker->binner);
    if (chunk->end == queue->work_count)
        queue->next_stipple_counter = worker->stipple_counter;
}

/* Items stand for threads: each takes chunks for as long as there are any, and room for them. */
static void bin_chunks(void *context, uint32_t item, uint32_t thread)
{
    struct sc_work_queue *queue = context;

    (void)item;
    if (!queue->workers[thread])
        queue->workers[thread] = sc_worker_create(&queue->memory);
    while (queue->workers[thread] && !sc_bin_memory_is_full(&queue->memory)) {
        uint32_t index = atomic_fetch_add_explicit(&queue->next_chunk, 1, memory_order_relaxed);

        if (index >= queue->chunk_count)
            return;
        bin_chunk(queue, queue->workers[thread], &queue->chunks[index]);
    }
}

static void write_feedback(void *context, uint32_t item, uint32_t thread)
{
    const struct sc_work_queue *queue = context;

    (void)thread;
    sc_write_feedback(queue->chunks[queue->first_chunk + item].feedback);
}

static void collect_bins(struct sc_work_queue *queue, const struct sc_bin_list *list)
{
    for (; list; list = list->next) {
        if (queue->bin_count == queue->bin_capacity) {
            size_t capacity = queue->bin_capacity * 2 + CHUNKS_PER_THREAD;
            struct sc_bin_chunk *bins = realloc(queue->bins, capacity * sizeof(*bins));

            if (!bins) {
                queue->out_of_memory = true;
                return;
            }
            queue->bins = bins;
            queue->bin_capacity = capacity;
        }
        queue->bins[queue->bin_count++] = list->chunk;
    }
}

/* Bins chunks from `first_chunk` on, until the budget is spent, and moves past them. */
static void bin_some_chunks(struct sc_work_queue *queue)
{
    struct sc_stopwatch stopwatch = sc_stopwatch_start(queue->geometry_time);
    bool has_feedback = false;

    atomic_store_explicit(&queue->next_chunk, queue->first_chunk, memory_order_relaxed);
    sc_thread_pool_run(queue->pool, bin_chunks, queue,
                       SC_MIN(queue->thread_count, queue->chunk_count - queue->first_chunk));

    uint32_t taken = atomic_load_explicit(&queue->next_chunk, memory_order_relaxed);
    uint32_t end = SC_MIN(taken, queue->chunk_count);
    for (uint32_t i = queue->first_chunk; i < end; i++) {
        collect_bins(queue, queue->chunks[i].bins);
        sc_place_feedback(queue->chunks[i].feedback);
        has_feedback |= queue->chunks[i].feedback != NULL;
    }
    if (has_feedback)
        sc_thread_pool_run(queue->pool, write_feedback, queue, end - queue->first_chunk);
    queue->first_chunk = end;
    sc_stopwatch_stop(stopwatch);
}

static void form_chunks(struct sc_work_queue *queue)
{
    uint64_t share = queue->total_cost / (queue->thread_count * CHUNKS_PER_THREAD);
    uint64_t target = SC_CLAMP(share, MIN_CHUNK_COST, MAX_CHUNK_COST);

    queue->chunk_count = queue->first_chunk = 0;
    for (uint32_t end = 0; end < queue->work_count;) {
        uint32_t first = end;

        for (uint64_t cost = 0; end < queue->work_count && cost < target; end++)
            cost += queue->work[end].cost;
        queue->chunks[queue->chunk_count++] = (struct chunk){.first = first, .end = end};
    }
}

static void bin_all_work(struct sc_work_queue *queue)
{
    form_chunks(queue);
    while (queue->first_chunk < queue->chunk_count) {
        if (sc_bin_memory_is_full(&queue->memory))
            rasterize(queue, BINS_ARE_FULL);
        bin_some_chunks(queue);
    }
    queue->stipple_counter = queue->next_stipple_counter;
    queue->work_count = 0;
    queue->total_cost = 0;
}

struct sc_work *sc_work_queue_add(struct sc_work_queue *queue, uint32_t cost, bool follows_stipple)
{
    const uintptr_t prefetch_distance = 16 * sizeof(struct sc_work);

    if (queue->work_count == QUEUE_CAPACITY || follows_stipple)
        bin_all_work(queue);

    struct sc_work *work = &queue->work[queue->work_count++];

    sc_prefetch_for_writing((uintptr_t)work + prefetch_distance);
    work->cost = cost;
    queue->total_cost += cost;
    return work;
}

bool sc_work_queue_flush(struct sc_work_queue *queue, bool last)
{
    bin_all_work(queue);
    rasterize(queue, last ? RENDERING_ENDS : RESULTS_ARE_NEEDED);

    bool succeeded = !queue->out_of_memory;
    queue->out_of_memory = false;
    return succeeded;
}
