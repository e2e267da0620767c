/* Descriptor heaps, for tests and workloads that run on Scoria alone. */
#pragma once

#include "client/client.h"

#define HEAP_SLOT 16 /* Bytes. */
#define HEAP_SLOTS 8

static const struct client_options heap_options = {
    .extensions = (const char *const[]){"VK_KHR_maintenance5", "VK_EXT_descriptor_heap", NULL},
    .features = &(VkPhysicalDeviceDescriptorHeapFeaturesEXT){
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_FEATURES_EXT, NULL, VK_TRUE}};

static inline VkDeviceAddressRangeEXT heap_range_of(const struct client *client,
                                                    struct client_buffer buffer)
{
    return (VkDeviceAddressRangeEXT){client_address(client, buffer), buffer.size};
}

static inline struct client_buffer heap_create(struct client *client)
{
    return client_create_buffer(client, HEAP_SLOTS * HEAP_SLOT, NULL);
}

static inline VkHostAddressRangeEXT heap_slot(struct client_buffer heap, uint32_t slot)
{
    return (VkHostAddressRangeEXT){(char *)heap.data + slot * HEAP_SLOT, HEAP_SLOT};
}

static inline void heap_write(const struct client *client, struct client_buffer heap, uint32_t slot,
                              VkDescriptorType type, VkResourceDescriptorDataEXT data)
{
    VkResourceDescriptorInfoEXT info = {VK_STRUCTURE_TYPE_RESOURCE_DESCRIPTOR_INFO_EXT, NULL, type,
                                        data};
    VkHostAddressRangeEXT place = heap_slot(heap, slot);

    CLIENT_CHECK(
        CLIENT_CALL(client, vkWriteResourceDescriptorsEXT)(client->device, 1, &info, &place));
}

/* The first level of a 2D colour image. */
static inline void heap_write_texture(const struct client *client, struct client_buffer heap,
                                      uint32_t slot, const struct client_image *image)
{
    VkImageViewCreateInfo view = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, .image = image->handle,
                                  .viewType = VK_IMAGE_VIEW_TYPE_2D, .format = image->info.format,
                                  .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    VkImageDescriptorInfoEXT info = {VK_STRUCTURE_TYPE_IMAGE_DESCRIPTOR_INFO_EXT, NULL, &view,
                                     VK_IMAGE_LAYOUT_GENERAL};

    heap_write(client, heap, slot, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE,
               (VkResourceDescriptorDataEXT){.pImage = &info});
}

static inline void heap_write_sampler(const struct client *client, struct client_buffer heap,
                                      uint32_t slot, const VkSamplerCreateInfo *info)
{
    VkHostAddressRangeEXT place = heap_slot(heap, slot);

    CLIENT_CHECK(
        CLIENT_CALL(client, vkWriteSamplerDescriptorsEXT)(client->device, 1, info, &place));
}

static inline void heap_bind(const struct client *client, VkCommandBuffer commands,
                             struct client_buffer resources, struct client_buffer samplers)
{
    VkBindHeapInfoEXT info = {VK_STRUCTURE_TYPE_BIND_HEAP_INFO_EXT, NULL,
                              heap_range_of(client, resources)};

    CLIENT_CALL(client, vkCmdBindResourceHeapEXT)(commands, &info);
    info.heapRange = heap_range_of(client, samplers);
    CLIENT_CALL(client, vkCmdBindSamplerHeapEXT)(commands, &info);
}

static inline void heap_push(const struct client *client, VkCommandBuffer commands,
                             const void *data, size_t size)
{
    VkPushDataInfoEXT info = {VK_STRUCTURE_TYPE_PUSH_DATA_INFO_EXT, .data = {data, size}};

    CLIENT_CALL(client, vkCmdPushDataEXT)(commands, &info);
}

/* The context of heap_adjust. */
struct heap_mappings {
    VkShaderDescriptorSetAndBindingMappingInfoEXT info;
    VkPipelineCreateFlags2CreateInfo flags;
};

static inline struct heap_mappings
heap_mappings(uint32_t count, const VkDescriptorSetAndBindingMappingEXT *mappings)
{
    return (struct heap_mappings){
        {VK_STRUCTURE_TYPE_SHADER_DESCRIPTOR_SET_AND_BINDING_MAPPING_INFO_EXT, NULL, count,
         mappings},
        {VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, NULL,
         VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT}};
}

static inline VkDescriptorSetAndBindingMappingEXT
heap_mapping(uint32_t binding, VkDescriptorMappingSourceEXT source,
             VkDescriptorMappingSourceDataEXT data)
{
    return (VkDescriptorSetAndBindingMappingEXT){
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_AND_BINDING_MAPPING_EXT,
        NULL,
        0,
        binding,
        1,
        VK_SPIRV_RESOURCE_TYPE_ALL_EXT,
        source,
        data};
}

/* An `adjust` that has a pipeline use heaps, with mappings for its last stage. */
static inline void heap_adjust(VkGraphicsPipelineCreateInfo *info, void *context)
{
    struct heap_mappings *mappings = context;

    mappings->flags.pNext = info->pNext;
    info->pNext = &mappings->flags;
    info->layout = VK_NULL_HANDLE;
    ((VkPipelineShaderStageCreateInfo *)info->pStages)[info->stageCount - 1].pNext =
        &mappings->info;
}
