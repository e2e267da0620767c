/*
 * The first touch of a small page is a fault, and in a virtual machine those can be most of a first
 * frame. So mappings too small for a huge page are cut from a region, side by side, and share them.
 */
#include "icd/resource/pages.h"

#include <pthread.h>
#include <sys/mman.h>

#include "base/macros.h"

/* Bytes. Only addresses until they are touched, and few mappings meet the end of one. */
#define REGION_SIZE (8 * SC_HUGE_PAGE_SIZE)

/* What is left of the latest region. No address is given twice, so all of it is still zero. */
static struct {
    pthread_mutex_t lock;
    uint8_t *start;
    size_t size;
} rest = {PTHREAD_MUTEX_INITIALIZER};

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

static uint8_t *cut_locked(size_t size)
{
    if (rest.size < size) {
        uint8_t *region = map_from_huge_page(REGION_SIZE);

        if (!region)
            return NULL;
        if (rest.size)
            munmap(rest.start, rest.size);
        rest.start = region;
        rest.size = REGION_SIZE;
    }
    rest.start += size;
    rest.size -= size;
    return rest.start - size;
}

uint8_t *sc_map_pages(size_t size)
{
    if (size >= SC_HUGE_PAGE_SIZE)
        return map_from_huge_page(size);
    pthread_mutex_lock(&rest.lock);

    uint8_t *pages = cut_locked(size);

    pthread_mutex_unlock(&rest.lock);
    return pages;
}
