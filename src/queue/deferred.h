/*
 * Commands that are too small to occupy every thread are put off, and run side by side.
 *
 * Only neighbours of one kind share a group: dispatches, transfers or renderings. A barrier, an
 * event, a query, a command of another kind or the end of the primary runs the group. So does a
 * transfer or an attachment that overlaps what the group touches. Programs that leave out such
 * barriers run on other software drivers, and so they must run here.
 */
#pragma once

#include "base/macros.h"
#include "scoria/surface.h"

struct sc_executor;

/* Commands in a group. More would only make the search for overlaps longer. */
#define SC_MAX_DEFERRED 64

/* Each rendering of a group needs a renderer, with its own bins and tiles. */
#define SC_MAX_DEFERRED_RENDERINGS 8

struct sc_deferred_kind {
    uint32_t most;
    void (*run)(struct sc_executor *executor, uint32_t count);
};

/* Bytes from `start` up to `end`. */
struct sc_access {
    const uint8_t *start, *end;
    bool writes;
};

/* Each kind keeps its own commands in the executor, in slots 0 to `count` - 1. */
struct sc_deferred {
    const struct sc_deferred_kind *kind;
    uint32_t count;
    uint32_t access_count;
    struct sc_access accesses[2 * SC_MAX_DEFERRED];
};

/* False with one thread, in a device group, in a performance query, and while checks, timeouts or
 * traces must name one command at a time. */
bool sc_may_defer(const struct sc_executor *executor);

/*
 * Gives the slot for a command, after running the group if the command can't join it. The caller
 * fills the slot and adds one to `count`. Not for use inside a rendering.
 */
uint32_t sc_find_deferred_slot(struct sc_executor *executor, const struct sc_deferred_kind *kind,
                               const struct sc_access *accesses, uint32_t access_count);

void sc_run_deferred(struct sc_executor *executor);

struct sc_access sc_access_to_surface(const struct sc_surface *surface, bool writes);
