/* `scoria info`: the settings, and whether programs will reach the driver. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vulkan_core.h>

#include "base/run_record.h"
#include "base/settings.h"
#include "launcher.h"

#define MAX_DEVICES 32

#define LOADER_CALL(loader, name) ((PFN_##name)dlsym(loader, #name))

static void print_version(const char *label, uint32_t version)
{
    printf("%-16s Vulkan %u.%u.%u\n", label, VK_API_VERSION_MAJOR(version),
           VK_API_VERSION_MINOR(version), VK_API_VERSION_PATCH(version));
}

/* Scoria's Vulkan version, or zero if the loader doesn't find it with the present environment. */
static uint32_t find_scoria(void *loader, uint32_t *device_count)
{
    VkInstanceCreateInfo info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO};
    VkPhysicalDevice devices[MAX_DEVICES];
    VkInstance instance;
    uint32_t version = 0;

    *device_count = 0;
    if (LOADER_CALL(loader, vkCreateInstance)(&info, NULL, &instance) != VK_SUCCESS)
        return 0;
    *device_count = MAX_DEVICES;
    if (LOADER_CALL(loader, vkEnumeratePhysicalDevices)(instance, device_count, devices) < 0)
        *device_count = 0;
    for (uint32_t i = 0; i < *device_count; i++) {
        VkPhysicalDeviceProperties properties;

        LOADER_CALL(loader, vkGetPhysicalDeviceProperties)(devices[i], &properties);
        if (strncmp(properties.deviceName, "Scoria", strlen("Scoria")) == 0)
            version = properties.apiVersion;
    }
    LOADER_CALL(loader, vkDestroyInstance)(instance, NULL);
    return version;
}

static int report_on_loader(void)
{
    void *loader = dlopen("libvulkan.so.1", RTLD_NOW);
    uint32_t version = VK_API_VERSION_1_0, device_count, alone;
    char manifest[PATH_MAX];

    if (!loader) {
        puts("Loader           not found\n\nInstall the Vulkan loader: on Debian, libvulkan1.");
        return 1;
    }
    if (LOADER_CALL(loader, vkEnumerateInstanceVersion))
        LOADER_CALL(loader, vkEnumerateInstanceVersion)(&version);
    print_version("Loader", version);

    bool found_as_is = find_scoria(loader, &device_count);
    if (!select_driver(manifest))
        return 1;
    printf("Manifest         %s\n", manifest);
    version = find_scoria(loader, &alone);
    if (!version) {
        puts(
            "Driver           does not load\n\nTo see why: VK_LOADER_DEBUG=error,warn scoria info");
        return 1;
    }
    print_version("Driver", version);

    if (found_as_is && device_count == 1) {
        puts("\nThe loader finds Scoria, and no other device.");
        return 0;
    }
    if (found_as_is)
        printf("\nThe loader finds Scoria among %u devices. To use it alone,", device_count);
    else
        printf("\nThe loader does not find Scoria by itself. To use it,");
    printf(" start a program with\n    scoria run -- PROGRAM\nor set\n"
           "    export VK_DRIVER_FILES='%s' VK_ICD_FILENAMES='%s'\n",
           manifest, manifest);
    return 0;
}

int verb_info(int count, char **arguments)
{
    if (count > 1) {
        bool asked = strcmp(arguments[1], "--help") == 0 || strcmp(arguments[1], "-h") == 0;

        fputs(
            "Usage: scoria info\n"
            "Shows the settings, and whether the Vulkan loader finds the driver. The exit status\n"
            "is 1 if the driver can't be used.\n",
            asked ? stdout : stderr);
        return asked ? 0 : EXIT_TROUBLE;
    }

    /* Inside a `scoria run`, this look at the driver is not the program passing it over. */
    unsetenv(SC_RUN_RECORD_VARIABLE);

    const struct sc_settings *settings = sc_settings();
    printf("Scoria " SCORIA_VERSION "\n");
    printf("Instruction set  %s (this processor: %s)\n", sc_isa_name(settings->isa),
           sc_isa_name(sc_cpu_isa()));
    printf("Threads          %u (CPUs allowed: %u)\n", settings->thread_count, settings->cpu_count);
    printf("Shader cache     %s\n", settings->cache_folder[0] ? settings->cache_folder : "off");
    printf("Checks           %s\n", settings->check ? "on" : "off");
    return report_on_loader();
}
