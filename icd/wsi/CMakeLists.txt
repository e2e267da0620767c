# Only the headers of the window libraries: each is loaded when a surface needs it.
pkg_check_modules(window_headers REQUIRED xcb xcb-shm x11-xcb wayland-client)

# Linked in where the system has the archives, so that the driver runs in a bare container.
find_path(SCORIA_PNG_INCLUDE png.h REQUIRED)
find_library(SCORIA_PNG_ARCHIVE NAMES libpng16.a png16 REQUIRED)
find_library(SCORIA_ZLIB_ARCHIVE NAMES libz.a z REQUIRED)

target_sources(vulkan_scoria PRIVATE
    frames.c library.c surface.c swapchain.c wayland.c window_memory.c x11.c)
target_include_directories(vulkan_scoria SYSTEM PRIVATE
    ${window_headers_INCLUDE_DIRS} "${SCORIA_PNG_INCLUDE}")
target_link_libraries(vulkan_scoria PRIVATE
    scoria_transfer "${SCORIA_PNG_ARCHIVE}" "${SCORIA_ZLIB_ARCHIVE}" ${CMAKE_DL_LIBS} m)
