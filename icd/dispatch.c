/* The loader's interface: all that the library exports, and the look-up of entry points. */
#include "icd/dispatch.h"

#include <stdlib.h>
#include <string.h>

#include "icd/check/entry_points.h"
#include "icd/device/device.h"
#include "icd/device/offer.h"

#define EXPORTED __attribute__((visibility("default")))

/* From version 5 on, the loader answers for a program that asks for too high an API version. */
#define OLDEST_LOADER_INTERFACE 5
#define NEWEST_LOADER_INTERFACE 7

static int compare_name(const void *name, const void *entry_point)
{
    return strcmp(name, ((const struct sc_entry_point *)entry_point)->name);
}

static const struct sc_entry_point *find_entry_point(const char *name)
{
    if (!name)
        return NULL;
    return bsearch(name, sc_entry_points, sc_entry_point_count, sizeof(*sc_entry_points),
                   compare_name);
}

static bool is_enabled(const struct sc_entry_point *entry_point, const struct sc_device *device)
{
    const bool *enabled = (const bool *)&device->extensions;

    if (entry_point->core_version && entry_point->core_version <= sc_offer()->version &&
        entry_point->core_version <= device->physical_device->instance->api_version)
        return true;
    for (size_t i = 0; i < SC_COUNT(entry_point->extensions) && entry_point->extensions[i]; i++) {
        if (enabled[entry_point->extensions[i] - 1])
            return true;
    }
    return false;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL sc_GetDeviceProcAddr(VkDevice handle, const char *name)
{
    const struct sc_entry_point *entry_point = find_entry_point(name);

    if (!handle || !entry_point || entry_point->level != SC_LEVEL_DEVICE)
        return NULL;
    return is_enabled(entry_point, sc_device_from_handle(handle))
               ? sc_entry_point_in_force(entry_point->function)
               : NULL;
}

/* The loader hides the commands of instance extensions that are not enabled. */
VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL sc_GetInstanceProcAddr(VkInstance handle, const char *name)
{
    const struct sc_entry_point *entry_point = find_entry_point(name);

    if (!entry_point)
        return NULL;
    if (handle || entry_point->level == SC_LEVEL_GLOBAL ||
        entry_point->function == (PFN_vkVoidFunction)sc_GetInstanceProcAddr)
        return sc_entry_point_in_force(entry_point->function);
    return NULL;
}

EXPORTED VKAPI_ATTR VkResult VKAPI_CALL vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t *pVersion)
{
    if (*pVersion < OLDEST_LOADER_INTERFACE)
        return VK_ERROR_INCOMPATIBLE_DRIVER;
    *pVersion = SC_MIN(*pVersion, NEWEST_LOADER_INTERFACE);
    return VK_SUCCESS;
}

EXPORTED VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL
vk_icdGetPhysicalDeviceProcAddr(VkInstance instance, const char *pName)
{
    const struct sc_entry_point *entry_point = find_entry_point(pName);

    return entry_point && entry_point->level == SC_LEVEL_PHYSICAL_DEVICE ? entry_point->function
                                                                         : NULL;
}

EXPORTED VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vk_icdGetInstanceProcAddr(VkInstance instance,
                                                                            const char *pName)
{
    /* From interface 7 on, the loader may find its other two functions this way. */
    if (pName && strcmp(pName, "vk_icdNegotiateLoaderICDInterfaceVersion") == 0)
        return (PFN_vkVoidFunction)vk_icdNegotiateLoaderICDInterfaceVersion;
    if (pName && strcmp(pName, "vk_icdGetPhysicalDeviceProcAddr") == 0)
        return (PFN_vkVoidFunction)vk_icdGetPhysicalDeviceProcAddr;
    return sc_GetInstanceProcAddr(instance, pName);
}
