#include "icd/resource/sparse.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/log.h"
#include "icd/device/device.h"
#include "icd/device/messenger.h"
#include "icd/resource/buffer.h"
#include "icd/resource/image.h"
#include "icd/resource/memory.h"
#include "icd/resource/page_sharing.h"
#include "texture/sparse_layout.h"

struct bind {
    uint8_t *address;
    struct sc_memory *memory; /* Null to unbind. */
    size_t memory_offset;
    size_t size;
};

struct sc_sparse_binds {
    size_t count;
    struct bind binds[];
};

static size_t reservation_size(uint64_t size)
{
    return sc_align_up(size, SC_SPARSE_BLOCK_SIZE) + SC_MEMORY_SLACK;
}

static bool have_unbound_flags(void)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static bool are_mapped;

    pthread_mutex_lock(&lock);

    bool result = are_mapped =
        are_mapped || sc_reserve_at(SC_UNBOUND_FLAGS, SC_WINDOW_SIZE / SC_SPARSE_BLOCK_SIZE);

    pthread_mutex_unlock(&lock);
    return result;
}

static void set_unbound_flags(const uint8_t *address, size_t size, bool is_unbound)
{
    if (sc_is_in_window(address))
        memset(sc_unbound_flag(address), is_unbound, sc_divide_up(size, SC_SPARSE_BLOCK_SIZE));
}

VkResult sc_sparse_reserve(struct sc_device *device, struct sc_address_request request,
                           uint64_t size, uint8_t **address)
{
    if (!atomic_exchange(&device->has_made_sparse_resource, true))
        device->shares_all_pages = !sc_can_share_pages_in_use();
    if (request.place != SC_OUTSIDE_WINDOW && !have_unbound_flags())
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;

    VkResult result = sc_reserve_addresses(request, reservation_size(size), address);
    if (result != VK_SUCCESS)
        return result;

    uint8_t *for_writing = sc_address_for_writing(*address);
    if (for_writing != *address && !sc_reserve_at((uintptr_t)for_writing, reservation_size(size))) {
        munmap(*address, reservation_size(size));
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }
    set_unbound_flags(*address, size, true);
    return VK_SUCCESS;
}

void sc_sparse_release(uint8_t *address, uint64_t size)
{
    if (sc_address_for_writing(address) != address)
        munmap(sc_address_for_writing(address), reservation_size(size));
    munmap(address, reservation_size(size));
}

/* Without `binds`, it only counts. */
struct bind_list {
    struct bind *binds;
    size_t count;
};

/* A bind that continues the last one joins it, which saves a system call. */
static void add_bind(struct bind_list *list, struct bind bind)
{
    struct bind *last = list->binds && list->count ? &list->binds[list->count - 1] : NULL;

    if (last && last->address + last->size == bind.address && last->memory == bind.memory &&
        (!bind.memory || last->memory_offset + last->size == bind.memory_offset))
        last->size += bind.size;
    else if (list->binds)
        list->binds[list->count++] = bind;
    else
        list->count++;
}

/* A bind never leaves its resource: past the end it would replace the application's own pages. */
static void add_opaque_binds(struct bind_list *list, uint8_t *resource, uint64_t resource_size,
                             const VkSparseMemoryBind *binds, uint32_t count)
{
    uint64_t end = sc_align_up(resource_size, SC_SPARSE_BLOCK_SIZE);

    for (const VkSparseMemoryBind *bind = binds; bind < binds + count; bind++) {
        if (bind->resourceOffset < end && bind->size)
            add_bind(list, (struct bind){resource + bind->resourceOffset,
                                         sc_memory_from_handle(bind->memory), bind->memoryOffset,
                                         SC_MIN(bind->size, end - bind->resourceOffset)});
    }
}

/* Of a range of texels along one axis: the first block, and how many of the level's it touches. */
struct blocks {
    uint32_t first, count;
};

static struct blocks find_blocks(int32_t offset, uint32_t extent, uint32_t size, uint32_t block)
{
    uint32_t first = SC_MIN((uint32_t)offset, size) / block;
    uint64_t end = SC_MIN((uint64_t)(uint32_t)offset + extent, size);

    return (struct blocks){first, (uint32_t)offset < end ? sc_divide_up(end, block) - first : 0};
}

/* The memory holds the blocks of the region from left to right, then row by row, then by depth. */
static void add_image_bind(struct bind_list *list, const struct sc_image_layout *image,
                           const VkSparseImageMemoryBind *bind)
{
    VkImageSubresource part = bind->subresource;
    const struct sc_plane_layout *plane =
        &image->planes[sc_format_plane(image->format, part.aspectMask)];

    if (part.mipLevel >= plane->block_levels || part.arrayLayer >= image->layers) {
        if (list->binds)
            sc_log("a sparse image bind is skipped: layer %u of level %u is not made of blocks",
                   part.arrayLayer, part.mipLevel);
        return;
    }

    struct sc_surface level =
        sc_image_surface(image, part.aspectMask, part.mipLevel, part.arrayLayer,
                         image->type == VK_IMAGE_TYPE_3D ? VK_REMAINING_ARRAY_LAYERS : 1);
    VkExtent3D block =
        sc_sparse_granularity(sc_format_get(level.format), image->type, image->samples);
    struct blocks x = find_blocks(bind->offset.x, bind->extent.width, level.width, block.width),
                  y = find_blocks(bind->offset.y, bind->extent.height, level.height, block.height),
                  z = find_blocks(bind->offset.z, bind->extent.depth, level.slices, block.depth);
    size_t size = (size_t)x.count * SC_SPARSE_BLOCK_SIZE;

    for (uint32_t row = 0; size && row < y.count * z.count; row++)
        add_bind(list,
                 (struct bind){sc_surface_texel(&level, x.first << level.shape.x_bits,
                                                (y.first + row % y.count) << level.shape.y_bits,
                                                (z.first + row / y.count) << level.shape.z_bits, 0),
                               sc_memory_from_handle(bind->memory), bind->memoryOffset + row * size,
                               size});
}

static void add_batch(struct bind_list *list, const VkBindSparseInfo *batch)
{
    for (uint32_t i = 0; i < batch->bufferBindCount; i++) {
        const VkSparseBufferMemoryBindInfo *info = &batch->pBufferBinds[i];
        const struct sc_buffer *buffer = sc_buffer_from_handle(info->buffer);

        if (buffer->kind == SC_SPARSE_RESOURCE)
            add_opaque_binds(list, buffer->address, buffer->size, info->pBinds, info->bindCount);
    }
    for (uint32_t i = 0; i < batch->imageOpaqueBindCount; i++) {
        const VkSparseImageOpaqueMemoryBindInfo *info = &batch->pImageOpaqueBinds[i];
        const struct sc_image *image = sc_image_from_handle(info->image);

        if (image->kind == SC_SPARSE_RESOURCE)
            add_opaque_binds(list, image->layout.planes[0].base, image->layout.size, info->pBinds,
                             info->bindCount);
    }
    for (uint32_t i = 0; i < batch->imageBindCount; i++) {
        const VkSparseImageMemoryBindInfo *info = &batch->pImageBinds[i];

        for (uint32_t j = 0; j < info->bindCount; j++)
            add_image_bind(list, &sc_image_from_handle(info->image)->layout, &info->pBinds[j]);
    }
}

struct sc_sparse_binds *sc_sparse_binds_create(const VkBindSparseInfo *batch)
{
    struct bind_list list = {0};

    add_batch(&list, batch);

    struct sc_sparse_binds *result = malloc(sizeof(*result) + list.count * sizeof(struct bind));
    if (!result)
        return NULL;

    list = (struct bind_list){result->binds};
    add_batch(&list, batch);
    result->count = list.count;
    return result;
}

void sc_sparse_binds_print(const struct sc_sparse_binds *list, FILE *file)
{
    for (const struct bind *bind = list->binds; bind < list->binds + list->count; bind++) {
        fprintf(file, "bind %p (%zu bytes) to ", (void *)bind->address, bind->size);
        if (bind->memory)
            fprintf(file, "%p\n", (void *)(bind->memory->address + bind->memory_offset));
        else
            fputs("nothing\n", file);
    }
}

static bool map_at(const struct bind *bind, uint8_t *address)
{
    /* With an old size of zero, mremap copies a shared mapping and does not move it. */
    void *mapping = bind->memory
                        ? mremap(bind->memory->address + bind->memory_offset, 0, bind->size,
                                 MREMAP_MAYMOVE | MREMAP_FIXED, address)
                        : mmap(address, bind->size, PROT_READ | PROT_WRITE,
                               MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED, -1, 0);

    if (mapping == MAP_FAILED)
        sc_log("a sparse bind of %zu bytes failed: %s", bind->size, strerror(errno));
    return mapping != MAP_FAILED;
}

static bool can_be_bound(const struct bind *bind)
{
    if (bind->memory_offset > bind->memory->size ||
        bind->size > bind->memory->size - bind->memory_offset) {
        sc_report_error(&bind->memory->base, "VUID-VkSparseMemoryBind-size-01102",
                        "a sparse bind of %zu bytes at %zu reaches past the end of %s", bind->size,
                        bind->memory_offset, sc_object_label(&bind->memory->base).text);
        return false;
    }
    if (!sc_memory_make_remappable(bind->memory)) {
        sc_report_error(&bind->memory->base, "VUID-VkSparseMemoryBind-memory-01096",
                        "a sparse bind names %s, which can't be mapped twice: allocate it from the "
                        "resource's memoryTypeBits",
                        sc_object_label(&bind->memory->base).text);
        return false;
    }
    return true;
}

bool sc_sparse_binds_apply(const struct sc_sparse_binds *list)
{
    for (const struct bind *bind = list->binds; bind < list->binds + list->count; bind++) {
        uint8_t *for_writing = sc_address_for_writing(bind->address);

        if ((bind->memory && !can_be_bound(bind)) || !map_at(bind, bind->address) ||
            (for_writing != bind->address && !map_at(bind, for_writing)))
            return false;
        set_unbound_flags(bind->address, bind->size, !bind->memory);
    }
    return true;
}
