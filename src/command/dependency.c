#include "command/dependency.h"

#include <sched.h>
#include <stddef.h>

/* Whichever end moves a link out of WHOLE takes it off the list, and the other end waits. */
enum phase { WHOLE, BEING_DROPPED, BEING_CUT, CUT };

/* Held for a few instructions, and almost never wanted by two threads. */
static void lock(struct sc_users *users)
{
    while (atomic_exchange_explicit(&users->locked, true, memory_order_acquire))
        sched_yield();
}

static void unlock(struct sc_users *users)
{
    atomic_store_explicit(&users->locked, false, memory_order_release);
}

static bool claim(struct sc_link *link, enum phase phase)
{
    int expected = WHOLE;

    return atomic_compare_exchange_strong(&link->phase, &expected, phase);
}

static void take_off_list(struct sc_link *link)
{
    if (link->next)
        link->next->previous = link->previous;
    if (link->previous)
        link->previous->next = link->next;
    else
        atomic_store_explicit(&link->used->first, link->next, memory_order_release);
}

void sc_link_make(struct sc_link *link, struct sc_recording *user, struct sc_users *used)
{
    lock(used);
    struct sc_link *next = atomic_load_explicit(&used->first, memory_order_relaxed);
    *link = (struct sc_link){.user = user, .used = used, .next = next, .phase = WHOLE};
    if (next)
        next->previous = link;
    atomic_store_explicit(&used->first, link, memory_order_release);
    unlock(used);
}

void sc_link_drop(struct sc_link *link)
{
    if (atomic_load_explicit(&link->phase, memory_order_acquire) == WHOLE &&
        claim(link, BEING_DROPPED)) {
        lock(link->used);
        take_off_list(link);
        unlock(link->used);
        return;
    }
    while (atomic_load_explicit(&link->phase, memory_order_acquire) != CUT)
        sched_yield();
}

/* False if a user is dropping a link, for which it needs the lock. */
static bool try_to_cut(struct sc_users *users, const struct sc_recording *spared,
                       sc_cut_function *function, const void *context)
{
    bool finished = true;

    lock(users);
    for (struct sc_link *link = atomic_load(&users->first), *next; link; link = next) {
        next = link->next;
        if (link->user == spared)
            continue;
        if (!claim(link, BEING_CUT)) {
            finished = false;
            continue;
        }
        take_off_list(link);
        function(link->user, context);
        atomic_store_explicit(&link->phase, CUT, memory_order_release);
    }
    unlock(users);
    return finished;
}

void sc_users_cut(struct sc_users *users, const struct sc_recording *spared,
                  sc_cut_function *function, const void *context)
{
    while (!try_to_cut(users, spared, function, context))
        sched_yield();
}

bool sc_users_any(struct sc_users *users, bool (*test)(const struct sc_recording *, void *context),
                  void *context)
{
    lock(users);
    const struct sc_link *link = atomic_load(&users->first);
    while (link && !test(link->user, context))
        link = link->next;
    unlock(users);
    return link != NULL;
}
