target_sources(vulkan_scoria PRIVATE
    acceleration_structure.c builds.c copies.c deferred_operation.c ray_pipeline.c record_rays.c)
target_link_libraries(vulkan_scoria PRIVATE scoria_ray)
