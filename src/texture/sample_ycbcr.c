/*
 * Sampling through a Y'CbCr conversion. Luma and chroma are filtered apart, each on its own grid:
 * what the specification calls implicit reconstruction. The conversion is linear, so it comes last.
 */
#include "format/pack.h"
#include "texture/census.h"
#include "texture/lod.h"
#include "texture/routines.h"
#include "texture/texels.h"
#include "texture/wrap.h"
#include "texture/ycbcr.h"

/* Where lanes read one grid of samples. The address mode is always to clamp to the edge. */
struct grid_point {
    sc_i32x16 fixed[2];
    sc_i32x16 slice;
    int32_t last[2];
    bool any_linear;
};

/* Sets the channels of `texel` that lie on the grid. */
typedef void read_function(const struct sc_view *view, struct sc_texel_position position,
                           union sc_row texel[4]);

static void read_plane(const struct sc_surface *plane, const struct sc_format *format,
                       const struct sc_texel_position *position, union sc_row texel[4])
{
    union sc_row words[4];

    sc_load_surface_texels(plane, position, words);
    sc_unpack(format, words, texel);
}

static void read_luma(const struct sc_view *view, struct sc_texel_position position,
                      union sc_row texel[4])
{
    bool pairs = view->format->plane_count == 1;
    int first = view->format->compression == SC_PAIRS_CHROMA_FIRST;
    sc_i32x16 second_of_pair = (position.x & (int32_t)pairs) != 0;
    union sc_row stored[4];

    position.x >>= (int32_t)pairs;
    read_plane(&view->levels[0], view->texel_format, &position, stored);
    texel[SC_LUMA].f = second_of_pair ? stored[first + 2].f : stored[first].f;
}

static void read_chroma(const struct sc_view *view, struct sc_texel_position position,
                        union sc_row texel[4])
{
    const struct sc_surface *planes = view->ycbcr.chroma;
    union sc_row stored[4];

    if (view->format->plane_count == 1) {
        int first = view->format->compression == SC_PAIRS_LUMA_FIRST;

        read_plane(&view->levels[0], view->texel_format, &position, stored);
        texel[SC_CB] = stored[first];
        texel[SC_CR] = stored[first + 2];
        return;
    }
    read_plane(&planes[0], sc_format_get(planes[0].format), &position, stored);
    texel[SC_CB] = stored[0];
    texel[SC_CR] = stored[1];
    if (view->format->plane_count == 3) {
        read_plane(&planes[1], sc_format_get(planes[1].format), &position, stored);
        texel[SC_CR] = stored[0];
    }
}

static struct grid_point place(const struct sc_view *view, const struct sc_texel_request *request,
                               sc_i32x16 linear, bool chroma)
{
    struct grid_point point = {
        .slice = view->arrayed ? sc_array_layer(view, request->coordinates[2].f) : 0,
        .any_linear = sc_mask_of(linear)};

    for (int i = 0; i < 2; i++) {
        uint32_t shift = chroma ? view->format->chroma_shift[i] : 0;
        sc_f32x16 scaled =
            request->coordinates[i].f * (view->float_size[i] * (float)(SC_WEIGHT_ONE >> shift));
        /* Chroma that lies on the even luma samples is a quarter of its own step early. */
        float early = shift && !view->ycbcr.midpoint[i] ? SC_WEIGHT_ONE / 4.0f : 0.0f;

        point.last[i] = (int32_t)SC_MAX(view->header.size[i] >> shift, 1) - 1;
        point.fixed[i] = linear ? sc_linear_coordinate(scaled + early, false)
                                : sc_nearest_coordinate(scaled, false);
    }
    return point;
}

/* With no weight the result has the bits of `a`. */
SC_INLINE sc_f32x16 blend(sc_f32x16 a, sc_f32x16 b, sc_i32x16 weight)
{
    sc_f32x16 share = sc_to_float(weight) * (1.0f / SC_WEIGHT_ONE);

    return a * (1.0f - share) + b * share;
}

/* `channels` has a bit for each that `read` sets. */
static void filter_grid(const struct sc_view *view, const struct grid_point *point,
                        read_function *read, uint32_t channels, union sc_row texel[4])
{
    sc_i32x16 across = point->fixed[0] & (SC_WEIGHT_ONE - 1),
              down = point->fixed[1] & (SC_WEIGHT_ONE - 1);
    union sc_row taps[4][4];

    for (int tap = 0; tap < (point->any_linear ? 4 : 1); tap++) {
        read(view,
             (struct sc_texel_position){
                 .x = sc_clamp_texel((point->fixed[0] >> SC_SUBTEXEL_BITS) + (tap & 1),
                                     point->last[0]),
                 .y = sc_clamp_texel((point->fixed[1] >> SC_SUBTEXEL_BITS) + (tap >> 1),
                                     point->last[1]),
                 .slice = point->slice,
             },
             taps[tap]);
    }
    SC_FOR_EACH_BIT (i, channels) {
        texel[i] = taps[0][i];
        if (point->any_linear)
            texel[i].f = blend(blend(taps[0][i].f, taps[1][i].f, across),
                               blend(taps[2][i].f, taps[3][i].f, across), down);
    }
}

static void sample_planes(const struct sc_view *view, const struct sc_sampler *sampler,
                          uint32_t flags, struct sc_texel_request *request)
{
    sc_f32x16 lod =
        flags & SC_SAMPLE_LOD
            ? request->lod.f
            : sc_lod_of_squared_scale(sc_squared_scale_of_request(view, flags, request, 2));
    sc_i32x16 linear = sc_is_linear(
        sampler, sc_clamp_lod(sampler, flags, request, sc_add_bias(sampler, flags, request, lod)));
    bool subsampled = view->format->chroma_shift[0];
    struct grid_point luma = place(view, request, linear, false);
    struct grid_point chroma =
        place(view, request, subsampled ? (sc_i32x16)-view->ycbcr.linear_chroma : linear, true);

    filter_grid(view, &luma, read_luma, 1 << SC_LUMA, request->texel);
    filter_grid(view, &chroma, read_chroma, 1 << SC_CB | 1 << SC_CR, request->texel);
    request->texel[3].f = 1.0f;
}

static void convert(const struct sc_view *view, struct sc_texel_request *request)
{
    union sc_row stored[4];

    sc_swizzle(view->ycbcr.swizzle, false, request->texel, stored);
    for (int i = 0; i < 3; i++) {
        const float *row = view->ycbcr.matrix[i];

        request->texel[i].f = stored[SC_CR].f * row[SC_CR] + stored[SC_LUMA].f * row[SC_LUMA] +
                              stored[SC_CB].f * row[SC_CB] + row[3];
    }
    request->texel[3] = stored[3];
}

void sc_sample_ycbcr(const struct sc_view *view, const struct sc_sampler *sampler,
                     struct sc_image_operation operation, struct sc_texel_request *requests,
                     uint32_t vectors)
{
    bool is_query = operation.flags & SC_SAMPLE_QUERY_LOD;
    bool has_planes = sc_format_needs_conversion(view->format);

    operation.unused_rows = 0;
    if (is_query || !has_planes)
        sc_sample(view, sampler, operation, requests, vectors);
    if (is_query)
        return;
    if (has_planes)
        sc_count_requests(requests, vectors);
    SC_FOR_EACH_BIT (vector, vectors) {
        if (has_planes)
            sample_planes(view, sampler, operation.flags, &requests[vector]);
        convert(view, &requests[vector]);
    }
}
