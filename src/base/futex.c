#include "base/futex.h"

#include <errno.h>
#include <immintrin.h>
#include <linux/futex.h>
#include <sched.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "base/settings.h"

#define NANOSECONDS_PER_SECOND 1000000000u

/* Nanoseconds. About twice what a sleep and a wake-up cost, so spinning never loses much. */
#define SPIN_TIME 50000u

/* About a microsecond: between readings of the clock, and offers of the CPU to other threads. */
#define PAUSES_PER_ROUND 48

uint64_t sc_now(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * NANOSECONDS_PER_SECOND + now.tv_nsec;
}

uint64_t sc_deadline_after(uint64_t timeout)
{
    uint64_t deadline;

    if (timeout == UINT64_MAX || __builtin_add_overflow(sc_now(), timeout, &deadline))
        return SC_NO_DEADLINE;
    return deadline;
}

bool sc_futex_wait(const _Atomic uint32_t *word, uint32_t expected, uint64_t deadline)
{
    struct timespec until = {deadline / NANOSECONDS_PER_SECOND, deadline % NANOSECONDS_PER_SECOND};

    return syscall(SYS_futex, word, FUTEX_WAIT_BITSET_PRIVATE, expected,
                   deadline == SC_NO_DEADLINE ? NULL : &until, NULL, FUTEX_BITSET_MATCH_ANY) == 0 ||
           errno != ETIMEDOUT;
}

void sc_futex_wake(const _Atomic uint32_t *word)
{
    syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

bool sc_spin_while(const _Atomic uint32_t *word, uint32_t expected, uint64_t deadline)
{
    if (sc_settings()->cpu_count == 1)
        return atomic_load_explicit(word, memory_order_acquire) != expected;

    uint64_t end = sc_now() + SPIN_TIME;
    end = SC_MIN(end, deadline);
    do {
        for (int i = 0; i < PAUSES_PER_ROUND; i++) {
            if (atomic_load_explicit(word, memory_order_acquire) != expected)
                return true;
            _mm_pause();
        }
        /* The thread that we wait for may be waiting for this CPU. */
        sched_yield();
    } while (sc_now() < end);
    return false;
}
