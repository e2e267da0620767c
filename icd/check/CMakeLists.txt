target_sources(vulkan_scoria PRIVATE
    actions.c descriptors.c entry_points.c lifecycle.c objects.c report.c shader_checks.c shadow.c
    structures.c submission.c waits.c watch.c)
