/*
 * Primitive assembly: from a draw's topology and indices to the vertices of each primitive.
 *
 * The corners of a primitive keep their winding, and the provoking vertex is the first of them or
 * the last, as the draw's mode says. Adjacent vertices are left out unless there is a geometry
 * shader to read them. An index outside the index buffer reads as zero.
 */
#pragma once

#include "base/isa.h"
#include "geometry/queued_draw.h"

/* A place between two primitives of an instance. The start is all zero. */
struct sc_assembly_cursor {
    uint64_t strip_start; /* Counted from the draw's first vertex or index. Lists are strips too. */
    uint32_t in_strip;    /* The primitives of this strip that lie before it. */
    uint32_t primitive_id;
};

/* The vertices that assembly gives each primitive of a draw. */
uint32_t sc_assembled_corners(const struct sc_queued_draw *draw) SC_PER_ISA(sc_assembled_corners);

/* Primitive i of a strip or a list spans `size` vertices from i * step on. */
struct sc_primitive_span {
    uint32_t size, step;
};

struct sc_primitive_span sc_primitive_span(const struct sc_queued_draw *draw)
    SC_PER_ISA(sc_primitive_span);

static inline uint32_t sc_primitives_in(struct sc_primitive_span span, uint32_t vertices)
{
    return vertices < span.size ? 0 : (vertices - span.size) / span.step + 1;
}

/* Moves past at most `count` primitives, and returns how many there were. */
uint32_t sc_skip_primitives(const struct sc_queued_draw *draw, struct sc_assembly_cursor *cursor,
                            uint32_t count) SC_PER_ISA(sc_skip_primitives);

/* Each array has room for one entry a corner, and a vector more. */
struct sc_assembly {
    uint32_t *vertex_indices; /* What to shade: VertexIndex of each vertex. */
    uint32_t vertex_count;
    uint32_t *corners; /* For each primitive in turn, places in `vertex_indices`. */
    bool *continues;   /* Set for strips alone: the primitive follows another in its strip. */
};

/* Assembles `count` primitives, which the draw has, from `cursor` on. */
void sc_assemble(const struct sc_queued_draw *draw, struct sc_assembly_cursor cursor,
                 uint32_t count, struct sc_assembly *assembly) SC_PER_ISA(sc_assemble);

static inline bool sc_topology_is_line_strip(VkPrimitiveTopology topology)
{
    return topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP ||
           topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY;
}
