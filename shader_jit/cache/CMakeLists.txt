# xxHash is compiled into key.c, so the driver does not need its library.
find_path(SCORIA_XXHASH_INCLUDE xxhash.h REQUIRED)

scoria_part(cache
    SOURCES background.c disk.c entry.c entry_set.c key.c key_table.c shader_cache.c source.c
    USES base shader_jit)
target_include_directories(scoria_cache SYSTEM PRIVATE "${SCORIA_XXHASH_INCLUDE}")

# The build ID keeps one build from running the machine code of another.
target_link_options(scoria_cache INTERFACE -Wl,--build-id)
