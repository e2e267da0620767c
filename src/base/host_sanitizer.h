/*
 * Keeps the ThreadSanitizer of an application quiet about a driver that was built without it.
 *
 * Such a sanitizer sees the driver's calls to memcpy and free, and not the atomics that order them,
 * so it would report races that are not there. In any other process these do nothing.
 */
#pragma once

#include <stdbool.h>

#define SC_ANNOTATION __attribute__((weak, visibility("default")))
SC_ANNOTATION void AnnotateIgnoreWritesBegin(const char *file, int line);
SC_ANNOTATION void AnnotateIgnoreWritesEnd(const char *file, int line);
SC_ANNOTATION void AnnotateHappensBefore(const char *file, int line, const volatile void *address);
SC_ANNOTATION void AnnotateHappensAfter(const char *file, int line, const volatile void *address);

static inline bool sc_host_sanitizer_is_blind(void)
{
    return !__has_feature(thread_sanitizer) && AnnotateIgnoreWritesBegin;
}

/* Hides the calling thread's reads and writes. A thread must show them again before it ends. */
static inline void sc_host_sanitizer_hide_thread(bool hidden)
{
    if (sc_host_sanitizer_is_blind())
        (hidden ? AnnotateIgnoreWritesBegin : AnnotateIgnoreWritesEnd)(__FILE__, __LINE__);
}

/* For the application's threads: what precedes a release comes before what follows an acquire. */
static inline void sc_host_sanitizer_release(const void *token)
{
    if (sc_host_sanitizer_is_blind())
        AnnotateHappensBefore(__FILE__, __LINE__, token);
}

static inline void sc_host_sanitizer_acquire(const void *token)
{
    if (sc_host_sanitizer_is_blind())
        AnnotateHappensAfter(__FILE__, __LINE__, token);
}
