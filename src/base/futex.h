/* Waiting for another thread to change a word: a short spin, then a sleep in the kernel. */
#pragma once

#include <stdatomic.h>

#include "base/macros.h"

#define SC_NO_DEADLINE UINT64_MAX

/* The monotonic clock, in nanoseconds. Deadlines are readings of it. */
uint64_t sc_now(void);

/* The time `timeout` nanoseconds from now, or SC_NO_DEADLINE if that is past the clock's end. */
uint64_t sc_deadline_after(uint64_t timeout);

/* Sleeps while the word is `expected`. May return early. False once the deadline has passed. */
bool sc_futex_wait(const _Atomic uint32_t *word, uint32_t expected, uint64_t deadline);

/* Wakes every sleeper. The word is not touched, so it may have been freed. */
void sc_futex_wake(const _Atomic uint32_t *word);

/*
 * Spins while the word is `expected`, for some tens of microseconds and not past the deadline.
 * True if it changed. Never spins on one CPU, where the thread that would change it can't run.
 */
bool sc_spin_while(const _Atomic uint32_t *word, uint32_t expected, uint64_t deadline);
