/* Built for the baseline, where the vector operations have the most to do by hand. */
#include "base/vector.h"

#include <math.h>

#include "support/test.h"

/* Every other case nearly cancels or lands beside a tie, where rounding twice would show. */
TEST(fma_rounds_once)
{
    uint64_t seed = 1;

    for (int round = 0; round < 40000; round++) {
        union sc_row a, b, c;

        for (int lane = 0; lane < SC_LANES; lane++) {
            uint32_t kept = round % 4 == 1 ? 0xfffff800 : UINT32_MAX;

            a.u[lane] = random_bits(&seed) & kept;
            b.u[lane] = random_bits(&seed) & kept;
            c.u[lane] = random_bits(&seed);
            if (round % 2)
                c.f[lane] = -a.f[lane] * b.f[lane] * (round % 4 == 1 ? 0x1p-60f : 1);
        }

        union sc_row fused = {sc_fma(a.f, b.f, c.f)};
        for (int lane = 0; lane < SC_LANES; lane++) {
            union sc_row expected = {(sc_f32x16)fmaf(a.f[lane], b.f[lane], c.f[lane])};

            assert_true(isnan(expected.f[0]) ? isnan(fused.f[lane])
                                             : fused.u[lane] == expected.u[0]);
        }
    }
}

TEST(masks_and_conditions_are_inverses)
{
    for (uint32_t mask = 0; mask <= SC_ALL_LANES; mask++)
        assert_int_equal(sc_mask_of(sc_condition_of(mask)), mask);
    assert_int_equal(sc_mask_of(SC_LANE_INDEX == 9), 1 << 9);
}

TEST(clamp_turns_nan_into_the_low_end)
{
    sc_f32x16 clamped = sc_clamp((sc_f32x16){NAN, -5, 2.5f, INFINITY}, 2, 3);

    assert_true(clamped[0] == 2 && clamped[1] == 2 && clamped[2] == 2.5f && clamped[3] == 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fma_rounds_once),
        cmocka_unit_test(masks_and_conditions_are_inverses),
        cmocka_unit_test(clamp_turns_nan_into_the_low_end),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
