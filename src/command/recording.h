/*
 * What a command buffer is below the API: a stream of commands and its place in the lifecycle.
 *
 * The thread that has the recording's pool calls these functions, unless one says otherwise. They
 * make the transitions, and leave it to the caller to judge whether the call was allowed.
 */
#pragma once

#include "command/dependency.h"
#include "command/identity.h"
#include "command/stream.h"

enum sc_lifecycle { SC_INITIAL, SC_RECORDING, SC_EXECUTABLE, SC_PENDING, SC_INVALID };

/* Why a recording is invalid: `event` happened to `culprit`. */
struct sc_cause {
    const char *event; /* A constant, such as "was destroyed". */
    struct sc_identity culprit;
};

/* Something that a recording uses. It lives in the recording's own stream. */
struct sc_use {
    struct sc_link link;
    struct sc_use *next;
    struct sc_recording *secondary; /* Null if the thing is anything else. */
};

struct sc_recording {
    struct sc_stream stream;
    _Atomic(enum sc_lifecycle) state; /* Never pending: that is `executions`. */
    _Atomic uint32_t executions;      /* Submitted and not yet complete. */
    VkCommandBufferUsageFlags usage;
    uint32_t nesting; /* The levels of secondaries below it. */
    struct sc_use *uses;
    struct sc_users users; /* The recordings that call it. */
    uint64_t handle;
    char *const *name;     /* Where the command buffer keeps its debug name, which may be null. */
    struct sc_cause cause; /* While it is invalid; before that, what one-time submission will be. */
};

void sc_recording_init(struct sc_recording *recording, struct sc_chunk_pool *pool, uint64_t handle,
                       char *const *name);

struct sc_identity sc_recording_identity(const struct sc_recording *recording);

/* Any thread may ask. */
enum sc_lifecycle sc_recording_state(const struct sc_recording *recording);

const char *sc_lifecycle_name(enum sc_lifecycle state);

/* Resets the recording first, unless it is in the initial state. */
void sc_recording_begin(struct sc_recording *recording, VkCommandBufferUsageFlags usage);

/* If memory ran out on the way, says so and leaves the recording invalid. */
VkResult sc_recording_end(struct sc_recording *recording);

enum sc_reset { SC_RESET_TO_POOL, SC_RESET_TO_ALLOCATOR, SC_RESET_FOR_FREE };

/* Back to the initial state, which makes every caller invalid. It then owns no memory. */
void sc_recording_reset(struct sc_recording *recording, enum sc_reset reset);

/* Records a call of `secondary`, which may belong to another thread's pool. */
void sc_recording_call(struct sc_recording *recording, struct sc_recording *secondary);

/* Records that the commands to come use an object. With `users`, depends on the object too. */
void sc_recording_use(struct sc_recording *recording, const struct sc_identity *object,
                      struct sc_users *users);

/* Makes the users of something invalid, and their callers. Any thread may call. */
void sc_invalidate_users(struct sc_users *users, const struct sc_cause *cause);

/*
 * The start and the end of one execution, for a primary and all the secondaries that it reaches.
 * Any thread may call, several at once.
 */
void sc_recording_submit(struct sc_recording *recording);
void sc_recording_complete(struct sc_recording *recording);
