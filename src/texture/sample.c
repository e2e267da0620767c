/*
 * A sampling call: what follows from the view, the sampler and the instruction, and then the steps.
 * Each step is a loop over the vectors that need it, and those that read the first level need few.
 */
#include <assert.h>

#include "texture/census.h"
#include "texture/filter.h"
#include "texture/points.h"
#include "texture/routines.h"

static enum sc_addressing addressing_of(const struct sc_sampling *sampling, int axis)
{
    VkSamplerAddressMode mode = sampling->modes[axis];

    if (sampling->seamless || sampling->flags & SC_SAMPLE_GATHER ||
        mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER)
        return SC_LEAVES_EDGES;
    return mode == VK_SAMPLER_ADDRESS_MODE_REPEAT          ? SC_REPEATS
           : mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE ? SC_CLAMPS
                                                           : SC_MIRRORS;
}

static sc_probe_function *filter_of(const struct sc_sampling *sampling)
{
    if (sampling->flags & SC_SAMPLE_GATHER)
        return sc_filter_gather;
    if (sampling->flags & SC_SAMPLE_COMPARE)
        return sampling->view->compare;
    if (sampling->sampler->reduction != VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE &&
        !sc_format_is_integer(sampling->view->format))
        return sc_filter_extremes;
    return sampling->view->filter;
}

SC_INLINE void begin_sampling(struct sc_sampling *sampling, const struct sc_view *view,
                              const struct sc_sampler *sampler, struct sc_image_operation operation)
{
    sampling->view = view;
    sampling->sampler = sampler;
    sampling->flags = operation.flags;
    sampling->seamless = view->cube && sampler->seamless_cubes;
    sampling->has_border = false;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        /* The one row of a 1D view is read at its centre, which any mode leaves alone. */
        VkSamplerAddressMode mode = sampler->address_modes[view->dimensions > 1 ? axis : 0];

        sampling->modes[axis] = sampling->seamless ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE : mode;
        sampling->addressing[axis] = addressing_of(sampling, axis);
    }
    sc_begin_probes(&sampling->queue, view, sampler, operation);
    sampling->queue.filter = filter_of(sampling);
}

SC_INLINE void begin_call(struct sc_sample_call *call)
{
    const struct sc_view *view = call->sampling.view;
    const struct sc_sampler *sampler = call->sampling.sampler;
    uint32_t flags = call->sampling.flags;
    bool gathers = flags & SC_SAMPLE_GATHER, mipmapped = view->header.levels > 1;
    bool has_two_filters = sampler->mag_filter != sampler->min_filter && !gathers;

    call->magnifying = gathers || sampler->mag_filter == VK_FILTER_LINEAR ? SC_LINEAR : SC_NEAREST;
    call->filtering = has_two_filters ? SC_BY_LANE : call->magnifying;
    call->anisotropic = sampler->max_anisotropy > 1.0f && view->dimensions == 2 && !view->cube &&
                        !(flags & (SC_SAMPLE_LOD | SC_SAMPLE_GATHER)) &&
                        !sc_format_is_integer(view->format);
    call->has_lod = flags & SC_SAMPLE_QUERY_LOD ||
                    (!gathers && (mipmapped || has_two_filters || call->anisotropic));
    /* Up to a squared scale of 1.002, the weight of the second level rounds to zero. */
    call->largest_magnified = flags & SC_SAMPLE_LOD ? 0.0f : has_two_filters ? 1.0f : 1.002f;
    if (flags & (SC_SAMPLE_BIAS | SC_SAMPLE_MIN_LOD | SC_SAMPLE_QUERY_LOD) || sampler->raises_lod ||
        view->min_lod > 0.0f)
        call->largest_magnified = __builtin_nanf("");
    call->sampling.queue.has_fractions = call->filtering != SC_NEAREST;
    call->sampling.queue.keeps_bits =
        call->filtering == SC_NEAREST && !call->anisotropic &&
        !(mipmapped && sampler->mipmap_mode == VK_SAMPLER_MIPMAP_MODE_LINEAR);
}

static void query_levels(struct sc_sample_call *call, struct sc_texel_request *requests,
                         uint32_t vectors)
{
    SC_FOR_EACH_BIT (i, sc_choose_levels(call, requests, vectors)) {
        const struct sc_point *point = &call->points[i];

        requests[i].texel[0].f = sc_to_float(point->levels.finer) +
                                 sc_to_float(point->levels.weight) * (1.0f / SC_WEIGHT_ONE);
        requests[i].texel[1].f = point->lod;
    }
}

void sc_sample(const struct sc_view *view, const struct sc_sampler *sampler,
               struct sc_image_operation operation, struct sc_texel_request *requests,
               uint32_t vectors)
{
    struct sc_sample_call call;

    assert(vectors && vectors >> SC_MAX_REQUESTS == 0);
    begin_sampling(&call.sampling, view, sampler, operation);
    begin_call(&call);
    if (view->cube || view->arrayed)
        sc_find_points(&call, requests, vectors);
    if (operation.flags & SC_SAMPLE_QUERY_LOD) {
        query_levels(&call, requests, vectors);
        return;
    }
    sc_count_requests(requests, vectors);

    uint32_t minified = call.has_lod ? sc_choose_levels(&call, requests, vectors) : 0;

    /* Only the loop for points with levels knows of slices that are blended. */
    if (view->dimensions == 3) {
        SC_FOR_EACH_BIT (i, vectors & ~minified) {
            struct sc_levels *levels = &call.points[i].levels;

            levels->finer = levels->weight = 0;
            levels->is_linear = -(call.magnifying == SC_LINEAR);
        }
        minified = vectors;
    }
    sc_place_points(&call, requests, vectors, minified);
    sc_end_probes(&call.sampling.queue, requests, vectors);
}
