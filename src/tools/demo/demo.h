/* The demo's picture: a knot of cooling lava on a rock floor, with a shadow map and 4 samples. */
#pragma once

#include "scene/scene.h"

/* The caller frees the pixels. */
struct scene_picture demo_render(struct client *client, uint32_t width, uint32_t height);
