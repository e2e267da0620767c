/* The steps of a ray query: new rays try packets first, and then each walks on by itself. */
#include "ray/traversal.h"

/* Vulkan leaves open what other rays hit. Here they hit nothing. */
static sc_lane_mask find_sound_rays(const struct sc_ray_query *query)
{
    sc_f32x16 length = sc_abs(query->direction[0].f) + sc_abs(query->direction[1].f) +
                       sc_abs(query->direction[2].f);
    sc_f32x16 reach =
        sc_abs(query->origin[0].f) + sc_abs(query->origin[1].f) + sc_abs(query->origin[2].f);

    return sc_mask_of((length >= FLT_MIN) & (length + reach <= FLT_MAX) &
                      (query->t_min.f <= query->committed.t.f));
}

static sc_lane_mask lanes_like(const struct sc_ray_query *query, uint32_t lane)
{
    sc_u64x16 structures;

    memcpy(&structures, (const void *)query->structures, sizeof(structures));
    structures ^= (uintptr_t)query->structures[lane];
    return sc_mask_of((SC_CONVERT(structures | structures >> 32, sc_u32x16) |
                       (query->flags.u ^ query->flags.u[lane]) |
                       (query->mask.u ^ query->mask.u[lane])) == 0);
}

/* Gives the lanes that have a walk to make, and sets those that have a candidate already. */
static sc_lane_mask start_rays(const struct sc_search *search, sc_lane_mask lanes,
                               sc_lane_mask *offering)
{
    struct sc_ray_query *query = search->query;
    sc_lane_mask walking = 0;

    for (lanes &= find_sound_rays(query); lanes;) {
        uint32_t first = __builtin_ctz(lanes);
        sc_lane_mask alike = lanes & lanes_like(query, first);

        lanes &= ~alike;
        if (!sc_can_walk(search, query->structures[first], true))
            continue;

        struct sc_packet_result result = __builtin_popcount(alike) < SC_MIN_PACKET
                                             ? (struct sc_packet_result){alike}
                                             : sc_trace_packets(search, alike);

        walking |= result.left_over;
        *offering |= result.holding ? sc_find_nearer(query, result.holding) : 0;
    }
    SC_FOR_EACH_BIT (lane, walking)
        sc_start_walk(&query->walks[lane], NULL, 0);
    return walking;
}

sc_lane_mask sc_advance_rays(const struct sc_search *search, sc_lane_mask lanes)
{
    struct sc_ray_query *query = search->query;
    sc_lane_mask fresh = lanes & sc_mask_of(query->phase.u == SC_RAY_NEW), offering = 0;
    sc_lane_mask walking = lanes & sc_mask_of(query->phase.u == SC_RAY_HAS_CANDIDATE);

    if (fresh)
        walking |= start_rays(search, fresh, &offering);

    sc_lane_mask last = offering;

    SC_FOR_EACH_BIT (lane, walking)
        offering |= sc_walk_ray(search, lane) << lane;
    query->phase.u = sc_condition_of(lanes) ? (uint32_t)SC_RAY_ENDED : query->phase.u;
    query->phase.u = sc_condition_of(offering) ? (uint32_t)SC_RAY_HAS_CANDIDATE : query->phase.u;
    query->phase.u = sc_condition_of(last) ? (uint32_t)SC_RAY_HAS_LAST_CANDIDATE : query->phase.u;
    return offering;
}

sc_lane_mask sc_find_nearer(const struct sc_ray_query *query, sc_lane_mask lanes)
{
    const struct sc_hits *candidate = &query->candidate, *best = &query->committed;

    lanes &= sc_mask_of((candidate->t.f >= query->t_min.f) & (candidate->t.f <= best->t.f));
    SC_FOR_EACH_BIT (lane, lanes & sc_mask_of(candidate->t.f == best->t.f))
        lanes &= ~(!sc_wins_tie(best, lane, candidate->instances[lane], candidate->tag.u[lane],
                                candidate->primitive.u[lane])
                   << lane);
    return lanes;
}

void sc_commit_candidates(struct sc_ray_query *query, sc_lane_mask lanes)
{
    const union sc_row *from = &query->candidate.t;
    union sc_row *to = &query->committed.t;
    sc_i32x16 chosen = sc_condition_of(lanes);

    for (size_t row = 0; row < offsetof(struct sc_hits, instances) / sizeof(*to); row++)
        to[row].u = chosen ? from[row].u : to[row].u;
    SC_FOR_EACH_BIT (lane, lanes)
        query->committed.instances[lane] = query->candidate.instances[lane];
    chosen &= (query->flags.u & (uint32_t)SC_RAY_FLAG(TerminateOnFirstHit)) != 0;
    query->phase.u = chosen ? (uint32_t)SC_RAY_ENDED : query->phase.u;
}
