/* From a point in each lane and a level to a probe in the queue: see probes.h. */
#pragma once

#include "texture/sampling.h"
#include "texture/wrap.h"

/*
 * The level of each lane, with its sizes. They are rows in memory, where they cost no register, and
 * serve one vector after another until a level changes.
 */
struct sc_level_rows {
    union sc_row scales[3]; /* From a coordinate to 256ths of a texel. */
    union sc_row ends[3];   /* The last texel, in those. */
    union sc_row limits[2]; /* Its centre, as a float. */
    union sc_row start, row_pitch, slice_pitch, level;
};

SC_INLINE void sc_set_shared_level(const struct sc_sampling *sampling, struct sc_level_rows *rows,
                                   int32_t level)
{
    const struct sc_view *view = sampling->view;
    const struct sc_level_tables *tables = &view->tables;
    bool unnormalized = sampling->sampler->unnormalized;

#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        if (axis == 2 && view->dimensions < 3)
            break;

        int32_t size = (int32_t)tables->sizes[axis][level] * SC_WEIGHT_ONE;

        rows->scales[axis].f = (float)(unnormalized ? SC_WEIGHT_ONE : size);
        rows->ends[axis].i = size - SC_WEIGHT_ONE;
        if (axis < 2)
            rows->limits[axis].f = (float)size - SC_TEXEL_CENTRE;
    }
    rows->start.u = tables->offsets[level];
    rows->row_pitch.u = tables->row_pitches[level];
    if (view->slice_coordinate)
        rows->slice_pitch.u = tables->slice_pitches[level];
    rows->level.i = level;
}

SC_INLINE void sc_set_levels(const struct sc_sampling *sampling, struct sc_level_rows *rows,
                             sc_i32x16 levels)
{
    const struct sc_view *view = sampling->view;
    const struct sc_level_tables *tables = &view->tables;

#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        if (axis == 2 && view->dimensions < 3)
            break;

        /* Sizes halve, since a view of blocks as texels has one level. */
        sc_i32x16 size =
            SC_VECTOR_MAX((sc_i32x16)(int32_t)tables->sizes[axis][0] >> levels, (sc_i32x16)1) *
            SC_WEIGHT_ONE;

        rows->scales[axis].f = sc_to_float(size);
        rows->ends[axis].i = size - SC_WEIGHT_ONE;
        if (axis < 2)
            rows->limits[axis].f = sc_to_float(size) - SC_TEXEL_CENTRE;
    }
    rows->start.u = sc_permute(sc_load(tables->offsets), (sc_u32x16)levels);
    rows->row_pitch.u = sc_permute(sc_load(tables->row_pitches), (sc_u32x16)levels);
    if (view->slice_coordinate)
        rows->slice_pitch.u = sc_permute(sc_load(tables->slice_pitches), (sc_u32x16)levels);
    rows->level.i = levels;
}

/* How the lanes of a probe choose between texels. */
enum sc_filtering { SC_NEAREST, SC_LINEAR, SC_BY_LANE };

/*
 * What the probes of one request at one level have in common. It is passed by value, so it stays in
 * registers, and a loop for which the first two members are constants has no test of them.
 */
struct sc_placement {
    enum sc_filtering filtering;
    enum sc_addressing addressing; /* Of the first two axes. As a constant, SC_MIRRORS repeats. */
    bool has_slices, is_direct, has_small_blocks;
    bool is_line; /* If it is set, the second axis is not looked at. */
    uint32_t texel_bytes;
    struct sc_texel_request *request;
    const struct sc_level_rows *rows;
    const sc_i32x16 *is_linear; /* With SC_BY_LANE: the condition. */
};

SC_INLINE enum sc_addressing sc_addressing_of(const struct sc_sampling *sampling,
                                              struct sc_placement placement, int axis)
{
    return placement.addressing == SC_BY_AXIS ? sampling->addressing[axis] : placement.addressing;
}

/* The first texel along an axis, above the weight of the next. With SC_REPEATS it may be -1. */
SC_INLINE sc_i32x16 sc_fixed_coordinate(const struct sc_sampling *sampling,
                                        struct sc_placement placement, int axis,
                                        sc_f32x16 coordinate)
{
    enum sc_addressing addressing = sc_addressing_of(sampling, placement, axis);
    VkSamplerAddressMode mode =
        placement.addressing == SC_REPEATS   ? VK_SAMPLER_ADDRESS_MODE_REPEAT
        : placement.addressing == SC_CLAMPS  ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE
        : placement.addressing == SC_MIRRORS ? VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT
                                             : sampling->modes[axis];
    sc_f32x16 scaled = sc_reduce_coordinate(mode, coordinate) * placement.rows->scales[axis].f;
    sc_i32x16 end = placement.rows->ends[axis].i;

    /* Neither cares about the fraction, nor which way a negative coordinate is rounded. */
    if (placement.filtering == SC_NEAREST && placement.addressing == SC_REPEATS)
        return sc_truncate_to_int(scaled);
    if (placement.addressing == SC_CLAMPS) {
        scaled = sc_clamp(scaled, SC_TEXEL_CENTRE, placement.rows->limits[axis].f);
        return placement.filtering == SC_NEAREST ? sc_truncate_to_int(scaled)
                                                 : sc_linear_coordinate(scaled, true);
    }

    bool is_reduced = placement.addressing == SC_REPEATS || placement.addressing == SC_MIRRORS;
    sc_i32x16 fixed = placement.filtering == SC_NEAREST ? sc_nearest_coordinate(scaled, is_reduced)
                                                        : sc_linear_coordinate(scaled, is_reduced);

    if (placement.filtering == SC_BY_LANE) {
        sc_i32x16 nearest = sc_nearest_coordinate(scaled, false);

        fixed = *placement.is_linear ? fixed
                : sampling->seamless ? sc_clamp_texel(nearest, end)
                                     : nearest;
    }
    if (placement.addressing == SC_BY_AXIS && sampling->flags & SC_SAMPLE_OFFSET &&
        axis < sampling->view->dimensions) {
        fixed = sc_add_offset(fixed, placement.request->offset[axis]);
        if (sc_is_periodic(mode)) {
            sc_i32x16 period = sc_period(mode, end >> SC_SUBTEXEL_BITS);

            fixed = sc_modulo(fixed >> SC_SUBTEXEL_BITS, period) * SC_WEIGHT_ONE |
                    (fixed & (SC_WEIGHT_ONE - 1));
        }
    }
    if (addressing == SC_MIRRORS)
        return sc_clamp_texel(sc_fold_mirror(mode, fixed, end), end);
    if (addressing == SC_CLAMPS ||
        (addressing == SC_LEAVES_EDGES && placement.filtering == SC_NEAREST && sampling->seamless))
        return sc_clamp_texel(fixed, end);
    return fixed;
}

/* Whatever the coordinate was, this one is inside the level. Texel -1 becomes the last. */
SC_INLINE sc_u32x16 sc_confine(enum sc_addressing addressing, sc_i32x16 fixed, union sc_row end)
{
    bool is_inside =
        __builtin_constant_p(addressing) && (addressing == SC_CLAMPS || addressing == SC_MIRRORS);

    return is_inside ? (sc_u32x16)fixed : SC_VECTOR_MIN((sc_u32x16)fixed, end.u);
}

/* The texel after that of a confined coordinate. After the last, only a repeating one has weight.
 */
SC_INLINE sc_u32x16 sc_second_texel(enum sc_addressing addressing, sc_u32x16 confined,
                                    union sc_row end)
{
    sc_u32x16 first = confined >> SC_SUBTEXEL_BITS,
              goes_on = (sc_u32x16)(end.i > (sc_i32x16)confined);

    return addressing == SC_REPEATS ? (first + 1) & goes_on : first - goes_on;
}

/* Where the lanes of a probe are within their slices. */
struct sc_spot {
    sc_i32x16 fixed[2];
    sc_u32x16 confined[2];
    bool at_edge; /* A tap that counts lies outside the level. */
    bool at_seam; /* The right column of some lane is the level's first. */
};

SC_INLINE struct sc_spot sc_find_spot(const struct sc_sampling *sampling,
                                      struct sc_placement placement, sc_f32x16 u, sc_f32x16 v)
{
    const union sc_row *ends = placement.rows->ends;
    struct sc_spot spot = {0};
    sc_i32x16 inside = -1;

#pragma unroll
    for (int axis = 0; axis < 2; axis++) {
        if (axis == 1 && placement.is_line)
            break;

        enum sc_addressing addressing = sc_addressing_of(sampling, placement, axis);
        sc_i32x16 fixed = sc_fixed_coordinate(sampling, placement, axis, axis ? v : u);

        spot.fixed[axis] = fixed;
        spot.confined[axis] = sc_confine(addressing, fixed, ends[axis]);
        if (addressing == SC_LEAVES_EDGES && sampling->flags & SC_SAMPLE_GATHER)
            inside &= ends[axis].i > (sc_i32x16)spot.confined[axis];
        else if (addressing == SC_LEAVES_EDGES)
            inside &= (sc_i32x16)spot.confined[axis] == fixed;
        else if (addressing == SC_REPEATS && axis == 0 && placement.filtering != SC_NEAREST)
            spot.at_seam = !sc_all((sc_i32x16)spot.confined[axis] == fixed);
    }
    if (placement.addressing >= SC_LEAVES_EDGES && !sc_all(inside))
        spot.at_edge = ~sc_mask_of(inside) & placement.request->mask;
    return spot;
}

/*
 * Places a probe whose texels two loads of each lane can't reach. Its offsets hold the spot's fixed
 * coordinates, and its picture holds the slice.
 */
void sc_place_apart(struct sc_sampling *sampling, const struct sc_level_rows *rows,
                    struct sc_probe *probe) SC_PER_ISA(sc_place_apart);

/*
 * `slice` is not read if the view has only one. It is negative for the border of a 3D view. Returns
 * false if the probe must go on to sc_place_apart.
 */
SC_INLINE bool sc_place_spot(const struct sc_sampling *sampling, struct sc_placement placement,
                             struct sc_spot spot, const sc_i32x16 *slice, struct sc_probe *probe)
{
    const struct sc_level_rows *rows = placement.rows;
    bool has_fractions = placement.filtering != SC_NEAREST ||
                         (placement.addressing == SC_BY_AXIS && sampling->queue.has_fractions);
    sc_u32x16 x = spot.confined[0] >> SC_SUBTEXEL_BITS, y = spot.confined[1] >> SC_SUBTEXEL_BITS;

    if (has_fractions)
        probe->fractions.u =
            (sc_u32x16)(sc_pair((sc_u32x16)spot.fixed[0], (sc_u32x16)spot.fixed[1]) & 0xff);
    if (placement.has_small_blocks && !spot.at_edge) {
        sc_u32x16 second[2] = {x, y};

        for (int axis = 0; has_fractions && axis < 2; axis++)
            second[axis] = sc_second_texel(sc_addressing_of(sampling, placement, axis),
                                           spot.confined[axis], rows->ends[axis]);
        probe->offsets[0].u = (sc_u32x16)sc_pair(x, y);
        probe->offsets[1].u = (sc_u32x16)sc_pair(second[0], second[1]);
        probe->picture.i = sc_picture_number(rows->level.i, placement.has_slices ? *slice : 0);
        return true;
    }
    if (SC_UNLIKELY(!placement.is_direct || spot.at_edge || spot.at_seam)) {
        probe->offsets[0].i = spot.fixed[0];
        probe->offsets[1].i = spot.fixed[1];
        probe->picture.i = placement.has_slices ? *slice : 0;
        probe->at_edge = spot.at_edge;
        return false;
    }

    sc_u32x16 start = rows->start.u + x * placement.texel_bytes, row = y * rows->row_pitch.u;
    sc_i32x16 goes_on = placement.is_line ? 0 : rows->ends[1].i > (sc_i32x16)spot.confined[1];

    if (placement.has_slices)
        start += (sc_u32x16)*slice * rows->slice_pitch.u;
    probe->offsets[0].u = start + row;
    /* After the last row comes the first, which has no weight unless the axis repeats. */
    if (has_fractions)
        probe->offsets[1].u = start + ((row + rows->row_pitch.u) & (sc_u32x16)goes_on);
    return true;
}

SC_INLINE void sc_queue_spot(struct sc_sampling *sampling, struct sc_placement placement,
                             struct sc_spot spot, const sc_i32x16 *slice, struct sc_probe *probe)
{
    if (!sc_place_spot(sampling, placement, spot, slice, probe))
        sc_place_apart(sampling, placement.rows, probe);
    sc_add_probe(&sampling->queue, probe);
}
