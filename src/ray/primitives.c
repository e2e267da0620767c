/* Reading triangles, boxes and instances from the input of a build. What is not finite is inactive.
 */
#include <math.h>

#include "format/pack.h"
#include "ray/builder.h"

/* Of an instance's bounds, by their distance from the origin. It covers the rounding of a
 * transform. */
#define INSTANCE_MARGIN 0x1p-20f

SC_INLINE sc_f32x4 load_point(const uint8_t *address)
{
    float point[3];

    memcpy(point, address, sizeof(point));
    return (sc_f32x4){point[0], point[1], point[2], 0};
}

SC_INLINE sc_f32x8 bounds_between(sc_f32x4 low, sc_f32x4 high)
{
    return __builtin_shufflevector(low, -high, 0, 1, 2, 3, 4, 5, 6, 7);
}

SC_INLINE bool is_finite(sc_f32x8 values)
{
    return sc_mask_of_eight(__builtin_elementwise_abs(values) <= FLT_MAX) == 0xff;
}

static sc_f32x4 unpack_point(VkFormat vulkan_format, const uint8_t *address)
{
    const struct sc_format *format = sc_format_get(vulkan_format);
    union sc_row words[4], channels[4];
    uint32_t bytes[4] = {0};

    memcpy(bytes, address, SC_MIN(format->block_bytes, sizeof(bytes)));
    for (int i = 0; i < 4; i++)
        words[i].u = bytes[i];
    sc_unpack(format, words, channels);
    return (sc_f32x4){channels[0].f[0], channels[1].f[0], channels[2].f[0], 0};
}

SC_INLINE sc_f32x4 read_vertex(const struct sc_ray_geometry *geometry, uint64_t corner)
{
    const uint8_t *data = geometry->data;
    uint64_t vertex = corner;

    if (geometry->index_size) {
        const uint8_t *indices = geometry->indices + geometry->range.primitiveOffset;

        vertex = geometry->index_size == sizeof(uint32_t)   ? ((const uint32_t *)indices)[corner]
                 : geometry->index_size == sizeof(uint16_t) ? ((const uint16_t *)indices)[corner]
                                                            : indices[corner];
    } else {
        data += geometry->range.primitiveOffset;
    }
    data += (vertex + geometry->range.firstVertex) * geometry->stride;
    return SC_LIKELY(geometry->format == VK_FORMAT_R32G32B32_SFLOAT)
               ? load_point(data)
               : unpack_point(geometry->format, data);
}

static sc_f32x4 transform_point(const float matrix[3][4], sc_f32x4 point)
{
    sc_f32x4 result = 0;

    for (int row = 0; row < 3; row++)
        result[row] = matrix[row][0] * point.x + matrix[row][1] * point.y +
                      matrix[row][2] * point.z + matrix[row][3];
    return result;
}

/* Gives the bounds. The corners of an inactive triangle are NaN, which no ray hits. */
SC_INLINE sc_f32x8 read_triangle(const struct sc_ray_geometry *geometry, uint32_t primitive,
                                 sc_f32x4 corners[3])
{
    sc_f32x8 bounds = SC_EMPTY_BOUNDS, spoiled = 0;

#pragma unroll
    for (int i = 0; i < 3; i++) {
        corners[i] = read_vertex(geometry, (uint64_t)primitive * 3 + i);
        if (geometry->transform)
            corners[i] = transform_point(
                (const void *)(geometry->transform + geometry->range.transformOffset), corners[i]);
        bounds = sc_min_of_eights(bounds, bounds_between(corners[i], corners[i]));
        spoiled += bounds_between(corners[i], corners[i]) * 0;
    }
    if (SC_LIKELY(is_finite(spoiled)))
        return bounds;
    corners[0] = corners[1] = corners[2] = NAN;
    return SC_EMPTY_BOUNDS;
}

static sc_f32x8 read_box(const struct sc_ray_geometry *geometry, uint32_t primitive)
{
    const uint8_t *box =
        geometry->data + geometry->range.primitiveOffset + primitive * geometry->stride;
    sc_f32x8 bounds =
        bounds_between(load_point(box), load_point(box + offsetof(VkAabbPositionsKHR, maxX)));

    /* Unlike a triangle, a box may reach to infinity. NaN stays. */
    bounds = sc_max_of_eights(-FLT_MAX, bounds);
    return is_finite(bounds) ? bounds : SC_EMPTY_BOUNDS;
}

/* False if there is no inverse. */
static bool invert(const float matrix[3][4], float inverse[3][4])
{
    double cofactors[3][3], determinant = 0;

    for (int i = 0; i < 3; i++) {
        const float *next = matrix[(i + 1) % 3], *last = matrix[(i + 2) % 3];

        for (int j = 0; j < 3; j++)
            cofactors[j][i] = (double)next[(j + 1) % 3] * last[(j + 2) % 3] -
                              (double)next[(j + 2) % 3] * last[(j + 1) % 3];
        determinant += matrix[i][0] * cofactors[0][i];
    }
    for (int i = 0; isnormal(determinant) && i < 3; i++) {
        double shift = 0;

        for (int j = 0; j < 3; j++) {
            inverse[i][j] = (float)(cofactors[i][j] / determinant);
            shift -= cofactors[i][j] * matrix[j][3];
        }
        inverse[i][3] = (float)(shift / determinant);
    }
    return isnormal(determinant);
}

static sc_f32x8 transform_bounds(const float matrix[3][4], sc_f32x8 bounds)
{
    sc_f32x4 shift = {matrix[0][3], matrix[1][3], matrix[2][3], 0};
    sc_f32x8 result = bounds_between(shift, shift), reach = __builtin_elementwise_abs(result);

    for (int axis = 0; axis < 3; axis++) {
        sc_f32x4 column = {matrix[0][axis], matrix[1][axis], matrix[2][axis], 0};
        sc_f32x8 along = bounds_between(column, column);
        sc_f32x8 term = sc_min_of_eights(along * bounds[axis], along * -bounds[axis + 4]);

        result += term;
        reach += __builtin_elementwise_abs(term);
    }
    return sc_max_of_eights(result - reach * INSTANCE_MARGIN, -FLT_MAX);
}

/* Those of the root's children, which fit a turned instance better than one box does. */
static sc_f32x8 bounds_of_instance(const struct sc_ray_instance *instance)
{
    sc_f32x8 bounds = SC_EMPTY_BOUNDS;

    for (uint32_t child = 0; child < SC_BVH_WIDTH; child++) {
        sc_f32x8 part = sc_bounds_of_child(sc_nodes_of(instance->structure), child);

        if (part.s0 <= -part.s4)
            bounds = sc_min_of_eights(bounds, transform_bounds(instance->to_world, part));
    }
    return bounds;
}

static sc_f32x8 write_instance(const struct sc_bvh_build *build, uint32_t index)
{
    const struct sc_ray_geometry *geometry = build->geometries;
    const uint8_t *list = geometry->data + geometry->range.primitiveOffset;
    const VkAccelerationStructureInstanceKHR *given =
        geometry->has_pointers ? ((const VkAccelerationStructureInstanceKHR *const *)list)[index]
                               : (const VkAccelerationStructureInstanceKHR *)list + index;
    struct sc_ray_instance *instance =
        (struct sc_ray_instance *)sc_primitives_of(build->destination) + index;

    memset(instance, 0, sizeof(*instance));
    memcpy(instance->to_world, &given->transform, sizeof(instance->to_world));
    instance->reference = given->accelerationStructureReference;
    instance->structure = sc_read_reference(build->read_reference, instance->reference);
    instance->index = index;
    instance->custom_index = given->instanceCustomIndex;
    instance->table_offset = given->instanceShaderBindingTableRecordOffset;
    instance->mask = given->mask;
    instance->flags = given->flags;
    if (!instance->structure || !invert(instance->to_world, instance->to_object))
        return SC_EMPTY_BOUNDS;
    if (sc_is_built(instance->structure, build->checks))
        return bounds_of_instance(instance);

    /* Every ray then meets the instance, and the first reports it. */
    return build->checks ? -SC_EMPTY_BOUNDS : SC_EMPTY_BOUNDS;
}

sc_f32x8 sc_read_primitive(const struct sc_bvh_build *build, struct sc_primitive_name name)
{
    const struct sc_ray_geometry *geometry = &build->geometries[name.geometry];
    sc_f32x4 corners[3];

    if (build->kind == VK_GEOMETRY_TYPE_TRIANGLES_KHR)
        return read_triangle(geometry, name.primitive, corners);
    return build->kind == VK_GEOMETRY_TYPE_AABBS_KHR ? read_box(geometry, name.primitive)
                                                     : write_instance(build, name.primitive);
}

static uint32_t tag_of(const struct sc_bvh_build *build, struct sc_primitive_name name)
{
    return name.geometry | (build->geometries[name.geometry].is_opaque ? SC_HIT_OPAQUE : 0);
}

static sc_f32x8 write_triangles(const struct sc_bvh_build *build, uint32_t leaf,
                                const struct sc_primitive_name *names)
{
    uint32_t *words = sc_triangles_of(build->destination, leaf);
    size_t count = sc_leaf_count(leaf);
    sc_f32x8 bounds = SC_EMPTY_BOUNDS;

    for (size_t i = 0; i < count; i++) {
        sc_f32x4 corners[3];

        bounds = sc_min_of_eights(bounds, read_triangle(&build->geometries[names[i].geometry],
                                                        names[i].primitive, corners));
#pragma unroll
        for (size_t row = 0; row < SC_ROW_PRIMITIVE; row++)
            ((float *)words)[row * count + i] = corners[row / 3][row % 3];
        words[SC_ROW_PRIMITIVE * count + i] = names[i].primitive;
        words[SC_ROW_TAG * count + i] =
            tag_of(build, names[i]) | SC_HIT_TRIANGLE | count << SC_HIT_STEP_SHIFT;
    }
    return bounds;
}

sc_f32x8 sc_write_leaf(const struct sc_bvh_build *build, uint32_t leaf,
                       const struct sc_primitive_name *names)
{
    struct sc_box_leaf *boxes = sc_primitives_of(build->destination);

    if (build->kind == VK_GEOMETRY_TYPE_TRIANGLES_KHR)
        return write_triangles(build, leaf, names);
    if (build->kind == VK_GEOMETRY_TYPE_AABBS_KHR)
        boxes[sc_leaf_first(leaf)] =
            (struct sc_box_leaf){names->primitive, tag_of(build, *names) | SC_HIT_BOX};
    return sc_read_primitive(build, *names);
}
