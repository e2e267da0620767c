/*
 * The batches that wait for the front end, and the bins that wait for the rasterizer.
 *
 * Consecutive batches form a chunk, which one thread turns into bins. Threads take chunks in order,
 * and stop when the bins reach their budget. What they have binned by then is always a prefix of
 * the queue, so it can be rasterized before they go on.
 */
#pragma once

#include "base/thread_pool.h"
#include "geometry/stages.h"

struct sc_work_queue;

/* One batch of a draw, or one clear. What it points to must last until it is rasterized. */
struct sc_work {
    union {
        const struct sc_queued_draw *draw;
        const struct sc_clear_rectangle *clear;
    };
    struct sc_batch batch; /* Without primitives for a clear. */
    uint32_t cost;         /* About the time and the memory that it takes, in plain triangles. */
};

/* Null when memory runs out. */
struct sc_work_queue *sc_work_queue_create(struct sc_thread_pool *pool);

/* Drops what is queued. `queue` may be null. */
void sc_work_queue_destroy(struct sc_work_queue *queue);

/* The queue is empty. `rendering` must last until the last flush. */
void sc_work_queue_begin(struct sc_work_queue *queue, const struct sc_rendering *rendering);

/* As sc_renderer_set_timers. */
void sc_work_queue_set_timers(struct sc_work_queue *queue, uint64_t *geometry, uint64_t *raster);

/*
 * Gives the next item, for the caller to fill in. It may first do any of the queued work, to make
 * room; and does all of it for a batch that continues a stippled strip.
 */
struct sc_work *sc_work_queue_add(struct sc_work_queue *queue, uint32_t cost, bool follows_stipple);

/* Finishes everything, and the rendering if `last`. False if memory ran out since the last call. */
bool sc_work_queue_flush(struct sc_work_queue *queue, bool last);
