/* Entries that are known by a number, and a folder that is removed after a test. */
#pragma once

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>

#include "cache/entry.h"
#include "support/test.h"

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

struct folder {
    char path[32];
};

static inline struct folder make_folder(void)
{
    struct folder folder = {"cache-test-XXXXXX"};

    assert_non_null(mkdtemp(folder.path));
    return folder;
}

static inline int remove_one(const char *path, const struct stat *status, int kind,
                             struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static inline void remove_folder(const struct folder *folder)
{
    assert_int_equal(nftw(folder->path, remove_one, 4, FTW_DEPTH | FTW_PHYS), 0);
}
