pkg_check_modules(windows REQUIRED IMPORTED_TARGET xcb x11-xcb wayland-client)

scoria_api_test(headless.c SOURCES presenter.c LIBRARIES scoria_scene)
scoria_api_test(windows.c SOURCES presenter.c LIBRARIES PkgConfig::windows)
