#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/allocate.h"
#include "base/trace.h"
#include "queue/execution.h"

static void destroy_member(struct sc_executor *executor)
{
    if (!executor)
        return;
    sc_compute_engine_destroy(executor->compute_engine);
    sc_ray_engine_finish(&executor->ray_engine);
    for (size_t i = 0; i < SC_COUNT(executor->renderers); i++)
        sc_renderer_destroy(executor->renderers[i]);
    sc_arena_release(&executor->arena);
    sc_free(NULL, executor);
}

/* With no `leader`, it is one. */
static struct sc_executor *create_member(struct sc_hub *hub, struct sc_thread_pool *pool,
                                         struct sc_executor *leader)
{
    struct sc_executor *executor = sc_allocate_zeroed(NULL, sizeof(*executor), SC_CACHE_LINE,
                                                      VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);

    if (!executor)
        return NULL;
    executor->renderer = executor->renderers[0] = sc_renderer_create(pool);
    executor->compute_engine = sc_compute_engine_create(pool);
    if (!executor->renderer || !executor->compute_engine) {
        destroy_member(executor);
        return NULL;
    }

    leader = leader ? leader : executor;
    executor->hub = hub;
    executor->pool = pool;
    executor->leader = leader;
    executor->view_count = 1;
    executor->draw_state.bindings.stop = &leader->watchdog.stop;
    executor->draw_state.bindings.device_index = leader->group.count;
    for (int bind_point = 0; bind_point < SC_BIND_POINT_COUNT; bind_point++)
        executor->bindings[bind_point] = executor->draw_state.bindings;
    sc_state_init(executor);
    leader->group.members[leader->group.count++] = executor;
    return executor;
}

struct sc_executor *sc_executor_create(struct sc_hub *hub, struct sc_thread_pool *pool,
                                       struct sc_instances *instances)
{
    struct sc_executor *leader = create_member(hub, pool, NULL);
    bool made = leader && sc_watchdog_init(&leader->watchdog, hub);

    if (made)
        leader->group.instances = instances;
    while (made && leader->group.count < instances->device_count)
        made = create_member(hub, pool, leader);
    if (made)
        return leader;
    sc_executor_destroy(leader);
    return NULL;
}

void sc_executor_destroy(struct sc_executor *executor)
{
    if (!executor)
        return;
    sc_watchdog_finish(&executor->watchdog);
    for (uint32_t i = 1; i < executor->group.count; i++)
        destroy_member(executor->group.members[i]);
    destroy_member(executor);
}

static bool is_lost(const struct sc_executor *executor)
{
    return atomic_load_explicit(&executor->hub->lost, memory_order_relaxed);
}

void sc_executor_check(struct sc_executor *executor, VkResult result)
{
    if (result == VK_SUCCESS || is_lost(executor))
        return;
    sc_hub_fail(executor->hub, "a queue ran out of memory while executing commands");
}

bool sc_refuse_indirect_data(const struct sc_executor *executor, const char *format, ...)
{
    const struct sc_shader_checks *checks = sc_checks_of(executor);
    char message[256];
    va_list arguments;

    if (!checks)
        return false;
    va_start(arguments, format);
    vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);
    checks->report(&(struct sc_bindings){.origin = executor->source}, NULL, message);
    return false;
}

bool sc_check_indirect_range(const struct sc_executor *executor, uint64_t address, uint64_t size)
{
    const struct sc_shader_checks *checks = sc_checks_of(executor);

    return !checks || !size || checks->is_in_buffer(address, size) ||
           sc_refuse_indirect_data(executor,
                                   "its data names %" PRIu64 " bytes at %#" PRIx64
                                   ", which are not in a live buffer, so the rest of it is skipped",
                                   size, address);
}

void *sc_executor_allocate(struct sc_executor *executor, size_t size)
{
    void *memory = sc_arena_allocate(&executor->arena, size, _Alignof(max_align_t));

    if (!memory)
        sc_executor_check(executor, VK_ERROR_OUT_OF_HOST_MEMORY);
    return memory;
}

void sc_executor_flush(struct sc_executor *executor)
{
    sc_run_deferred(executor);
    if (executor->rendering)
        sc_executor_check(executor, sc_renderer_flush(executor->renderer));
    sc_settle_queries(executor);
    sc_arena_reset(&executor->arena);
    executor->sets_to_copy = (1u << SC_MAX_DESCRIPTOR_SETS) - 1;
}

SC_INLINE void execute_record(struct sc_executor *executor, const struct sc_record *record)
{
    switch ((enum sc_opcode)record->opcode) {
#define X(name)                                                  \
    case SC_OP_##name:                                           \
        sc_execute_##name(executor, (const void *)(record + 1)); \
        break;
        SC_COMMANDS(X)
#undef X
    }
}

void sc_execute_record(struct sc_executor *executor, const struct sc_record *record)
{
    execute_record(executor, record);
}

static void run_stream(struct sc_executor *executor, const struct sc_stream *stream)
{
    struct sc_stream_reader reader = sc_stream_read(stream);

    for (const struct sc_record *record; !is_lost(executor) && (record = sc_stream_next(&reader));)
        execute_record(executor, record);
}

void sc_executor_run(struct sc_executor *executor, struct sc_execution execution)
{
    const struct sc_recording *primary = execution.primary;

    executor->execution = execution;

    /* Since the last primary, another pipeline may have been made at the same address. */
    for (uint32_t i = 0; i < executor->group.count; i++)
        executor->group.members[i]->mixer.program = NULL;
    sc_watchdog_arm(&executor->watchdog);

    /* In the trace, buffers that a suspended rendering joins are one span, named for the last. */
    if (!executor->rendering)
        executor->buffer_start = sc_trace_begin();
    if (executor->group.count > 1)
        sc_run_stream_on_group(executor, &primary->stream, execution.device_mask);
    else
        run_stream(executor, &primary->stream);
    if (!executor->rendering)
        sc_executor_flush(executor);
    if (executor->buffer_start && !executor->rendering)
        sc_trace_end(executor->buffer_start, "queue", "%s",
                     sc_describe(sc_recording_identity(primary)).text);
}

void sc_executor_finish_batch(struct sc_executor *executor)
{
    const struct sc_cmd_source *last = executor->source;

    sc_end_renderings_of_group(executor);
    sc_run_deferred(executor);
    for (uint32_t i = 0; i < executor->group.count; i++) {
        executor->group.members[i]->source = NULL;
        sc_stop_profiling(executor->group.members[i]);
    }
    executor->coming_stripes = NULL;
    sc_watchdog_disarm(&executor->watchdog, last);
}

SC_EXECUTE(call)
{
    run_stream(executor, &command->use.secondary->stream);
}

SC_EXECUTE(source)
{
    executor->source = command;

    /* Draws run later and in any order, so each carries its name. That parts their batches. */
    if (command->runs_shaders && (executor->leader->watchdog.timeout || command->checks)) {
        for (int bind_point = 0; bind_point < SC_BIND_POINT_COUNT; bind_point++) {
            executor->bindings[bind_point].origin = command;
            executor->bindings[bind_point].checks = command->checks;
        }
        executor->draw_state.bindings.origin = command;
        executor->draw_state.bindings.checks = command->checks;
        executor->draw_state.changed |= SC_CHANGED_BINDINGS;
    }
}

SC_EXECUTE(label)
{
    if (command->kind != SC_LABEL_END)
        sc_trace_label(executor, command->text);
    if (command->kind != SC_LABEL_BEGIN)
        sc_trace_label(executor, NULL);
}

SC_EXECUTE(use)
{
}
