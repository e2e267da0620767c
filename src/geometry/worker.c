#include "geometry/worker.h"

#include <stdlib.h>
#include <string.h>

struct sc_worker *sc_worker_create(struct sc_bin_memory *memory)
{
    struct sc_worker *worker = aligned_alloc(_Alignof(struct sc_worker), sizeof(*worker));

    if (worker) {
        /* The binner's arrays are left untouched, so that small scenes don't make them resident. */
        memset(worker, 0, offsetof(struct sc_worker, binner.boxes));
        worker->binner.allocator.memory = memory;
    }
    return worker;
}

void sc_worker_destroy(struct sc_worker *worker)
{
    if (!worker)
        return;
    for (uint32_t i = 0; i < SC_SCRATCH_COUNT; i++)
        free(worker->scratch[i].memory);
    sc_bin_allocator_reset(&worker->binner.allocator);
    free(worker);
}

void *sc_worker_grow_scratch(struct sc_worker *worker, enum sc_scratch which, size_t size)
{
    struct sc_scratch_buffer *buffer = &worker->scratch[which];

    size = sc_align_up(size + size / 2 + 1, sizeof(union sc_row));
    free(buffer->memory);
    buffer->memory = aligned_alloc(_Alignof(union sc_row), size);
    buffer->size = buffer->memory ? size : 0;
    if (!buffer->memory)
        worker->binner.out_of_memory = true;
    return buffer->memory;
}

sc_lane_mask sc_gather_corners(const struct sc_primitives *primitives, uint32_t first,
                               const uint8_t *sources, uint32_t row_count, union sc_row *rows)
{
    uint32_t lane_count = SC_MIN(primitives->count - first, SC_LANES);
    uint32_t corner_count = primitives->corner_count;

    if (lane_count < SC_LANES)
        memset(rows, 0, sizeof(*rows) * row_count * corner_count);
    for (uint32_t lane = 0; lane < lane_count; lane++) {
        for (uint32_t corner = 0; corner < corner_count; corner++) {
            uint32_t vertex = primitives->corners[(first + lane) * corner_count + corner];

            for (uint32_t row = 0; row < row_count; row++)
                *sc_lane(&rows[corner * row_count + row], lane) =
                    sc_vertex_value(&primitives->vertices, vertex, sources[row]);
        }
    }
    return sc_first_lanes(lane_count);
}

void sc_gather_primitive_ids(const struct sc_primitives *primitives, uint32_t first,
                             const struct sc_interface *inputs, union sc_row *rows)
{
    for (uint32_t row = 0; row < inputs->count; row++) {
        rows[row].u = 0;
        if (inputs->rows[row].slot == SC_SLOT_PRIMITIVE_ID)
            memcpy(&rows[row], &primitives->ids[first],
                   SC_MIN(primitives->count - first, SC_LANES) * sizeof(uint32_t));
    }
}
