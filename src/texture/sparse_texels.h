/* Reading views of partly resident images and texel buffers. None of them is direct. */
#pragma once

#include "texture/texels.h"

/* As sc_load_texels, for an uncompressed view or one of residency. */
void sc_load_sparse_texels(const struct sc_view *view, const struct sc_texel_position *position,
                           sc_lane_mask mask, union sc_row words[4])
    SC_PER_ISA(sc_load_sparse_texels);
