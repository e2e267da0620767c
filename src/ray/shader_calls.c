/* What shaders call. Lanes may index an array of ray queries differently. */
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>

#include "base/vector.h"
#include "ray/query.h"
#include "ray/shading.h"

/* Reports that are remembered, by a hash of their subject. */
#define RECENT_REPORTS 61

_Static_assert(offsetof(struct sc_shader_call, scratch) ==
                   offsetof(struct sc_compute_call, scratch),
               "either kind of call may come here");

/* Takes the lanes that share the first one's query out of `lanes`. */
static sc_lane_mask take_query(const struct sc_shader_call *call,
                               const union sc_frame_cell *offsets, uint32_t *lanes,
                               struct sc_ray_query **query)
{
    uint32_t offset = offsets->words[__builtin_ctz(*lanes)];
    sc_lane_mask alike = sc_mask_of(sc_load(offsets->words) == offset) & *lanes;

    *query = (struct sc_ray_query *)((char *)call->scratch + offset);
    *lanes &= ~alike;
    return alike;
}

void sc_proceed_queries(const struct sc_shader_call *call, uint32_t lanes,
                        const union sc_frame_cell *offsets,
                        const void *site __attribute__((unused)))
{
    while (lanes) {
        struct sc_search search = {.bindings = call->bindings};
        sc_lane_mask alike = take_query(call, offsets, &lanes, &search.query);

        SC_ISA_PICK(sc_advance_rays)(&search, alike);
    }
}

void sc_confirm_queries(const struct sc_shader_call *call, uint32_t lanes,
                        const union sc_frame_cell *offsets,
                        const void *site __attribute__((unused)))
{
    while (lanes) {
        struct sc_ray_query *query;
        sc_lane_mask alike = take_query(call, offsets, &lanes, &query);

        alike &= sc_mask_of(query->candidate.tag.u != 0);
        SC_ISA_PICK(sc_commit_candidates)(query, SC_ISA_PICK(sc_find_nearer)(query, alike));
    }
}

void sc_trace_ray(const struct sc_ray_call *call, uint32_t lanes, struct sc_ray_trace *trace,
                  const struct sc_passed_cells *payload)
{
    SC_ISA_PICK(sc_run_trace)(call, lanes, trace, payload);
}

void sc_execute_callable(const struct sc_ray_call *call, uint32_t lanes,
                         const union sc_frame_cell *indices, const struct sc_passed_cells *data)
{
    SC_ISA_PICK(sc_run_callables)(call, lanes, indices, data);
}

void sc_report_hit(const struct sc_ray_call *call, uint32_t lanes,
                   const void *frame __attribute__((unused)),
                   const struct sc_attribute_cells *attributes)
{
    SC_ISA_PICK(sc_judge_reports)(call, lanes, attributes);
}

void sc_report_ray_fault(const struct sc_bindings *bindings, uint64_t subject, const char *format,
                         ...)
{
    static _Atomic uint64_t recent[RECENT_REPORTS];
    uint64_t key = subject ^ (uintptr_t)bindings->origin;
    char message[256];
    va_list arguments;

    if (!bindings->checks || atomic_exchange(&recent[key % RECENT_REPORTS], key) == key)
        return;
    va_start(arguments, format);
    vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);
    bindings->checks->report(bindings, NULL, message);
}
