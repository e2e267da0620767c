/* The view of a null descriptor. */
#include <string.h>

#include "texture/view.h"

static void read_zero(const struct sc_view *view, const struct sc_sampler *sampler,
                      struct sc_image_operation operation, struct sc_texel_request *requests,
                      uint32_t vectors)
{
    (void)view, (void)sampler, (void)operation;
    SC_FOR_EACH_BIT (vector, vectors) {
        memset(requests[vector].texel, 0, sizeof(requests->texel));
        memset((void *)requests[vector].addresses, 0, sizeof(requests->addresses));
    }
}

void sc_write_nothing(const struct sc_view *view, const struct sc_sampler *sampler,
                      struct sc_image_operation operation, struct sc_texel_request *requests,
                      uint32_t vectors)
{
    (void)view, (void)sampler, (void)operation, (void)requests, (void)vectors;
}

const struct sc_view *sc_view_null(void)
{
    static const struct sc_view null_view = {.header.routines = {
                                                 [SC_IMAGE_SAMPLE] = read_zero,
                                                 [SC_IMAGE_READ] = read_zero,
                                                 [SC_IMAGE_WRITE] = sc_write_nothing,
                                                 [SC_IMAGE_LOCATE] = read_zero,
                                                 [SC_IMAGE_RESIDENCY] = read_zero,
                                             }};

    return &null_view;
}
