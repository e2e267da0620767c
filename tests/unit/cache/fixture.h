/* Entries that are known by a number. */
#pragma once

#include <stdlib.h>

#include "cache/entry.h"
#include "support/folder.h"

static inline struct sc_key numbered_key(uint32_t number)
{
    return sc_key_of_bytes(&number, sizeof(number));
}

static inline struct sc_cache_entry *numbered_entry(uint32_t number, size_t size)
{
    struct sc_key key = numbered_key(number);
    uint8_t *binary = malloc(size);
    uint64_t seed = number;

    for (size_t i = 0; i < size; i++)
        binary[i] = random_bits(&seed);

    struct sc_cache_entry *entry = sc_cache_entry_create(&key, binary, size);
    free(binary);
    return entry;
}

static inline bool is_numbered_entry(const struct sc_cache_entry *entry, uint32_t number,
                                     size_t size)
{
    struct sc_cache_entry *expected = numbered_entry(number, size);
    bool equal = entry && entry->binary_size == size &&
                 memcmp(entry, expected, sc_cache_entry_size(expected)) == 0;

    free(expected);
    return equal;
}
