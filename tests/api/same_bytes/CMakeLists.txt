# The scenes are the benchmark's at a quarter of their sides, the demo, and those of stages.c.
set(bench_sources compute.c native.c output.c raster.c scenes.c transfer.c
    meshlets/meshlets.c tracing/rays.c)
list(TRANSFORM bench_sources PREPEND "${PROJECT_SOURCE_DIR}/tests/bench/")
file(GLOB bench_shaders "${PROJECT_SOURCE_DIR}/tests/bench/shaders/*"
    "${PROJECT_SOURCE_DIR}/tests/bench/meshlets/grid.*"
    "${PROJECT_SOURCE_DIR}/tests/bench/tracing/paths.*")
list(FILTER bench_shaders EXCLUDE REGEX "glsl$")

scoria_api_test(hashes.c EACH_ISA
    SOURCES stages.c ${bench_sources}
    SHADERS bulge.tesc bulge.tese bulge.vert shrink.geom functions.comp ${bench_shaders}
    LIBRARIES scoria_demo)
target_compile_definitions(api_same_bytes_hashes PRIVATE
    SHRINK=4 HASHES_FILE="${CMAKE_CURRENT_SOURCE_DIR}/hashes.txt")
