/*
 * Links from recordings to the things that they use.
 *
 * The two ends of a link may belong to different threads, and either may go away first, at any
 * moment. Each used thing has a lock of its own, so threads that share nothing never meet.
 */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

struct sc_link;
struct sc_recording;

/* The links to one used thing. Zeroed, it has none. */
struct sc_users {
    _Atomic(struct sc_link *) first;
    _Atomic bool locked;
};

/* The user owns the memory, and keeps it until sc_link_drop has returned. */
struct sc_link {
    struct sc_recording *user;
    struct sc_users *used;
    struct sc_link *previous, *next; /* Among the links to the same thing. */
    _Atomic int phase;
};

void sc_link_make(struct sc_link *link, struct sc_recording *user, struct sc_users *used);

/* From the user's end. The link may have been cut, and the used thing may be gone. */
void sc_link_drop(struct sc_link *link);

typedef void sc_cut_function(struct sc_recording *user, const void *context);

/*
 * From the other end: cuts every link, but for those of `spared`, which may be null. Each user is
 * kept from going away while `function` is called on it. Afterwards no thread will touch `users`
 * through a link that was cut.
 */
void sc_users_cut(struct sc_users *users, const struct sc_recording *spared,
                  sc_cut_function *function, const void *context);

/* Whether `test` holds for a user. Each is kept from going away while it is tested. */
bool sc_users_any(struct sc_users *users, bool (*test)(const struct sc_recording *, void *context),
                  void *context);

static inline bool sc_users_empty(struct sc_users *users)
{
    /* In this order: the last user to leave still holds the lock when the list turns empty. */
    return !atomic_load_explicit(&users->first, memory_order_acquire) &&
           !atomic_load_explicit(&users->locked, memory_order_acquire);
}
