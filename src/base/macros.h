/* Small helpers that C lacks. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Data that different threads write is kept this many bytes apart. */
#define SC_CACHE_LINE 64

/* Bytes. */
#define SC_PAGE_SIZE 4096
#define SC_HUGE_PAGE_SIZE ((size_t)2 << 20)

#define SC_INLINE static inline __attribute__((always_inline))
#define SC_PRINTF(format_index, first) __attribute__((format(printf, format_index, first)))
#define SC_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define SC_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

#define SC_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define SC_CONTAINER(pointer, type, member) ((type *)((char *)(pointer) - offsetof(type, member)))

/* These evaluate their arguments more than once. */
#define SC_MIN(a, b) ((a) < (b) ? (a) : (b))
#define SC_MAX(a, b) ((a) > (b) ? (a) : (b))
#define SC_CLAMP(value, low, high) SC_MIN(SC_MAX(value, low), high)

/* Runs a statement for the index of each set bit, from the lowest. */
#define SC_FOR_EACH_BIT(index, bits)                                              \
    for (uint64_t index##_rest = (bits), index = 0;                               \
         index##_rest && (index = (uint64_t)__builtin_ctzll(index##_rest), true); \
         index##_rest &= index##_rest - 1)

/* `alignment` is a power of two. */
static inline uint64_t sc_align_up(uint64_t value, uint64_t alignment)
{
    return (value + alignment - 1) & ~(alignment - 1);
}

static inline uint64_t sc_divide_up(uint64_t value, uint64_t divisor)
{
    return (value + divisor - 1) / divisor;
}

/* Takes a cache line from whichever core read it last. Any address is harmless. */
SC_INLINE void sc_prefetch_for_writing(uintptr_t address)
{
    __asm__ volatile("prefetchw (%0)" : : "r"(address));
}
