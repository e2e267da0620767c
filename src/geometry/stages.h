/*
 * The stages of the front end, in their order. Each works on the worker's draw, hands what it makes
 * to the next stage that the draw has, and drops its work if memory runs out.
 */
#pragma once

#include "geometry/assembly.h"
#include "geometry/worker.h"

/* The unit of a draw's work: the same few primitives of one instance, or of several. With a mesh
 * shader, it is `primitive_count` workgroups from number `first_instance`. */
struct sc_batch {
    struct sc_assembly_cursor start;
    uint32_t primitive_count;
    uint32_t first_instance, instance_count; /* Counted from the draw's first instance. */
};

/* Assembles, fetches and shades the vertices of a batch. */
void sc_run_vertex_stage(struct sc_geometry_worker *worker, const struct sc_batch *batch)
    SC_PER_ISA(sc_run_vertex_stage);

void sc_run_tessellation(struct sc_geometry_worker *worker, const struct sc_primitives *patches)
    SC_PER_ISA(sc_run_tessellation);

void sc_run_geometry_stage(struct sc_geometry_worker *worker,
                           const struct sc_primitives *primitives)
    SC_PER_ISA(sc_run_geometry_stage);

/* Zero if the counts are past the limits, where Vulkan leaves open what is drawn. */
static inline uint32_t sc_count_workgroups(const uint32_t counts[3])
{
    uint64_t plane = SC_MIN((uint64_t)counts[0] * counts[1], SC_MAX_MESH_WORKGROUPS + 1);

    return plane * counts[2] <= SC_MAX_MESH_WORKGROUPS ? plane * counts[2] : 0;
}

/* Runs a batch's task or mesh workgroups, in place of the three stages above. */
void sc_run_mesh_stage(struct sc_geometry_worker *worker, const struct sc_batch *batch)
    SC_PER_ISA(sc_run_mesh_stage);

/* Counts and captures the points, lines or triangles of a stream, and sends them to be binned. */
void sc_output_primitives(struct sc_geometry_worker *worker, const struct sc_primitives *primitives,
                          uint32_t stream) SC_PER_ISA(sc_output_primitives);
