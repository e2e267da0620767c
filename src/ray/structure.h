/* Acceleration structures: building, copying and measuring them, in the application's memory. */
#pragma once

#include "base/isa.h"
#include "base/thread_pool.h"
#include "scoria/ray.h"

#define SC_MAX_GEOMETRIES SC_HIT_GEOMETRY
#define SC_MAX_INSTANCES ((1u << 24) - 1)
#define SC_MAX_PRIMITIVES ((1u << 29) - 1)

/* Gives the structure that a host command names by its handle. Null where commands use addresses.
 */
typedef struct sc_bvh *sc_reference_reader(uint64_t reference);

/* The input of a build, with the application's addresses. */
struct sc_ray_geometry {
    bool is_opaque;
    bool has_pointers;   /* To instances, in place of instances. */
    const uint8_t *data; /* Vertices, boxes or instances. */
    uint64_t stride;
    VkFormat format;
    const uint8_t *indices;
    uint32_t index_size;      /* Bytes. Zero if there are no indices. */
    const uint8_t *transform; /* May be null. */
    VkAccelerationStructureBuildRangeInfoKHR range;
};

struct sc_bvh_build {
    struct sc_bvh *destination;
    uint64_t capacity;           /* Bytes. */
    const struct sc_bvh *source; /* Null unless this is an update. */
    void *scratch;
    VkGeometryTypeKHR kind;
    uint32_t geometry_count;
    const struct sc_ray_geometry *geometries;
    sc_reference_reader *read_reference;
    const struct sc_shader_checks *checks; /* May be null. */
};

/* The most bytes that a structure takes, and that its build needs for scratch. */
uint64_t sc_bvh_size(VkGeometryTypeKHR kind, uint64_t primitive_count);
uint64_t sc_bvh_scratch_size(uint64_t primitive_count);

/*
 * The same input gives the same bytes, whatever the pool. Gives null, or what is wrong with the
 * arguments, in which case nothing has been written.
 */
const char *sc_build_bvh(const struct sc_bvh_build *build, struct sc_thread_pool *pool)
    SC_PER_ISA(sc_build_bvh);

/* What begins a serialized structure, as Vulkan lays it out. References follow, and then the rest.
 */
struct sc_serial_header {
    struct sc_serial_version {
        uint8_t driver[VK_UUID_SIZE], compatibility[VK_UUID_SIZE];
    } version;
    uint64_t serialized_size, size, reference_count;
};

struct sc_bvh_copy {
    VkCopyAccelerationStructureModeKHR mode;
    void *destination;
    uint64_t capacity; /* Bytes, of a destination that is a structure. */
    const void *source;
    struct sc_serial_version version;
    sc_reference_reader *read_reference;
};

/* Gives null, or what is wrong, as a build does. */
const char *sc_copy_bvh(const struct sc_bvh_copy *copy);

/* The result of one of the four types of query. */
uint64_t sc_measure_bvh(const struct sc_bvh *structure, VkQueryType type);
