#include "base/cpu.h"

#include <cpuid.h>
#include <stdbool.h>

/* Bits of XCR0. */
#define SAVES_YMM 0x06u
#define SAVES_ZMM 0xe0u

static const struct sc_cpu_features needs_of_avx2 = {
    .basic = bit_SSE3 | bit_SSSE3 | bit_SSE41 | bit_SSE42 | bit_POPCNT | bit_CMPXCHG16B | bit_AVX |
             bit_FMA | bit_F16C | bit_MOVBE | bit_OSXSAVE,
    .structured = bit_AVX2 | bit_BMI | bit_BMI2,
    .extended = bit_LAHF_LM | bit_LZCNT,
    .saved_state = SAVES_YMM,
};

static const struct sc_cpu_features further_needs_of_avx512 = {
    .structured = bit_AVX512F | bit_AVX512BW | bit_AVX512CD | bit_AVX512DQ | bit_AVX512VL,
    .saved_state = SAVES_ZMM,
};

const char *sc_isa_name(enum sc_isa isa)
{
    static const char *const names[] = {"baseline", "avx2", "avx512"};

    return names[isa];
}

static bool meets(struct sc_cpu_features features, struct sc_cpu_features needs)
{
    return !((needs.basic & ~features.basic) | (needs.structured & ~features.structured) |
             (needs.extended & ~features.extended) | (needs.saved_state & ~features.saved_state));
}

enum sc_isa sc_isa_with(struct sc_cpu_features features)
{
    if (!meets(features, needs_of_avx2))
        return SC_ISA_BASELINE;
    return meets(features, further_needs_of_avx512) ? SC_ISA_AVX512 : SC_ISA_AVX2;
}

/* Not __builtin_cpu_supports, which finds nothing on a processor whose maker it does not know. */
enum sc_isa sc_cpu_isa(void)
{
    struct sc_cpu_features features = {0};
    uint32_t unused;

    __get_cpuid(1, &unused, &unused, &features.basic, &unused);
    __get_cpuid_count(7, 0, &unused, &features.structured, &unused, &unused);
    __get_cpuid(0x80000001, &unused, &unused, &features.extended, &unused);
    if (features.basic & bit_OSXSAVE)
        __asm__("xgetbv" : "=a"(features.saved_state) : "c"(0) : "edx");
    return sc_isa_with(features);
}
