/*
 * The first touch of a small page is a fault, and in a virtual machine those can be most of a first
 * frame. So mappings too small for a huge page are cut from a region, side by side, and share them.
 * Larger ones wait a while after they are freed, for a program that makes the same in every frame.
 */
#include "icd/resource/pages.h"

#include <pthread.h>
#include <stdbool.h>
#include <string.h>
#include <sys/mman.h>

#include "base/macros.h"

/* Bytes. Only addresses until they are touched, and few mappings meet the end of one. */
#define REGION_SIZE (8 * SC_HUGE_PAGE_SIZE)

/* What is left of the latest region. No address is given twice, so all of it is still zero. */
struct region {
    pthread_mutex_t lock;
    uint8_t *start;
    size_t size;
};

static struct region private_region = {PTHREAD_MUTEX_INITIALIZER};
static struct region shared_region = {PTHREAD_MUTEX_INITIALIZER};

/* A few render targets or staging buffers. Beyond this size, clearing might touch unused pages. */
#define SPARE_COUNT 4
#define MAX_SPARE_SIZE (17 * SC_HUGE_PAGE_SIZE)

/* Mappings that have been freed. They all go as soon as a large one has to be made afresh. */
static struct {
    pthread_mutex_t lock;
    struct spare {
        uint8_t *start;
        size_t size;
    } list[SPARE_COUNT];
    uint32_t count;
    size_t freed_sizes[SPARE_COUNT]; /* The latest first. Only a size that recurs is kept. */
} spares = {PTHREAD_MUTEX_INITIALIZER};

/* It is not rounded up to a huge page, so its tail has small ones. */
static uint8_t *map_from_huge_page(size_t size)
{
    uint8_t *mapping = mmap(NULL, size + SC_HUGE_PAGE_SIZE, PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

    if (mapping == MAP_FAILED)
        return NULL;

    size_t head = -(uintptr_t)mapping % SC_HUGE_PAGE_SIZE;

    if (head)
        munmap(mapping, head);
    munmap(mapping + head + size, SC_HUGE_PAGE_SIZE - head);
    madvise(mapping + head, size, MADV_HUGEPAGE);
    return mapping + head;
}

static uint8_t *map_shared(size_t size)
{
    void *mapping = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

    return mapping == MAP_FAILED ? NULL : mapping;
}

static uint8_t *cut(struct region *rest, size_t size, uint8_t *(*map)(size_t size))
{
    uint8_t *pages = NULL;

    pthread_mutex_lock(&rest->lock);

    uint8_t *fresh = rest->size < size ? map(REGION_SIZE) : NULL;
    if (fresh) {
        if (rest->size)
            munmap(rest->start, rest->size);
        rest->start = fresh;
        rest->size = REGION_SIZE;
    }
    if (rest->size >= size) {
        pages = rest->start;
        rest->start += size;
        rest->size -= size;
    }
    pthread_mutex_unlock(&rest->lock);
    return pages;
}

static uint8_t *take_spare(size_t size)
{
    uint8_t *start = NULL;

    pthread_mutex_lock(&spares.lock);
    for (uint32_t i = 0; i < spares.count && !start; i++) {
        if (spares.list[i].size == size) {
            start = spares.list[i].start;
            spares.list[i] = spares.list[--spares.count];
        }
    }
    pthread_mutex_unlock(&spares.lock);
    return start;
}

void sc_release_spare_pages(void)
{
    pthread_mutex_lock(&spares.lock);
    for (; spares.count; spares.count--)
        munmap(spares.list[spares.count - 1].start, spares.list[spares.count - 1].size);
    pthread_mutex_unlock(&spares.lock);
}

static bool keep_locked(uint8_t *start, size_t size)
{
    bool recurs = false;

    for (uint32_t i = SPARE_COUNT; i-- > 0;) {
        recurs |= spares.freed_sizes[i] == size;
        spares.freed_sizes[i] = i ? spares.freed_sizes[i - 1] : size;
    }
    if (!recurs || spares.count == SPARE_COUNT)
        return false;
    spares.list[spares.count++] = (struct spare){start, size};
    return true;
}

void sc_unmap_pages(uint8_t *start, size_t size)
{
    pthread_mutex_lock(&spares.lock);

    bool is_kept = size >= SC_HUGE_PAGE_SIZE && size <= MAX_SPARE_SIZE && keep_locked(start, size);

    pthread_mutex_unlock(&spares.lock);
    if (!is_kept)
        munmap(start, size);
}

uint8_t *sc_map_pages(size_t size)
{
    if (size >= SC_HUGE_PAGE_SIZE) {
        uint8_t *spare = take_spare(size);

        if (spare)
            return memset(spare, 0, size);
        sc_release_spare_pages();
        return map_from_huge_page(size);
    }
    return cut(&private_region, size, map_from_huge_page);
}

/* The kernel never joins two shared mappings, and allows a process about 65,000. */
uint8_t *sc_map_shared_pages(size_t size)
{
    return size >= SC_HUGE_PAGE_SIZE ? map_shared(size) : cut(&shared_region, size, map_shared);
}

void sc_unmap_shared_pages(uint8_t *start, size_t size)
{
    madvise(start, size, MADV_REMOVE); /* Otherwise they last as long as their region. */
    munmap(start, size);
}
