#include "cache/key_table.h"

#include <stdlib.h>

#define FIRST_BUCKET_COUNT 64

static struct sc_keyed **bucket_of(const struct sc_key_table *table, const struct sc_key *key)
{
    size_t hash;

    memcpy(&hash, key->bytes, sizeof(hash));
    return &table->buckets[hash & (table->bucket_count - 1)];
}

static void link_item(struct sc_key_table *table, struct sc_keyed *item)
{
    struct sc_keyed **bucket = bucket_of(table, &item->key);

    item->next = *bucket;
    *bucket = item;
    table->count++;
}

static bool grow(struct sc_key_table *table)
{
    struct sc_key_table grown = {.bucket_count = table->bucket_count ? table->bucket_count * 2
                                                                     : FIRST_BUCKET_COUNT};

    grown.buckets = calloc(grown.bucket_count, sizeof(*grown.buckets));
    if (!grown.buckets)
        return false;
    for (size_t i = 0; i < table->bucket_count; i++) {
        for (struct sc_keyed *item = table->buckets[i], *next; item; item = next) {
            next = item->next;
            link_item(&grown, item);
        }
    }
    free(table->buckets);
    *table = grown;
    return true;
}

struct sc_keyed *sc_key_table_find(const struct sc_key_table *table, const struct sc_key *key)
{
    struct sc_keyed *item = table->count ? *bucket_of(table, key) : NULL;

    while (item && !sc_keys_equal(&item->key, key))
        item = item->next;
    return item;
}

bool sc_key_table_insert(struct sc_key_table *table, struct sc_keyed *item)
{
    if (table->count == table->bucket_count && !grow(table))
        return false;
    link_item(table, item);
    return true;
}

void sc_key_table_remove(struct sc_key_table *table, struct sc_keyed *item)
{
    struct sc_keyed **link = bucket_of(table, &item->key);

    while (*link != item)
        link = &(*link)->next;
    *link = item->next;
    table->count--;
}

void sc_key_table_release(struct sc_key_table *table)
{
    free(table->buckets);
    *table = (struct sc_key_table){0};
}
