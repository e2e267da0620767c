/* A hash table of things that embed an sc_keyed. A zeroed table is empty. It takes no lock. */
#pragma once

#include "cache/key.h"

struct sc_keyed {
    struct sc_key key;
    struct sc_keyed *next;
};

struct sc_key_table {
    struct sc_keyed **buckets;
    size_t bucket_count; /* Zero or a power of two. */
    size_t count;
};

struct sc_keyed *sc_key_table_find(const struct sc_key_table *table, const struct sc_key *key);

/* The key is not in the table yet. False when memory runs out. */
bool sc_key_table_insert(struct sc_key_table *table, struct sc_keyed *item);

void sc_key_table_remove(struct sc_key_table *table, struct sc_keyed *item);

/* Frees the table, and not its items. */
void sc_key_table_release(struct sc_key_table *table);
