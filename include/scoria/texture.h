/*
 * How a compiled shader reaches images and texel buffers: it fills a request for each vector of a
 * batch, and calls a routine of the view. All active lanes of a call use one view and one sampler.
 */
#pragma once

#include <vulkan/vulkan_core.h>

#include "scoria/lanes.h"

/* The most vectors that one call serves. */
#define SC_MAX_REQUESTS 16

/* Defined by src/texture. A view begins with a struct sc_view_header. */
struct sc_view;
struct sc_sampler;
struct sc_image_descriptor;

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
    SC_SAMPLE_OF_READ = 1 << 8,   /* For SC_IMAGE_RESIDENCY: the request is a read's. */
};

/* What an instruction asks of all its vectors. It is passed in one register. */
struct sc_image_operation {
    uint16_t flags; /* enum sc_sample_flags */
    uint8_t component;
    uint8_t unused_rows; /* A bit for each row of `texel` that no one will read. */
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
    /* Not for routines: each lane's two descriptors, where a shader can't show them to be equal. */
    const struct sc_image_descriptor *images[SC_LANES], *samplers[SC_LANES];
    sc_lane_mask mask;
    /* An odd count of cache lines puts the same row of each request in a different cache set. */
    union sc_row skew;
};

/*
 * Serves requests[i] for each bit i of `vectors`, which is not zero. Only sampling reads `sampler`.
 * The others are always robust: out of bounds, a read gives zero and a write is dropped.
 */
typedef void sc_image_function(const struct sc_view *view, const struct sc_sampler *sampler,
                               struct sc_image_operation operation,
                               struct sc_texel_request *requests, uint32_t vectors);

enum sc_image_routine {
    SC_IMAGE_SAMPLE,
    SC_IMAGE_READ, /* Fetches, storage reads and input attachments. */
    SC_IMAGE_WRITE,
    SC_IMAGE_LOCATE, /* For atomics. */
    /* Of a sample or a read: texel[0], or each row of a gather, is zero if memory is bound. */
    SC_IMAGE_RESIDENCY,
    SC_IMAGE_ROUTINES,
};

struct sc_view_header {
    sc_image_function *routines[SC_IMAGE_ROUTINES];
    uint32_t size[3]; /* Of the first level, in texels. */
    uint32_t layers;  /* Whole cubes, for a cube view. */
    uint32_t levels;
    uint32_t samples;
};
