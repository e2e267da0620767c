/* The steps of a ray query: new rays try packets first, and what is left of them walks alone. */
#include "ray/addresses.h"
#include "ray/traversal.h"

/* Vulkan leaves open what other rays hit. Here they hit nothing. */
SC_INLINE sc_lane_mask find_sound_rays(const struct sc_ray_query *query)
{
    sc_f32x16 length = sc_abs(query->direction[0].f) + sc_abs(query->direction[1].f) +
                       sc_abs(query->direction[2].f);
    sc_f32x16 reach =
        sc_abs(query->origin[0].f) + sc_abs(query->origin[1].f) + sc_abs(query->origin[2].f);

    return sc_mask_of(length >= FLT_MIN) & sc_mask_of(length + reach <= FLT_MAX) &
           sc_mask_of(query->t_min.f <= query->committed.t.f);
}

SC_INLINE sc_lane_mask lanes_like(const struct sc_ray_query *query, uint32_t lane)
{
    return sc_find_address(query->structures, query->structures[lane]) &
           sc_mask_of(query->flags.u == SC_LANE(query->flags.u, lane)) &
           sc_mask_of(query->mask.u == SC_LANE(query->mask.u, lane));
}

/* Traces what packets can. The rays that are left unfinished have their walks. */
SC_INLINE struct sc_packet_result start_rays(const struct sc_search *search, sc_lane_mask lanes)
{
    struct sc_ray_query *query = search->query;
    struct sc_packet_result all = {0};

    for (sc_lane_mask sound = find_sound_rays(query); lanes;) {
        uint32_t first = __builtin_ctz(lanes);
        sc_lane_mask alike = lanes & lanes_like(query, first);

        lanes &= ~alike;
        alike &= sound;
        if (!alike || !sc_can_walk(search, query->structures[first], true))
            continue;

        struct sc_packet_result result = __builtin_popcount(alike) < SC_MIN_PACKET
                                             ? (struct sc_packet_result){alike}
                                             : sc_trace_packets(search, alike);

        SC_FOR_EACH_BIT (lane, result.untraced) {
            sc_start_walk(&query->walks[lane], NULL);
            sc_push_step(&query->walks[lane], 0, -INFINITY);
        }
        all.unfinished |= result.untraced | result.unfinished;
        all.offering |= result.offering;
    }
    return all;
}

void sc_finish_rays(const struct sc_search *search, sc_lane_mask lanes)
{
    sc_lane_mask unfinished = start_rays(search, lanes).unfinished;

    if (unfinished)
        sc_walk_rays(search, unfinished);
}

sc_lane_mask sc_advance_rays(const struct sc_search *search, sc_lane_mask lanes)
{
    struct sc_ray_query *query = search->query;
    sc_lane_mask fresh = lanes & sc_mask_of(query->phase.u == SC_RAY_NEW);
    sc_lane_mask walking = lanes & sc_mask_of(query->phase.u == SC_RAY_HAS_CANDIDATE);
    struct sc_packet_result started =
        fresh ? start_rays(search, fresh) : (struct sc_packet_result){0};

    walking |= started.unfinished & ~started.offering;

    sc_lane_mask offering = started.offering | (walking ? sc_walk_rays(search, walking) : 0);
    sc_u32x16 phases =
        sc_condition_of(offering) ? (uint32_t)SC_RAY_HAS_CANDIDATE : (sc_u32x16)SC_RAY_ENDED;

    phases = sc_condition_of(started.offering & ~started.unfinished)
                 ? (uint32_t)SC_RAY_HAS_LAST_CANDIDATE
                 : phases;
    query->phase.u = sc_condition_of(lanes) ? phases : query->phase.u;
    return offering;
}

sc_lane_mask sc_find_nearer(const struct sc_ray_query *query, sc_lane_mask lanes)
{
    const struct sc_hits *candidate = &query->candidate, *best = &query->committed;

    lanes &= sc_mask_of(candidate->t.f >= query->t_min.f) & sc_mask_of(candidate->t.f <= best->t.f);
    SC_FOR_EACH_BIT (lane, lanes & sc_mask_of(candidate->t.f == best->t.f))
        lanes &=
            ~(!sc_wins_tie(best, lane, candidate->instances[lane], SC_LANE(candidate->tag.u, lane),
                           SC_LANE(candidate->primitive.u, lane))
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
    sc_set_addresses(query->committed.instances, sc_load_addresses(query->candidate.instances),
                     lanes);
    chosen &= (query->flags.u & (uint32_t)SC_RAY_FLAG(TerminateOnFirstHit)) != 0;
    query->phase.u = chosen ? (uint32_t)SC_RAY_ENDED : query->phase.u;
}

bool sc_owns_edges(const float x[3], const float y[3], float determinant)
{
    for (int edge = 0; edge < 3; edge++) {
        double x0 = x[(edge + 1) % 3], y0 = y[(edge + 1) % 3];
        double x1 = x[(edge + 2) % 3], y1 = y[(edge + 2) % 3];
        double exact = x0 * y1 - y0 * x1;
        double side = exact != 0 ? exact : y0 != y1 ? y0 - y1 : x1 - x0;

        if ((side > 0) != (determinant > 0))
            return false;
    }
    return true;
}
