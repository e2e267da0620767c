/*
 * Queries. A result is the difference between two readings of totals that only grow.
 *
 * Inside a rendering the totals lag behind, since draws are only queued. A flush for each query
 * would send every tile through the cache again, so the readings go into a log instead, between
 * blocks of counters for the draws, and the log is replayed after the next flush.
 */
#include <string.h>

#include "queue/execution.h"
#include "scoria/sparse.h"
#include "texture/census.h"

struct sc_query_step {
    struct sc_query_step *next;
    enum step_kind { BEGIN, END, TIMESTAMP, COUNT } kind;
    uint64_t counters;
    struct sc_queries queries;    /* One for each view. The first gets the result, the rest zero. */
    struct sc_counters counted[]; /* One if the kind is COUNT. */
};

static void make_available(const struct sc_queries *queries)
{
    for (uint32_t i = 0; i < queries->count; i++) {
        struct sc_query *query = sc_query_at(queries, i);

        for (uint32_t value = 0; i > 0 && value < queries->value_count; value++)
            atomic_store_explicit(&query->values[value], 0, memory_order_relaxed);
        atomic_store_explicit(&query->available, true, memory_order_release);
    }
}

static void replay(struct sc_query_log *log, const struct sc_query_step *step)
{
    if (step->kind == COUNT) {
        for (int counter = 0; counter < SC_COUNTER_COUNT; counter++)
            log->totals[counter] += step->counted->totals[counter];
        return;
    }

    _Atomic uint64_t *value = step->queries.first->values;
    SC_FOR_EACH_BIT (counter, step->counters) {
        uint64_t start = step->kind == END ? atomic_load(value) : 0;

        atomic_store_explicit(value++, log->totals[counter] - start, memory_order_relaxed);
    }
    if (step->kind == TIMESTAMP)
        atomic_store_explicit(value, sc_now(), memory_order_relaxed);
    if (step->kind != BEGIN)
        make_available(&step->queries);
}

void sc_settle_queries(struct sc_executor *executor)
{
    struct sc_query_log *log = &executor->queries;

    if (!log->first)
        return;
    for (const struct sc_query_step *step = log->first; step; step = step->next)
        replay(log, step);
    log->first = log->last = NULL;
    executor->draw.counters = NULL;
    sc_hub_notify(executor->hub);
}

/* Null if memory ran out. */
static struct sc_query_step *append(struct sc_executor *executor, size_t size)
{
    struct sc_query_log *log = &executor->queries;
    struct sc_query_step *step = sc_executor_allocate(executor, size);

    if (!step)
        return NULL;
    memset(step, 0, size);
    *(log->last ? &log->last->next : &log->first) = step;
    log->last = step;
    return step;
}

bool sc_open_counters(struct sc_executor *executor)
{
    struct sc_query_step *step = append(executor, sizeof(*step) + sizeof(struct sc_counters));

    if (!step)
        return false;
    step->kind = COUNT;
    step->counted->only_profile = !executor->queries.active_count;
    executor->draw.counters = step->counted;
    return true;
}

static void take_reading(struct sc_executor *executor, enum step_kind kind, struct sc_queries query,
                         uint64_t counters)
{
    struct sc_query_step *step = append(executor, sizeof(*step));

    if (!step)
        return;
    *step = (struct sc_query_step){.kind = kind, .counters = counters, .queries = query};
    step->queries.count = SC_MIN(query.count, executor->view_count);
    executor->draw.counters = NULL;
    if (!executor->rendering)
        sc_executor_flush(executor);
}

SC_EXECUTE(begin_query)
{
    executor->queries.active_count++;
    take_reading(executor, BEGIN, command->query, command->counters);
}

SC_EXECUTE(end_query)
{
    executor->queries.active_count--;
    take_reading(executor, END, command->query, command->counters);
}

static void set_profiled(struct sc_executor *executor, uint64_t counters)
{
    struct sc_query_log *log = &executor->queries;

    sc_sample_census.reader_count += (counters >> SC_COUNT_TEXTURE_SAMPLES & 1) -
                                     (log->profiled >> SC_COUNT_TEXTURE_SAMPLES & 1);
    log->profiled = counters;
    for (size_t i = 0; i < SC_COUNT(executor->renderers) && executor->renderers[i]; i++)
        sc_renderer_set_timers(executor->renderers[i], sc_timer(executor, SC_TIME_GEOMETRY),
                               sc_timer(executor, SC_TIME_RASTER));
}

void sc_stop_profiling(struct sc_executor *executor)
{
    if (executor->queries.profiled)
        set_profiled(executor, 0);
}

static uint32_t pass_of(const struct sc_executor *executor, const struct sc_profile *profile)
{
    return SC_MIN(executor->leader->execution.counter_pass, profile->passes.count - 1);
}

/* Times and texture samples belong to no draw, so a reading needs a flush. */
static void read_profile(struct sc_executor *executor, enum step_kind kind,
                         const struct sc_profile *profile, uint32_t view)
{
    uint32_t pass = pass_of(executor, profile), index = view * profile->passes.count + pass;
    struct sc_queries query = {sc_query_at(&profile->queries, index), 1,
                               profile->queries.value_count};

    sc_executor_flush(executor);
    if (view == 0)
        executor->queries.totals[SC_COUNT_TEXTURE_SAMPLES] = sc_sample_census.samples;
    take_reading(executor, kind, query, profile->passes.counters[pass]);
    sc_settle_queries(executor);
}

SC_EXECUTE(begin_profile)
{
    const struct sc_profile *profile = &command->profile;

    read_profile(executor, BEGIN, profile, 0);
    set_profiled(executor, profile->passes.counters[pass_of(executor, profile)]);
}

SC_EXECUTE(end_profile)
{
    const struct sc_profile *profile = &command->profile;
    uint32_t views = SC_MIN(executor->view_count, profile->queries.count / profile->passes.count);

    read_profile(executor, END, profile, 0);
    sc_stop_profiling(executor);
    for (uint32_t view = 1; view < views; view++) {
        read_profile(executor, BEGIN, profile, view);
        read_profile(executor, END, profile, view);
    }
}

SC_EXECUTE(write_timestamp)
{
    take_reading(executor, TIMESTAMP, command->query, 0);
}

SC_EXECUTE(reset_queries)
{
    sc_queries_reset(&command->queries);
}

SC_EXECUTE(copy_queries)
{
    sc_run_deferred(executor);
    if (command->flags & VK_QUERY_RESULT_WAIT_BIT)
        sc_device_wait(executor->hub, sc_queries_available, &command->queries);
    sc_queries_read(&command->queries, sc_address_for_writing(command->destination),
                    command->stride, command->flags);
}
