/* Draws vertices into a small image of floats, with any extension's state, and reads it back. */
#pragma once

#include "client/client.h"

#define SHEET_SIZE 128 /* Pixels a side: more than one tile. */

struct sheet_vertex {
    float position[4], value[4];
};

/* Zero is the usual choice: triangles that overwrite the colour with their value. */
struct sheet_style {
    struct client_shader vertex, fragment;
    uint32_t corner_count; /* 1 for points, 2 for lines and 4 for a triangle strip that restarts. */
    VkSampleCountFlagBits samples; /* The colour is read as their average. */
    bool single_sampled;           /* The attachments have one sample all the same. */
    bool adds;
    VkBlendOp advanced_op;
    VkFormat depth_format; /* With one, depth is tested for less, and written. */
    bool depth_clamp;
    float depth_bias;
    VkClearColorValue background;
    struct client_buffer storage; /* Binding 0. */
    VkDynamicState dynamic;

    /* Structures that extend the pipeline, its states and the rendering. */
    const void *pipeline, *viewport, *rasterization, *multisample, *blend, *rendering;
};

struct sheet {
    struct client *client;
    struct client_image color, depth;
    float colors[SHEET_SIZE][SHEET_SIZE][4];
};

/* One for each test program. */
extern struct sheet sheet;

/* The group set-up and tear-down of cmocka. */
int sheet_open(void **state);
int sheet_close(void **state);

/* At framebuffer coordinates and a depth of one half. Its value is x, y, 0, 1. */
struct sheet_vertex sheet_at(float x, float y);

/* One triangle over all of the sheet. */
void sheet_cover(struct sheet_vertex vertices[3], float depth);

/* Begins a rendering that clears, and binds a pipeline and the vertices. */
VkCommandBuffer sheet_begin(const struct sheet_style *style, const struct sheet_vertex *vertices,
                            uint32_t count);

/* Ends the rendering, runs it and fills `sheet.colors`. */
void sheet_finish(VkCommandBuffer commands);

void sheet_draw(const struct sheet_style *style, const struct sheet_vertex *vertices,
                uint32_t count);

#define FOR_EACH_PIXEL(x, y)             \
    for (int y = 0; y < SHEET_SIZE; y++) \
        for (int x = 0; x < SHEET_SIZE; x++)
