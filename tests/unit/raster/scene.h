/* Drives the rasterizer with no front end and with shaders written in C. */
#pragma once

#include "raster/rasterizer.h"
#include "support/test.h"

/* Two tiles and a bit by one and a bit, and not whole blocks. */
#define SCENE_WIDTH 138
#define SCENE_HEIGHT 75
#define SCENE_MAX_DRAWS 64
#define SCENE_MAX_TRIANGLES 4096
#define SUBPIXELS (1 << SC_SUBPIXEL_BITS)

/* A struct sc_raster_vertex for a shader whose inputs are one colour. */
struct vertex {
    int32_t x, y;
    float z, inverse_w;
    float color[4];
};

/* It clears `scissor` instead if `clear` has an aspect. */
struct draw {
    struct sc_fragment_state fixed;
    const struct sc_shader *shader;
    VkRect2D scissor;
    VkClearAttachment clear;
    uint32_t first_triangle, end_triangle;
};

/* Clockwise triangles face front. The colour has a resolve surface if it is multisampled. */
struct scene {
    struct sc_rendering rendering;
    struct sc_counters counters;
    bool counted;
    uint32_t draw_count, triangle_count;
    struct draw draws[SCENE_MAX_DRAWS];
    struct vertex triangles[SCENE_MAX_TRIANGLES][3];
};

/* How the work is cut up, which must never show. */
struct division {
    uint32_t threads, triangles_per_chunk, chunks_per_flush;
};
#define UNDIVIDED ((struct division){1, SCENE_MAX_TRIANGLES, SCENE_MAX_TRIANGLES})

/* All write their input to location 0. The last two discard alpha below, or set depth to red. */
#define DISCARD_BELOW 0.3f
extern const struct sc_shader plain_shader, discarding_shader, depth_shader;

/* Filled with `byte`, in exactly the memory that it needs. */
struct sc_surface surface_create(VkFormat format, uint32_t samples, bool padded, uint8_t byte);
/* The four floats, or integers, of a texel. */
VkClearColorValue surface_read(const struct sc_surface *surface, uint32_t x, uint32_t y,
                               uint32_t sample);

/* All attachments are cleared: colour to zero, depth to 1 and stencil to 0. */
struct scene *scene_create(VkFormat color, VkFormat depth, uint32_t samples, bool padded);
void scene_destroy(struct scene *scene);

/* With the plain shader, no tests and no blending. */
struct draw *scene_add_draw(struct scene *scene);
/* Adds to the last draw a triangle of one colour and depth, within `reach` pixels of somewhere. */
struct vertex *scene_add_random_triangle(struct scene *scene, uint64_t *seed, int32_t reach);
void scene_render(struct scene *scene, struct division division);

VkRect2D random_rectangle(uint64_t *seed);
