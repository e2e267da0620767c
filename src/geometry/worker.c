#include "geometry/worker.h"

#include <stdlib.h>
#include <string.h>

struct sc_geometry_worker *sc_worker_create(struct sc_bin_memory *memory)
{
    struct sc_geometry_worker *worker =
        aligned_alloc(_Alignof(struct sc_geometry_worker), sizeof(*worker));

    if (worker) {
        /* The binner's arrays are left untouched, so that small scenes don't make them resident. */
        memset(worker, 0, offsetof(struct sc_geometry_worker, binner.boxes));
        worker->binner.allocator.memory = memory;
    }
    return worker;
}

void sc_worker_destroy(struct sc_geometry_worker *worker)
{
    if (!worker)
        return;
    for (uint32_t i = 0; i < SC_SCRATCH_COUNT; i++)
        free(worker->scratch[i].memory);
    sc_bin_allocator_reset(&worker->binner.allocator);
    free(worker);
}

void *sc_worker_grow_scratch(struct sc_geometry_worker *worker, enum sc_scratch which, size_t size)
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
