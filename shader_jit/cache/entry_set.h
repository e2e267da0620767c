/* What a VkPipelineCache holds: a set of entries that only grows. Any thread may call. */
#pragma once

#include <pthread.h>

#include "cache/entry.h"
#include "cache/key_table.h"

struct sc_entry_set {
    pthread_mutex_t lock;
    struct sc_key_table table;
    struct sc_set_member *first, *last; /* In the order of their arrival. */
};

void sc_entry_set_init(struct sc_entry_set *set);
void sc_entry_set_finish(struct sc_entry_set *set);

/* The entry lasts as long as the set. Null if there is none. */
const struct sc_cache_entry *sc_entry_set_find(struct sc_entry_set *set, const struct sc_key *key);

/* These three copy the entries whose keys are new, and give false when memory runs out. */
bool sc_entry_set_add(struct sc_entry_set *set, const struct sc_cache_entry *entry);
bool sc_entry_set_merge(struct sc_entry_set *set, struct sc_entry_set *source);

/* Copies an entry in the place of the one with its key, if there is the memory. */
void sc_entry_set_replace(struct sc_entry_set *set, const struct sc_cache_entry *entry);

/* Takes the entries of untrusted bytes, up to the first that is cut short or damaged. */
bool sc_entry_set_read(struct sc_entry_set *set, const void *bytes, size_t size);

/*
 * Writes the whole entries that fit in `*size` bytes, and sets `*size` to what they took. With null
 * `bytes`, only measures. False if some did not fit.
 */
bool sc_entry_set_write(struct sc_entry_set *set, void *bytes, size_t *size);
