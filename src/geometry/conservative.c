#include "geometry/conservative.h"

#include <string.h>

/* Vertices, without repeats, from left to right and then from top to bottom. Returns how many. */
static uint32_t sort_vertices(const struct sc_shape *shape, uint32_t count,
                              const struct sc_raster_vertex **sorted)
{
    uint32_t kept = 0;

    for (uint32_t i = 0; i < count; i++) {
        const struct sc_raster_vertex *vertex = sc_shape_vertex(shape, i);
        uint32_t place = 0;

        while (place < kept && (sorted[place]->x < vertex->x ||
                                (sorted[place]->x == vertex->x && sorted[place]->y < vertex->y)))
            place++;
        if (place < kept && sorted[place]->x == vertex->x && sorted[place]->y == vertex->y)
            continue;
        for (uint32_t later = kept++; later > place; later--)
            sorted[later] = sorted[later - 1];
        sorted[place] = vertex;
    }
    return kept;
}

/*
 * Andrew's monotone chain, clockwise. Snapping can dent a clipped polygon, and the line through a
 * short edge of the dent may cut off much of the rest. Returns the number of corners.
 */
static uint32_t find_hull(const struct sc_raster_vertex *const *sorted, uint32_t count,
                          const struct sc_raster_vertex **hull)
{
    uint32_t size = 0, fixed = 1;

    for (uint32_t step = 0; step + 1 < 2 * count; step++) {
        const struct sc_raster_vertex *next = sorted[step < count ? step : 2 * count - 2 - step];

        if (step == count)
            fixed = size;
        while (size > fixed && SC_DOUBLE_AREA(hull[size - 2], hull[size - 1], next) <= 0)
            size--;
        hull[size++] = next;
    }
    return size > 1 ? size - 1 : size;
}

static void describe_outline(struct sc_outline *outline, const struct sc_raster_vertex *const *hull,
                             uint32_t count, int32_t margin)
{
    *outline = (struct sc_outline){{INT32_MAX, INT32_MAX}, {INT32_MIN, INT32_MIN}, margin, count};
    for (uint32_t i = 0; i < count; i++) {
        const int32_t corner[2] = {hull[i]->x, hull[i]->y};

        for (int axis = 0; axis < 2; axis++) {
            outline->corners[i][axis] = corner[axis];
            outline->low[axis] =
                SC_MIN(outline->low[axis], (corner[axis] - margin - 1) >> SC_SUBPIXEL_BITS);
            outline->high[axis] =
                SC_MAX(outline->high[axis], (corner[axis] + margin) >> SC_SUBPIXEL_BITS);
        }
    }
}

/* The second corner of the largest triangle in the hull's fan, which gives the best gradients. */
static uint32_t find_largest_triangle(const struct sc_raster_vertex *const *hull, uint32_t count)
{
    uint32_t best = 1;

    for (uint32_t i = 2; i + 1 < count; i++) {
        if (SC_DOUBLE_AREA(hull[0], hull[i], hull[i + 1]) >
            SC_DOUBLE_AREA(hull[0], hull[best], hull[best + 1]))
            best = i;
    }
    return best;
}

void sc_bin_outline(const struct sc_primitive *primitive, const struct sc_shape *shape,
                    uint32_t count, uint32_t provoking)
{
    struct sc_geometry_worker *worker = primitive->worker;
    const struct sc_primitive_state *state = worker->draw->state;
    const struct sc_raster_vertex *sorted[SC_MAX_CLIPPED_VERTICES],
        *hull[2 * SC_MAX_CLIPPED_VERTICES];
    uint32_t corner_count = find_hull(sorted, sort_vertices(shape, count, sorted), hull);
    bool has_area = corner_count >= 3;

    if (!has_area && shape->raster->flags & SC_RASTER_UNDERESTIMATE)
        return;

    /* The rasterizer's last load may pass the end. */
    struct sc_outline *outline =
        sc_binner_allocate(&worker->binner, sizeof(*outline) + 3 * shape->vertex_size +
                                                sizeof(struct sc_raster_vertex));

    if (!outline)
        return;
    describe_outline(outline, hull, corner_count, state->overestimation);

    struct sc_shape own = {shape->raster, shape->vertex_size, (uint8_t *)(outline + 1)};
    uint32_t second = find_largest_triangle(hull, corner_count);

    for (uint32_t i = 0; i < 3; i++)
        memcpy(sc_shape_vertex(&own, i),
               has_area ? hull[i ? second + i - 1 : 0] : sc_shape_vertex(shape, provoking),
               shape->vertex_size);
    if (!has_area) {
        sc_shape_vertex(&own, 1)->x += SC_SUBPIXELS;
        sc_shape_vertex(&own, 2)->y += SC_SUBPIXELS;
    }

    bool clockwise = state->clockwise_is_front != primitive->back_facing;
    struct sc_triangle triangle = {{sc_shape_vertex(&own, 0),
                                    sc_shape_vertex(&own, clockwise ? 1 : 2),
                                    sc_shape_vertex(&own, clockwise ? 2 : 1)},
                                   shape->raster};

    sc_bin_in_box(worker, &triangle,
                  (struct sc_pixel_box){{outline->low[0], outline->low[1]},
                                        {outline->high[0], outline->high[1]}});
}
