#include "geometry/bin_memory.h"

#include <stdlib.h>
#include <sys/mman.h>

#define KIBIBYTE ((size_t)1024)

/*
 * The rasterizer may load and store the attachments once for every budget's worth of bins, so the
 * budget is as large as they are, between these bounds. A small one keeps the bins in the cache.
 */
#define MIN_BUDGET (4096 * KIBIBYTE)
#define MAX_BUDGET (32768 * KIBIBYTE)
#define BUDGET_PER_THREAD (512 * KIBIBYTE)

/* Room for the ordinary chunk that a thread is in when the budget runs out. */
#define SLACK_PER_THREAD (1024 * KIBIBYTE)

/* What a thread takes at once for its small allocations. */
#define PAGE_SIZE (32 * KIBIBYTE)

void sc_bin_memory_init(struct sc_bin_memory *memory, uint32_t thread_count)
{
    size_t size = MAX_BUDGET + (BUDGET_PER_THREAD + SLACK_PER_THREAD) * thread_count;

    memory->slab = aligned_alloc(SC_CACHE_LINE, size);

    /* Huge pages spare a large scene thousands of faults. A small one never reaches them. */
    if (memory->slab) {
        size_t skipped = SC_HUGE_PAGE_SIZE + (-(uintptr_t)memory->slab & (SC_HUGE_PAGE_SIZE - 1));

        madvise(memory->slab + skipped, (size - skipped) & ~(SC_HUGE_PAGE_SIZE - 1), MADV_HUGEPAGE);
    }
    memory->slab_size = memory->slab ? size : 0;
    memory->thread_count = thread_count;
    atomic_init(&memory->taken, 0);
    sc_bin_memory_set_budget(memory, 0);
}

void sc_bin_memory_set_budget(struct sc_bin_memory *memory, uint64_t attachment_bytes)
{
    memory->budget = SC_CLAMP(attachment_bytes, MIN_BUDGET, MAX_BUDGET) +
                     BUDGET_PER_THREAD * memory->thread_count;
}

void sc_bin_memory_release(struct sc_bin_memory *memory)
{
    free(memory->slab);
}

void sc_bin_memory_reset(struct sc_bin_memory *memory)
{
    atomic_store_explicit(&memory->taken, 0, memory_order_relaxed);
}

void sc_bin_allocator_reset(struct sc_bin_allocator *allocator)
{
    allocator->left = 0;
    sc_arena_release(&allocator->overflow);
}

static uint8_t *take(struct sc_bin_allocator *allocator, size_t size)
{
    struct sc_bin_memory *memory = allocator->memory;
    size_t start = atomic_fetch_add_explicit(&memory->taken, sc_align_up(size, SC_CACHE_LINE),
                                             memory_order_relaxed);

    if (start + size <= memory->slab_size)
        return memory->slab + start;
    return sc_arena_allocate(&allocator->overflow, size, SC_CACHE_LINE);
}

void *sc_bin_allocate_shared(struct sc_bin_allocator *allocator, size_t size)
{
    if (size >= PAGE_SIZE / 4)
        return take(allocator, size);

    uint8_t *page = take(allocator, PAGE_SIZE);
    if (page) {
        allocator->cursor = page + size;
        allocator->left = PAGE_SIZE - size;
    }
    return page;
}
