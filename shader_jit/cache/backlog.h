/*
 * Work that is put off until there is enough of it for all of a pool's threads. It has no thread of
 * its own: whoever needs the results calls sc_backlog_finish. Any thread may call.
 */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

#include "base/thread_pool.h"

#define SC_BACKLOG_CAPACITY 128

struct sc_backlog {
    struct sc_thread_pool *pool;
    void (*run)(void *item);
    _Atomic uint32_t unfinished; /* Waiting or running. */
    pthread_mutex_t finishing;   /* Held while items run. */

    pthread_mutex_t lock; /* Guards what follows. */
    uint32_t count;
    struct sc_backlog_entry {
        void *item;
        uint32_t cost;
    } entries[SC_BACKLOG_CAPACITY];
};

void sc_backlog_init(struct sc_backlog *backlog, struct sc_thread_pool *pool,
                     void (*run)(void *item));

/* Finishes what is left first. */
void sc_backlog_release(struct sc_backlog *backlog);

/* False if there is no room. `cost` only compares items. */
bool sc_backlog_add(struct sc_backlog *backlog, void *item, uint32_t cost);

/* Whether enough waits to keep the threads evenly busy. */
bool sc_backlog_is_ripe(const struct sc_backlog *backlog);

/* Returns when every item that was added before the call has run. */
void sc_backlog_finish(struct sc_backlog *backlog);
