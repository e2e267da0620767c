/* Writing the shader's colours to the tile. */
#pragma once

#include "raster/tile.h"

/* Combines the live samples of the batch that has just been shaded with one attachment. */
void sc_write_colors(struct sc_tile *tile, const struct sc_color_writer *writer)
    SC_PER_ISA(sc_write_colors);

/* Everything for one attachment and one batch. */
struct sc_color_output {
    const struct sc_fragment_batch *batch;
    const struct sc_color_writer *writer;
    const struct sc_format *format;
    struct sc_plane *planes;
    uint32_t words, samples;

    /* Where to write: the batch's masks, or with several samples an sc_sample_masks for each. */
    const sc_lane_mask *masks;
};

/* The loop for SC_CODEC_ANY. */
void sc_write_any_colors(const struct sc_color_output *output) SC_PER_ISA(sc_write_any_colors);
