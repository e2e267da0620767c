/*
 * Rays, as shaders and the ray engine share them. A shader fills in a query for each lane, calls
 * the engine, and reads the hits from the same rows.
 */
#pragma once

#include "scoria/shader.h"

#define SC_MAX_RAY_RECURSION 31
#define SC_MAX_HIT_ATTRIBUTE_BYTES 32

/* The start of an acceleration structure. Its primitives follow, and then its nodes. */
struct sc_bvh {
    _Alignas(64) uint32_t magic; /* Set once it is built. */
    VkGeometryTypeKHR kind;
    uint32_t primitive_count, node_count;
    uint64_t nodes; /* Bytes from the start. */
    uint64_t size;  /* Bytes in use. */
};

/* A primitive of a top-level structure. They lie in the order in which they were given. */
struct sc_ray_instance {
    float to_object[3][4], to_world[3][4];
    const struct sc_bvh *structure; /* Null if the instance is inactive. */
    uint64_t reference;             /* How the application named that structure. */
    uint32_t index, custom_index, table_offset;
    uint8_t mask, flags;
};

/* The fields of a hit's tag. A tag of zero means that there is no hit. */
#define SC_HIT_GEOMETRY 0xffffffu
#define SC_HIT_SIDE_SHIFT 24
#define SC_HIT_BACK (1u << SC_HIT_SIDE_SHIFT)
#define SC_HIT_OPAQUE (2u << SC_HIT_SIDE_SHIFT)
#define SC_HIT_TYPE_SHIFT 26 /* Two bits, as SPIR-V numbers committed intersections. */
#define SC_HIT_TRIANGLE (1u << SC_HIT_TYPE_SHIFT)
#define SC_HIT_BOX (2u << SC_HIT_TYPE_SHIFT)
#define SC_HIT_STEP_SHIFT 28 /* The words from one coordinate of a triangle to the next. */

struct sc_hits {
    union sc_row t, u, v, primitive, tag;
    /* The word at which a triangle begins among the primitives, or the hit kind of a box. */
    union sc_row detail;
    const struct sc_ray_instance *instances[SC_LANES];
};

/* Each level of a tree leaves up to seven nodes waiting, and the builder limits the levels. */
#define SC_MAX_BVH_DEPTH 23
#define SC_MAX_WAITING_NODES (7 * SC_MAX_BVH_DEPTH + 1)

/* Subtrees that a packet of rays has put off, for its rays to walk alone. */
#define SC_MAX_DEFERRED_NODES 24

/*
 * A ray that leaves a packet takes along the packet's waiting and deferred nodes, while it is in a
 * subtree of its own. The rest is for the ends of two trees, and for storing eight steps at once.
 */
#define SC_MAX_WALK_STEPS (3 * SC_MAX_WAITING_NODES + SC_MAX_DEFERRED_NODES + 2 + 8)

/* Where one ray has got to, between the candidates that it offers: a stack of what is left. */
struct sc_ray_walk {
    const struct sc_ray_instance *instance; /* Null in the top level. */
    uint32_t depth;
    uint32_t offered; /* A bit for each triangle of the leaf on top that has been dealt with. */
    uint32_t children[SC_MAX_WALK_STEPS];
    float entries[SC_MAX_WALK_STEPS]; /* The ray meets nothing in the child before this. */
};

enum sc_ray_phase { SC_RAY_NEW, SC_RAY_HAS_CANDIDATE, SC_RAY_HAS_LAST_CANDIDATE, SC_RAY_ENDED };

/* A new query has both tags zero, and the far end of the ray in `committed.t`. */
struct sc_ray_query {
    const struct sc_bvh *structures[SC_LANES];
    union sc_row flags, mask, origin[3], t_min, direction[3], phase;
    struct sc_hits committed, candidate;
    struct sc_ray_walk walks[SC_LANES];
};

enum sc_verdict { SC_ACCEPT_HIT, SC_IGNORE_HIT, SC_END_RAY };

/* One OpTraceRayKHR. It lies in the scratch memory of the shader that traces. */
struct sc_ray_trace {
    union sc_row table_offset, table_stride, miss_index, verdict;
    union sc_frame_cell committed_attributes[SC_MAX_HIT_ATTRIBUTE_BYTES];
    union sc_frame_cell candidate_attributes[SC_MAX_HIT_ATTRIBUTE_BYTES];
    struct sc_ray_query query;
};

/* One call of a shader of a ray tracing pipeline, on one vector. */
struct sc_ray_call {
    struct sc_shader_call base;
    struct sc_ray_trace *trace;
    union sc_frame_cell *payload; /* A cell for each scalar of the payload or the callable data. */
    const uint8_t *record;        /* What follows the handle in the binding table. */
    const union sc_row *launch_id;
    uint32_t launch_size[3];

    /* The engine's own. */
    uint32_t payload_cells;
    uint32_t recursion, level; /* The traces that it is inside, and the shaders. */
    struct sc_ray_thread *thread;
};

/* The site of a trace or a call: where its payload lies in the shader's scratch memory. */
struct sc_passed_cells {
    uint32_t offset, count;
};

/* The site of a reported hit. */
struct sc_attribute_cells {
    uint32_t count;
    uint32_t wide_cells; /* A bit for each that has 64 bits for each lane. */
};
