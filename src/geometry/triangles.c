/* The short path: filled triangles are culled and boxed 16 at a time, and share their vertices. */
#include "geometry/culling.h"
#include "geometry/shapes.h"

/* What stays the same for the triangles of one call. */
struct setup {
    struct sc_geometry_worker *worker;
    const struct sc_projection *projection;
    struct sc_sample_grid grid;
    sc_lane_mask keep_clockwise, keep_counter_clockwise; /* All lanes or none. */
    uint32_t order[3];                                   /* Corners, from the provoking one. */
    size_t vertex_size;
    bool copies_vertices;  /* Each triangle has values of its own. */
    bool shares_nothing;   /* Those that survive culling go the way of clipped triangles. */
    bool is_plain;         /* No triangle needs vertices or a struct sc_raster_draw of its own. */
    const uint8_t *shared; /* The raster vertices. They are written once a triangle survives. */
};

/* What becomes of a vector of triangles. */
struct verdict {
    sc_lane_mask unclipped, to_clip;
    struct sc_boxed boxed; /* Of the unclipped. */
};

SC_INLINE struct verdict judge(const struct setup *setup, const uint32_t *corners,
                               sc_lane_mask live)
{
    sc_i32x16 x[3], y[3], any_outcodes = 0, shared_outcodes = SC_OUTCODES_REJECT;

#pragma unroll
    for (int i = 0; i < 3; i++) {
        struct sc_corners corner = sc_load_corners(setup->projection, &corners[i], 3);

        x[i] = corner.x;
        y[i] = corner.y;
        any_outcodes |= corner.outcodes;
        shared_outcodes &= corner.outcodes;
    }

    sc_lane_mask accepted = live & sc_mask_of(shared_outcodes == 0);
    sc_lane_mask to_clip = accepted & sc_mask_of((any_outcodes & (int32_t)SC_OUTCODES_CLIP) != 0);
    sc_i32x16 sign = sc_area_sign(x, y);
    sc_lane_mask facing = (sc_mask_of(sign > 0) & setup->keep_clockwise) |
                          (sc_mask_of(sign < 0) & setup->keep_counter_clockwise);

    return (struct verdict){
        .unclipped = accepted & ~to_clip,
        .to_clip = to_clip,
        .boxed = sc_box_triangles(&setup->grid, x, y, sign, accepted & ~to_clip & facing),
    };
}

/* False when memory runs out. */
static bool write_shared_vertices(struct setup *setup)
{
    struct sc_geometry_worker *worker = setup->worker;
    const struct sc_linkage *linkage = worker->draw->linkage;
    uint32_t count = setup->projection->screen.count;
    size_t size = sc_raster_vertices_size(linkage, count);
    uint8_t *records = setup->copies_vertices
                           ? sc_worker_scratch(worker, SC_SCRATCH_SHARED_VERTICES, size)
                           : sc_binner_allocate(&worker->binner, size);

    if (!records)
        return false;

    /* Only the writing needs room for a whole last vector. */
    sc_write_raster_vertices(linkage, setup->projection, records);
    if (!setup->copies_vertices)
        sc_bin_shrink(&worker->binner.allocator, records, size,
                      count * setup->vertex_size + sizeof(struct sc_raster_vertex));
    setup->shared = records;
    return true;
}

SC_INLINE struct sc_triangle shared_triangle(const struct setup *setup, const uint32_t corners[3],
                                             const struct sc_raster_draw *raster)
{
    return (struct sc_triangle){
        {(const void *)(setup->shared + corners[setup->order[0]] * setup->vertex_size),
         (const void *)(setup->shared + corners[setup->order[1]] * setup->vertex_size),
         (const void *)(setup->shared + corners[setup->order[2]] * setup->vertex_size)},
        raster};
}

SC_INLINE void bin_plain(const struct setup *setup, const uint32_t *corners, sc_lane_mask lanes,
                         const union sc_row *boxes)
{
    const struct setup constants = *setup;
    const struct sc_raster_draw *raster = setup->worker->draw->raster;
    struct sc_binner *binner = &setup->worker->binner;

    if (!lanes || !sc_binner_make_room(binner))
        return;

    struct sc_triangle *triangle = &binner->triangles[binner->count];
    struct sc_tile_box *box = &binner->boxes[binner->count];

    binner->count += __builtin_popcount(lanes);
    SC_FOR_EACH_BIT (lane, lanes) {
        sc_prefetch_bins(triangle);
        memcpy(box++, sc_lane(boxes, lane), sizeof(*box));
        *triangle++ = shared_triangle(&constants, &corners[lane * 3], raster);
    }
}

/* Gives a triangle vertices of its own, with its depth bias and its ID. False without memory. */
static bool copy_vertices(const struct setup *setup, struct sc_triangle *triangle, uint32_t id)
{
    const struct sc_queued_draw *draw = setup->worker->draw;
    const struct sc_raster_vertex **vertices = triangle->vertices;
    struct sc_shape copies = {triangle->draw, setup->vertex_size};
    float bias = sc_has_depth_bias(draw->state)
                     ? sc_depth_bias(draw->state, vertices[0], vertices[1], vertices[2])
                     : 0;

    if (!sc_allocate_shape(setup->worker, &copies, 3))
        return false;
    for (size_t i = 0; i < 3; i++) {
        struct sc_raster_vertex *copy = sc_shape_vertex(&copies, i);

        *copy = *vertices[i];
        copy->z += bias;
        if (draw->linkage->value_count)
            memcpy(copy->values, vertices[i]->values, setup->vertex_size - sizeof(*copy));
        if (draw->linkage->primitive_id_value != SC_NO_ROW)
            copy->values[draw->linkage->primitive_id_value] = id;
        vertices[i] = copy;
    }
    return true;
}

static void bin_special(const struct setup *setup, uint32_t index)
{
    struct sc_geometry_worker *worker = setup->worker;
    const struct sc_primitives *primitives = setup->projection->primitives;
    const struct sc_raster_draw *raster = worker->draw->raster;
    struct sc_primitive primitive;

    if (sc_routes_primitives(worker->draw->linkage) || worker->draw->state->viewport_count > 1) {
        if (!sc_load_primitive(&primitive, worker, setup->projection, index))
            return;
        raster = sc_primitive_raster_draw(&primitive, SC_WITHIN_VIEWPORT, 0);
    }

    struct sc_triangle triangle = shared_triangle(setup, &primitives->corners[index * 3], raster);
    if (raster && (!setup->copies_vertices ||
                   copy_vertices(setup, &triangle, primitives->ids ? primitives->ids[index] : 0)))
        sc_bin_triangle(worker, &triangle);
}

/* Takes the triangles of a vector one by one. Returns those that the clipper gave. */
static uint32_t bin_mixed(const struct setup *setup, uint32_t first, const struct verdict *verdict)
{
    const uint32_t *corners = &setup->projection->primitives->corners[first * 3];
    uint32_t clipped_count = 0;

    SC_FOR_EACH_BIT (lane, verdict->boxed.visible | verdict->to_clip) {
        struct sc_primitive primitive;
        bool is_clipped = verdict->to_clip >> lane & 1;

        if (is_clipped || setup->shares_nothing) {
            if (sc_load_primitive(&primitive, setup->worker, setup->projection, first + lane))
                clipped_count += sc_draw_polygon(&primitive) * is_clipped;
        } else if (setup->is_plain) {
            bin_plain(setup, corners, 1u << lane, &verdict->boxed.boxes);
        } else {
            bin_special(setup, first + lane);
        }
    }
    return clipped_count;
}

SC_INLINE struct setup prepare(struct sc_geometry_worker *worker,
                               const struct sc_projection *projection)
{
    const struct sc_primitive_state *state = worker->draw->state;
    const struct sc_linkage *linkage = worker->draw->linkage;
    const struct sc_pixel_box everywhere = {.high = {SC_MAX_IMAGE_SIDE - 1, SC_MAX_IMAGE_SIDE - 1}};
    bool copies = sc_has_depth_bias(state) || linkage->primitive_id_value != SC_NO_ROW;
    bool last = state->provoking_last;

    return (struct setup){
        .worker = worker,
        .projection = projection,
        .grid.bounds = state->viewport_count > 1 ? everywhere : state->viewports[0].inside,
        .grid.inset = sc_sample_inset(state->multisampled),
        .keep_clockwise = sc_culls(state, !state->clockwise_is_front) ? 0 : SC_ALL_LANES,
        .keep_counter_clockwise = sc_culls(state, state->clockwise_is_front) ? 0 : SC_ALL_LANES,
        .order = {last ? 2 : 0, last ? 0 : 1, last ? 1 : 2},
        .vertex_size = sc_vertex_size(linkage),
        .copies_vertices = copies,
        .shares_nothing = linkage->tells_corners_apart,
        .is_plain = !copies && !linkage->tells_corners_apart && !sc_routes_primitives(linkage) &&
                    state->viewport_count == 1,
    };
}

uint32_t sc_draw_triangles(struct sc_geometry_worker *worker,
                           const struct sc_projection *projection)
{
    const struct sc_primitives *primitives = projection->primitives;
    struct setup setup = prepare(worker, projection);
    uint32_t output_count = 0, kept_count = 0;

    /* Idle lanes load vertex 0. */
    memset(&primitives->corners[primitives->count * 3], 0, sizeof(uint32_t[SC_LANES][3]));

    for (uint32_t first = 0; first < primitives->count; first += SC_LANES) {
        const uint32_t *corners = &primitives->corners[first * 3];
        struct verdict verdict = judge(&setup, corners, sc_first_lanes(primitives->count - first));

        output_count += __builtin_popcount(verdict.unclipped);
        kept_count += __builtin_popcount(verdict.boxed.visible | verdict.to_clip);
        if (verdict.boxed.visible && !setup.shared && !setup.shares_nothing &&
            !write_shared_vertices(&setup))
            break;
        if (SC_LIKELY(setup.is_plain && !verdict.to_clip))
            bin_plain(&setup, corners, verdict.boxed.visible, &verdict.boxed.boxes);
        else
            output_count += bin_mixed(&setup, first, &verdict);
    }
    sc_count(worker->draw, SC_COUNT_TRIANGLES_CULLED, primitives->count - kept_count);
    return output_count;
}
