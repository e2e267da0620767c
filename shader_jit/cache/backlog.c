#include "cache/backlog.h"

#include <stdlib.h>
#include <string.h>

#include "base/macros.h"

#define ITEMS_PER_THREAD 6

struct round {
    struct sc_backlog *backlog;
    _Atomic uint32_t begun;
    struct sc_backlog_entry entries[SC_BACKLOG_CAPACITY];
};

void sc_backlog_init(struct sc_backlog *backlog, struct sc_thread_pool *pool,
                     void (*run)(void *item))
{
    *backlog = (struct sc_backlog){
        .pool = pool,
        .run = run,
        .finishing = PTHREAD_MUTEX_INITIALIZER,
        .lock = PTHREAD_MUTEX_INITIALIZER,
    };
}

void sc_backlog_release(struct sc_backlog *backlog)
{
    sc_backlog_finish(backlog);
    pthread_mutex_destroy(&backlog->finishing);
    pthread_mutex_destroy(&backlog->lock);
}

bool sc_backlog_add(struct sc_backlog *backlog, void *item, uint32_t cost)
{
    pthread_mutex_lock(&backlog->lock);

    bool fits = backlog->count < SC_BACKLOG_CAPACITY;

    if (fits) {
        backlog->entries[backlog->count++] = (struct sc_backlog_entry){item, cost};
        backlog->unfinished++;
    }
    pthread_mutex_unlock(&backlog->lock);
    return fits;
}

bool sc_backlog_is_ripe(const struct sc_backlog *backlog)
{
    uint32_t wanted = sc_thread_pool_width(backlog->pool) * ITEMS_PER_THREAD;

    return backlog->unfinished >= SC_MIN(wanted, SC_BACKLOG_CAPACITY / 2);
}

static int dearest_first(const void *first, const void *second)
{
    const struct sc_backlog_entry *a = first, *b = second;

    return (a->cost < b->cost) - (a->cost > b->cost);
}

/* Whatever its item, a thread takes the dearest entry that is left. */
static void run_entry(void *context, uint32_t index, uint32_t thread)
{
    struct round *round = context;

    (void)index;
    (void)thread;
    round->backlog->run(round->entries[round->begun++].item);
}

void sc_backlog_finish(struct sc_backlog *backlog)
{
    if (SC_LIKELY(!backlog->unfinished))
        return;

    struct round round = {backlog};

    pthread_mutex_lock(&backlog->finishing);
    pthread_mutex_lock(&backlog->lock);

    uint32_t count = backlog->count;

    memcpy(round.entries, backlog->entries, count * sizeof(*round.entries));
    backlog->count = 0;
    pthread_mutex_unlock(&backlog->lock);

    qsort(round.entries, count, sizeof(*round.entries), dearest_first);
    sc_thread_pool_run(backlog->pool, run_entry, &round, count);
    backlog->unfinished -= count;
    pthread_mutex_unlock(&backlog->finishing);
}
