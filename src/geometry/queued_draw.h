/* A draw as it waits in the queue, in the form that the front end reads. All of it is immutable. */
#pragma once

#include "format/format.h"
#include "geometry/linkage.h"

#define SC_SUBPIXELS (1 << SC_SUBPIXEL_BITS)

/* The most 32-bit words in an attribute: four components of 64 bits. */
#define SC_MAX_ATTRIBUTE_WORDS 8

/* A vertex attribute that the vertex shader reads. */
struct sc_attribute {
    struct sc_buffer_range range; /* From the attribute of element 0 to the end of the buffer. */
    const struct sc_format *format;
    uint32_t stride;
    struct sc_vertex_rate rate;
    uint8_t first_row, row_count;               /* The shader inputs that it fills. */
    uint8_t components[SC_MAX_ATTRIBUTE_WORDS]; /* Which of its words each of them takes. */
};

struct sc_vertex_input {
    uint8_t index_row; /* Of VertexIndex, or SC_NO_ROW. */
    uint32_t attribute_count;
    struct sc_attribute attributes[];
};

/* Inclusive, so it is empty if `low` is above `high` on either axis. */
struct sc_pixel_box {
    int32_t low[2], high[2];
};

struct sc_viewport {
    float scale[3], offset[3]; /* To subpixels in x and y, and to framebuffer depth. */
    float depth_min, depth_max;
    struct sc_pixel_box scissor; /* Cut to the render area. */
    struct sc_pixel_box inside;  /* Cut to the viewport too, which the guard band relies on. */
    const struct sc_cutouts *cutouts;
};

/* The fixed-function state from assembly to binning. */
struct sc_primitive_state {
    VkPrimitiveTopology topology;
    uint32_t patch_control_points;
    VkTessellationDomainOrigin domain_origin;
    uint32_t rasterization_stream;
    bool primitive_restart, provoking_last, rasterizer_discard;
    bool depth_clip, negative_one_to_one;
    bool clockwise_is_front, multisampled, line_stipple_enable, depth_bias_enable;
    VkPolygonMode polygon_mode;
    VkCullModeFlags cull_mode;
    struct sc_depth_bias depth_bias;
    float depth_unit; /* What the constant bias counts. Zero for the step between floats. */
    VkConservativeRasterizationModeEXT conservative_mode;
    int32_t overestimation; /* Subpixels. */
    float line_width;
    VkLineRasterizationMode line_mode;
    struct sc_line_stipple line_stipple;
    uint32_t layer_count; /* Zero with multiview, where the view picks the layer. */
    uint32_t viewport_count;
    struct sc_viewport viewports[]; /* At least one. */
};

/* One draw, for one view. */
struct sc_queued_draw {
    struct sc_draw parameters;
    const struct sc_linkage *linkage;
    const struct sc_vertex_input *vertex_input;
    const struct sc_primitive_state *state;
    const struct sc_bindings *bindings;
    const struct sc_raster_draw *raster; /* For filled triangles in viewport 0 and layer 0. */
};

static inline void sc_count(const struct sc_queued_draw *draw, enum sc_counter counter,
                            uint64_t amount)
{
    if (SC_UNLIKELY(draw->parameters.counters))
        sc_add_to_counter(draw->parameters.counters, counter, amount);
}

/* Whether the queue has given up on its submission, so that the rest of a draw is to be dropped. */
static inline bool sc_draw_is_stopped(const struct sc_queued_draw *draw)
{
    const struct sc_stop *stop = draw->bindings->stop;

    return stop && atomic_load_explicit(&stop->requested, memory_order_relaxed);
}

static inline VkRect2D sc_box_rectangle(const struct sc_pixel_box *box)
{
    return (VkRect2D){
        {box->low[0], box->low[1]},
        {SC_MAX(box->high[0] - box->low[0] + 1, 0), SC_MAX(box->high[1] - box->low[1] + 1, 0)}};
}

static inline bool sc_raster_draws_equal(const struct sc_raster_draw *a,
                                         const struct sc_raster_draw *b)
{
    return a->bindings == b->bindings && a->state == b->state && a->counters == b->counters &&
           a->cutouts == b->cutouts && a->scissor.offset.x == b->scissor.offset.x &&
           a->scissor.offset.y == b->scissor.offset.y &&
           a->scissor.extent.width == b->scissor.extent.width &&
           a->scissor.extent.height == b->scissor.extent.height && a->depth_min == b->depth_min &&
           a->depth_max == b->depth_max && a->flags == b->flags && a->layer == b->layer &&
           a->view_index == b->view_index && a->primitive_rate == b->primitive_rate;
}
