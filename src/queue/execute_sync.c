/* Barriers and events. */
#include "queue/execution.h"

SC_EXECUTE(barrier)
{
    sc_executor_flush(executor);
}

SC_EXECUTE(set_event)
{
    sc_run_deferred(executor);
    sc_signal(executor->hub, (struct sc_point){command->event, command->set});
}

SC_EXECUTE(wait_event)
{
    sc_execute_barrier(executor, NULL);
    sc_device_wait(executor->hub, sc_point_reached, &(struct sc_point){command->event, 1});
}
