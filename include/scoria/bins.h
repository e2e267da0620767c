/*
 * What the front end hands to the rasterizer: triangles in framebuffer coordinates, sorted into
 * tiles. Points and lines arrive as triangles too. Nothing here changes until it has been drawn.
 */
#pragma once

#include "scoria/rendering.h"
#include "scoria/shading_rate.h"

/* Tiles are squares of this many pixels, on a grid that starts at the framebuffer's origin. */
#define SC_TILE_BITS 6
#define SC_TILE_SIZE (1 << SC_TILE_BITS)

/* Vertices lie between these, in pixels, so that edge functions fit 32 bits inside a tile. */
#define SC_GUARD_BAND_MIN (-8000)
#define SC_GUARD_BAND_MAX (SC_MAX_IMAGE_SIDE + 8000)

/* The rasterizer works these inputs out itself, so they have no place in a vertex. */
static inline bool sc_slot_is_rasterized(uint32_t slot)
{
    return (slot >= SC_SLOT_POSITION && slot < SC_SLOT_POINT_SIZE) ||
           (slot >= SC_SLOT_FRONT_FACING && slot <= SC_SLOT_SHADING_RATE);
}

/* Triangles may share a vertex. It is read 16 bytes at a time, so that many must be readable. */
struct sc_raster_vertex {
    int32_t x, y; /* With SC_SUBPIXEL_BITS of fraction. The centre of pixel 0 is at one half. */
    float z;      /* Framebuffer depth, with any bias added. */
    float inverse_w;
    /* The fragment shader's other inputs, in its order, as the last stage wrote them. */
    uint32_t values[];
};

/*
 * If the fragment shader has inputs that are arrayed by vertex, this many values follow those. They
 * are the address of an array with all such inputs of each of the primitive's three corners.
 */
#define SC_CORNER_LINK_VALUES (sizeof(const uint32_t *) / sizeof(uint32_t))

/* Made by the rasterizer from the fragment state and the fragment shader. */
struct sc_raster_state;

enum sc_raster_flags {
    /* Front faces have (x1 - x0) (y2 - y0) - (x2 - x0) (y1 - y0) above zero, not below. */
    SC_RASTER_CLOCKWISE_IS_FRONT = 1 << 0,
    /* A pixel whose centre is covered has all its samples covered: Bresenham and smooth lines. */
    SC_RASTER_WHOLE_PIXELS = 1 << 1,
    /* One more value ends each vertex. Interpolated and clamped to [0, 1], it scales alpha. */
    SC_RASTER_SMOOTH = 1 << 2,
    /* A triangle covers all of the box around it. It is half of a point, which has one sample. */
    SC_RASTER_BOXES = 1 << 3,
    /* A triangle gives only values. It covers the pixels that touch its outline, or lie inside. */
    SC_RASTER_OVERESTIMATE = 1 << 4,
    SC_RASTER_UNDERESTIMATE = 1 << 5,
    SC_RASTER_OUTLINED = SC_RASTER_OVERESTIMATE | SC_RASTER_UNDERESTIMATE,
};

/* The tests by rectangle that follow the scissor. */
struct sc_cutouts {
    VkRect2D excluded; /* The exclusive scissor. It may be empty. */
    bool is_inclusive; /* Pixels pass inside the discard rectangles, and not outside them. */
    uint32_t count;
    VkRect2D rectangles[SC_MAX_DISCARD_RECTANGLES];
};

/* What triangles share. Changing draws ends a batch, so share one for as long as it holds. */
struct sc_raster_draw {
    const struct sc_raster_state *state;
    const struct sc_bindings *bindings;
    struct sc_counters *counters;     /* Null unless a query is active. */
    const struct sc_cutouts *cutouts; /* Null if there are none. */
    VkRect2D scissor;                 /* Inside the render area. */
    float depth_min, depth_max;       /* Fragment depth is clamped to these. */
    uint16_t flags;
    sc_rate primitive_rate;
    uint16_t layer; /* The slice of the attachments: the layer, or with multiview the view. */
    uint16_t view_index;
};

/* Of either winding; one without area draws nothing. Flat inputs are those of the first vertex. */
struct sc_triangle {
    const struct sc_raster_vertex *vertices[3];
    const struct sc_raster_draw *draw;
};

/* Each of the 14 planes adds a vertex to a convex polygon. The rest is room for rounding. */
#define SC_MAX_CLIPPED_VERTICES 24

/* All of a clipped primitive, for conservative rasterization. */
struct sc_outline {
    int32_t low[2], high[2]; /* The first and last pixels that it may touch. */
    int32_t margin;          /* Subpixels that overestimation adds on each side. */
    uint32_t count;
    /* In subpixels, convex and clockwise. Without area: the ends of a line, or one point. */
    int32_t corners[SC_MAX_CLIPPED_VERTICES][2];
};

/* With SC_RASTER_OUTLINED, it lies just before the first vertex. */
static inline const struct sc_outline *sc_outline_of(const struct sc_triangle *triangle)
{
    return (const struct sc_outline *)triangle->vertices[0] - 1;
}

/* One rectangle of one attachment of vkCmdClearAttachments. With multiview it clears each view. */
struct sc_clear_rectangle {
    VkClearAttachment attachment;
    VkClearRect where;
};

/*
 * A stretch of the rendering's work: one clear if `clear` is set, and otherwise triangles.
 *
 * The triangles lie in a rectangle of tiles, which may be empty. Its tile i, counting row by row,
 * draws triangles[indices[n]] for n from starts[i] up to starts[i + 1], in API order. A triangle
 * may be listed in a tile that it misses.
 */
struct sc_bin_chunk {
    uint16_t first_column, first_row, columns, rows;
    const uint32_t *starts;
    const uint16_t *indices;
    const struct sc_triangle *triangles;
    const struct sc_clear_rectangle *clear;
};
