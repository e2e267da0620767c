/*
 * SCORIA_TRACE: a timeline in the JSON trace event format, which Perfetto opens. Any thread may
 * call. Each event is written at once, so the trace of a process that crashed or hung is whole.
 *
 *     uint64_t start = sc_trace_begin();
 *     compile(shader);
 *     sc_trace_end(start, "compile", "%s", name);
 */
#pragma once

#include "base/futex.h"
#include "base/settings.h"

/* The time, or zero if no trace is wanted. */
static inline uint64_t sc_trace_begin(void)
{
    return sc_settings()->trace_file[0] ? sc_now() : 0;
}

/* A span of the calling thread from `start` until now; nothing if `start` is zero. They nest. */
void sc_trace_end(uint64_t start, const char *category, const char *name_format, ...)
    SC_PRINTF(3, 4);

/*
 * Spans that need not nest with the thread's, such as debug labels, go on a track for each `owner`.
 * A null name closes the innermost open span.
 */
void sc_trace_label(const void *owner, const char *name);
