/*
 * The one place that decides how a view is read. Nothing here depends on a sampler, so a descriptor
 * is two pointers and any view goes with any sampler.
 */
#include "texture/routines.h"

#include "texture/blocks.h"
#include "texture/filter.h"
#include "texture/texels.h"

void sc_view_choose_routines(struct sc_view *view)
{
    const struct sc_format *format = view->texel_format;
    const struct sc_surface *first = &view->levels[0],
                            *last = &view->levels[view->header.levels - 1];
    uint64_t span =
        (uintptr_t)last->base - (uintptr_t)first->base + last->slices * last->slice_pitch;
    bool compressed = sc_format_is_compressed(view->format);
    sc_image_function **routines = view->header.routines;

    view->direct = !compressed && span <= UINT32_MAX;
    view->small_blocks = compressed && span <= UINT32_MAX && view->format->block_width == 4 &&
                         view->format->block_height == 4 && format->block_bytes == 4;
    view->decode = !view->small_blocks                        ? NULL
                   : view->format->compression <= SC_BC1_RGBA ? sc_load_bc1
                                                              : sc_load_small_blocks;
    view->filter = sc_filter_for(format, false);
    view->convert = sc_filter_for(format, true);
    view->compare = sc_comparing_filter_for(format);
    routines[SC_IMAGE_SAMPLE] = view->converted ? sc_sample_ycbcr : sc_sample;
    routines[SC_IMAGE_READ] = sc_reader_for(view);
    routines[SC_IMAGE_WRITE] = sc_writer_for(view);
    routines[SC_IMAGE_LOCATE] = sc_locate_texels;
}
