/*
 * VkDescriptorPool: one allocation, in which each set is followed by its descriptors. Sets are
 * listed by address, and a new one goes into the first gap from the last place that changed, so
 * both filling a pool and replacing a set take constant time.
 */
#include "icd/descriptor/set.h"
#include "icd/descriptor/write.h"
#include "icd/device/device.h"
#include "icd/resource/memory.h"

struct sc_descriptor_pool {
    struct sc_object base;
    uint8_t *storage;
    uint64_t size, used; /* Bytes. */
    uint32_t sets_left;
    struct sc_descriptor_set ring;    /* An empty set at the start, which closes the list. */
    struct sc_descriptor_set *cursor; /* The search for a gap starts behind this one. */
};
SC_DEFINE_HANDLE(descriptor_pool, VkDescriptorPool, VK_OBJECT_TYPE_DESCRIPTOR_POOL)

static uint64_t storage_size(const VkDescriptorPoolCreateInfo *info)
{
    const VkDescriptorPoolInlineUniformBlockCreateInfo *blocks =
        SC_FIND(info->pNext, VkDescriptorPoolInlineUniformBlockCreateInfo);
    uint64_t size = (uint64_t)info->maxSets * sizeof(struct sc_descriptor_set);

    for (uint32_t i = 0; i < info->poolSizeCount; i++)
        size += (uint64_t)info->pPoolSizes[i].descriptorCount *
                sc_descriptor_stride(info->pPoolSizes[i].type);
    if (blocks)
        size += (uint64_t)blocks->maxInlineUniformBlockBindings * SC_DESCRIPTOR_ALIGNMENT;
    return size;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateDescriptorPool(VkDevice device_handle,
                                                       const VkDescriptorPoolCreateInfo *info,
                                                       const VkAllocationCallbacks *allocator,
                                                       VkDescriptorPool *handle)
{
    struct sc_device *device = sc_device_from_handle(device_handle);
    struct sc_descriptor_pool *pool = SC_OBJECT_CREATE(descriptor_pool, device, allocator, 0);

    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    /* Not cleared, so that the unused part of a generous pool never becomes resident. */
    pool->size = storage_size(info);
    pool->storage =
        sc_allocate(sc_device_allocator(device, allocator), pool->size + SC_MEMORY_SLACK,
                    SC_DESCRIPTOR_ALIGNMENT, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    if (!pool->storage) {
        sc_object_destroy(pool, allocator);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    pool->sets_left = info->maxSets;
    pool->ring.descriptors = pool->storage;
    pool->cursor = pool->ring.previous = pool->ring.next = &pool->ring;
    *handle = sc_descriptor_pool_to_handle(pool);
    return VK_SUCCESS;
}

/* The set behind which `size` bytes are free, or null. */
static struct sc_descriptor_set *find_gap(const struct sc_descriptor_pool *pool, uint64_t size)
{
    struct sc_descriptor_set *set = pool->cursor;

    do {
        const uint8_t *end =
            set->next == &pool->ring ? pool->storage + pool->size : (uint8_t *)set->next;

        if ((uint64_t)(end - (set->descriptors + set->size)) >= size)
            return set;
        set = set->next;
    } while (set != pool->cursor);
    return NULL;
}

static VkResult allocate_set(struct sc_descriptor_pool *pool,
                             struct sc_descriptor_set_layout *layout, uint32_t variable_count,
                             VkDescriptorSet *handle)
{
    uint32_t size = sc_descriptor_set_size(layout, variable_count);
    uint64_t total = sizeof(struct sc_descriptor_set) + size;

    if (!pool->sets_left || total > pool->size - pool->used)
        return VK_ERROR_OUT_OF_POOL_MEMORY;

    struct sc_descriptor_set *previous = find_gap(pool, total);
    if (!previous)
        return VK_ERROR_FRAGMENTED_POOL;

    struct sc_descriptor_set *set = (void *)(previous->descriptors + previous->size);
    *set = (struct sc_descriptor_set){
        .layout = sc_descriptor_set_layout_retain(layout),
        .descriptors = (uint8_t *)(set + 1),
        .previous = previous,
        .next = previous->next,
        .size = size,
    };
    sc_object_init(&set->base, pool->base.device, VK_OBJECT_TYPE_DESCRIPTOR_SET);
    sc_descriptors_init(layout, set->descriptors, size);
    pool->cursor = previous->next = set->next->previous = set;
    pool->used += total;
    pool->sets_left--;
    *handle = sc_descriptor_set_to_handle(set);
    return VK_SUCCESS;
}

static void free_set(struct sc_descriptor_pool *pool, struct sc_descriptor_set *set)
{
    set->previous->next = set->next;
    pool->cursor = set->next->previous = set->previous;
    pool->used -= sizeof(*set) + set->size;
    pool->sets_left++;
    sc_descriptor_set_layout_release(set->layout);
    sc_object_finish(&set->base);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_FreeDescriptorSets(VkDevice device, VkDescriptorPool pool,
                                                     uint32_t count, const VkDescriptorSet *sets)
{
    for (uint32_t i = 0; i < count; i++) {
        if (sets[i])
            free_set(sc_descriptor_pool_from_handle(pool), sc_descriptor_set_from_handle(sets[i]));
    }
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_AllocateDescriptorSets(VkDevice device,
                                                         const VkDescriptorSetAllocateInfo *info,
                                                         VkDescriptorSet *sets)
{
    struct sc_descriptor_pool *pool = sc_descriptor_pool_from_handle(info->descriptorPool);
    const VkDescriptorSetVariableDescriptorCountAllocateInfo *counts =
        SC_FIND(info->pNext, VkDescriptorSetVariableDescriptorCountAllocateInfo);

    for (uint32_t i = 0; i < info->descriptorSetCount; i++) {
        VkResult result = allocate_set(
            pool, sc_descriptor_set_layout_from_handle(info->pSetLayouts[i]),
            counts && counts->descriptorSetCount ? counts->pDescriptorCounts[i] : 0, &sets[i]);

        if (result != VK_SUCCESS) {
            sc_FreeDescriptorSets(device, info->descriptorPool, i, sets);
            for (uint32_t j = 0; j < info->descriptorSetCount; j++)
                sets[j] = VK_NULL_HANDLE;
            return result;
        }
    }
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_ResetDescriptorPool(VkDevice device, VkDescriptorPool handle,
                                                      VkDescriptorPoolResetFlags flags)
{
    struct sc_descriptor_pool *pool = sc_descriptor_pool_from_handle(handle);

    while (pool->ring.next != &pool->ring)
        free_set(pool, pool->ring.next);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyDescriptorPool(VkDevice device, VkDescriptorPool handle,
                                                    const VkAllocationCallbacks *allocator)
{
    struct sc_descriptor_pool *pool = sc_descriptor_pool_from_handle(handle);

    if (!pool)
        return;
    sc_ResetDescriptorPool(device, handle, 0);
    sc_free(sc_device_allocator(pool->base.device, allocator), pool->storage);
    sc_object_destroy(pool, allocator);
}
