/*
 * Rays that walk alone: one against all the children of a node, or all the triangles of a leaf.
 *
 * Where a ray goes next can't be predicted, and is often not in the cache. So a step has no branch:
 * it leaves the children that were met on the ray's stack, in the order that the node has for the
 * ray's octant. The rays of a vector take their steps in turn, so that none waits for its own.
 */
#include "ray/traversal.h"

SC_DEFINE_CROSSING(crossing, sc_f32x4, sc_min_of_fours, sc_max_of_fours, sc_mask_of_four)

/* In the space of the tree that it is walking. */
struct ray {
    sc_f32x4 origin, reciprocal;
    sc_i32x4 entry_planes; /* Floats from the start of a node. The last lane is the octant. */
    uint32_t *top;         /* The next step, among the walk's children. */
    struct sc_tree tree;

    /* For triangles. The axes are turned so that the longest is last. */
    uint32_t axes[3], offered;
    float turned_origin[3], shear[3];
    const struct sc_ray_instance *instance;
};

struct walker {
    union sc_row t_min; /* It has no sign. */
    union sc_row next;  /* The step on top of each stack. */
    const struct sc_search *search;
    struct sc_ray_query *query;
    uint32_t walking, offering;
    uint32_t in_triangles, in_boxes; /* The rest are in the top level. */
    struct ray rays[SC_LANES];
};

/* For each set of lanes that are dropped, the numbers of the others as hexadecimal digits. */
#define KEEP(dropped, lane, later) \
    ((later) << (~(dropped) >> (lane) & 1) * 4 | (~(dropped) >> (lane) & 1) * (lane))
#define KEPT_1(m) \
    KEEP(m, 0,    \
         KEEP(m, 1, KEEP(m, 2, KEEP(m, 3, KEEP(m, 4, KEEP(m, 5, KEEP(m, 6, KEEP(m, 7, 0u))))))))
#define KEPT_4(m) KEPT_1(m), KEPT_1((m) + 1), KEPT_1((m) + 2), KEPT_1((m) + 3)
#define KEPT_16(m) KEPT_4(m), KEPT_4((m) + 4), KEPT_4((m) + 8), KEPT_4((m) + 12)
#define KEPT_64(m) KEPT_16(m), KEPT_16((m) + 16), KEPT_16((m) + 32), KEPT_16((m) + 48)
static const uint32_t kept_lanes[256] = {KEPT_64(0u), KEPT_64(64u), KEPT_64(128u), KEPT_64(192u)};

/* A walk's entries follow its children. */
SC_INLINE float *entry_of(uint32_t *step)
{
    return (float *)(step + SC_MAX_WALK_STEPS);
}

/* Writes eight steps less those that are dropped, and gives their end. */
SC_INLINE uint32_t *store_steps(uint32_t *place, sc_f32x8 children, sc_f32x8 entries,
                                uint32_t dropped)
{
    sc_i32x8 kept = sc_spread_digits(kept_lanes[dropped]);

    sc_store_eight(place, sc_reorder_eight(children, kept));
    sc_store_eight(entry_of(place), sc_reorder_eight(entries, kept));
    return place + 8 - __builtin_popcount(dropped);
}

SC_INLINE void set_top(struct walker *walker, size_t lane, uint32_t *top)
{
    walker->rays[lane].top = top;
    SC_LANE(walker->next.u, lane) = *top;
}

/* Takes off the stack what lies behind the committed hit. */
SC_INLINE void drop_hidden_steps(struct walker *walker, size_t lane)
{
    uint32_t *step = walker->query->walks[lane].children, *end = step;
    const uint32_t *top = walker->rays[lane].top;
    float t_max = SC_LANE(walker->query->committed.t.f, lane);

    for (; step <= top; step += 8) {
        sc_f32x8 entries = sc_load_eight(entry_of(step), false);
        uint32_t past_top = 0xfeu << SC_MIN(top - step, 7) & 0xff;

        end = store_steps(end, sc_load_eight(step, false), entries,
                          sc_mask_of_eight(entries > t_max) | past_top);
    }
    set_top(walker, lane, end - 1);
}

SC_INLINE void aim(struct ray *ray, sc_f32x4 origin, sc_f32x4 direction)
{
    sc_i32x4 is_falling = (sc_i32x4)direction < 0;

    ray->origin = origin;
    ray->reciprocal = 1 / direction.xyzz;
    ray->entry_planes = ((sc_i32x4){0, 2, 4, 0} - is_falling) * SC_BVH_WIDTH;
    ray->entry_planes.w = (int32_t)(sc_mask_of_four(is_falling) % SC_OCTANTS);
}

SC_INLINE sc_f32x4 point_in(const union sc_row *rows, size_t lane)
{
    return (sc_f32x4){SC_LANE(rows[0].f, lane), SC_LANE(rows[1].f, lane), SC_LANE(rows[2].f, lane),
                      0};
}

SC_INLINE void aim_in_world(struct walker *walker, size_t lane)
{
    const struct sc_ray_query *query = walker->query;
    struct ray *ray = &walker->rays[lane];

    aim(ray, point_in(query->origin, lane), point_in(query->direction, lane));
    ray->tree = sc_open_tree(query->structures[lane]);
    ray->instance = NULL;
    walker->in_triangles &= ~(1u << lane);
    walker->in_boxes &= ~(1u << lane);
}

SC_INLINE void turn_axes(struct ray *ray, sc_f32x4 direction)
{
    static const uint8_t next_axes[] = {1, 2, 0, 1};
    sc_f32x4 size = __builtin_elementwise_abs(direction);
    uint32_t wins = sc_mask_of_four(size.yzzz >= size.xxyy);
    uint32_t longest = wins >= 14 ? 2 : wins & 1;
    const uint32_t axes[3] = {next_axes[longest], next_axes[longest + 1], longest};

#pragma unroll
    for (int i = 0; i < 3; i++) {
        ray->axes[i] = axes[i];
        ray->turned_origin[i] = SC_LANE(ray->origin, axes[i]);
    }
    ray->shear[2] = SC_LANE(ray->reciprocal, longest);
    ray->shear[0] = SC_LANE(direction, axes[0]) * ray->shear[2];
    ray->shear[1] = SC_LANE(direction, axes[1]) * ray->shear[2];
}

SC_INLINE sc_f32x4 load_four(const void *address)
{
    sc_f32x4 values;

    memcpy(&values, address, sizeof(values));
    return values;
}

SC_INLINE sc_f32x4 column_of(const float matrix[3][4], int column)
{
    return (sc_f32x4){load_four(matrix[0])[column], load_four(matrix[1])[column],
                      load_four(matrix[2])[column], load_four(matrix[2])[column]};
}

SC_INLINE sc_f32x4 transform(const float matrix[3][4], const union sc_row *rows, size_t lane)
{
    return column_of(matrix, 0) * SC_LANE(rows[0].f, lane) +
           column_of(matrix, 1) * SC_LANE(rows[1].f, lane) +
           column_of(matrix, 2) * SC_LANE(rows[2].f, lane);
}

SC_INLINE void aim_in_instance(struct walker *walker, size_t lane,
                               const struct sc_ray_instance *instance)
{
    struct ray *ray = &walker->rays[lane];
    sc_f32x4 origin = transform(instance->to_object, walker->query->origin, lane) +
                      column_of(instance->to_object, 3);
    sc_f32x4 direction = transform(instance->to_object, walker->query->direction, lane);
    bool has_boxes = instance->structure->kind == VK_GEOMETRY_TYPE_AABBS_KHR;

    aim(ray, origin, direction);
    turn_axes(ray, direction);

    /* NaN would meet every child, the missing ones too. This ray meets none. */
    if (SC_UNLIKELY(sc_mask_of_four((origin + direction + ray->shear[2]) * 0 != 0)))
        aim(ray, INFINITY, 1);
    ray->tree = sc_open_tree(instance->structure);
    ray->instance = instance;
    walker->in_triangles |= (uint32_t)!has_boxes << lane;
    walker->in_boxes |= (uint32_t)has_boxes << lane;
}

/*
 * A ray that lies in a plane of a box gets NaN for that plane, which the extremes pass over. Gives
 * the entries, with the sign set for each child that the ray misses.
 */
SC_INLINE sc_f32x8 meet_children(const struct ray *ray, const struct sc_bvh_node *node, float t_min,
                                 float t_max)
{
    const float *planes = (const float *)node, *origin = (const float *)&ray->origin,
                *reciprocal = (const float *)&ray->reciprocal;
    sc_f32x8 entry = t_min, exit = t_max;

#pragma unroll
    for (size_t axis = 0; axis < 3; axis++) {
        size_t near = ((const uint32_t *)&ray->entry_planes)[axis];

        entry = sc_max_of_eights(
            (sc_load_eight(planes + near, false) - origin[axis]) * reciprocal[axis], entry);
        exit =
            sc_min_of_eights((sc_load_eight(planes + (near ^ SC_BVH_WIDTH), false) - origin[axis]) *
                                 reciprocal[axis],
                             exit);
    }
    entry *= SC_ENTRY_SCALE;
    return (sc_f32x8)((sc_i32x8)entry | (entry > exit));
}

/* Gives the lanes whose next step is a node again. */
SC_INLINE uint32_t visit_nodes(struct walker *walker, uint32_t lanes)
{
    const union sc_row *t_max = &walker->query->committed.t;
    uint32_t stopped = 0;

    SC_FOR_EACH_BIT (lane, lanes) {
        struct ray *ray = &walker->rays[lane];
        const struct sc_bvh_node *node = &ray->tree.nodes[SC_LANE(walker->next.u, lane)];
        sc_i32x8 order = sc_spread_digits(node->orders[ray->entry_planes.w]);
        sc_f32x8 entries = sc_reorder_eight(
            meet_children(ray, node, SC_LANE(walker->t_min.f, lane), SC_LANE(t_max->f, lane)),
            order);
        sc_f32x8 children = sc_reorder_eight(sc_load_eight(node->children, false), order);
        uint32_t *top =
            store_steps(ray->top, children, entries, sc_mask_of_eight((sc_i32x8)entries < 0)) - 1;
        uint32_t next = *top;

        ray->top = top;
        SC_LANE(walker->next.u, lane) = next;
        sc_prefetch_child(&ray->tree, next);
        stopped |= next / SC_LEAF << lane;
    }
    return lanes & ~stopped;
}

/* Gives a bit for each triangle of the leaf that the ray's line crosses. */
SC_INLINE uint32_t cross_triangles(const struct ray *ray, uint32_t leaf, struct crossing *at)
{
    const uint32_t *words = ray->tree.primitives + (size_t)sc_leaf_first(leaf) * SC_TRIANGLE_WORDS;
    sc_f32x4 shear[3] = {ray->shear[0], ray->shear[1], ray->shear[2]};
    size_t count = sc_leaf_count(leaf);

#pragma unroll
    for (size_t corner = 0; corner < 3; corner++) {
        const uint32_t *rows = words + corner * 3 * count;

        at->x[corner] = load_four(rows + ray->axes[0] * count) - ray->turned_origin[0];
        at->y[corner] = load_four(rows + ray->axes[1] * count) - ray->turned_origin[1];
        at->z[corner] = load_four(rows + ray->axes[2] * count) - ray->turned_origin[2];
    }
    return crossing_begin(at, shear) & ((1u << count) - 1) & ~ray->offered;
}

SC_INLINE uint32_t flags_of(const struct walker *walker, size_t lane)
{
    return SC_LANE(walker->query->flags.u, lane) | walker->search->added_flags;
}

SC_INLINE void offer(struct walker *walker, size_t lane)
{
    walker->walking &= ~(1u << lane);
    walker->offering |= 1u << lane;
}

/* Deals with the triangles of the leaf on top that the ray's line crosses. */
SC_INLINE void hit_triangles(struct walker *walker, size_t lane, struct crossing *at,
                             uint32_t crossed)
{
    struct ray *ray = &walker->rays[lane];
    struct sc_hits *best = &walker->query->committed;
    uint32_t leaf = SC_LANE(walker->next.u, lane), flags = flags_of(walker, lane);
    size_t first = (size_t)sc_leaf_first(leaf) * SC_TRIANGLE_WORDS, count = sc_leaf_count(leaf);
    struct sc_hit_rules rules = sc_rules_of(ray->instance, flags);

    crossing_finish(at, (const sc_f32x4[]){ray->shear[0], ray->shear[1], ray->shear[2]});
    SC_FOR_EACH_BIT (i, crossed & sc_mask_of_four(at->t > SC_LANE(walker->query->t_min.f, lane))) {
        const uint32_t *words = ray->tree.primitives + first + i;
        bool is_back = (SC_LANE(at->determinant, i) > 0) == (ray->shear[2] > 0);
        uint32_t tag = sc_apply_rules(&rules, words[SC_ROW_TAG * count]) ^ is_back * SC_HIT_BACK;
        uint32_t primitive = words[SC_ROW_PRIMITIVE * count];
        bool commits = tag & SC_HIT_OPAQUE || walker->search->accepts_triangles;
        struct sc_hits *hit = commits ? best : &walker->query->candidate;

        if (sc_is_culled(&rules, tag) || SC_LANE(at->t, i) > SC_LANE(best->t.f, lane) ||
            (SC_LANE(at->t, i) == SC_LANE(best->t.f, lane) &&
             !sc_wins_tie(best, lane, ray->instance, tag, primitive)) ||
            (!commits && crossing_is_on_edge(at) >> i & 1 && !SC_OWNS_EDGES(at, i)))
            continue;
        SC_LANE(hit->t.f, lane) = SC_LANE(at->t, i);
        SC_LANE(hit->u.f, lane) = SC_LANE(at->u, i);
        SC_LANE(hit->v.f, lane) = SC_LANE(at->v, i);
        SC_LANE(hit->primitive.u, lane) = primitive;
        SC_LANE(hit->tag.u, lane) = tag;
        SC_LANE(hit->detail.u, lane) = first + i;
        hit->instances[lane] = ray->instance;
        if (!commits) {
            /* The leaf stays on top if it has more to offer, whatever is committed meanwhile. */
            ray->offered = crossed >> i > 1 ? (2u << i) - 1 : 0;
            *entry_of(ray->top) = -INFINITY;
            set_top(walker, lane, ray->top - !ray->offered);
            offer(walker, lane);
            return;
        }
        if (flags & SC_RAY_FLAG(TerminateOnFirstHit)) {
            walker->walking &= ~(1u << lane);
            return;
        }
    }
    ray->top--;
    drop_hidden_steps(walker, lane);
}

SC_INLINE void visit_triangles(struct walker *walker, uint32_t lanes)
{
    struct crossing crossings[SC_LANES];
    uint32_t crossed[SC_LANES], crossing_lanes = 0;

    SC_FOR_EACH_BIT (lane, lanes) {
        struct ray *ray = &walker->rays[lane];

        crossed[lane] = cross_triangles(ray, SC_LANE(walker->next.u, lane), &crossings[lane]);
        ray->offered = 0;
        crossing_lanes |= (uint32_t)(crossed[lane] != 0) << lane;
        set_top(walker, lane, ray->top - !crossed[lane]);
        sc_prefetch_child(&ray->tree, *ray->top);
    }
    SC_FOR_EACH_BIT (lane, crossing_lanes)
        hit_triangles(walker, lane, &crossings[lane], crossed[lane]);
}

SC_INLINE void visit_box(struct walker *walker, size_t lane)
{
    const struct ray *ray = &walker->rays[lane];
    const struct sc_box_leaf *box = (const struct sc_box_leaf *)ray->tree.primitives +
                                    sc_leaf_first(SC_LANE(walker->next.u, lane));
    struct sc_hit_rules rules = sc_rules_of(ray->instance, flags_of(walker, lane));
    struct sc_hits *candidate = &walker->query->candidate;
    uint32_t tag = sc_apply_rules(&rules, box->tag);

    set_top(walker, lane, ray->top - 1);
    if (sc_is_culled(&rules, tag))
        return;
    SC_LANE(candidate->primitive.u, lane) = box->primitive;
    SC_LANE(candidate->tag.u, lane) = tag;
    candidate->instances[lane] = ray->instance;
    offer(walker, lane);
}

SC_INLINE void visit_instance(struct walker *walker, size_t lane)
{
    const struct ray *ray = &walker->rays[lane];
    const struct sc_ray_instance *instance = (const struct sc_ray_instance *)ray->tree.primitives +
                                             sc_leaf_first(SC_LANE(walker->next.u, lane));
    uint32_t *top = ray->top;

    if (!sc_enters_instance(walker->search, instance, flags_of(walker, lane),
                            SC_LANE(walker->query->mask.u, lane))) {
        set_top(walker, lane, top - 1);
        return;
    }
    top[0] = SC_END_OF_TREE;
    top[1] = 0;
    entry_of(top)[0] = entry_of(top)[1] = -INFINITY;
    set_top(walker, lane, top + 1);
    aim_in_instance(walker, lane, instance);
}

SC_INLINE void leave_trees(struct walker *walker, uint32_t lanes)
{
    uint32_t ended = lanes & ~(walker->in_triangles | walker->in_boxes);

    SC_FOR_EACH_BIT (lane, lanes & ~ended) {
        set_top(walker, lane, walker->rays[lane].top - 1);
        ended |= (uint32_t)(SC_LANE(walker->next.u, lane) == SC_END_OF_TREE) << lane;
    }
    walker->walking &= ~ended;
    SC_FOR_EACH_BIT (lane, lanes & ~ended)
        aim_in_world(walker, lane);
}

/* Until each ray has ended or offers a candidate. */
static void walk(struct walker *walker)
{
    while (walker->walking) {
        uint32_t descending = walker->walking & ~sc_mask_of(walker->next.i < 0);

        /* The others wait, so that several take their step together. */
        for (int enough = __builtin_popcount(descending) / 2;
             __builtin_popcount(descending) > enough;)
            descending = visit_nodes(walker, descending);

        uint32_t ends = walker->walking & sc_mask_of(walker->next.u == SC_END_OF_TREE);
        uint32_t leaves = walker->walking & ~descending & ~ends;
        uint32_t instances = leaves & ~(walker->in_triangles | walker->in_boxes);

        visit_triangles(walker, leaves & walker->in_triangles);
        SC_FOR_EACH_BIT (lane, leaves & walker->in_boxes)
            visit_box(walker, lane);
        SC_FOR_EACH_BIT (lane, instances)
            visit_instance(walker, lane);
        leave_trees(walker, ends);
    }
}

sc_lane_mask sc_walk_rays(const struct sc_search *search, sc_lane_mask lanes)
{
    struct sc_ray_query *query = search->query;
    struct walker walker;

    walker.t_min.f = sc_max(query->t_min.f, 0);
    walker.next.u = SC_END_OF_TREE;
    walker.search = search;
    walker.query = query;
    walker.walking = lanes;
    walker.offering = walker.in_triangles = walker.in_boxes = 0;
    SC_FOR_EACH_BIT (lane, lanes) {
        struct sc_ray_walk *saved = &query->walks[lane];

        walker.rays[lane].offered = saved->offered;
        set_top(&walker, lane, &saved->children[saved->depth - 1]);
        if (SC_LANE(query->committed.tag.u, lane))
            drop_hidden_steps(&walker, lane);
        if (saved->instance)
            aim_in_instance(&walker, lane, saved->instance);
        else
            aim_in_world(&walker, lane);
    }
    for (walk(&walker); walker.offering && search->judge; walk(&walker)) {
        walker.walking = search->judge(search, walker.offering);
        walker.offering = 0;
        SC_FOR_EACH_BIT (lane, walker.walking)
            drop_hidden_steps(&walker, lane);
    }
    SC_FOR_EACH_BIT (lane, walker.offering) {
        struct sc_ray_walk *saved = &query->walks[lane];

        saved->instance = walker.rays[lane].instance;
        saved->depth = walker.rays[lane].top + 1 - saved->children;
        saved->offered = walker.rays[lane].offered;
    }
    return walker.offering;
}
