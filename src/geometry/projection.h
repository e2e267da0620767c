/* Takes shaded vertices to framebuffer coordinates, and notes which planes each lies outside. */
#pragma once

#include "base/isa.h"
#include "geometry/worker.h"

/* The widest points and lines reach less than this many pixels from their vertices. */
#define SC_WIDTH_MARGIN 2048
_Static_assert(SC_MAX_POINT_SIZE < SC_WIDTH_MARGIN && SC_MAX_LINE_WIDTH < SC_WIDTH_MARGIN,
               "wide primitives stay inside the guard band");

/* Subpixels. Primitives are clipped to stay between these. */
#define SC_SAFE_MIN ((SC_GUARD_BAND_MIN + SC_WIDTH_MARGIN) * SC_SUBPIXELS)
#define SC_SAFE_MAX ((SC_GUARD_BAND_MAX - SC_WIDTH_MARGIN) * SC_SUBPIXELS)

enum sc_outcode {
    SC_OUTSIDE_SIDES = 0xf, /* Of the view volume. */
    SC_OUTSIDE_NEAR = 1 << 4,
    SC_OUTSIDE_FAR = 1 << 5,
    SC_OUTSIDE_CLIP_0 = 1 << 6,
    SC_OUTSIDE_CULL_0 = SC_OUTSIDE_CLIP_0 << SC_MAX_DISTANCES,
    /* It is outside the guard band, not in front of the eye, or not finite. */
    SC_UNPROJECTED = SC_OUTSIDE_CULL_0 << SC_MAX_DISTANCES,

    /* A primitive whose vertices all share one of these is not drawn. */
    SC_OUTCODES_REJECT = SC_UNPROJECTED - 1,
    /* A filled triangle with any of these must be clipped. */
    SC_OUTCODES_CLIP = (SC_OUTSIDE_CULL_0 - SC_OUTSIDE_NEAR) | SC_UNPROJECTED,
};

/* What culling reads of a vertex, in one load. */
struct sc_cull_vertex {
    int32_t x, y;
    uint32_t outcodes;
    uint32_t viewport_index;
};

/* The head of a struct sc_raster_vertex. */
enum sc_screen_row { SC_SCREEN_X, SC_SCREEN_Y, SC_SCREEN_Z, SC_SCREEN_INVERSE_W, SC_SCREEN_ROWS };

/* In the worker's scratch memory. Coordinates are meaningless where SC_UNPROJECTED is set. */
struct sc_projection {
    const struct sc_primitives *primitives;
    struct sc_cull_vertex *cull_vertices;
    struct sc_vertices screen;
};

/* False when memory runs out. */
bool sc_project(struct sc_geometry_worker *worker, const struct sc_primitives *primitives,
                struct sc_projection *projection) SC_PER_ISA(sc_project);

/* The bytes that sc_write_raster_vertices needs. */
static inline size_t sc_raster_vertices_size(const struct sc_linkage *linkage, uint32_t count)
{
    return sc_align_up(count, SC_LANES) * sc_vertex_size(linkage) + sizeof(struct sc_raster_vertex);
}

/* Writes a struct sc_raster_vertex for each vertex, sc_vertex_size apart. */
void sc_write_raster_vertices(const struct sc_linkage *linkage,
                              const struct sc_projection *projection, uint8_t *records)
    SC_PER_ISA(sc_write_raster_vertices);
