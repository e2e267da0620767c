/*
 * The window: the addresses of all resources that may be partly resident. It is the same in every
 * process, so an address alone tells an engine or a cached shader whether it needs care. Buffers
 * have its lower half, and images the upper.
 *
 * Where no memory is bound, the window has private pages of zeros, and reads need no test. Writes
 * must not reach those pages. An engine asks sc_is_unbound first. Code that can't afford to ask
 * writes to sc_address_for_writing: a buffer is mapped a second time just above the window, with
 * the same memory where some is bound, and elsewhere pages that no one reads.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Bytes. The tile of Direct3D, which translation layers expect. */
#define SC_SPARSE_BLOCK_BITS 16
#define SC_SPARSE_BLOCK_SIZE (1u << SC_SPARSE_BLOCK_BITS)

/* Far from where Linux, sanitizers and language runtimes put their own mappings. */
#if __has_feature(thread_sanitizer) /* It leaves a program few addresses. */
#define SC_WINDOW_START UINT64_C(0x580000000000)
#define SC_WINDOW_BITS 39
#else
#define SC_WINDOW_START UINT64_C(0x400000000000)
#define SC_WINDOW_BITS 42
#endif
#define SC_WINDOW_SIZE (UINT64_C(1) << SC_WINDOW_BITS)
#define SC_BUFFER_WINDOW_BITS (SC_WINDOW_BITS - 1)

/* A byte for each block of the window, which is 1 in a resource's blocks that have no memory. */
#define SC_UNBOUND_FLAGS (SC_WINDOW_START + 3 * SC_WINDOW_SIZE)

static inline bool sc_is_in_window(const void *address)
{
    return (uintptr_t)address >> SC_WINDOW_BITS == SC_WINDOW_START >> SC_WINDOW_BITS;
}

/* `address` is in the window. */
static inline uint8_t *sc_unbound_flag(const void *address)
{
    return (uint8_t *)SC_UNBOUND_FLAGS +
           (((uintptr_t)address - SC_WINDOW_START) >> SC_SPARSE_BLOCK_BITS);
}

/* Of an address in any resource. */
static inline bool sc_is_unbound(const void *address)
{
    return sc_is_in_window(address) && *sc_unbound_flag(address);
}

/* Any other address than one of a buffer in the window stays as it is. */
static inline uint8_t *sc_address_for_writing(void *address)
{
    bool moves =
        (uintptr_t)address >> SC_BUFFER_WINDOW_BITS == SC_WINDOW_START >> SC_BUFFER_WINDOW_BITS;

    return moves ? (uint8_t *)address + SC_WINDOW_SIZE : address;
}
