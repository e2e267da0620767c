/* A product of large matrices through cooperative ones. Its native form is a call of OpenBLAS. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#include "bench/bench.h"

#include "product.spvasm.h"

#define SIDE 1024
#define GROUP_SIDE 32

/* Values of the CBLAS interface. */
#define ROW_MAJOR 101
#define NOT_TRANSPOSED 111

static void (*cblas_sgemm)(int order, int a_form, int b_form, int m, int n, int k, float alpha,
                           const float *a, int a_pitch, const float *b, int b_pitch, float beta,
                           float *c, int c_pitch);

/* It is loaded late, because it starts threads that would disturb other workloads. */
static void load_openblas(void)
{
    void *library = dlopen("libopenblas.so.0", RTLD_NOW);

    cblas_sgemm = library ? dlsym(library, "cblas_sgemm") : NULL;
    if (!cblas_sgemm) {
        fprintf(stderr, "OpenBLAS can't be loaded: %s\n", dlerror());
        exit(EXIT_FAILURE);
    }
}

static void prepare_product(struct bench *bench)
{
    if (bench->is_native)
        load_openblas();
    bench->inputs[0] = bench_random_floats(bench, SIDE * SIDE);
    bench->inputs[1] = bench_random_floats(bench, SIDE * SIDE);
    bench->buffer = client_create_buffer(bench->client, sizeof(float[SIDE][SIDE]), NULL);

    struct client_program program = client_create_compute(
        bench->client,
        &(struct client_compute_info){CLIENT_SHADER(product_spvasm),
                                      .resources = {CLIENT_STORAGE(bench->buffer),
                                                    CLIENT_STORAGE(bench->inputs[0]),
                                                    CLIENT_STORAGE(bench->inputs[1])}});

    client_bind(bench->commands, &program);
    vkCmdDispatch(bench->commands, SIDE / GROUP_SIDE, SIDE / GROUP_SIDE, 1);
}

/* OpenBLAS shares the work among threads of its own. */
static void native_product(struct bench *bench, uint32_t part, uint32_t parts)
{
    (void)parts;
    if (part == 0)
        cblas_sgemm(ROW_MAJOR, NOT_TRANSPOSED, NOT_TRANSPOSED, SIDE, SIDE, SIDE, 1,
                    bench->inputs[0].data, SIDE, bench->inputs[1].data, SIDE, 0, bench->buffer.data,
                    SIDE);
}

static VkPhysicalDeviceCooperativeMatrixFeaturesKHR matrix_features = {
    VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COOPERATIVE_MATRIX_FEATURES_KHR,
    .cooperativeMatrix = VK_TRUE};
static const struct client_options with_matrices = {
    .extensions = (const char *const[]){"VK_KHR_cooperative_matrix", NULL},
    .features = &matrix_features};

const struct workload matrix_workloads[] = {
    {"cooperative_product", "a 1024x1024 product of floats, beside OpenBLAS", OUTPUT_FLOATS,
     prepare_product, native_product, .options = &with_matrices},
    {0},
};
