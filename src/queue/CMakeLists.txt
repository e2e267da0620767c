scoria_part(queue
    SOURCES
        deferred.c execute_compute.c execute_draw.c execute_generated.c execute_group.c
        execute_indirect_copy.c execute_query.c execute_rays.c execute_state.c execute_sync.c
        execute_transfer.c executor.c instances.c shared_timeline.c sync_file.c timeline.c
        watchdog.c worker.c
    USES base command compute geometry texture transfer)
