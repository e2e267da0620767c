#include "icd/descriptor/interned.h"

#include <string.h>

#include "base/allocate.h"
#include "icd/descriptor/replayable.h"

struct item {
    struct sc_keyed keyed;
    const void *copy; /* `contents`, unless it is replayable. */
    _Alignas(struct sc_view) uint8_t contents[];
};

void sc_interned_init(struct sc_interned *interned)
{
    *interned = (struct sc_interned){PTHREAD_MUTEX_INITIALIZER};
}

static void free_item(struct item *item)
{
    if (item->copy && item->copy != item->contents)
        sc_release_replayable(item->copy);
    sc_free(NULL, item);
}

void sc_interned_finish(struct sc_interned *interned)
{
    for (size_t i = 0; i < interned->table.bucket_count; i++) {
        for (struct sc_keyed *item = interned->table.buckets[i], *next; item; item = next) {
            next = item->next;
            free_item((struct item *)item);
        }
    }
    sc_key_table_release(&interned->table);
    pthread_mutex_destroy(&interned->lock);
}

static struct item *add_locked(struct sc_interned *interned, struct sc_key key, const void *bytes,
                               size_t size, bool is_replayable)
{
    struct item *item = sc_allocate(NULL, sizeof(*item) + (is_replayable ? 0 : size),
                                    _Alignof(struct item), VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);

    if (!item)
        return NULL;
    item->keyed.key = key;
    item->copy =
        is_replayable ? sc_place_for_replay(key, bytes, size) : memcpy(item->contents, bytes, size);
    if (item->copy && sc_key_table_insert(&interned->table, &item->keyed))
        return item;
    free_item(item);
    return NULL;
}

/* With null `bytes`, it only looks. */
static const void *intern(struct sc_interned *interned, struct sc_key key, const void *bytes,
                          size_t size, bool is_replayable)
{
    pthread_mutex_lock(&interned->lock);

    const struct item *item = (struct item *)sc_key_table_find(&interned->table, &key);

    if (!item && bytes)
        item = add_locked(interned, key, bytes, size, is_replayable);
    pthread_mutex_unlock(&interned->lock);
    return item ? item->copy : NULL;
}

const struct sc_view *sc_intern_view(struct sc_interned *interned, const struct sc_view *view)
{
    struct sc_view description;

    sc_describe_view(view, &description);
    return intern(interned, sc_key_of_bytes(&description, sizeof(description)), view, sizeof(*view),
                  interned->is_replayable);
}

const struct sc_view *sc_intern_null_view(struct sc_interned *interned)
{
    return interned->is_replayable ? sc_intern_view(interned, sc_view_null()) : sc_view_null();
}

const struct sc_view *sc_intern_buffer_view(struct sc_interned *interned, VkFormat format,
                                            uint8_t *address, uint64_t size)
{
    const uint64_t description[] = {format, (uintptr_t)address, size};
    struct sc_key key = sc_key_of_bytes(description, sizeof(description));
    const struct sc_view *known = intern(interned, key, NULL, 0, false);
    struct sc_view view;

    if (known)
        return known;
    sc_view_init_buffer(&view, format, address, size);
    return intern(interned, key, &view, sizeof(view), interned->is_replayable);
}

const struct sc_sampler *sc_intern_sampler(struct sc_interned *interned,
                                           const struct sc_sampler *sampler)
{
    return intern(interned, sc_key_of_bytes(sampler, sizeof(*sampler)), sampler, sizeof(*sampler),
                  interned->is_replayable);
}

const void *sc_intern_bytes(struct sc_interned *interned, const void *bytes, size_t size)
{
    return intern(interned, sc_key_of_bytes(bytes, size), bytes, size, false);
}
