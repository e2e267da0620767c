/* Dispatches. */
#include "base/trace.h"
#include "queue/execution.h"

static void run_dispatches(struct sc_executor *executor, uint32_t count)
{
    sc_executor_check(executor,
                      sc_compute_dispatch(executor->compute_engine, executor->dispatches, count));
}

static const struct sc_deferred_kind dispatches = {SC_MAX_DEFERRED, run_dispatches};
_Static_assert(SC_MAX_DEFERRED <= SC_MAX_DISPATCHES_AT_ONCE, "a group is one job");

static void defer(struct sc_executor *executor, struct sc_dispatch dispatch)
{
    uint32_t slot = sc_find_deferred_slot(executor, &dispatches, NULL, 0);

    dispatch.bindings = sc_copy_compute_bindings(executor);
    executor->dispatches[slot] = dispatch;
    executor->deferred.count += dispatch.bindings != NULL;
}

static void run_alone(struct sc_executor *executor, const struct sc_dispatch *dispatch)
{
    if (executor->deferred.count)
        sc_executor_flush(executor);

    uint64_t start = sc_trace_begin();
    struct sc_stopwatch stopwatch = sc_stopwatch_start(sc_timer(executor, SC_TIME_COMPUTE));

    sc_executor_check(executor, sc_compute_dispatch(executor->compute_engine, dispatch, 1));
    sc_stopwatch_stop(stopwatch);
    if (start) {
        const struct sc_identity *pipeline = executor->source ? executor->source->pipeline : NULL;
        const uint32_t *count = dispatch->group_count;

        sc_trace_end(start, "dispatch", "dispatch %ux%ux%u %s", count[0], count[1], count[2],
                     pipeline ? pipeline->name : "");
    }
}

SC_EXECUTE(dispatch)
{
    struct sc_dispatch dispatch = {executor->compute_shader, &executor->bindings[SC_BIND_COMPUTE]};
    uint64_t invocations = 1;

    if (executor->discarding)
        return;
    for (int axis = 0; axis < 3; axis++) {
        dispatch.base_group[axis] = command->base_group[axis];
        dispatch.group_count[axis] = command->group_count[axis];
        invocations *=
            (uint64_t)command->group_count[axis] * dispatch.shader->info.workgroup_size[axis];
    }
    if (sc_may_defer(executor) && !sc_dispatch_fills_pool(executor->compute_engine, &dispatch))
        defer(executor, dispatch);
    else
        run_alone(executor, &dispatch);
    executor->queries.totals[SC_COUNT_COMPUTE_INVOCATIONS] += invocations;
}

SC_EXECUTE(dispatch_indirect)
{
    const VkDispatchIndirectCommand *groups = command->arguments;

    if (executor->deferred.kind != &dispatches)
        sc_run_deferred(executor);
    sc_execute_dispatch(
        executor, &(struct sc_cmd_dispatch){.group_count = {groups->x, groups->y, groups->z}});
}
