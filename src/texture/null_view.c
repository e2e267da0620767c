/* The view of a null descriptor. */
#include <string.h>

#include "texture/view.h"

static void read_zero(const struct sc_view *view, struct sc_texel_request *request)
{
    (void)view;
    memset(request->texel, 0, sizeof(request->texel));
}

static void sample_zero(const struct sc_view *view, const struct sc_sampler *sampler,
                        struct sc_texel_request *request)
{
    (void)sampler;
    read_zero(view, request);
}

static void write_nothing(const struct sc_view *view, struct sc_texel_request *request)
{
    (void)view;
    (void)request;
}

static void locate_nothing(const struct sc_view *view, struct sc_texel_request *request)
{
    (void)view;
    memset((void *)request->addresses, 0, sizeof(request->addresses));
}

const struct sc_view *sc_view_null(void)
{
    static const struct sc_view null_view = {
        .header = {.sample = sample_zero,
                   .read = read_zero,
                   .write = write_nothing,
                   .locate = locate_nothing},
        .routines = {[SC_SAMPLER_GENERAL] = sample_zero,
                     [SC_SAMPLER_TWO_FILTERS] = sample_zero,
                     [SC_SAMPLER_PLAIN] = sample_zero,
                     [SC_SAMPLER_BILINEAR] = sample_zero},
    };

    return &null_view;
}
