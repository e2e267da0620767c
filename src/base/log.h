/* Messages for the user. Any thread may log; lines never interleave. */
#pragma once

#include "base/macros.h"

/* Writes "scoria: ", the message and a newline to standard error. Control characters become '?'. */
void sc_log(const char *format, ...) SC_PRINTF(1, 2);

/* The same for a check that fired, which also goes to SCORIA_CHECK_LOG and fails `scoria run`. */
void sc_log_misuse(const char *format, ...) SC_PRINTF(1, 2);

/* Lines that wait to be written together. A pipe takes this many bytes without interleaving. */
struct sc_log_batch {
    size_t length;
    char text[4096];
};

/* Adds the line "scoria: topic: message". */
void sc_log_later(struct sc_log_batch *batch, const char *topic, const char *message);
void sc_flush_log(struct sc_log_batch *batch);
