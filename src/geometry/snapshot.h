/*
 * Copies the executor's state into queued draws. Draws share every part that didn't change between
 * them, since this is the one thing that other threads can't help with.
 */
#pragma once

#include "base/arena.h"
#include "geometry/queued_draw.h"

/* Applications switch among a few pipelines, so this many linkages are remembered. */
#define SC_RECENT_LINKAGES 16

/* Start it zeroed. */
struct sc_snapshots {
    struct sc_arena arena;
    uint32_t stale; /* Of enum sc_changed: what the next draw must copy, changed or not. */
    uint32_t push_constant_size; /* The most that a shader has needed: what bindings are cut to. */
    struct sc_queued_draw latest;
    const struct sc_raster_state *raster_state;
    const struct sc_linkage *recent_linkages[SC_RECENT_LINKAGES];
};

/* Frees the snapshots taken so far, and keeps their memory for the next ones. */
void sc_snapshots_reset(struct sc_snapshots *snapshots);

/* Clears `state->changed`. Null when memory runs out. */
const struct sc_queued_draw *sc_snapshot_draw(struct sc_snapshots *snapshots,
                                              const struct sc_rendering *rendering,
                                              struct sc_draw_state *state,
                                              const struct sc_draw *draw, uint32_t view_index);
