/*
 * The one place that decides how a view is read. Nothing here depends on a sampler, so a descriptor
 * is two pointers and any view goes with any sampler.
 */
#include "texture/routines.h"

#include "texture/blocks.h"
#include "texture/filter.h"
#include "texture/residency.h"
#include "texture/texels.h"

static bool has_short_offsets(const struct sc_view *view)
{
    const struct sc_surface *last = &view->levels[view->header.levels - 1];

    return !sc_format_is_compressed(view->residency_of ? view->residency_of : view->format) &&
           sc_surface_texel(last, last->width - 1, last->height - 1, last->slices - 1,
                            last->samples - 1) -
                   view->levels[0].base <=
               UINT32_MAX;
}

void sc_view_choose_routines(struct sc_view *view)
{
    const struct sc_format *format = view->texel_format;
    const struct sc_surface *first = &view->levels[0],
                            *last = &view->levels[view->header.levels - 1];
    uint64_t span =
        (uintptr_t)last->base - (uintptr_t)first->base + last->slices * last->slice_pitch;
    bool compressed = sc_format_is_compressed(view->format);
    sc_image_function **routines = view->header.routines;

    view->is_sparse = sc_is_in_window(first->base);
    view->has_short_offsets = view->is_sparse && has_short_offsets(view);

    bool is_plain = !view->is_sparse && span <= UINT32_MAX;

    view->direct = !compressed && is_plain;
    view->small_blocks = compressed && is_plain && view->format->block_width == 4 &&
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
    routines[SC_IMAGE_RESIDENCY] =
        view->is_sparse ? sc_find_unbound_texels : sc_find_no_unbound_texels;
}
