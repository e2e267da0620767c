/* Shading: from the stamps in the queue to batches, and from the shader's outputs to the tile. */
#pragma once

#include "raster/tile.h"

/* Shades and writes all the stamps of the queue, and empties it. Its setups stay. */
void sc_drain_queue(struct sc_tile *tile) SC_PER_ISA(sc_drain_queue);

/* Runs the shader on `tile->batch`, once its stamps, masks and vector count are set. */
void sc_run_batch(struct sc_tile *tile) SC_PER_ISA(sc_run_batch);

/* Takes the batch's outputs through the late tests to the tile. */
void sc_write_batch(struct sc_tile *tile) SC_PER_ISA(sc_write_batch);

static inline void sc_shade_batch(struct sc_tile *tile)
{
    sc_run_batch(tile);
    sc_write_batch(tile);
}
