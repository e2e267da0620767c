#include "icd/device/physical_device.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "icd/resource/memory.h"

#define KIBIBYTE 1024

/* The number after `prefix` on a line of a kernel file, or UINT64_MAX if there is none. */
static uint64_t read_kernel_number(const char *path, const char *prefix)
{
    FILE *file = fopen(path, "re");
    uint64_t number = UINT64_MAX;
    char line[128];

    if (!file)
        return number;
    while (number == UINT64_MAX && fgets(line, sizeof(line), file)) {
        if (strncmp(line, prefix, strlen(prefix)) == 0) {
            char *start = line + strlen(prefix), *end;
            uint64_t value = strtoull(start, &end, 10);

            number = end == start ? UINT64_MAX : value;
        }
    }
    fclose(file);
    return number;
}

/* The machine's memory, or less in a container with a limit. */
static uint64_t usable_memory(void)
{
    uint64_t installed = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    uint64_t limit = read_kernel_number("/sys/fs/cgroup/memory.max", "");

    if (limit == UINT64_MAX)
        limit = read_kernel_number("/sys/fs/cgroup/memory/memory.limit_in_bytes", "");
    return SC_MIN(installed, limit);
}

void sc_physical_device_init(struct sc_physical_device *physical_device,
                             struct sc_instance *instance)
{
    sc_object_init(&physical_device->base, NULL, VK_OBJECT_TYPE_PHYSICAL_DEVICE);
    physical_device->instance = instance;
    physical_device->heap_size = usable_memory();
}

static void fill_memory_budget(const struct sc_physical_device *physical_device,
                               VkPhysicalDeviceMemoryBudgetPropertiesEXT *budget)
{
    uint64_t used = physical_device->heap_used;
    uint64_t available = read_kernel_number("/proc/meminfo", "MemAvailable:");

    available = available == UINT64_MAX ? physical_device->heap_size : available * KIBIBYTE;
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
        .memoryTypeCount = SC_MEMORY_TYPE_COUNT,
        .memoryHeapCount = 1,
        .memoryHeaps = {{physical_device->heap_size, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT}},
    };
    for (int type = 0; type < SC_MEMORY_TYPE_COUNT; type++)
        properties->memoryProperties.memoryTypes[type].propertyFlags =
            VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT |
            VK_MEMORY_PROPERTY_HOST_COHERENT_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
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

    return flags[family] | VK_QUEUE_SPARSE_BINDING_BIT;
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
