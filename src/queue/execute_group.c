/*
 * Device groups. The devices share all memory and take each record in turn, so they stay in step: a
 * barrier or a semaphore orders the work of all of them, whichever devices it names.
 */
#include "queue/execution.h"

SC_EXECUTE(device_mask)
{
    executor->group.device_mask = command->mask;
}

SC_EXECUTE(rendering_devices)
{
    executor->group.device_mask = command->mask;
    executor->group.rendering = *command;
}

static void begin_rendering(const struct sc_group *group,
                            const struct sc_cmd_begin_rendering *command, uint32_t limit)
{
    struct sc_cmd_begin_rendering own = *command;

    SC_FOR_EACH_BIT (device, group->rendering.mask & limit) {
        if (device < group->rendering.area_count)
            own.rendering.area = group->rendering.areas[device];
        sc_execute_begin_rendering(group->members[device], &own);
    }
}

static void run_on_devices(const struct sc_group *group, const struct sc_record *record,
                           uint32_t mask)
{
    SC_FOR_EACH_BIT (device, mask)
        sc_execute_record(group->members[device], record);
}

static void run_record(struct sc_executor *leader, const struct sc_record *record, uint32_t limit)
{
    struct sc_group *group = &leader->group;
    uint32_t mask = group->device_mask;

    switch (record->opcode) {
    case SC_OP_device_mask:
    case SC_OP_rendering_devices:
    case SC_OP_label:
        sc_execute_record(leader, record);
        break;
    case SC_OP_call:
        sc_run_stream_on_group(leader,
                               &((const struct sc_cmd_call *)(record + 1))->use.secondary->stream,
                               mask & limit);
        group->device_mask = mask;
        break;
    case SC_OP_begin_rendering:
        begin_rendering(group, (const void *)(record + 1), limit);
        break;
    case SC_OP_end_rendering:
    case SC_OP_barrier:
    case SC_OP_source:
        run_on_devices(group, record, (1u << group->count) - 1);
        break;
    default:
        run_on_devices(group, record, mask & limit);
    }
}

void sc_run_stream_on_group(struct sc_executor *leader, const struct sc_stream *stream,
                            uint32_t limit)
{
    struct sc_stream_reader reader = sc_stream_read(stream);

    limit &= (1u << leader->group.count) - 1;
    leader->group.device_mask = limit;
    for (const struct sc_record *record; !leader->hub->lost && (record = sc_stream_next(&reader));)
        run_record(leader, record, limit);
}
