/* The five states of a command buffer, against a model of the specification's state machine. */
#include <pthread.h>
#include <stdlib.h>

#include "command/recording.h"
#include "support/test.h"

#define ONE_TIME VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT
#define SIMULTANEOUS VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT

/* The first are primaries. A buffer calls only secondaries after it, so there is no cycle. */
#define PRIMARIES 3
#define BUFFERS 7

static char *const no_name;

struct walk {
    struct sc_chunk_pool pool;
    struct sc_recording recordings[BUFFERS];

    /* The model keeps no links and no counts: it works everything out from these. */
    enum sc_lifecycle states[BUFFERS]; /* Apart from being pending. */
    VkCommandBufferUsageFlags usages[BUFFERS];
    bool calls[BUFFERS][BUFFERS];
    uint32_t submissions[PRIMARIES];
    uint32_t transitions[SC_INVALID + 1][SC_INVALID + 1];
};

static bool reaches(const struct walk *walk, int from, int to)
{
    for (int next = from + 1; next < BUFFERS; next++) {
        if (walk->calls[from][next] && reaches(walk, next, to))
            return true;
    }
    return from == to;
}

static enum sc_lifecycle expected_state(const struct walk *walk, int buffer)
{
    for (int primary = 0; primary < PRIMARIES; primary++) {
        if (walk->submissions[primary] && reaches(walk, primary, buffer))
            return SC_PENDING;
    }
    return walk->states[buffer];
}

static void model_invalidate(struct walk *walk, int buffer)
{
    for (int other = 0; other < BUFFERS; other++) {
        if (reaches(walk, other, buffer) && walk->states[other] != SC_INITIAL)
            walk->states[other] = SC_INVALID;
    }
}

static void model_reset(struct walk *walk, int buffer)
{
    model_invalidate(walk, buffer);
    walk->states[buffer] = SC_INITIAL;
    for (int other = 0; other < BUFFERS; other++)
        walk->calls[buffer][other] = walk->calls[other][buffer] = false;
}

static bool may_run_again(const struct walk *walk, int buffer)
{
    return walk->states[buffer] == SC_EXECUTABLE &&
           (expected_state(walk, buffer) != SC_PENDING || (walk->usages[buffer] & SIMULTANEOUS));
}

static void try_begin(struct walk *walk, int buffer, uint64_t *seed)
{
    static const VkCommandBufferUsageFlags usages[] = {0, ONE_TIME, SIMULTANEOUS, SIMULTANEOUS};
    enum sc_lifecycle state = expected_state(walk, buffer);

    if (state == SC_RECORDING || state == SC_PENDING ||
        (state == SC_EXECUTABLE && random_below(seed, 4)))
        return;
    model_reset(walk, buffer);
    walk->states[buffer] = SC_RECORDING;
    walk->usages[buffer] = usages[random_below(seed, SC_COUNT(usages))];
    sc_recording_begin(&walk->recordings[buffer], walk->usages[buffer]);
}

static void try_call(struct walk *walk, int caller, int callee)
{
    bool exclusive = !(walk->usages[callee] & SIMULTANEOUS);

    if (callee <= caller || walk->states[caller] != SC_RECORDING || !may_run_again(walk, callee) ||
        (exclusive && walk->calls[caller][callee]))
        return;
    for (int other = 0; exclusive && other < BUFFERS; other++) {
        if (walk->calls[other][callee]) {
            model_invalidate(walk, other);
            walk->calls[other][callee] = false;
        }
    }
    walk->calls[caller][callee] = true;
    sc_recording_call(&walk->recordings[caller], &walk->recordings[callee]);
}

static void try_submit(struct walk *walk, int primary)
{
    for (int buffer = 0; buffer < BUFFERS; buffer++) {
        if (reaches(walk, primary, buffer) && !may_run_again(walk, buffer))
            return;
    }
    walk->submissions[primary]++;
    sc_recording_submit(&walk->recordings[primary]);
}

static void try_complete(struct walk *walk, int primary)
{
    if (!walk->submissions[primary])
        return;
    walk->submissions[primary]--;
    for (int buffer = 0; buffer < BUFFERS; buffer++) {
        if (reaches(walk, primary, buffer) && (walk->usages[buffer] & ONE_TIME))
            model_invalidate(walk, buffer);
    }
    sc_recording_complete(&walk->recordings[primary]);
}

static void take_step(struct walk *walk, uint64_t *seed)
{
    int buffer = random_below(seed, BUFFERS);
    uint32_t choice = random_below(seed, 32);

    if (choice < 6) {
        try_begin(walk, buffer, seed);
    } else if (choice < 18) {
        try_call(walk, buffer, PRIMARIES + random_below(seed, BUFFERS - PRIMARIES));
    } else if (choice < 23 && walk->states[buffer] == SC_RECORDING) {
        walk->states[buffer] = SC_EXECUTABLE;
        assert_int_equal(sc_recording_end(&walk->recordings[buffer]), VK_SUCCESS);
    } else if (choice >= 23 && choice < 26) {
        try_submit(walk, buffer % PRIMARIES);
    } else if (choice >= 26 && choice < 31) {
        try_complete(walk, buffer % PRIMARIES);
    } else if (choice == 31 && expected_state(walk, buffer) != SC_PENDING) {
        model_reset(walk, buffer);
        sc_recording_reset(&walk->recordings[buffer], random_below(seed, SC_RESET_FOR_FREE + 1));
    }
}

TEST(a_random_walk_agrees_with_the_model_and_takes_every_transition)
{
    static const enum sc_lifecycle edges[][2] = {
        {SC_INITIAL, SC_RECORDING},    {SC_RECORDING, SC_EXECUTABLE}, {SC_RECORDING, SC_INITIAL},
        {SC_RECORDING, SC_INVALID},    {SC_EXECUTABLE, SC_PENDING},   {SC_EXECUTABLE, SC_INITIAL},
        {SC_EXECUTABLE, SC_RECORDING}, {SC_EXECUTABLE, SC_INVALID},   {SC_PENDING, SC_EXECUTABLE},
        {SC_PENDING, SC_INVALID},      {SC_INVALID, SC_INITIAL},      {SC_INVALID, SC_RECORDING},
    };
    struct walk walk = {0};
    enum sc_lifecycle before[BUFFERS] = {0};
    uint64_t seed = 1;

    for (int i = 0; i < BUFFERS; i++)
        sc_recording_init(&walk.recordings[i], &walk.pool, i, &no_name);
    for (int step = 0; step < 100000; step++) {
        take_step(&walk, &seed);
        for (int i = 0; i < BUFFERS; i++) {
            enum sc_lifecycle state = sc_recording_state(&walk.recordings[i]);

            assert_int_equal(state, expected_state(&walk, i));
            walk.transitions[before[i]][state]++;
            before[i] = state;
        }
    }
    for (size_t i = 0; i < SC_COUNT(edges); i++)
        assert_true(walk.transitions[edges[i][0]][edges[i][1]] > 100);

    for (int i = 0; i < BUFFERS; i++)
        sc_recording_reset(&walk.recordings[i], SC_RESET_FOR_FREE);
    sc_chunk_pool_trim(&walk.pool);
}

/* Pairs that two threads free at once, from the same end, so that they keep meeting. */
#define PAIRS 3000

struct side {
    struct sc_chunk_pool pool;
    struct sc_recording *recordings[PAIRS];
    pthread_barrier_t *start;
    uint32_t states_seen[SC_INVALID + 1];
};

static void *free_side(void *argument)
{
    struct side *side = argument;

    for (int i = 0; i < PAIRS; i++) {
        if (i % 100 == 0)
            pthread_barrier_wait(side->start);
        side->states_seen[sc_recording_state(side->recordings[i])]++;
        sc_recording_reset(side->recordings[i], SC_RESET_TO_ALLOCATOR);
        free(side->recordings[i]);
    }
    return NULL;
}

TEST(a_primary_and_its_secondary_may_be_freed_on_two_threads_at_once)
{
    static struct side sides[2];
    pthread_barrier_t start;
    pthread_t thread;

    pthread_barrier_init(&start, NULL, 2);
    for (int i = 0; i < PAIRS; i++) {
        for (int level = 0; level < 2; level++) {
            struct sc_recording *recording = malloc(sizeof(*recording));

            sides[level].recordings[i] = recording;
            sides[level].start = &start;
            sc_recording_init(recording, &sides[level].pool, i, &no_name);
            sc_recording_begin(recording, SIMULTANEOUS);
            for (int call = 0; level == 1 && call < 8; call++)
                sc_recording_call(recording, sides[0].recordings[i]);
            assert_int_equal(sc_recording_end(recording), VK_SUCCESS);
        }
    }

    assert_int_equal(pthread_create(&thread, NULL, free_side, &sides[0]), 0);
    free_side(&sides[1]);
    pthread_join(thread, NULL);
    pthread_barrier_destroy(&start);
    assert_int_equal(sides[0].states_seen[SC_EXECUTABLE], PAIRS);
    assert_int_equal(sides[1].states_seen[SC_EXECUTABLE] + sides[1].states_seen[SC_INVALID], PAIRS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_random_walk_agrees_with_the_model_and_takes_every_transition),
        cmocka_unit_test(a_primary_and_its_secondary_may_be_freed_on_two_threads_at_once),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
