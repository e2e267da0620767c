/* The payload of a fence or a semaphore: its own timeline, or one that came in a file. */
#pragma once

#include "icd/object.h"
#include "queue/shared_timeline.h"
#include "queue/sync_file.h"

/* Any of the pointers but the first may be null. */
struct sc_payload {
    struct sc_timeline *timeline; /* The one in force. */
    struct sc_timeline own;
    struct sc_shared_timeline *exported;  /* Where `own` moved at its first export. */
    struct sc_shared_timeline *permanent; /* Imported in the place of `own`. */

    /* Out of force, these stay until the next import, since a queue may have yet to wait. */
    struct sc_shared_timeline *temporary;
    struct sc_sync_file *sync_file;
};

/* `payload` is zeroed. */
void sc_payload_init(struct sc_payload *payload, bool exportable, uint64_t value);
void sc_payload_finish(struct sc_payload *payload);

/* Puts the permanent timeline back in force. */
void sc_payload_restore(struct sc_payload *payload);
