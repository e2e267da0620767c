#include "geometry/primitive.h"

#include "geometry/barycentrics.h"
#include "geometry/clipper.h"
#include "geometry/conservative.h"
#include "geometry/shapes.h"

bool sc_load_primitive(struct sc_primitive *primitive, struct sc_geometry_worker *worker,
                       const struct sc_projection *projection, uint32_t index)
{
    const struct sc_queued_draw *draw = worker->draw;
    const struct sc_primitives *primitives = projection->primitives;
    uint32_t corner_count = primitives->corner_count;
    const uint32_t *corners = &primitives->corners[(size_t)index * corner_count];
    uint32_t provoking = corners[draw->state->provoking_last ? corner_count - 1 : 0];
    uint32_t shared_outcodes = SC_OUTCODES_REJECT;

    *primitive = (struct sc_primitive){
        .worker = worker,
        .projection = projection,
        .corner_count = corner_count,
        .provoking = provoking,
        .id = primitives->ids ? primitives->ids[index] : 0,
        .viewport_index = projection->cull_vertices[provoking].viewport_index,
        .layer = draw->raster->layer,
        .rate = sc_vertex_value(&primitives->vertices, provoking, draw->linkage->shading_rate).u %
                SC_RATE_CODES,
    };
    for (uint32_t i = 0; i < corner_count; i++) {
        uint32_t outcodes = projection->cull_vertices[corners[i]].outcodes;

        primitive->corners[i] = corners[i];
        primitive->outcodes |= outcodes;
        shared_outcodes &= outcodes;
    }

    /* With one layer there is no choice to make, and OpenGL wants the primitive drawn. */
    if (draw->state->layer_count > 1) {
        primitive->layer =
            sc_vertex_value(&primitives->vertices, provoking, draw->linkage->layer).u;
        if (primitive->layer >= draw->state->layer_count)
            return false;
    }
    return !shared_outcodes &&
           (!draw->linkage->corner_input_count || sc_keep_corner_inputs(primitive));
}

uint32_t sc_draw_primitive(struct sc_geometry_worker *worker,
                           const struct sc_projection *projection, uint32_t index)
{
    const bool *continues = projection->primitives->continues;
    struct sc_primitive primitive;
    struct sc_clipped clipped;

    if (!continues || !continues[index])
        worker->stipple_counter = 0;
    if (!sc_load_primitive(&primitive, worker, projection, index))
        return 0;
    if (primitive.corner_count == 3)
        return sc_draw_polygon(&primitive);

    sc_clip(&primitive, SC_TO_VIEW_VOLUME, &clipped);
    if (clipped.count == 2)
        sc_draw_line(&primitive, &clipped.vertices[0], &clipped.vertices[1]);
    else if (clipped.count == 1)
        sc_draw_point(&primitive, &clipped.vertices[0]);
    return clipped.count != 0;
}

/* A value that all the corners with any weight share comes through unchanged, whatever its bits. */
static union sc_value blend(const struct sc_primitive *primitive, const float weights[3],
                            uint32_t row)
{
    const struct sc_vertices *vertices = &primitive->projection->primitives->vertices;
    uint32_t heaviest = weights[1] > weights[0];

    if (weights[2] > weights[heaviest])
        heaviest = 2;

    union sc_value base = sc_vertex_value(vertices, primitive->corners[heaviest], row);
    union sc_value result = base;
    for (uint32_t i = 0; i < primitive->corner_count; i++) {
        union sc_value value = sc_vertex_value(vertices, primitive->corners[i], row);

        if (weights[i] != 0 && value.u != base.u)
            result.f += weights[i] * (value.f - base.f);
    }
    return result;
}

float sc_primitive_output(const struct sc_primitive *primitive, const struct sc_screen_vertex *at,
                          uint32_t row)
{
    if (primitive->corner_count == 1)
        return sc_vertex_value(&primitive->projection->primitives->vertices, primitive->provoking,
                               row)
            .f;
    return blend(primitive, at->weights, row).f;
}

static void blend_values(const struct sc_primitive *primitive, const struct sc_screen_vertex *at,
                         uint32_t *values)
{
    const struct sc_linkage *linkage = primitive->worker->draw->linkage;
    const struct sc_vertices *vertices = &primitive->projection->primitives->vertices;
    float screen_weights[3] = {0};

    for (uint32_t i = 0; i < primitive->corner_count; i++)
        screen_weights[i] = sc_screen_weight(primitive, at, i);

    for (uint32_t i = 0; i < linkage->value_count; i++) {
        uint32_t row = linkage->value_rows[i], interpolation = linkage->interpolations[i];

        if (interpolation & SC_INTERPOLATE_FLAT)
            values[i] = sc_vertex_value(vertices, primitive->provoking, row).u;
        else if (interpolation & SC_INTERPOLATE_NO_PERSPECTIVE)
            values[i] = blend(primitive, screen_weights, row).u;
        else
            values[i] = blend(primitive, at->weights, row).u;
    }
}

static void copy_values(const struct sc_primitive *primitive, uint32_t corner, uint32_t *values)
{
    const struct sc_linkage *linkage = primitive->worker->draw->linkage;
    const struct sc_vertices vertices = primitive->projection->primitives->vertices;
    uint32_t own = primitive->corners[corner], provoking = primitive->provoking;

    for (uint32_t i = 0, count = linkage->value_count; i < count; i++) {
        uint32_t vertex = linkage->interpolations[i] & SC_INTERPOLATE_FLAT ? provoking : own;

        values[i] = sc_vertex_value(&vertices, vertex, linkage->value_rows[i]).u;
    }
}

void sc_write_vertex(const struct sc_primitive *primitive, const struct sc_screen_vertex *at,
                     struct sc_raster_vertex *vertex)
{
    const struct sc_linkage *linkage = primitive->worker->draw->linkage;
    const float *weights = at->weights;

    *vertex = (struct sc_raster_vertex){at->x, at->y, at->z + primitive->depth_bias, at->inverse_w};
    if ((weights[0] != 0) + (weights[1] != 0) + (weights[2] != 0) == 1)
        copy_values(primitive, (weights[1] != 0) + 2 * (weights[2] != 0), vertex->values);
    else
        blend_values(primitive, at, vertex->values);
    if (linkage->primitive_id_value != SC_NO_ROW)
        vertex->values[linkage->primitive_id_value] = primitive->id;
    if (SC_UNLIKELY(linkage->tells_corners_apart))
        sc_write_barycentrics(primitive, at, vertex->values);
}

const struct sc_raster_draw *sc_primitive_raster_draw(const struct sc_primitive *primitive,
                                                      enum sc_reach reach, uint32_t flags)
{
    struct sc_geometry_worker *worker = primitive->worker;
    const struct sc_viewport *viewport = &worker->draw->state->viewports[primitive->viewport_index];
    struct sc_raster_draw raster = *worker->draw->raster;

    raster.scissor =
        sc_box_rectangle(reach == SC_PAST_VIEWPORT ? &viewport->scissor : &viewport->inside);
    raster.cutouts = viewport->cutouts;
    raster.depth_min = viewport->depth_min;
    raster.depth_max = viewport->depth_max;
    raster.flags |= flags;
    raster.layer = primitive->layer;
    raster.primitive_rate = primitive->rate;
    if (sc_raster_draws_equal(&raster, worker->draw->raster))
        return worker->draw->raster;
    if (worker->latest_raster && sc_raster_draws_equal(&raster, worker->latest_raster))
        return worker->latest_raster;

    struct sc_raster_draw *kept = sc_binner_allocate(&worker->binner, sizeof(*kept));
    if (kept)
        *kept = raster;
    worker->latest_raster = kept;
    return kept;
}

/* True only if the pixel's centre is outside the triangle, and not on an edge. */
static bool misses_pixel(const struct sc_triangle *triangle, int32_t column, int32_t row)
{
    const struct sc_raster_vertex centre = {column * SC_SUBPIXELS + SC_SUBPIXELS / 2,
                                            row * SC_SUBPIXELS + SC_SUBPIXELS / 2};
    bool left_of_some = false, right_of_some = false;

    for (int i = 0; i < 3; i++) {
        int64_t side =
            SC_DOUBLE_AREA(&centre, triangle->vertices[i], triangle->vertices[(i + 1) % 3]);

        left_of_some |= side < 0;
        right_of_some |= side > 0;
    }
    return left_of_some && right_of_some;
}

/* False if nothing is left. */
SC_INLINE bool cut_to_scissor(struct sc_pixel_box *box, const VkRect2D *scissor)
{
    box->low[0] = SC_MAX(box->low[0], scissor->offset.x);
    box->low[1] = SC_MAX(box->low[1], scissor->offset.y);
    box->high[0] = SC_MIN(box->high[0], scissor->offset.x + (int32_t)scissor->extent.width - 1);
    box->high[1] = SC_MIN(box->high[1], scissor->offset.y + (int32_t)scissor->extent.height - 1);
    return box->low[0] <= box->high[0] && box->low[1] <= box->high[1];
}

SC_INLINE void append_triangle(struct sc_binner *binner, const struct sc_triangle *triangle,
                               struct sc_pixel_box box)
{
    if (!sc_binner_make_room(binner))
        return;
    binner->boxes[binner->count] =
        (struct sc_tile_box){box.low[0] >> SC_TILE_BITS, box.low[1] >> SC_TILE_BITS,
                             box.high[0] >> SC_TILE_BITS, box.high[1] >> SC_TILE_BITS};
    binner->triangles[binner->count++] = *triangle;
}

void sc_bin_in_box(struct sc_geometry_worker *worker, const struct sc_triangle *triangle,
                   struct sc_pixel_box box)
{
    if (cut_to_scissor(&box, &triangle->draw->scissor))
        append_triangle(&worker->binner, triangle, box);
}

void sc_bin_triangle(struct sc_geometry_worker *worker, const struct sc_triangle *triangle)
{
    const struct sc_raster_vertex *a = triangle->vertices[0], *b = triangle->vertices[1];
    const struct sc_raster_vertex *c = triangle->vertices[2];
    int32_t inset = sc_sample_inset(worker->draw->state->multisampled);
    struct sc_pixel_box box = {
        {SC_FIRST_PIXEL(SC_MIN(SC_MIN(a->x, b->x), c->x), inset),
         SC_FIRST_PIXEL(SC_MIN(SC_MIN(a->y, b->y), c->y), inset)},
        {SC_LAST_PIXEL(SC_MAX(SC_MAX(a->x, b->x), c->x), inset),
         SC_LAST_PIXEL(SC_MAX(SC_MAX(a->y, b->y), c->y), inset)},
    };

    if (!cut_to_scissor(&box, &triangle->draw->scissor))
        return;
    /* As one half of a point of one pixel does. */
    if (inset && box.low[0] == box.high[0] && box.low[1] == box.high[1] &&
        misses_pixel(triangle, box.low[0], box.low[1]))
        return;
    append_triangle(&worker->binner, triangle, box);
}

void sc_bin_shape(const struct sc_primitive *primitive, const struct sc_shape *shape,
                  const uint8_t (*triangles)[3], uint32_t count)
{
    bool clockwise = primitive->worker->draw->state->clockwise_is_front != primitive->back_facing;

    for (uint32_t i = 0; i < count; i++) {
        const struct sc_raster_vertex *a = sc_shape_vertex(shape, triangles[i][0]);
        const struct sc_raster_vertex *b = sc_shape_vertex(shape, triangles[i][1]);
        const struct sc_raster_vertex *c = sc_shape_vertex(shape, triangles[i][2]);
        bool keep_order = (SC_DOUBLE_AREA(a, b, c) > 0) == clockwise;

        sc_bin_triangle(
            primitive->worker,
            &(struct sc_triangle){{a, keep_order ? b : c, keep_order ? c : b}, shape->raster});
    }
}

void sc_bin_quadrilateral(const struct sc_primitive *primitive, const struct sc_shape *shape)
{
    static const uint8_t halves[][3] = {{0, 1, 2}, {1, 2, 3}};

    if (SC_UNLIKELY(shape->raster->flags & SC_RASTER_OUTLINED))
        sc_bin_outline(primitive, shape, 4, 0);
    else
        sc_bin_shape(primitive, shape, halves, SC_COUNT(halves));
}
