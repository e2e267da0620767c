scoria_part(base
    SOURCES
        allocate.c arena.c cgroup.c cpu.c files.c futex.c host_memory.c log.c run_record.c
        scheduling.c settings.c thread.c thread_pool.c trace.c
    LIBRARIES Threads::Threads m)
