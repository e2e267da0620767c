/* Work that no one waits for, in order, on threads that start when needed. Any thread may call. */
#pragma once

#include <pthread.h>
#include <sys/queue.h>

#include "base/settings.h"

struct sc_background_item {
    STAILQ_ENTRY(sc_background_item) link;
};

struct sc_background {
    void (*run)(struct sc_background_item *item);
    void (*on_end)(struct sc_background *background);
    uint32_t max_threads;

    pthread_mutex_t lock; /* Guards what follows. */
    pthread_cond_t has_work;
    STAILQ_HEAD(, sc_background_item) items;
    uint32_t thread_count, waiting, running; /* The last two count items. */
    bool is_ending;
    pthread_t threads[SC_MAX_THREADS];
};

void sc_background_init(struct sc_background *background, uint32_t max_threads,
                        void (*run)(struct sc_background_item *item));

/*
 * Items that have not begun never run, and it does not wait for those that have. Once no thread
 * needs `background`, it is passed to `on_end`, in this call or on the last of those threads.
 */
void sc_background_end(struct sc_background *background,
                       void (*on_end)(struct sc_background *background));

/* If the system refuses a thread, the item waits for the next call to try again. */
void sc_background_add(struct sc_background *background, struct sc_background_item *item);
