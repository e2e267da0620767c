/* The product of cooperative matrices, which shaders of both tiers call. */
#pragma once

#include "base/isa.h"
#include "scoria/lanes.h"

/* Rows and columns. A whole vector then holds one row of a matrix. */
#define SC_MATRIX_SIDE SC_LANES

/*
 * A frame has three matrices of 32-bit elements: A, B and the sum. Each is `256 / subgroup_size`
 * rows, in which every subgroup has its own lanes. Its elements lie in them in row-major order.
 */
struct sc_matrix_site {
    uint32_t subgroup_size;
    /*
     * If not, the sum becomes sum + A × B, with a fused step for each term in order. If so, it
     * becomes A × B, and the elements of both fit 16 bits with a sign.
     */
    uint32_t is_integer;
};

void sc_multiply_frame(union sc_row *frame, const struct sc_matrix_site *site)
    SC_PER_ISA(sc_multiply_frame);
