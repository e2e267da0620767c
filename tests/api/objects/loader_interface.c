/* The driver as a loader sees it. */
#include <dlfcn.h>
#include <string.h>
#include <vulkan/vk_icd.h>

#include "icd/dispatch.h"
#include "support/test.h"

static PFN_vk_icdGetInstanceProcAddr get_address;

#define ENTRY_POINT(instance, name) ((PFN_##name)get_address(instance, #name))

static VkInstance create_instance(uint32_t version)
{
    VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = version};
    VkInstanceCreateInfo info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                 .pApplicationInfo = &application};
    VkInstance instance;

    assert_int_equal(ENTRY_POINT(NULL, vkCreateInstance)(&info, NULL, &instance), VK_SUCCESS);
    assert_true(valid_loader_magic_value(instance));
    return instance;
}

TEST(interface_versions_5_to_7_are_accepted)
{
    PFN_vk_icdNegotiateLoaderICDInterfaceVersion negotiate =
        ENTRY_POINT(NULL, vk_icdNegotiateLoaderICDInterfaceVersion);

    for (uint32_t offered = 0; offered < 10; offered++) {
        uint32_t version = offered;

        assert_int_equal(negotiate(&version),
                         offered < 5 ? VK_ERROR_INCOMPATIBLE_DRIVER : VK_SUCCESS);
        assert_int_equal(version, offered < 7 ? offered : 7);
    }
}

TEST(everything_advertised_has_an_entry_point)
{
    VkInstance instance = create_instance(VK_API_VERSION_1_4);
    int missing = 0;

    assert_true(sc_entry_point_count > 200);
    for (size_t i = 0; i < sc_entry_point_count; i++) {
        const char *name = sc_entry_points[i].name;

        if (!get_address(instance, name)) {
            print_error("%s is missing\n", name);
            missing++;
        }
    }
    ENTRY_POINT(instance, vkDestroyInstance)(instance, NULL);
    assert_int_equal(missing, 0);
}

TEST(names_are_found_only_at_their_level)
{
    PFN_vk_icdGetPhysicalDeviceProcAddr get_physical =
        ENTRY_POINT(NULL, vk_icdGetPhysicalDeviceProcAddr);
    VkInstance instance = create_instance(VK_API_VERSION_1_4);

    assert_null(get_address(NULL, "vkCreateDevice"));
    assert_null(get_address(instance, "vkNoSuchCommand"));
    assert_null(get_address(instance, "vkCmdDecodeVideoKHR"));
    assert_non_null(get_physical(instance, "vkGetPhysicalDeviceFeatures2"));
    assert_null(get_physical(instance, "vkCreateBuffer"));
    assert_ptr_equal(get_address(instance, "vkMapMemory2KHR"),
                     get_address(instance, "vkMapMemory2"));
    ENTRY_POINT(instance, vkDestroyInstance)(instance, NULL);
}

static bool device_has(uint32_t version, const char *extension, const char *name)
{
    VkInstance instance = create_instance(version);
    VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                     .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = &queue,
        .enabledExtensionCount = extension != NULL,
        .ppEnabledExtensionNames = &extension,
    };
    VkPhysicalDevice physical_device;
    VkDevice device;

    ENTRY_POINT(instance, vkEnumeratePhysicalDevices)(instance, &(uint32_t){1}, &physical_device);
    assert_int_equal(ENTRY_POINT(instance, vkCreateDevice)(physical_device, &info, NULL, &device),
                     VK_SUCCESS);

    bool found = ENTRY_POINT(instance, vkGetDeviceProcAddr)(device, name) != NULL;
    ENTRY_POINT(instance, vkDestroyDevice)(device, NULL);
    ENTRY_POINT(instance, vkDestroyInstance)(instance, NULL);
    return found;
}

TEST(a_device_has_the_commands_of_its_version_and_extensions)
{
    assert_true(device_has(0, NULL, "vkCreateBuffer"));
    assert_false(device_has(VK_API_VERSION_1_4, NULL, "vkCreateDevice"));
    assert_false(device_has(VK_API_VERSION_1_3, NULL, "vkMapMemory2"));
    assert_true(device_has(VK_API_VERSION_1_4, NULL, "vkMapMemory2"));
    assert_false(device_has(VK_API_VERSION_1_4, NULL, "vkMapMemory2KHR"));
    assert_true(device_has(VK_API_VERSION_1_0, "VK_KHR_map_memory2", "vkMapMemory2KHR"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(interface_versions_5_to_7_are_accepted),
        cmocka_unit_test(everything_advertised_has_an_entry_point),
        cmocka_unit_test(names_are_found_only_at_their_level),
        cmocka_unit_test(a_device_has_the_commands_of_its_version_and_extensions),
    };
    void *driver = dlopen(DRIVER_PATH, RTLD_NOW);

    if (!driver) {
        print_error("%s\n", dlerror());
        return 1;
    }
    get_address = (PFN_vk_icdGetInstanceProcAddr)dlsym(driver, "vk_icdGetInstanceProcAddr");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
