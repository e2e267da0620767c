/* Buffers, images and samplers, and the copies between images and the host. */
#include "client/client.h"

#include <string.h>

#define EVERY_BUFFER_USAGE                                                                 \
    (VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |                 \
     VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT | \
     VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |             \
     VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT |                \
     VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT)

static uint32_t at_least_one(uint32_t value)
{
    return value ? value : 1;
}

static VkDeviceMemory allocate_memory(const struct client *client,
                                      const VkMemoryRequirements *requirements, bool for_buffer)
{
    VkMemoryPropertyFlags wanted =
        for_buffer ? VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT : 0;
    VkMemoryAllocateFlagsInfo addressable = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
        .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT,
    };
    VkMemoryAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .pNext = for_buffer ? &addressable : NULL,
        .allocationSize = requirements->size,
    };
    VkPhysicalDeviceMemoryProperties properties;
    VkDeviceMemory memory;

    /* The specification promises that such a type exists. */
    vkGetPhysicalDeviceMemoryProperties(client->physical_device, &properties);
    while (!(requirements->memoryTypeBits >> info.memoryTypeIndex & 1) ||
           (properties.memoryTypes[info.memoryTypeIndex].propertyFlags & wanted) != wanted)
        info.memoryTypeIndex++;
    CLIENT_CHECK(vkAllocateMemory(client->device, &info, NULL, &memory));
    return memory;
}

static struct client_buffer make_buffer(const struct client *client, VkDeviceSize size)
{
    struct client_buffer buffer = {.size = size};
    VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = size,
        .usage = EVERY_BUFFER_USAGE | client->added_usage,
    };
    VkMemoryRequirements requirements;

    CLIENT_CHECK(vkCreateBuffer(client->device, &info, NULL, &buffer.handle));
    vkGetBufferMemoryRequirements(client->device, buffer.handle, &requirements);
    buffer.memory = allocate_memory(client, &requirements, true);
    CLIENT_CHECK(vkBindBufferMemory(client->device, buffer.handle, buffer.memory, 0));
    CLIENT_CHECK(vkMapMemory(client->device, buffer.memory, 0, VK_WHOLE_SIZE, 0, &buffer.data));
    return buffer;
}

static void destroy_buffer(const struct client *client, const struct client_buffer *buffer)
{
    vkDestroyBuffer(client->device, buffer->handle, NULL);
    vkFreeMemory(client->device, buffer->memory, NULL);
}

struct client_buffer client_create_buffer(struct client *client, VkDeviceSize size,
                                          const void *contents)
{
    struct client_buffer buffer = make_buffer(client, size);

    client_own(client, VK_OBJECT_TYPE_DEVICE_MEMORY, buffer.memory);
    client_own(client, VK_OBJECT_TYPE_BUFFER, buffer.handle);
    if (contents)
        memcpy(buffer.data, contents, size);
    else
        memset(buffer.data, 0, size);
    return buffer;
}

static VkImageAspectFlags aspects_of(VkFormat format)
{
    if (format < VK_FORMAT_D16_UNORM || format > VK_FORMAT_D32_SFLOAT_S8_UINT)
        return VK_IMAGE_ASPECT_COLOR_BIT;
    return (format != VK_FORMAT_S8_UINT ? VK_IMAGE_ASPECT_DEPTH_BIT : 0) |
           (format >= VK_FORMAT_S8_UINT ? VK_IMAGE_ASPECT_STENCIL_BIT : 0);
}

VkDeviceAddress client_address(const struct client *client, struct client_buffer buffer)
{
    VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL,
                                      buffer.handle};

    return vkGetBufferDeviceAddress(client->device, &info);
}

static VkImageUsageFlags usual_usage(const struct client *client,
                                     const struct client_image_info *info)
{
    VkImageUsageFlags usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    VkFormatProperties properties;

    vkGetPhysicalDeviceFormatProperties(client->physical_device, info->format, &properties);
    VkFormatFeatureFlags features = info->tiling == VK_IMAGE_TILING_LINEAR
                                        ? properties.linearTilingFeatures
                                        : properties.optimalTilingFeatures;
    if (features & VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT)
        usage |= VK_IMAGE_USAGE_SAMPLED_BIT;
    if (features & VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT)
        usage |= VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    if (features & VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT)
        usage |= VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
    return usage;
}

static struct client_image_info with_defaults(const struct client *client,
                                              struct client_image_info info)
{
    info.format = info.format ? info.format : VK_FORMAT_R8G8B8A8_UNORM;
    info.height = at_least_one(info.height);
    info.depth = at_least_one(info.depth);
    info.layers = at_least_one(info.layers);
    info.levels = at_least_one(info.levels);
    info.samples = at_least_one(info.samples);
    info.usage = info.usage ? info.usage : usual_usage(client, &info);
    return info;
}

static VkImageType image_type_of(const struct client_image_info *info)
{
    if (info->is_1d)
        return VK_IMAGE_TYPE_1D;
    return info->depth > 1 ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D;
}

static VkImageViewType view_type_of(const struct client_image_info *info)
{
    if (info->is_1d)
        return info->layers > 1 ? VK_IMAGE_VIEW_TYPE_1D_ARRAY : VK_IMAGE_VIEW_TYPE_1D;
    if (info->depth > 1)
        return VK_IMAGE_VIEW_TYPE_3D;
    if (info->flags & VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT)
        return info->layers > 6 ? VK_IMAGE_VIEW_TYPE_CUBE_ARRAY : VK_IMAGE_VIEW_TYPE_CUBE;
    return info->layers > 1 ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : VK_IMAGE_VIEW_TYPE_2D;
}

static void create_view_and_set_layout(struct client *client, struct client_image *image)
{
    VkImageSubresourceRange all = {image->aspects, 0, image->info.levels, 0, image->info.layers};
    VkImageViewCreateInfo view = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .image = image->handle,
        .viewType = view_type_of(&image->info),
        .format = image->info.format,
        .subresourceRange = all,
    };
    VkImageMemoryBarrier to_general = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .newLayout = VK_IMAGE_LAYOUT_GENERAL,
        .image = image->handle,
        .subresourceRange = all,
    };

    CLIENT_CHECK(vkCreateImageView(client->device, &view, NULL, &image->view));
    client_own(client, VK_OBJECT_TYPE_IMAGE_VIEW, image->view);

    VkCommandBuffer commands = client_begin(client);
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT,
                         VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL, 0, NULL, 1, &to_general);
    client_finish(client, commands);
}

struct client_image client_create_image(struct client *client, const struct client_image_info *info)
{
    struct client_image image = {.info = with_defaults(client, *info)};
    VkImageCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .flags = image.info.flags,
        .imageType = image_type_of(&image.info),
        .format = image.info.format,
        .extent = {image.info.width, image.info.height, image.info.depth},
        .mipLevels = image.info.levels,
        .arrayLayers = image.info.layers,
        .samples = image.info.samples,
        .tiling = image.info.tiling,
        .usage = image.info.usage,
    };
    VkMemoryRequirements requirements;

    image.aspects = aspects_of(image.info.format);
    CLIENT_CHECK(vkCreateImage(client->device, &create, NULL, &image.handle));
    vkGetImageMemoryRequirements(client->device, image.handle, &requirements);
    image.memory = allocate_memory(client, &requirements, false);
    client_own(client, VK_OBJECT_TYPE_DEVICE_MEMORY, image.memory);
    client_own(client, VK_OBJECT_TYPE_IMAGE, image.handle);
    CLIENT_CHECK(vkBindImageMemory(client->device, image.handle, image.memory, 0));
    create_view_and_set_layout(client, &image);
    return image;
}

static VkBufferImageCopy whole_level(const struct client_image *image, VkImageAspectFlags aspect,
                                     uint32_t level)
{
    const struct client_image_info *info = &image->info;

    return (VkBufferImageCopy){
        .imageSubresource = {aspect ? aspect : image->aspects, level, 0, info->layers},
        .imageExtent = {at_least_one(info->width >> level), at_least_one(info->height >> level),
                        at_least_one(info->depth >> level)},
    };
}

void client_write_image(struct client *client, const struct client_image *image,
                        VkImageAspectFlags aspect, uint32_t level, const void *texels, size_t size)
{
    struct client_buffer staging = make_buffer(client, size);
    VkBufferImageCopy region = whole_level(image, aspect, level);
    VkCommandBuffer commands = client_begin(client);

    memcpy(staging.data, texels, size);
    vkCmdCopyBufferToImage(commands, staging.handle, image->handle, VK_IMAGE_LAYOUT_GENERAL, 1,
                           &region);
    client_finish(client, commands);
    destroy_buffer(client, &staging);
}

void client_read_image(struct client *client, const struct client_image *image,
                       VkImageAspectFlags aspect, uint32_t level, void *texels, size_t size)
{
    struct client_buffer staging = make_buffer(client, size);
    VkBufferImageCopy region = whole_level(image, aspect, level);
    VkCommandBuffer commands = client_begin(client);

    client_barrier(commands);
    vkCmdCopyImageToBuffer(commands, image->handle, VK_IMAGE_LAYOUT_GENERAL, staging.handle, 1,
                           &region);
    client_finish(client, commands);
    memcpy(texels, staging.data, size);
    destroy_buffer(client, &staging);
}

static VkSampler create_sampler(struct client *client, VkFilter filter, VkSamplerAddressMode mode,
                                bool compare)
{
    VkSamplerCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
        .magFilter = filter,
        .minFilter = filter,
        .mipmapMode = filter == VK_FILTER_LINEAR ? VK_SAMPLER_MIPMAP_MODE_LINEAR
                                                 : VK_SAMPLER_MIPMAP_MODE_NEAREST,
        .addressModeU = mode,
        .addressModeV = mode,
        .addressModeW = mode,
        .compareEnable = compare,
        .compareOp = VK_COMPARE_OP_LESS_OR_EQUAL,
        .maxLod = VK_LOD_CLAMP_NONE,
    };
    VkSampler sampler;

    CLIENT_CHECK(vkCreateSampler(client->device, &info, NULL, &sampler));
    client_own(client, VK_OBJECT_TYPE_SAMPLER, sampler);
    return sampler;
}

VkSampler client_create_sampler(struct client *client, VkFilter filter, VkSamplerAddressMode mode)
{
    return create_sampler(client, filter, mode, false);
}

VkSampler client_create_shadow_sampler(struct client *client)
{
    return create_sampler(client, VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, true);
}
