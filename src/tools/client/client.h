/*
 * The ordinary Vulkan application's boilerplate, for the demo, the tests and the benchmark. It goes
 * through the loader and works on any Vulkan 1.3 driver.
 *
 * A call that fails prints why and ends the process. Whatever a client_create_* call makes lives
 * until client_close. Images stay in the general layout. A zero member of an info struct means the
 * usual choice. One thread uses a client at a time.
 */
#pragma once

#include <stdbool.h>
#include <vulkan/vulkan_core.h>

#define CLIENT_MAX_RESOURCES 16
#define CLIENT_MAX_COLORS 8
#define CLIENT_PUSH_BYTES 128

#define CLIENT_CHECK(call) client_check(call, #call, __FILE__, __LINE__)
void client_check(VkResult result, const char *call, const char *file, int line);

/* For device entry points that a 1.3 loader does not export: CLIENT_CALL(client, vkFoo)(...). */
#define CLIENT_CALL(client, name) ((PFN_##name)client_entry_point(client, #name))

/* The device */

struct client_options {
    const char *const *instance_extensions; /* Ends with null. */
    const char *const *extensions;          /* Ends with null. */
    void *features;   /* Chained after all the features of Vulkan 1.0 to 1.3. */
    bool robust;      /* Whether those include robust buffer and image access. */
    bool whole_group; /* The device is made of the first group, and not of one physical device. */
    bool every_queue; /* Otherwise only `queue` is created. */
    const VkAllocationCallbacks *allocator; /* Of the instance and the device. */
    uint32_t api_version;                   /* Default: 1.4. */
    VkBufferUsageFlags added_usage;         /* What buffers need for the extensions. */
};

struct client {
    VkInstance instance;
    VkPhysicalDevice physical_device;
    VkPhysicalDeviceProperties properties;
    VkDevice device;
    VkQueue queue; /* The first of family 0. */
    VkCommandPool command_pool;
    VkFence fence;
    const VkAllocationCallbacks *allocator;
    VkBufferUsageFlags added_usage;
    struct client_owned *owned;
};

/* Opens the first device that the loader finds. `options` may be null. */
struct client *client_open(const struct client_options *options);
void client_close(struct client *client);

/* Has client_close destroy an object that was created with no allocator. */
void client_own(struct client *client, VkObjectType type, void *handle);
PFN_vkVoidFunction client_entry_point(const struct client *client, const char *name);

/* Buffers and images */

/* Has every usage, and is mapped. */
struct client_buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    VkDeviceSize size;
    void *data;
};

/* Filled with `contents`, or with zeroes if that is null. */
struct client_buffer client_create_buffer(struct client *client, VkDeviceSize size,
                                          const void *contents);

VkDeviceAddress client_address(const struct client *client, struct client_buffer buffer);

struct client_image_info {
    VkFormat format; /* Default: R8G8B8A8_UNORM. */
    uint32_t width, height, depth, layers, levels;
    VkSampleCountFlagBits samples;
    VkImageTiling tiling;
    VkImageUsageFlags usage; /* Default: what the format allows, storage aside. */
    VkImageCreateFlags flags;
    bool is_1d; /* Otherwise a height of 1 makes a 2D image. */
};

/* The view is of all of it: 3D, a cube, an array, 2D or 1D, as the info implies. */
struct client_image {
    VkImage handle;
    VkImageView view;
    VkDeviceMemory memory;
    VkImageAspectFlags aspects;
    struct client_image_info info; /* With the defaults filled in. */
};

struct client_image client_create_image(struct client *client,
                                        const struct client_image_info *info);

/* These copy all layers of a level, tightly packed, and wait. `aspect` 0 means the image's only
 * one. */
void client_write_image(struct client *client, const struct client_image *image,
                        VkImageAspectFlags aspect, uint32_t level, const void *texels, size_t size);
void client_read_image(struct client *client, const struct client_image *image,
                       VkImageAspectFlags aspect, uint32_t level, void *texels, size_t size);

/* Filters within and between all levels as `filter` says. */
VkSampler client_create_sampler(struct client *client, VkFilter filter, VkSamplerAddressMode mode);
/* Linear and clamped, and compares for less or equal. */
VkSampler client_create_shadow_sampler(struct client *client);

/* Pipelines */

struct client_shader {
    const uint32_t *words;
    size_t size; /* Bytes. */
};
#define CLIENT_SHADER(array) ((struct client_shader){array, sizeof(array)})

/* One binding of set 0, numbered by its place in a list. A list ends at the first empty one. */
struct client_resource {
    VkDescriptorType type;
    VkBuffer buffer;
    VkImageView view;
    VkSampler sampler;
    VkBufferView texel_buffer;
    VkAccelerationStructureKHR structure;
};
#define CLIENT_STORAGE(source) {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, .buffer = (source).handle}
#define CLIENT_UNIFORM(source) {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, .buffer = (source).handle}
#define CLIENT_STORAGE_IMAGE(image) {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, .view = (image).view}
#define CLIENT_TEXTURE(image, with) \
    {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, .view = (image).view, .sampler = (with)}

/* A pipeline with its descriptor set. All stages see the set and the push constants. */
struct client_program {
    VkPipelineBindPoint bind_point;
    VkPipeline pipeline;
    VkPipelineLayout layout;
    VkDescriptorSetLayout set_layout;
    VkDescriptorSet set;
};

struct client_compute_info {
    struct client_shader shader;
    const VkSpecializationInfo *specialization;
    struct client_resource resources[CLIENT_MAX_RESOURCES];
    uint32_t subgroup_size; /* To require one. */
};

/* What a rendering draws into. Colours end at the first null. The first image gives the size. */
struct client_target {
    const struct client_image *colors[CLIENT_MAX_COLORS];
    const struct client_image *depth;   /* Its stencil too, if it has one. */
    const struct client_image *resolve; /* Of the first colour. */
    bool load;                          /* Otherwise clears: stencil to 0 and depth to 1. */
    VkClearColorValue clear_color;
    VkRenderingFlags flags;
    uint32_t view_mask;
    const void *chain;      /* Extends VkRenderingInfo. */
    bool resolves_in_place; /* The chain gives the first colour and the depth implicit samples. */
};

/* Viewport and scissor are dynamic: client_begin_rendering sets them. */
struct client_graphics_info {
    struct client_shader vertex, control, evaluation, geometry, fragment, task, mesh;
    const VkSpecializationInfo *specialization;
    struct client_resource resources[CLIENT_MAX_RESOURCES];
    const struct client_target *target;
    VkFormat
        attributes[CLIENT_MAX_RESOURCES]; /* R32 to R32G32B32A32 floats, packed in binding 0. */
    VkCullModeFlags cull_mode;            /* The front is counter-clockwise. */
    bool blend;                           /* Source over destination, by the source's alpha. */

    /* Called last, to change anything: all the states that it points to are there and writable. */
    void (*adjust)(VkGraphicsPipelineCreateInfo *info, void *context);
    void *context;
};

/* All of a program but its pipeline, and one stage for a pipeline. */
struct client_program client_create_layout(struct client *client, VkPipelineBindPoint bind_point,
                                           const struct client_resource *resources);
VkPipelineShaderStageCreateInfo client_create_stage(struct client *client,
                                                    VkShaderStageFlagBits stage,
                                                    struct client_shader shader,
                                                    const VkSpecializationInfo *specialization);

struct client_program client_create_compute(struct client *client,
                                            const struct client_compute_info *info);

/* A triangle list. With a depth attachment, it tests for less and writes. */
struct client_program client_create_graphics(struct client *client,
                                             const struct client_graphics_info *info);

/* Commands */

/* A primary command buffer, recording. */
VkCommandBuffer client_begin(struct client *client);
/* Submits a buffer that has been ended, and waits. */
void client_submit(struct client *client, VkCommandBuffer commands);
/* Ends, submits, waits and frees. The host then sees all that it wrote. */
void client_finish(struct client *client, VkCommandBuffer commands);

void client_bind(VkCommandBuffer commands, const struct client_program *program);
void client_push(VkCommandBuffer commands, const struct client_program *program, const void *values,
                 uint32_t size);
void client_begin_rendering(VkCommandBuffer commands, const struct client_target *target);
/* Viewport and scissor over all of the image. */
void client_set_viewport(VkCommandBuffer commands, const struct client_image *image);
/* Everything before it happens before everything after it. */
void client_barrier(VkCommandBuffer commands);
/* Blits each level from the one before. */
void client_generate_mips(VkCommandBuffer commands, const struct client_image *image);
