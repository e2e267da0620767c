#include "command/recording.h"

#include "command/commands.h"

void sc_recording_init(struct sc_recording *recording, struct sc_chunk_pool *pool, uint64_t handle,
                       char *const *name)
{
    *recording = (struct sc_recording){.stream.pool = pool, .handle = handle, .name = name};
}

struct sc_identity sc_recording_identity(const struct sc_recording *recording)
{
    return sc_identity("VkCommandBuffer", recording->handle, *recording->name);
}

enum sc_lifecycle sc_recording_state(const struct sc_recording *recording)
{
    return atomic_load(&recording->executions) ? SC_PENDING : atomic_load(&recording->state);
}

const char *sc_lifecycle_name(enum sc_lifecycle state)
{
    static const char *const names[] = {"initial", "recording", "executable", "pending", "invalid"};

    return names[state];
}

static void invalidate(struct sc_recording *recording, const void *cause)
{
    enum sc_lifecycle state = atomic_load(&recording->state);

    /* Its own thread may be ending it just now. The first cause is the one that is kept. */
    do {
        if (state == SC_INITIAL || state == SC_INVALID)
            return;
    } while (!atomic_compare_exchange_weak(&recording->state, &state, SC_INVALID));
    if (cause != &recording->cause)
        recording->cause = *(const struct sc_cause *)cause;
    sc_invalidate_users(&recording->users, cause);
}

void sc_invalidate_users(struct sc_users *users, const struct sc_cause *cause)
{
    if (!sc_users_empty(users))
        sc_users_cut(users, NULL, invalidate, cause);
}

static void invalidate_callers(struct sc_recording *recording, const struct sc_recording *spared,
                               const char *event)
{
    if (!sc_users_empty(&recording->users))
        sc_users_cut(&recording->users, spared, invalidate,
                     &(struct sc_cause){event, sc_recording_identity(recording)});
}

void sc_recording_reset(struct sc_recording *recording, enum sc_reset reset)
{
    for (struct sc_use *use = recording->uses; use; use = use->next)
        sc_link_drop(&use->link);
    recording->uses = NULL;
    recording->nesting = 0;
    invalidate_callers(recording, NULL, reset == SC_RESET_FOR_FREE ? "was freed" : "was reset");

    if (reset == SC_RESET_TO_ALLOCATOR)
        sc_stream_release(&recording->stream);
    else
        sc_stream_recycle(&recording->stream);
    atomic_store_explicit(&recording->state, SC_INITIAL, memory_order_release);
}

void sc_recording_begin(struct sc_recording *recording, VkCommandBufferUsageFlags usage)
{
    if (atomic_load(&recording->state) != SC_INITIAL)
        sc_recording_reset(recording, SC_RESET_TO_POOL);
    recording->usage = usage;

    /* Taken now, since the application may be changing the name when the execution ends. */
    if (usage & VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT)
        recording->cause = (struct sc_cause){"was begun for one submission and has had it",
                                             sc_recording_identity(recording)};
    atomic_store_explicit(&recording->state, SC_RECORDING, memory_order_release);
}

VkResult sc_recording_end(struct sc_recording *recording)
{
    enum sc_lifecycle expected = SC_RECORDING;

    sc_stream_finish(&recording->stream);
    if (recording->stream.failed) {
        invalidate(recording,
                   &(struct sc_cause){"ran out of memory", sc_recording_identity(recording)});
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }

    /* Only another thread's cut can race with this, and that needs a link. */
    if (recording->uses)
        atomic_compare_exchange_strong(&recording->state, &expected, SC_EXECUTABLE);
    else
        atomic_store_explicit(&recording->state, SC_EXECUTABLE, memory_order_release);
    return VK_SUCCESS;
}

static void depend(struct sc_recording *recording, struct sc_use *use, struct sc_users *users,
                   struct sc_recording *secondary)
{
    use->secondary = secondary;
    use->next = recording->uses;
    recording->uses = use;
    sc_link_make(&use->link, recording, users);
}

void sc_recording_call(struct sc_recording *recording, struct sc_recording *secondary)
{
    struct sc_cmd_call *call = SC_APPEND(&recording->stream, call, 0);

    if (!call)
        return;
    if (!(secondary->usage & VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT))
        invalidate_callers(secondary, recording,
                           "lacks simultaneous use and was recorded into another buffer");
    recording->nesting = SC_MAX(recording->nesting, secondary->nesting + 1);
    depend(recording, &call->use, &secondary->users, secondary);
}

void sc_recording_use(struct sc_recording *recording, const struct sc_identity *object,
                      struct sc_users *users)
{
    struct sc_cmd_use *command = SC_APPEND(&recording->stream, use, 0);

    if (!command)
        return;
    command->object = *object;
    if (users)
        depend(recording, &command->use, users, NULL);
}

void sc_recording_submit(struct sc_recording *recording)
{
    for (const struct sc_use *use = recording->uses; use; use = use->next) {
        if (use->secondary)
            sc_recording_submit(use->secondary);
    }
    atomic_fetch_add(&recording->executions, 1);
}

void sc_recording_complete(struct sc_recording *recording)
{
    if (recording->usage & VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT)
        invalidate(recording, &recording->cause);
    for (const struct sc_use *use = recording->uses; use; use = use->next) {
        if (use->secondary)
            sc_recording_complete(use->secondary);
    }
    atomic_fetch_sub(&recording->executions, 1);
}
