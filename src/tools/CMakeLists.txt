# Linked in where the system has the archives, so that the installed tools need little.
find_path(SCORIA_PNG_INCLUDE png.h REQUIRED)
find_library(SCORIA_PNG_LIBRARY NAMES libpng16.a png16 REQUIRED)
find_library(SCORIA_ZLIB_LIBRARY NAMES libz.a z REQUIRED)

add_subdirectory(client)
add_subdirectory(scene)
add_subdirectory(demo)
add_subdirectory(launcher)
