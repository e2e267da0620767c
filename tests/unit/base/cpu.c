#include "base/cpu.h"

#include "support/test.h"

/* No maker's name is among the inputs. */
TEST(the_instruction_set_follows_from_feature_bits_alone)
{
    const struct sc_cpu_features has_avx2 = {0x7ed8320b, 0x209c01a9, 0x35c233ff, 0x07};
    struct sc_cpu_features features = has_avx2;

    assert_int_equal(sc_isa_with(features), SC_ISA_AVX2);
    features.structured |= 0xd0030000;
    assert_int_equal(sc_isa_with(features), SC_ISA_AVX2); /* The kernel does not save ZMM. */
    features.saved_state = 0xe7;
    assert_int_equal(sc_isa_with(features), SC_ISA_AVX512);
    features.basic &= ~(1u << 12); /* FMA */
    assert_int_equal(sc_isa_with(features), SC_ISA_BASELINE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_instruction_set_follows_from_feature_bits_alone),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
