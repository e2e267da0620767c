/* The 16-lane types in which shaders and fixed function meet. Operations are in base/vector.h. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The lanes of a vector on every instruction set, which are a subgroup. */
#define SC_LANES 16

/* A pipeline may require smaller subgroups, down to a quad. Several then share a vector. */
#define SC_MIN_SUBGROUP_SIZE 4

/* Bit i stands for lane i. */
typedef uint16_t sc_lane_mask;
#define SC_ALL_LANES ((sc_lane_mask)0xffff)

#define SC_VECTOR_OF(scalar) scalar __attribute__((ext_vector_type(SC_LANES)))
typedef SC_VECTOR_OF(float) sc_f32x16;
typedef SC_VECTOR_OF(double) sc_f64x16;
typedef SC_VECTOR_OF(int16_t) sc_i16x16;
typedef SC_VECTOR_OF(int32_t) sc_i32x16;
typedef SC_VECTOR_OF(int64_t) sc_i64x16;
typedef SC_VECTOR_OF(uint8_t) sc_u8x16;
typedef SC_VECTOR_OF(uint16_t) sc_u16x16;
typedef SC_VECTOR_OF(uint32_t) sc_u32x16;
typedef SC_VECTOR_OF(uint64_t) sc_u64x16;

/* One scalar of each lane, of any type, where shaders hand values to other code. */
union sc_frame_cell {
    uint32_t words[SC_LANES];
    uint64_t wide[SC_LANES];
};

/* One 32-bit value of each lane. 64 bytes, and aligned to 64. */
union sc_row {
    sc_f32x16 f;
    sc_i32x16 i;
    sc_u32x16 u;
};
