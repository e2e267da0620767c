/* A rock texture: grain from value noise, cracks along the borders of Voronoi cells. */
#include <math.h>
#include <stdlib.h>

#include "scene/scene.h"

#define CELLS 6 /* Across the texture. */

/* From 0 to 1, repeating in x and y with `period`. */
static float lattice_value(int x, int y, int period, uint32_t salt)
{
    uint32_t bits = (uint32_t)(x + period) % period * 0x8da6b343u ^
                    (uint32_t)(y + period) % period * 0xd8163841u ^ salt * 0xcb1ab31fu;

    bits = (bits ^ bits >> 15) * 0x2c1b3c6du;
    return (float)((bits ^ bits >> 12) * 0x297a2d39u >> 8) * 0x1p-24f;
}

static float ease_between(float a, float b, float fraction)
{
    return a + (b - a) * fraction * fraction * (3 - 2 * fraction);
}

static float noise(float u, float v, int period)
{
    int x = (int)(u * period), y = (int)(v * period);
    float across = u * period - x, down = v * period - y;
    float top =
        ease_between(lattice_value(x, y, period, 1), lattice_value(x + 1, y, period, 1), across);
    float bottom = ease_between(lattice_value(x, y + 1, period, 1),
                                lattice_value(x + 1, y + 1, period, 1), across);

    return ease_between(top, bottom, down);
}

/* How much farther the second nearest cell's centre is than the nearest: zero on a border. */
static float distance_to_crack(float u, float v)
{
    float nearest = CELLS, second = CELLS;

    for (int neighbour = 0; neighbour < 9; neighbour++) {
        int x = (int)(u * CELLS) + neighbour % 3 - 1, y = (int)(v * CELLS) + neighbour / 3 - 1;
        float dx = x + lattice_value(x, y, CELLS, 2) - u * CELLS;
        float dy = y + lattice_value(x, y, CELLS, 3) - v * CELLS;
        float distance = sqrtf(dx * dx + dy * dy);

        second = fminf(second, fmaxf(nearest, distance));
        nearest = fminf(nearest, distance);
    }
    return second - nearest;
}

static void paint_texel(uint8_t texel[4], float u, float v)
{
    float grain = 0.45f * noise(u, v, 16) + 0.3f * noise(u, v, 48) + 0.25f * noise(u, v, 128);
    float crack = distance_to_crack(u, v) + 0.16f * (grain - 0.5f);
    float shade = (0.25f + 0.75f * grain) * fminf(1, 0.45f + 3 * fmaxf(crack, 0));

    texel[0] = (uint8_t)(235 * shade);
    texel[1] = (uint8_t)(215 * shade);
    texel[2] = (uint8_t)(205 * shade);
    texel[3] = (uint8_t)(255 * fminf(1, fmaxf(0, 1 - crack * 9)));
}

struct client_image scene_create_rock(struct client *client, uint32_t side)
{
    struct client_image_info info = {
        .width = side, .height = side, .levels = __builtin_ctz(side) + 1};
    struct client_image image = client_create_image(client, &info);
    size_t count = (size_t)side * side;
    uint8_t *texels = malloc(count * 4);

    CLIENT_CHECK(texels ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY);
    for (size_t y = 0; y < side; y++) {
        for (size_t x = 0; x < side; x++)
            paint_texel(&texels[(y * side + x) * 4], (float)x / side, (float)y / side);
    }
    client_write_image(client, &image, 0, 0, texels, count * 4);
    free(texels);

    VkCommandBuffer commands = client_begin(client);
    client_generate_mips(commands, &image);
    client_finish(client, commands);
    return image;
}
