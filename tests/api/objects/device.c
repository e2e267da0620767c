/* What the device says of itself, and what every object has. */
#include "client/client.h"
#include "support/test.h"
#include <stdlib.h>

TEST(a_property_is_the_same_in_every_structure_that_has_it)
{
    struct client *client = client_open(NULL);
    VkPhysicalDeviceSubgroupProperties subgroup = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
    VkPhysicalDeviceVulkan11Properties core = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES, &subgroup};
    VkImageLayout layouts[2] = {0};
    VkPhysicalDeviceHostImageCopyProperties host_copy = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_HOST_IMAGE_COPY_PROPERTIES, &core, 1, layouts};
    VkPhysicalDeviceProperties2 chain = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                         &host_copy};

    vkGetPhysicalDeviceProperties2(client->physical_device, &chain);
    assert_string_equal(chain.properties.deviceName, "Scoria");
    assert_int_equal(chain.properties.deviceType, VK_PHYSICAL_DEVICE_TYPE_CPU);
    assert_int_equal(core.subgroupSize, 16);
    assert_int_equal(subgroup.subgroupSize, 16);
    assert_true(core.subgroupSupportedOperations & VK_SUBGROUP_FEATURE_BALLOT_BIT);
    assert_int_equal(subgroup.supportedOperations, core.subgroupSupportedOperations);

    assert_int_equal(host_copy.copySrcLayoutCount, 1);
    assert_int_equal(layouts[0], VK_IMAGE_LAYOUT_GENERAL);
    assert_int_equal(layouts[1], 0);
    assert_true(host_copy.copyDstLayoutCount > 1);
    client_close(client);
}

TEST(a_feature_that_is_missing_is_refused)
{
    struct client *client = client_open(NULL);
    VkPhysicalDeviceProtectedMemoryFeatures protected_memory = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROTECTED_MEMORY_FEATURES, .protectedMemory = VK_TRUE};
    VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                     .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &protected_memory, 0, 1,
                               &queue};
    VkDevice device;

    assert_int_equal(vkCreateDevice(client->physical_device, &info, NULL, &device),
                     VK_ERROR_FEATURE_NOT_PRESENT);
    info.pNext = NULL;
    info.pEnabledFeatures = &(VkPhysicalDeviceFeatures){.logicOp = VK_TRUE};
    assert_int_equal(vkCreateDevice(client->physical_device, &info, NULL, &device),
                     VK_ERROR_FEATURE_NOT_PRESENT);
    client_close(client);
}

TEST(image_limits_follow_the_format_and_the_usage)
{
    static const struct {
        VkFormat format;
        VkImageType type;
        VkImageUsageFlags usage;
        VkImageCreateFlags flags;
        uint32_t levels; /* Zero if it is not supported. */
        bool multisampled;
    } cases[] = {
        {VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_TYPE_2D, VK_IMAGE_USAGE_SAMPLED_BIT, 0, 15, true},
        {VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_TYPE_3D, VK_IMAGE_USAGE_SAMPLED_BIT, 0, 15, false},
        {VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_TYPE_2D, VK_IMAGE_USAGE_SAMPLED_BIT,
         VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT, 15, false},
        {VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_TYPE_2D, VK_IMAGE_USAGE_SAMPLED_BIT,
         VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT, 15, true},
        {VK_FORMAT_R8G8B8_UNORM, VK_IMAGE_TYPE_2D, VK_IMAGE_USAGE_SAMPLED_BIT,
         VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT},
        {VK_FORMAT_D32_SFLOAT, VK_IMAGE_TYPE_2D, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT},
        {VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_IMAGE_TYPE_2D, VK_IMAGE_USAGE_STORAGE_BIT},
        {VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_IMAGE_TYPE_2D, VK_IMAGE_USAGE_STORAGE_BIT,
         VK_IMAGE_CREATE_EXTENDED_USAGE_BIT | VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT, 15, false},
        {VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, VK_IMAGE_TYPE_2D, VK_IMAGE_USAGE_SAMPLED_BIT, 0, 1},
        {VK_FORMAT_PVRTC1_2BPP_UNORM_BLOCK_IMG, VK_IMAGE_TYPE_2D, VK_IMAGE_USAGE_SAMPLED_BIT},
    };
    struct client *client = client_open(NULL);

    for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
        VkImageFormatProperties properties;
        VkResult result = vkGetPhysicalDeviceImageFormatProperties(
            client->physical_device, cases[i].format, cases[i].type, VK_IMAGE_TILING_OPTIMAL,
            cases[i].usage, cases[i].flags, &properties);

        assert_int_equal(result, cases[i].levels ? VK_SUCCESS : VK_ERROR_FORMAT_NOT_SUPPORTED);
        assert_int_equal(properties.maxMipLevels, cases[i].levels);
        assert_int_equal(properties.sampleCounts > VK_SAMPLE_COUNT_1_BIT, cases[i].multisampled);
    }
    client_close(client);
}

TEST(private_data_belongs_to_one_object_and_one_slot)
{
    struct client *client = client_open(NULL);
    uint64_t first = (uint64_t)client_create_buffer(client, 4, NULL).handle;
    uint64_t second = (uint64_t)client_create_buffer(client, 4, NULL).handle;
    VkPrivateDataSlotCreateInfo info = {VK_STRUCTURE_TYPE_PRIVATE_DATA_SLOT_CREATE_INFO};

    /* A later slot may well have the address of an earlier one. */
    for (uint64_t round = 1; round <= 3; round++) {
        VkPrivateDataSlot slot;
        uint64_t value;

        CLIENT_CHECK(vkCreatePrivateDataSlot(client->device, &info, NULL, &slot));
        vkGetPrivateData(client->device, VK_OBJECT_TYPE_BUFFER, first, slot, &value);
        assert_int_equal(value, 0);
        CLIENT_CHECK(vkSetPrivateData(client->device, VK_OBJECT_TYPE_BUFFER, first, slot, 99));
        CLIENT_CHECK(vkSetPrivateData(client->device, VK_OBJECT_TYPE_BUFFER, first, slot, round));
        vkGetPrivateData(client->device, VK_OBJECT_TYPE_BUFFER, first, slot, &value);
        assert_int_equal(value, round);
        vkGetPrivateData(client->device, VK_OBJECT_TYPE_BUFFER, second, slot, &value);
        assert_int_equal(value, 0);
        vkDestroyPrivateDataSlot(client->device, slot, NULL);
    }
    client_close(client);
}

TEST(naming_the_objects_of_the_loader_harms_nothing)
{
    struct client *client = client_open(&(struct client_options){
        .instance_extensions = (const char *[]){"VK_EXT_debug_utils", NULL}});
    PFN_vkSetDebugUtilsObjectNameEXT set_name = CLIENT_CALL(client, vkSetDebugUtilsObjectNameEXT);
    uint8_t foreign[256] = {0}, zeros[sizeof(foreign)] = {0};
    VkDebugUtilsObjectNameInfoEXT name = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL,
                                          VK_OBJECT_TYPE_INSTANCE, (uint64_t)client->instance,
                                          "name"};

    assert_int_equal(set_name(client->device, &name), VK_SUCCESS);

    /* Stands for the loader's messenger, whose handle it passes on as it is. */
    name.objectType = VK_OBJECT_TYPE_DEBUG_UTILS_MESSENGER_EXT;
    name.objectHandle = (uint64_t)foreign;
    assert_int_equal(set_name(client->device, &name), VK_SUCCESS);
    assert_memory_equal(foreign, zeros, sizeof(zeros));
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_property_is_the_same_in_every_structure_that_has_it),
        cmocka_unit_test(a_feature_that_is_missing_is_refused),
        cmocka_unit_test(image_limits_follow_the_format_and_the_usage),
        cmocka_unit_test(private_data_belongs_to_one_object_and_one_slot),
        cmocka_unit_test(naming_the_objects_of_the_loader_harms_nothing),
    };

    setenv("SCORIA_HIDE", "logicOp", 1); /* No other feature of Vulkan 1.0 is missing. */
    return cmocka_run_group_tests(tests, NULL, NULL);
}
