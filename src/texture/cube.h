/* Directions, and the faces of a cube that they point at: +x, -x, +y, -y, +z, -z. */
#pragma once

#include "base/quarters.h"

#define SC_CUBE_FACES 6

/* A vector in a face's own axes: across it, down it, and out through it. */
struct sc_face_vector {
    sc_f32x16 across, down, out;
};

/* Of equal magnitudes z wins, and then y. */
SC_INLINE sc_i32x16 sc_cube_face(const sc_f32x16 direction[3])
{
    sc_f32x16 x = sc_abs(direction[0]), y = sc_abs(direction[1]), z = sc_abs(direction[2]);
    sc_i32x16 is_z = sc_keep_wide((z >= x) & (z >= y)), is_y = sc_keep_wide(y >= x) & ~is_z;
    sc_f32x16 major =
        sc_select_wide(is_z, direction[2], sc_select_wide(is_y, direction[1], direction[0]));

    return (is_z & 4) + (is_y & 2) - sc_keep_wide(major < 0.0f);
}

SC_INLINE sc_f32x16 sc_negate_on_far_faces(sc_i32x16 face, sc_f32x16 value)
{
    return (sc_f32x16)((sc_u32x16)value ^ (sc_u32x16)face << 31);
}

SC_INLINE struct sc_face_vector sc_onto_face(sc_i32x16 face, const sc_f32x16 vector[3])
{
    sc_i32x16 is_x = sc_keep_wide(face < 2), is_z = sc_keep_wide(face > 3);
    sc_f32x16 x = sc_negate_on_far_faces(face, vector[0]);
    sc_f32x16 y = sc_negate_on_far_faces(face, vector[1]);
    sc_f32x16 z = sc_negate_on_far_faces(face, vector[2]);

    return (struct sc_face_vector){
        .across = sc_select_wide(is_x, -z, sc_select_wide(is_z, x, vector[0])),
        .down = sc_select_wide(is_x | is_z, -vector[1], z),
        .out = sc_select_wide(is_x, x, sc_select_wide(is_z, z, y)),
    };
}

/* The reverse of sc_onto_face. */
SC_INLINE void sc_off_face(sc_i32x16 face, struct sc_face_vector on_face, sc_f32x16 vector[3])
{
    sc_i32x16 is_x = face < 2, is_z = face > 3;
    sc_f32x16 across = sc_negate_on_far_faces(face, on_face.across);
    sc_f32x16 down = sc_negate_on_far_faces(face, on_face.down);
    sc_f32x16 out = sc_negate_on_far_faces(face, on_face.out);

    vector[0] = is_x ? out : is_z ? across : on_face.across;
    vector[1] = (is_x | is_z) ? -on_face.down : out;
    vector[2] = is_x ? -across : is_z ? out : down;
}

/*
 * Moves each texel that lies one step past an edge of its face onto the face next to it. Past a
 * corner there is no texel: those lanes get one of its neighbours.
 */
SC_INLINE void sc_cross_cube_edges(sc_i32x16 size, sc_i32x16 *face, sc_i32x16 *x, sc_i32x16 *y)
{
    sc_i32x16 last = size - 1;
    sc_i32x16 past_x = (sc_u32x16)*x > (sc_u32x16)last;
    sc_i32x16 row = past_x ? SC_VECTOR_MIN(SC_VECTOR_MAX(*y, (sc_i32x16)0), last) : *y;
    sc_i32x16 crosses = past_x | ((sc_u32x16)row > (sc_u32x16)last);
    sc_f32x16 direction[3];

    /* In half texels from the centre. The coordinate past the edge is the longest, so it leads. */
    sc_off_face(*face,
                (struct sc_face_vector){sc_to_float(2 * *x - last), sc_to_float(2 * row - last),
                                        sc_to_float(last)},
                direction);

    sc_i32x16 next_face = sc_cube_face(direction);
    struct sc_face_vector moved = sc_onto_face(next_face, direction);

    *face = crosses ? next_face : *face;
    *x = crosses ? (sc_round_to_int(moved.across) + last) >> 1 : *x;
    *y = crosses ? (sc_round_to_int(moved.down) + last) >> 1 : *y;
}
