#include "icd/pipeline/binding_mappings.h"

#include <stdlib.h>
#include <string.h>

_Static_assert(sizeof(struct sc_sampler) <= SC_EMBEDDED_SAMPLER_WORDS * sizeof(uint32_t),
               "a mapping has room for a sampler");

static void embed(struct sc_binding_mapping *mapping, const VkSamplerCreateInfo *info)
{
    struct sc_sampler sampler;

    if (!info)
        return;
    sc_sampler_init(&sampler, info);
    memcpy(mapping->embedded_sampler, &sampler, sizeof(sampler));
    mapping->has_embedded_sampler = true;
}

/* The members that the three sources with an index have in common. */
#define READ_INDEXED(mapping, given)                                            \
    do {                                                                        \
        (mapping)->place.heap_offset = (given).heapOffset;                      \
        (mapping)->place.push_offset = (given).pushOffset;                      \
        (mapping)->place.index_stride = (given).heapIndexStride;                \
        (mapping)->sampler_place.heap_offset = (given).samplerHeapOffset;       \
        (mapping)->sampler_place.push_offset = (given).samplerPushOffset;       \
        (mapping)->sampler_place.index_stride = (given).samplerHeapIndexStride; \
        (mapping)->combines_indices = (given).useCombinedImageSamplerIndex;     \
        embed(mapping, (given).pEmbeddedSampler);                               \
    } while (0)

/* Each of these is like a source in the push data. */
static void read_record_source(struct sc_binding_mapping *mapping,
                               const VkDescriptorMappingSourceDataEXT *data)
{
    const VkDescriptorMappingSourceShaderRecordIndexEXT *index = &data->shaderRecordIndex;

    mapping->is_in_record = true;
    if (mapping->source == VK_DESCRIPTOR_MAPPING_SOURCE_SHADER_RECORD_DATA_EXT) {
        mapping->source = VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_DATA_EXT;
        mapping->place.push_offset = data->shaderRecordDataOffset;
    } else if (mapping->source == VK_DESCRIPTOR_MAPPING_SOURCE_SHADER_RECORD_ADDRESS_EXT) {
        mapping->source = VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_ADDRESS_EXT;
        mapping->place.push_offset = data->shaderRecordAddressOffset;
    } else {
        mapping->source = VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT;
        mapping->place =
            (struct sc_heap_place){index->heapOffset, index->heapArrayStride,
                                   index->shaderRecordOffset, 0, index->heapIndexStride};
        mapping->sampler_place = (struct sc_heap_place){
            index->samplerHeapOffset, index->samplerHeapArrayStride,
            index->samplerShaderRecordOffset, 0, index->samplerHeapIndexStride};
        mapping->combines_indices = index->useCombinedImageSamplerIndex;
        embed(mapping, index->pEmbeddedSampler);
    }
}

static void read_source(struct sc_binding_mapping *mapping,
                        const VkDescriptorMappingSourceDataEXT *data)
{
    struct sc_heap_place *place = &mapping->place, *sampler = &mapping->sampler_place;

    switch (mapping->source) {
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_CONSTANT_OFFSET_EXT:
        *place = (struct sc_heap_place){data->constantOffset.heapOffset,
                                        data->constantOffset.heapArrayStride};
        *sampler = (struct sc_heap_place){data->constantOffset.samplerHeapOffset,
                                          data->constantOffset.samplerHeapArrayStride};
        embed(mapping, data->constantOffset.pEmbeddedSampler);
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT:
        READ_INDEXED(mapping, data->pushIndex);
        place->array_stride = data->pushIndex.heapArrayStride;
        sampler->array_stride = data->pushIndex.samplerHeapArrayStride;
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_EXT:
        READ_INDEXED(mapping, data->indirectIndex);
        place->array_stride = data->indirectIndex.heapArrayStride;
        place->address_offset = data->indirectIndex.addressOffset;
        sampler->array_stride = data->indirectIndex.samplerHeapArrayStride;
        sampler->address_offset = data->indirectIndex.samplerAddressOffset;
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_ARRAY_EXT:
        READ_INDEXED(mapping, data->indirectIndexArray);
        place->address_offset = data->indirectIndexArray.addressOffset;
        sampler->address_offset = data->indirectIndexArray.samplerAddressOffset;
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_RESOURCE_HEAP_DATA_EXT:
        *place = (struct sc_heap_place){.heap_offset = data->heapData.heapOffset,
                                        .push_offset = data->heapData.pushOffset,
                                        .index_stride = 1};
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_DATA_EXT:
        place->push_offset = data->pushDataOffset;
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_ADDRESS_EXT:
        place->push_offset = data->pushAddressOffset;
        break;
    case VK_DESCRIPTOR_MAPPING_SOURCE_INDIRECT_ADDRESS_EXT:
        place->push_offset = data->indirectAddress.pushOffset;
        place->address_offset = data->indirectAddress.addressOffset;
        break;
    default:
        read_record_source(mapping, data);
    }
    if (mapping->combines_indices) {
        sampler->push_offset = place->push_offset;
        sampler->address_offset = place->address_offset;
    }
}

/* Frees `bytes`. */
static const void *keep(struct sc_device *device, void *bytes, size_t size)
{
    const void *kept = sc_intern_bytes(&device->interned, bytes, size);

    free(bytes);
    return kept;
}

bool sc_read_mappings(struct sc_device *device, const void *chain, struct sc_shader_source *source)
{
    const VkShaderDescriptorSetAndBindingMappingInfoEXT *info =
        SC_FIND(chain, VkShaderDescriptorSetAndBindingMappingInfoEXT);

    if (!(source->options.flags & SC_COMPILE_DESCRIPTOR_HEAPS) || !info || !info->mappingCount)
        return true;

    struct sc_binding_mapping *mappings = malloc(info->mappingCount * sizeof(*mappings));

    if (!mappings)
        return false;
    for (uint32_t i = 0; i < info->mappingCount; i++) {
        const VkDescriptorSetAndBindingMappingEXT *given = &info->pMappings[i];

        mappings[i] =
            (struct sc_binding_mapping){given->descriptorSet, given->firstBinding,
                                        given->bindingCount, given->resourceMask, given->source};
        read_source(&mappings[i], &given->sourceData);
    }
    source->mapping_count = info->mappingCount;
    source->mappings = keep(device, mappings, info->mappingCount * sizeof(*mappings));
    return source->mappings;
}

bool sc_make_fixed_descriptors(struct sc_device *device, struct sc_shader_source *source)
{
    static const struct sc_sampler nearest = {.max_anisotropy = 1.0f};
    size_t count = SC_FIXED_EMBEDDED + (size_t)source->mapping_count;

    if (!(source->options.flags & SC_COMPILE_DESCRIPTOR_HEAPS))
        return true;

    struct sc_image_descriptor *descriptors = calloc(count, sizeof(*descriptors));
    bool made = descriptors;

    for (uint32_t i = 0; made && i < source->mapping_count; i++) {
        if (!source->mappings[i].has_embedded_sampler)
            continue;
        descriptors[SC_FIXED_EMBEDDED + i].sampler = sc_intern_bytes(
            &device->interned, source->mappings[i].embedded_sampler, sizeof(struct sc_sampler));
        made = descriptors[SC_FIXED_EMBEDDED + i].sampler;
    }
    if (!made) {
        free(descriptors);
        return false;
    }
    descriptors[SC_FIXED_NULL_IMAGE] = (struct sc_image_descriptor){sc_view_null(), &nearest};
    source->fixed_descriptors = keep(device, descriptors, count * sizeof(*descriptors));
    return source->fixed_descriptors;
}
