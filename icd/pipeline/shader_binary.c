#include "icd/pipeline/shader_binary.h"

#include <stdlib.h>
#include <string.h>

#include "base/macros.h"

/* In this order, each is aligned for its type. */
enum part { CONSTANTS, MAPPINGS, WORDS, CONSTANT_DATA, ENTRY_POINT, PART_COUNT };

struct header {
    uint64_t sizes[PART_COUNT]; /* Bytes. */
    uint64_t stage;
};

struct sc_cache_entry *sc_pack_shader_binary(const struct sc_shader_source *source)
{
    VkSpecializationInfo constants =
        source->specialization ? *source->specialization : (VkSpecializationInfo){0};
    const void *parts[] = {constants.pMapEntries, source->mappings, source->words, constants.pData,
                           source->entry_point};
    struct header header = {
        {constants.mapEntryCount * sizeof(VkSpecializationMapEntry),
         source->mapping_count * sizeof(struct sc_binding_mapping),
         source->word_count * sizeof(uint32_t), constants.dataSize,
         strlen(source->entry_point) + 1},
        source->options.stage,
    };
    struct sc_key key = sc_build_key();
    size_t size = sizeof(header);

    for (int i = 0; i < PART_COUNT; i++)
        size += header.sizes[i];

    char *bytes = malloc(size);
    if (!bytes)
        return NULL;

    char *end = mempcpy(bytes, &header, sizeof(header));
    for (int i = 0; i < PART_COUNT; i++)
        end = header.sizes[i] ? mempcpy(end, parts[i], header.sizes[i]) : end;

    struct sc_cache_entry *entry = sc_cache_entry_create(&key, bytes, size);
    free(bytes);
    return entry;
}

bool sc_unpack_shader_binary(const void *bytes, size_t size, struct sc_shader_source *source,
                             VkSpecializationInfo *specialization)
{
    const struct sc_cache_entry *entry = bytes;
    struct sc_key key = sc_build_key();
    const void *parts[PART_COUNT];

    if (!sc_cache_entry_check(bytes, size) || !sc_keys_equal(&entry->key, &key) ||
        entry->binary_size < sizeof(struct header))
        return false;

    const struct header *header = (const void *)entry->binary;
    uint64_t offset = sizeof(*header);
    for (int i = 0; i < PART_COUNT; i++) {
        if (header->sizes[i] > entry->binary_size - offset)
            return false;
        parts[i] = entry->binary + offset;
        offset += header->sizes[i];
    }
    *specialization = (VkSpecializationInfo){
        header->sizes[CONSTANTS] / sizeof(VkSpecializationMapEntry), parts[CONSTANTS],
        header->sizes[CONSTANT_DATA], parts[CONSTANT_DATA]};
    source->specialization = specialization;
    source->mappings = parts[MAPPINGS];
    source->mapping_count = header->sizes[MAPPINGS] / sizeof(struct sc_binding_mapping);
    source->words = parts[WORDS];
    source->word_count = header->sizes[WORDS] / sizeof(uint32_t);
    source->entry_point = parts[ENTRY_POINT];
    return header->stage == source->options.stage && header->sizes[ENTRY_POINT] &&
           !entry->binary[offset - 1];
}
