#include "icd/descriptor/interned.h"

#include <string.h>

#include "base/allocate.h"

struct item {
    struct sc_keyed keyed;
    _Alignas(struct sc_view) uint8_t contents[];
};

void sc_interned_init(struct sc_interned *interned)
{
    *interned = (struct sc_interned){PTHREAD_MUTEX_INITIALIZER};
}

void sc_interned_finish(struct sc_interned *interned)
{
    for (size_t i = 0; i < interned->table.bucket_count; i++) {
        for (struct sc_keyed *item = interned->table.buckets[i], *next; item; item = next) {
            next = item->next;
            sc_free(NULL, item);
        }
    }
    sc_key_table_release(&interned->table);
    pthread_mutex_destroy(&interned->lock);
}

/* Called with the lock held. A new item is zeroed, and the caller fills it. */
static struct item *find_or_add(struct sc_interned *interned, struct sc_key key, size_t size,
                                bool *is_new)
{
    struct item *item = (struct item *)sc_key_table_find(&interned->table, &key);

    *is_new = false;
    if (item)
        return item;
    item = sc_allocate_zeroed(NULL, sizeof(*item) + size, _Alignof(struct item),
                              VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    if (!item)
        return NULL;
    item->keyed.key = key;
    *is_new = sc_key_table_insert(&interned->table, &item->keyed);
    if (*is_new)
        return item;
    sc_free(NULL, item);
    return NULL;
}

const struct sc_view *sc_intern_buffer_view(struct sc_interned *interned, VkFormat format,
                                            uint8_t *address, uint64_t size)
{
    const uint64_t description[] = {format, (uintptr_t)address, size};
    struct sc_key key = sc_key_of_bytes(description, sizeof(description));
    bool is_new;

    pthread_mutex_lock(&interned->lock);

    struct item *item = find_or_add(interned, key, sizeof(struct sc_view), &is_new);
    if (is_new)
        sc_view_init_buffer((struct sc_view *)item->contents, format, address, size);
    pthread_mutex_unlock(&interned->lock);
    return item ? (const struct sc_view *)item->contents : NULL;
}

const void *sc_intern_bytes(struct sc_interned *interned, const void *bytes, size_t size)
{
    bool is_new;

    pthread_mutex_lock(&interned->lock);

    struct item *item = find_or_add(interned, sc_key_of_bytes(bytes, size), size, &is_new);
    if (is_new)
        memcpy(item->contents, bytes, size);
    pthread_mutex_unlock(&interned->lock);
    return item ? item->contents : NULL;
}
