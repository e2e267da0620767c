/*
 * A residency code is the same sample or read again, of a view whose texels are the float 1 where
 * no memory is bound and 0 elsewhere. So it is zero exactly if all the texels with weight are
 * resident, whatever the filter, and the paths of ordinary images know nothing of it.
 */
#include "texture/residency.h"

#include <string.h>

void sc_find_unbound_texels(const struct sc_view *view, const struct sc_sampler *sampler,
                            struct sc_image_operation operation, struct sc_texel_request *requests,
                            uint32_t vectors)
{
    struct sc_view residency;

    sc_view_init_residency(&residency, view);
    if (operation.flags & SC_SAMPLE_OF_READ) {
        residency.header.routines[SC_IMAGE_READ](&residency, NULL, operation, requests, vectors);
        return;
    }

    struct sc_sampler averaging = *sampler;

    averaging.reduction = VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
    averaging.border = (VkClearColorValue){0};
    if (sc_format_is_integer(view->format))
        averaging.max_anisotropy = 1.0f;
    operation.flags &= ~SC_SAMPLE_COMPARE;
    operation.component = 0;
    residency.header.routines[SC_IMAGE_SAMPLE](&residency, &averaging, operation, requests,
                                               vectors);
}

void sc_find_no_unbound_texels(const struct sc_view *view, const struct sc_sampler *sampler,
                               struct sc_image_operation operation,
                               struct sc_texel_request *requests, uint32_t vectors)
{
    (void)view, (void)sampler, (void)operation;
    SC_FOR_EACH_BIT (vector, vectors)
        memset(requests[vector].texel, 0, sizeof(requests->texel));
}
