#include "texture/ycbcr.h"

#include "texture/filter.h"

struct chroma {
    sc_f32x16 blue, red;
};

/* The two chroma samples around a luma sample, along one axis. */
struct chroma_axis {
    sc_i32x16 samples[2];
    sc_i32x16 weight;
    bool blended;
};

static void read_plane(const struct sc_surface *plane, const struct sc_format *format,
                       const struct sc_texel_position *position, union sc_row texel[4])
{
    union sc_row words[4];

    sc_load_surface_texels(plane, position, words);
    sc_unpack(format, words, texel);
}

static sc_f32x16 read_luma(const struct sc_view *view, struct sc_texel_position position)
{
    enum sc_compression packing = view->format->compression;
    sc_i32x16 second_of_pair = (position.x & 1) != 0;
    int first = packing == SC_PAIRS_CHROMA_FIRST;
    union sc_row texel[4];

    if (packing != SC_UNCOMPRESSED)
        position.x >>= 1;
    read_plane(&view->levels[0], view->texel_format, &position, texel);
    if (packing == SC_UNCOMPRESSED)
        return texel[0].f;
    return second_of_pair ? texel[first + 2].f : texel[first].f;
}

/* The position counts chroma samples. */
static struct chroma read_chroma(const struct sc_view *view,
                                 const struct sc_texel_position *position)
{
    const struct sc_surface *planes = view->ycbcr.chroma;
    union sc_row texel[4], third[4];

    if (view->format->plane_count == 1) {
        int first = view->format->compression == SC_PAIRS_LUMA_FIRST;

        read_plane(&view->levels[0], view->texel_format, position, texel);
        return (struct chroma){texel[first].f, texel[first + 2].f};
    }

    const struct sc_format *format = sc_format_get(planes[0].format);

    read_plane(&planes[0], format, position, texel);
    if (view->format->plane_count == 2)
        return (struct chroma){texel[0].f, texel[1].f};
    read_plane(&planes[1], format, position, third);
    return (struct chroma){texel[0].f, third[0].f};
}

static struct chroma_axis find_chroma(const struct sc_view *view, int axis, sc_i32x16 luma)
{
    int32_t shift = view->format->chroma_shift[axis];
    int32_t last = (int32_t)SC_MAX(view->header.size[axis] >> shift, 1u) - 1;
    struct chroma_axis found = {.blended = shift && view->ycbcr.linear_chroma};
    sc_i32x16 fixed = luma * (SC_WEIGHT_ONE >> shift);

    if (found.blended && view->ycbcr.midpoint[axis])
        fixed -= SC_WEIGHT_ONE / 4;
    found.weight = fixed & (SC_WEIGHT_ONE - 1);
    for (int i = 0; i < 2; i++)
        found.samples[i] = SC_VECTOR_MIN(
            SC_VECTOR_MAX((fixed >> SC_SUBTEXEL_BITS) + i, (sc_i32x16)0), (sc_i32x16)last);
    return found;
}

static struct chroma blend(struct chroma a, struct chroma b, sc_i32x16 weight)
{
    return (struct chroma){sc_blend_texels(a.blue, b.blue, weight),
                           sc_blend_texels(a.red, b.red, weight)};
}

static struct chroma reconstruct_chroma(const struct sc_view *view,
                                        struct sc_texel_position position)
{
    struct chroma_axis across = find_chroma(view, 0, position.x),
                       down = find_chroma(view, 1, position.y);
    struct chroma rows[2];

    for (int i = 0; i <= down.blended; i++) {
        position.x = across.samples[0];
        position.y = down.samples[i];
        rows[i] = read_chroma(view, &position);
        if (across.blended) {
            position.x = across.samples[1];
            rows[i] = blend(rows[i], read_chroma(view, &position), across.weight);
        }
    }
    return down.blended ? blend(rows[0], rows[1], down.weight) : rows[0];
}

void sc_read_ycbcr(const struct sc_view *view, const struct sc_texel_position *position,
                   union sc_row texel[4])
{
    union sc_row stored[4];

    if (sc_format_needs_conversion(view->format)) {
        struct chroma chroma = reconstruct_chroma(view, *position);

        stored[0].f = chroma.red;
        stored[1].f = read_luma(view, *position);
        stored[2].f = chroma.blue;
        stored[3].f = 1.0f;
    } else {
        union sc_row words[4];

        sc_load_texels(view, position, words);
        sc_unpack(view->texel_format, words, stored);
    }
    sc_swizzle(view->ycbcr.swizzle, false, stored, stored);
    for (int i = 0; i < 3; i++) {
        const float *row = view->ycbcr.matrix[i];

        texel[i].f = stored[0].f * row[0] + stored[1].f * row[1] + stored[2].f * row[2] + row[3];
    }
    texel[3] = stored[3];
}
