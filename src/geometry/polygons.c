/* Triangles one at a time: clipping, facing, depth bias and the polygon modes. */
#include <math.h>

#include "geometry/clipper.h"
#include "geometry/conservative.h"
#include "geometry/shapes.h"

#define FLOAT_EXPONENT_MASK 0x7f800000u

float sc_depth_bias(const struct sc_primitive_state *state, const struct sc_raster_vertex *a,
                    const struct sc_raster_vertex *b, const struct sc_raster_vertex *c)
{
    const struct sc_depth_bias *factors = &state->depth_bias;
    float area = fabsf((float)SC_DOUBLE_AREA(a, b, c));
    float along_x = (b->z - a->z) * (float)(c->y - a->y) - (c->z - a->z) * (float)(b->y - a->y);
    float along_y = (c->z - a->z) * (float)(b->x - a->x) - (b->z - a->z) * (float)(c->x - a->x);
    float slope = area > 0 ? SC_MAX(fabsf(along_x), fabsf(along_y)) * SC_SUBPIXELS / area : 0;
    float unit = state->depth_unit;

    /* The step between floats is that of the largest depth. */
    if (unit == 0) {
        union sc_value largest = {.f = SC_MAX(SC_MAX(fabsf(a->z), fabsf(b->z)), fabsf(c->z))};

        largest.u &= FLOAT_EXPONENT_MASK;
        unit = largest.f * 0x1p-23f;
    }

    float bias = slope * factors->slope + unit * factors->constant;
    if (factors->clamp > 0)
        return SC_MIN(bias, factors->clamp);
    return factors->clamp < 0 ? SC_MAX(bias, factors->clamp) : bias;
}

/* Sets the facing and the depth bias, from the largest triangle of the polygon's fan. */
static void measure(struct sc_primitive *primitive, const struct sc_clipped *polygon)
{
    const struct sc_primitive_state *state = primitive->worker->draw->state;
    const struct sc_screen_vertex *first = &polygon->vertices[0], *largest = first + 1;
    int64_t area = 0;

    for (const struct sc_screen_vertex *b = first + 1; b + 1 < first + polygon->count; b++) {
        int64_t part = SC_DOUBLE_AREA(first, b, b + 1);

        if (__builtin_llabs(part) > __builtin_llabs(area)) {
            area = part;
            largest = b;
        }
    }
    primitive->back_facing = state->clockwise_is_front ? area <= 0 : area >= 0;
    if (sc_has_depth_bias(state))
        primitive->depth_bias =
            sc_depth_bias(state, &(struct sc_raster_vertex){first->x, first->y, first->z},
                          &(struct sc_raster_vertex){largest[0].x, largest[0].y, largest[0].z},
                          &(struct sc_raster_vertex){largest[1].x, largest[1].y, largest[1].z});
}

/* The provoking vertex itself, unless it was clipped away. */
static uint32_t nearest_to_provoking(const struct sc_primitive *primitive,
                                     const struct sc_clipped *polygon)
{
    uint32_t corner = primitive->worker->draw->state->provoking_last ? 2 : 0, nearest = 0;

    for (uint32_t i = 1; i < polygon->count; i++) {
        if (polygon->vertices[i].weights[corner] > polygon->vertices[nearest].weights[corner])
            nearest = i;
    }
    return nearest;
}

static void fill(const struct sc_primitive *primitive, const struct sc_clipped *polygon)
{
    struct sc_geometry_worker *worker = primitive->worker;
    struct sc_shape shape = {sc_primitive_raster_draw(primitive, SC_WITHIN_VIEWPORT, 0),
                             sc_vertex_size(worker->draw->linkage)};
    bool clockwise = worker->draw->state->clockwise_is_front != primitive->back_facing;

    if (!sc_allocate_shape(worker, &shape, polygon->count))
        return;

    for (size_t i = 0; i < polygon->count; i++)
        sc_write_vertex(primitive, &polygon->vertices[i], sc_shape_vertex(&shape, i));
    if (SC_UNLIKELY(shape.raster->flags & SC_RASTER_OUTLINED)) {
        sc_bin_outline(primitive, &shape, polygon->count, nearest_to_provoking(primitive, polygon));
        return;
    }
    for (size_t i = 1; i + 1 < polygon->count; i++) {
        const struct sc_raster_vertex *a = sc_shape_vertex(&shape, 0),
                                      *b = sc_shape_vertex(&shape, i);
        const struct sc_raster_vertex *c = sc_shape_vertex(&shape, i + 1);
        int64_t area = SC_DOUBLE_AREA(a, b, c);

        /* Snapping can turn a sliver over. */
        if (clockwise ? area > 0 : area < 0)
            sc_bin_triangle(worker, &(struct sc_triangle){{a, b, c}, shape.raster});
    }
}

/* A bit for each of the triangle's corners that has a part in the vertex. */
static uint32_t corners_of(const struct sc_screen_vertex *vertex)
{
    return (vertex->weights[0] != 0) | (vertex->weights[1] != 0) << 1 |
           (vertex->weights[2] != 0) << 2;
}

/* Whether clipping made the edge, along a side of the viewport. A guard band would not have. */
static bool is_cut_at_side(const struct sc_primitive *primitive, const struct sc_screen_vertex *a,
                           const struct sc_screen_vertex *b)
{
    const struct sc_viewport *viewport =
        &primitive->worker->draw->state->viewports[primitive->viewport_index];
    const int32_t ends[2][2] = {{a->x, b->x}, {a->y, b->y}};

    if (__builtin_popcount(corners_of(a) | corners_of(b)) < 3)
        return false;
    for (int axis = 0; axis < 2; axis++) {
        float from_centre = fabsf((float)ends[axis][0] - viewport->offset[axis]);

        if (ends[axis][0] == ends[axis][1] && from_centre + 1 >= fabsf(viewport->scale[axis]))
            return true;
    }
    return false;
}

static void draw_edges(const struct sc_primitive *primitive, const struct sc_clipped *polygon)
{
    primitive->worker->stipple_counter = 0;
    for (uint32_t i = 0; i < polygon->count; i++) {
        const struct sc_screen_vertex *a = &polygon->vertices[i];
        const struct sc_screen_vertex *b = &polygon->vertices[(i + 1) % polygon->count];

        if (!is_cut_at_side(primitive, a, b))
            sc_draw_line(primitive, a, b);
    }
}

/* The vertices that clipping made are not drawn. */
static void draw_corners(const struct sc_primitive *primitive, const struct sc_clipped *polygon)
{
    for (uint32_t i = 0; i < polygon->count; i++) {
        if (__builtin_popcount(corners_of(&polygon->vertices[i])) == 1)
            sc_draw_point(primitive, &polygon->vertices[i]);
    }
}

uint32_t sc_draw_polygon(struct sc_primitive *primitive)
{
    const struct sc_primitive_state *state = primitive->worker->draw->state;
    bool is_filled = state->polygon_mode == VK_POLYGON_MODE_FILL;
    struct sc_clipped polygon;

    sc_clip(primitive, is_filled ? SC_TO_GUARD_BAND : SC_TO_VIEW_VOLUME, &polygon);
    if (!polygon.count)
        return 0;

    measure(primitive, &polygon);
    if (sc_culls(state, primitive->back_facing))
        return polygon.count - 2;

    if (is_filled)
        fill(primitive, &polygon);
    else if (state->polygon_mode == VK_POLYGON_MODE_LINE)
        draw_edges(primitive, &polygon);
    else
        draw_corners(primitive, &polygon);
    return polygon.count - 2;
}
