/*
 * Samplers that magnify with one filter and minify with the other, as OpenGL's do by default. Each
 * lane gets the routine of its own filter, and nearly always all lanes have the same.
 */
#include "texture/projection.h"
#include "texture/routines.h"

static sc_lane_mask linear_lanes(const struct sc_view *view, const struct sc_sampler *sampler,
                                 const struct sc_texel_request *request)
{
    struct sc_projection point;

    if (view->cube)
        sc_project_cube(view, request, true, &point);
    else if (view->dimensions == 2)
        point = sc_project_flat(view, request, 2, true);
    else
        point = sc_project_flat(view, request, 3, true);

    sc_f32x16 lod = sc_clamp_lod(sampler, request, sc_add_bias(sampler, request, point.lod));

    return sc_mask_of(sc_is_linear(sampler, lod));
}

static void sample_with(const struct sc_view *view, struct sc_sampler sampler, VkFilter filter,
                        struct sc_texel_request *request)
{
    sampler.mag_filter = sampler.min_filter = filter;
    sampler.kind = filter == VK_FILTER_LINEAR ? sampler.linear_kind : SC_SAMPLER_PLAIN;
    view->routines[sampler.kind](view, &sampler, request);
}

void sc_sample_two_filters(const struct sc_view *view, const struct sc_sampler *sampler,
                           struct sc_texel_request *request)
{
    sc_lane_mask active = request->mask;
    sc_lane_mask linear =
        active &
        (request->flags & SC_SAMPLE_GATHER ? SC_ALL_LANES : linear_lanes(view, sampler, request));
    union sc_row filtered[4];

    if (linear == active || !linear) {
        sample_with(view, *sampler, linear ? VK_FILTER_LINEAR : VK_FILTER_NEAREST, request);
        return;
    }
    request->mask = linear;
    sample_with(view, *sampler, VK_FILTER_LINEAR, request);
    memcpy(filtered, request->texel, sizeof(filtered));
    request->mask = active & ~linear;
    sample_with(view, *sampler, VK_FILTER_NEAREST, request);
    request->mask = active;
    for (int i = 0; i < 4; i++)
        request->texel[i].u = sc_condition_of(linear) ? filtered[i].u : request->texel[i].u;
}
