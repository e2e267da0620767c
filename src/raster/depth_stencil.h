/* The depth bounds, stencil and depth tests, and the count of the samples that pass them. */
#pragma once

#include "raster/tile.h"

/* Early tests, of the queue's stamps from `first` on. Those that are left empty are removed. */
void sc_test_stamps(struct sc_tile *tile, const struct sc_raster_draw *draw, uint32_t first)
    SC_PER_ISA(sc_test_stamps);

/* Likewise, but only the depth test, and it writes and counts nothing. */
void sc_pretest_stamps(struct sc_tile *tile, const struct sc_raster_draw *draw, uint32_t first)
    SC_PER_ISA(sc_pretest_stamps);

/* Late tests, of the live samples of the batch that has just been shaded. */
void sc_test_batch(struct sc_tile *tile) SC_PER_ISA(sc_test_batch);
