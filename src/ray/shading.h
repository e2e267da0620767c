/* Calling the shaders of a ray tracing pipeline through its binding table. */
#pragma once

#include "base/isa.h"
#include "base/macros.h"
#include "ray/launch.h"

struct sc_ray_thread {
    _Alignas(SC_CACHE_LINE) const struct sc_launch *launch;
    _Atomic enum sc_launch_result *result;

    /*
     * The stack: for each level of shaders a call, and scratch memory that grows as they need. The
     * last level is too deep, and runs nothing.
     */
    struct sc_ray_level {
        struct sc_ray_call call;
        sc_lane_mask lanes;
        void *memory;
        size_t size;
    } levels[SC_MAX_SHADER_NESTING + 1];
    uint32_t ready_levels; /* Those whose calls have what is the same throughout the launch. */
    union sc_row launch_id[3];
};

/* A rectangle of invocations, which is run in tiles of one vector. */
struct sc_launch_item {
    uint64_t left, top, right, bottom;
    uint32_t layer, tile_width;
};

void sc_generate_rays(struct sc_ray_thread *thread, const struct sc_launch_item *item)
    SC_PER_ISA(sc_generate_rays);

/* What shaders call, for OpTraceRayKHR, OpExecuteCallableKHR and OpReportIntersectionKHR. */
void sc_trace_ray(const struct sc_ray_call *call, uint32_t lanes, struct sc_ray_trace *trace,
                  const struct sc_passed_cells *payload);
void sc_execute_callable(const struct sc_ray_call *call, uint32_t lanes,
                         const union sc_frame_cell *indices, const struct sc_passed_cells *data);
void sc_report_hit(const struct sc_ray_call *call, uint32_t lanes, const void *frame,
                   const struct sc_attribute_cells *attributes);

/* The work of those three. */
void sc_run_trace(const struct sc_ray_call *call, sc_lane_mask lanes, struct sc_ray_trace *trace,
                  const struct sc_passed_cells *payload) SC_PER_ISA(sc_run_trace);
void sc_run_callables(const struct sc_ray_call *call, sc_lane_mask lanes,
                      const union sc_frame_cell *indices, const struct sc_passed_cells *data)
    SC_PER_ISA(sc_run_callables);
void sc_judge_reports(const struct sc_ray_call *call, sc_lane_mask lanes,
                      const struct sc_attribute_cells *attributes) SC_PER_ISA(sc_judge_reports);
