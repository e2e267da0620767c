/* The routines that views hand to shaders. */
#pragma once

#include "base/isa.h"
#include "texture/view.h"

sc_image_function sc_sample SC_PER_ISA(sc_sample);

/* For views with a Y'CbCr conversion. */
sc_image_function sc_sample_ycbcr SC_PER_ISA(sc_sample_ycbcr);

sc_image_function *sc_reader_for(const struct sc_view *view) SC_PER_ISA(sc_reader_for);
sc_image_function sc_locate_texels SC_PER_ISA(sc_locate_texels);
sc_image_function *sc_writer_for(const struct sc_view *view) SC_PER_ISA(sc_writer_for);

/* Decides how a view is read and written, once its other members are set. */
void sc_view_choose_routines(struct sc_view *view) SC_PER_ISA(sc_view_choose_routines);
