#include "shader_jit/matrix_product.h"

#include "base/quarters.h"

/* Rows that are summed together: enough to hide the latency of a step, and few enough for AVX2. */
#define BLOCK_ROWS 4

struct matrices {
    union sc_row a[SC_MATRIX_SIDE], b[SC_MATRIX_SIDE], sum[SC_MATRIX_SIDE];
};

static void multiply_floats(struct matrices *matrices)
{
    const float(*a)[SC_MATRIX_SIDE] = (const void *)matrices->a;

    for (size_t top = 0; top < SC_MATRIX_SIDE; top += BLOCK_ROWS) {
        sc_f32x16 sums[BLOCK_ROWS];

#pragma unroll
        for (size_t i = 0; i < BLOCK_ROWS; i++)
            sums[i] = matrices->sum[top + i].f;
#pragma unroll 4
        for (size_t k = 0; k < SC_MATRIX_SIDE; k++) {
#pragma unroll
            for (size_t i = 0; i < BLOCK_ROWS; i++)
                sums[i] = sc_fma((sc_f32x16)a[top + i][k], matrices->b[k].f, sums[i]);
        }
#pragma unroll
        for (size_t i = 0; i < BLOCK_ROWS; i++)
            matrices->sum[top + i].f = sums[i];
    }
}

/* Each step takes two terms, as pairs of 16 bits. */
static void multiply_integers(struct matrices *matrices)
{
    uint32_t a[SC_MATRIX_SIDE][SC_MATRIX_SIDE / 2];
    sc_u32x16 b[SC_MATRIX_SIDE / 2];

    for (size_t i = 0; i < SC_MATRIX_SIDE; i++) {
        sc_u16x16 narrow = SC_CONVERT(matrices->a[i].u, sc_u16x16);

        memcpy(a[i], &narrow, sizeof(narrow));
    }
    for (size_t k = 0; k < SC_COUNT(b); k++)
        b[k] = (sc_u32x16)sc_pair(matrices->b[2 * k].u, matrices->b[2 * k + 1].u);
    for (size_t top = 0; top < SC_MATRIX_SIDE; top += BLOCK_ROWS) {
        sc_i32x16 sums[BLOCK_ROWS] = {0};

        for (size_t k = 0; k < SC_COUNT(b); k++) {
#pragma unroll
            for (size_t i = 0; i < BLOCK_ROWS; i++)
                sums[i] += sc_dot_pairs((sc_u32x16)a[top + i][k], b[k]);
        }
#pragma unroll
        for (size_t i = 0; i < BLOCK_ROWS; i++)
            matrices->sum[top + i].i = sums[i];
    }
}

/* `size` should be a constant. */
SC_INLINE void multiply_by_subgroups(union sc_row *frame, size_t size,
                                     void (*multiply)(struct matrices *matrices))
{
    const size_t bytes = size * sizeof(uint32_t), count = sizeof(struct matrices) / bytes;
    struct matrices own;

    for (size_t start = 0; start < sizeof(union sc_row); start += bytes) {
        for (size_t i = 0; i < count; i++)
            memcpy((char *)&own + i * bytes, (char *)&frame[i] + start, bytes);
        multiply(&own);
        for (size_t i = offsetof(struct matrices, sum) / bytes; i < count; i++)
            memcpy((char *)&frame[i] + start, (char *)&own + i * bytes, bytes);
    }
}

void sc_multiply_frame(union sc_row *frame, const struct sc_matrix_site *site)
{
    void (*multiply)(struct matrices *) = site->is_integer ? multiply_integers : multiply_floats;

    if (site->subgroup_size == SC_LANES)
        multiply((struct matrices *)frame);
    else if (site->subgroup_size == SC_LANES / 2)
        multiply_by_subgroups(frame, SC_LANES / 2, multiply);
    else
        multiply_by_subgroups(frame, SC_LANES / 4, multiply);
}
