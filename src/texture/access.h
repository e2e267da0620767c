/* What reads and writes share: from the integer coordinates of a request to its texels. */
#pragma once

#include "texture/texels.h"

/* The formats that have readers and writers of their own, as do those whose texels are like theirs.
 */
#define SC_QUICK_ACCESS_FORMATS(X) \
    X(R8_UNORM)                    \
    X(B8G8R8A8_UNORM)              \
    X(R8G8B8A8_UNORM) X(R16G16B16A16_SFLOAT) X(R32_SFLOAT) X(R32_UINT) X(R32G32B32A32_SFLOAT)

SC_INLINE sc_i32x16 sc_is_below(sc_i32x16 coordinate, sc_i32x16 size)
{
    return (sc_u32x16)coordinate < (sc_u32x16)size;
}

/* Gives the condition that a lane is inside the view. Lanes outside get the first texel. */
SC_INLINE sc_i32x16 sc_find_position(const struct sc_view *view,
                                     struct sc_image_operation operation,
                                     const struct sc_texel_request *request,
                                     struct sc_texel_position *position)
{
    sc_i32x16 inside = view->min_lod < 1.0f ? -1 : 0, zero = 0;

    *position = (struct sc_texel_position){.x = request->coordinates[0].i};
    if (operation.flags & SC_SAMPLE_LOD) {
        inside = sc_is_below(request->lod.i, (int32_t)view->header.levels) &
                 (request->lod.i >= (int32_t)view->min_lod);
        position->level = inside ? request->lod.i : zero;
    }
    inside &= sc_is_below(position->x, sc_at_level(view, view->tables.sizes[0], position->level));
    if (view->dimensions > 1) {
        position->y = request->coordinates[1].i;
        inside &=
            sc_is_below(position->y, sc_at_level(view, view->tables.sizes[1], position->level));
    }
    if (view->slice_coordinate) {
        position->slice = request->coordinates[view->slice_coordinate].i;
        inside &=
            sc_is_below(position->slice, sc_at_level(view, view->tables.sizes[2], position->level));
    }
    if (view->header.samples > 1) {
        inside &= sc_is_below(request->sample.i, (int32_t)view->header.samples);
        position->sample = inside ? request->sample.i : zero;
    }
    position->x = inside ? position->x : zero;
    position->y = inside ? position->y : zero;
    position->slice = inside ? position->slice : zero;
    return inside;
}

/* The usual access is to the first level of a direct view. These are its sizes, less one. */
struct sc_first_level {
    bool is_usual;
    bool is_plane; /* It has two dimensions, one slice and one sample. */
    uint32_t last[2], bytes, row_pitch;
};

SC_INLINE struct sc_first_level sc_first_level_of(const struct sc_view *view,
                                                  struct sc_image_operation operation)
{
    const struct sc_surface *first = &view->levels[0];

    return (struct sc_first_level){
        .is_usual = view->direct && !view->converted && view->min_lod < 1.0f && first->width &&
                    !(operation.flags & SC_SAMPLE_LOD),
        .is_plane = view->dimensions == 2 && !view->slice_coordinate && first->samples == 1,
        .last = {first->width - 1, first->height - 1},
        .bytes = first->block_bytes,
        .row_pitch = first->row_pitch,
    };
}

/* Adds the part of one coordinate to the offsets. Lanes that it puts outside stay inside. */
SC_INLINE void sc_add_axis(sc_u32x16 coordinate, uint32_t last, uint32_t pitch, sc_u32x16 *offsets,
                           sc_i32x16 *inside)
{
    sc_u32x16 limited = SC_VECTOR_MIN(coordinate, (sc_u32x16)last);

    *inside &= limited == coordinate;
    *offsets += limited * pitch;
}

/* For a usual access: the offset of each lane's texel. Returns the lanes that are in bounds. */
SC_INLINE sc_lane_mask sc_find_offsets(const struct sc_view *view, struct sc_first_level level,
                                       const struct sc_texel_request *request,
                                       union sc_row *offsets)
{
    const struct sc_surface *first = &view->levels[0];
    sc_i32x16 inside = -1;
    sc_u32x16 sum = 0;

    sc_add_axis(request->coordinates[0].u, level.last[0], level.bytes, &sum, &inside);
    if (level.is_plane || view->dimensions > 1)
        sc_add_axis(request->coordinates[1].u, level.last[1], level.row_pitch, &sum, &inside);
    if (!level.is_plane && view->slice_coordinate)
        sc_add_axis(request->coordinates[view->slice_coordinate].u, first->slices - 1,
                    first->slice_pitch, &sum, &inside);
    if (!level.is_plane && first->samples > 1)
        sc_add_axis(request->sample.u, first->samples - 1, first->sample_pitch, &sum, &inside);
    offsets->u = sum;
    return sc_mask_of(inside);
}
