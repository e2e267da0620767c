/* VkDeviceMemory: host memory, always mapped and coherent. */
#pragma once

#include "icd/object.h"

/* The first two have the same properties, and a plain resource can use either. */
enum sc_memory_type {
    SC_MEMORY_TYPE_PRIVATE,
    SC_MEMORY_TYPE_REMAPPABLE, /* Can be mapped twice, as sparse binds do. Has no huge pages. */
    SC_MEMORY_TYPE_PROTECTED,  /* Offered under SCORIA_PROTECTED. It is private memory too. */
};

/* Bytes. Every allocation starts on a cache line, which is also a whole vector. */
#define SC_MEMORY_ALIGNMENT 64

/*
 * Bytes that may be read past the end of a resource, since the engines load whole vectors. Memory
 * that is imported from the host lacks them.
 */
#define SC_MEMORY_SLACK 64

/* Bytes. The size of a buffer descriptor stays below 4 GiB. */
#define SC_MAX_ALLOCATION_SIZE (UINT64_C(0xffff) << 16)

struct sc_memory {
    struct sc_object base;
    uint8_t *address;
    uint64_t size;
    enum sc_memory_source {
        SC_MEMORY_FROM_HEAP,
        SC_MEMORY_FROM_PRIVATE_MAPPING,
        SC_MEMORY_FROM_SHARED_MAPPING,
        SC_MEMORY_FROM_FILE,
        SC_MEMORY_FROM_APPLICATION,
    } source;
    int file; /* The descriptor of shareable memory, or -1. */
    /* If it has several instances, they follow each other in the file, and `address` is the first.
     */
    bool has_instances;
    _Atomic bool is_in_use; /* It has been mapped, or bound to a resource that is not sparse. */
    bool is_captured;       /* Its address is from sc_reserve_addresses, and can be replayed. */
};
SC_DEFINE_HANDLE(memory, VkDeviceMemory, VK_OBJECT_TYPE_DEVICE_MEMORY)

/*
 * Whether the memory's pages can be mapped a second time. Sparse resources ask for the type that
 * can, but zink binds the other, which is then converted in place. Where the system can't do that
 * safely to memory in use, it fails, and so a device there that has made a sparse resource gives
 * shared pages to all later allocations.
 */
bool sc_memory_make_remappable(struct sc_memory *memory);

enum sc_resource_kind { SC_PLAIN_RESOURCE, SC_SPARSE_RESOURCE, SC_PROTECTED_RESOURCE };

/* Answers a query about a resource of `size` bytes. */
void sc_memory_fill_requirements(VkMemoryRequirements2 *requirements, uint64_t size,
                                 enum sc_resource_kind kind);

/* What a resource is bound to. `device_indices` is null, or the instance that each device takes. */
struct sc_memory_bind {
    VkDeviceMemory memory;
    uint64_t offset, size;
    const uint32_t *device_indices;
    uint64_t captured_start; /* For the range of a resource that gets its own, or zero. */
};

/* The resource's address, or null if memory ran out. */
uint8_t *sc_memory_bind(const struct sc_object *resource, struct sc_memory_bind bind);

/* For a resource that is destroyed, whether it was bound or not. */
void sc_memory_unbind(const struct sc_object *resource);

/* Answers the VkBindMemoryStatus of one bind, if its chain has one. */
VkResult sc_memory_report_bound(const void *chain, const uint8_t *address);
