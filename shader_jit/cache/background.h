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
    uint32_t max_threads;

    pthread_mutex_t lock; /* Guards what follows. */
    pthread_cond_t has_work;
    STAILQ_HEAD(, sc_background_item) items;
    uint32_t thread_count, unfinished; /* The second counts items that wait or run. */
    bool is_ending;
    pthread_t threads[SC_MAX_THREADS];
};

void sc_background_init(struct sc_background *background, uint32_t max_threads,
                        void (*run)(struct sc_background_item *item));

/* Items that have not begun never run. It waits for those that have. */
void sc_background_release(struct sc_background *background);

/* If the system refuses a thread, the item waits for the next call to try again. */
void sc_background_add(struct sc_background *background, struct sc_background_item *item);
