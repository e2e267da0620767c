#include "icd/resource/memory.h"

#include <fcntl.h>
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "icd/device/device.h"
#include "icd/resource/addresses.h"
#include "icd/resource/dma_buf.h"
#include "icd/resource/page_sharing.h"
#include "icd/resource/pages.h"
#include "icd/resource/sparse.h"

/* Bytes. Memory that can hold a sparse block needs whole pages. */
#define SMALLEST_MAPPING SC_SPARSE_BLOCK_SIZE

#define FILE_HANDLE_TYPES \
    (VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT | VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT)

static size_t mapping_size(const struct sc_memory *memory)
{
    return sc_align_up(memory->size + SC_MEMORY_SLACK, SC_PAGE_SIZE);
}

static VkResult allocate_captured(struct sc_memory *memory, enum sc_memory_type type)
{
    size_t size = mapping_size(memory);

    if (type != SC_MEMORY_TYPE_REMAPPABLE) {
        memory->source = SC_MEMORY_FROM_PRIVATE_MAPPING;
        madvise(memory->address, size, MADV_HUGEPAGE);
        return VK_SUCCESS;
    }
    memory->source = SC_MEMORY_FROM_SHARED_MAPPING;
    return sc_share_unused_pages(memory->address, size) ? VK_SUCCESS
                                                        : VK_ERROR_OUT_OF_DEVICE_MEMORY;
}

/* Memory starts as zeros, so that even a program that reads it too early repeats itself. */
static VkResult allocate_own(struct sc_memory *memory, enum sc_memory_type type)
{
    if (memory->is_captured)
        return allocate_captured(memory, type);
    if (memory->size < SMALLEST_MAPPING) {
        memory->source = SC_MEMORY_FROM_HEAP;
        memory->address =
            sc_allocate_zeroed(NULL, memory->size + SC_MEMORY_SLACK, SC_MEMORY_ALIGNMENT,
                               VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    } else if (type == SC_MEMORY_TYPE_REMAPPABLE) {
        memory->source = SC_MEMORY_FROM_SHARED_MAPPING;
        memory->address = sc_map_shared_pages(mapping_size(memory));
    } else {
        memory->source = SC_MEMORY_FROM_PRIVATE_MAPPING;
        memory->address = sc_map_pages(mapping_size(memory));
    }
    return memory->address ? VK_SUCCESS : VK_ERROR_OUT_OF_DEVICE_MEMORY;
}

/*
 * Takes the file only if it succeeds, and may leave the memory an address either way. Where a
 * DMA-BUF lacks the slack, private pages supply it.
 */
static bool map_file(struct sc_memory *memory, int file, size_t file_size)
{
    size_t size = mapping_size(memory);

    if (!memory->address)
        sc_reserve_addresses((struct sc_address_request){0}, size, &memory->address);
    if (!memory->address || mmap(memory->address, SC_MIN(size, file_size), PROT_READ | PROT_WRITE,
                                 MAP_SHARED | MAP_FIXED, file, 0) == MAP_FAILED)
        return false;
    memory->source = SC_MEMORY_FROM_FILE;
    memory->file = file;
    return true;
}

/* For the memory that sc_memory_make_remappable may convert. */
static pthread_mutex_t conversion_lock = PTHREAD_MUTEX_INITIALIZER;

/* Comes before the address is given to anyone who could write there. */
static uint8_t *hand_out(struct sc_memory *memory)
{
    if (!memory->is_in_use) {
        pthread_mutex_lock(&conversion_lock);
        memory->is_in_use = true;
        pthread_mutex_unlock(&conversion_lock);
    }
    return memory->address;
}

bool sc_memory_make_remappable(struct sc_memory *memory)
{
    pthread_mutex_lock(&conversion_lock);
    if (memory->source == SC_MEMORY_FROM_PRIVATE_MAPPING &&
        (memory->is_in_use ? sc_share_pages_in_use : sc_share_unused_pages)(memory->address,
                                                                            mapping_size(memory)))
        memory->source = SC_MEMORY_FROM_SHARED_MAPPING;

    bool remappable =
        memory->source == SC_MEMORY_FROM_SHARED_MAPPING || memory->source == SC_MEMORY_FROM_FILE;

    pthread_mutex_unlock(&conversion_lock);
    return remappable;
}

/* The size is sealed, since a process that shrank the file would crash the others. */
static VkResult allocate_shareable(struct sc_memory *memory, uint32_t instance_count)
{
    int file = memfd_create("scoria-memory", MFD_CLOEXEC | MFD_ALLOW_SEALING);

    if (file < 0)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (ftruncate(file, (off_t)(mapping_size(memory) * instance_count)) != 0 ||
        fcntl(file, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) != 0 ||
        !map_file(memory, file, mapping_size(memory))) {
        close(file);
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }
    return VK_SUCCESS;
}

static VkResult import_file(struct sc_memory *memory, const VkImportMemoryFdInfoKHR *import)
{
    bool is_dma_buf = import->handleType == VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT;
    off_t size = lseek(import->fd, 0, SEEK_END);

    if (!(import->handleType & FILE_HANDLE_TYPES) || size < 0 ||
        (size_t)size < (is_dma_buf ? memory->size : mapping_size(memory)) ||
        !map_file(memory, import->fd, size))
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    return VK_SUCCESS;
}

static VkResult acquire_pages(struct sc_memory *memory, const VkMemoryAllocateInfo *info)
{
    const VkImportMemoryFdInfoKHR *file = SC_FIND(info->pNext, VkImportMemoryFdInfoKHR);
    const VkExportMemoryAllocateInfo *export = SC_FIND(info->pNext, VkExportMemoryAllocateInfo);
    const VkMemoryAllocateFlagsInfo *flags = SC_FIND(info->pNext, VkMemoryAllocateFlagsInfo);

    if (file && file->handleType)
        return import_file(memory, file);
    if (export && (export->handleTypes & FILE_HANDLE_TYPES))
        return allocate_shareable(memory, 1);

    /* The heap has a single instance, unless an allocation asks for more. */
    memory->has_instances = flags && flags->flags & VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT &&
                            __builtin_popcount(flags->deviceMask) > 1;
    if (memory->has_instances)
        return allocate_shareable(memory, memory->base.device->instances.device_count);
    return allocate_own(memory, memory->base.device->shares_all_pages ? SC_MEMORY_TYPE_REMAPPABLE
                                                                      : info->memoryTypeIndex);
}

static VkResult acquire_bytes(struct sc_memory *memory, const VkMemoryAllocateInfo *info)
{
    const VkImportMemoryHostPointerInfoEXT *pointer =
        SC_FIND(info->pNext, VkImportMemoryHostPointerInfoEXT);
    const VkMemoryAllocateFlagsInfo *flags = SC_FIND(info->pNext, VkMemoryAllocateFlagsInfo);
    const VkMemoryOpaqueCaptureAddressAllocateInfo *capture =
        SC_FIND(info->pNext, VkMemoryOpaqueCaptureAddressAllocateInfo);
    struct sc_address_request request = {.is_captured = true,
                                         .replayed = capture ? capture->opaqueCaptureAddress : 0};
    VkResult result = VK_SUCCESS;

    if (pointer && pointer->handleType) {
        memory->source = SC_MEMORY_FROM_APPLICATION;
        memory->address = pointer->pHostPointer;
        return sc_is_in_window(memory->address) ? VK_ERROR_INVALID_EXTERNAL_HANDLE : VK_SUCCESS;
    }
    memory->is_captured =
        flags && flags->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT;
    if (memory->is_captured)
        result = sc_reserve_addresses(request, mapping_size(memory), &memory->address);
    if (result == VK_SUCCESS)
        result = acquire_pages(memory, info);
    if (result != VK_SUCCESS && memory->address)
        munmap(memory->address, mapping_size(memory));
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_AllocateMemory(VkDevice device_handle,
                                                 const VkMemoryAllocateInfo *info,
                                                 const VkAllocationCallbacks *allocator,
                                                 VkDeviceMemory *handle)
{
    struct sc_device *device = sc_device_from_handle(device_handle);

    if (info->allocationSize > SC_MIN(SC_MAX_ALLOCATION_SIZE, device->physical_device->heap_size))
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;

    struct sc_memory *memory = SC_OBJECT_CREATE(memory, device, allocator, 0);
    if (!memory)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    memory->size = info->allocationSize;
    memory->file = -1;

    VkResult result = acquire_bytes(memory, info);
    if (result != VK_SUCCESS) {
        sc_object_destroy(memory, allocator);
        return result;
    }
    device->physical_device->heap_used += memory->size;
    *handle = sc_memory_to_handle(memory);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_FreeMemory(VkDevice device, VkDeviceMemory handle,
                                         const VkAllocationCallbacks *allocator)
{
    struct sc_memory *memory = sc_memory_from_handle(handle);

    if (!memory)
        return;
    if (memory->is_captured)
        sc_release_captured_memory(memory->address, mapping_size(memory));
    else if (memory->source == SC_MEMORY_FROM_FILE)
        munmap(memory->address, mapping_size(memory));
    else if (memory->source == SC_MEMORY_FROM_HEAP)
        sc_free(NULL, memory->address);
    else if (memory->source == SC_MEMORY_FROM_PRIVATE_MAPPING)
        sc_unmap_pages(memory->address, mapping_size(memory));
    else if (memory->source == SC_MEMORY_FROM_SHARED_MAPPING)
        sc_unmap_shared_pages(memory->address, mapping_size(memory));
    if (memory->has_instances)
        sc_instances_unmap(&memory->base.device->instances, NULL, memory->file);
    if (memory->file >= 0)
        close(memory->file);
    memory->base.device->physical_device->heap_used -= memory->size;
    sc_object_destroy(memory, allocator);
}

uint8_t *sc_memory_bind(const struct sc_object *resource, struct sc_memory_bind bind)
{
    struct sc_memory *memory = sc_memory_from_handle(bind.memory);
    struct sc_instances *instances = &resource->device->instances;

    if (!memory->has_instances)
        return hand_out(memory) + bind.offset;

    uint64_t within_page = bind.offset % SC_PAGE_SIZE;
    struct sc_instance_binding binding = {
        memory->file, sc_align_up(within_page + bind.size + SC_MEMORY_SLACK, SC_PAGE_SIZE),
        .wanted_start = (uint8_t *)bind.captured_start};

    for (uint32_t i = 0; i < instances->device_count; i++)
        binding.offsets[i] =
            (bind.device_indices ? bind.device_indices[i] : i) * mapping_size(memory) +
            bind.offset - within_page;

    uint8_t *start = sc_instances_map(instances, resource, &binding);

    return start ? start + within_page : NULL;
}

void sc_memory_unbind(const struct sc_object *resource)
{
    sc_instances_unmap(&resource->device->instances, resource, -1);
}

VkResult sc_memory_report_bound(const void *chain, const uint8_t *address)
{
    const VkBindMemoryStatus *status = SC_FIND(chain, VkBindMemoryStatus);
    VkResult result = address ? VK_SUCCESS : VK_ERROR_OUT_OF_DEVICE_MEMORY;

    if (status)
        *status->pResult = result;
    return result;
}

void sc_memory_fill_requirements(VkMemoryRequirements2 *requirements, uint64_t size,
                                 enum sc_resource_kind kind)
{
    static const uint32_t types[] = {
        [SC_PLAIN_RESOURCE] = 1u << SC_MEMORY_TYPE_PRIVATE | 1u << SC_MEMORY_TYPE_REMAPPABLE,
        [SC_SPARSE_RESOURCE] = 1u << SC_MEMORY_TYPE_REMAPPABLE,
        [SC_PROTECTED_RESOURCE] = 1u << SC_MEMORY_TYPE_PROTECTED,
    };
    VkMemoryDedicatedRequirements *dedicated =
        SC_FIND(requirements->pNext, VkMemoryDedicatedRequirements);

    if (kind == SC_SPARSE_RESOURCE)
        requirements->memoryRequirements = (VkMemoryRequirements){
            sc_align_up(size, SC_SPARSE_BLOCK_SIZE), SC_SPARSE_BLOCK_SIZE, types[kind]};
    else
        requirements->memoryRequirements =
            (VkMemoryRequirements){size, SC_MEMORY_ALIGNMENT, types[kind]};
    if (dedicated)
        dedicated->prefersDedicatedAllocation = dedicated->requiresDedicatedAllocation = VK_FALSE;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_MapMemory2(VkDevice device, const VkMemoryMapInfo *info,
                                             void **data)
{
    *data = hand_out(sc_memory_from_handle(info->memory)) + info->offset;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_MapMemory(VkDevice device, VkDeviceMemory memory,
                                            VkDeviceSize offset, VkDeviceSize size,
                                            VkMemoryMapFlags flags, void **data)
{
    VkMemoryMapInfo info = {VK_STRUCTURE_TYPE_MEMORY_MAP_INFO, NULL, flags, memory, offset, size};

    return sc_MapMemory2(device, &info, data);
}

/* Memory is always mapped and coherent, which leaves these four nothing to do. */
VKAPI_ATTR VkResult VKAPI_CALL sc_UnmapMemory2(VkDevice device, const VkMemoryUnmapInfo *info)
{
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_UnmapMemory(VkDevice device, VkDeviceMemory memory)
{
}

VKAPI_ATTR VkResult VKAPI_CALL sc_FlushMappedMemoryRanges(VkDevice device, uint32_t count,
                                                          const VkMappedMemoryRange *ranges)
{
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_InvalidateMappedMemoryRanges(VkDevice device, uint32_t count,
                                                               const VkMappedMemoryRange *ranges)
{
    return VK_SUCCESS;
}

/* With one heap there is nowhere to evict to, so a priority decides nothing. */
VKAPI_ATTR void VKAPI_CALL sc_SetDeviceMemoryPriorityEXT(VkDevice device, VkDeviceMemory memory,
                                                         float priority)
{
}

VKAPI_ATTR void VKAPI_CALL sc_GetDeviceMemoryCommitment(VkDevice device, VkDeviceMemory memory,
                                                        VkDeviceSize *committed)
{
    *committed = sc_memory_from_handle(memory)->size;
}

VKAPI_ATTR uint64_t VKAPI_CALL sc_GetDeviceMemoryOpaqueCaptureAddress(
    VkDevice device, const VkDeviceMemoryOpaqueCaptureAddressInfo *info)
{
    const struct sc_memory *memory = sc_memory_from_handle(info->memory);

    return memory->is_captured ? (uintptr_t)memory->address : 0;
}

VKAPI_ATTR void VKAPI_CALL sc_GetDeviceGroupPeerMemoryFeatures(VkDevice device, uint32_t heap,
                                                               uint32_t local, uint32_t remote,
                                                               VkPeerMemoryFeatureFlags *features)
{
    *features = VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT | VK_PEER_MEMORY_FEATURE_COPY_DST_BIT |
                VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT | VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetMemoryFdKHR(VkDevice device, const VkMemoryGetFdInfoKHR *info,
                                                 int *file)
{
    const struct sc_memory *memory = sc_memory_from_handle(info->memory);

    /* Only a memory file has seals. Any other is a DMA-BUF already. */
    if (info->handleType == VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT &&
        fcntl(memory->file, F_GET_SEALS) >= 0)
        *file = sc_make_dma_buf(memory->file, mapping_size(memory));
    else
        *file = fcntl(memory->file, F_DUPFD_CLOEXEC, 0);
    return *file >= 0 ? VK_SUCCESS : VK_ERROR_TOO_MANY_OBJECTS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetMemoryFdPropertiesKHR(VkDevice device,
                                                           VkExternalMemoryHandleTypeFlagBits type,
                                                           int file,
                                                           VkMemoryFdPropertiesKHR *properties)
{
    if (type != VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT || lseek(file, 0, SEEK_END) <= 0)
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    properties->memoryTypeBits = 1u << SC_MEMORY_TYPE_PRIVATE;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetMemoryHostPointerPropertiesEXT(
    VkDevice device, VkExternalMemoryHandleTypeFlagBits type, const void *pointer,
    VkMemoryHostPointerPropertiesEXT *properties)
{
    if (type != VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT)
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    properties->memoryTypeBits = 1u << SC_MEMORY_TYPE_PRIVATE;
    return VK_SUCCESS;
}
