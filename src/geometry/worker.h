/* What one thread of the front end works with, and the form in which geometry passes its stages. */
#pragma once

#include "geometry/binner.h"
#include "geometry/snapshot.h"

/* Shaded vertices. Vertex i is lane i % SC_LANES of the rows of vector i / SC_LANES. */
struct sc_vertices {
    union sc_row *rows;
    uint32_t row_count; /* For each vector: the outputs of the stage that made them. */
    uint32_t count;
};

/* Primitives in API order, with the provoking vertex first or last, as the draw's mode says. */
struct sc_primitives {
    struct sc_vertices vertices;
    uint32_t corner_count; /* Of each. */
    uint32_t count;
    uint32_t *corners;     /* Vertex numbers, with room for SC_LANES more primitives. */
    const uint32_t *ids;   /* PrimitiveId of each. Null if no shader reads it. */
    const bool *continues; /* Whether each follows another in a line strip. May be null. */
};

/* Buffers that grow to the largest size asked of them. Each has one user at a time. */
enum sc_scratch {
    SC_SCRATCH_SHADER,
    SC_SCRATCH_ASSEMBLY,
    SC_SCRATCH_VERTEX_OUTPUTS,
    SC_SCRATCH_TESSELLATION,
    SC_SCRATCH_GEOMETRY,
    SC_SCRATCH_PROJECTION,
    SC_SCRATCH_SHARED_VERTICES,
    SC_SCRATCH_COUNT,
};

struct sc_feedback_block;

struct sc_worker {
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
struct sc_worker *sc_worker_create(struct sc_bin_memory *memory);

/* `worker` may be null. */
void sc_worker_destroy(struct sc_worker *worker);

void *sc_worker_grow_scratch(struct sc_worker *worker, enum sc_scratch which, size_t size);

/* Aligned for rows, with undefined contents. A failure gives null, and is noted. */
static inline void *sc_worker_scratch(struct sc_worker *worker, enum sc_scratch which, size_t size)
{
    if (SC_LIKELY(size < worker->scratch[which].size))
        return worker->scratch[which].memory;
    return sc_worker_grow_scratch(worker, which, size);
}

/* A call of `shader` for the worker's draw, with null `scratch` if memory ran out. */
static inline struct sc_shader_call sc_worker_call(struct sc_worker *worker,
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

static inline void sc_count(const struct sc_queued_draw *draw, enum sc_counter counter,
                            uint64_t amount)
{
    if (SC_UNLIKELY(draw->parameters.counters))
        atomic_fetch_add_explicit(&draw->parameters.counters->totals[counter], amount,
                                  memory_order_relaxed);
}

/* The first `count` lanes, or all. */
static inline sc_lane_mask sc_first_lanes(uint32_t count)
{
    return count >= SC_LANES ? SC_ALL_LANES : (1u << count) - 1;
}

static inline uint32_t sc_vector_count(uint32_t lane_count)
{
    return (lane_count + SC_LANES - 1) / SC_LANES;
}

/* Row `row` of a vector's rows, which is zero for SC_NO_ROW. */
SC_INLINE union sc_row sc_row_or_zero(const union sc_row *rows, uint32_t row)
{
    return row == SC_NO_ROW ? (union sc_row){.u = 0} : rows[row];
}

/* One 32-bit value of a row. */
union sc_value {
    float f;
    uint32_t u;
};

static inline union sc_value *sc_lane(const union sc_row *row, uint32_t lane)
{
    return (union sc_value *)row + lane;
}

/* Zero for SC_NO_ROW. */
static inline union sc_value sc_vertex_value(const struct sc_vertices *vertices, uint32_t vertex,
                                             uint32_t row)
{
    if (row == SC_NO_ROW)
        return (union sc_value){.u = 0};
    return *sc_lane(&vertices->rows[(size_t)(vertex / SC_LANES) * vertices->row_count + row],
                    vertex % SC_LANES);
}

/*
 * Fills the rows that a shader reads for each vertex of a primitive, a lane to a primitive, from
 * primitive `first` on. `sources` come from sc_link_rows. Returns the lanes that have one.
 */
sc_lane_mask sc_gather_corners(const struct sc_primitives *primitives, uint32_t first,
                               const uint8_t *sources, uint32_t row_count, union sc_row *rows);

/* Fills the inputs of the same lanes, of which PrimitiveId is the only one. */
void sc_gather_primitive_ids(const struct sc_primitives *primitives, uint32_t first,
                             const struct sc_interface *inputs, union sc_row *rows);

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
static inline bool sc_layout_place(struct sc_layout *layout, struct sc_worker *worker,
                                   enum sc_scratch which)
{
    *layout = (struct sc_layout){.base = sc_worker_scratch(worker, which, layout->size)};
    return layout->base;
}
