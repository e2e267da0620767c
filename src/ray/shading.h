/* Calling the shaders of a ray tracing pipeline through its binding table. */
#pragma once

#include "base/macros.h"
#include "ray/launch.h"

struct sc_ray_thread {
    _Alignas(SC_CACHE_LINE) const struct sc_launch *launch;
    _Atomic enum sc_launch_result *result;

    /* The stack: scratch memory for each level of shaders, which grows as they need. */
    struct sc_ray_frame {
        void *memory;
        size_t size;
    } frames[SC_MAX_SHADER_NESTING];
};

/* Runs the ray generation shader. `call` has the launch's members, and is at level 0. */
void sc_generate_rays(const struct sc_ray_call *call, sc_lane_mask lanes);

/* What shaders call, for OpTraceRayKHR, OpExecuteCallableKHR and OpReportIntersectionKHR. */
void sc_trace_ray(const struct sc_ray_call *call, uint32_t lanes, struct sc_ray_trace *trace,
                  const struct sc_passed_cells *payload);
void sc_execute_callable(const struct sc_ray_call *call, uint32_t lanes,
                         const union sc_frame_cell *indices, const struct sc_passed_cells *data);
void sc_report_hit(const struct sc_ray_call *call, uint32_t lanes, const void *frame,
                   const struct sc_attribute_cells *attributes);
