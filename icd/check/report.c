#include "icd/check/report.h"

#include <stdio.h>

struct sc_phrase sc_state_phrase(const struct sc_command_buffer *buffer)
{
    enum sc_lifecycle state = sc_recording_state(&buffer->recording);
    const struct sc_cause *cause = &buffer->recording.cause;
    struct sc_phrase phrase;
    int length = snprintf(phrase.text, sizeof(phrase.text), "%s is in the %s state",
                          SC_LABEL(buffer), sc_lifecycle_name(state));

    if (state == SC_INVALID)
        snprintf(phrase.text + length, sizeof(phrase.text) - length, ", because %.120s %s",
                 cause->culprit.handle == buffer->recording.handle
                     ? "it"
                     : sc_describe(cause->culprit).text,
                 cause->event);
    return phrase;
}

bool sc_pool_enter(struct sc_command_pool *pool, const char *entry_point)
{
    const char *other = NULL;

    if (atomic_compare_exchange_strong(&pool->call_under_way, &other, entry_point))
        return true;

    /* The specification gives its rules on threads no identifier. This is the customary one. */
    sc_report_error(&pool->base, "UNASSIGNED-Threading-MultipleThreads-Write",
                    "%s: another thread is in %s on %s or one of its command buffers, and only one "
                    "thread at a time may use a pool",
                    entry_point, other, SC_LABEL(pool));
    return false;
}

void sc_pool_leave(struct sc_command_pool *pool)
{
    atomic_store(&pool->call_under_way, NULL);
}
