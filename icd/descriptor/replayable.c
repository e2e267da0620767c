#include "icd/descriptor/replayable.h"

#include <assert.h>
#include <pthread.h>
#include <sys/mman.h>

#include "base/log.h"
#include "base/macros.h"
#include "cache/key_table.h"
#include "icd/resource/addresses.h"

#define PLACE_COUNT (SC_ZONE_SIZE / SC_PAGE_SIZE)

/* A page. One that is free is zeros, and takes no memory. */
struct place {
    struct sc_keyed keyed;
    size_t references;
    _Alignas(SC_CACHE_LINE) uint8_t contents[];
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct sc_key_table taken;
static bool is_reserved;

static struct place *take_locked(struct sc_key key, const void *bytes, size_t size)
{
    struct place *place = (struct place *)sc_key_table_find(&taken, &key);
    uint64_t index;

    if (place)
        return place;
    if (!is_reserved && !sc_reserve_at(SC_DESCRIPTOR_ZONE, SC_ZONE_SIZE)) {
        sc_log("the system refuses the addresses that descriptors need for capture and replay");
        return NULL;
    }
    if (!is_reserved)
        madvise((void *)SC_DESCRIPTOR_ZONE, SC_ZONE_SIZE, MADV_NOHUGEPAGE);
    is_reserved = true;
    memcpy(&index, key.bytes, sizeof(index));
    do
        place = (struct place *)(SC_DESCRIPTOR_ZONE + index++ % PLACE_COUNT * SC_PAGE_SIZE);
    while (place->references);
    place->keyed.key = key;
    memcpy(place->contents, bytes, size);
    return sc_key_table_insert(&taken, &place->keyed) ? place : NULL;
}

const void *sc_place_for_replay(struct sc_key key, const void *bytes, size_t size)
{
    assert(sizeof(struct place) + size <= SC_PAGE_SIZE);
    pthread_mutex_lock(&lock);

    struct place *place = take_locked(key, bytes, size);

    if (place)
        place->references++;
    pthread_mutex_unlock(&lock);
    return place ? place->contents : NULL;
}

void sc_release_replayable(const void *copy)
{
    struct place *place = SC_CONTAINER(copy, struct place, contents);

    pthread_mutex_lock(&lock);
    if (--place->references == 0) {
        sc_key_table_remove(&taken, &place->keyed);
        madvise(place, SC_PAGE_SIZE, MADV_DONTNEED);
    }
    if (!taken.count) {
        sc_key_table_release(&taken);
        taken = (struct sc_key_table){0};
    }
    pthread_mutex_unlock(&lock);
}
