#include "base/thread.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <xmmintrin.h>

#include "base/host_sanitizer.h"
#include "base/scheduling.h"

/* Bytes. Stated, because the default follows the application's resource limit. */
#define STACK_SIZE ((size_t)16 << 20)

/* Bytes of addresses that the C library's allocator reserves for a thread. */
#define HEAP_RESERVATION ((size_t)64 << 20)

uint32_t sc_affordable_threads(void)
{
    struct rlimit addresses = {RLIM_INFINITY};

    getrlimit(RLIMIT_AS, &addresses);
    return SC_CLAMP(addresses.rlim_cur / 4 / (STACK_SIZE + HEAP_RESERVATION), 1, UINT32_MAX);
}

uint32_t sc_float_environment_enter(void)
{
    uint32_t saved = _mm_getcsr();

    _mm_setcsr(_MM_MASK_MASK | _MM_ROUND_NEAREST);
    return saved;
}

void sc_float_environment_leave(uint32_t saved)
{
    _mm_setcsr(saved);
}

struct start {
    void *(*body)(void *);
    void *argument;
};

static void *run_thread(void *allocation)
{
    struct start start = *(struct start *)allocation;

    free(allocation);
    sc_adopt_process_scheduling();
    sc_host_sanitizer_hide_thread(true);
    void *result = start.body(start.argument);
    sc_host_sanitizer_hide_thread(false);
    return result;
}

bool sc_thread_start(pthread_t *thread, const char *name, void *(*body)(void *), void *argument)
{
    static const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS};
    pthread_attr_t attributes;
    sigset_t blocked, saved_signals;

    struct start *start = malloc(sizeof(*start));
    if (!start || pthread_attr_init(&attributes) != 0) {
        free(start);
        return false;
    }
    *start = (struct start){body, argument};
    pthread_attr_setstacksize(&attributes, STACK_SIZE);

    /* Faults stay deliverable, for the application's crash handler. */
    sigfillset(&blocked);
    for (size_t i = 0; i < SC_COUNT(faults); i++)
        sigdelset(&blocked, faults[i]);

    /* A thread inherits the signal mask and the floating-point environment of its creator. */
    pthread_sigmask(SIG_SETMASK, &blocked, &saved_signals);
    uint32_t saved_environment = sc_float_environment_enter();
    bool started = pthread_create(thread, &attributes, run_thread, start) == 0;
    sc_float_environment_leave(saved_environment);
    pthread_sigmask(SIG_SETMASK, &saved_signals, NULL);
    pthread_attr_destroy(&attributes);

    if (started)
        pthread_setname_np(*thread, name);
    else
        free(start);
    return started;
}
