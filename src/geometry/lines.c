/*
 * A line is a strip along its length, in which each dash of the stipple is a quad.
 *
 * The quads of a rectangular line are rectangles. Those of a Bresenham line are parallelograms that
 * span whole pixels along the major axis, so that they hold the centres of exactly the pixels that
 * the diamond-exit rule picks. A smooth line is half a pixel wider on each side, and is two quads
 * across, over which coverage falls from the middle to nothing.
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

/* The ends of a Bresenham line may lie a little beyond those of the primitive. */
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

/* Draws from `from` steps to `to` steps along the line. */
static void draw_dash(const struct line *line, double from, double to)
{
    const struct sc_linkage *linkage = line->primitive->worker->draw->linkage;
    const struct sc_screen_vertex *a = line->ends[0], *b = line->ends[1];
    bool smooth = line->peak_coverage > 0;
    size_t size = sc_vertex_size(linkage) + (smooth ? sizeof(float) : 0);
    uint32_t across = smooth ? 3 : 2;
    uint8_t *vertices = sc_allocate_vertices(line->primitive->worker, 2 * across, size);

    if (!vertices)
        return;

    for (size_t end = 0; end < 2; end++) {
        double t = line->start + (end ? to : from) / line->length * line->span;
        struct sc_screen_vertex at = vertex_along(line, t);
        double x = a->x + t * (b->x - a->x), y = a->y + t * (b->y - a->y);

        sc_write_vertex(line->primitive, &at, (void *)(vertices + end * size));
        for (size_t i = 0; i < across; i++) {
            struct sc_raster_vertex *vertex = (void *)(vertices + (2 * i + end) * size);
            double side = i == 0 ? -1 : i + 1 == across;

            if (i)
                memcpy(vertex, vertices + end * size, size);
            vertex->x = snap(x + side * line->side[0]);
            vertex->y = snap(y + side * line->side[1]);
            if (smooth)
                vertex->values[linkage->value_count] =
                    (union sc_value){.f = side == 0 ? line->peak_coverage : 0}.u;
        }
    }
    for (size_t i = 0; i + 1 < across; i++)
        sc_bin_quad(line->primitive, line->raster, vertices + 2 * i * size, size);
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
    float width = state->line_width > 1 ? SC_MIN(state->line_width, SC_MAX_LINE_WIDTH) : 1;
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
