/*
 * Sixteen rays against one box or one triangle, for as long as they go the same way.
 *
 * The children of a node are first tested all at once against intervals that hold every ray, and
 * those that pass against the rays themselves. Two kinds of work are put off, so that many rays do
 * them together: a subtree that few rays want, which they will walk alone, and one candidate for
 * each ray. That work is done once it might hide the next step from all the rays that want it.
 *
 * Without a judge, a shader sees candidates only when the packet has ended. So a ray that finds
 * one more leaves the packet, and takes along its share of the steps that are left.
 */
#include "ray/addresses.h"
#include "ray/traversal.h"

SC_DEFINE_CROSSING(crossing, sc_f32x16, sc_min, sc_max, sc_mask_of)

/* Rays further apart than this cosine squared, about 25 degrees, soon part. */
#define LEAST_AGREEMENT 0.82f

/* As SC_MIN_PACKET, at a leaf of triangles or at a box. */
#define MIN_PACKET_AT_LEAF 4

struct step {
    sc_f32x16 entries;
    uint32_t child, lanes;
};

struct tracing {
    const struct sc_search *search;
    struct sc_ray_query *query;
    const struct sc_ray_instance *instance; /* Null in the top level. */
    uint32_t flags, mask;
    uint32_t live;      /* The lanes that have neither ended nor left. */
    uint32_t holding;   /* Those that have a candidate which nothing has seen. */
    uint32_t deferring; /* Those that have a deferred step. All of these are in `instance`. */
    struct sc_packet_result result;
    uint32_t depth, deferred_count;
    struct step deferred[SC_MAX_DEFERRED_NODES], steps[2 * (SC_MAX_WAITING_NODES + 2)];
};

/* Rays in the space of one tree. */
struct rays {
    sc_f32x16 origin[3], direction[3], reciprocal[3];
};

/* Some of those, in one octant and with the same longest axis. */
struct packet {
    const struct rays *rays;
    struct sc_tree tree;
    uint32_t octant, axes[3];
    size_t entry_planes[3]; /* Floats from the start of a node. */
    sc_f32x16 shear[3];
    bool has_intervals;
    struct interval {
        float entry_origin, exit_origin; /* Of the rays that enter first, and that leave last. */
        float least, most;               /* Reciprocals of the direction, by magnitude. */
    } intervals[3];
    struct sc_hit_rules rules;
};

static void trace_instance(struct tracing *tracing, const struct rays *world,
                           const struct sc_ray_instance *instance, uint32_t lanes);

SC_INLINE float least_of(sc_f32x16 values, sc_i32x16 among)
{
    values = among ? values : INFINITY;

    sc_f32x8 least = sc_min_of_eights(values.lo, values.hi);

    least = sc_min_of_eights(least, least.s45670123);
    least = sc_min_of_eights(least, least.s23016745);
    return sc_min_of_eights(least, least.s10325476).s0;
}

SC_INLINE void find_intervals(struct packet *packet, uint32_t lanes)
{
    const struct rays *rays = packet->rays;
    sc_i32x16 among = sc_condition_of(lanes);

#pragma unroll
    for (uint32_t axis = 0; axis < 3; axis++) {
        float sign = packet->octant >> axis & 1 ? -1 : 1;
        sc_f32x16 origin = rays->origin[axis] * sign, size = sc_abs(rays->reciprocal[axis]);

        packet->intervals[axis] = (struct interval){
            least_of(-origin, among) * -sign, least_of(origin, among) * sign,
            least_of(size, among) * sign * SC_ENTRY_SCALE, least_of(-size, among) * -sign};
    }
}

SC_INLINE void aim(struct packet *packet, uint32_t class, uint32_t lanes, bool in_instance)
{
    const struct rays *rays = packet->rays;

    packet->octant = class % SC_OCTANTS;
#pragma unroll
    for (size_t axis = 0; axis < 3; axis++)
        packet->entry_planes[axis] = (2 * axis + (class >> axis & 1)) * SC_BVH_WIDTH;

    /* They cost more than testing a tree of three leaves. */
    packet->has_intervals = packet->tree.nodes->children[3] != SC_NO_CHILD;
    if (packet->has_intervals)
        find_intervals(packet, lanes);
    if (!in_instance)
        return;
#pragma unroll
    for (uint32_t axis = 0; axis < 3; axis++)
        packet->axes[axis] = (class / SC_OCTANTS + 1 + axis) % 3;
    packet->shear[2] = rays->reciprocal[packet->axes[2]];
    packet->shear[0] = rays->direction[packet->axes[0]] * packet->shear[2];
    packet->shear[1] = rays->direction[packet->axes[1]] * packet->shear[2];
}

/*
 * A bit for each child that some ray may meet, in the octant's order. What lies behind the rays
 * need not be exact.
 */
SC_INLINE uint32_t may_meet_children(const struct packet *packet, const struct sc_bvh_node *node)
{
    const float *planes = (const float *)node;
    uint32_t exists =
        sc_mask_of_eight((sc_i32x8)sc_load_eight(node->children, false) != SC_NO_CHILD);
    sc_f32x8 entry = 0, exit = INFINITY;

    if (!packet->has_intervals)
        return exists;
#pragma unroll
    for (uint32_t axis = 0; axis < 3; axis++) {
        const struct interval *interval = &packet->intervals[axis];
        size_t near = packet->entry_planes[axis];

        entry = sc_max_of_eights((sc_load_eight(planes + near, false) - interval->entry_origin) *
                                     interval->least,
                                 entry);
        exit = sc_min_of_eights(
            (sc_load_eight(planes + (near ^ SC_BVH_WIDTH), false) - interval->exit_origin) *
                interval->most,
            exit);
    }
    return exists & sc_mask_of_eight((sc_i32x8)sc_reorder_eight(
                        (sc_f32x8)(entry <= exit), sc_spread_digits(node->orders[packet->octant])));
}

/* `planes` is the child's first, in its parent. */
SC_INLINE uint32_t meet_box(const struct sc_ray_query *query, const struct packet *packet,
                            const float *planes, sc_f32x16 *entries)
{
    const struct rays *rays = packet->rays;
    sc_f32x16 entry = query->t_min.f, exit = query->committed.t.f;

#pragma unroll
    for (size_t axis = 0; axis < 3; axis++) {
        size_t near = packet->entry_planes[axis];

        entry = sc_max((planes[near] - rays->origin[axis]) * rays->reciprocal[axis], entry);
        exit = sc_min((planes[near ^ SC_BVH_WIDTH] - rays->origin[axis]) * rays->reciprocal[axis],
                      exit);
    }
    *entries = entry * SC_ENTRY_SCALE;
    return sc_mask_of(*entries <= exit);
}

SC_INLINE void visit_node(struct tracing *tracing, const struct packet *packet, uint32_t index,
                          uint32_t lanes)
{
    const struct sc_bvh_node *node = &packet->tree.nodes[index];
    uint32_t order = node->orders[packet->octant], depth = tracing->depth;

    SC_FOR_EACH_BIT (rank, may_meet_children(packet, node)) {
        uint32_t child = order >> 4 * rank & (SC_BVH_WIDTH - 1);
        struct step *step = &tracing->steps[depth];

        sc_prefetch_child(&packet->tree, node->children[child]);
        step->child = node->children[child];
        step->lanes =
            lanes & meet_box(tracing->query, packet, (const float *)node + child, &step->entries);
        depth += step->lanes != 0;
    }
    tracing->depth = depth;
}

static void judge_held_candidates(struct tracing *tracing)
{
    uint32_t lanes = sc_find_nearer(tracing->query, tracing->holding & tracing->live);

    tracing->holding = 0;
    if (lanes)
        tracing->live &= ~lanes | tracing->search->judge(tracing->search, lanes);
}

/* Moves the lanes' deferred steps to their walks, with the nearest on top. */
static void load_walks(struct tracing *tracing, uint32_t lanes)
{
    struct sc_ray_walk *walks = tracing->query->walks;

    SC_FOR_EACH_BIT (lane, lanes)
        sc_start_walk(&walks[lane], tracing->instance);
    for (uint32_t i = tracing->deferred_count; i--;) {
        const struct step *step = &tracing->deferred[i];

        SC_FOR_EACH_BIT (lane, step->lanes & lanes)
            sc_push_step(&walks[lane], step->child, SC_LANE(step->entries, lane));
    }
}

/* The lanes leave the packet. Its waiting steps go under what their walks have. */
static void hand_over(struct tracing *tracing, uint32_t lanes)
{
    uint32_t tree_count = tracing->instance ? 2 : 1;

    SC_FOR_EACH_BIT (lane, lanes) {
        struct sc_ray_walk *walk = &tracing->query->walks[lane];
        uint32_t added = 0;

        for (uint32_t i = 0; i < tracing->depth; i++)
            added += tracing->steps[i].lanes >> lane & 1;
        added -= tree_count;
        for (uint32_t i = walk->depth; i-- > tree_count;) {
            walk->children[i + added] = walk->children[i];
            walk->entries[i + added] = walk->entries[i];
        }
        walk->depth += added;
        for (uint32_t i = 0, place = 0; place < added + tree_count; i++) {
            walk->children[place] = tracing->steps[i].child;
            walk->entries[place] = SC_LANE(tracing->steps[i].entries, lane);
            place += tracing->steps[i].lanes >> lane & 1;
        }
    }
    tracing->live &= ~lanes;
    tracing->result.unfinished |= lanes;
}

/* A walk may find a candidate, so a ray that holds one can't make it here. */
static void walk_deferred_steps(struct tracing *tracing)
{
    const struct sc_search *search = tracing->search;
    const struct sc_ray_query *query = tracing->query;

    if (search->judge && tracing->holding & tracing->deferring)
        judge_held_candidates(tracing);

    uint32_t lanes = tracing->deferring & tracing->live, walking = lanes & ~tracing->holding;

    load_walks(tracing, lanes);
    tracing->deferring = tracing->deferred_count = 0;

    uint32_t offering = walking ? sc_walk_rays(search, walking) : 0;

    tracing->result.offering |= offering;
    if (offering | (lanes & ~walking))
        hand_over(tracing, offering | (lanes & ~walking));
    if (search->judge)
        tracing->live &= ~sc_mask_of(query->phase.u == SC_RAY_ENDED);
    if (tracing->flags & SC_RAY_FLAG(TerminateOnFirstHit))
        tracing->live &= sc_mask_of(query->committed.tag.u == 0);
}

SC_INLINE void defer(struct tracing *tracing, uint32_t child, sc_f32x16 entries, uint32_t lanes)
{
    struct step *step = &tracing->deferred[tracing->deferred_count];

    step->entries = entries;
    step->child = child;
    step->lanes = lanes;
    tracing->deferring |= lanes;
    tracing->deferred_count += lanes != 0;
    if (SC_UNLIKELY(tracing->deferred_count == SC_MAX_DEFERRED_NODES))
        walk_deferred_steps(tracing);
}

SC_INLINE void write_hits(struct sc_hits *hits, const struct sc_ray_instance *instance, sc_f32x16 t,
                          sc_u32x16 tags, uint32_t primitive, uint32_t lanes)
{
    sc_i32x16 chosen = sc_condition_of(lanes);

    hits->t.f = chosen ? t : hits->t.f;
    hits->tag.u = chosen ? tags : hits->tag.u;
    hits->primitive.u = chosen ? primitive : hits->primitive.u;
    sc_set_addresses(hits->instances, (uintptr_t)instance, lanes);
}

/* Of the lanes whose line crosses a triangle, gives those for which it may be the hit. */
SC_INLINE uint32_t find_hits(const struct tracing *tracing, const struct packet *packet,
                             const struct crossing *at, const uint32_t tag_and_primitive[2],
                             uint32_t backs, uint32_t lanes)
{
    const struct sc_hits *best = &tracing->query->committed;
    uint32_t tag = tag_and_primitive[0];

    lanes &= sc_mask_of(at->t > tracing->query->t_min.f) & sc_mask_of(at->t <= best->t.f);
    lanes &= (sc_is_culled(&packet->rules, tag) ? 0 : ~backs) |
             (sc_is_culled(&packet->rules, tag ^ SC_HIT_BACK) ? 0 : backs);
    SC_FOR_EACH_BIT (lane, lanes & sc_mask_of(at->t == best->t.f))
        lanes &= ~(!sc_wins_tie(best, lane, tracing->instance, tag, tag_and_primitive[1]) << lane);
    return lanes;
}

/* Gives the lanes for which it would be a second candidate, and does nothing for those. */
SC_INLINE uint32_t visit_triangle(struct tracing *tracing, const struct packet *packet,
                                  uint32_t leaf, uint32_t index, uint32_t lanes)
{
    uint32_t first = sc_leaf_first(leaf) * SC_TRIANGLE_WORDS + index, blocked = 0;
    const uint32_t *words = sc_triangles_of(tracing->instance->structure, leaf) + index,
                   *axes = packet->axes;
    const sc_f32x16 *origin = packet->rays->origin;
    size_t count = sc_leaf_count(leaf);
    struct crossing at;

#pragma unroll
    for (size_t corner = 0; corner < 3; corner++) {
        at.x[corner] = ((const float *)words)[(corner * 3 + axes[0]) * count] - origin[axes[0]];
        at.y[corner] = ((const float *)words)[(corner * 3 + axes[1]) * count] - origin[axes[1]];
        at.z[corner] = ((const float *)words)[(corner * 3 + axes[2]) * count] - origin[axes[2]];
    }
    lanes &= crossing_begin(&at, packet->shear);
    if (!lanes)
        return 0;
    crossing_finish(&at, packet->shear);

    uint32_t tag = sc_apply_rules(&packet->rules, words[SC_ROW_TAG * count]);
    uint32_t primitive = words[SC_ROW_PRIMITIVE * count];
    sc_i32x16 is_back = at.determinant * (packet->octant >> axes[2] & 1 ? -1.0f : 1.0f) > 0;
    bool commits = tag & SC_HIT_OPAQUE || tracing->search->accepts_triangles;
    struct sc_hits *hits = commits ? &tracing->query->committed : &tracing->query->candidate;

    lanes = find_hits(tracing, packet, &at, (const uint32_t[]){tag, primitive}, sc_mask_of(is_back),
                      lanes);
    if (!commits) {
        SC_FOR_EACH_BIT (lane, lanes & crossing_is_on_edge(&at))
            lanes &= ~(!SC_OWNS_EDGES(&at, lane) << lane);
        blocked = lanes & tracing->holding;
        lanes &= ~blocked;
        tracing->holding |= lanes;
    } else if (tracing->flags & SC_RAY_FLAG(TerminateOnFirstHit)) {
        tracing->live &= ~lanes;
    }

    sc_i32x16 chosen = sc_condition_of(lanes);

    write_hits(hits, tracing->instance, at.t, tag ^ ((sc_u32x16)is_back & SC_HIT_BACK), primitive,
               lanes);
    hits->u.f = chosen ? at.u : hits->u.f;
    hits->v.f = chosen ? at.v : hits->v.f;
    hits->detail.u = chosen ? first : hits->detail.u;
    return blocked;
}

/* The same. The candidate's distance is where the ray enters the box, so it can be hidden. */
SC_INLINE uint32_t visit_box(struct tracing *tracing, const struct packet *packet,
                             const struct step *step, uint32_t lanes)
{
    const struct sc_box_leaf *box =
        (const struct sc_box_leaf *)packet->tree.primitives + sc_leaf_first(step->child);
    uint32_t tag = sc_apply_rules(&packet->rules, box->tag), held = tracing->holding;

    if (sc_is_culled(&packet->rules, tag))
        return 0;
    write_hits(&tracing->query->candidate, tracing->instance,
               sc_max(step->entries, tracing->query->t_min.f), tag, box->primitive, lanes & ~held);
    tracing->holding |= lanes;
    return lanes & held;
}

/* The lanes leave the packet, and go on alone from one primitive of a leaf. */
static void leave_at(struct tracing *tracing, uint32_t leaf, uint32_t index, uint32_t lanes)
{
    load_walks(tracing, lanes);
    SC_FOR_EACH_BIT (lane, lanes) {
        sc_push_step(&tracing->query->walks[lane], leaf, -INFINITY);
        tracing->query->walks[lane].offered = (1u << index) - 1;
    }
    hand_over(tracing, lanes);
}

SC_INLINE void visit_leaf(struct tracing *tracing, const struct packet *packet,
                          const struct step *step, uint32_t lanes)
{
    bool has_boxes = tracing->instance->structure->kind == VK_GEOMETRY_TYPE_AABBS_KHR;

    for (uint32_t i = 0; i < sc_leaf_count(step->child); i++) {
        for (uint32_t left = lanes & tracing->live; left; left &= tracing->live) {
            left = has_boxes ? visit_box(tracing, packet, step, left)
                             : visit_triangle(tracing, packet, step->child, i, left);
            if (SC_LIKELY(!left))
                break;
            if (tracing->search->judge)
                judge_held_candidates(tracing);
            else
                leave_at(tracing, step->child, i, left);
        }
    }
}

SC_INLINE void trace_packet(struct tracing *tracing, const struct packet *packet,
                            uint32_t all_lanes, bool in_instance)
{
    const struct sc_ray_instance *instances = (const void *)packet->tree.primitives;
    uint32_t floor = tracing->depth, judged = tracing->search->judge ? SC_ALL_LANES : 0;

    tracing->steps[tracing->depth++] = (struct step){-INFINITY, 0, all_lanes};
    while (tracing->depth > floor) {
        const struct step *step = &tracing->steps[--tracing->depth];
        uint32_t lanes = step->lanes & tracing->live &
                         sc_mask_of(step->entries <= tracing->query->committed.t.f);
        bool is_leaf = step->child & SC_LEAF;

        if (__builtin_popcount(lanes) <
            (is_leaf && in_instance ? MIN_PACKET_AT_LEAF : SC_MIN_PACKET)) {
            defer(tracing, step->child, step->entries, lanes);
        } else if (!(lanes & ~(tracing->holding & judged))) {
            tracing->depth++;
            judge_held_candidates(tracing);
        } else if (!(lanes & ~tracing->deferring) ||
                   (!in_instance && is_leaf && tracing->deferring)) {
            tracing->depth++;
            walk_deferred_steps(tracing);
        } else if (!is_leaf) {
            visit_node(tracing, packet, step->child, lanes);
        } else if (in_instance) {
            visit_leaf(tracing, packet, step, lanes);
        } else {
            trace_instance(tracing, packet->rays, &instances[sc_leaf_first(step->child)], lanes);
        }
    }
}

/* The rays that have each bit of a class: three of the octant, and two of the longest axis. */
struct classes {
    uint32_t lanes[5];
};

SC_INLINE struct classes classify(struct rays *rays, bool needs_longest_axis)
{
    sc_f32x16 x = sc_abs(rays->direction[0]), y = sc_abs(rays->direction[1]),
              z = sc_abs(rays->direction[2]);
    struct classes classes = {0};

#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        rays->reciprocal[axis] = 1 / rays->direction[axis];
        classes.lanes[axis] = sc_mask_of((sc_i32x16)rays->direction[axis] < 0);
    }
    if (needs_longest_axis) {
        classes.lanes[4] = sc_mask_of(z >= sc_max(x, y));
        classes.lanes[3] = sc_mask_of(y >= x) & ~classes.lanes[4];
    }
    return classes;
}

/* Gives the class of one lane, and narrows `lanes` to those that have it. */
SC_INLINE uint32_t find_class(const struct classes *classes, uint32_t lane, uint32_t *lanes)
{
    uint32_t class = 0;

#pragma unroll
    for (uint32_t bit = 0; bit < SC_COUNT(classes->lanes); bit++) {
        uint32_t is_set = classes->lanes[bit] >> lane & 1;

        class |= is_set << bit;
        *lanes &= classes->lanes[bit] ^ (is_set - 1);
    }
    return class;
}

/* The lanes whose direction is close to that of one. */
SC_INLINE uint32_t find_neighbours(const struct rays *rays, uint32_t lane)
{
    const sc_f32x16 *x = &rays->direction[0], *y = x + 1, *z = x + 2;
    union sc_row squares = {*x * *x + *y * *y + *z * *z};
    sc_f32x16 products = *x * SC_LANE(*x, lane) + *y * SC_LANE(*y, lane) + *z * SC_LANE(*z, lane);

    return sc_mask_of(products * products >=
                      squares.f * (SC_LANE(squares.f, lane) * LEAST_AGREEMENT)) |
           1u << lane;
}

SC_INLINE void trace_tree(struct tracing *tracing, const struct sc_bvh *structure,
                          struct rays *rays, uint32_t lanes, bool in_instance)
{
    struct classes classes = classify(rays, in_instance);
    struct packet packet;

    packet.rays = rays;
    packet.tree = sc_open_tree(structure);
    if (in_instance)
        packet.rules = sc_rules_of(tracing->instance, tracing->flags);
    tracing->steps[tracing->depth++] = (struct step){-INFINITY, SC_END_OF_TREE, SC_ALL_LANES};
    while (lanes) {
        uint32_t first = __builtin_ctz(lanes), alike = lanes;
        uint32_t class = find_class(&classes, first, &alike);

        lanes &= ~alike;
        if (!in_instance &&
            (__builtin_popcount(alike) < SC_MIN_PACKET ||
             __builtin_popcount(alike & find_neighbours(rays, first)) < SC_MIN_PACKET)) {
            tracing->result.untraced |= alike;
        } else if (__builtin_popcount(alike) < SC_MIN_PACKET) {
            defer(tracing, 0, -INFINITY, alike);
        } else {
            aim(&packet, class, alike, in_instance);
            trace_packet(tracing, &packet, alike, in_instance);
        }
    }
    if (tracing->deferring)
        walk_deferred_steps(tracing);
    tracing->depth--;
}

static void trace_instance(struct tracing *tracing, const struct rays *world,
                           const struct sc_ray_instance *instance, uint32_t lanes)
{
    struct rays rays;

    if (!sc_enters_instance(tracing->search, instance, tracing->flags, tracing->mask))
        return;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        const float *row = instance->to_object[axis];

        rays.origin[axis] = row[0] * world->origin[0] + row[1] * world->origin[1] +
                            row[2] * world->origin[2] + row[3];
        rays.direction[axis] = row[0] * world->direction[0] + row[1] * world->direction[1] +
                               row[2] * world->direction[2];
    }
    tracing->instance = instance;
    trace_tree(tracing, instance->structure, &rays, lanes, true);
    tracing->instance = NULL;
}

struct sc_packet_result sc_trace_packets(const struct sc_search *search, sc_lane_mask lanes)
{
    struct sc_ray_query *query = search->query;
    uint32_t first = __builtin_ctz(lanes);
    struct tracing tracing;
    struct rays rays;

    memset(&tracing, 0, offsetof(struct tracing, deferred));
    tracing.search = search;
    tracing.query = query;
    tracing.flags = SC_LANE(query->flags.u, first) | search->added_flags;
    tracing.mask = SC_LANE(query->mask.u, first);
    tracing.live = lanes;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        rays.origin[axis] = query->origin[axis].f;
        rays.direction[axis] = query->direction[axis].f;
    }
    trace_tree(&tracing, query->structures[first], &rays, lanes, false);
    if (tracing.holding && search->judge)
        judge_held_candidates(&tracing);
    else if (tracing.holding)
        tracing.result.offering |=
            sc_find_nearer(query, tracing.holding & (tracing.live | tracing.result.unfinished));
    return tracing.result;
}
