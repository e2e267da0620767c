/* What the executor hands to the renderer: one rendering, and the draws inside it. */
#pragma once

#include <stdatomic.h>

#include "scoria/graphics_state.h"
#include "scoria/shader.h"
#include "scoria/surface.h"

/* Slice 0 of a surface is layer 0, or view 0, of the rendering. */
struct sc_attachment {
    struct sc_surface surface;
    struct sc_surface resolve;
    VkResolveModeFlagBits resolve_mode;
    VkAttachmentLoadOp load_op;
    VkAttachmentStoreOp store_op;
    VkClearValue clear_value;
    /* If not zero, a surface of one sample is drawn with this many, and resolved onto itself. */
    uint32_t implicit_samples;
};

static inline uint32_t sc_attachment_samples(const struct sc_attachment *attachment)
{
    return attachment->implicit_samples ? attachment->implicit_samples
                                        : attachment->surface.samples;
}

/* A picture of shading rates. It is only read. */
struct sc_rate_attachment {
    struct sc_surface surface;
    VkExtent2D texel_size; /* Pixels. */
};

/* Parts of the render area that are finished one after another. */
struct sc_stripes {
    const VkRect2D *areas;
    uint32_t count;
    void (*on_done)(void *context); /* Called for each, by the thread that ends the rendering. */
    void *context;
};

struct sc_rendering {
    VkRect2D area;
    uint32_t layer_count;
    uint32_t view_mask;
    uint32_t color_count;
    struct sc_attachment colors[SC_MAX_COLOR_ATTACHMENTS];
    struct sc_attachment depth, stencil;
    struct sc_rate_attachment rates;
    bool clamps_depth_to_unit;               /* Even if the attachment holds floats. */
    VkSurfaceTransformFlagBitsKHR transform; /* See turn.h. */
    VkExtent2D framebuffer;                  /* Read only under a transform. */
    const struct sc_stripes *stripes;        /* May be null. */
};

/* The first are in the order of the bits of VkQueryPipelineStatisticFlags. */
enum sc_counter {
    SC_COUNT_INPUT_VERTICES,
    SC_COUNT_INPUT_PRIMITIVES,
    SC_COUNT_VERTEX_INVOCATIONS,
    SC_COUNT_GEOMETRY_INVOCATIONS,
    SC_COUNT_GEOMETRY_PRIMITIVES,
    SC_COUNT_CLIPPING_INVOCATIONS,
    SC_COUNT_CLIPPING_PRIMITIVES,
    SC_COUNT_FRAGMENT_INVOCATIONS,
    SC_COUNT_CONTROL_PATCHES,
    SC_COUNT_EVALUATION_INVOCATIONS,
    SC_COUNT_COMPUTE_INVOCATIONS,
    SC_COUNT_TASK_INVOCATIONS,
    SC_COUNT_MESH_INVOCATIONS,
    SC_COUNT_MESH_PRIMITIVES,
    SC_COUNT_SAMPLES_PASSED,
    SC_COUNT_PRIMITIVES_GENERATED, /* This and those below: one for each stream. */
    SC_COUNT_FEEDBACK_WRITTEN = SC_COUNT_PRIMITIVES_GENERATED + SC_MAX_STREAMS,
    SC_COUNT_FEEDBACK_NEEDED = SC_COUNT_FEEDBACK_WRITTEN + SC_MAX_STREAMS,
    SC_COUNT_TRIANGLES_CULLED = SC_COUNT_FEEDBACK_NEEDED + SC_MAX_STREAMS,
    SC_COUNT_FRAGMENTS_SHADED,
    SC_COUNT_FRAGMENTS_HIDDEN,
    SC_COUNT_TEXTURE_SAMPLES,
    SC_TIME_GEOMETRY, /* This and those below: nanoseconds. */
    SC_TIME_RASTER,
    SC_TIME_COMPUTE,
    SC_TIME_TRANSFER,
    SC_COUNTER_COUNT,
};

_Static_assert(SC_COUNTER_COUNT < 64, "a set of counters is 64 bits");

#define SC_COUNTER_BIT(counter) ((uint64_t)1 << (counter))
#define SC_TIME_COUNTERS (UINT64_MAX << SC_TIME_GEOMETRY)

/* Totals that only grow. A query is the difference between two readings, each after a flush. */
struct sc_counters {
    _Atomic uint64_t totals[SC_COUNTER_COUNT];
    /* No occlusion or statistics query reads them, so the engines take their usual short cuts. */
    bool only_profile;
};

static inline void sc_add_to_counter(struct sc_counters *counters, enum sc_counter counter,
                                     uint64_t amount)
{
    atomic_fetch_add_explicit(&counters->totals[counter], amount, memory_order_relaxed);
}

/* A null buffer is all zero. Vertex and index reads never leave the range. */
struct sc_buffer_range {
    uint8_t *address;
    uint64_t size;
};

/* The renderer advances `offsets`, which are up to date after a flush. */
struct sc_feedback {
    struct sc_buffer_range buffers[SC_MAX_FEEDBACK_BUFFERS];
    uint64_t offsets[SC_MAX_FEEDBACK_BUFFERS];
};

/* The members of sc_draw_state that may differ from those of the last draw. */
enum sc_changed {
    SC_CHANGED_SHADERS = 1 << 0,
    SC_CHANGED_GEOMETRY_STATE = 1 << 1,
    SC_CHANGED_FRAGMENT_STATE = 1 << 2,
    SC_CHANGED_BINDINGS = 1 << 3, /* Apart from the push constants. */
    SC_CHANGED_PUSH_CONSTANTS = 1 << 4,
    SC_CHANGED_VERTEX_BUFFERS = 1 << 5,
    SC_CHANGED_EVERYTHING = (1 << 6) - 1,
};

/* The executor's. The renderer copies what changed; what it points to must last until a flush. */
struct sc_draw_state {
    const struct sc_shader *shaders[SC_GRAPHICS_STAGES]; /* Null where a stage is absent. */
    struct sc_graphics_state fixed;
    struct sc_bindings bindings;
    struct sc_buffer_range vertex_buffers[SC_MAX_VERTEX_BINDINGS];
    uint32_t changed;
};

struct sc_draw {
    union {
        struct {
            uint32_t count; /* Vertices or indices. */
            uint32_t first;
            uint32_t instance_count;
        };
        uint32_t group_count[3]; /* Of a draw with a mesh shader. */
    };
    uint32_t first_instance;
    int32_t vertex_offset;
    uint32_t draw_index;
    uint32_t index_size; /* Bytes; zero if the draw is not indexed. */
    uint32_t restart_index;
    struct sc_buffer_range indices;
    struct sc_counters *counters; /* Null unless a query is active. */
    struct sc_feedback *feedback; /* Null unless transform feedback is active. */
};

/* The restart index unless a command gives another. */
static inline uint32_t sc_largest_index(uint32_t index_size)
{
    return (uint32_t)(((uint64_t)1 << 8 * index_size) - 1);
}
