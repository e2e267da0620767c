scoria_part(geometry
    SOURCES barycentrics.c bin_memory.c binner.c clipper.c conservative.c feedback.c lines.c
        linkage.c points.c polygons.c primitive.c renderer.c snapshot.c tessellator.c vertices.c
        work_queue.c worker.c
    PER_ISA assembly.c geometry_stage.c mesh_stage.c output_stage.c projection.c
        quadrilaterals.c tessellation_stage.c triangles.c vertex_fetch.c vertex_stage.c
    USES base format raster
    LIBRARIES m)
