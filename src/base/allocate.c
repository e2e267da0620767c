#include "base/allocate.h"

#include <stdlib.h>
#include <string.h>

#include "base/macros.h"

void *sc_allocate(const VkAllocationCallbacks *allocator, size_t size, size_t alignment,
                  VkSystemAllocationScope scope)
{
    void *memory;

    size = SC_MAX(size, 1); /* Null must mean failure. */
    if (allocator)
        return allocator->pfnAllocation(allocator->pUserData, size, alignment, scope);
    return posix_memalign(&memory, SC_MAX(alignment, sizeof(void *)), size) == 0 ? memory : NULL;
}

void *sc_allocate_zeroed(const VkAllocationCallbacks *allocator, size_t size, size_t alignment,
                         VkSystemAllocationScope scope)
{
    void *memory = sc_allocate(allocator, size, alignment, scope);

    return memory ? memset(memory, 0, size) : NULL;
}

void sc_free(const VkAllocationCallbacks *allocator, void *memory)
{
    if (!allocator)
        free(memory);
    else if (memory)
        allocator->pfnFree(allocator->pUserData, memory);
}
