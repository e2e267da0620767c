/* Opens and closes the device, and keeps the list of what to destroy with it. */
#include "client/client.h"

#include <stdio.h>
#include <stdlib.h>

#define MAX_FAMILIES 8
#define MAX_QUEUES 64

struct client_owned {
    struct client_owned *next;
    VkObjectType type;
    void *handle;
};

static _Noreturn void give_up(const char *what, const char *detail)
{
    fprintf(stderr, "%s%s\n", what, detail);
    exit(EXIT_FAILURE);
}

void client_check(VkResult result, const char *call, const char *file, int line)
{
    if (result != VK_SUCCESS) {
        fprintf(stderr, "%s:%d: VkResult %d from ", file, line, result);
        give_up(call, "");
    }
}

static void *allocate_zeroed(size_t size)
{
    void *memory = calloc(1, size);

    if (!memory)
        give_up("out of memory", "");
    return memory;
}

static uint32_t count_names(const char *const *names)
{
    uint32_t count = 0;

    while (names && names[count])
        count++;
    return count;
}

static void create_instance(struct client *client, const struct client_options *options)
{
    VkApplicationInfo application = {
        .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
        .apiVersion = options->api_version ? options->api_version : VK_API_VERSION_1_4,
    };
    VkInstanceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .pApplicationInfo = &application,
        .enabledExtensionCount = count_names(options->instance_extensions),
        .ppEnabledExtensionNames = options->instance_extensions,
    };
    uint32_t count = 1;

    VkResult result = vkCreateInstance(&info, options->allocator, &client->instance);
    if (result == VK_ERROR_INCOMPATIBLE_DRIVER)
        give_up("The Vulkan loader found no driver: ", "set VK_ICD_FILENAMES to a manifest.");
    client_check(result, "vkCreateInstance", __FILE__, __LINE__);

    if (vkEnumeratePhysicalDevices(client->instance, &count, &client->physical_device) < 0 ||
        !count)
        give_up("The Vulkan loader found no device.", "");
    vkGetPhysicalDeviceProperties(client->physical_device, &client->properties);
}

static uint32_t list_queues(const struct client *client, bool every_queue,
                            VkDeviceQueueCreateInfo queues[MAX_FAMILIES])
{
    static const float priorities[MAX_QUEUES];
    VkQueueFamilyProperties families[MAX_FAMILIES];
    uint32_t count = every_queue ? MAX_FAMILIES : 1;

    vkGetPhysicalDeviceQueueFamilyProperties(client->physical_device, &count, families);
    for (uint32_t i = 0; i < count; i++) {
        queues[i] = (VkDeviceQueueCreateInfo){
            .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
            .queueFamilyIndex = i,
            .queueCount = every_queue ? families[i].queueCount : 1,
            .pQueuePriorities = priorities,
        };
    }
    return count;
}

static void create_device(struct client *client, const struct client_options *options)
{
    VkPhysicalDeviceVulkan13Features features13 = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES};
    VkPhysicalDeviceVulkan12Features features12 = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, &features13};
    VkPhysicalDeviceVulkan11Features features11 = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES, &features12};
    VkPhysicalDeviceFeatures2 features = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2,
                                          &features11};
    VkDeviceQueueCreateInfo queues[MAX_FAMILIES];

    vkGetPhysicalDeviceFeatures2(client->physical_device, &features);
    features.features.robustBufferAccess &= options->robust;
    features13.robustImageAccess &= options->robust;
    features13.pNext = options->features;

    VkPhysicalDeviceGroupProperties group = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GROUP_PROPERTIES};
    if (options->whole_group)
        vkEnumeratePhysicalDeviceGroups(client->instance, &(uint32_t){1}, &group);

    VkDeviceGroupDeviceCreateInfo members = {VK_STRUCTURE_TYPE_DEVICE_GROUP_DEVICE_CREATE_INFO,
                                             &features, group.physicalDeviceCount,
                                             group.physicalDevices};
    VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = options->whole_group ? (void *)&members : &features,
        .queueCreateInfoCount = list_queues(client, options->every_queue, queues),
        .pQueueCreateInfos = queues,
        .enabledExtensionCount = count_names(options->extensions),
        .ppEnabledExtensionNames = options->extensions,
    };
    CLIENT_CHECK(
        vkCreateDevice(client->physical_device, &info, options->allocator, &client->device));
    vkGetDeviceQueue(client->device, 0, 0, &client->queue);
}

struct client *client_open(const struct client_options *options)
{
    static const struct client_options defaults;
    struct client *client = allocate_zeroed(sizeof(*client));
    VkCommandPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
        .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
    };
    VkFenceCreateInfo fence = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};

    options = options ? options : &defaults;
    client->allocator = options->allocator;
    client->added_usage = options->added_usage;
    create_instance(client, options);
    create_device(client, options);
    CLIENT_CHECK(vkCreateCommandPool(client->device, &pool, NULL, &client->command_pool));
    client_own(client, VK_OBJECT_TYPE_COMMAND_POOL, client->command_pool);
    CLIENT_CHECK(vkCreateFence(client->device, &fence, NULL, &client->fence));
    client_own(client, VK_OBJECT_TYPE_FENCE, client->fence);
    return client;
}

static void destroy_object(VkDevice device, VkObjectType type, void *handle)
{
#define FIND(name) ((PFN_##name)vkGetDeviceProcAddr(device, #name))
#define DESTROY(kind, function)         \
    case VK_OBJECT_TYPE_##kind:         \
        function(device, handle, NULL); \
        break

    switch (type) {
        DESTROY(BUFFER, vkDestroyBuffer);
        DESTROY(BUFFER_VIEW, vkDestroyBufferView);
        DESTROY(COMMAND_POOL, vkDestroyCommandPool);
        DESTROY(DESCRIPTOR_POOL, vkDestroyDescriptorPool);
        DESTROY(DESCRIPTOR_SET_LAYOUT, vkDestroyDescriptorSetLayout);
        DESTROY(DESCRIPTOR_UPDATE_TEMPLATE, vkDestroyDescriptorUpdateTemplate);
        DESTROY(DEVICE_MEMORY, vkFreeMemory);
        DESTROY(EVENT, vkDestroyEvent);
        DESTROY(FENCE, vkDestroyFence);
        DESTROY(FRAMEBUFFER, vkDestroyFramebuffer);
        DESTROY(IMAGE, vkDestroyImage);
        DESTROY(IMAGE_VIEW, vkDestroyImageView);
        DESTROY(PIPELINE, vkDestroyPipeline);
        DESTROY(PIPELINE_CACHE, vkDestroyPipelineCache);
        DESTROY(PIPELINE_LAYOUT, vkDestroyPipelineLayout);
        DESTROY(QUERY_POOL, vkDestroyQueryPool);
        DESTROY(RENDER_PASS, vkDestroyRenderPass);
        DESTROY(SAMPLER, vkDestroySampler);
        DESTROY(SAMPLER_YCBCR_CONVERSION, vkDestroySamplerYcbcrConversion);
        DESTROY(SEMAPHORE, vkDestroySemaphore);
        DESTROY(SHADER_MODULE, vkDestroyShaderModule);
        DESTROY(SHADER_EXT, FIND(vkDestroyShaderEXT));
        DESTROY(INDIRECT_COMMANDS_LAYOUT_EXT, FIND(vkDestroyIndirectCommandsLayoutEXT));
        DESTROY(ACCELERATION_STRUCTURE_KHR, FIND(vkDestroyAccelerationStructureKHR));
    default:
        give_up("client_own was given a kind of object that it can't destroy", "");
    }
#undef DESTROY
#undef FIND
}

void client_close(struct client *client)
{
    vkDeviceWaitIdle(client->device);
    for (struct client_owned *owned = client->owned, *next; owned; owned = next) {
        next = owned->next;
        destroy_object(client->device, owned->type, owned->handle);
        free(owned);
    }
    vkDestroyDevice(client->device, client->allocator);
    vkDestroyInstance(client->instance, client->allocator);
    free(client);
}

void client_own(struct client *client, VkObjectType type, void *handle)
{
    struct client_owned *owned = allocate_zeroed(sizeof(*owned));

    *owned = (struct client_owned){client->owned, type, handle};
    client->owned = owned;
}

PFN_vkVoidFunction client_entry_point(const struct client *client, const char *name)
{
    PFN_vkVoidFunction function = vkGetDeviceProcAddr(client->device, name);

    if (!function)
        give_up("The device has no ", name);
    return function;
}
