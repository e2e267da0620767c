/* Sutherland and Hodgman's algorithm, in double precision so that no finite input overflows. */
#include "geometry/clipper.h"

#include <float.h>
#include <math.h>

/* A vertex is a list of numbers that are all linear in clip space. */
enum {
    X,
    Y,
    Z,
    W,
    FIRST_WEIGHT,
    FIRST_DISTANCE = FIRST_WEIGHT + 3,
    MAX_COORDINATES = FIRST_DISTANCE + SC_MAX_DISTANCES,
};

#define NO_CORNER UINT32_MAX

struct vertex {
    double coordinates[MAX_COORDINATES];
    uint32_t corner; /* The corner that it is, or NO_CORNER. */
};

struct polygon {
    uint32_t count;
    struct vertex vertices[SC_MAX_CLIPPED_VERTICES];
};

/* The inside is where sign * (coordinate - bound * w) is not negative. */
struct plane {
    uint32_t coordinate;
    double sign, bound;
};

#define MAX_PLANES (6 + SC_MAX_DISTANCES)

static struct sc_screen_vertex projected_corner(const struct sc_primitive *primitive,
                                                uint32_t corner)
{
    const struct sc_vertices *screen = &primitive->projection->screen;
    uint32_t vertex = primitive->corners[corner];

    return (struct sc_screen_vertex){
        .x = (int32_t)sc_vertex_value(screen, vertex, SC_SCREEN_X).u,
        .y = (int32_t)sc_vertex_value(screen, vertex, SC_SCREEN_Y).u,
        .z = sc_vertex_value(screen, vertex, SC_SCREEN_Z).f,
        .inverse_w = sc_vertex_value(screen, vertex, SC_SCREEN_INVERSE_W).f,
        .weights = {corner == 0, corner == 1, corner == 2},
    };
}

/* NaN becomes `low`. */
static double clamp(double value, double low, double high)
{
    return value > low ? SC_MIN(value, high) : low;
}

/* False if a position is not finite. */
static bool load_corners(const struct sc_primitive *primitive, struct polygon *polygon)
{
    const struct sc_linkage *linkage = primitive->worker->draw->linkage;
    const struct sc_vertices *vertices = &primitive->projection->primitives->vertices;

    polygon->count = primitive->corner_count;
    for (uint32_t corner = 0; corner < primitive->corner_count; corner++) {
        uint32_t vertex = primitive->corners[corner];
        double *coordinates = polygon->vertices[corner].coordinates;

        polygon->vertices[corner] = (struct vertex){.corner = corner};
        coordinates[FIRST_WEIGHT + corner] = 1;
        for (uint32_t i = X; i <= W; i++) {
            coordinates[i] = sc_vertex_value(vertices, vertex, linkage->position[i]).f;
            if (!isfinite(coordinates[i]))
                return false;
        }
        for (uint32_t i = 0; i < linkage->clip_distances.count; i++)
            coordinates[FIRST_DISTANCE + i] =
                clamp(sc_vertex_value(vertices, vertex, linkage->clip_distances.rows[i]).f,
                      -FLT_MAX, FLT_MAX);
    }
    return true;
}

static uint32_t list_planes(const struct sc_primitive *primitive, enum sc_clip_sides sides,
                            struct plane planes[MAX_PLANES])
{
    const struct sc_queued_draw *draw = primitive->worker->draw;
    const struct sc_viewport *viewport = &draw->state->viewports[primitive->viewport_index];
    uint32_t count = 0;

    if (draw->state->depth_clip) {
        planes[count++] = (struct plane){Z, 1, draw->state->negative_one_to_one ? -1 : 0};
        planes[count++] = (struct plane){Z, -1, 1};
    }
    for (uint32_t i = 0; i < draw->linkage->clip_distances.count; i++)
        planes[count++] = (struct plane){FIRST_DISTANCE + i, 1, 0};

    /* Two opposite planes also leave out all that is behind the eye. */
    for (uint32_t axis = X; axis <= Y; axis++) {
        double from = (SC_SAFE_MIN - (double)viewport->offset[axis]) / viewport->scale[axis];
        double to = (SC_SAFE_MAX - (double)viewport->offset[axis]) / viewport->scale[axis];
        double limit = sides == SC_TO_VIEW_VOLUME ? 1 : FLT_MAX;

        planes[count++] = (struct plane){axis, 1, clamp(SC_MIN(from, to), -limit, FLT_MAX)};
        planes[count++] = (struct plane){axis, -1, clamp(SC_MAX(from, to), -FLT_MAX, limit)};
    }
    return count;
}

/* Swapping the two ends, or negating both distances, gives the same bits. */
static struct vertex intersect(const struct vertex *a, double a_distance, const struct vertex *b,
                               double b_distance)
{
    double a_weight = b_distance / (b_distance - a_distance);
    double b_weight = a_distance / (a_distance - b_distance);
    struct vertex cut = {.corner = NO_CORNER};

    for (uint32_t i = 0; i < MAX_COORDINATES; i++)
        cut.coordinates[i] = a_weight * a->coordinates[i] + b_weight * b->coordinates[i];
    return cut;
}

/* Returns the one of `from` and `to` that holds the result. */
static struct polygon *clip_to_plane(const struct plane *plane, bool is_closed,
                                     struct polygon *from, struct polygon *to)
{
    double distances[SC_MAX_CLIPPED_VERTICES];
    bool any_outside = false;

    for (uint32_t i = 0; i < from->count; i++) {
        const double *coordinates = from->vertices[i].coordinates;

        distances[i] =
            plane->sign * (coordinates[plane->coordinate] - plane->bound * coordinates[W]);
        any_outside |= distances[i] < 0;
    }
    if (!any_outside)
        return from;

    to->count = 0;
    for (uint32_t i = 0; i < from->count && to->count + 2 <= SC_MAX_CLIPPED_VERTICES; i++) {
        uint32_t next = i + 1 < from->count ? i + 1 : is_closed ? 0 : i;

        if (distances[i] >= 0)
            to->vertices[to->count++] = from->vertices[i];
        if ((distances[i] < 0 && distances[next] > 0) ||
            (distances[i] > 0 && distances[next] < 0)) {
            struct vertex *cut = &to->vertices[to->count++];

            *cut =
                intersect(&from->vertices[i], distances[i], &from->vertices[next], distances[next]);
            /* Exactly on the plane, however far apart the ends were. */
            cut->coordinates[plane->coordinate] = plane->bound * cut->coordinates[W];
        }
    }
    return to;
}

/* False for the eye itself, which only a primitive that is seen edge on passes through. */
static bool project(const struct sc_primitive *primitive, const struct vertex *vertex,
                    struct sc_screen_vertex *result)
{
    const struct sc_viewport *viewport =
        &primitive->worker->draw->state->viewports[primitive->viewport_index];
    const double *coordinates = vertex->coordinates;
    double screen[3];

    /* An unclipped neighbour has the corner as projection left it. */
    if (vertex->corner != NO_CORNER &&
        !(primitive->projection->cull_vertices[primitive->corners[vertex->corner]].outcodes &
          SC_UNPROJECTED)) {
        *result = projected_corner(primitive, vertex->corner);
        return true;
    }
    if (!(coordinates[W] > 0))
        return false;

    for (uint32_t i = X; i <= Z; i++)
        screen[i] = coordinates[i] / coordinates[W] * viewport->scale[i] + viewport->offset[i];
    *result = (struct sc_screen_vertex){
        .x = (int32_t)lrint(clamp(screen[X], SC_SAFE_MIN, SC_SAFE_MAX)),
        .y = (int32_t)lrint(clamp(screen[Y], SC_SAFE_MIN, SC_SAFE_MAX)),
        .z = (float)clamp(screen[Z], -FLT_MAX, FLT_MAX),
        .inverse_w = (float)clamp(1 / coordinates[W], FLT_TRUE_MIN, FLT_MAX),
        .weights = {(float)coordinates[FIRST_WEIGHT], (float)coordinates[FIRST_WEIGHT + 1],
                    (float)coordinates[FIRST_WEIGHT + 2]},
    };
    return true;
}

static void clip_and_project(const struct sc_primitive *primitive, enum sc_clip_sides sides,
                             struct sc_clipped *clipped)
{
    struct polygon polygons[2], *polygon = &polygons[0];
    struct plane planes[MAX_PLANES];
    uint32_t plane_count = list_planes(primitive, sides, planes);

    clipped->count = 0;
    if (!load_corners(primitive, polygon))
        return;
    for (uint32_t i = 0; i < plane_count; i++) {
        polygon = clip_to_plane(&planes[i], primitive->corner_count == 3, polygon,
                                &polygons[polygon == &polygons[0]]);
        if (polygon->count < primitive->corner_count)
            return;
    }
    for (uint32_t i = 0; i < polygon->count; i++) {
        if (!project(primitive, &polygon->vertices[i], &clipped->vertices[i]))
            return;
    }
    clipped->count = polygon->count;
}

void sc_clip(const struct sc_primitive *primitive, enum sc_clip_sides sides,
             struct sc_clipped *clipped)
{
    uint32_t relevant = SC_OUTCODES_CLIP | (sides == SC_TO_VIEW_VOLUME ? SC_OUTSIDE_SIDES : 0);

    if (primitive->outcodes & relevant) {
        clip_and_project(primitive, sides, clipped);
        return;
    }
    clipped->count = primitive->corner_count;
    for (uint32_t corner = 0; corner < primitive->corner_count; corner++)
        clipped->vertices[corner] = projected_corner(primitive, corner);
}
