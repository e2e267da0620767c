/*
 * Anisotropic filtering: a pixel that covers a long, thin patch of the texture takes several
 * samples along its length, each from the level that suits its width.
 */
#include "texture/lod.h"
#include "texture/routines.h"

/* Flags that mean the same to each of the samples. */
#define INHERITED (SC_SAMPLE_MIN_LOD | SC_SAMPLE_OFFSET | SC_SAMPLE_COMPARE | SC_SAMPLE_QUERY_LOD)

/* A patch this much longer than a whole number of samples does not get one more. */
#define RATIO_SLACK 0.0625f

struct patch {
    sc_f32x16 length[2]; /* In normalized coordinates. */
    sc_f32x16 samples;
    sc_f32x16 lod;
};

static struct patch measure(const struct sc_view *view, const struct sc_sampler *sampler,
                            const struct sc_texel_request *request)
{
    struct sc_gradients gradients = sc_request_gradients(request, 2);
    sc_f32x16 along_x = sc_squared_scale(view, gradients.x, 2),
              along_y = sc_squared_scale(view, gradients.y, 2);
    sc_i32x16 x_is_longer = along_x > along_y;
    sc_f32x16 longer = sc_max(along_x, along_y);
    /* Samples closer together than a texel would add nothing. */
    sc_f32x16 shorter = sc_max(sc_min(along_x, along_y), 1.0f);
    sc_f32x16 squared_ratio =
        sc_clamp(longer / shorter, 1.0f, sampler->max_anisotropy * sampler->max_anisotropy);

    return (struct patch){
        .length = {x_is_longer ? gradients.x[0] : gradients.y[0],
                   x_is_longer ? gradients.x[1] : gradients.y[1]},
        .samples = -sc_floor(RATIO_SLACK - sc_sqrt(squared_ratio)),
        .lod = sc_lod_of_squared_scale(longer / squared_ratio),
    };
}

static void inherit(struct sc_texel_request *probe, const struct sc_texel_request *request)
{
    probe->flags = (request->flags & INHERITED) | SC_SAMPLE_LOD;
    probe->coordinates[2] = request->coordinates[2];
    if (request->flags & INHERITED) {
        probe->min_lod = request->min_lod;
        probe->reference = request->reference;
        probe->offset[0] = request->offset[0];
        probe->offset[1] = request->offset[1];
    }
}

void sc_sample_anisotropic(const struct sc_view *view, const struct sc_sampler *sampler,
                           struct sc_texel_request *request)
{
    sc_sample_function *sample = view->routines[sampler->kind];

    if (request->flags & (SC_SAMPLE_LOD | SC_SAMPLE_GATHER)) {
        sample(view, sampler, request);
        return;
    }

    struct patch patch = measure(view, sampler, request);
    sc_f32x16 sums[4] = {0};
    struct sc_texel_request probe;

    if (request->flags & SC_SAMPLE_QUERY_LOD)
        patch.samples = 1.0f;
    inherit(&probe, request);
    probe.lod.f = request->flags & SC_SAMPLE_BIAS ? patch.lod + request->lod.f : patch.lod;

    /* Where the surface faces the eye or is magnified, there is nothing to average. */
    if (!(sc_mask_of(patch.samples > 1.0f) & request->mask)) {
        probe.mask = request->mask;
        memcpy(probe.coordinates, request->coordinates, 2 * sizeof(*probe.coordinates));
        sample(view, sampler, &probe);
        for (int channel = 0; channel < 4; channel++)
            request->texel[channel].f = 0.0f + probe.texel[channel].f; /* As a sum, for -0. */
        return;
    }

    sc_f32x16 spacing = 1.0f / patch.samples;

    for (int i = 0; i < SC_MAX_ANISOTROPY; i++) {
        sc_i32x16 wanted = patch.samples > (float)i;
        sc_f32x16 along = wanted ? ((float)i + 0.5f) * spacing - 0.5f : (sc_f32x16)0.0f;

        probe.mask = sc_mask_of(wanted) & request->mask;
        if (!probe.mask)
            break;
        for (int axis = 0; axis < 2; axis++) {
            sc_f32x16 centre = request->coordinates[axis].f;

            probe.coordinates[axis].f =
                along == 0.0f ? centre : centre + patch.length[axis] * along;
        }
        sample(view, sampler, &probe);
        for (int channel = 0; channel < 4; channel++)
            sums[channel] = wanted ? sums[channel] + probe.texel[channel].f : sums[channel];
    }
    for (int channel = 0; channel < 4; channel++)
        request->texel[channel].f = sums[channel] / patch.samples;
}
