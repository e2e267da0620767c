/* The device against Khronos's own JSON of VP_KHR_roadmap_2026, which the build turns into C. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "client/client.h"
#include "support/test.h"

/* What the profile asks for and the device lacks. The test fails if this is wrong either way. */
static const char *const missing[] = {
    NULL,
};

#define MAX_EXTENSIONS 512

static struct client *client;
static VkExtensionProperties extensions[MAX_EXTENSIONS];
static uint32_t extension_count, need_count, surprises;
static bool was_missed[sizeof(missing) / sizeof(*missing)];

static void list_extensions(void)
{
    uint32_t of_instance = MAX_EXTENSIONS;

    CLIENT_CHECK(vkEnumerateInstanceExtensionProperties(NULL, &of_instance, extensions));
    extension_count = MAX_EXTENSIONS - of_instance;
    CLIENT_CHECK(vkEnumerateDeviceExtensionProperties(client->physical_device, NULL,
                                                      &extension_count, extensions + of_instance));
    extension_count += of_instance;
}

static uint32_t extension_version(const char *name)
{
    for (uint32_t i = 0; i < extension_count; i++) {
        if (strcmp(extensions[i].extensionName, name) == 0)
            return extensions[i].specVersion;
    }
    return 0;
}

static VkPhysicalDeviceFeatures get_features(void *chain)
{
    VkPhysicalDeviceFeatures2 all = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, chain};

    vkGetPhysicalDeviceFeatures2(client->physical_device, &all);
    return all.features;
}

static VkPhysicalDeviceProperties get_properties(void *chain)
{
    VkPhysicalDeviceProperties2 all = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, chain};

    vkGetPhysicalDeviceProperties2(client->physical_device, &all);
    return all.properties;
}

static void need(const char *name, bool is_met, const char *condition)
{
    need_count++;
    if (is_met)
        return;
    for (size_t i = 0; missing[i]; i++) {
        if (strcmp(missing[i], name) == 0) {
            was_missed[i] = true;
            return;
        }
    }
    fprintf(stderr, "the profile needs %s: %s\n", name, condition);
    surprises++;
}

#define NEED(name, condition) need(name, condition, #condition)

TEST(the_device_meets_the_profile_but_for_what_is_listed)
{
    client = client_open(NULL);
    list_extensions();
#include "roadmap_needs.h"
    client_close(client);
    for (size_t i = 0; missing[i]; i++) {
        if (!was_missed[i])
            fail_msg("%s is listed as missing, and is not", missing[i]);
    }
    assert_int_equal(surprises, 0);
    assert_true(need_count > 200);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_device_meets_the_profile_but_for_what_is_listed),
    };

    /* A loader hides the instance extensions that are newer than itself. */
    setenv("VK_LOADER_DISABLE_INST_EXT_FILTER", "1", 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
