/* Compute kernels, written as they would be for a GPU. */
#include "bench/kernels.h"

#include "escape_time.comp.h"
#include "histogram.comp.h"
#include "image_filter.comp.h"
#include "matrix_product.comp.h"
#include "multiply_add.comp.h"
#include "n_body.comp.h"
#include "quantised.comp.h"
#include "reduction.comp.h"
#include "scan.comp.h"

/* Binding 0 is the output, of `output_words`, and the inputs follow. */
static void bind_kernel(struct bench *bench, struct client_shader shader, size_t output_words,
                        uint32_t parameter)
{
    bench->buffer = client_create_buffer(bench->client, output_words * 4, NULL);

    struct client_compute_info info = {shader, .resources = {CLIENT_STORAGE(bench->buffer)}};
    for (int i = 0; i < 2 && bench->inputs[i].handle; i++)
        info.resources[1 + i] = (struct client_resource)CLIENT_STORAGE(bench->inputs[i]);

    struct client_program program = client_create_compute(bench->client, &info);
    client_bind(bench->commands, &program);
    client_push(bench->commands, &program, &parameter, sizeof(parameter));
}

static void prepare_multiply_add(struct bench *bench)
{
    bench->inputs[0] = bench_random_floats(bench, STREAM_LENGTH);
    bench->inputs[1] = bench_random_floats(bench, STREAM_LENGTH);
    bind_kernel(bench, CLIENT_SHADER(multiply_add_comp), STREAM_LENGTH, STREAM_LENGTH);
    vkCmdDispatch(bench->commands, STREAM_LENGTH / GROUP_SIZE, 1, 1);
}

static void prepare_matrix_product(struct bench *bench)
{
    bench->inputs[0] = bench_random_floats(bench, MATRIX_SIDE * MATRIX_SIDE);
    bench->inputs[1] = bench_random_floats(bench, MATRIX_SIDE * MATRIX_SIDE);
    bind_kernel(bench, CLIENT_SHADER(matrix_product_comp), MATRIX_SIDE * MATRIX_SIDE, MATRIX_SIDE);
    vkCmdDispatch(bench->commands, MATRIX_SIDE / 16, MATRIX_SIDE / 16, 1);
}

static void prepare_escape_time(struct bench *bench)
{
    bind_kernel(bench, CLIENT_SHADER(escape_time_comp), ESCAPE_SIDE * ESCAPE_SIDE * bench->scale,
                ESCAPE_STEPS);
    vkCmdDispatch(bench->commands, ESCAPE_SIDE / 8, ESCAPE_SIDE / 8 * bench->scale, 1);
}

static void prepare_n_body(struct bench *bench)
{
    bench->inputs[0] = bench_random_floats(bench, BODY_COUNT * 4);
    bind_kernel(bench, CLIENT_SHADER(n_body_comp), BODY_COUNT * 4, BODY_COUNT);
    vkCmdDispatch(bench->commands, BODY_COUNT / 64, 1, 1);
}

static void prepare_reduction(struct bench *bench)
{
    bench->inputs[0] = bench_random_floats(bench, STREAM_LENGTH);
    bind_kernel(bench, CLIENT_SHADER(reduction_comp), STREAM_LENGTH / GROUP_SIZE, 0);
    vkCmdDispatch(bench->commands, STREAM_LENGTH / GROUP_SIZE, 1, 1);
}

static void prepare_scan(struct bench *bench)
{
    bench->inputs[0] = bench_random_words(bench, STREAM_LENGTH);
    bind_kernel(bench, CLIENT_SHADER(scan_comp), STREAM_LENGTH, 0);
    vkCmdDispatch(bench->commands, STREAM_LENGTH / GROUP_SIZE, 1, 1);
}

static void prepare_histogram(struct bench *bench)
{
    const uint32_t words_each = 16;

    bench->inputs[0] = bench_random_words(bench, STREAM_LENGTH);
    bind_kernel(bench, CLIENT_SHADER(histogram_comp), 256, words_each);
    vkCmdFillBuffer(bench->commands, bench->buffer.handle, 0, VK_WHOLE_SIZE, 0);
    client_barrier(bench->commands);
    vkCmdDispatch(bench->commands, STREAM_LENGTH / GROUP_SIZE / words_each, 1, 1);
}

static void prepare_quantised(struct bench *bench)
{
    bench->inputs[0] = bench_random_words(bench, WEIGHT_SIDE * WEIGHT_SIDE / 4);
    bench->inputs[1] = bench_random_words(bench, WEIGHT_SIDE / 4);
    bind_kernel(bench, CLIENT_SHADER(quantised_comp), WEIGHT_SIDE, WEIGHT_SIDE / 4);
    vkCmdDispatch(bench->commands, WEIGHT_SIDE, 1, 1);
}

static void prepare_image_filter(struct bench *bench)
{
    struct client_image_info info = {
        .width = FRAME_WIDTH,
        .height = FRAME_HEIGHT,
        .usage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
                 VK_IMAGE_USAGE_TRANSFER_DST_BIT,
    };
    struct client_image source = client_create_image(bench->client, &info);
    struct client_buffer noise = bench->inputs[0] =
        bench_random_words(bench, FRAME_WIDTH * FRAME_HEIGHT);

    if (bench->is_native) {
        bench->buffer = client_create_buffer(bench->client, noise.size, NULL);
        return;
    }
    client_write_image(bench->client, &source, 0, 0, noise.data, noise.size);
    bench->image = client_create_image(bench->client, &info);

    struct client_program program = client_create_compute(
        bench->client,
        &(struct client_compute_info){
            .shader = CLIENT_SHADER(image_filter_comp),
            .resources = {CLIENT_STORAGE_IMAGE(bench->image), CLIENT_STORAGE_IMAGE(source)},
        });
    client_bind(bench->commands, &program);
    vkCmdDispatch(bench->commands, FRAME_WIDTH / 16, (FRAME_HEIGHT + 15) / 16, 1);
}

const struct workload compute_workloads[] = {
    {"multiply_add", "a multiply-add over 4M floats", OUTPUT_FLOATS, prepare_multiply_add,
     native_multiply_add},
    {"matrix_product", "a 512x512 matrix product in 16x16 tiles of shared memory", OUTPUT_FLOATS,
     prepare_matrix_product, native_matrix_product},
    {"escape_time", "the Mandelbrot set at 1024x1024, up to 256 steps", OUTPUT_COUNTS,
     prepare_escape_time, native_escape_time},
    {"n_body", "the forces among 4,096 bodies", OUTPUT_FLOATS, prepare_n_body, native_n_body},
    {"reduction", "4M floats summed by a tree in shared memory", OUTPUT_FLOATS, prepare_reduction,
     native_reduction},
    {"scan", "prefix sums of 4M words, by subgroups", OUTPUT_EXACT, prepare_scan, native_scan},
    {"histogram", "4M words counted into 256 bins with atomics", OUTPUT_EXACT, prepare_histogram,
     native_histogram},
    {"image_filter", "a 3x3 filter between storage images", OUTPUT_PICTURE, prepare_image_filter,
     native_image_filter},
    {"quantised", "a 4096x4096 int8 matrix times a vector", OUTPUT_EXACT, prepare_quantised,
     native_quantised},
    {0},
};
