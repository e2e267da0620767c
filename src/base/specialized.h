/* Large functions that are copied into each caller only where the speed is worth the build time. */
#pragma once

#include "base/macros.h"

/*
 * For a function that callers specialize with constant arguments. The baseline instruction set and
 * builds with sanitizers keep a single copy, which gives the same results.
 */
#if defined(__AVX2__) && !__has_feature(address_sanitizer) && !__has_feature(thread_sanitizer)
#define SC_SPECIALIZES true
#define SC_SPECIALIZED SC_INLINE
#else
#define SC_SPECIALIZES false
#define SC_SPECIALIZED static inline __attribute__((noinline))
/* A loop that is marked for unrolling then has no constant count, which is no fault. */
#pragma clang diagnostic ignored "-Wpass-failed"
#endif
