/*
 * The back end of rendering: draws binned triangles into the attachments, a tile to a thread.
 *
 * A rasterizer holds the working memory of its threads. One thread at a time may use it.
 */
#pragma once

#include "base/arena.h"
#include "base/thread_pool.h"
#include "scoria/bins.h"

struct sc_rasterizer;

/* Null when memory runs out. `pool` must outlive the rasterizer. */
struct sc_rasterizer *sc_rasterizer_create(struct sc_thread_pool *pool);

/* `rasterizer` may be null. */
void sc_rasterizer_destroy(struct sc_rasterizer *rasterizer);

/*
 * Decides how the fragments of draws in `rendering` are tested, shaded and written. `shader` may be
 * null, and is all that the result points to. Null when memory runs out. Any thread may call.
 */
const struct sc_raster_state *sc_raster_state_create(struct sc_arena *arena,
                                                     const struct sc_rendering *rendering,
                                                     const struct sc_fragment_state *fixed,
                                                     const struct sc_shader *shader);

/* A rendering is drawn in one flush or in several. */
struct sc_flush {
    const struct sc_rendering *rendering;
    const struct sc_bin_chunk *chunks; /* In API order. There may be none. */
    uint32_t chunk_count;
    bool first; /* Load operations apply before the chunks. */
    bool last;  /* Resolves and store operations apply after them. */
    /* It only frees the bins: nothing reads the attachments before the next, so clears can wait. */
    bool unobserved;
};

/*
 * Returns when the counters and, unless the flush is unobserved, the attachments are up to date.
 * False when memory ran out, which leaves the attachments undefined.
 */
bool sc_rasterize(struct sc_rasterizer *rasterizer, const struct sc_flush *flush);
