/* Writing the shader's colours to the tile. */
#pragma once

#include "raster/tile.h"

/* Combines the live samples of the batch that has just been shaded with one attachment. */
void sc_write_colors(struct sc_tile *tile, const struct sc_color_writer *writer)
    SC_PER_ISA(sc_write_colors);

/* Everything for one attachment and one batch. */
struct sc_color_output {
    const struct sc_batch *batch;
    const struct sc_color_writer *writer;
    const struct sc_format *format;
    struct sc_plane *planes;
    uint32_t words, samples;

    /* The colour of vector v is in the rows colors[v * stride + rows[i]]. */
    const union sc_row *colors;
    const uint8_t *rows;
    size_t stride;
    /* Where to write: the batch's masks, or with several samples an sc_sample_masks for each. */
    const sc_lane_mask *masks;
};

/* The loop for SC_CODEC_ANY. It reads the shader's rows by the writer, not by `colors`. */
void sc_write_any_colors(const struct sc_color_output *output) SC_PER_ISA(sc_write_any_colors);
