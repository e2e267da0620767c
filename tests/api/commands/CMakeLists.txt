add_library(commands_fixture STATIC fixture.c)
target_link_libraries(commands_fixture PUBLIC scoria_client PkgConfig::cmocka)
target_include_directories(commands_fixture PRIVATE "${PROJECT_SOURCE_DIR}/tests")
scoria_embed_shaders(commands_fixture shaders/add.comp shaders/cover.vert shaders/pushed.frag)

scoria_api_test(checks.c LIBRARIES commands_fixture LABELS threads
    SHADERS shaders/cover.vert shaders/fetch.vert shaders/paint.comp shaders/poke.comp
        shaders/pushed.frag)
scoria_api_test(cutouts.c LIBRARIES commands_fixture)
scoria_api_test(descriptor_heaps.c LIBRARIES commands_fixture
    SHADERS shaders/cover.vert shaders/textured.frag)
scoria_api_test(device_groups.c LIBRARIES commands_fixture SHADERS shaders/count_by_device.comp)
scoria_api_test(dump.c LIBRARIES commands_fixture)
scoria_api_test(indirect.c LIBRARIES commands_fixture)
scoria_api_test(performance_queries.c LIBRARIES commands_fixture
    SHADERS shaders/cover.vert shaders/textured.frag)
scoria_api_test(pools.c LIBRARIES commands_fixture)
scoria_api_test(queries.c LIBRARIES commands_fixture)
scoria_api_test(queues.c LIBRARIES commands_fixture LABELS threads)
scoria_api_test(render_passes.c LIBRARIES commands_fixture
    SHADERS shaders/cover.vert shaders/swapped_input.frag)
scoria_api_test(shader_objects.c LIBRARIES commands_fixture
    SHADERS shaders/add.comp shaders/cover.vert shaders/pushed.frag)
scoria_api_test(sharing.c LIBRARIES commands_fixture LABELS threads)
scoria_api_test(side_by_side.c LIBRARIES commands_fixture LABELS threads
    SHADERS shaders/cover.vert shaders/meet.comp shaders/meet.frag)
scoria_api_test(state.c LIBRARIES commands_fixture
    SHADERS shaders/copy.comp shaders/cover.vert shaders/stored.frag)
scoria_api_test(stress.c LIBRARIES commands_fixture LABELS threads)
scoria_api_test(stripes.c LIBRARIES commands_fixture LABELS threads
    SHADERS shaders/cover.vert shaders/wait_below.frag)
scoria_api_test(timeout.c LIBRARIES commands_fixture
    SHADERS shaders/cover.vert shaders/endless.comp shaders/endless.frag)
scoria_api_test(transforms.c LIBRARIES commands_fixture
    SHADERS shaders/cover.vert shaders/swapped_input.frag shaders/where.frag)
