/* What the files of the builder share. */
#pragma once

#include "ray/tree.h"

/*
 * While a tree is built, scratch memory has the bounds of each primitive, with its numbers in the
 * two spare lanes. This bit keeps those from being denormal floats, which are slow on some CPUs.
 */
#define SC_NUMBER_MARK (1u << 30)

struct sc_primitive_name {
    uint32_t geometry, primitive;
};

SC_INLINE sc_f32x8 sc_name_bounds(sc_f32x8 bounds, struct sc_primitive_name name)
{
    sc_i32x8 words = (sc_i32x8)bounds;

    words.s3 = (int32_t)(name.geometry | SC_NUMBER_MARK);
    words.s7 = (int32_t)(name.primitive | SC_NUMBER_MARK);
    return (sc_f32x8)words;
}

SC_INLINE struct sc_primitive_name sc_name_in(sc_f32x8 bounds)
{
    sc_i32x8 words = (sc_i32x8)bounds;

    return (struct sc_primitive_name){words.s3 & ~SC_NUMBER_MARK, words.s7 & ~SC_NUMBER_MARK};
}

/* Half of the surface. */
SC_INLINE float sc_area_of(sc_f32x8 bounds)
{
    sc_f32x4 sides = sc_max_of_eights(-bounds - bounds.s45670123, 0).lo;

    return sides.x * sides.y + (sides.x + sides.y) * sides.z;
}

/* A run of the primitives in scratch memory. */
struct sc_span {
    sc_f32x8 bounds, centres; /* The second is the bounds of the primitives' centres. */
    uint32_t first, count;
};

/* Fills in the two bounds. */
void sc_measure_span(const sc_bounds *primitives, struct sc_span *span) SC_PER_ISA(sc_measure_span);

/*
 * Sorts a span of two primitives or more into two that are not empty: where the surface area
 * heuristic says, or else in the middle. Gives the axis of the cut.
 */
uint32_t sc_split_span(sc_bounds *primitives, struct sc_span span, uint32_t leaf_capacity,
                       bool in_middle, struct sc_span *low, struct sc_span *high)
    SC_PER_ISA(sc_split_span);

/* Reads a primitive from the input. An instance is written to its place at once. */
sc_f32x8 sc_read_primitive(const struct sc_bvh_build *build, struct sc_primitive_name name)
    SC_PER_ISA(sc_read_primitive);

/* Writes the primitives of a leaf from the input, and gives their bounds. */
sc_f32x8 sc_write_leaf(const struct sc_bvh_build *build, uint32_t leaf,
                       const struct sc_primitive_name *names) SC_PER_ISA(sc_write_leaf);
