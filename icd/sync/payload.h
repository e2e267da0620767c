/*
 * The payload of a fence or a semaphore: its own timeline, or one that it shares through an opaque
 * file descriptor.
 */
#pragma once

#include "icd/object.h"
#include "queue/shared_timeline.h"

struct sc_payload {
    struct sc_timeline *timeline; /* The one in force. */
    struct sc_timeline own;
    struct sc_shared_timeline *permanent; /* Takes the place of `own`. May be null. */

    /* Once out of force it stays until the next import, since a queue may have yet to wait for it.
     */
    struct sc_shared_timeline *temporary;
};

/* `payload` is zeroed. */
VkResult sc_payload_init(struct sc_payload *payload, VkDevice device, bool exportable,
                         uint64_t value);
void sc_payload_finish(struct sc_payload *payload);

/* Puts the permanent timeline back in force. */
void sc_payload_restore(struct sc_payload *payload);
