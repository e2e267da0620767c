/*
 * Sixteen rays against one box or one triangle, for as long as they go the same way.
 *
 * The children of a node are first tested all at once against intervals that hold every ray. Each
 * one that passes is tested against the rays themselves when its turn comes. Once few rays are
 * left they walk the subtree alone. A ray can hold one triangle as a candidate, to be offered at
 * the end. If it meets another, or a box, it leaves the packet.
 */
#include <math.h>

#include "ray/traversal.h"

SC_DEFINE_CROSSING(crossing, sc_f32x16, sc_i32x16)

struct tracing {
    const struct sc_search *search;
    struct sc_hits *best;
    uint32_t flags, mask;
    sc_lane_mask live, left_over, holding;
};

/* Rays in the space of one tree. */
struct rays {
    sc_f32x16 origin[3], direction[3], reciprocal[3];
};

/* Some of those, with the same signs and the same longest axis. */
struct packet {
    const struct rays *rays;
    const struct sc_ray_instance *instance; /* Null in the top level. */
    sc_f32x16 entry_scale[3], exit_scale[3], shear[3];
    uint32_t is_falling[3], axes[3];
    struct interval {
        float entry_origin, exit_origin; /* Of the rays that enter first, and that leave last. */
        float least, most;               /* Reciprocals of the direction, by magnitude. */
    } intervals[3];
    struct sc_hit_rules rules;
};

struct step {
    const float *planes; /* The child's first, in its parent. */
    uint32_t child;
    float entry;
    sc_lane_mask lanes;
};

static void trace_tree(struct tracing *tracing, const struct sc_bvh *structure,
                       const struct sc_ray_instance *instance, struct rays *rays,
                       sc_lane_mask lanes);

SC_INLINE float least_of(sc_f32x16 values, sc_i32x16 among)
{
    values = among ? values : INFINITY;

    sc_f32x8 least = sc_min_of_eights(values.lo, values.hi);

    least = sc_min_of_eights(least, least.s45670123);
    least = sc_min_of_eights(least, least.s23016745);
    return sc_min_of_eights(least, least.s10325476).s0;
}

static void aim(struct packet *packet, uint32_t class, sc_lane_mask lanes)
{
    const struct rays *rays = packet->rays;
    sc_i32x16 among = sc_condition_of(lanes);

    for (uint32_t axis = 0; axis < 3; axis++) {
        bool is_falling = class >> axis & 1;
        float low = least_of(rays->origin[axis], among),
              high = -least_of(-rays->origin[axis], among);
        float sign = is_falling ? -1 : 1;
        sc_f32x16 size = sc_abs(rays->reciprocal[axis]);

        packet->is_falling[axis] = is_falling;
        packet->axes[axis] = ((class >> 3) + 1 + axis) % 3;
        packet->entry_scale[axis] = rays->reciprocal[axis] * SC_ENTRY_SCALE;
        packet->exit_scale[axis] = rays->reciprocal[axis] * SC_EXIT_SCALE;
        packet->intervals[axis] =
            (struct interval){is_falling ? low : high, is_falling ? high : low,
                              least_of(size, among) * sign * SC_ENTRY_SCALE,
                              -least_of(-size, among) * sign * SC_EXIT_SCALE};
    }
    packet->shear[2] = rays->reciprocal[packet->axes[2]];
    packet->shear[0] = rays->direction[packet->axes[0]] * packet->shear[2];
    packet->shear[1] = rays->direction[packet->axes[1]] * packet->shear[2];
}

/* A bit for each child that some ray may meet. What lies behind the rays need not be exact. */
SC_INLINE uint32_t may_meet_children(const struct packet *packet, const struct sc_bvh_node *node,
                                     float t_max, sc_f32x8 *entries)
{
    sc_f32x8 entry = 0, exit = t_max;

#pragma unroll
    for (uint32_t axis = 0; axis < 3; axis++) {
        const struct interval *interval = &packet->intervals[axis];
        uint32_t side = packet->is_falling[axis];

        entry = sc_max_of_eights(
            (sc_load_eight(node->planes[side][axis], false) - interval->entry_origin) *
                interval->least,
            entry);
        exit = sc_min_of_eights(
            (sc_load_eight(node->planes[!side][axis], false) - interval->exit_origin) *
                interval->most,
            exit);
    }
    *entries = entry;
    return sc_mask_of_eight(entry <= exit);
}

SC_INLINE sc_lane_mask meet_box(const struct tracing *tracing, const struct packet *packet,
                                const float *planes)
{
    sc_f32x16 entry = tracing->search->query->t_min.f, exit = tracing->best->t.f;

#pragma unroll
    for (size_t axis = 0; axis < 3; axis++) {
        size_t side = packet->is_falling[axis];
        sc_f32x16 origin = packet->rays->origin[axis];

        entry = sc_max(
            (planes[(side * 3 + axis) * SC_BVH_WIDTH] - origin) * packet->entry_scale[axis], entry);
        exit = sc_min((planes[((side ^ 1) * 3 + axis) * SC_BVH_WIDTH] - origin) *
                          packet->exit_scale[axis],
                      exit);
    }
    return sc_mask_of(entry <= exit);
}

static void leave_over(struct tracing *tracing, sc_lane_mask lanes)
{
    tracing->left_over |= lanes;
    tracing->live &= ~lanes;
}

static void walk_alone(struct tracing *tracing, const struct sc_ray_instance *instance,
                       uint32_t child, sc_lane_mask lanes)
{
    SC_FOR_EACH_BIT (lane, lanes) {
        sc_start_walk(&tracing->search->query->walks[lane], instance, child);
        if (sc_walk_ray(tracing->search, lane))
            leave_over(tracing, 1u << lane);
        else if (tracing->flags & SC_RAY_FLAG(TerminateOnFirstHit) && tracing->best->tag.u[lane])
            tracing->live &= ~(1u << lane);
    }
}

SC_INLINE void write_hits(struct sc_hits *hits, const struct sc_ray_instance *instance,
                          const struct crossing *at, sc_u32x16 tags, const uint32_t names[2],
                          sc_lane_mask lanes)
{
    sc_i32x16 chosen = sc_condition_of(lanes);
    sc_u64x16 instances;

    hits->t.f = chosen ? at->t : hits->t.f;
    hits->u.f = chosen ? at->u : hits->u.f;
    hits->v.f = chosen ? at->v : hits->v.f;
    hits->tag.u = chosen ? tags : hits->tag.u;
    hits->primitive.u = chosen ? names[0] : hits->primitive.u;
    hits->detail.u = chosen ? names[1] : hits->detail.u;
    memcpy(&instances, (const void *)hits->instances, sizeof(instances));
    instances = SC_CONVERT(chosen, sc_i64x16) ? (uintptr_t)instance : instances;
    memcpy((void *)hits->instances, &instances, sizeof(instances));
}

/* Gives the lanes that keep this candidate: their first, unless it is on an edge. */
SC_INLINE sc_lane_mask hold_candidate(struct tracing *tracing, const struct crossing *at,
                                      sc_lane_mask lanes)
{
    sc_lane_mask on_edge =
        sc_mask_of((at->edges[0] == 0) | (at->edges[1] == 0) | (at->edges[2] == 0));

    leave_over(tracing, lanes & (tracing->holding | on_edge));
    tracing->holding |= lanes;
    return lanes & tracing->live;
}

SC_INLINE void visit_triangle(struct tracing *tracing, const struct packet *packet, uint32_t leaf,
                              uint32_t index, sc_lane_mask lanes)
{
    const uint32_t *words = sc_triangles_of(packet->instance->structure, leaf) + index,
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
    lanes &= sc_mask_of(crossing_begin(&at, packet->shear));
    if (!lanes)
        return;
    crossing_finish(&at, packet->shear);
    lanes &= sc_mask_of((at.t > tracing->search->query->t_min.f) & (at.t <= tracing->best->t.f));

    uint32_t tag = sc_apply_rules(&packet->rules, words[SC_ROW_TAG * count]);
    uint32_t names[2] = {words[SC_ROW_PRIMITIVE * count],
                         sc_leaf_first(leaf) * SC_TRIANGLE_WORDS + index};
    sc_i32x16 is_back = (at.determinant > 0) ^ -(int32_t)packet->is_falling[axes[2]];
    sc_lane_mask backs = sc_mask_of(is_back);

    lanes &= (sc_is_culled(&packet->rules, tag) ? 0 : ~backs) |
             (sc_is_culled(&packet->rules, tag ^ SC_HIT_BACK) ? 0 : backs);
    SC_FOR_EACH_BIT (lane, lanes & sc_mask_of(at.t == tracing->best->t.f))
        lanes &= ~(!sc_wins_tie(tracing->best, lane, packet->instance, tag, names[0]) << lane);
    if (!lanes)
        return;

    bool commits = tag & SC_HIT_OPAQUE || tracing->search->accepts_triangles;

    if (!commits)
        lanes = hold_candidate(tracing, &at, lanes);
    else if (tracing->flags & SC_RAY_FLAG(TerminateOnFirstHit))
        tracing->live &= ~lanes;
    write_hits(commits ? tracing->best : &tracing->search->query->candidate, packet->instance, &at,
               tag ^ ((sc_u32x16)is_back & SC_HIT_BACK), names, lanes);
}

static void visit_instance(struct tracing *tracing, const struct rays *world,
                           const struct sc_ray_instance *instance, sc_lane_mask lanes)
{
    struct rays rays;

    if (!sc_enters_instance(tracing->search, instance, tracing->flags, tracing->mask))
        return;
    if (instance->structure->kind == VK_GEOMETRY_TYPE_AABBS_KHR) {
        leave_over(tracing, lanes);
        return;
    }
    for (int axis = 0; axis < 3; axis++) {
        const float *row = instance->to_object[axis];

        rays.origin[axis] = row[0] * world->origin[0] + row[1] * world->origin[1] +
                            row[2] * world->origin[2] + row[3];
        rays.direction[axis] = row[0] * world->direction[0] + row[1] * world->direction[1] +
                               row[2] * world->direction[2];
    }
    trace_tree(tracing, instance->structure, instance, &rays, lanes);
}

static void trace_packet(struct tracing *tracing, const struct sc_bvh *structure,
                         const struct packet *packet, sc_lane_mask all_lanes)
{
    const struct sc_bvh_node *nodes = sc_nodes_of(structure);
    const struct sc_ray_instance *instances = sc_primitives_of(structure);
    struct step steps[SC_MAX_WAITING_NODES];
    uint32_t depth = 1;
    float t_max = INFINITY;

    steps[0] = (struct step){.lanes = all_lanes};
    while (depth) {
        struct step step = steps[--depth];
        sc_lane_mask lanes = step.lanes & tracing->live;

        if (step.entry > t_max || !lanes)
            continue;
        lanes &= step.planes ? meet_box(tracing, packet, step.planes) : lanes;
        if (!lanes)
            continue;
        if (step.child & SC_LEAF && packet->instance) {
            for (uint32_t i = 0; i < sc_leaf_count(step.child); i++)
                visit_triangle(tracing, packet, step.child, i, lanes & tracing->live);
        } else if (__builtin_popcount(lanes) < SC_MIN_PACKET) {
            walk_alone(tracing, packet->instance, step.child, lanes);
        } else if (step.child & SC_LEAF) {
            visit_instance(tracing, packet->rays, &instances[sc_leaf_first(step.child)], lanes);
        } else {
            const struct sc_bvh_node *node = &nodes[step.child];
            uint32_t first = depth;
            sc_f32x8 entries;

            SC_FOR_EACH_BIT (i, may_meet_children(packet, node, t_max, &entries)) {
                struct step next = {&node->planes[0][0][i], node->children[i], entries[i], lanes};

                if (next.child != SC_NO_CHILD)
                    SC_INSERT_STEP(steps, first, depth, next);
            }
            continue;
        }
        t_max = -least_of(-tracing->best->t.f, sc_condition_of(all_lanes & tracing->live));
    }
}

/* For each ray, a bit for each axis along which it falls, and above those its longest axis. */
static sc_i32x16 classify(struct rays *rays, bool needs_longest_axis)
{
    sc_f32x16 x = sc_abs(rays->direction[0]), y = sc_abs(rays->direction[1]),
              z = sc_abs(rays->direction[2]);
    sc_i32x16 classes = needs_longest_axis ? (((z >= x) & (z >= y)) ? 2 : (y >= x) & 1) << 3 : 0;

    for (int axis = 0; axis < 3; axis++) {
        rays->reciprocal[axis] = 1 / rays->direction[axis];
        classes |= (rays->reciprocal[axis] < 0) & 1 << axis;
    }
    return classes;
}

static void trace_tree(struct tracing *tracing, const struct sc_bvh *structure,
                       const struct sc_ray_instance *instance, struct rays *rays,
                       sc_lane_mask lanes)
{
    sc_i32x16 classes = classify(rays, instance);
    struct packet packet;

    packet.rays = rays;
    packet.instance = instance;
    if (instance)
        packet.rules = sc_rules_of(instance, tracing->flags);
    while (lanes) {
        int32_t class = classes[__builtin_ctz(lanes)];
        sc_lane_mask alike = lanes & sc_mask_of(classes == class);

        lanes &= ~alike;
        if (__builtin_popcount(alike) >= SC_MIN_PACKET) {
            aim(&packet, class, alike);
            trace_packet(tracing, structure, &packet, alike);
        } else if (instance) {
            walk_alone(tracing, instance, 0, alike);
        } else {
            leave_over(tracing, alike);
        }
    }
}

struct sc_packet_result sc_trace_packets(const struct sc_search *search, sc_lane_mask lanes)
{
    struct sc_ray_query *query = search->query;
    uint32_t first = __builtin_ctz(lanes);
    struct tracing tracing = {search, &query->committed,
                              query->flags.u[first] | search->added_flags, query->mask.u[first],
                              lanes};
    struct rays rays;

    for (int axis = 0; axis < 3; axis++) {
        rays.origin[axis] = query->origin[axis].f;
        rays.direction[axis] = query->direction[axis].f;
    }
    trace_tree(&tracing, query->structures[first], NULL, &rays, lanes);
    return (struct sc_packet_result){tracing.left_over, tracing.holding & tracing.live};
}
