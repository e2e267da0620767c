/* Vulkan's rules for one sample at a time, in the plainest code, to judge the rasterizer by. */
#pragma once

#include "scene.h"

/* In subpixels of the framebuffer. */
struct point {
    int64_t x, y;
};

struct point model_sample_position(uint32_t x, uint32_t y, uint32_t samples, uint32_t sample);

/* Twice the area, positive if clockwise. */
int64_t model_area(struct point a, struct point b, struct point c);

bool model_covers(const struct vertex vertices[3], struct point point);

/*
 * Asserts that every sample of a rendered scene, and its count of samples if it has one, is right.
 * Each triangle has one colour and one depth. Colours may be off by `tolerance`.
 */
void model_check(const struct scene *scene, double tolerance);
