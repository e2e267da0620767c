/*
 * Anisotropic filtering: a pixel covers an ellipse of the texture, and takes several probes along
 * its length, from the levels that suit its width. The specification leaves the scheme open. These
 * constants take the fewest probes for which tests/api/image/anisotropy.c still passes.
 */
#pragma once

#include "texture/lod.h"

/* The most texels between two probes, at their level. A pixel's diagonal must fit in it. */
#define SC_PROBE_SPACING 1.45f

/* A probe blurs too, so the levels are chosen for this part of the width. */
#define SC_WIDTH_FACTOR 0.8f

/* Two levels are blended over one in this many parts of the way between them. */
#define SC_BLEND_STEEPNESS 4.0f

struct sc_patch {
    sc_f32x16 length[2]; /* The line that the probes share, in normalized coordinates. */
    sc_f32x16 texels;    /* The ellipse's length, in texels of the first level. */
    sc_f32x16 ratio;     /* Of its length to its width. */
};

/* Returns the squared scale that gives the level of detail. */
SC_INLINE sc_f32x16 sc_measure_patch(const struct sc_view *view, const struct sc_sampler *sampler,
                                     const struct sc_texel_gradients *gradients,
                                     struct sc_patch *patch)
{
    sc_f32x16 ux = gradients->x[0] * view->float_size[0],
              vx = gradients->x[1] * view->float_size[1],
              uy = gradients->y[0] * view->float_size[0],
              vy = gradients->y[1] * view->float_size[1];
    /* The squared axes are the eigenvalues of the matrix of these three sums. */
    sc_f32x16 uu = ux * ux + uy * uy, uv = ux * vx + uy * vy, vv = vx * vx + vy * vy;
    sc_f32x16 mean = (uu + vv) * 0.5f, lean = (uu - vv) * 0.5f;
    sc_f32x16 spread = sc_sqrt(lean * lean + uv * uv), longer = mean + spread;
    /* A width under a texel would gain nothing. */
    sc_f32x16 shorter =
        sc_max(sc_max(mean - spread,
                      longer * (1.0f / (sampler->max_anisotropy * sampler->max_anisotropy))),
               sc_min(longer, 1.0f));
    sc_f32x16 length = sc_sqrt(longer), width = sc_sqrt(shorter);
    sc_f32x16 major = sc_abs(lean) + spread;
    sc_f32x16 stretch = length / sc_sqrt(major * major + uv * uv);
    sc_f32x16 along[2] = {lean > 0.0f ? major : uv, lean > 0.0f ? uv : major};

    patch->texels = length;
    patch->ratio = length / width;

    /* A circle has no direction, and neither has anything that is not finite. */
    sc_i32x16 is_long = (patch->ratio > 1.0f + 0x1p-4f) & (length < 0x1p30f);

    patch->ratio = is_long ? patch->ratio : (sc_f32x16)1.0f;
    for (int i = 0; i < 2; i++)
        patch->length[i] =
            is_long ? along[i] * stretch * (1.0f / view->float_size[i]) : (sc_f32x16)0.0f;
    return shorter * (SC_WIDTH_FACTOR * SC_WIDTH_FACTOR);
}

/* From a level of detail to one that spends less of its way between levels. */
SC_INLINE sc_f32x16 sc_steepen_blend(sc_f32x16 lod)
{
    sc_f32x16 whole = sc_floor(lod);

    return whole + sc_clamp((lod - whole - 0.5f) * SC_BLEND_STEEPNESS + 0.5f, 0.0f, 1.0f);
}

/* How many probes a patch takes at a level. */
SC_INLINE sc_f32x16 sc_count_probes(const struct sc_patch *patch, sc_i32x16 level)
{
    sc_f32x16 texels = patch->texels * (sc_f32x16)((127 - level) << 23);

    return -sc_floor(-sc_max(sc_min(texels * (1.0f / SC_PROBE_SPACING), patch->ratio), 1.0f));
}
