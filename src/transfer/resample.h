/*
 * The inner loops of blits and resolves. They go through the destination a row of 4x4 blocks at a
 * time, and read and write with the routines that shaders use, so every format works.
 */
#pragma once

#include "base/isa.h"
#include "texture/view.h"
#include "transfer/bands.h"

/* The centre of destination texel i lies at `origin + (i + 1/2 - start) * scale` in the source. */
struct sc_axis_mapping {
    float origin, start, scale;
};

/* Picture p of a band is slice `first_slice + p` of the destination. */
struct sc_resampling {
    struct sc_view source, destination;
    struct sc_sampler sampler;
    struct sc_axis_mapping axes[3];
    struct sc_span columns;
    uint32_t first_slice;
    VkResolveModeFlagBits resolve_mode;
};

/* Both take the nearest source texel: the first of its samples, or all of them resolved. */
sc_band_function sc_resample_nearest SC_PER_ISA(sc_resample_nearest);
sc_band_function sc_resample_resolve SC_PER_ISA(sc_resample_resolve);

sc_band_function sc_resample_linear SC_PER_ISA(sc_resample_linear);

/*
 * Quicker ways for two whole surfaces of the same four 8-bit UNORM channels: one of half the
 * width and height, and the average of the samples.
 */
sc_band_function sc_halve_bytes SC_PER_ISA(sc_halve_bytes);
sc_band_function sc_average_bytes SC_PER_ISA(sc_average_bytes);
