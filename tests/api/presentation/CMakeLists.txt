pkg_check_modules(windows REQUIRED IMPORTED_TARGET xcb x11-xcb wayland-client)

scoria_api_test(headless.c SOURCES presenter.c LIBRARIES scoria_scene)
scoria_api_test(swapchain.c SOURCES presenter.c LABELS threads SHADERS ../commands/shaders/endless.comp)
scoria_api_test(windows.c SOURCES presenter.c LIBRARIES PkgConfig::windows)

# Newer loaders leave surfaces to the driver. Where the system's is old, Chromium's is a newer one.
find_file(SCORIA_SECOND_LOADER libvulkan.so.1 PATHS /usr/lib/chromium NO_DEFAULT_PATH)
if(SCORIA_SECOND_LOADER)
    set(loader_folder "${CMAKE_CURRENT_BINARY_DIR}/loader")
    file(MAKE_DIRECTORY "${loader_folder}")
    file(CREATE_LINK "${SCORIA_SECOND_LOADER}" "${loader_folder}/libvulkan.so.1" SYMBOLIC)
    foreach(program IN ITEMS api_presentation_headless api_presentation_windows)
        get_test_property(${program} ENVIRONMENT environment)
        add_test(NAME ${program}.second_loader COMMAND ${program})
        set_tests_properties(${program}.second_loader PROPERTIES
            ENVIRONMENT "${environment};LD_LIBRARY_PATH=${loader_folder}" TIMEOUT 300)
    endforeach()
endif()
