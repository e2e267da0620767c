/*
 * Moving a tile between the attachments and its planes. Only pixels of the render area are ever
 * written to memory. `targets` is a set with a bit for each.
 */
#pragma once

#include "raster/tile.h"

/* Clears or reads those that the planes don't hold yet, as the load operation says. */
void sc_load_targets(struct sc_tile *tile, uint32_t targets) SC_PER_ISA(sc_load_targets);

/* Writes those that have changed. */
void sc_store_targets(struct sc_tile *tile, uint32_t targets) SC_PER_ISA(sc_store_targets);

/* Writes the blocks around those of the batch that has just been shaded. */
void sc_store_batch(struct sc_tile *tile) SC_PER_ISA(sc_store_batch);

/* vkCmdClearAttachments, for a box that is not empty. */
void sc_clear_box(struct sc_tile *tile, const VkClearAttachment *clear, struct sc_box box)
    SC_PER_ISA(sc_clear_box);

/* The clears that no draw has caused yet, and the stores and resolves. It spoils the planes. */
void sc_finish_targets(struct sc_tile *tile) SC_PER_ISA(sc_finish_targets);
