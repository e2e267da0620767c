/* The routines that give shaders their residency codes: see SC_IMAGE_RESIDENCY. */
#pragma once

#include "texture/view.h"

sc_image_function sc_find_unbound_texels;

/* For a view that is not in the window. */
sc_image_function sc_find_no_unbound_texels;
