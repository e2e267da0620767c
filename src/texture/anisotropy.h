/*
 * Anisotropic filtering: a pixel that covers a long, thin patch of the texture takes several probes
 * along its length, from the levels that suit its width.
 */
#pragma once

#include "texture/lod.h"

/* A patch this much longer than a whole number of probes does not get one more. */
#define SC_RATIO_SLACK 0.0625f

struct sc_patch {
    sc_f32x16 length[2]; /* In normalized coordinates. */
    sc_f32x16 probes;    /* At the finer level. */
};

/* Returns the squared scale that gives the level of detail. */
SC_INLINE sc_f32x16 sc_measure_patch(const struct sc_view *view, const struct sc_sampler *sampler,
                                     const struct sc_gradients *gradients, struct sc_patch *patch)
{
    sc_f32x16 along_x = sc_squared_scale(view, gradients->x, 2),
              along_y = sc_squared_scale(view, gradients->y, 2);
    sc_i32x16 x_is_longer = along_x > along_y;
    sc_f32x16 longer = sc_max(along_x, along_y);
    /* Probes closer together than a texel would add nothing. */
    sc_f32x16 shorter = sc_max(sc_min(along_x, along_y), 1.0f);
    sc_f32x16 squared_ratio =
        sc_clamp(longer / shorter, 1.0f, sampler->max_anisotropy * sampler->max_anisotropy);

    patch->probes = -sc_floor(SC_RATIO_SLACK - sc_sqrt(squared_ratio));
    for (int i = 0; i < 2; i++) {
        sc_f32x16 length = x_is_longer ? gradients->x[i] : gradients->y[i];

        patch->length[i] = patch->probes > 1.0f ? length : (sc_f32x16)0.0f;
    }
    return longer / squared_ratio;
}
