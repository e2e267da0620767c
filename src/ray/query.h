/* Advancing ray queries, for shaders and for ray tracing pipelines. */
#pragma once

#include "base/isa.h"
#include "base/macros.h"
#include "scoria/ray.h"

/* A query, and what its caller adds to it. */
struct sc_search {
    struct sc_ray_query *query;
    const struct sc_bindings *bindings;
    uint32_t added_flags;   /* Ray flags. */
    bool accepts_triangles; /* No triangle is a candidate, as nothing could refuse it. */

    /*
     * May be null. It deals with the lanes' candidates at once, so that no ray stops at one, and
     * gives those of the lanes that go on.
     */
    sc_lane_mask (*judge)(const struct sc_search *search, sc_lane_mask lanes);
};

/* Runs new rays to their end, for a search that has a judge. */
void sc_finish_rays(const struct sc_search *search, sc_lane_mask lanes) SC_PER_ISA(sc_finish_rays);

/* Runs each lane to its next candidate or to its end, and gives those that have a candidate. */
sc_lane_mask sc_advance_rays(const struct sc_search *search, sc_lane_mask lanes)
    SC_PER_ISA(sc_advance_rays);

/* The lanes whose candidate is in the ray's range, and comes before the committed hit. */
sc_lane_mask sc_find_nearer(const struct sc_ray_query *query, sc_lane_mask lanes)
    SC_PER_ISA(sc_find_nearer);

/* Makes the candidates the committed hits, and ends the rays that stop at their first. */
void sc_commit_candidates(struct sc_ray_query *query, sc_lane_mask lanes)
    SC_PER_ISA(sc_commit_candidates);

/* What shaders call. Each lane of `offsets` has the place of its query in the call's scratch. */
void sc_proceed_queries(const struct sc_shader_call *call, uint32_t lanes,
                        const union sc_frame_cell *offsets, const void *site);
void sc_confirm_queries(const struct sc_shader_call *call, uint32_t lanes,
                        const union sc_frame_cell *offsets, const void *site);

/* Under SCORIA_CHECK, reports misuse. The same `subject` of the same command is reported once. */
void sc_report_ray_fault(const struct sc_bindings *bindings, uint64_t subject, const char *format,
                         ...) SC_PRINTF(3, 4);
