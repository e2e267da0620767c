target_sources(vulkan_scoria PRIVATE
    event.c fence.c payload.c performance_query.c query_pool.c queue.c semaphore.c submit.c
    timestamps.c)
target_link_libraries(vulkan_scoria PRIVATE scoria_queue)
