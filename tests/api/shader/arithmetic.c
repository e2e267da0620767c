/* Arithmetic against the C library's, at the edges of each range. */
#include <math.h>
#include <string.h>

#include "kernel.h"
#include "support/test.h"

#include "conversions.comp.h"
#include "elementary.comp.h"
#include "extremes.comp.h"
#include "integers.comp.h"
#include "packed_dots.spvasm.h"
#include "peaks.comp.h"
#include "signed_zeros.spvasm.h"

#define SAMPLES 4096
#define LAST_PLACE 0x1p-23

static double gamma_curve(double x)
{
    return pow(x, 2.4f);
}

static double twice_rounded(double x)
{
    return 2 * nearbyint(x);
}

/* In the order of elementary.comp. */
static const struct function {
    double (*exact)(double);
    float low, high;
    double relative_error, absolute_error;
} functions[] = {
    {exp2, -126, 127.9f, 2 * LAST_PLACE}, {log2, 0, 3, 2 * LAST_PLACE},
    {sin, -100000, 100000, 0, 0x1p-21},   {cos, -7, 7, 0, 0x1p-22},
    {atan, -20, 20, 8 * LAST_PLACE},      {asin, -1, 1, 8 * LAST_PLACE},
    {tanh, -12, 12, 64 * LAST_PLACE},     {gamma_curve, 0, 1, 16 * LAST_PLACE},
    {asinh, -50, 50, 64 * LAST_PLACE},    {twice_rounded, -100000, 100000},
};

TEST(elementary_functions_are_within_their_stated_error)
{
    struct client *client = client_open(NULL);
    uint64_t seed = 1;
    float values[SAMPLES];

    for (uint32_t index = 0; index < sizeof(functions) / sizeof(*functions); index++) {
        const struct function *function = &functions[index];

        for (size_t i = 0; i < SAMPLES; i++)
            values[i] = random_between(&seed, function->low, function->high);

        const float *results = run_kernel(client, &(struct kernel){CLIENT_SHADER(elementary_comp),
                                                                   {index},
                                                                   {SAMPLES / 64},
                                                                   0,
                                                                   values,
                                                                   sizeof(values),
                                                                   sizeof(values)});

        for (size_t i = 0; i < SAMPLES; i++) {
            double exact = function->exact(values[i]);

            if (!(fabs(results[i] - exact) <=
                  fabs(exact) * function->relative_error + function->absolute_error))
                fail_msg("function %u of %.9g is %.9g, not %.9g", index, values[i], results[i],
                         exact);
        }
    }
    client_close(client);
}

TEST(float_controls_keep_signed_zeros_and_infinities)
{
    const float values[] = {0.0f, -0.0f, INFINITY, 0.0f};
    struct client *client = client_open(NULL);
    const float *results = run_kernel(
        client, &(struct kernel){CLIENT_SHADER(signed_zeros_spvasm), .input = values,
                                 .input_size = sizeof(values), .output_size = sizeof(values)});

    assert_true(results[0] == 0 && signbit(results[0]));
    assert_true(results[1] == 0 && !signbit(results[1]));
    assert_float_equal(results[2], M_PI_4, 1e-6);
    assert_true(isnan(results[3]));
    client_close(client);
}

TEST(bounded_functions_never_round_past_one)
{
    static const float centres[] = {1e-3f, M_PI_2, M_PI, -3 * M_PI_2, 9, 1e5f, 1e30f};
    struct client *client = client_open(NULL);

    for (size_t i = 0; i < sizeof(centres) / sizeof(*centres); i++) {
        struct kernel kernel = {CLIENT_SHADER(peaks_comp), .groups = {256},
                                .output_size = 3 * sizeof(float)};

        memcpy(&kernel.push, &centres[i], sizeof(float));

        const float *peaks = run_kernel(client, &kernel);

        for (int function = 0; function < 3; function++)
            assert_true(peaks[function] > 0 && peaks[function] <= 1);
    }
    client_close(client);
}

TEST(min_and_max_pass_over_nan_on_either_side)
{
    const float values[] = {-3, NAN}, expected[] = {-3, -3, -3, -3, -3, -3};
    struct client *client = client_open(NULL);
    struct kernel kernel = {CLIENT_SHADER(extremes_comp), .input = values,
                            .input_size = sizeof(values), .output_size = sizeof(expected)};

    assert_memory_equal(run_kernel(client, &kernel), expected, sizeof(expected));
    client_close(client);
}

struct integer_results {
    int32_t quotient;
    uint32_t unsigned_quotient, rest, from_float;
    int32_t shifted, field, top, high;
};

/* Division by zero gives the dividend, and overflow wraps. */
static struct integer_results evaluate(int32_t x, int32_t y)
{
    uint32_t offset = y & 15, count = 1 + (y >> 4 & 15), magnitude = x < 0 ? ~x : x;

    return (struct integer_results){
        y ? (int32_t)((int64_t)x / y) : x,
        y ? (uint32_t)x / y : (uint32_t)x,
        y ? (uint32_t)x % y : (uint32_t)x,
        x & ~0xff,
        x >> (y & 31),
        (int32_t)((uint32_t)x << (32 - offset - count)) >> (32 - count),
        magnitude ? 31 - __builtin_clz(magnitude) : -1,
        (int32_t)((int64_t)x * y >> 32),
    };
}

TEST(integers_never_trap_and_fold_as_they_run)
{
    static const int32_t edges[] = {0, 1, -1, 7, -300, 0x12345678, INT32_MAX, INT32_MIN};
    struct client *client = client_open(NULL);
    int32_t pairs[64][2];

    for (size_t i = 0; i < 64; i++) {
        pairs[i][0] = edges[i / 8];
        pairs[i][1] = edges[i % 8];
    }
    for (size_t folded = 56; folded < 60; folded += 2) {
        const struct integer_results *results =
            run_kernel(client, &(struct kernel){CLIENT_SHADER(integers_comp),
                                                {pairs[folded][0], pairs[folded][1]},
                                                {4},
                                                0,
                                                pairs,
                                                sizeof(pairs),
                                                (1 + 2 * 64) * sizeof(*results)});

        assert_memory_equal(&results[0], &results[1 + folded], sizeof(*results));
        for (size_t i = 0; i < 64; i++) {
            struct integer_results expected = evaluate(pairs[i][0], pairs[i][1]);

            assert_memory_equal(&results[1 + i], &expected, sizeof(expected));
            assert_memory_equal(&results[1 + 64 + i], &expected, sizeof(expected));
        }
    }
    client_close(client);
}

/* A long double holds every 64-bit integer. */
static uint64_t nearest_integer(float x, int width, bool is_signed)
{
    long double end = ldexpl(1, width - is_signed);
    long double nearest = isnan(x) ? 0 : fminl(fmaxl(truncl(x), is_signed ? -end : 0), end - 1);

    return is_signed ? (uint64_t)(int64_t)nearest : (uint64_t)nearest;
}

TEST(a_float_out_of_range_converts_to_the_nearest_integer_of_any_type)
{
    static const float numbers[16] = {-1.5f, 127.9f,  200,      -129,    40000,    70000,
                                      -7e4f, 0x1p31f, 3e9f,     0x1p32f, -0x1p40f, 0x1p63f,
                                      2e19f, -1e30f,  INFINITY, NAN};
    struct client *client = client_open(NULL);

    for (size_t folded = 0; folded < 16; folded += 3) {
        struct kernel kernel = {CLIENT_SHADER(conversions_comp), .input = numbers,
                                .input_size = sizeof(numbers),
                                .output_size = sizeof(uint64_t[17][16])};

        memcpy(kernel.constants, &numbers[folded], sizeof(float));

        const uint64_t(*results)[16] = run_kernel(client, &kernel);

        assert_memory_equal(results[0], results[1 + folded], sizeof(*results));
        for (int i = 0; i < 16; i++) {
            for (int type = 0; type < 16; type++) {
                assert_int_equal(results[1 + i][type],
                                 nearest_integer(numbers[i], 8 << type / 2 % 4, type % 2 == 0));
            }
        }
    }
    client_close(client);
}

static int32_t dot_bytes(uint32_t x, bool x_is_signed, uint32_t y, bool y_is_signed)
{
    int32_t sum = 0;

    for (int i = 0; i < 4; i++, x >>= 8, y >>= 8)
        sum += (x_is_signed ? (int8_t)x : (uint8_t)x) * (y_is_signed ? (int8_t)y : (uint8_t)y);
    return sum;
}

TEST(dot_products_of_packed_bytes_are_exact_for_each_mix_of_signs)
{
    static uint32_t words[SAMPLES][4] = {{0x80808080, 0x80808080, 0x80ff7f01, 0x7f80ff80},
                                         {0x80808080, 0xffffffff},
                                         {0xffffffff, 0xffffffff}};
    struct client *client = client_open(NULL);
    uint64_t seed = 1;

    for (size_t i = 3; i < SAMPLES; i++) {
        words[i][0] = random_bits(&seed);
        words[i][1] = random_bits(&seed);
    }

    const int32_t(*results)[4] = run_kernel(
        client, &(struct kernel){CLIENT_SHADER(packed_dots_spvasm), .groups = {SAMPLES / 64},
                                 .input = words, sizeof(words), sizeof(words)});

    for (size_t i = 0; i < SAMPLES; i++) {
        assert_int_equal(results[i][0], dot_bytes(words[i][0], true, words[i][1], true));
        assert_int_equal(results[i][1], dot_bytes(words[i][0], false, words[i][1], false));
        assert_int_equal(results[i][2], dot_bytes(words[i][0], true, words[i][1], false));
        assert_int_equal(results[i][3], dot_bytes(words[0][2], true, words[0][3], true));
    }
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(elementary_functions_are_within_their_stated_error),
        cmocka_unit_test(float_controls_keep_signed_zeros_and_infinities),
        cmocka_unit_test(bounded_functions_never_round_past_one),
        cmocka_unit_test(min_and_max_pass_over_nan_on_either_side),
        cmocka_unit_test(a_float_out_of_range_converts_to_the_nearest_integer_of_any_type),
        cmocka_unit_test(integers_never_trap_and_fold_as_they_run),
        cmocka_unit_test(dot_products_of_packed_bytes_are_exact_for_each_mix_of_signs),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
