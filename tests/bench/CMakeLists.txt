add_executable(scoria-bench
    main.c output.c commands.c compute.c native.c raster.c scenes.c startup.c timing.c transfer.c
    sampling/table.c sampling/texels.c matrices/product.c meshlets/meshlets.c tracing/rays.c)
target_include_directories(scoria-bench PRIVATE "${PROJECT_SOURCE_DIR}/tests")
target_link_libraries(scoria-bench PRIVATE scoria_scene Threads::Threads ${CMAKE_DL_LIBS} m)
set_target_properties(scoria-bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

# The hand-written kernels show what this processor can do, and run only where they were built.
set_source_files_properties(native.c PROPERTIES
    COMPILE_OPTIONS "-march=native;-mprefer-vector-width=512;-ffp-contract=fast")

file(GLOB shaders CONFIGURE_DEPENDS shaders/*.vert shaders/*.frag shaders/*.comp
    sampling/*.vert sampling/*.frag matrices/*.spvasm meshlets/grid.* tracing/paths.*)
list(FILTER shaders EXCLUDE REGEX "glsl$")
scoria_embed_shaders(scoria-bench ${shaders})

# Embree is the limit for rays, in a program of its own. Without it the target does nothing.
find_library(embree_library NAMES embree4 embree3 NO_CACHE)
if(embree_library MATCHES "embree([34])")
    add_executable(embree-bench timing.c tracing/embree.c)
    target_compile_definitions(embree-bench PRIVATE EMBREE_VERSION=${CMAKE_MATCH_1})
    target_compile_options(embree-bench PRIVATE -march=native)
    target_include_directories(embree-bench PRIVATE "${PROJECT_SOURCE_DIR}/tests")
    target_link_libraries(embree-bench PRIVATE "${embree_library}" Threads::Threads m)
    set_target_properties(embree-bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
else()
    add_custom_target(embree-bench)
endif()
