#include "cache/entry_set.h"

#include <stdlib.h>

/* An entry follows it. */
struct sc_set_member {
    struct sc_keyed keyed;
    struct sc_set_member *next;
    bool is_replaced; /* It stays in the list, for whoever still reads its entry. */
};

static const struct sc_cache_entry *entry_of(const struct sc_set_member *member)
{
    return (const struct sc_cache_entry *)(member + 1);
}

void sc_entry_set_init(struct sc_entry_set *set)
{
    *set = (struct sc_entry_set){.lock = PTHREAD_MUTEX_INITIALIZER};
}

void sc_entry_set_finish(struct sc_entry_set *set)
{
    for (struct sc_set_member *member = set->first, *next; member; member = next) {
        next = member->next;
        free(member);
    }
    sc_key_table_release(&set->table);
    pthread_mutex_destroy(&set->lock);
}

const struct sc_cache_entry *sc_entry_set_find(struct sc_entry_set *set, const struct sc_key *key)
{
    pthread_mutex_lock(&set->lock);
    const struct sc_set_member *member = (void *)sc_key_table_find(&set->table, key);
    pthread_mutex_unlock(&set->lock);

    return member ? entry_of(member) : NULL;
}

static bool append(struct sc_entry_set *set, const void *entry, size_t size)
{
    struct sc_set_member *member = malloc(sizeof(*member) + size);

    if (!member)
        return false;
    memcpy(member + 1, entry, size);
    *member = (struct sc_set_member){.keyed.key = entry_of(member)->key};
    if (!sc_key_table_insert(&set->table, &member->keyed)) {
        free(member);
        return false;
    }
    *(set->last ? &set->last->next : &set->first) = member;
    set->last = member;
    return true;
}

/* `entry` may have any alignment. */
static bool add_bytes(struct sc_entry_set *set, const void *entry, size_t size)
{
    struct sc_key key;

    memcpy(&key, (const char *)entry + offsetof(struct sc_cache_entry, key), sizeof(key));
    pthread_mutex_lock(&set->lock);
    bool present = sc_key_table_find(&set->table, &key) || append(set, entry, size);
    pthread_mutex_unlock(&set->lock);
    return present;
}

bool sc_entry_set_add(struct sc_entry_set *set, const struct sc_cache_entry *entry)
{
    return add_bytes(set, entry, sc_cache_entry_size(entry));
}

void sc_entry_set_replace(struct sc_entry_set *set, const struct sc_cache_entry *entry)
{
    pthread_mutex_lock(&set->lock);

    struct sc_set_member *old = (void *)sc_key_table_find(&set->table, &entry->key);

    if (append(set, entry, sc_cache_entry_size(entry)) && old) {
        sc_key_table_remove(&set->table, &old->keyed);
        old->is_replaced = true;
    }
    pthread_mutex_unlock(&set->lock);
}

/* Never holds both locks, so two sets can be merged into each other at once. */
bool sc_entry_set_merge(struct sc_entry_set *set, struct sc_entry_set *source)
{
    pthread_mutex_lock(&source->lock);
    const struct sc_set_member *member = source->first, *last = source->last;
    pthread_mutex_unlock(&source->lock);

    for (; member; member = member == last ? NULL : member->next) {
        const struct sc_cache_entry *latest = sc_entry_set_find(source, &member->keyed.key);

        if (!sc_entry_set_add(set, latest))
            return false;
    }
    return true;
}

bool sc_entry_set_read(struct sc_entry_set *set, const void *bytes, size_t size)
{
    const char *next = bytes;
    size_t entry_size;

    while ((entry_size = sc_cache_entry_check(next, size))) {
        if (!add_bytes(set, next, entry_size))
            return false;
        next += entry_size;
        size -= entry_size;
    }
    return true;
}

bool sc_entry_set_write(struct sc_entry_set *set, void *bytes, size_t *size)
{
    const struct sc_set_member *member;
    size_t written = 0;

    pthread_mutex_lock(&set->lock);
    for (member = set->first; member; member = member->next) {
        size_t entry_size = member->is_replaced ? 0 : sc_cache_entry_size(entry_of(member));

        if (bytes && entry_size > *size - written)
            break;
        if (bytes)
            memcpy((char *)bytes + written, entry_of(member), entry_size);
        written += entry_size;
    }
    pthread_mutex_unlock(&set->lock);

    *size = written;
    return !member;
}
