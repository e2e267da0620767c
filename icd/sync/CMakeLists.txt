target_sources(vulkan_scoria PRIVATE
    event.c external.c fence.c query_pool.c queue.c semaphore.c submit.c timestamps.c)
target_link_libraries(vulkan_scoria PRIVATE scoria_queue)
