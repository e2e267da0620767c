#include "raster/shared_inputs.h"

#define FOR_EACH_SHARED_GROUP(group, inputs)                       \
    for (const struct sc_input_group *group =                      \
             &(inputs)->groups[(inputs)->starts[SC_INPUT_SHARED]]; \
         group < &(inputs)->groups[(inputs)->starts[SC_INPUT_SHARED + 1]]; group++)

static const struct sc_raster_vertex *provoking_vertex(const struct sc_stamp_queue *queue,
                                                       uint32_t stamp)
{
    return queue->setups.triangles[queue->stamps[stamp].triangle].vertices[0];
}

static const uint32_t *values_of(const struct sc_raster_vertex *vertex,
                                 const struct sc_input_group *group)
{
    return (const uint32_t *)((const char *)vertex + group->offset);
}

static bool have_same_values(const struct sc_inputs *inputs, const struct sc_raster_vertex *a,
                             const struct sc_raster_vertex *b)
{
    FOR_EACH_SHARED_GROUP (group, inputs) {
        for (uint32_t i = group->first; i < group->end; i++) {
            if (values_of(a, group)[i] != values_of(b, group)[i])
                return false;
        }
    }
    return true;
}

uint32_t sc_share_inputs(struct sc_tile *tile, uint32_t first, uint32_t end)
{
    const struct sc_stamp_queue *queue = &tile->queue;
    const struct sc_inputs *inputs = &tile->batch.draw->state->inputs;
    const struct sc_raster_vertex *vertex = provoking_vertex(queue, first);
    uint32_t next = first + 1;

    FOR_EACH_SHARED_GROUP (group, inputs) {
        for (int i = group->first; i < group->end; i++)
            tile->batch.inputs[group->row + i].u[0] = values_of(vertex, group)[i];
    }
    while (next < end && (queue->stamps[next].triangle == queue->stamps[next - 1].triangle ||
                          have_same_values(inputs, vertex, provoking_vertex(queue, next))))
        next++;
    return next;
}
