/* What the two ways of walking a tree share. They find the same hits, with the same arithmetic. */
#pragma once

#include <math.h>
#include <spirv/unified1/spirv.h>

#include "ray/query.h"
#include "ray/tree.h"

#define SC_RAY_FLAG(name) SpvRayFlags##name##KHRMask

/* A ray enters a box this much sooner, to cover rounding. */
#define SC_ENTRY_SCALE (1 - 0x1p-19f)

/* Fewer rays than this are faster one at a time. */
#define SC_MIN_PACKET 6

/* On a stack, this lies under the steps of each tree. No leaf has its bits. */
#define SC_END_OF_TREE UINT32_MAX

/*
 * The watertight test of Woop, Benthin and Wald. The corners are relative to the ray's origin, with
 * the axes turned so that the last is the ray's longest, and are sheared so that the ray runs along
 * it. Triangles that share an edge get exactly opposite values for it.
 */
#define SC_DEFINE_CROSSING(name, Floats, least, most, mask_of)                                     \
    struct name {                                                                                  \
        Floats x[3], y[3], z[3], edges[3], determinant, t, u, v;                                   \
    };                                                                                             \
    /* A bit for each line that passes through its triangle or touches it, or whose t is NaN. */   \
    SC_INLINE uint32_t name##_begin(struct name *at, const Floats shear[3])                        \
    {                                                                                              \
        _Pragma("unroll") for (int i = 0; i < 3; i++)                                              \
        {                                                                                          \
            at->x[i] -= shear[0] * at->z[i];                                                       \
            at->y[i] -= shear[1] * at->z[i];                                                       \
        }                                                                                          \
        at->edges[0] = at->x[1] * at->y[2] - at->y[1] * at->x[2];                                  \
        at->edges[1] = at->x[2] * at->y[0] - at->y[2] * at->x[0];                                  \
        at->edges[2] = at->x[0] * at->y[1] - at->y[0] * at->x[1];                                  \
        return mask_of(least(least(at->edges[0], at->edges[1]), at->edges[2]) >= 0) ^              \
               mask_of(most(most(at->edges[0], at->edges[1]), at->edges[2]) <= 0);                 \
    }                                                                                              \
    SC_INLINE uint32_t name##_is_on_edge(const struct name *at)                                    \
    {                                                                                              \
        return mask_of(at->edges[0] == 0) | mask_of(at->edges[1] == 0) |                           \
               mask_of(at->edges[2] == 0);                                                         \
    }                                                                                              \
    SC_INLINE void name##_finish(struct name *at, const Floats shear[3])                           \
    {                                                                                              \
        at->determinant = at->edges[0] + at->edges[1] + at->edges[2];                              \
        at->u = at->edges[1] / at->determinant;                                                    \
        at->v = at->edges[2] / at->determinant;                                                    \
        at->t =                                                                                    \
            (at->z[0] + at->u * (at->z[1] - at->z[0]) + at->v * (at->z[2] - at->z[0])) * shear[2]; \
    }

/* What the flags of a ray and of an instance do to the tags of the instance's primitives. */
struct sc_hit_rules {
    uint32_t kept, added, flipped;
    uint32_t culled; /* A bit for each value of a tag's bits for the back and for opacity. */
};

SC_INLINE uint32_t sc_apply_rules(const struct sc_hit_rules *rules, uint32_t tag)
{
    return ((tag & rules->kept) | rules->added) ^ rules->flipped;
}

SC_INLINE bool sc_is_culled(const struct sc_hit_rules *rules, uint32_t tag)
{
    return rules->culled >> (tag >> SC_HIT_SIDE_SHIFT & 3) & 1;
}

SC_INLINE struct sc_hit_rules sc_rules_of(const struct sc_ray_instance *instance, uint32_t flags)
{
    enum { BACKS = 0xa, FRONTS = 0x5, OPAQUE = 0xc, NOT_OPAQUE = 0x3 };
    const uint32_t by_ray = SC_RAY_FLAG(Opaque) | SC_RAY_FLAG(NoOpaque);
    const uint32_t by_instance =
        VK_GEOMETRY_INSTANCE_FORCE_OPAQUE_BIT_KHR | VK_GEOMETRY_INSTANCE_FORCE_NO_OPAQUE_BIT_KHR;
    bool is_opaque = flags & by_ray ? flags & SC_RAY_FLAG(Opaque)
                                    : instance->flags & VK_GEOMETRY_INSTANCE_FORCE_OPAQUE_BIT_KHR;
    struct sc_hit_rules rules = {
        .kept = flags & by_ray || instance->flags & by_instance ? ~SC_HIT_OPAQUE : ~0u,
        .added = is_opaque ? SC_HIT_OPAQUE : 0,
        .flipped =
            instance->flags & VK_GEOMETRY_INSTANCE_TRIANGLE_FLIP_FACING_BIT_KHR ? SC_HIT_BACK : 0,
        .culled = (flags & SC_RAY_FLAG(CullOpaque) ? OPAQUE : 0) |
                  (flags & SC_RAY_FLAG(CullNoOpaque) ? NOT_OPAQUE : 0),
    };

    if (instance->structure->kind == VK_GEOMETRY_TYPE_TRIANGLES_KHR &&
        !(instance->flags & VK_GEOMETRY_INSTANCE_TRIANGLE_FACING_CULL_DISABLE_BIT_KHR))
        rules.culled |= (flags & SC_RAY_FLAG(CullBackFacingTriangles) ? BACKS : 0) |
                        (flags & SC_RAY_FLAG(CullFrontFacingTriangles) ? FRONTS : 0);
    return rules;
}

/* Whether there is a tree of the right level to walk. A null structure is no fault. */
SC_INLINE bool sc_can_walk(const struct sc_search *search, const struct sc_bvh *structure,
                           bool is_top)
{
    if (SC_LIKELY(sc_is_built(structure, search->bindings->checks) &&
                  (structure->kind == VK_GEOMETRY_TYPE_INSTANCES_KHR) == is_top))
        return true;
    if (structure)
        sc_report_ray_fault(search->bindings, (uintptr_t)structure,
                            "a ray meets the %s-level acceleration structure at %p, which has been "
                            "destroyed or was not built as one, so it is taken to be empty",
                            is_top ? "top" : "bottom", (const void *)structure);
    return false;
}

SC_INLINE bool sc_enters_instance(const struct sc_search *search,
                                  const struct sc_ray_instance *instance, uint32_t flags,
                                  uint32_t mask)
{
    return instance->mask & mask && sc_can_walk(search, instance->structure, false) &&
           !(flags & (instance->structure->kind == VK_GEOMETRY_TYPE_TRIANGLES_KHR
                          ? SC_RAY_FLAG(SkipTriangles)
                          : SC_RAY_FLAG(SkipAABBs)));
}

/* Of hits at the same distance, the one with the lowest instance, geometry and primitive wins. */
SC_INLINE bool sc_wins_tie(const struct sc_hits *best, uint32_t lane,
                           const struct sc_ray_instance *instance, uint32_t tag, uint32_t primitive)
{
    uint32_t best_geometry = SC_LANE(best->tag.u, lane) & SC_HIT_GEOMETRY;

    /* Only a box can be hit at the very end of a ray. */
    if (!SC_LANE(best->tag.u, lane))
        return tag & SC_HIT_BOX;
    if (instance != best->instances[lane])
        return instance < best->instances[lane];
    if ((tag & SC_HIT_GEOMETRY) != best_geometry)
        return (tag & SC_HIT_GEOMETRY) < best_geometry;
    return primitive <= SC_LANE(best->primitive.u, lane);
}

/*
 * Whether a triangle is the one, of those that meet at an edge or a corner, for which a ray through
 * there is a candidate. The arguments are those of its crossing.
 */
bool sc_owns_edges(const float x[3], const float y[3], float determinant) SC_PER_ISA(sc_owns_edges);

#define SC_OWNS_EDGES(at, i)                                                    \
    sc_owns_edges((const float[]){(at)->x[0][i], (at)->x[1][i], (at)->x[2][i]}, \
                  (const float[]){(at)->y[0][i], (at)->y[1][i], (at)->y[2][i]}, \
                  (at)->determinant[i])

/* Where the nodes and the leaves of a structure are, so that either is found without a branch. */
struct sc_tree {
    const struct sc_bvh_node *nodes;
    const uint32_t *primitives;
    size_t primitive_size; /* Bytes. */
};

SC_INLINE struct sc_tree sc_open_tree(const struct sc_bvh *structure)
{
    return (struct sc_tree){sc_nodes_of(structure), sc_primitives_of(structure),
                            sc_primitive_size(structure->kind)};
}

SC_INLINE void sc_prefetch_child(const struct sc_tree *tree, uint32_t child)
{
    uintptr_t node = (uintptr_t)tree->nodes + child * sizeof(*tree->nodes),
              leaf = (uintptr_t)tree->primitives + sc_leaf_first(child) * tree->primitive_size;
    uintptr_t address = __builtin_unpredictable(child & SC_LEAF) ? leaf : node;

#pragma unroll
    for (size_t line = 0; line < sizeof(*tree->nodes); line += SC_CACHE_LINE)
        __builtin_prefetch((const void *)(address + line));
}

SC_INLINE void sc_push_step(struct sc_ray_walk *walk, uint32_t child, float entry)
{
    walk->children[walk->depth] = child;
    walk->entries[walk->depth++] = entry;
}

/* Sets a walk to be in an instance, or in the top level if that is null, with nothing to do. */
SC_INLINE void sc_start_walk(struct sc_ray_walk *walk, const struct sc_ray_instance *instance)
{
    walk->instance = instance;
    walk->depth = instance ? 2 : 1;
    walk->offered = 0;
    walk->children[0] = walk->children[1] = SC_END_OF_TREE;
    walk->entries[0] = walk->entries[1] = -INFINITY;
}

/*
 * Goes on with the lanes' walks, committing opaque triangles, and gives those that stop at a
 * candidate. None does if the search has a judge.
 */
sc_lane_mask sc_walk_rays(const struct sc_search *search, sc_lane_mask lanes)
    SC_PER_ISA(sc_walk_rays);

struct sc_packet_result {
    sc_lane_mask untraced;   /* They agree with too few others. */
    sc_lane_mask unfinished; /* Their walks have the rest. */
    sc_lane_mask offering;   /* They have a candidate. */
};

/*
 * Traces new rays together where they agree, committing opaque triangles. They have one structure,
 * and the same flags and mask.
 */
struct sc_packet_result sc_trace_packets(const struct sc_search *search, sc_lane_mask lanes)
    SC_PER_ISA(sc_trace_packets);
