/*
 * One primitive at a time: the way taken by points, lines, and the triangles that need clipping or
 * aren't filled. Each becomes triangles with vertices of their own, blended from its corners.
 */
#pragma once

#include "geometry/projection.h"

struct sc_primitive {
    struct sc_geometry_worker *worker;
    const struct sc_projection *projection;
    uint32_t corner_count;
    uint32_t corners[3];
    uint32_t provoking; /* A vertex number, as the corners are. */
    uint32_t outcodes;  /* Of any corner. */
    uint32_t id, viewport_index, layer;
    bool back_facing;
    sc_rate rate;
    float depth_bias;
    const uint32_t *corner_inputs; /* See SC_CORNER_LINK_VALUES. */
};

/* A place on a primitive. */
struct sc_screen_vertex {
    int32_t x, y;
    float z, inverse_w;
    float weights[3]; /* Of the corners, in clip space. */
};

/* Describes primitive `index`. False if it lies wholly outside a plane, or in no layer. */
bool sc_load_primitive(struct sc_primitive *primitive, struct sc_geometry_worker *worker,
                       const struct sc_projection *projection, uint32_t index);

/* An output of the last stage, blended to `at`. */
float sc_primitive_output(const struct sc_primitive *primitive, const struct sc_screen_vertex *at,
                          uint32_t row);

/* The weight of a corner at `at`, on the screen and not in clip space. */
static inline float sc_screen_weight(const struct sc_primitive *primitive,
                                     const struct sc_screen_vertex *at, uint32_t corner)
{
    return at->weights[corner] * at->inverse_w *
           sc_vertex_value(&primitive->projection->primitives->vertices, primitive->corners[corner],
                           primitive->worker->draw->linkage->position[3])
               .f;
}

/* Vertices in bin memory that the triangles of one primitive share. */
struct sc_shape {
    const struct sc_raster_draw *raster;
    size_t vertex_size;
    uint8_t *vertices;
};

/* Gives a shape `count` vertices. False if memory ran out, for them or for its `raster`. */
static inline bool sc_allocate_shape(struct sc_geometry_worker *worker, struct sc_shape *shape,
                                     uint32_t count)
{
    /* The rasterizer's last load may pass the end. */
    shape->vertices = sc_binner_allocate(&worker->binner, count * shape->vertex_size +
                                                              sizeof(struct sc_raster_vertex));
    return shape->vertices && shape->raster;
}

static inline struct sc_raster_vertex *sc_shape_vertex(const struct sc_shape *shape, size_t index)
{
    return (struct sc_raster_vertex *)(shape->vertices + index * shape->vertex_size);
}

/* Fills sc_vertex_size bytes. Flat values are those of the provoking vertex. */
void sc_write_vertex(const struct sc_primitive *primitive, const struct sc_screen_vertex *at,
                     struct sc_raster_vertex *vertex);

/* Triangles and lines end at the viewport, but a large point reaches past it. */
enum sc_reach { SC_WITHIN_VIEWPORT, SC_PAST_VIEWPORT };

/* What the triangles of a primitive share, with more sc_raster_flags. Null if memory runs out. */
const struct sc_raster_draw *sc_primitive_raster_draw(const struct sc_primitive *primitive,
                                                      enum sc_reach reach, uint32_t flags);

/* Lists a triangle in the tiles of some pixels, as far as they are inside its scissor. */
void sc_bin_in_box(struct sc_geometry_worker *worker, const struct sc_triangle *triangle,
                   struct sc_pixel_box box);

/* Bins a triangle, unless no sample inside its scissor can be covered. */
void sc_bin_triangle(struct sc_geometry_worker *worker, const struct sc_triangle *triangle);

/* Bins triangles of a shape's vertices, each wound to face as the primitive does. */
void sc_bin_shape(const struct sc_primitive *primitive, const struct sc_shape *shape,
                  const uint8_t (*triangles)[3], uint32_t count);

/* Likewise, the first four vertices, which are in the order of a strip. */
void sc_bin_quadrilateral(const struct sc_primitive *primitive, const struct sc_shape *shape);

/* Twice the area, positive if the corners run clockwise on the screen. */
#define SC_DOUBLE_AREA(a, b, c)                       \
    ((int64_t)((b)->x - (a)->x) * ((c)->y - (a)->y) - \
     (int64_t)((c)->x - (a)->x) * ((b)->y - (a)->y))

/*
 * Subpixels from a pixel's edge to the nearest place that a sample can be. A triangle covers
 * samples from its lowest coordinate on, and none at its highest, by the top-left rule.
 */
static inline int32_t sc_sample_inset(bool multisampled)
{
    return multisampled ? 0 : SC_SUBPIXELS / 2;
}

#define SC_FIRST_PIXEL(low, inset) (((low) + ((inset) ? (inset) - 1 : 0)) >> SC_SUBPIXEL_BITS)
#define SC_LAST_PIXEL(high, inset) (((high) - ((inset) + 1)) >> SC_SUBPIXEL_BITS)
