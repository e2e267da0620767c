/* One ray against all the children of a node, or all the triangles of a leaf. It can be resumed. */
#include <math.h>

#include "ray/traversal.h"

SC_DEFINE_CROSSING(crossing, sc_f32x4, sc_i32x4)

/* In the space of the tree that it is walking. */
struct ray {
    float origin[3], entry_scale[3], exit_scale[3];
    uint32_t entry_planes[3], exit_planes[3]; /* Floats from the start of a node. */
    uint32_t axes[3];
    float shear[3];
};

struct walker {
    const struct sc_search *search;
    struct sc_hits *best;
    struct sc_ray_walk *walk;
    uint32_t lane, flags;
    float t_min, origin[3], direction[3];
};

SC_INLINE void aim(struct ray *ray, const float origin[3], const float direction[3])
{
    static const uint8_t next_axes[] = {1, 2, 0, 1};
    sc_f32x4 reciprocal = 1 / (sc_f32x4){direction[0], direction[1], direction[2], 1};
    float x = fabsf(direction[0]), y = fabsf(direction[1]), z = fabsf(direction[2]);
    uint32_t longest = z >= x && z >= y ? 2 : y >= x;

#pragma unroll
    for (uint32_t axis = 0; axis < 3; axis++) {
        uint32_t is_falling = reciprocal[axis] < 0;

        ray->origin[axis] = origin[axis];
        ray->entry_scale[axis] = reciprocal[axis] * SC_ENTRY_SCALE;
        ray->exit_scale[axis] = reciprocal[axis] * SC_EXIT_SCALE;
        ray->entry_planes[axis] = (is_falling * 3 + axis) * SC_BVH_WIDTH;
        ray->exit_planes[axis] = (!is_falling * 3 + axis) * SC_BVH_WIDTH;
    }
    ray->axes[0] = next_axes[longest];
    ray->axes[1] = next_axes[longest + 1];
    ray->axes[2] = longest;
    ray->shear[2] = reciprocal[longest];
    ray->shear[0] = direction[ray->axes[0]] * ray->shear[2];
    ray->shear[1] = direction[ray->axes[1]] * ray->shear[2];
}

/* A ray that lies in a plane of a box gets NaN for that plane, which the extremes pass over. */
SC_INLINE uint32_t meet_children(const struct ray *ray, const struct sc_bvh_node *node, float t_min,
                                 float t_max, sc_f32x8 *entries)
{
    const float *planes = node->planes[0][0];
    sc_f32x8 entry = t_min, exit = t_max;

#pragma unroll
    for (uint32_t axis = 0; axis < 3; axis++) {
        entry = sc_max_of_eights(
            (sc_load_eight(planes + ray->entry_planes[axis], false) - ray->origin[axis]) *
                ray->entry_scale[axis],
            entry);
        exit = sc_min_of_eights(
            (sc_load_eight(planes + ray->exit_planes[axis], false) - ray->origin[axis]) *
                ray->exit_scale[axis],
            exit);
    }
    *entries = entry;
    return sc_mask_of_eight(entry <= exit);
}

/* Goes down to the nearest child, and leaves the other `children` waiting. */
SC_INLINE uint32_t descend(const struct sc_bvh_node *node, uint32_t children, const float *entries,
                           struct sc_ray_step *steps, uint32_t *depth)
{
    uint32_t first = *depth, index = __builtin_ctz(children);
    struct sc_ray_step nearest = {node->children[index], entries[index]};

    while (children &= children - 1) {
        index = __builtin_ctz(children);

        struct sc_ray_step step = {node->children[index], entries[index]};
        bool is_nearer = step.entry < nearest.entry;
        struct sc_ray_step waiting = is_nearer ? nearest : step;

        nearest = is_nearer ? step : nearest;
        SC_INSERT_STEP(steps, first, *depth, waiting);
    }
    return nearest.child;
}

/* The next leaf among the steps from `floor` on, or SC_NO_CHILD. */
SC_INLINE uint32_t next_leaf(const struct walker *walker, const struct ray *ray,
                             const struct sc_bvh_node *nodes, uint32_t floor, uint32_t *depth)
{
    struct sc_ray_step *steps = walker->walk->steps;
    float t_max = walker->best->t.f[walker->lane];

    while (*depth > floor) {
        uint32_t child = steps[--*depth].child, children = steps[*depth].entry <= t_max;
        sc_f32x8 entries;

        while (children) {
            if (child & SC_LEAF)
                return child;
            children = meet_children(ray, &nodes[child], walker->t_min, t_max, &entries);
            if (children)
                child = descend(&nodes[child], children, (const float *)&entries, steps, depth);
        }
    }
    return SC_NO_CHILD;
}

/* A ray through an edge or a corner is a candidate for just one of the triangles that meet there.
 */
static bool owns_edges(const struct crossing *at, uint32_t triangle)
{
    for (int edge = 0; edge < 3; edge++) {
        double x0 = at->x[(edge + 1) % 3][triangle], y0 = at->y[(edge + 1) % 3][triangle];
        double x1 = at->x[(edge + 2) % 3][triangle], y1 = at->y[(edge + 2) % 3][triangle];
        double exact = x0 * y1 - y0 * x1;
        double side = exact != 0 ? exact : y0 != y1 ? y0 - y1 : x1 - x0;

        if ((side > 0) != (at->determinant[triangle] > 0))
            return false;
    }
    return true;
}

SC_INLINE sc_f32x4 load_four(const uint32_t *words)
{
    sc_f32x4 values;

    memcpy(&values, words, sizeof(values));
    return values;
}

/* Gives a bit for each triangle that the ray crosses within its range. */
SC_INLINE uint32_t cross_triangles(const struct walker *walker, const struct ray *ray,
                                   const uint32_t *words, size_t count, struct crossing *at)
{
    sc_f32x4 shear[3] = {ray->shear[0], ray->shear[1], ray->shear[2]};

#pragma unroll
    for (size_t corner = 0; corner < 3; corner++) {
        at->x[corner] =
            load_four(words + (corner * 3 + ray->axes[0]) * count) - ray->origin[ray->axes[0]];
        at->y[corner] =
            load_four(words + (corner * 3 + ray->axes[1]) * count) - ray->origin[ray->axes[1]];
        at->z[corner] =
            load_four(words + (corner * 3 + ray->axes[2]) * count) - ray->origin[ray->axes[2]];
    }

    uint32_t crossed = sc_mask_of_four(crossing_begin(at, shear)) & ((1u << count) - 1);

    if (!crossed)
        return 0;
    crossing_finish(at, shear);
    return crossed &
           sc_mask_of_four((at->t > walker->t_min) & (at->t <= walker->best->t.f[walker->lane]));
}

enum outcome { GOES_ON, OFFERS_CANDIDATE, ENDS };

SC_INLINE enum outcome visit_triangles(const struct walker *walker, const struct ray *ray,
                                       const struct sc_hit_rules *rules, uint32_t leaf)
{
    struct sc_ray_walk *walk = walker->walk;
    const uint32_t *words = sc_triangles_of(walk->instance->structure, leaf);
    size_t count = sc_leaf_count(leaf), lane = walker->lane;
    struct crossing at;

    SC_FOR_EACH_BIT (i, cross_triangles(walker, ray, words, count, &at) & ~walk->offered) {
        bool is_back = (at.determinant[i] > 0) == (ray->shear[2] > 0);
        uint32_t tag =
            sc_apply_rules(rules, words[SC_ROW_TAG * count + i]) ^ (is_back ? SC_HIT_BACK : 0);
        uint32_t primitive = words[SC_ROW_PRIMITIVE * count + i];
        bool commits = tag & SC_HIT_OPAQUE || walker->search->accepts_triangles;
        struct sc_hits *hit = commits ? walker->best : &walker->search->query->candidate;
        float t_max = walker->best->t.f[lane];

        if (sc_is_culled(rules, tag) || at.t[i] > t_max ||
            (at.t[i] == t_max &&
             !sc_wins_tie(walker->best, lane, walk->instance, tag, primitive)) ||
            (!commits && !owns_edges(&at, i)))
            continue;
        hit->t.f[lane] = at.t[i];
        hit->u.f[lane] = at.u[i];
        hit->v.f[lane] = at.v[i];
        hit->primitive.u[lane] = primitive;
        hit->tag.u[lane] = tag;
        hit->detail.u[lane] = sc_leaf_first(leaf) * SC_TRIANGLE_WORDS + i;
        hit->instances[lane] = walk->instance;
        if (!commits) {
            walk->offered = (2u << i) - 1;
            return OFFERS_CANDIDATE;
        }
        if (walker->flags & SC_RAY_FLAG(TerminateOnFirstHit))
            return ENDS;
    }
    walk->offered = 0;
    return GOES_ON;
}

static enum outcome visit_box(const struct walker *walker, const struct sc_hit_rules *rules,
                              uint32_t leaf)
{
    const struct sc_box_leaf *box =
        (const struct sc_box_leaf *)sc_primitives_of(walker->walk->instance->structure) +
        sc_leaf_first(leaf);
    struct sc_hits *candidate = &walker->search->query->candidate;
    uint32_t tag = sc_apply_rules(rules, box->tag), lane = walker->lane;

    if (sc_is_culled(rules, tag))
        return GOES_ON;
    candidate->primitive.u[lane] = box->primitive;
    candidate->tag.u[lane] = tag;
    candidate->instances[lane] = walker->walk->instance;
    return OFFERS_CANDIDATE;
}

static enum outcome walk_instance(const struct walker *walker)
{
    struct sc_ray_walk *walk = walker->walk;
    const struct sc_bvh *structure = walk->instance->structure;
    const struct sc_bvh_node *nodes = sc_nodes_of(structure);
    struct sc_hit_rules rules = sc_rules_of(walk->instance, walker->flags);
    uint32_t depth = walk->depth, floor = walk->instance_depth, leaf = SC_NO_CHILD;
    enum outcome outcome = GOES_ON;
    float origin[3], direction[3];
    struct ray ray;

    for (int axis = 0; axis < 3; axis++) {
        const float *row = walk->instance->to_object[axis];

        origin[axis] = row[0] * walker->origin[0] + row[1] * walker->origin[1] +
                       row[2] * walker->origin[2] + row[3];
        direction[axis] = row[0] * walker->direction[0] + row[1] * walker->direction[1] +
                          row[2] * walker->direction[2];
    }
    aim(&ray, origin, direction);

    /* NaN would meet every child, the missing ones too. */
    if (SC_UNLIKELY(!isfinite(origin[0] + origin[1] + origin[2] + direction[0] + direction[1] +
                              direction[2] + ray.shear[2])))
        depth = floor;
    while (outcome == GOES_ON && (leaf = next_leaf(walker, &ray, nodes, floor, &depth)))
        outcome = structure->kind == VK_GEOMETRY_TYPE_TRIANGLES_KHR
                      ? visit_triangles(walker, &ray, &rules, leaf)
                      : visit_box(walker, &rules, leaf);
    if (walk->offered)
        walk->steps[depth++] = (struct sc_ray_step){leaf, -FLT_MAX};
    walk->depth = depth;
    return outcome;
}

/* False at the end of the top level. */
static bool enter_next_instance(const struct walker *walker, const struct ray *ray)
{
    const struct sc_ray_query *query = walker->search->query;
    const struct sc_bvh *structure = query->structures[walker->lane];
    const struct sc_ray_instance *instances = sc_primitives_of(structure);
    struct sc_ray_walk *walk = walker->walk;
    uint32_t depth = walk->depth;

    for (uint32_t leaf; (leaf = next_leaf(walker, ray, sc_nodes_of(structure), 0, &depth));) {
        walk->instance = &instances[sc_leaf_first(leaf)];
        if (sc_enters_instance(walker->search, walk->instance, walker->flags,
                               query->mask.u[walker->lane])) {
            walk->instance_depth = depth;
            walk->steps[depth] = (struct sc_ray_step){0, -FLT_MAX};
            walk->depth = depth + 1;
            return true;
        }
    }
    return false;
}

bool sc_walk_ray(const struct sc_search *search, uint32_t lane)
{
    struct sc_ray_query *query = search->query;
    struct walker walker = {search,
                            &query->committed,
                            &query->walks[lane],
                            lane,
                            query->flags.u[lane] | search->added_flags,
                            query->t_min.f[lane]};
    struct ray ray;

    for (int axis = 0; axis < 3; axis++) {
        walker.origin[axis] = query->origin[axis].f[lane];
        walker.direction[axis] = query->direction[axis].f[lane];
    }

    enum outcome outcome = walker.walk->instance ? walk_instance(&walker) : GOES_ON;

    if (outcome != GOES_ON || !walker.walk->depth)
        return outcome == OFFERS_CANDIDATE;
    aim(&ray, walker.origin, walker.direction);
    while (outcome == GOES_ON && enter_next_instance(&walker, &ray))
        outcome = walk_instance(&walker);
    return outcome == OFFERS_CANDIDATE;
}
