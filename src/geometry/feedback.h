/*
 * Transform feedback, in three steps, since a primitive's place in a buffer depends on all those
 * before it: threads capture into blocks, one thread places the blocks in API order, and threads
 * write them out.
 */
#pragma once

#include "geometry/worker.h"

/* In bin memory. */
struct sc_feedback_block {
    struct sc_feedback_block *next;
    const struct sc_queued_draw *draw;
    uint32_t stream, corner_count;
    uint32_t primitive_count; /* Placing lowers it to those that fit. */
    uint8_t *destinations[SC_MAX_FEEDBACK_BUFFERS];
    uint32_t values[]; /* For each vertex in turn, the shader's captures into this stream. */
};

/* Links a block at the worker's `feedback_tail`. The draw has transform feedback active. */
void sc_capture_primitives(struct sc_geometry_worker *worker,
                           const struct sc_primitives *primitives, uint32_t stream);

/* Gives a list of blocks their room, and advances the offsets and the counters of their draws. */
void sc_place_feedback(struct sc_feedback_block *blocks);

/* Copies a list of placed blocks into the buffers. */
void sc_write_feedback(const struct sc_feedback_block *blocks);
