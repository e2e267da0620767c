/* What the two ways of walking a tree share. They find the same hits, with the same arithmetic. */
#pragma once

#include <spirv/unified1/spirv.h>

#include "ray/query.h"
#include "ray/tree.h"

#define SC_RAY_FLAG(name) SpvRayFlags##name##KHRMask

/* A ray enters a box this much sooner and leaves it this much later, to cover rounding. */
#define SC_ENTRY_SCALE (1 - 0x1p-20f)
#define SC_EXIT_SCALE (1 + 0x1p-20f)

/* Fewer rays than this are faster one at a time. */
#define SC_MIN_PACKET 4

/*
 * The watertight test of Woop, Benthin and Wald. The corners are relative to the ray's origin, with
 * the axes turned so that the last is the ray's longest, and are sheared so that the ray runs along
 * it. Triangles that share an edge get exactly opposite values for it.
 */
#define SC_DEFINE_CROSSING(name, Floats, Condition)                                                \
    struct name {                                                                                  \
        Floats x[3], y[3], z[3], edges[3], determinant, t, u, v;                                   \
    };                                                                                             \
    /* Whether the ray's line passes through the triangle or touches it. */                        \
    SC_INLINE Condition name##_begin(struct name *at, const Floats shear[3])                       \
    {                                                                                              \
        _Pragma("unroll") for (int i = 0; i < 3; i++)                                              \
        {                                                                                          \
            at->x[i] -= shear[0] * at->z[i];                                                       \
            at->y[i] -= shear[1] * at->z[i];                                                       \
        }                                                                                          \
        at->edges[0] = at->x[1] * at->y[2] - at->y[1] * at->x[2];                                  \
        at->edges[1] = at->x[2] * at->y[0] - at->y[2] * at->x[0];                                  \
        at->edges[2] = at->x[0] * at->y[1] - at->y[0] * at->x[1];                                  \
        return ((at->edges[0] >= 0) & (at->edges[1] >= 0) & (at->edges[2] >= 0)) ^                 \
               ((at->edges[0] <= 0) & (at->edges[1] <= 0) & (at->edges[2] <= 0));                  \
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
    uint32_t best_geometry = best->tag.u[lane] & SC_HIT_GEOMETRY;

    /* Only a box can be hit at the very end of a ray. */
    if (!best->tag.u[lane])
        return tag & SC_HIT_BOX;
    if (instance != best->instances[lane])
        return instance < best->instances[lane];
    if ((tag & SC_HIT_GEOMETRY) != best_geometry)
        return (tag & SC_HIT_GEOMETRY) < best_geometry;
    return primitive <= best->primitive.u[lane];
}

/* Puts a step among those from `first` on, which are in order of falling distance. */
#define SC_INSERT_STEP(steps, first, end, step)                                     \
    do {                                                                            \
        uint32_t place = (end)++;                                                   \
        for (; place > (first) && (steps)[place - 1].entry < (step).entry; place--) \
            (steps)[place] = (steps)[place - 1];                                    \
        (steps)[place] = (step);                                                    \
    } while (0)

/* Sets a lane's walk to cover one child in an instance, or in the top level if that is null. */
SC_INLINE void sc_start_walk(struct sc_ray_walk *walk, const struct sc_ray_instance *instance,
                             uint32_t child)
{
    walk->instance = instance;
    walk->depth = 1;
    walk->instance_depth = walk->offered = 0;
    walk->steps[0] = (struct sc_ray_step){child, -FLT_MAX};
}

/* Goes on with a lane's walk, committing opaque triangles. True if it stops at a candidate. */
bool sc_walk_ray(const struct sc_search *search, uint32_t lane) SC_PER_ISA(sc_walk_ray);

struct sc_packet_result {
    sc_lane_mask left_over; /* To be walked alone, from the root. */
    sc_lane_mask holding; /* Finished but for one candidate, which a nearer hit may have hidden. */
};

/*
 * Traces new rays together where they agree, committing opaque triangles. They have one structure,
 * and the same flags and mask.
 */
struct sc_packet_result sc_trace_packets(const struct sc_search *search, sc_lane_mask lanes)
    SC_PER_ISA(sc_trace_packets);
