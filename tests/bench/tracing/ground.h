/* The scenes of the ray workloads: hilly ground, which is seen at half the frame's sides. */
#pragma once

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "bench/frame.h"

enum {
    TRACED_WIDTH = FRAME_WIDTH / 2,
    TRACED_HEIGHT = FRAME_HEIGHT / 2,
    GROUND_CELLS = 708 / SHRINK,
    PATCH_CELLS = 70 / SHRINK,
    PATCHES_ACROSS = 10
};

enum second_ray { PRIMARY, SHADOW, BOUNCE };
enum ground { WHOLE, INSTANCED, CUT_OUT };

/* X(name, description, second_ray, ground) */
#define TRACINGS(X)                                                                \
    X("primary", "a camera's rays on a million triangles", PRIMARY, WHOLE)         \
    X("shadow", "the same and a shadow ray", SHADOW, WHOLE)                        \
    X("bounce", "the same and a diffuse bounce", BOUNCE, WHOLE)                    \
    X("instanced_primary", "a camera's rays on 100 instances", PRIMARY, INSTANCED) \
    X("instanced_shadow", "the same and a shadow ray", SHADOW, INSTANCED)          \
    X("instanced_bounce", "the same and a diffuse bounce", BOUNCE, INSTANCED)      \
    X("cut_out", "a camera's rays on triangles with an alpha test", PRIMARY, CUT_OUT)

/* Along a side of one patch. A cell is two triangles. */
static inline uint32_t count_cells(enum ground ground, uint32_t scale)
{
    return (uint32_t)((ground == INSTANCED ? PATCH_CELLS : GROUND_CELLS) * sqrt(scale));
}

static inline size_t count_corners(uint32_t cells)
{
    return (size_t)6 * cells * cells;
}

static inline uint32_t count_patches(enum ground ground)
{
    return ground == INSTANCED ? PATCHES_ACROSS * PATCHES_ACROSS : 1;
}

/* One patch, from -1 to 1 along x and z. */
static inline void write_hills(float (*corners)[3], uint32_t cells)
{
    static const uint8_t steps[6][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 0}, {1, 1}, {0, 1}};

    for (size_t i = 0; i < count_corners(cells); i++) {
        size_t column = i / 6 % cells + steps[i % 6][0], row = i / 6 / cells + steps[i % 6][1];
        float x = 2 * (float)column / (float)cells - 1, z = 2 * (float)row / (float)cells - 1;
        float along = fabsf(fmodf(4 * (x + 1) + z * z, 2) - 1),
              across = fabsf(fmodf(3 * (z + 1) + x * x, 2) - 1);

        memcpy(corners[i], (float[]){x, 0.2f * along * along * across, z}, sizeof(corners[i]));
    }
}

static inline void place_patch(enum ground ground, uint32_t index, float matrix[3][4])
{
    uint32_t across = ground == INSTANCED ? PATCHES_ACROSS : 1, row = index / across;
    float size = 1 / (float)across;
    float c = (index % 3 ? 0.96f : 1) * size, s = (index % 3 ? 0.28f : 0) * size;
    const float rows[3][4] = {{c, 0, s, (float)(2 * (index % across) + 1) * size - 1},
                              {0, sqrtf(size), 0, (float)(index % 7) / 256},
                              {-s, 0, c, (float)(2 * row + 1) * size - 1}};

    memcpy(matrix, rows, sizeof(rows));
}
