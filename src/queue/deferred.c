#include "queue/deferred.h"

#include "queue/execution.h"

bool sc_may_defer(const struct sc_executor *executor)
{
    return !executor->source && !executor->queries.profiled && executor->group.count == 1 &&
           sc_thread_pool_width(executor->pool) > 1;
}

static bool clashes(const struct sc_deferred *group, const struct sc_access *access)
{
    for (uint32_t i = 0; i < group->access_count; i++) {
        const struct sc_access *other = &group->accesses[i];

        if ((access->writes || other->writes) && access->start < other->end &&
            other->start < access->end)
            return true;
    }
    return false;
}

uint32_t sc_find_deferred_slot(struct sc_executor *executor, const struct sc_deferred_kind *kind,
                               const struct sc_access *accesses, uint32_t access_count)
{
    struct sc_deferred *group = &executor->deferred;
    bool joins = group->kind == kind && group->count < kind->most &&
                 group->access_count + access_count <= SC_COUNT(group->accesses);

    for (uint32_t i = 0; joins && group->count && i < access_count; i++)
        joins = !clashes(group, &accesses[i]);
    if (!joins && group->count)
        sc_executor_flush(executor);
    if (!group->count)
        group->access_count = 0;

    group->kind = kind;
    for (uint32_t i = 0; i < access_count; i++)
        group->accesses[group->access_count++] = accesses[i];
    return group->count;
}

void sc_run_deferred(struct sc_executor *executor)
{
    uint32_t count = executor->deferred.count;

    executor->deferred.count = 0;
    if (count)
        executor->deferred.kind->run(executor, count);
}

struct sc_access sc_access_to_surface(const struct sc_surface *surface, bool writes)
{
    return (struct sc_access){surface->base, surface->base + surface->slices * surface->slice_pitch,
                              writes};
}
