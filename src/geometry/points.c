/* A point is a square of two triangles. */
#include <string.h>

#include "geometry/shapes.h"

static int32_t half_size(const struct sc_primitive *primitive,
                         const struct sc_screen_vertex *centre)
{
    uint32_t row = primitive->worker->draw->linkage->point_size;
    float size = row == SC_NO_ROW ? 1 : sc_primitive_output(primitive, centre, row);

    size = size > 1 ? SC_MIN(size, SC_MAX_POINT_SIZE) : 1;
    return (int32_t)(size * SC_SUBPIXELS + 1) / 2;
}

void sc_draw_point(const struct sc_primitive *primitive, const struct sc_screen_vertex *centre)
{
    const struct sc_linkage *linkage = primitive->worker->draw->linkage;
    struct sc_shape shape = {sc_primitive_raster_draw(primitive, SC_PAST_VIEWPORT, 0),
                             sc_vertex_size(linkage)};
    int32_t half = half_size(primitive, centre);

    if (!sc_allocate_shape(primitive->worker, &shape, 4))
        return;

    sc_write_vertex(primitive, centre, sc_shape_vertex(&shape, 0));
    for (size_t corner = 0; corner < 4; corner++) {
        struct sc_raster_vertex *vertex = sc_shape_vertex(&shape, corner);
        const bool is_far[2] = {corner & 1, corner >> 1};

        if (corner)
            memcpy(vertex, shape.vertices, shape.vertex_size);
        vertex->x = centre->x + (is_far[0] ? half : -half);
        vertex->y = centre->y + (is_far[1] ? half : -half);
        for (int axis = 0; axis < 2; axis++) {
            if (linkage->point_coord_values[axis] != SC_NO_ROW)
                vertex->values[linkage->point_coord_values[axis]] =
                    (union sc_value){.f = is_far[axis]}.u;
        }
    }
    sc_bin_quadrilateral(primitive, &shape);
}
