/* Reads vertex attributes into the input rows of the vertex shader. */
#pragma once

#include "base/isa.h"
#include "geometry/queued_draw.h"

/* The most vectors in a fetch: few enough that the shader finds its inputs in the L1 cache. */
#define SC_FETCH_VECTORS 8

/* The vertices of some vectors. Lanes without one may hold any numbers. */
struct sc_fetch {
    uint32_t vector_count;
    const union sc_row *vertex_indices;
    const union sc_row *instances; /* Counted from the draw's first instance. */
    union sc_row *inputs;
    uint32_t row_count; /* Of `inputs`, for each vector. */
};

/* An attribute that is not wholly inside its buffer reads as if its bytes were zero. */
void sc_fetch_vertices(const struct sc_queued_draw *draw, const struct sc_fetch *fetch)
    SC_PER_ISA(sc_fetch_vertices);
