/* The settings that change what the device offers. Each is read once, so each has a process. */
#include <string.h>

#include "client/client.h"
#include "subgroup_size.comp.h"
#include "support/process.h"

#define MAX_EXTENSIONS 512

static VkInstance instance;
static VkPhysicalDevice physical_device;

/* Gives the minor version. */
static uint32_t look_with(const char *version, const char *hidden)
{
    VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                     .apiVersion = VK_API_VERSION_1_3};
    VkInstanceCreateInfo info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                 .pApplicationInfo = &application};
    VkPhysicalDeviceProperties properties;

    setenv("SCORIA_VULKAN", version, 1);
    setenv("SCORIA_HIDE", hidden, 1);
    CLIENT_CHECK(vkCreateInstance(&info, NULL, &instance));
    CLIENT_CHECK(vkEnumeratePhysicalDevices(instance, &(uint32_t){1}, &physical_device));
    vkGetPhysicalDeviceProperties(physical_device, &properties);
    return VK_API_VERSION_MINOR(properties.apiVersion);
}

static bool lists(const char *name)
{
    static VkExtensionProperties extensions[MAX_EXTENSIONS];
    uint32_t count = MAX_EXTENSIONS;

    CLIENT_CHECK(vkEnumerateDeviceExtensionProperties(physical_device, NULL, &count, extensions));
    while (count && strcmp(extensions[count - 1].extensionName, name) != 0)
        count--;
    return count;
}

static VkResult create_device(const VkPhysicalDeviceFeatures *features)
{
    VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                     .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, NULL, 0, 1, &queue,
                               .pEnabledFeatures = features};
    VkDevice device;
    VkResult result = vkCreateDevice(physical_device, &info, NULL, &device);

    if (result == VK_SUCCESS)
        vkDestroyDevice(device, NULL);
    return result;
}

static bool has_no_conformance_version(void)
{
    VkPhysicalDeviceDriverProperties driver = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    VkPhysicalDeviceProperties2 chain = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &driver};
    uint32_t minor = look_with("1.1", "VK_KHR_driver_properties");

    vkGetPhysicalDeviceProperties2(physical_device, &chain);
    return minor == 1 && !lists("VK_KHR_driver_properties") && !driver.driverName[0] &&
           lists("VK_KHR_dynamic_rendering") && create_device(NULL) == VK_SUCCESS;
}

static bool lacks_what_needs_a_later_version(void)
{
    return look_with("1.0", "") == 0 && !lists("VK_KHR_maintenance4") &&
           lists("VK_KHR_maintenance3");
}

TEST(an_earlier_version_keeps_the_extensions_that_it_can_have)
{
    assert_in_child(has_no_conformance_version);
    assert_in_child(lacks_what_needs_a_later_version);
}

static bool lacks_dependents(void)
{
    VkPhysicalDeviceMultiviewFeatures multiview = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTIVIEW_FEATURES};
    VkPhysicalDeviceFeatures2 chain = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &multiview};
    uint32_t minor = look_with("", "vk_khr_swapchain, geometryShader multiDraw");

    vkGetPhysicalDeviceFeatures2(physical_device, &chain);
    return minor == 4 && !lists("VK_KHR_swapchain") && !lists("VK_KHR_present_wait") &&
           !lists("VK_EXT_multi_draw") && !chain.features.geometryShader &&
           !multiview.multiviewGeometryShader && multiview.multiviewTessellationShader &&
           create_device(&(VkPhysicalDeviceFeatures){.geometryShader = VK_TRUE}) ==
               VK_ERROR_FEATURE_NOT_PRESENT;
}

static bool falls_to_a_version_that_does_not_require_it(void)
{
    return look_with("1.4", "dynamicRendering") == 2 && !lists("VK_KHR_dynamic_rendering") &&
           !lists("VK_KHR_maintenance5") && lists("VK_KHR_synchronization2");
}

TEST(what_depends_on_a_hidden_thing_goes_with_it)
{
    assert_in_child(lacks_dependents);
    assert_in_child(falls_to_a_version_that_does_not_require_it);
}

static bool runs_subgroups_of_eight(void)
{
    setenv("SCORIA_SUBGROUP_SIZE", "8", 1);

    struct client *client = client_open(NULL);
    struct client_buffer words = client_create_buffer(client, 32 * sizeof(uint32_t), NULL);
    struct client_program program = client_create_compute(
        client, &(struct client_compute_info){CLIENT_SHADER(subgroup_size_comp),
                                              .resources = {CLIENT_STORAGE(words)}});
    VkPhysicalDeviceVulkan13Properties limits = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_PROPERTIES};
    VkPhysicalDeviceSubgroupProperties subgroup = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES, &limits};
    VkPhysicalDeviceProperties2 chain = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &subgroup};
    VkCommandBuffer commands = client_begin(client);

    client_bind(commands, &program);
    vkCmdDispatch(commands, 1, 1, 1);
    client_finish(client, commands);
    vkGetPhysicalDeviceProperties2(client->physical_device, &chain);

    bool right = subgroup.subgroupSize == 8 && limits.maxSubgroupSize == 8;
    for (int i = 0; i < 32; i++)
        right &= ((uint32_t *)words.data)[i] == 808;
    client_close(client);
    return right;
}

TEST(shaders_run_with_the_subgroup_size_that_is_reported)
{
    assert_in_child(runs_subgroups_of_eight);
}

/* How many of the feature, the queue flag and the memory type are there. */
static int count_signs_of_protection(void)
{
    VkPhysicalDeviceProtectedMemoryFeatures feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROTECTED_MEMORY_FEATURES};
    VkPhysicalDeviceFeatures2 chain = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &feature};
    VkPhysicalDeviceMemoryProperties memory;
    VkQueueFamilyProperties family;

    look_with("", "");
    vkGetPhysicalDeviceFeatures2(physical_device, &chain);
    vkGetPhysicalDeviceQueueFamilyProperties(physical_device, &(uint32_t){1}, &family);
    vkGetPhysicalDeviceMemoryProperties(physical_device, &memory);
    return !!feature.protectedMemory + !!(family.queueFlags & VK_QUEUE_PROTECTED_BIT) +
           !!(memory.memoryTypes[memory.memoryTypeCount - 1].propertyFlags &
              VK_MEMORY_PROPERTY_PROTECTED_BIT);
}

static bool protects_nothing(void)
{
    return count_signs_of_protection() == 0 && lists("VK_EXT_pipeline_protected_access");
}

static uint32_t types_for_buffer(const struct client *client, VkBufferCreateFlags flags)
{
    VkBufferCreateInfo buffer = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, NULL, flags, 16,
                                 VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkDeviceBufferMemoryRequirements info = {VK_STRUCTURE_TYPE_DEVICE_BUFFER_MEMORY_REQUIREMENTS,
                                             NULL, &buffer};
    VkMemoryRequirements2 needs = {VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};

    vkGetDeviceBufferMemoryRequirements(client->device, &info, &needs);
    return needs.memoryRequirements.memoryTypeBits;
}

static bool has_a_type_for_protected_resources_alone(void)
{
    setenv("SCORIA_PROTECTED", "1", 1);

    struct client *client = client_open(NULL);
    bool right = count_signs_of_protection() == 3 && types_for_buffer(client, 0) == 3 &&
                 types_for_buffer(client, VK_BUFFER_CREATE_PROTECTED_BIT) == 4;

    client_close(client);
    return right;
}

TEST(protected_memory_is_offered_only_on_request)
{
    assert_in_child(protects_nothing);
    assert_in_child(has_a_type_for_protected_resources_alone);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_earlier_version_keeps_the_extensions_that_it_can_have),
        cmocka_unit_test(what_depends_on_a_hidden_thing_goes_with_it),
        cmocka_unit_test(shaders_run_with_the_subgroup_size_that_is_reported),
        cmocka_unit_test(protected_memory_is_offered_only_on_request),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
