#include "icd/resource/addresses.h"

#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <sys/mman.h>

#include "base/log.h"
#include "base/macros.h"

/* Bytes, left free at both ends of a zone. A shader adds a 32-bit offset to a base address. */
#define MARGIN (UINT64_C(1) << 32)

/* Bytes. The longest step past a range that is taken, so that a lap of a zone soon ends. */
#define LONGEST_STEP (UINT64_C(1) << 28)

/* Ranges follow each other, so the search for a free one starts where the last ended. */
struct zone {
    uint64_t start;
    uint64_t next; /* From the start. */
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

/* By place, and by whether they are captured. Ranges that are neither may be anywhere. */
static struct zone zones[][2] = {
    [SC_OUTSIDE_WINDOW] = {{0}, {SC_WINDOW_START + 2 * SC_WINDOW_SIZE}},
    [SC_AMONG_BUFFERS] = {{SC_WINDOW_START}, {SC_WINDOW_START + SC_ZONE_SIZE}},
    [SC_AMONG_IMAGES] = {{SC_WINDOW_START + 2 * SC_ZONE_SIZE},
                         {SC_WINDOW_START + 3 * SC_ZONE_SIZE}},
};

static void *map_zeros(uint64_t hint, size_t size)
{
    return mmap((void *)hint, size, PROT_READ | PROT_WRITE,
                MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
}

/* Linux follows a hint if the range is free. On failure, errno tells a taken one from the rest. */
bool sc_reserve_at(uint64_t start, size_t size)
{
    void *mapping = map_zeros(start, size);

    if (mapping != MAP_FAILED && (uintptr_t)mapping != start) {
        munmap(mapping, size);
        errno = EEXIST;
    }
    return (uintptr_t)mapping == start;
}

static bool fits(uint64_t offset, size_t size)
{
    return offset >= MARGIN && offset <= SC_ZONE_SIZE - MARGIN &&
           size <= SC_ZONE_SIZE - MARGIN - offset;
}

static uint8_t *take_next(struct zone *zone, size_t size)
{
    uint64_t alignment = size < SC_HUGE_PAGE_SIZE ? SC_SPARSE_BLOCK_SIZE : SC_HUGE_PAGE_SIZE;

    for (uint64_t searched = 0, step = alignment; searched < SC_ZONE_SIZE && fits(MARGIN, size);
         searched += step, step = SC_MIN(2 * step, LONGEST_STEP)) {
        uint64_t offset = sc_align_up(zone->next, alignment);

        if (!fits(offset, size))
            offset = MARGIN;
        if (sc_reserve_at(zone->start + offset, size)) {
            zone->next = offset + size;
            return (uint8_t *)(zone->start + offset);
        }
        if (errno != EEXIST)
            break;
        zone->next = offset + step;
    }
    return NULL;
}

static VkResult replay(struct zone *zone, uint64_t start, size_t size)
{
    uint64_t offset = start - zone->start;
    bool is_ours = fits(offset, size) && start % SC_SPARSE_BLOCK_SIZE == 0;

    if (is_ours && sc_reserve_at(start, size)) {
        zone->next = SC_MAX(zone->next, offset + size);
        return VK_SUCCESS;
    }
    if (is_ours && errno != EEXIST)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    sc_log("the opaque capture address 0x%" PRIx64 " can't be replayed: %s", start,
           is_ours ? "something else is there" : "no object of this kind was given it");
    return VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS;
}

VkResult sc_reserve_addresses(struct sc_address_request request, size_t size, uint8_t **start)
{
    struct zone *zone = &zones[request.place][request.is_captured];

    if (!zone->start) {
        void *mapping = map_zeros(0, size);

        *start = mapping == MAP_FAILED ? NULL : mapping;
        return *start ? VK_SUCCESS : VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }

    VkResult result;

    pthread_mutex_lock(&lock);
    if (request.is_captured && request.replayed) {
        result = replay(zone, request.replayed, size);
        *start = result == VK_SUCCESS ? (uint8_t *)request.replayed : NULL;
    } else {
        *start = take_next(zone, size);
        result = *start ? VK_SUCCESS : VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }
    pthread_mutex_unlock(&lock);
    return result;
}

void sc_release_captured_memory(uint8_t *start, size_t size)
{
    struct zone *zone = &zones[SC_OUTSIDE_WINDOW][true];

    munmap(start, size);
    pthread_mutex_lock(&lock);
    zone->next = SC_MIN(zone->next, (uintptr_t)start - zone->start);
    pthread_mutex_unlock(&lock);
}
