#include "geometry/projection.h"

#include <float.h>

#include "base/quarters.h"

/* The viewport of each lane. */
struct transform {
    sc_f32x16 scale[3], offset[3];
    sc_u32x16 index;
};

SC_INLINE struct transform spread_viewport(const struct sc_viewport *viewport)
{
    return (struct transform){
        .scale = {viewport->scale[0], viewport->scale[1], viewport->scale[2]},
        .offset = {viewport->offset[0], viewport->offset[1], viewport->offset[2]},
    };
}

/* An index out of range is undefined, and picks viewport 0. */
static struct transform select_viewports(const struct sc_primitive_state *state, sc_u32x16 indices)
{
    struct transform transform = spread_viewport(&state->viewports[0]);

    for (uint32_t index = 1; index < state->viewport_count; index++) {
        struct transform other = spread_viewport(&state->viewports[index]);
        sc_i32x16 chosen = indices == index;

        for (int axis = 0; axis < 3; axis++) {
            transform.scale[axis] = chosen ? other.scale[axis] : transform.scale[axis];
            transform.offset[axis] = chosen ? other.offset[axis] : transform.offset[axis];
        }
        transform.index = chosen ? indices : transform.index;
    }
    return transform;
}

/* A distance that is NaN counts as outside. */
SC_INLINE sc_i32x16 distance_outcodes(const struct sc_distance_rows *distances,
                                      const union sc_row *rows, int32_t first_bit)
{
    sc_i32x16 outcodes = 0;

    for (uint32_t i = 0; i < distances->count; i++)
        outcodes |= ~(rows[distances->rows[i]].f >= 0.0f) & first_bit << i;
    return outcodes;
}

SC_INLINE void project_vector(const struct sc_queued_draw *draw, const struct transform *transform,
                              const union sc_row *rows, union sc_row screen[SC_SCREEN_ROWS],
                              struct sc_cull_vertex *cull_vertices)
{
    const struct sc_linkage *linkage = draw->linkage;
    sc_f32x16 x = sc_row_or_zero(rows, linkage->position[0]).f;
    sc_f32x16 y = sc_row_or_zero(rows, linkage->position[1]).f;
    sc_f32x16 z = sc_row_or_zero(rows, linkage->position[2]).f;
    sc_f32x16 w = sc_row_or_zero(rows, linkage->position[3]).f;
    sc_f32x16 inverse_w = 1.0f / w;
    sc_f32x16 screen_x = x * inverse_w * transform->scale[0] + transform->offset[0];
    sc_f32x16 screen_y = y * inverse_w * transform->scale[1] + transform->offset[1];
    /* A true division, so that z = w gives exactly the far plane. */
    sc_f32x16 screen_z = z / w * transform->scale[2] + transform->offset[2];

    sc_i32x16 projected = (inverse_w > 0.0f) & (sc_abs(screen_z) <= FLT_MAX) &
                          (screen_x >= (float)SC_SAFE_MIN) & (screen_x <= (float)SC_SAFE_MAX) &
                          (screen_y >= (float)SC_SAFE_MIN) & (screen_y <= (float)SC_SAFE_MAX);
    sc_i32x16 outcodes = ((x < -w) & 1) | ((x > w) & 2) | ((y < -w) & 4) | ((y > w) & 8) |
                         (~projected & (int32_t)SC_UNPROJECTED) |
                         distance_outcodes(&linkage->clip_distances, rows, SC_OUTSIDE_CLIP_0) |
                         distance_outcodes(&linkage->cull_distances, rows, SC_OUTSIDE_CULL_0);
    if (draw->state->depth_clip) {
        sc_f32x16 near = draw->state->negative_one_to_one ? -w : (sc_f32x16)0.0f;

        outcodes |= ((z < near) & (int32_t)SC_OUTSIDE_NEAR) | ((z > w) & (int32_t)SC_OUTSIDE_FAR);
    }

    sc_u32x16 fixed_x = (sc_u32x16)(sc_round_to_int(screen_x) & projected);
    sc_u32x16 fixed_y = (sc_u32x16)(sc_round_to_int(screen_y) & projected);
    sc_store_records(cull_vertices, sizeof(*cull_vertices),
                     (sc_u32x16[]){fixed_x, fixed_y, (sc_u32x16)outcodes, transform->index});
    screen[SC_SCREEN_X].u = fixed_x;
    screen[SC_SCREEN_Y].u = fixed_y;
    screen[SC_SCREEN_Z].f = screen_z;
    screen[SC_SCREEN_INVERSE_W].f = inverse_w;
}

bool sc_project(struct sc_geometry_worker *worker, const struct sc_primitives *primitives,
                struct sc_projection *projection)
{
    const struct sc_queued_draw *draw = worker->draw;
    const struct sc_vertices *vertices = &primitives->vertices;
    size_t vector_count = sc_vector_count(vertices->count);
    size_t screen_size = vector_count * SC_SCREEN_ROWS * sizeof(union sc_row);
    size_t cull_size = vector_count * SC_LANES * sizeof(struct sc_cull_vertex);
    union sc_row *screen =
        sc_worker_scratch(worker, SC_SCRATCH_PROJECTION, screen_size + cull_size);

    if (!screen)
        return false;

    struct sc_cull_vertex *cull_vertices = (void *)&screen[vector_count * SC_SCREEN_ROWS];
    struct transform transform = spread_viewport(&draw->state->viewports[0]);
    for (size_t vector = 0; vector < vector_count; vector++) {
        const union sc_row *rows = &vertices->rows[vector * vertices->row_count];

        if (SC_UNLIKELY(draw->state->viewport_count > 1))
            transform = select_viewports(draw->state, rows[draw->linkage->viewport_index].u);
        project_vector(draw, &transform, rows, &screen[vector * SC_SCREEN_ROWS],
                       &cull_vertices[vector * SC_LANES]);
    }
    *projection = (struct sc_projection){
        primitives, cull_vertices, {screen, SC_SCREEN_ROWS, vertices->count}};
    return true;
}

void sc_write_raster_vertices(const struct sc_linkage *linkage,
                              const struct sc_projection *projection, uint8_t *records)
{
    const struct sc_vertices vertices = projection->primitives->vertices;
    size_t stride = sc_vertex_size(linkage);

    for (size_t vector = 0; vector < sc_vector_count(vertices.count); vector++) {
        const union sc_row *rows = &vertices.rows[vector * vertices.row_count];
        const union sc_row *head = &projection->screen.rows[vector * SC_SCREEN_ROWS];
        uint8_t *first = records + vector * SC_LANES * stride;

        for (size_t offset = 0; offset < SC_LANES * stride; offset += SC_CACHE_LINE)
            sc_prefetch_bins(first + offset);

        /* The last group may run into the head of the next vertex, so heads are written last. */
        for (size_t value = 0; value < linkage->value_count; value += 4) {
            const uint8_t *sources = &linkage->value_rows[value];

            sc_store_records(&((struct sc_raster_vertex *)first)->values[value], stride,
                             (sc_u32x16[]){sc_row_or_zero(rows, sources[0]).u,
                                           sc_row_or_zero(rows, sources[1]).u,
                                           sc_row_or_zero(rows, sources[2]).u,
                                           sc_row_or_zero(rows, sources[3]).u});
        }
        sc_store_records(first, stride, (sc_u32x16[]){head[0].u, head[1].u, head[2].u, head[3].u});
    }
}
