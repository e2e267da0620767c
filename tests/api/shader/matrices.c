/* Cooperative matrices, against plain loops. */
#include <math.h>

#include "kernel.h"
#include "support/random.h"
#include "support/test.h"

#include "matrices.spvasm.h"

#define SIDE 16
#define WIDE_STRIDE 20
#define INVOCATIONS 32
#define INPUT_COUNT 512

struct products {
    float by_columns[SIDE][SIDE];
    int32_t by_rows[SIDE][SIDE];
};

static void check_products(const float *floats, const struct products *found)
{
    const uint8_t *bytes = (const uint8_t *)floats;

    for (size_t i = 0; i < (size_t)SIDE * SIDE; i++) {
        size_t row = i / SIDE, column = i % SIDE;
        float sum = floats[row * WIDE_STRIDE + column];
        int32_t whole = 1;

        for (size_t k = 0; k < SIDE; k++) {
            sum = fmaf(floats[row * SIDE + k], floats[column * WIDE_STRIDE + k], sum);
            whole += (int8_t)bytes[k * SIDE + row] * bytes[k * SIDE * sizeof(float) + column];
        }
        assert_true(found->by_columns[column][row] == 2 * sum);
        assert_int_equal(found->by_rows[row][column], whole);
    }
}

TEST(each_subgroup_of_any_size_makes_its_own_products)
{
    VkPhysicalDeviceCooperativeMatrixFeaturesKHR features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COOPERATIVE_MATRIX_FEATURES_KHR,
        .cooperativeMatrix = VK_TRUE};
    struct client *client = client_open(&(struct client_options){
        .extensions = (const char *[]){VK_KHR_COOPERATIVE_MATRIX_EXTENSION_NAME, NULL},
        .features = &features});
    float input[INPUT_COUNT];
    uint64_t seed = 17;

    for (int i = 0; i < INPUT_COUNT; i++)
        input[i] = random_between(&seed, -4, 4);
    for (uint32_t size = 4; size <= SIDE; size *= 2) {
        size_t count = INVOCATIONS / size;
        const struct products *found = run_kernel(
            client, &(struct kernel){CLIENT_SHADER(matrices_spvasm), .input = input,
                                     .input_size = sizeof(input),
                                     .output_size = count * sizeof(*found), .subgroup_size = size});

        for (size_t i = 0; i < count; i++)
            check_products(&input[4 * i], &found[i]);
    }
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_subgroup_of_any_size_makes_its_own_products),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
