/* What one thread of the front end works with: its draw, its scratch memory and its binner. */
#pragma once

#include "geometry/binner.h"
#include "geometry/queued_draw.h"
#include "geometry/vertices.h"

/* Buffers that grow to the largest size asked of them. Each has one user at a time. */
enum sc_scratch {
    SC_SCRATCH_SHADER,
    SC_SCRATCH_ASSEMBLY,
    SC_SCRATCH_VERTEX_OUTPUTS,
    SC_SCRATCH_TESSELLATION,
    SC_SCRATCH_GEOMETRY,
    SC_SCRATCH_TASK,
    SC_SCRATCH_MESH,
    SC_SCRATCH_PROJECTION,
    SC_SCRATCH_SHARED_VERTICES,
    SC_SCRATCH_COUNT,
};

struct sc_feedback_block;

struct sc_geometry_worker {
    _Alignas(SC_CACHE_LINE) const struct sc_queued_draw *draw;
    const struct sc_raster_draw *latest_raster; /* The last that it made, if still in the bins. */
    double stipple_counter;
    struct sc_feedback_block **feedback_tail;
    struct sc_scratch_buffer {
        void *memory;
        size_t size;
    } scratch[SC_SCRATCH_COUNT];
    struct sc_binner binner;
};

/* Null when memory runs out. */
struct sc_geometry_worker *sc_worker_create(struct sc_bin_memory *memory);

/* `worker` may be null. */
void sc_worker_destroy(struct sc_geometry_worker *worker);

void *sc_worker_grow_scratch(struct sc_geometry_worker *worker, enum sc_scratch which, size_t size);

/* Aligned for rows, with undefined contents. A failure gives null, and is noted. */
static inline void *sc_worker_scratch(struct sc_geometry_worker *worker, enum sc_scratch which,
                                      size_t size)
{
    if (SC_LIKELY(size < worker->scratch[which].size))
        return worker->scratch[which].memory;
    return sc_worker_grow_scratch(worker, which, size);
}

/* A call of `shader` for the worker's draw, with null `scratch` if memory ran out. */
static inline struct sc_shader_call sc_worker_call(struct sc_geometry_worker *worker,
                                                   const struct sc_shader *shader)
{
    const struct sc_queued_draw *draw = worker->draw;
    const struct sc_draw *parameters = &draw->parameters;

    return (struct sc_shader_call){
        .bindings = draw->bindings,
        .scratch = sc_worker_scratch(worker, SC_SCRATCH_SHADER, shader->info.scratch_size),
        .vector_count = 1,
        .base_instance = (int32_t)parameters->first_instance,
        .base_vertex =
            parameters->index_size ? parameters->vertex_offset : (int32_t)parameters->first,
        .draw_index = parameters->draw_index,
        .view_index = draw->raster->view_index,
    };
}

/* Hands out consecutive arrays of one buffer. With a null `base`, it only adds up their size. */
struct sc_layout {
    uint8_t *base;
    size_t size;
};

static inline void *sc_layout_take(struct sc_layout *layout, size_t size)
{
    void *array = layout->base ? layout->base + layout->size : NULL;

    layout->size += sc_align_up(size, sizeof(union sc_row));
    return array;
}

#define SC_LAYOUT_ARRAY(layout, type, count) \
    ((type *)sc_layout_take(layout, sizeof(type) * (count)))

/* Gives a measured layout its buffer, ready to hand out the same arrays. False if it has none. */
static inline bool sc_layout_place(struct sc_layout *layout, struct sc_geometry_worker *worker,
                                   enum sc_scratch which)
{
    *layout = (struct sc_layout){.base = sc_worker_scratch(worker, which, layout->size)};
    return layout->base;
}
