#include "base/thread.h"

#include <signal.h>
#include <xmmintrin.h>

/* Bytes. Stated, because the default follows the application's resource limit. */
#define STACK_SIZE ((size_t)16 << 20)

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

bool sc_thread_start(pthread_t *thread, const char *name, void *(*body)(void *), void *argument)
{
    static const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS};
    pthread_attr_t attributes;
    sigset_t blocked, saved_signals;

    if (pthread_attr_init(&attributes) != 0)
        return false;
    pthread_attr_setstacksize(&attributes, STACK_SIZE);

    /* Faults stay deliverable, for the application's crash handler. */
    sigfillset(&blocked);
    for (size_t i = 0; i < SC_COUNT(faults); i++)
        sigdelset(&blocked, faults[i]);

    /* A thread inherits the signal mask and the floating-point environment of its creator. */
    pthread_sigmask(SIG_SETMASK, &blocked, &saved_signals);
    uint32_t saved_environment = sc_float_environment_enter();
    bool started = pthread_create(thread, &attributes, body, argument) == 0;
    sc_float_environment_leave(saved_environment);
    pthread_sigmask(SIG_SETMASK, &saved_signals, NULL);
    pthread_attr_destroy(&attributes);

    if (started)
        pthread_setname_np(*thread, name);
    return started;
}
