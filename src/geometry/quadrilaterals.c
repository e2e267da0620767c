/*
 * The short path for points and rectangular lines: 16 are widened to quadrilaterals and boxed at a
 * time. The quadrilaterals are those that points.c and lines.c would make, and what must be clipped
 * goes there. With one sample a pixel, the first half of a point stands for all of it.
 */
#include "base/gather.h"
#include "geometry/culling.h"
#include "geometry/shapes.h"

/* Bytes of a vertex that are copied at once. Its head is the first of them. */
#define PIECE sizeof(struct sc_raster_vertex)

/* What stays the same for the primitives of one call. */
struct setup {
    struct sc_geometry_worker *worker;
    const struct sc_projection *projection;
    const struct sc_raster_draw *raster;
    struct sc_sample_grid grid;
    size_t corner_count, vertex_size;
    const uint8_t *sources; /* A raster vertex for each shaded one. */
    uint8_t point_coord_values[2];
    bool are_boxes;
};

/* A vector of them. Corners 0 and 1 have the values of a line's start, and 2 and 3 of its end. */
struct quadrilaterals {
    union sc_row x[4], y[4];
    struct half {
        struct sc_boxed boxed;
        sc_lane_mask reversed; /* As it is, it would face backward. */
    } halves[2];               /* Corners 0 to 2, and 1 to 3. */
};

bool sc_are_plain_quadrilaterals(const struct sc_queued_draw *draw,
                                 const struct sc_primitives *primitives)
{
    const struct sc_primitive_state *state = draw->state;
    const struct sc_linkage *linkage = draw->linkage;

    if (state->viewport_count > 1 || sc_routes_primitives(linkage) ||
        linkage->tells_corners_apart || linkage->primitive_id_value != SC_NO_ROW ||
        primitives->corner_count == 3)
        return false;
    if (primitives->corner_count == 1)
        return true;
    for (uint32_t i = 0; i < linkage->value_count; i++) {
        if (linkage->interpolations[i] & SC_INTERPOLATE_FLAT)
            return false;
    }
    return !state->line_stipple_enable &&
           state->line_mode != VK_LINE_RASTERIZATION_MODE_BRESENHAM &&
           state->line_mode != VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH;
}

SC_INLINE void widen_points(const struct setup *setup, const uint32_t *corners,
                            struct sc_corners centres, struct quadrilaterals *quadrilaterals)
{
    const struct sc_vertices *vertices = &setup->projection->primitives->vertices;
    uint32_t row = setup->worker->draw->linkage->point_size;
    sc_u32x16 numbers = sc_load(corners);
    sc_u32x16 words = numbers / SC_LANES * (vertices->row_count * SC_LANES) + numbers % SC_LANES;
    sc_f32x16 size = 1.0f;

    if (row != SC_NO_ROW)
        size = (sc_f32x16)sc_gather(&vertices->rows[row], (sc_i32x16)words * (int)sizeof(float));
    size = sc_clamp(size, 1.0f, (float)SC_MAX_POINT_SIZE);

    sc_i32x16 half = SC_CONVERT(size * (float)SC_SUBPIXELS + 1.0f, sc_i32x16) >> 1;

    for (int i = 0; i < 4; i++) {
        quadrilaterals->x[i].i = i & 1 ? centres.x + half : centres.x - half;
        quadrilaterals->y[i].i = i & 2 ? centres.y + half : centres.y - half;
    }
}

SC_INLINE sc_i32x16 snap(sc_i32x16 end, sc_f64x16 side)
{
    return SC_CONVERT(SC_CONVERT(end, sc_f64x16) + side + (0.5 - SC_GUARD_BAND_MIN * SC_SUBPIXELS),
                      sc_i32x16) +
           SC_GUARD_BAND_MIN * SC_SUBPIXELS;
}

/* A line of no length gets a quadrilateral of no area. */
SC_INLINE void widen_lines(const struct setup *setup, const struct sc_corners ends[2],
                           struct quadrilaterals *quadrilaterals)
{
    double width = sc_line_width(setup->worker->draw->state);
    sc_f64x16 dx = SC_CONVERT(ends[1].x - ends[0].x, sc_f64x16);
    sc_f64x16 dy = SC_CONVERT(ends[1].y - ends[0].y, sc_f64x16);
    sc_f64x16 squared = dx * dx + dy * dy;
    sc_f64x16 length =
        __builtin_elementwise_sqrt(squared > 0.0 ? squared : (sc_f64x16)1.0) / (double)SC_SUBPIXELS;
    sc_f64x16 side_x = -dy / length * width / 2.0, side_y = dx / length * width / 2.0;

    for (int i = 0; i < 4; i++) {
        quadrilaterals->x[i].i = snap(ends[i / 2].x, i & 1 ? side_x : -side_x);
        quadrilaterals->y[i].i = snap(ends[i / 2].y, i & 1 ? side_y : -side_y);
    }
}

SC_INLINE void box_halves(const struct setup *setup, struct quadrilaterals *quadrilaterals,
                          sc_lane_mask lanes)
{
    bool clockwise = setup->worker->draw->state->clockwise_is_front;

    if (setup->are_boxes) {
        quadrilaterals->halves[0] = (struct half){
            sc_box_ranges(sc_pixel_range(&setup->grid, &quadrilaterals->x->i, 0),
                          sc_pixel_range(&setup->grid, &quadrilaterals->y->i, 1), lanes),
            clockwise ? 0 : SC_ALL_LANES};
        quadrilaterals->halves[1].boxed.visible = 0;
        return;
    }
    for (int i = 0; i < 2; i++) {
        const sc_i32x16 x[3] = {quadrilaterals->x[i].i, quadrilaterals->x[i + 1].i,
                                quadrilaterals->x[i + 2].i};
        const sc_i32x16 y[3] = {quadrilaterals->y[i].i, quadrilaterals->y[i + 1].i,
                                quadrilaterals->y[i + 2].i};
        sc_i32x16 sign = sc_area_sign(x, y);

        quadrilaterals->halves[i] =
            (struct half){sc_box_triangles(&setup->grid, x, y, sign, lanes & sc_mask_of(sign != 0)),
                          sc_mask_of(clockwise ? sign < 0 : sign > 0)};
    }
}

/* It may write a few bytes past the vertex. */
SC_INLINE void write_corner(const struct setup *setup, const struct quadrilaterals *quadrilaterals,
                            uint32_t lane, uint32_t corner, uint32_t source,
                            struct sc_raster_vertex *vertex)
{
    const uint8_t *from = setup->sources + source * setup->vertex_size;

#pragma clang loop vectorize(disable) unroll(disable)
    for (size_t done = 0; done < setup->vertex_size; done += PIECE)
        memcpy((uint8_t *)vertex + done, from + done, PIECE);
    vertex->x = (int32_t)sc_lane(&quadrilaterals->x[corner], lane)->u;
    vertex->y = (int32_t)sc_lane(&quadrilaterals->y[corner], lane)->u;
    for (int axis = 0; axis < 2; axis++) {
        if (setup->point_coord_values[axis] != SC_NO_ROW)
            vertex->values[setup->point_coord_values[axis]] =
                (union sc_value){.f = (float)(corner >> axis & 1)}.u;
    }
}

/* Only the corners of visible halves get vertices. */
SC_INLINE void bin_quadrilateral(const struct setup *setup,
                                 const struct quadrilaterals *quadrilaterals, uint32_t lane,
                                 const uint32_t *sources)
{
    struct sc_binner *binner = &setup->worker->binner;
    uint32_t first = !(quadrilaterals->halves[0].boxed.visible >> lane & 1);
    uint32_t count = !first + (quadrilaterals->halves[1].boxed.visible >> lane & 1);
    struct sc_shape shape = {setup->raster, setup->vertex_size};

    if (!sc_allocate_shape(setup->worker, &shape, count + 2) || !sc_binner_make_room(binner))
        return;
    sc_prefetch_bins(shape.vertices);
    sc_prefetch_bins(shape.vertices + SC_CACHE_LINE);
    for (uint32_t i = 0; i < count + 2; i++)
        write_corner(setup, quadrilaterals, lane, first + i,
                     sources[(first + i) / 2 & (setup->corner_count - 1)],
                     sc_shape_vertex(&shape, i));
    for (uint32_t i = 0; i < count; i++) {
        const struct half *half = &quadrilaterals->halves[first + i];
        uint32_t reversed = half->reversed >> lane & 1;

        sc_prefetch_bins(&binner->triangles[binner->count]);
        memcpy(&binner->boxes[binner->count], sc_lane(&half->boxed.boxes, lane),
               sizeof(struct sc_tile_box));
        binner->triangles[binner->count++] = (struct sc_triangle){
            {sc_shape_vertex(&shape, i), sc_shape_vertex(&shape, i + 1 + reversed),
             sc_shape_vertex(&shape, i + 2 - reversed)},
            setup->raster};
    }
}

/* Returns the primitives that left clipping. */
SC_INLINE uint32_t draw_vector(const struct setup *shared, uint32_t first)
{
    const struct setup setup = *shared;
    const struct sc_primitives *primitives = setup.projection->primitives;
    const uint32_t *corners = &primitives->corners[first * setup.corner_count];
    struct sc_corners ends[2] = {sc_load_corners(setup.projection, corners, setup.corner_count)};
    struct quadrilaterals quadrilaterals;

    if (setup.corner_count == 1) {
        ends[1] = ends[0];
        widen_points(&setup, corners, ends[0], &quadrilaterals);
    } else {
        ends[1] = sc_load_corners(setup.projection, corners + 1, 2);
        widen_lines(&setup, ends, &quadrilaterals);
    }

    sc_lane_mask accepted =
        sc_first_lanes(primitives->count - first) &
        sc_mask_of((ends[0].outcodes & ends[1].outcodes & (int32_t)SC_OUTCODES_REJECT) == 0);
    sc_lane_mask to_clip = accepted & sc_mask_of((ends[0].outcodes | ends[1].outcodes) != 0);
    uint32_t output_count = __builtin_popcount(accepted & ~to_clip);

    box_halves(&setup, &quadrilaterals, accepted & ~to_clip);
    SC_FOR_EACH_BIT (lane, to_clip | quadrilaterals.halves[0].boxed.visible |
                               quadrilaterals.halves[1].boxed.visible) {
        if (SC_UNLIKELY(to_clip >> lane & 1))
            output_count += sc_draw_primitive(setup.worker, setup.projection, first + lane);
        else
            bin_quadrilateral(&setup, &quadrilaterals, lane, &corners[lane * setup.corner_count]);
    }
    return output_count;
}

uint32_t sc_draw_quadrilaterals(struct sc_geometry_worker *worker,
                                const struct sc_projection *projection)
{
    const struct sc_primitives *primitives = projection->primitives;
    const struct sc_linkage *linkage = worker->draw->linkage;
    const struct sc_viewport *viewport = &worker->draw->state->viewports[0];
    const struct sc_primitive any = {.worker = worker, .layer = worker->draw->raster->layer};
    bool are_points = primitives->corner_count == 1;
    bool are_boxes = are_points && !worker->draw->state->multisampled;
    uint8_t *sources =
        sc_worker_scratch(worker, SC_SCRATCH_SHARED_VERTICES,
                          sc_raster_vertices_size(linkage, projection->screen.count));
    const struct setup setup = {
        .worker = worker,
        .projection = projection,
        .raster = sc_primitive_raster_draw(&any, are_points ? SC_PAST_VIEWPORT : SC_WITHIN_VIEWPORT,
                                           are_boxes ? SC_RASTER_BOXES : 0),
        .grid = {are_points ? viewport->scissor : viewport->inside,
                 sc_sample_inset(worker->draw->state->multisampled)},
        .corner_count = primitives->corner_count,
        .vertex_size = sc_vertex_size(linkage),
        .sources = sources,
        .are_boxes = are_boxes,
        .point_coord_values = {are_points ? linkage->point_coord_values[0] : SC_NO_ROW,
                               are_points ? linkage->point_coord_values[1] : SC_NO_ROW},
    };
    uint32_t output_count = 0;

    if (!sources)
        return 0;
    sc_write_raster_vertices(linkage, projection, sources);

    /* Idle lanes load vertex 0. */
    memset(&primitives->corners[primitives->count * setup.corner_count], 0,
           SC_LANES * setup.corner_count * sizeof(uint32_t));
    for (uint32_t first = 0; first < primitives->count; first += SC_LANES)
        output_count += draw_vector(&setup, first);
    return output_count;
}
