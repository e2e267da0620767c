/* The compute workloads in vector C, arranged for a CPU: the limit that a driver could approach. */
#include <stdatomic.h>
#include <string.h>

#include "bench/kernels.h"

#define LANES 16
typedef float floats __attribute__((ext_vector_type(LANES), aligned(4)));
typedef int32_t integers __attribute__((ext_vector_type(LANES), aligned(4)));

/* Runs a statement for this thread's share of 0 to count - 1. */
#define FOR_SHARE(index, count)                         \
    for (size_t index = (size_t)(count) * part / parts; \
         index < (size_t)(count) * (part + 1) / parts; index++)

void native_multiply_add(struct bench *bench, uint32_t part, uint32_t parts)
{
    const floats *x = bench->inputs[0].data, *y = bench->inputs[1].data;
    floats *result = bench->buffer.data;

    FOR_SHARE (i, STREAM_LENGTH / LANES)
        result[i] = 1.5f * x[i] + y[i];
}

void native_matrix_product(struct bench *bench, uint32_t part, uint32_t parts)
{
    enum { ROWS = 4, COLUMNS = 4, PITCH = MATRIX_SIDE / LANES, BANDS = MATRIX_SIDE / ROWS };
    const float *left = bench->inputs[0].data;
    const floats *right = bench->inputs[1].data;
    floats *result = bench->buffer.data;

    FOR_SHARE (block, BANDS * PITCH / COLUMNS) {
        size_t top = block % BANDS * ROWS, first = block / BANDS * COLUMNS;
        floats sums[ROWS * COLUMNS] = {0};

        for (size_t k = 0; k < MATRIX_SIDE; k++) {
#pragma unroll
            for (size_t i = 0; i < ROWS * COLUMNS; i++)
                sums[i] += left[(top + i / COLUMNS) * MATRIX_SIDE + k] *
                           right[k * PITCH + first + i % COLUMNS];
        }
#pragma unroll
        for (size_t i = 0; i < ROWS * COLUMNS; i++)
            result[(top + i / COLUMNS) * PITCH + first + i % COLUMNS] = sums[i];
    }
}

void native_escape_time(struct bench *bench, uint32_t part, uint32_t parts)
{
    enum { WAYS = 2 }; /* Independent vectors, to hide the latency of a step. */
    const floats lane = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    size_t height = ESCAPE_SIDE * bench->scale;

    for (size_t row = part; row < height; row += parts) {
        for (size_t column = 0; column < ESCAPE_SIDE; column += WAYS * LANES) {
            float imaginary = (float)row / height * 2.5f - 1.25f;
            floats real[WAYS], x[WAYS] = {0}, y[WAYS] = {0};
            integers steps[WAYS] = {0}, inside = -1;

            for (size_t way = 0; way < WAYS; way++)
                real[way] = (lane + (float)(column + way * LANES)) / ESCAPE_SIDE * 2.5f - 2;
            for (int step = 0; step < ESCAPE_STEPS && __builtin_reduce_or(inside); step++) {
                inside = 0;
                for (size_t way = 0; way < WAYS; way++) {
                    integers stays = x[way] * x[way] + y[way] * y[way] <= 4;
                    floats next_x = x[way] * x[way] - y[way] * y[way] + real[way];

                    y[way] = 2 * x[way] * y[way] + imaginary;
                    x[way] = next_x;
                    steps[way] -= stays;
                    inside |= stays;
                }
            }
            memcpy((int32_t *)bench->buffer.data + row * ESCAPE_SIDE + column, steps,
                   sizeof(steps));
        }
    }
}

/* With an exact square root and division, as results that are the same everywhere need. */
void native_n_body(struct bench *bench, uint32_t part, uint32_t parts)
{
    const float(*bodies)[4] = bench->inputs[0].data;
    float(*forces)[4] = bench->buffer.data;

    FOR_SHARE (group, BODY_COUNT / LANES) {
        floats position[3], force[3] = {0};

        for (size_t i = 0; i < 3 * LANES; i++)
            position[i / LANES][i % LANES] = bodies[group * LANES + i % LANES][i / LANES];
        for (size_t other = 0; other < BODY_COUNT; other++) {
            floats x = bodies[other][0] - position[0], y = bodies[other][1] - position[1];
            floats z = bodies[other][2] - position[2];
            floats square = x * x + y * y + z * z + 0.01f;
            floats pull = bodies[other][3] / (square * __builtin_elementwise_sqrt(square));

            force[0] += x * pull;
            force[1] += y * pull;
            force[2] += z * pull;
        }
        for (size_t i = 0; i < 3 * LANES; i++)
            forces[group * LANES + i % LANES][i / LANES] = force[i / LANES][i % LANES];
    }
}

void native_reduction(struct bench *bench, uint32_t part, uint32_t parts)
{
#pragma clang fp reassociate(on)
    const float *values = bench->inputs[0].data;
    float *sums = bench->buffer.data;

    FOR_SHARE (group, STREAM_LENGTH / GROUP_SIZE) {
        float sum = 0;

        for (size_t i = 0; i < GROUP_SIZE; i++)
            sum += values[group * GROUP_SIZE + i];
        sums[group] = sum;
    }
}

void native_scan(struct bench *bench, uint32_t part, uint32_t parts)
{
    const integers *values = bench->inputs[0].data, zero = 0;
    integers *sums = bench->buffer.data;

    FOR_SHARE (group, STREAM_LENGTH / GROUP_SIZE) {
        integers carry = 0;

        for (size_t i = group * (GROUP_SIZE / LANES); i < (group + 1) * (GROUP_SIZE / LANES); i++) {
            integers sum = values[i] & 0xffff;

            sum += __builtin_shufflevector(sum, zero, 16, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12,
                                           13, 14);
            sum += __builtin_shufflevector(sum, zero, 16, 16, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11,
                                           12, 13);
            sum += __builtin_shufflevector(sum, zero, 16, 16, 16, 16, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9,
                                           10, 11);
            sum += __builtin_shufflevector(sum, zero, 16, 16, 16, 16, 16, 16, 16, 16, 0, 1, 2, 3, 4,
                                           5, 6, 7);
            sums[i] = sum + carry;
            carry += sum[LANES - 1];
        }
    }
}

/* Each thread adds what its counts changed by since its last run, so nobody has to clear. */
void native_histogram(struct bench *bench, uint32_t part, uint32_t parts)
{
    static _Thread_local uint32_t added[256];
    const uint32_t *values = bench->inputs[0].data;
    _Atomic uint32_t *bins = bench->buffer.data;
    uint32_t counts[256] = {0};

    FOR_SHARE (i, STREAM_LENGTH)
        counts[values[i] >> 24]++;
    for (size_t bin = 0; bin < 256; bin++)
        atomic_fetch_add(&bins[bin], counts[bin] - added[bin]);
    memcpy(added, counts, sizeof(added));
}

/* In rows of bytes and in floats, as the shader has it. The edges repeat. */
void native_image_filter(struct bench *bench, uint32_t part, uint32_t parts)
{
    enum { CHANNELS = 4, PITCH = FRAME_WIDTH * CHANNELS };
    const uint8_t *source = bench->inputs[0].data;
    float padded[PITCH + 2 * CHANNELS], *columns = padded + CHANNELS;

    FOR_SHARE (y, FRAME_HEIGHT) {
        const uint8_t *row = source + y * PITCH, *above = y ? row - PITCH : row,
                      *below = y + 1 < FRAME_HEIGHT ? row + PITCH : row;
        uint8_t *result = (uint8_t *)bench->buffer.data + y * PITCH;

        for (size_t i = 0; i < PITCH; i++)
            columns[i] = 0.25f * (float)above[i] + 0.5f * (float)row[i] + 0.25f * (float)below[i];
        memcpy(padded, columns, CHANNELS * sizeof(float));
        memcpy(columns + PITCH, columns + PITCH - CHANNELS, CHANNELS * sizeof(float));
        for (size_t i = 0; i < PITCH; i++)
            result[i] = (int32_t)__builtin_rintf(0.25f * padded[i] + 0.5f * columns[i] +
                                                 0.25f * columns[i + CHANNELS]);
    }
}

void native_quantised(struct bench *bench, uint32_t part, uint32_t parts)
{
    const int8_t *weights = bench->inputs[0].data, *vector = bench->inputs[1].data;
    int32_t *result = bench->buffer.data;

    FOR_SHARE (row, WEIGHT_SIDE) {
        int32_t sum = 0;

        for (size_t i = 0; i < WEIGHT_SIDE; i++)
            sum += weights[row * WEIGHT_SIDE + i] * vector[i];
        result[row] = sum;
    }
}

void native_copy(struct bench *bench, uint32_t part, uint32_t parts)
{
    size_t first = bench->buffer.size * part / parts, end = bench->buffer.size * (part + 1) / parts;

    memcpy((char *)bench->buffer.data + first, (char *)bench->inputs[0].data + first, end - first);
}
