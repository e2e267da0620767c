/* The sizes of the compute workloads, and the same kernels written by hand in native.c. */
#pragma once

#include "bench/bench.h"

#define STREAM_LENGTH ((4u << 20) / SHRINK / SHRINK) /* Words. */
#define MATRIX_SIDE (512 / SHRINK)
enum { ESCAPE_SIDE = 1024 / SHRINK };
#define ESCAPE_STEPS 256
#define BODY_COUNT (4096 / SHRINK)
#define WEIGHT_SIDE (4096 / SHRINK) /* Of the quantised matrix. */
#define GROUP_SIZE 256              /* Of the reduction, the scan and the histogram. */

typedef void native_kernel(struct bench *bench, uint32_t part, uint32_t parts);
native_kernel native_multiply_add, native_matrix_product, native_escape_time, native_n_body,
    native_reduction, native_scan, native_histogram, native_image_filter, native_quantised,
    native_copy;
