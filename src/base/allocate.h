/*
 * Host memory, through the application's callbacks where it gave some.
 *
 * A null `allocator` means the C library. Vulkan allows the callbacks only on the thread and during
 * the command that provoked them, so the driver's own threads always pass null.
 */
#pragma once

#include <stddef.h>
#include <vulkan/vulkan_core.h>

/* Both return null when memory runs out. `alignment` is a power of two. */
void *sc_allocate(const VkAllocationCallbacks *allocator, size_t size, size_t alignment,
                  VkSystemAllocationScope scope);
void *sc_allocate_zeroed(const VkAllocationCallbacks *allocator, size_t size, size_t alignment,
                         VkSystemAllocationScope scope);

/* `memory` may be null. */
void sc_free(const VkAllocationCallbacks *allocator, void *memory);
