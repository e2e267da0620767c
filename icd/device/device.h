/* VkDevice. */
#pragma once

#include "base/thread_pool.h"
#include "icd/descriptor/interned.h"
#include "icd/device/fault.h"
#include "icd/device/instance.h"
#include "queue/instances.h"

struct sc_device {
    struct sc_object base;
    struct sc_physical_device *physical_device;
    struct sc_instances instances; /* Of memory, one for each physical device that it is made of. */
    const VkAllocationCallbacks *allocator; /* Null, or `callbacks`. */
    VkAllocationCallbacks callbacks;
    struct sc_extensions
        extensions;              /* Enabled, here or on the instance: `extensions.KHR_swapchain`. */
    struct sc_features features; /* Enabled, as in `features.robustBufferAccess`. */

    struct sc_thread_pool *thread_pool;
    struct sc_shader_cache *shader_cache;
    struct sc_interned interned;
    _Atomic uint64_t *_Atomic border_indices; /* See descriptor_heap.c. */
    _Atomic bool has_made_swapchain, has_made_sparse_resource;
    _Atomic bool shares_all_pages; /* See sc_memory_make_remappable. */
    struct sc_queues *queues;      /* Made and read by icd/sync. */
    _Atomic uint64_t private_data_slots_made;
    struct sc_errors errors;
};
SC_DEFINE_HANDLE(device, VkDevice, VK_OBJECT_TYPE_DEVICE)

/* The allocator for an object whose vkCreate* or vkDestroy* command was given `allocator`. */
static inline const VkAllocationCallbacks *
sc_device_allocator(const struct sc_device *device, const VkAllocationCallbacks *allocator)
{
    return allocator ? allocator : device->allocator;
}
