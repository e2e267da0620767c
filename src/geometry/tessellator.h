/*
 * The fixed-function tessellator: divides the domain of a patch into primitives.
 *
 * Coordinates are whole multiples of a small power of two, so 1 - x is exact for each, and an edge
 * is divided alike from either end. Patches that share an edge and its level then meet exactly.
 */
#pragma once

#include <spirv/unified1/spirv.h>
#include <stdbool.h>
#include <stdint.h>

#include "scoria/limits.h"

#define SC_MAX_DOMAIN_POINTS ((SC_MAX_TESSELLATION_LEVEL + 1) * (SC_MAX_TESSELLATION_LEVEL + 1))
#define SC_MAX_DOMAIN_CORNERS (SC_MAX_TESSELLATION_LEVEL * SC_MAX_TESSELLATION_LEVEL * 2 * 3)

struct sc_tessellation_mode {
    SpvExecutionMode domain;  /* Triangles, Quads or Isolines. */
    SpvExecutionMode spacing; /* Any other value means equal spacing. */
    bool point_mode;
    bool negative_area; /* The winding of triangles, as the sign of their area in (u, v). */
};

struct sc_tessellation_levels {
    float outer[4], inner[2];
};

struct sc_domain_mesh {
    uint32_t point_count;
    uint32_t corner_count; /* Of all its primitives together. */
    float coordinates[3][SC_MAX_DOMAIN_POINTS];
    uint16_t corners[SC_MAX_DOMAIN_CORNERS];
};

/* The corners of each primitive. */
static inline uint32_t sc_tessellated_corners(const struct sc_tessellation_mode *mode)
{
    return mode->point_mode ? 1 : mode->domain == SpvExecutionModeIsolines ? 2 : 3;
}

/* Levels may have any value. A patch that is discarded has no points. */
void sc_tessellate(const struct sc_tessellation_mode *mode,
                   const struct sc_tessellation_levels *levels, struct sc_domain_mesh *mesh);
