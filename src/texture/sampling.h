/* What the files of the place stage share while they serve one call: see probes.h. */
#pragma once

#include "texture/texels.h"

/* What is done to a coordinate before the texels of a probe are found from it. */
enum sc_addressing {
    SC_REPEATS,
    SC_CLAMPS,
    SC_MIRRORS, /* Once or repeatedly. It is folded into the level, and then clamped. */
    /*
     * Nothing, and a vector with a lane at the edge goes to sc_place_apart: for borders, the
     * seams of cubes, and gathers, whose taps have an order.
     */
    SC_LEAVES_EDGES,
    SC_BY_AXIS, /* Only of both axes together: they differ, or have offsets. */
};

struct sc_sampling {
    const struct sc_view *view;
    const struct sc_sampler *sampler;
    uint32_t flags;
    VkSamplerAddressMode modes[3]; /* The sampler's, but a seamless cube has clamp-to-edge. */
    enum sc_addressing addressing[3];
    bool seamless;   /* A cube whose faces filter into each other. */
    bool has_border; /* `border` has been set, which is done when it is first needed. */
    uint32_t border[4];
    struct sc_probe_queue queue;
};
