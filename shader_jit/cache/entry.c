#include "cache/entry.h"

#include <stdlib.h>

static struct sc_key checksum_of(const void *entry, size_t size)
{
    size_t start = offsetof(struct sc_cache_entry, key);

    return sc_key_of_bytes((const char *)entry + start, size - start);
}

struct sc_cache_entry *sc_cache_entry_create(const struct sc_key *key, const void *binary,
                                             size_t binary_size)
{
    struct sc_cache_entry *entry = malloc(sizeof(*entry) + binary_size);

    if (!entry)
        return NULL;
    entry->key = *key;
    entry->binary_size = binary_size;
    memcpy(entry->binary, binary, binary_size);
    entry->checksum = checksum_of(entry, sc_cache_entry_size(entry));
    return entry;
}

struct sc_cache_entry *sc_cache_entry_copy(const struct sc_cache_entry *entry)
{
    struct sc_cache_entry *copy = malloc(sc_cache_entry_size(entry));

    return copy ? memcpy(copy, entry, sc_cache_entry_size(entry)) : NULL;
}

size_t sc_cache_entry_check(const void *bytes, size_t size)
{
    struct sc_cache_entry header;

    if (size < sizeof(header))
        return 0;
    memcpy(&header, bytes, sizeof(header));
    if (header.binary_size > size - sizeof(header))
        return 0;

    struct sc_key checksum = checksum_of(bytes, sc_cache_entry_size(&header));
    return sc_keys_equal(&checksum, &header.checksum) ? sc_cache_entry_size(&header) : 0;
}
