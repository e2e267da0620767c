find_library(SCORIA_VULKAN_LOADER NAMES vulkan libvulkan.so.1 REQUIRED)

scoria_part(client
    SOURCES device.c commands.c resources.c programs.c rays.c
    LIBRARIES "${SCORIA_VULKAN_LOADER}" m)
