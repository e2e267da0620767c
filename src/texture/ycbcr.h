/* What a view keeps of its Y'CbCr conversion. */
#pragma once

#include "texture/view.h"

/* The channels that hold the three components. */
enum { SC_CR, SC_LUMA, SC_CB };

/* Sets the matrix, and how chroma is reconstructed. */
void sc_ycbcr_init(struct sc_view_ycbcr *ycbcr, const struct sc_ycbcr_conversion *conversion,
                   const struct sc_format *format);
