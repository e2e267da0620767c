/* Sizes and copies. Only instances hold addresses, so a copy of a structure is its bytes. */
#include <string.h>

#include "ray/tree.h"

uint64_t sc_place_of_nodes(VkGeometryTypeKHR kind, uint64_t primitive_count)
{
    return sizeof(struct sc_bvh) +
           sc_align_up(primitive_count * sc_primitive_size(kind), SC_CACHE_LINE);
}

uint64_t sc_bvh_size(VkGeometryTypeKHR kind, uint64_t primitive_count)
{
    return sc_place_of_nodes(kind, primitive_count) +
           sc_most_nodes(kind, primitive_count) * sizeof(struct sc_bvh_node);
}

uint64_t sc_bvh_scratch_size(uint64_t primitive_count)
{
    return SC_MAX(primitive_count, 1) * sizeof(sc_bounds);
}

static uint32_t count_references(const struct sc_bvh *structure)
{
    return structure->kind == VK_GEOMETRY_TYPE_INSTANCES_KHR ? structure->primitive_count : 0;
}

uint64_t sc_measure_bvh(const struct sc_bvh *structure, VkQueryType type)
{
    if (!sc_is_built(structure, NULL))
        return 0;
    if (type == VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_BOTTOM_LEVEL_POINTERS_KHR)
        return count_references(structure);
    if (type == VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR)
        return sizeof(struct sc_serial_header) + count_references(structure) * sizeof(uint64_t) +
               structure->size;
    return structure->size;
}

static void serialize(const struct sc_bvh_copy *copy)
{
    const struct sc_bvh *structure = copy->source;
    const struct sc_ray_instance *instances = sc_primitives_of(structure);
    struct sc_serial_header *header = copy->destination;
    uint64_t *references = (uint64_t *)(header + 1);

    *header = (struct sc_serial_header){
        copy->version,
        sc_measure_bvh(structure, VK_QUERY_TYPE_ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR),
        structure->size, count_references(structure)};
    for (uint64_t i = 0; i < header->reference_count; i++)
        references[i] = instances[i].reference;
    memcpy(references + header->reference_count, structure, structure->size);
}

static const char *deserialize(const struct sc_bvh_copy *copy)
{
    const struct sc_serial_header *header = copy->source;
    const uint64_t *references = (const uint64_t *)(header + 1);
    struct sc_bvh *structure = copy->destination;
    struct sc_ray_instance *instances = sc_primitives_of(structure);

    if (memcmp(&header->version, &copy->version, sizeof(copy->version)) != 0)
        return "the data was not serialized by this build of the driver";
    if (header->size > copy->capacity)
        return "the destination is too small";
    memcpy(structure, references + header->reference_count, header->size);
    for (uint32_t i = 0; i < count_references(structure); i++) {
        instances[i].reference = references[i];
        instances[i].structure = sc_read_reference(copy->read_reference, references[i]);
    }
    return NULL;
}

const char *sc_copy_bvh(const struct sc_bvh_copy *copy)
{
    const struct sc_bvh *source = copy->source;

    if (copy->mode == VK_COPY_ACCELERATION_STRUCTURE_MODE_DESERIALIZE_KHR)
        return deserialize(copy);
    if (!sc_is_built(source, NULL))
        return "the source has not been built";
    if (copy->mode == VK_COPY_ACCELERATION_STRUCTURE_MODE_SERIALIZE_KHR)
        serialize(copy);
    else if (source->size <= copy->capacity)
        memmove(copy->destination, source, source->size);
    else
        return "the destination is too small";
    return NULL;
}
