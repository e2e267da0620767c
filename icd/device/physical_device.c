#include "icd/device/physical_device.h"

#include <string.h>

#include "base/host_memory.h"
#include "icd/device/offer.h"
#include "icd/resource/memory.h"

void sc_physical_device_init(struct sc_physical_device *physical_device,
                             struct sc_instance *instance)
{
    sc_object_init(&physical_device->base, NULL, VK_OBJECT_TYPE_PHYSICAL_DEVICE);
    physical_device->instance = instance;
    physical_device->heap_size = sc_host_memory_size();
}

static void fill_memory_budget(const struct sc_physical_device *physical_device,
                               VkPhysicalDeviceMemoryBudgetPropertiesEXT *budget)
{
    uint64_t used = physical_device->heap_used;
    uint64_t available = sc_host_memory_available();

    *budget = (VkPhysicalDeviceMemoryBudgetPropertiesEXT){
        .sType = budget->sType,
        .pNext = budget->pNext,
        .heapBudget = {SC_CLAMP(used + available, 1, physical_device->heap_size)},
        .heapUsage = {used},
    };
}

VKAPI_ATTR void VKAPI_CALL sc_GetPhysicalDeviceMemoryProperties2(
    VkPhysicalDevice handle, VkPhysicalDeviceMemoryProperties2 *properties)
{
    const struct sc_physical_device *physical_device = sc_physical_device_from_handle(handle);
    VkPhysicalDeviceMemoryBudgetPropertiesEXT *budget =
        SC_FIND(properties->pNext, VkPhysicalDeviceMemoryBudgetPropertiesEXT);

    properties->memoryProperties = (VkPhysicalDeviceMemoryProperties){
        .memoryTypeCount = SC_MEMORY_TYPE_PROTECTED,
        .memoryHeapCount = 1,
        .memoryHeaps = {{physical_device->heap_size, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}},
    };
    for (int type = 0; type < SC_MEMORY_TYPE_PROTECTED; type++)
        properties->memoryProperties.memoryTypes[type].propertyFlags =
            VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
            VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
    if (sc_offer()->features.protectedMemory)
        properties->memoryProperties.memoryTypes[properties->memoryProperties.memoryTypeCount++]
            .propertyFlags = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_PROTECTED_BIT;
    if (budget)
        fill_memory_budget(physical_device, budget);
}

VKAPI_ATTR void VKAPI_CALL sc_GetPhysicalDeviceMemoryProperties(
    VkPhysicalDevice handle, VkPhysicalDeviceMemoryProperties *properties)
{
    VkPhysicalDeviceMemoryProperties2 chain = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2};

    sc_GetPhysicalDeviceMemoryProperties2(handle, &chain);
    *properties = chain.memoryProperties;
}

VkQueueFlags sc_queue_family_flags(enum sc_queue_family family)
{
    static const VkQueueFlags flags[SC_FAMILY_COUNT] = {
        [SC_FAMILY_UNIVERSAL] =
            VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT,
        [SC_FAMILY_COMPUTE] = VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT,
        [SC_FAMILY_TRANSFER] = VK_QUEUE_TRANSFER_BIT,
    };

    return flags[family] | (sc_offer()->features.sparseBinding ? VK_QUEUE_SPARSE_BINDING_BIT : 0) |
           (sc_offer()->features.protectedMemory ? VK_QUEUE_PROTECTED_BIT : 0);
}

static VkQueueFamilyProperties queue_family_properties(enum sc_queue_family family)
{
    return (VkQueueFamilyProperties){
        .queueFlags = sc_queue_family_flags(family),
        .queueCount = SC_QUEUES_PER_FAMILY,
        .timestampValidBits = 64,
        .minImageTransferGranularity = {1, 1, 1},
    };
}

/* Vulkan promises nothing of a priority, and the kernel schedules all queues alike. */
static void fill_global_priorities(VkQueueFamilyGlobalPriorityProperties *properties)
{
    static const VkQueueGlobalPriority priorities[] = {
        VK_QUEUE_GLOBAL_PRIORITY_LOW, VK_QUEUE_GLOBAL_PRIORITY_MEDIUM,
        VK_QUEUE_GLOBAL_PRIORITY_HIGH, VK_QUEUE_GLOBAL_PRIORITY_REALTIME};

    properties->priorityCount = SC_COUNT(priorities);
    memcpy(properties->priorities, priorities, sizeof(priorities));
}

VKAPI_ATTR void VKAPI_CALL sc_GetPhysicalDeviceQueueFamilyProperties2(
    VkPhysicalDevice handle, uint32_t *count, VkQueueFamilyProperties2 *families)
{
    struct sc_out_array array = SC_OUT_ARRAY(families, count);

    for (enum sc_queue_family family = 0; family < SC_FAMILY_COUNT; family++) {
        VkQueueFamilyProperties2 *out = sc_out_array_append(&array);

        if (!out)
            continue;
        out->queueFamilyProperties = queue_family_properties(family);

        VkQueueFamilyGlobalPriorityProperties *priorities =
            SC_FIND(out->pNext, VkQueueFamilyGlobalPriorityProperties);
        if (priorities)
            fill_global_priorities(priorities);

        VkQueueFamilyOwnershipTransferPropertiesKHR *transfers =
            SC_FIND(out->pNext, VkQueueFamilyOwnershipTransferPropertiesKHR);
        if (transfers) /* No family owns anything. */
            transfers->optimalImageTransferToQueueFamilies = (1u << SC_FAMILY_COUNT) - 1;
    }
}

VKAPI_ATTR void VKAPI_CALL sc_GetPhysicalDeviceQueueFamilyProperties(
    VkPhysicalDevice handle, uint32_t *count, VkQueueFamilyProperties *families)
{
    struct sc_out_array array = SC_OUT_ARRAY(families, count);

    for (enum sc_queue_family family = 0; family < SC_FAMILY_COUNT; family++) {
        VkQueueFamilyProperties *out = sc_out_array_append(&array);

        if (out)
            *out = queue_family_properties(family);
    }
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetPhysicalDeviceToolProperties(
    VkPhysicalDevice handle, uint32_t *count, VkPhysicalDeviceToolProperties *tools)
{
    *count = 0;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_EnumerateDeviceLayerProperties(VkPhysicalDevice handle,
                                                                 uint32_t *count,
                                                                 VkLayerProperties *properties)
{
    *count = 0;
    return VK_SUCCESS;
}
