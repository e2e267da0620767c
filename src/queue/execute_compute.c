/* Dispatches. */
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
    sc_executor_check(executor, sc_compute_dispatch(executor->compute_engine, &dispatch));
    executor->queries.totals[SC_COUNT_COMPUTE_INVOCATIONS] += invocations;
}

SC_EXECUTE(dispatch_indirect)
{
    const VkDispatchIndirectCommand *groups = command->arguments;

    sc_execute_dispatch(
        executor, &(struct sc_cmd_dispatch){.group_count = {groups->x, groups->y, groups->z}});
}
