/*
 * Barriers and events. Outside a rendering each command is complete before the next begins, so
 * there is only something to wait for inside one.
 */
#include "queue/execution.h"

SC_EXECUTE(barrier)
{
    if (executor->rendering)
        sc_executor_flush(executor);
}

SC_EXECUTE(set_event)
{
    sc_signal(executor->hub, (struct sc_point){command->event, command->set});
}

SC_EXECUTE(wait_event)
{
    sc_execute_barrier(executor, NULL);
    sc_device_wait(executor->hub, sc_point_reached, &(struct sc_point){command->event, 1});
}
