/*
 * A line is a strip along its length, in which each dash of the stipple is a quadrilateral.
 *
 * The quadrilaterals of a rectangular line are rectangles. Those of a Bresenham line are
 * parallelograms that span whole pixels along the major axis, so that they hold the centres of
 * exactly the pixels that the diamond-exit rule picks. A smooth line is half a pixel larger all
 * round, and its coverage is shaped like a hipped roof: nothing at the rim, and rising by one with
 * each pixel inward.
 */
#include <math.h>
#include <string.h>

#include "geometry/shapes.h"

#define STIPPLE_BITS 16
#define HALF_PIXEL (SC_SUBPIXELS / 2)

struct line {
    const struct sc_primitive *primitive;
    const struct sc_screen_vertex *ends[2];
    const struct sc_raster_draw *raster;
    double length;       /* In steps of the stipple counter. */
    double start, span;  /* Where that begins and how far it goes, if the ends are at 0 and 1. */
    double side[2];      /* Subpixels from the middle to one edge. */
    float peak_coverage; /* Zero unless the line is smooth. */
};

/* The ends of a Bresenham or smooth line may lie a little beyond those of the primitive. */
static struct sc_screen_vertex vertex_along(const struct line *line, double t)
{
    const struct sc_screen_vertex *from = line->ends[0], *to = line->ends[1];
    double from_share = (1 - t) * from->inverse_w, to_share = t * to->inverse_w;

    if (t == 0 || t == 1)
        return *line->ends[t == 1];
    if (!(from_share + to_share > 0))
        return *line->ends[t > 1];

    struct sc_screen_vertex vertex = {
        .z = (float)(from->z + t * ((double)to->z - from->z)),
        .inverse_w = (float)(from_share + to_share),
    };
    for (int i = 0; i < 3; i++)
        vertex.weights[i] = (float)((from_share * from->weights[i] + to_share * to->weights[i]) /
                                    (from_share + to_share));
    return vertex;
}

/* Halves go up, not to even, so that a line's two edges move alike. */
static int32_t snap(double subpixels)
{
    return (int32_t)(subpixels + (0.5 - SC_GUARD_BAND_MIN * SC_SUBPIXELS)) +
           SC_GUARD_BAND_MIN * SC_SUBPIXELS;
}

/* Fills a vertex that lies `steps` along the line, and `side` half-widths across it. */
static void write_vertex(const struct line *line, double steps, double side,
                         const struct sc_raster_vertex *same_values,
                         struct sc_raster_vertex *vertex)
{
    const struct sc_screen_vertex *a = line->ends[0], *b = line->ends[1];
    double t = line->start + steps / line->length * line->span;

    if (same_values) {
        memcpy(vertex, same_values, sc_vertex_size(line->primitive->worker->draw->linkage));
    } else {
        struct sc_screen_vertex at = vertex_along(line, t);

        sc_write_vertex(line->primitive, &at, vertex);
    }
    vertex->x = snap(a->x + t * (b->x - a->x) + side * line->side[0]);
    vertex->y = snap(a->y + t * (b->y - a->y) + side * line->side[1]);
}

static void write_quadrilateral(const struct line *line, double from, double to,
                                const struct sc_shape *shape)
{
    for (size_t first = 0; first < 4; first += 2) {
        double steps = first ? to : from;

        write_vertex(line, steps, -1, NULL, sc_shape_vertex(shape, first));
        write_vertex(line, steps, 1, sc_shape_vertex(shape, first),
                     sc_shape_vertex(shape, first + 1));
    }
}

static void draw_smooth_dash(const struct line *line, double from, double to)
{
    static const uint8_t roof[][3] = {{0, 1, 4}, {0, 4, 2}, {4, 5, 2},
                                      {1, 4, 3}, {4, 5, 3}, {2, 3, 5}};
    const struct sc_linkage *linkage = line->primitive->worker->draw->linkage;
    struct sc_shape shape = {line->raster, sc_vertex_size(linkage) + sizeof(float)};
    double start = from - 0.5, end = to + 0.5;
    double hip = SC_MIN(line->peak_coverage, (end - start) / 2);

    if (!sc_allocate_shape(line->primitive->worker, &shape, 6))
        return;

    write_quadrilateral(line, start, end, &shape);
    write_vertex(line, start + hip, 0, NULL, sc_shape_vertex(&shape, 4));
    write_vertex(line, end - hip, 0, NULL, sc_shape_vertex(&shape, 5));
    for (size_t i = 0; i < 6; i++)
        sc_shape_vertex(&shape, i)->values[linkage->value_count] =
            (union sc_value){.f = i < 4 ? 0 : line->peak_coverage}.u;
    sc_bin_shape(line->primitive, &shape, roof, SC_COUNT(roof));
}

/* Draws from `from` steps to `to` steps along the line. */
static void draw_dash(const struct line *line, double from, double to)
{
    struct sc_geometry_worker *worker = line->primitive->worker;
    struct sc_shape shape = {line->raster, sc_vertex_size(worker->draw->linkage)};

    if (line->peak_coverage > 0) {
        draw_smooth_dash(line, from, to);
    } else if (sc_allocate_shape(worker, &shape, 4)) {
        write_quadrilateral(line, from, to, &shape);
        sc_bin_quadrilateral(line->primitive, &shape);
    }
}

static void draw_stippled(const struct line *line, const struct sc_line_stipple *stipple)
{
    double *counter = &line->primitive->worker->stipple_counter;
    double factor = SC_MAX(stipple->factor, 1), start = fmod(*counter, STIPPLE_BITS * factor);
    double dash_start = 0;
    bool in_dash = false;

    for (uint32_t bit = (uint32_t)(start / factor); bit * factor - start < line->length; bit++) {
        double steps = SC_MAX(bit * factor - start, 0);
        bool is_on = stipple->pattern >> bit % STIPPLE_BITS & 1;

        if (is_on && !in_dash)
            dash_start = steps;
        if (!is_on && in_dash)
            draw_dash(line, dash_start, steps);
        in_dash = is_on;
    }
    if (in_dash)
        draw_dash(line, dash_start, line->length);
    *counter = start + line->length;
}

/*
 * The edge of a pixel, along the major axis, at which the pixels that a line has yet to leave at
 * `at` begin. Ties are broken as if the line lay a little to the left, and less still above.
 */
static int32_t next_pixel_edge(const struct sc_screen_vertex *at, int32_t width, int major,
                               bool forward)
{
    int32_t position[2] = {at->x, at->y}, corner[2], offset[2];

    /* A wide line is decided by its first row or column. */
    position[!major] -= (width - 1) * HALF_PIXEL;
    for (int axis = 0; axis < 2; axis++) {
        corner[axis] = (position[axis] - 1) & -SC_SUBPIXELS;
        offset[axis] = position[axis] - (corner[axis] + HALF_PIXEL);
    }

    int32_t distance = __builtin_abs(offset[0]) + __builtin_abs(offset[1]);
    bool in_diamond = distance < HALF_PIXEL || (distance == HALF_PIXEL && offset[0] > 0);
    bool has_left = !in_diamond && (offset[major] > 0) == forward;
    return corner[major] + (has_left == forward ? SC_SUBPIXELS : 0);
}

static void shape_bresenham(struct line *line, int32_t width)
{
    const struct sc_screen_vertex *from = line->ends[0], *to = line->ends[1];
    const int32_t origin[2] = {from->x, from->y}, delta[2] = {to->x - from->x, to->y - from->y};
    int major = __builtin_abs(delta[1]) > __builtin_abs(delta[0]);
    bool forward = delta[major] > 0;
    int32_t first = next_pixel_edge(from, width, major, forward),
            end = next_pixel_edge(to, width, major, forward);

    line->length = (double)(forward ? end - first : first - end) / SC_SUBPIXELS;
    line->start = (double)(first - origin[major]) / delta[major];
    line->span = (double)(end - first) / delta[major];
    line->side[!major] = width * (SC_SUBPIXELS / 2.0);
}

static void shape_rectangle(struct line *line, double width)
{
    double dx = line->ends[1]->x - line->ends[0]->x, dy = line->ends[1]->y - line->ends[0]->y;

    line->length = sqrt(dx * dx + dy * dy) / SC_SUBPIXELS;
    line->span = 1;
    line->side[0] = -dy / line->length * width / 2;
    line->side[1] = dx / line->length * width / 2;
}

void sc_draw_line(const struct sc_primitive *primitive, const struct sc_screen_vertex *from,
                  const struct sc_screen_vertex *to)
{
    const struct sc_primitive_state *state = primitive->worker->draw->state;
    float width = sc_line_width(state);
    struct line line = {.primitive = primitive, .ends = {from, to}};
    uint32_t flags = 0;

    if (from->x == to->x && from->y == to->y)
        return;

    if (state->line_mode == VK_LINE_RASTERIZATION_MODE_BRESENHAM) {
        flags = SC_RASTER_WHOLE_PIXELS;
        shape_bresenham(&line, (int32_t)lroundf(width));
    } else if (state->line_mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH) {
        flags = SC_RASTER_WHOLE_PIXELS | SC_RASTER_SMOOTH;
        line.peak_coverage = (width + 1) / 2;
        shape_rectangle(&line, width + 1);
    } else {
        shape_rectangle(&line, width);
    }

    line.raster = sc_primitive_raster_draw(primitive, SC_WITHIN_VIEWPORT, flags);
    if (!line.raster || line.length <= 0)
        return;
    if (state->line_stipple_enable)
        draw_stippled(&line, &state->line_stipple);
    else
        draw_dash(&line, 0, line.length);
}
