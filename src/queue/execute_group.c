/*
 * Device groups. Each device in its turn runs the stream as far as the next barrier, and skips what
 * the masks leave out. So a barrier, an event or a semaphore orders the work of all the devices,
 * whichever it names.
 */
#include "queue/execution.h"

/* A place in a primary and the secondaries that it calls. Each device goes on from a copy. */
struct walk {
    uint32_t depth; /* Zero at the end. */
    struct level {
        struct sc_stream_reader reader;
        uint32_t limit, mask; /* The devices that run this buffer, and those that run it now. */
    } levels[SC_MAX_COMMAND_BUFFER_NESTING + 1];
    const struct sc_cmd_rendering_devices *rendering;
    const struct sc_record *resumed; /* It has been read, and what it waits for has happened. */
};

/* A device on its way to the next barrier. It takes its turn only once it has something to run. */
struct runner {
    struct sc_executor *executor;
    uint32_t device;
    bool has_turn;
};

/* A walk deals with these two. */
SC_EXECUTE(device_mask)
{
}

SC_EXECUTE(rendering_devices)
{
}

static struct sc_executor *take_turn(struct runner *runner)
{
    if (!runner->has_turn &&
        !sc_begin_turn(runner->executor->leader->group.instances, runner->device))
        sc_executor_check(runner->executor, VK_ERROR_OUT_OF_HOST_MEMORY);
    runner->has_turn = true;
    return runner->executor;
}

static void give_up_turn(const struct runner *runner)
{
    if (!runner->has_turn)
        return;
    sc_executor_flush(runner->executor);
    sc_end_turn(runner->executor->leader->group.instances);
}

static void enter(struct walk *walk, const struct sc_stream *stream, uint32_t limit)
{
    if (walk->depth < SC_COUNT(walk->levels))
        walk->levels[walk->depth++] = (struct level){sc_stream_read(stream), limit, limit};
}

static void begin_rendering(struct runner *runner, const struct sc_cmd_rendering_devices *devices,
                            struct sc_cmd_begin_rendering own)
{
    if (runner->device < devices->area_count)
        own.rendering.area = devices->areas[runner->device];
    sc_execute_begin_rendering(take_turn(runner), &own);
}

static void run_record(struct runner *runner, struct walk *walk, const struct sc_record *record)
{
    struct level *level = &walk->levels[walk->depth - 1];
    const void *command = record + 1;

    switch (record->opcode) {
    case SC_OP_device_mask:
        level->mask = ((const struct sc_cmd_device_mask *)command)->mask & level->limit;
        break;
    case SC_OP_rendering_devices:
        walk->rendering = command;
        level->mask = walk->rendering->mask & level->limit;
        break;
    case SC_OP_call:
        enter(walk, &((const struct sc_cmd_call *)command)->use.secondary->stream, level->mask);
        break;
    case SC_OP_begin_rendering:
        if ((walk->rendering->mask & level->limit) >> runner->device & 1)
            begin_rendering(runner, walk->rendering,
                            *(const struct sc_cmd_begin_rendering *)command);
        break;
    case SC_OP_end_rendering:
        if (runner->executor->rendering)
            sc_execute_record(take_turn(runner), record);
        break;
    case SC_OP_label:
    case SC_OP_source:
        if (record->opcode == SC_OP_source || runner->device == 0)
            sc_execute_record(runner->executor, record);
        break;
    default:
        if (level->mask >> runner->device & 1)
            sc_execute_record(take_turn(runner), record);
    }
}

/* Returns the record that it stopped at, or null at the end. */
static const struct sc_record *run_to_barrier(struct runner *runner, struct walk *walk)
{
    if (walk->resumed)
        run_record(runner, walk, walk->resumed);
    while (walk->depth && !runner->executor->hub->lost) {
        const struct sc_record *record = sc_stream_next(&walk->levels[walk->depth - 1].reader);

        if (!record)
            walk->depth--;
        else if (record->opcode == SC_OP_barrier || record->opcode == SC_OP_wait_event ||
                 record->opcode == SC_OP_copy_queries)
            return record;
        else
            run_record(runner, walk, record);
    }
    return NULL;
}

/* No device has its turn here, so another queue can do what this one waits for. */
static void wait_between_turns(struct sc_hub *hub, struct walk *walk,
                               const struct sc_record *record)
{
    const struct sc_cmd_wait_event *wait = (const void *)(record + 1);
    const struct sc_cmd_copy_queries *copy = (const void *)(record + 1);

    walk->resumed = record->opcode == SC_OP_copy_queries ? record : NULL;
    if (!walk->levels[walk->depth - 1].mask)
        return;
    if (record->opcode == SC_OP_wait_event)
        sc_device_wait(hub, sc_point_reached, &(struct sc_point){wait->event, 1});
    else if (walk->resumed && copy->flags & VK_QUERY_RESULT_WAIT_BIT)
        sc_device_wait(hub, sc_queries_available, &copy->queries);
}

void sc_run_stream_on_group(struct sc_executor *leader, const struct sc_stream *stream,
                            uint32_t limit)
{
    const struct sc_group *group = &leader->group;
    struct walk walk = {0};

    enter(&walk, stream, limit & ((1u << group->count) - 1));
    while (!leader->hub->lost) {
        const struct walk start = walk;
        const struct sc_record *barrier = NULL;

        for (uint32_t device = 0; device < group->count; device++) {
            struct runner runner = {group->members[device], device};

            walk = start;
            barrier = run_to_barrier(&runner, &walk);
            give_up_turn(&runner);
        }
        if (!barrier)
            return;
        wait_between_turns(leader->hub, &walk, barrier);
    }
}

void sc_end_renderings_of_group(struct sc_executor *leader)
{
    for (uint32_t device = 0; device < leader->group.count; device++) {
        struct runner runner = {leader->group.members[device], device};

        if (runner.executor->rendering)
            sc_execute_end_rendering(take_turn(&runner), &(struct sc_cmd_end_rendering){0});
        give_up_turn(&runner);
    }
}
