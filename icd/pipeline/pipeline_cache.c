#include "icd/pipeline/pipeline_cache.h"

#include "cache/shader_cache.h"
#include "icd/device/device.h"
#include "icd/device/properties.h"

/* The data of a cache is this header and then its entries. */
static VkPipelineCacheHeaderVersionOne data_header(void)
{
    VkPipelineCacheHeaderVersionOne header = {sizeof(header), VK_PIPELINE_CACHE_HEADER_VERSION_ONE,
                                              SC_VENDOR_ID, SC_DEVICE_ID};

    memcpy(header.pipelineCacheUUID, sc_compiler_key().bytes, VK_UUID_SIZE);
    return header;
}

/* Data of another driver or build is ignored. False when memory runs out. */
static bool read_data(struct sc_pipeline_cache *cache, const char *data, size_t size)
{
    VkPipelineCacheHeaderVersionOne header = data_header();

    if (size < sizeof(header) || memcmp(data, &header, sizeof(header)) != 0)
        return true;
    return sc_entry_set_read(&cache->entries, data + sizeof(header), size - sizeof(header));
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreatePipelineCache(VkDevice device,
                                                      const VkPipelineCacheCreateInfo *info,
                                                      const VkAllocationCallbacks *allocator,
                                                      VkPipelineCache *handle)
{
    struct sc_pipeline_cache *cache =
        SC_OBJECT_CREATE(pipeline_cache, sc_device_from_handle(device), allocator, 0);

    if (!cache)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    sc_entry_set_init(&cache->entries);
    if (!read_data(cache, info->pInitialData, info->initialDataSize)) {
        sc_DestroyPipelineCache(device, sc_pipeline_cache_to_handle(cache), allocator);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    *handle = sc_pipeline_cache_to_handle(cache);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyPipelineCache(VkDevice device, VkPipelineCache handle,
                                                   const VkAllocationCallbacks *allocator)
{
    struct sc_pipeline_cache *cache = sc_pipeline_cache_from_handle(handle);

    if (!cache)
        return;
    sc_entry_set_finish(&cache->entries);
    sc_object_destroy(cache, allocator);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetPipelineCacheData(VkDevice device, VkPipelineCache handle,
                                                       size_t *size, void *data)
{
    VkPipelineCacheHeaderVersionOne header = data_header();
    size_t entries_size = 0;
    char *entries = NULL;

    /* Only when asked for the size, which the data must then still have. */
    if (!data)
        sc_shader_cache_update(sc_device_from_handle(device)->shader_cache,
                               &sc_pipeline_cache_from_handle(handle)->entries);
    if (data && *size < sizeof(header)) {
        *size = 0;
        return VK_INCOMPLETE;
    }
    if (data) {
        entries = mempcpy(data, &header, sizeof(header));
        entries_size = *size - sizeof(header);
    }

    bool complete =
        sc_entry_set_write(&sc_pipeline_cache_from_handle(handle)->entries, entries, &entries_size);
    *size = sizeof(header) + entries_size;
    return complete ? VK_SUCCESS : VK_INCOMPLETE;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_MergePipelineCaches(VkDevice device, VkPipelineCache handle,
                                                      uint32_t count,
                                                      const VkPipelineCache *sources)
{
    for (uint32_t i = 0; i < count; i++) {
        if (!sc_entry_set_merge(&sc_pipeline_cache_from_handle(handle)->entries,
                                &sc_pipeline_cache_from_handle(sources[i])->entries))
            return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    return VK_SUCCESS;
}
