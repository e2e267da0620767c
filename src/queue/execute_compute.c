/* Dispatches. */
#include "base/trace.h"
#include "queue/execution.h"

SC_EXECUTE(dispatch)
{
    struct sc_dispatch dispatch = {executor->compute_shader, &executor->compute_bindings};
    uint64_t invocations = 1;

    if (executor->discarding)
        return;
    for (int axis = 0; axis < 3; axis++) {
        dispatch.base_group[axis] = command->base_group[axis];
        dispatch.group_count[axis] = command->group_count[axis];
        invocations *=
            (uint64_t)command->group_count[axis] * dispatch.shader->info.workgroup_size[axis];
    }

    uint64_t start = sc_trace_begin();
    sc_executor_check(executor, sc_compute_dispatch(executor->compute_engine, &dispatch));
    if (start) {
        const struct sc_identity *pipeline = executor->source ? executor->source->pipeline : NULL;
        const uint32_t *count = command->group_count;

        sc_trace_end(start, "dispatch", "dispatch %ux%ux%u %s", count[0], count[1], count[2],
                     pipeline ? pipeline->name : "");
    }
    executor->queries.totals[SC_COUNT_COMPUTE_INVOCATIONS] += invocations;
}

SC_EXECUTE(dispatch_indirect)
{
    const VkDispatchIndirectCommand *groups = command->arguments;

    sc_execute_dispatch(
        executor, &(struct sc_cmd_dispatch){.group_count = {groups->x, groups->y, groups->z}});
}
