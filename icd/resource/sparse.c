#include "icd/resource/sparse.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/log.h"
#include "icd/resource/buffer.h"
#include "icd/resource/image.h"
#include "icd/resource/memory.h"

struct sc_sparse_binds {
    size_t count;
    struct bind {
        uint8_t *address;
        struct sc_memory *memory; /* Null to unbind. */
        size_t memory_offset;
        size_t size;
    } binds[];
};

static size_t reservation_size(uint64_t size)
{
    return sc_align_up(size, SC_SPARSE_BLOCK_SIZE) + SC_MEMORY_SLACK;
}

static void *map_unbound(uint8_t *address, size_t size)
{
    return mmap(address, size, PROT_READ | PROT_WRITE,
                MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED, -1, 0);
}

VkResult sc_sparse_reserve(struct sc_address_request request, uint64_t size, uint8_t **address)
{
    return sc_reserve_addresses(request, reservation_size(size), address);
}

void sc_sparse_release(uint8_t *address, uint64_t size)
{
    munmap(address, reservation_size(size));
}

/* A bind never leaves its resource: past the end it would replace the application's own pages. */
static void add_binds(struct sc_sparse_binds *list, uint8_t *resource, uint64_t resource_size,
                      const VkSparseMemoryBind *binds, uint32_t count)
{
    uint64_t end = sc_align_up(resource_size, SC_SPARSE_BLOCK_SIZE);

    for (uint32_t i = 0; i < count; i++) {
        if (binds[i].resourceOffset < end && binds[i].size)
            list->binds[list->count++] = (struct bind){
                .address = resource + binds[i].resourceOffset,
                .memory = sc_memory_from_handle(binds[i].memory),
                .memory_offset = binds[i].memoryOffset,
                .size = SC_MIN(binds[i].size, end - binds[i].resourceOffset),
            };
    }
}

/* No image can be partly resident, so all the binds of an image are opaque. */
struct sc_sparse_binds *sc_sparse_binds_create(const VkBindSparseInfo *batch)
{
    size_t count = 0;

    for (uint32_t i = 0; i < batch->bufferBindCount; i++)
        count += batch->pBufferBinds[i].bindCount;
    for (uint32_t i = 0; i < batch->imageOpaqueBindCount; i++)
        count += batch->pImageOpaqueBinds[i].bindCount;

    struct sc_sparse_binds *list = malloc(sizeof(*list) + count * sizeof(struct bind));
    if (!list)
        return NULL;

    list->count = 0;
    for (uint32_t i = 0; i < batch->bufferBindCount; i++) {
        const VkSparseBufferMemoryBindInfo *info = &batch->pBufferBinds[i];
        const struct sc_buffer *buffer = sc_buffer_from_handle(info->buffer);

        if (buffer->kind == SC_SPARSE_RESOURCE)
            add_binds(list, buffer->address, buffer->size, info->pBinds, info->bindCount);
    }
    for (uint32_t i = 0; i < batch->imageOpaqueBindCount; i++) {
        const VkSparseImageOpaqueMemoryBindInfo *info = &batch->pImageOpaqueBinds[i];
        const struct sc_image *image = sc_image_from_handle(info->image);

        if (image->kind == SC_SPARSE_RESOURCE)
            add_binds(list, image->layout.planes[0].base, image->layout.size, info->pBinds,
                      info->bindCount);
    }
    return list;
}

bool sc_sparse_binds_apply(const struct sc_sparse_binds *list)
{
    for (const struct bind *bind = list->binds; bind < list->binds + list->count; bind++) {
        if (bind->memory && !sc_memory_make_remappable(bind->memory)) {
            sc_log("a sparse bind names memory that can't be mapped twice: allocate it from the "
                   "resource's memoryTypeBits");
            return false;
        }

        /* With an old size of zero, mremap copies a shared mapping and does not move it. */
        void *mapping = bind->memory
                            ? mremap(bind->memory->address + bind->memory_offset, 0, bind->size,
                                     MREMAP_MAYMOVE | MREMAP_FIXED, bind->address)
                            : map_unbound(bind->address, bind->size);

        if (mapping == MAP_FAILED) {
            sc_log("a sparse bind of %zu bytes failed: %s", bind->size, strerror(errno));
            return false;
        }
    }
    return true;
}
