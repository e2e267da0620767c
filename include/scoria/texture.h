/*
 * How a compiled shader reaches images and texel buffers: it fills a request and calls a routine
 * that the descriptor or the view carries. All active lanes of a call use one view and one sampler.
 */
#pragma once

#include <vulkan/vulkan_core.h>

#include "scoria/lanes.h"

/* Defined by src/texture. A view begins with a struct sc_view_header. */
struct sc_view;
struct sc_sampler;

/* What a sampling request asks for. With none of LOD and GRADIENTS, quads give the derivatives. */
enum sc_sample_flags {
    SC_SAMPLE_BIAS = 1 << 0,      /* `lod` is a bias. */
    SC_SAMPLE_LOD = 1 << 1,       /* `lod` is the level of detail. */
    SC_SAMPLE_GRADIENTS = 1 << 2, /* `ddx` and `ddy` are set. */
    SC_SAMPLE_MIN_LOD = 1 << 3,
    SC_SAMPLE_OFFSET = 1 << 4,
    SC_SAMPLE_COMPARE = 1 << 5, /* `reference` is set. Unless gathering, the result is texel[0]. */
    SC_SAMPLE_GATHER = 1 << 6,  /* Of `component`. Four offsets are four requests. */
    SC_SAMPLE_QUERY_LOD = 1 << 7, /* The result is texel[0] and texel[1]. */
};

/*
 * Only the rows that the operation reads are set, and lanes outside `mask` may hold anything,
 * except that helper lanes of a quad have true coordinates. A routine changes `texel` alone.
 */
struct sc_texel_request {
    /* As SPIR-V has them, layer last, projection done: floats for sampling, else integers. */
    union sc_row coordinates[4];
    /* The result, or what to write. 32-bit floats or integers; a 64-bit texel is two rows. */
    union sc_row texel[4];
    /* For a read, write or locate with SC_SAMPLE_LOD: the integer level. Offsets are added in. */
    union sc_row lod;
    union sc_row min_lod;
    union sc_row reference;
    union sc_row sample; /* Set if the image is multisampled. */
    union sc_row offset[3];
    union sc_row ddx[3];
    union sc_row ddy[3];
    uint8_t *addresses[SC_LANES]; /* The result of a locate. Null where out of bounds. */
    uint32_t flags;
    uint32_t component;
    sc_lane_mask mask;
};

typedef void sc_sample_function(const struct sc_view *view, const struct sc_sampler *sampler,
                                struct sc_texel_request *request);

/* Always robust: out of bounds, a read gives zero and a write is dropped. */
typedef void sc_access_function(const struct sc_view *view, struct sc_texel_request *request);

/*
 * The first level of a plain view: tiled, under 2 GiB, with one sample, and with no swizzle or
 * minimum level. A shader that foresees the format reads it without a call.
 */
struct sc_direct_texels {
    const uint8_t *base;
    uint32_t size[3]; /* The third counts slices. */
    uint32_t row_pitch, slice_pitch;
    VkFormat format; /* Undefined for any other view. */
};

struct sc_view_header {
    sc_sample_function *sample; /* Works with any sampler. */
    sc_access_function *read;   /* Fetches, storage reads and input attachments. */
    sc_access_function *write;
    sc_access_function *locate; /* For atomics. */
    uint32_t size[3];           /* Of the first level, in texels. */
    uint32_t layers;            /* Whole cubes, for a cube view. */
    uint32_t levels;
    uint32_t samples;
    struct sc_direct_texels direct;
};
