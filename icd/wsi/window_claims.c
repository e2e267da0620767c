#include "icd/wsi/window_claims.h"

#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct sc_window_claim *claims;

bool sc_claim_window(struct sc_window_claim *claim)
{
    bool is_free = true;

    pthread_mutex_lock(&lock);
    for (const struct sc_window_claim *other = claims; other; other = other->next)
        is_free &= other->name.connection != claim->name.connection ||
                   other->name.window != claim->name.window;
    if (is_free) {
        claim->next = claims;
        claims = claim;
    }
    pthread_mutex_unlock(&lock);
    return is_free;
}

void sc_release_window(const struct sc_window_claim *claim)
{
    struct sc_window_claim **link = &claims;

    pthread_mutex_lock(&lock);
    while (*link && *link != claim)
        link = &(*link)->next;
    if (*link)
        *link = claim->next;
    pthread_mutex_unlock(&lock);
}
