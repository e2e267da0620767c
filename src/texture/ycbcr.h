/*
 * Views with a Y'CbCr conversion. Chroma is reconstructed, and colour converted, for each texel
 * before it is filtered: what the specification calls explicit reconstruction.
 */
#pragma once

#include "texture/texels.h"

/* Sets the matrix, and how chroma is reconstructed. */
void sc_ycbcr_init(struct sc_view_ycbcr *ycbcr, const struct sc_ycbcr_conversion *conversion,
                   const struct sc_format *format);

void sc_read_ycbcr(const struct sc_view *view, const struct sc_texel_position *position,
                   union sc_row texel[4]) SC_PER_ISA(sc_read_ycbcr);
