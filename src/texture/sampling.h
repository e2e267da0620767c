/* What the files of the place stage share while they serve one call: see probes.h. */
#pragma once

#include "texture/texels.h"

/* What is done to a coordinate before the texels of a probe are found from it. */
enum sc_addressing {
    SC_REPEATS,
    SC_CLAMPS,
    SC_MIRRORS, /* Once or repeatedly. It is folded into the level, and then clamped. */
    /*
     * Nothing, and a vector with a lane at the edge goes to sc_load_at_edges: for borders, the
     * seams of cubes, and gathers, whose taps have an order.
     */
    SC_LEAVES_EDGES,
};

struct sc_sampling {
    const struct sc_view *view;
    const struct sc_sampler *sampler;
    uint32_t flags;
    VkSamplerAddressMode modes[3]; /* The sampler's, but a seamless cube has clamp-to-edge. */
    enum sc_addressing addressing[3];
    bool seamless; /* A cube whose faces filter into each other. */
    bool has_edges;
    bool has_border; /* `border` has been set, which is done when it is first needed. */
    uint32_t border[4];
    struct sc_probe_queue queue;
};

/* A probe before its address modes. A negative slice is the border of a 3D view. */
struct sc_unwrapped_probe {
    sc_i32x16 first[2]; /* The left column and the top row. */
    sc_i32x16 last[2];  /* Those of the level. */
    sc_i32x16 slice, level;
};

/* Sets the taps of a probe of which some may lie outside the level. */
void sc_load_at_edges(struct sc_sampling *sampling, const struct sc_unwrapped_probe *place,
                      struct sc_probe *probe) SC_PER_ISA(sc_load_at_edges);
