/*
 * Multisampled rendering to an attachment that has one sample. The samples exist only in the tile,
 * and every store resolves them. Vulkan lets a flush in the middle of a rendering lose them, but
 * where flushes fall depends on the number of threads, so such a flush keeps a copy.
 */
#pragma once

#include "raster/tile.h"

/* Fills a target's planes from the copy. False if the tile has none. */
bool sc_recall_implicit_samples(struct sc_tile *tile, uint32_t target)
    SC_PER_ISA(sc_recall_implicit_samples);

/* Gives every sample the value of the first. */
void sc_repeat_first_sample(struct sc_tile *tile, uint32_t target)
    SC_PER_ISA(sc_repeat_first_sample);

/* Resolves the blocks that `box` touches into the attachment. The planes stay as they are. */
void sc_store_implicit_samples(struct sc_tile *tile, uint32_t target, struct sc_box box)
    SC_PER_ISA(sc_store_implicit_samples);
