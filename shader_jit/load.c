/* Makes a binary runnable. It needs nothing of LLVM, which a warm cache never initialises. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/log.h"
#include "base/settings.h"
#include "shader_jit/loaded.h"
#include "shader_jit/reports.h"
#include "shader_jit/runtime.h"

static bool interface_is_valid(const struct sc_interface *interface)
{
    for (uint32_t i = 0; i < SC_MIN(interface->count, SC_SLOT_COUNT); i++) {
        if (interface->rows[i].slot >= SC_SLOT_COUNT)
            return false;
    }
    return interface->count <= SC_SLOT_COUNT;
}

static bool header_is_valid(const struct sc_binary_header *header, size_t size)
{
    const struct sc_shader_info *info = &header->info;

    return (header->magic == SC_MACHINE_CODE_MAGIC || header->magic == SC_BYTECODE_MAGIC) &&
           header->image_size == size - sizeof(*header) &&
           header->entry_offset < header->image_size &&
           header->import_count <= header->image_size / sizeof(uint64_t) &&
           (uint32_t)info->stage < SC_STAGE_COUNT && info->capture_count <= SC_SLOT_COUNT &&
           info->push_constant_size <= SC_MAX_PUSH_CONSTANT_BYTES &&
           interface_is_valid(&info->inputs) && interface_is_valid(&info->outputs) &&
           interface_is_valid(&info->vertex_inputs) && interface_is_valid(&info->vertex_outputs);
}

static bool resolve_imports(uint8_t *end, uint32_t count)
{
    for (uint8_t *import = end - count * sizeof(uint64_t); import < end;
         import += sizeof(uint64_t)) {
        uint64_t value;

        memcpy(&value, import, sizeof(value));
        value = sc_runtime_address(value);
        if (!value)
            return false;
        memcpy(import, &value, sizeof(value));
    }
    return true;
}

/* perf looks for this file to name code that belongs to no library. */
static void add_to_perf_map(const struct sc_loaded_shader *loaded)
{
    char path[64];

    snprintf(path, sizeof(path), "/tmp/perf-%d.map", getpid());

    FILE *map = fopen(path, "ae");

    if (!map)
        return;
    fprintf(map, "%" PRIxPTR " %zx %s shader of %zu bytes\n", (uintptr_t)loaded->image,
            loaded->image_size, sc_stage_name(loaded->shader.info.stage), loaded->image_size);
    fclose(map);
}

static VkResult map_image(struct sc_loaded_shader *loaded, const struct sc_binary_header *header,
                          const void *image)
{
    void *memory = mmap(NULL, header->image_size, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);

    if (memory == MAP_FAILED)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    loaded->image = memcpy(memory, image, header->image_size);
    loaded->image_size = header->image_size;
    if (!resolve_imports(loaded->image + loaded->image_size, header->import_count))
        return VK_ERROR_UNKNOWN;
    if (mprotect(memory, header->image_size, PROT_READ | PROT_EXEC) != 0)
        return errno == ENOMEM ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_ERROR_INITIALIZATION_FAILED;
    if (sc_settings()->perf_map)
        add_to_perf_map(loaded);
    loaded->shader.run = (void (*)(struct sc_shader_call *))(loaded->image + header->entry_offset);
    return VK_SUCCESS;
}

enum sc_tier sc_binary_tier(const void *bytes, size_t size)
{
    const uint32_t magic = SC_BYTECODE_MAGIC;

    return size >= sizeof(magic) && !memcmp(bytes, &magic, sizeof(magic)) ? SC_TIER_BYTECODE
                                                                          : SC_TIER_MACHINE_CODE;
}

VkResult sc_shader_load(const void *bytes, size_t size, struct sc_shader **shader)
{
    struct sc_binary_header header;

    *shader = NULL;
    if (size < sizeof(header))
        return VK_ERROR_UNKNOWN;
    memcpy(&header, bytes, sizeof(header));
    if (!header_is_valid(&header, size))
        return VK_ERROR_UNKNOWN;

    struct sc_loaded_shader *loaded = calloc(1, sizeof(*loaded));

    if (!loaded)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    loaded->shader.info = header.info;
    loaded->tier = sc_binary_tier(bytes, size);

    VkResult result = (loaded->tier == SC_TIER_BYTECODE ? sc_load_bytecode : map_image)(
        loaded, &header, (const uint8_t *)bytes + sizeof(header));

    if (result != VK_SUCCESS) {
        sc_shader_unload(&loaded->shader);
        return result;
    }
    *shader = &loaded->shader;
    return VK_SUCCESS;
}

void sc_shader_unload(struct sc_shader *shader)
{
    struct sc_loaded_shader *loaded = (struct sc_loaded_shader *)shader;

    if (loaded && loaded->image) {
        sc_forget_reports(loaded->image, loaded->image_size);
        if (loaded->tier == SC_TIER_BYTECODE)
            free(loaded->image);
        else
            munmap(loaded->image, loaded->image_size);
    }
    free(loaded);
}
