/*
 * Probes at the edge of a level: the specification's wrapping operation, border replacement and
 * cube map edge handling. A border or a corner becomes a texel of the view's own format, as
 * "Border Replacement" allows, so the filters know nothing of either.
 */
#include "format/pack.h"
#include "texture/cube.h"
#include "texture/place.h"

/* A probe before its address modes. A negative slice is the border of a 3D view. */
struct unwrapped_probe {
    sc_i32x16 first[2]; /* The left column and the top row. */
    sc_i32x16 last[2];  /* Those of the level. */
    sc_i32x16 slice, level;
};

struct axis {
    sc_i32x16 texels[2];
    sc_i32x16 outside[2]; /* The condition that the texel is a border. */
};

SC_INLINE sc_i32x16 mirror(sc_i32x16 value)
{
    return value ^ value >> 31;
}

/* `first` has at most 24 bits. Both texels come out inside the level. */
SC_INLINE struct axis wrap_axis(VkSamplerAddressMode mode, sc_i32x16 first, sc_i32x16 last)
{
    struct axis axis = {{first, first + 1}};

    if (sc_is_periodic(mode)) {
        sc_i32x16 period = sc_period(mode, last);

        axis.texels[0] = sc_modulo(first, period);
        axis.texels[1] = (axis.texels[0] + 1) & (axis.texels[0] + 1 < period);
    }
    for (int i = 0; i < 2; i++) {
        sc_i32x16 texel = axis.texels[i];

        if (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT)
            texel = last - mirror(texel - last - 1);
        else if (mode == VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE)
            texel = mirror(texel);
        axis.texels[i] = sc_clamp_texel(texel, last);
        if (mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER)
            axis.outside[i] = axis.texels[i] != texel;
    }
    return axis;
}

static void pack_border(struct sc_sampling *sampling)
{
    union sc_row color[4], words[4] = {0};

    for (int i = 0; i < 4; i++)
        color[i].u = sampling->sampler->border.uint32[i];
    sc_pack(sampling->view->texel_format, color, words);
    for (int i = 0; i < 4; i++)
        sampling->border[i] = words[i].u[0];
    sampling->has_border = true;
}

static void load_wrapped(struct sc_sampling *sampling, const struct unwrapped_probe *place,
                         struct sc_probe *probe)
{
    struct axis x = wrap_axis(sampling->modes[0], place->first[0], place->last[0]),
                y = wrap_axis(sampling->modes[1], place->first[1], place->last[1]);
    struct sc_footprint footprint = {{x.texels[0], x.texels[1]},
                                     {y.texels[0], y.texels[1]},
                                     SC_VECTOR_MAX(place->slice, (sc_i32x16)0),
                                     place->level};
    sc_i32x16 beyond = place->slice < 0;
    sc_lane_mask reading =
        probe->request->mask &
        ~sc_mask_of((x.outside[0] & x.outside[1]) | (y.outside[0] & y.outside[1]) | beyond);
    bool all_taps = sampling->queue.has_fractions;

    if (reading)
        sc_load_footprint(sampling->view, &footprint, all_taps, reading, &probe->taps);
    if (!sc_any(x.outside[0] | x.outside[1] | y.outside[0] | y.outside[1] | beyond))
        return;
    if (!sampling->has_border)
        pack_border(sampling);
    for (uint32_t word = 0; word < sc_format_words(sampling->view->texel_format); word++) {
        sc_u32x16 border = sampling->border[word];

#pragma unroll
        for (int tap = 0; tap < 4; tap++) {
            union sc_row *row = &probe->taps.words[tap][word];

            row->u = (x.outside[tap % 2] | y.outside[tap / 2] | beyond) ? border : row->u;
        }
    }
}

/* A tap past the corner of a cube stands for the average of the three texels that meet there. */
static void average_corners(const struct sc_format *format, const sc_i32x16 corners[4],
                            struct sc_taps *taps)
{
    union sc_row texels[4][4], average[4], words[4];

    for (int tap = 0; tap < 4; tap++)
        sc_unpack(format, taps->words[tap], texels[tap]);
    for (int tap = 0; tap < 4; tap++) {
        if (!sc_any(corners[tap]))
            continue;
        for (int i = 0; i < 4; i++) {
            sc_f32x16 opposite = texels[tap ^ 3][i].f;
            sc_f32x16 others =
                (texels[tap ^ 1][i].f - opposite) + (texels[tap ^ 2][i].f - opposite);

            average[i].f = opposite + others / 3.0f;
        }
        sc_pack(format, average, words);
        for (uint32_t i = 0; i < sc_format_words(format); i++)
            taps->words[tap][i].u = corners[tap] ? words[i].u : taps->words[tap][i].u;
    }
}

static void load_across_faces(const struct sc_view *view, const struct unwrapped_probe *place,
                              struct sc_probe *probe)
{
    sc_i32x16 last = place->last[0], corners[4], any_corner = 0;
    sc_i32x16 face = view->arrayed ? sc_modulo(place->slice, SC_CUBE_FACES) : place->slice;
    sc_i32x16 left = sc_clamp_texel(place->first[0] + 1, last + 1) - 1,
              top = sc_clamp_texel(place->first[1] + 1, last + 1) - 1;

    for (int tap = 0; tap < 4; tap++) {
        struct sc_texel_position position = {left + tap % 2, top + tap / 2, face, place->level};
        sc_i32x16 past_x = (sc_u32x16)position.x > (sc_u32x16)last,
                  past_y = (sc_u32x16)position.y > (sc_u32x16)last;

        if (sc_any(past_x | past_y))
            sc_cross_cube_edges(last + 1, &position.slice, &position.x, &position.y);
        position.slice += place->slice - face;
        sc_load_texels(view, &position, probe->request->mask, probe->taps.words[tap]);
        corners[tap] = past_x & past_y;
        any_corner |= corners[tap];
    }
    if (sc_any(any_corner) && !sc_format_is_integer(view->format))
        average_corners(view->texel_format, corners, &probe->taps);
}

static void load_at_edges(struct sc_sampling *sampling, const struct sc_level_rows *rows,
                          struct sc_probe *probe)
{
    struct unwrapped_probe place = {.slice = probe->picture.i, .level = rows->level.i};

    for (int axis = 0; axis < 2; axis++) {
        place.first[axis] = probe->offsets[axis].i >> SC_SUBTEXEL_BITS;
        place.last[axis] = rows->ends[axis].i >> SC_SUBTEXEL_BITS;
    }
    if (sampling->seamless)
        load_across_faces(sampling->view, &place, probe);
    else
        load_wrapped(sampling, &place, probe);
}

void sc_place_apart(struct sc_sampling *sampling, const struct sc_level_rows *rows,
                    struct sc_probe *probe)
{
    const struct sc_view *view = sampling->view;
    bool all_taps = sampling->queue.has_fractions;
    sc_u32x16 first[2], second[2];

    probe->is_loaded = true;
    if (probe->at_edge) {
        load_at_edges(sampling, rows, probe);
        return;
    }
#pragma unroll
    for (int axis = 0; axis < 2; axis++) {
        sc_u32x16 confined = sc_confine(SC_REPEATS, probe->offsets[axis].i, rows->ends[axis]);

        first[axis] = second[axis] = confined >> SC_SUBTEXEL_BITS;
        if (all_taps)
            second[axis] = sc_second_texel(sampling->addressing[axis], confined, rows->ends[axis]);
    }
    sc_load_footprint(view,
                      &(struct sc_footprint){{(sc_i32x16)first[0], (sc_i32x16)second[0]},
                                             {(sc_i32x16)first[1], (sc_i32x16)second[1]},
                                             probe->picture.i,
                                             rows->level.i},
                      all_taps, probe->request->mask, &probe->taps);
}
