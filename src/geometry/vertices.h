/* The form in which vertices and primitives pass from one stage to the next. */
#pragma once

#include "base/macros.h"
#include "geometry/linkage.h"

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
