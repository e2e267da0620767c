/*
 * Code that is written once and built for each instruction set.
 *
 * Such a file is listed under PER_ISA in its CMakeLists.txt, and whatever it exports is declared
 *
 *     void sc_blend_quads(struct sc_quads *quads) SC_PER_ISA(sc_blend_quads);
 *
 * Per-ISA code calls that by its plain name and reaches the copy of its own instruction set. Other
 * code calls SC_ISA_PICK(sc_blend_quads)(quads), or keeps the pointer. Vectors never pass by value
 * between the two.
 */
#pragma once

#include "base/settings.h"

#ifdef SC_ISA_SUFFIX
#define SC_PER_ISA(name) __asm__(#name SC_ISA_SUFFIX)
#define SC_ISA_PICK(name) (&name)
#else
#define SC_PER_ISA(name) \
    ;                    \
    extern __typeof__(name) name##_baseline, name##_avx2, name##_avx512
#define SC_ISA_PICK(name)                                 \
    (sc_settings()->isa == SC_ISA_AVX512 ? &name##_avx512 \
     : sc_settings()->isa == SC_ISA_AVX2 ? &name##_avx2   \
                                         : &name##_baseline)
#endif
