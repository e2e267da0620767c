/*
 * A shader's binary with its key and a checksum. These bytes are the same in memory, in a pipeline
 * cache's data and in a file. An entry never changes, and its owner frees it with free().
 */
#pragma once

#include "cache/key.h"

struct sc_cache_entry {
    struct sc_key checksum; /* Of all that follows. */
    struct sc_key key;
    uint64_t binary_size;
    uint8_t binary[];
};

static inline size_t sc_cache_entry_size(const struct sc_cache_entry *entry)
{
    return sizeof(*entry) + entry->binary_size;
}

/* Both give null when memory runs out. */
struct sc_cache_entry *sc_cache_entry_create(const struct sc_key *key, const void *binary,
                                             size_t binary_size);
struct sc_cache_entry *sc_cache_entry_copy(const struct sc_cache_entry *entry);

/* The size of the entry that untrusted bytes begin with, or zero if it is cut short or damaged. */
size_t sc_cache_entry_check(const void *bytes, size_t size);
