/* Draws vertices into a small float image that sums its fragments, and reads the image back. */
#pragma once

#include "client/client.h"

#define CANVAS_SIZE 128 /* Pixels a side: more than one tile. */
#define CANVAS_LAYERS 2

struct canvas_vertex {
    float x, y, z, w;
    float value; /* The instance's index is added to it. */
    float point_size, clip_distance, cull_distance;
};

enum canvas_output { CANVAS_VALUES, CANVAS_BUILT_INS, CANVAS_POINT_COORD };

union canvas_pixel {
    struct {
        float perspective, linear, flat; /* The value, interpolated in each way. */
        float count;                     /* Of fragments, each weighted by its coverage. */
    };
    struct {
        float depth, front_facing, primitive_id;
    };
    struct {
        float point_coord[2], value;
    };
};

/* Zero is the usual choice, but for the topology. */
struct canvas_style {
    VkPrimitiveTopology topology;
    enum canvas_output output;
    bool overwrite; /* The last fragment wins, in place of the sum. */
    bool one_layer; /* The rendering has only the first. */
    bool provoking_last, depth_clamp, rasterizer_discard;
    VkPolygonMode polygon_mode;
    VkCullModeFlags cull_mode;
    float depth_bias_slope;
    VkLineRasterizationMode line_mode;
    float line_width;
    uint32_t stipple_factor, stipple_pattern;
    uint32_t instance_count, viewport_count, patch_size, view_mask;
    struct client_shader vertex, control, evaluation, geometry;
    const VkPipelineVertexInputStateCreateInfo *vertex_input;
};

struct canvas {
    struct client *client;
    struct client_image image;
    union canvas_pixel layers[CANVAS_LAYERS][CANVAS_SIZE][CANVAS_SIZE];
};

/* One for each test program. */
extern struct canvas canvas;

/* The group set-up and tear-down of cmocka. */
int canvas_open(void **state);
int canvas_close(void **state);

/* A vertex at framebuffer coordinates. */
struct canvas_vertex canvas_at(float x, float y, float value);

/* Begins a rendering that clears, and binds a pipeline and the vertices, if there are any. */
VkCommandBuffer canvas_begin(const struct canvas_style *style, const struct canvas_vertex *vertices,
                             uint32_t count);

/* Ends the rendering, runs it and fills `canvas.layers`. */
void canvas_finish(VkCommandBuffer commands);

void canvas_draw(const struct canvas_style *style, const struct canvas_vertex *vertices,
                 uint32_t count);

/* The sum of `count` over layer 0. */
double canvas_total(void);

static inline const union canvas_pixel *canvas_pixel(int x, int y)
{
    return &canvas.layers[0][y][x];
}

#define FOR_EACH_PIXEL(x, y)              \
    for (int y = 0; y < CANVAS_SIZE; y++) \
        for (int x = 0; x < CANVAS_SIZE; x++)
