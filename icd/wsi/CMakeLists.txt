# Only the headers: each library is loaded when it is first needed, so that the driver runs in a
# container that has none of them.
pkg_check_modules(optional_headers REQUIRED xcb xcb-shm x11-xcb wayland-client libpng16)

target_sources(vulkan_scoria PRIVATE
    frame.c frame_files.c library.c present.c surface.c swapchain.c wayland.c window_claims.c
    window_memory.c x11.c)
target_include_directories(vulkan_scoria SYSTEM PRIVATE ${optional_headers_INCLUDE_DIRS})
target_link_libraries(vulkan_scoria PRIVATE scoria_transfer ${CMAKE_DL_LIBS})
