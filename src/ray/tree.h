/*
 * The layout of an acceleration structure: a tree of nodes with eight children, whose root is node
 * 0 and in which a child comes after its parent.
 *
 * A leaf is one instance, one box, or up to four triangles. Inactive primitives stay in the tree
 * with empty bounds, so an update never changes its shape.
 */
#pragma once

#include <float.h>

#include "base/eights.h"
#include "ray/structure.h"

#define SC_BVH_MAGIC 0x38687662u
#define SC_BVH_WIDTH 8
#define SC_LEAF_TRIANGLES 4
#define SC_OCTANTS 8

/* A child is the index of a node, or a leaf: this bit, its first primitive, and its count less one.
 */
#define SC_LEAF (1u << 31)
#define SC_NO_CHILD 0u

struct sc_bvh_node {
    float planes[3][2][SC_BVH_WIDTH]; /* On each axis, low and high, of each child. */
    uint32_t children[SC_BVH_WIDTH];  /* Those that are missing come last. */

    /*
     * The children from far to near, as hexadecimal digits from the lowest. The index is an octant:
     * a bit for each axis along which a ray falls. Missing children come last here too.
     */
    uint32_t orders[SC_OCTANTS];
};

/*
 * A leaf of n triangles is these rows of n words. A leaf of a box has just the last two, as its
 * bounds are in its parent.
 */
enum { SC_ROW_CORNERS, SC_ROW_PRIMITIVE = 9, SC_ROW_TAG, SC_TRIANGLE_WORDS };

struct sc_box_leaf {
    uint32_t primitive, tag;
};

/* The low corner, and then the high one negated, so that a union is one minimum. */
typedef sc_f32x8 sc_bounds __attribute__((aligned(1)));
#define SC_EMPTY_BOUNDS ((sc_f32x8)FLT_MAX)

SC_INLINE uint32_t sc_leaf_first(uint32_t leaf)
{
    return (leaf & ~SC_LEAF) / SC_LEAF_TRIANGLES;
}

SC_INLINE uint32_t sc_leaf_count(uint32_t leaf)
{
    return leaf % SC_LEAF_TRIANGLES + 1;
}

SC_INLINE uint32_t sc_leaf_capacity(VkGeometryTypeKHR kind)
{
    return kind == VK_GEOMETRY_TYPE_TRIANGLES_KHR ? SC_LEAF_TRIANGLES : 1;
}

/* Bytes. */
SC_INLINE size_t sc_primitive_size(VkGeometryTypeKHR kind)
{
    return kind == VK_GEOMETRY_TYPE_TRIANGLES_KHR ? SC_TRIANGLE_WORDS * sizeof(uint32_t)
           : kind == VK_GEOMETRY_TYPE_AABBS_KHR   ? sizeof(struct sc_box_leaf)
                                                  : sizeof(struct sc_ray_instance);
}

SC_INLINE struct sc_bvh_node *sc_nodes_of(const struct sc_bvh *structure)
{
    return (struct sc_bvh_node *)((char *)structure + structure->nodes);
}

SC_INLINE void *sc_primitives_of(const struct sc_bvh *structure)
{
    return (void *)(structure + 1);
}

SC_INLINE uint32_t *sc_triangles_of(const struct sc_bvh *structure, uint32_t leaf)
{
    return (uint32_t *)sc_primitives_of(structure) +
           (size_t)sc_leaf_first(leaf) * SC_TRIANGLE_WORDS;
}

SC_INLINE sc_f32x8 sc_bounds_of_child(const struct sc_bvh_node *node, uint32_t child)
{
    const float(*planes)[2][SC_BVH_WIDTH] = node->planes;

    return (sc_f32x8){planes[0][0][child],  planes[1][0][child],  planes[2][0][child],  0,
                      -planes[0][1][child], -planes[1][1][child], -planes[2][1][child], 0};
}

/* A node either has all eight children, or has only leaves and more primitives than one holds. */
SC_INLINE uint64_t sc_most_nodes(VkGeometryTypeKHR kind, uint64_t count)
{
    return count <= sc_leaf_capacity(kind)
               ? 1
               : count / (sc_leaf_capacity(kind) + 1) + (count - 1) / (SC_BVH_WIDTH - 1);
}

/* Bytes from the start of a structure. */
uint64_t sc_place_of_nodes(VkGeometryTypeKHR kind, uint64_t primitive_count);

static inline const struct sc_bvh *sc_read_reference(sc_reference_reader *reader,
                                                     uint64_t reference)
{
    return reader && reference ? reader(reference) : (const struct sc_bvh *)reference;
}

/* Under SCORIA_CHECK, the memory of a destroyed structure is not read. */
SC_INLINE bool sc_is_built(const struct sc_bvh *structure, const struct sc_shader_checks *checks)
{
    return structure && (!checks || checks->is_structure((uintptr_t)structure)) &&
           structure->magic == SC_BVH_MAGIC;
}
