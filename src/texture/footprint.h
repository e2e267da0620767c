/*
 * The 2x2 texels that each lane reads from one level of a compact 2D view, with a plain sampler.
 * Coordinates travel as pairs, x low and y high, so that one instruction serves both axes.
 *
 * A gather costs about a cycle a lane, and a footprint needs four. But the lanes of a quad nearly
 * always read within one window of 2x2 blocks of 4x4 texels: then four loads and a permute give all
 * sixteen of the quad's texels. Both ways give the same words.
 */
#pragma once

#include "texture/block_cache.h"
#include "texture/filter.h"
#include "texture/lod.h"
#include "texture/texels.h"

/* Further than any offset reaches past any image, and still within 16 bits. In texels. */
#define SC_FAR_OUTSIDE (1.5f * SC_MAX_IMAGE_SIDE)
/* The furthest that a repeating coordinate keeps its fraction in 32 bits. */
#define SC_FAR_REPEAT 0x1p22f

/* What the levels of one request share. */
struct sc_planar_request {
    sc_f32x16 coordinates[2];
    sc_i32x16 layer;
    struct sc_level_choice levels;
    uint32_t masked_axes; /* Those that repeat, if a mask can do it. */
};

struct sc_footprint {
    /* On a masked axis these are not yet wrapped, so that a quad stays together across the seam. */
    sc_u16x32 texels[2];
    sc_u16x32 mask;
    sc_u16x32 last;       /* The level's last texel. */
    sc_u16x32 outside[2]; /* Not zero where a clamp moved the coordinate. */
    sc_u16x32 weights;    /* Of the second texels. */
    sc_i32x16 level, layer;
    sc_i32x16 start; /* The offset of the layer of the level. */
    sc_i32x16 row_pitch;
};

/* Requests that the 2D routines pass on to the general one. */
SC_INLINE bool sc_needs_general(const struct sc_view *view, const struct sc_sampler *sampler,
                                const struct sc_texel_request *request)
{
    return request->flags & SC_SAMPLE_QUERY_LOD ||
           (request->flags & SC_SAMPLE_OFFSET && sampler->repeat_axes && !view->power_of_two);
}

SC_INLINE struct sc_planar_request sc_plan_request(const struct sc_view *view,
                                                   const struct sc_sampler *sampler,
                                                   const struct sc_texel_request *request)
{
    struct sc_planar_request plan = {
        .coordinates = {request->coordinates[0].f, request->coordinates[1].f},
        .masked_axes = view->power_of_two ? sampler->repeat_axes : 0,
    };

    if (view->arrayed)
        plan.layer = sc_array_layer(view, request->coordinates[2].f);
    if (view->header.levels > 1 && !(request->flags & SC_SAMPLE_GATHER)) {
        sc_f32x16 lod = request->lod.f;

        if (!(request->flags & SC_SAMPLE_LOD)) {
            struct sc_gradients gradients = sc_request_gradients(request, 2);

            lod = sc_lod_of_gradients(view, &gradients, 2);
        }
        plan.levels = sc_choose_levels(
            view, sampler, sc_clamp_lod(sampler, request, sc_add_bias(sampler, request, lod)));
    }
    if (sampler->repeat_axes != plan.masked_axes) {
        for (int i = 0; i < 2; i++) {
            if (sampler->address_modes[i] == VK_SAMPLER_ADDRESS_MODE_REPEAT)
                plan.coordinates[i] -= sc_floor(plan.coordinates[i]);
        }
    }
    return plan;
}

/* Sets the first texel, before any wrapping, and the weights. */
SC_INLINE void sc_place_footprint(const struct sc_sampler *sampler,
                                  const struct sc_planar_request *plan, bool linear,
                                  struct sc_footprint *footprint)
{
    sc_u16x32 size = sampler->unnormalized ? (sc_u16x32)1 : footprint->last + 1;
    sc_i32x16 sizes[2] = {sc_pair_low(size), sc_pair_high(size)};
    sc_u32x16 fixed[2];

    for (int i = 0; i < 2; i++) {
        float far = plan->masked_axes >> 16 * i & 1 ? SC_FAR_REPEAT : SC_FAR_OUTSIDE;
        sc_f32x16 texels = sc_clamp(plan->coordinates[i] * sc_to_float(sizes[i]), -far, far);

        fixed[i] =
            (sc_u32x16)(linear ? sc_linear_coordinate(texels) : sc_nearest_coordinate(texels));
    }
    footprint->texels[0] = (sc_u16x32)((fixed[0] >> 8 & 0xffff) | (fixed[1] << 8 & 0xffff0000));
    footprint->weights = sc_pair(fixed[0], fixed[1]) & (SC_WEIGHT_ONE - 1);
}

SC_INLINE struct sc_footprint sc_find_footprint(const struct sc_view *view,
                                                const struct sc_sampler *sampler,
                                                const struct sc_texel_request *request,
                                                const struct sc_planar_request *plan,
                                                sc_i32x16 level, bool linear)
{
    struct sc_footprint footprint = {
        .last = (sc_u16x32)sc_at_level(view, view->tables.last_texels, level),
        .level = level,
        .layer = plan->layer,
        .start = sc_slice_offset(view, level, plan->layer),
        .row_pitch = sc_at_level(view, view->tables.row_pitches, level),
    };
    sc_u16x32 *texels = footprint.texels;
    sc_u16x32 masked = sc_uniform_pair(plan->masked_axes);

    sc_place_footprint(sampler, plan, linear, &footprint);
    if (request->flags & SC_SAMPLE_OFFSET)
        texels[0] += sc_pair(request->offset[0].u, request->offset[1].u);
    texels[1] = texels[0] + 1;
    if (sampler->repeat_axes != plan->masked_axes) {
        /* The coordinate is a fraction already, so only one texel can be across the seam. */
        sc_u16x32 period = (footprint.last + 1) & sc_uniform_pair(sampler->repeat_axes);

        texels[0] += (sc_u16x32)((sc_i16x32)texels[0] < 0) & period;
        texels[1] -= (sc_u16x32)((sc_i16x32)texels[1] > (sc_i16x32)footprint.last) & period;
    }

    sc_i16x32 low = (sc_i16x32)(masked & 0x8000),
              high = (sc_i16x32)(footprint.last | (masked & INT16_MAX));

    for (int i = 0; i < 2; i++) {
        sc_u16x32 clamped =
            (sc_u16x32)SC_VECTOR_MIN(SC_VECTOR_MAX((sc_i16x32)texels[i], low), high);

        footprint.outside[i] = clamped ^ texels[i];
        texels[i] = clamped;
    }
    footprint.mask = footprint.last | ~masked;
    return footprint;
}

/* Bit 0 of `tap` picks the second column, and bit 1 the second row. */
SC_INLINE sc_i32x16 sc_tap_is_border(const struct sc_sampler *sampler,
                                     const struct sc_footprint *footprint, int tap)
{
    sc_u32x16 column = (sc_u32x16)footprint->outside[tap & 1] & 0xffff;
    sc_u32x16 row = (sc_u32x16)footprint->outside[tap >> 1] & 0xffff0000;

    return ((column | row) & sampler->border_axes) != 0;
}

/* Loads the first `taps` taps of an uncompressed view, each as one or two words. */
SC_INLINE void sc_gather_footprint(const struct sc_view *view, const struct sc_footprint *footprint,
                                   uint32_t bytes, int taps, union sc_row words[4][2])
{
    bool tiled = view->levels[0].tiled;
    sc_u16x32 texels[2] = {footprint->texels[0] & footprint->mask,
                           footprint->texels[1] & footprint->mask};
    sc_i32x16 columns[2], rows[2];

    for (int i = 0; i < 2; i++) {
        columns[i] = footprint->start + sc_column_offset(tiled, sc_pair_low(texels[i]), bytes);
        rows[i] = sc_row_offset(tiled, sc_pair_high(texels[i]), footprint->row_pitch, bytes);
    }
    for (int tap = 0; tap < taps; tap++)
        sc_gather_texels(view->levels[0].base, view->last_word, columns[tap & 1] + rows[tap >> 1],
                         bytes, words[tap]);
}

/*
 * Finds each quad's window, as one block for each of its lanes: lane 0 has the even column and the
 * even row, lane 1 the odd column, and so on. False if a quad reads outside any window.
 */
SC_INLINE bool sc_find_windows(const struct sc_footprint *footprint, sc_lane_mask active,
                               sc_u16x32 *blocks)
{
    sc_u32x16 lowest = (sc_u32x16)footprint->texels[0];

    lowest =
        (sc_u32x16)SC_VECTOR_MIN((sc_i16x32)lowest, (sc_i16x32)SC_QUAD_SHUFFLE(lowest, 1, 0, 3, 2));
    lowest =
        (sc_u32x16)SC_VECTOR_MIN((sc_i16x32)lowest, (sc_i16x32)SC_QUAD_SHUFFLE(lowest, 2, 3, 0, 1));

    sc_u16x32 corner = (sc_u16x32)lowest & (uint16_t)~3;
    sc_u16x32 reach = (footprint->texels[0] - corner) | (footprint->texels[1] - corner);
    sc_i32x16 strays = (sc_i32x16)(reach & (uint16_t)~7) |
                       (footprint->start ^ SC_QUAD_SHUFFLE(footprint->start, 0, 0, 0, 0));
    sc_u16x32 parity =
        sc_pair((sc_u32x16)(SC_LANE_INDEX & 1) * 4, (sc_u32x16)(SC_LANE_INDEX & 2) * 2);

    *blocks =
        SC_VECTOR_MIN((corner + ((corner ^ parity) & 4)) & footprint->mask, footprint->last) >> 2;
    return !(sc_mask_of(strays != 0) & sc_whole_quads(active));
}

/* Byte `tap` of each lane is the index of that tap in the 64 texels of its window. */
SC_INLINE sc_u32x16 sc_window_indices(const struct sc_footprint *footprint, bool tiled)
{
    const uint32_t each_byte = 0x01010101;
    /* The low three bits of the two columns, and then of the two rows. */
    sc_u32x16 bits = (sc_u32x16)((footprint->texels[0] & footprint->mask & 7) |
                                 (footprint->texels[1] & footprint->mask & 7) << 8);
    sc_u32x16 block = bits & 4 * each_byte;
    sc_u32x16 columns, rows;

    if (tiled) {
        columns = bits + (bits & 6 * each_byte) + (block << 1);
        rows = columns << 1;
    } else {
        columns = bits + block + (block << 1);
        rows = (bits + block) << 2;
    }
    rows = (rows >> 16 & 0xff) | (rows >> 8 & 0xff0000);
    return ((columns & 0xffff) | columns << 16) | (rows | rows << 8);
}

/* The four taps of one quad, as four quads. */
SC_INLINE sc_u32x16 sc_read_window(const uint8_t *const blocks[4], sc_u32x16 quad_indices)
{
    return sc_look_up_64(blocks, quad_indices >> (sc_u32x16)(SC_LANE_INDEX / 4 * 8));
}

/* `cache` is null for a tiled view. */
SC_INLINE void sc_load_windows(const struct sc_view *view, const struct sc_footprint *footprint,
                               sc_u16x32 blocks, struct sc_block_cache *cache,
                               union sc_row words[4][2])
{
    const uint8_t *base = view->levels[0].base;
    sc_i32x16 column = sc_pair_low(blocks), row = sc_pair_high(blocks);
    sc_u32x16 indices = sc_window_indices(footprint, !cache);
    sc_u32x16 quads[4] = {
        SC_PICK_QUADS(indices, indices, 0, 0, 0, 0), SC_PICK_QUADS(indices, indices, 1, 1, 1, 1),
        SC_PICK_QUADS(indices, indices, 2, 2, 2, 2), SC_PICK_QUADS(indices, indices, 3, 3, 3, 3)};
    /* Reading these back from memory is quicker than extracting lanes. */
    volatile union {
        sc_u32x16 row;
        uint32_t lanes[SC_LANES];
    } offsets, slots;

    offsets.row = (sc_u32x16)(footprint->start + row * footprint->row_pitch +
                              column * (cache ? view->format->block_bytes : SC_CACHE_LINE));
    if (cache)
        slots.row = sc_block_slot(view, column, row, footprint->level);
#pragma unroll
    for (int quad = 0; quad < 4; quad++) {
        const uint8_t *window[4];

#pragma unroll
        for (int i = 0; i < 4; i++) {
            window[i] = base + offsets.lanes[4 * quad + i];
            if (cache)
                window[i] =
                    sc_small_block(cache, view->format, window[i], slots.lanes[4 * quad + i]);
        }
        quads[quad] = sc_read_window(window, quads[quad]);
    }
    sc_transpose_quads(quads);
    for (int tap = 0; tap < 4; tap++)
        words[tap][0].u = quads[tap];
}

void sc_load_compressed_footprint(const struct sc_view *view, const struct sc_footprint *footprint,
                                  int taps, sc_lane_mask active, union sc_row words[4][2])
    SC_PER_ISA(sc_load_compressed_footprint);

/* Loads all four taps, or the first alone. `bytes` is the size of a texel. */
SC_INLINE void sc_load_footprint(const struct sc_view *view, const struct sc_footprint *footprint,
                                 uint32_t bytes, int taps, sc_lane_mask active,
                                 union sc_row words[4][2])
{
    sc_u16x32 blocks;

    if (SC_HAS_WIDE_PERMUTE && taps == 4 && bytes == 4 && view->levels[0].tiled &&
        sc_find_windows(footprint, active, &blocks)) {
        sc_load_windows(view, footprint, blocks, NULL, words);
    } else if (view->format == view->texel_format) {
        sc_gather_footprint(view, footprint, bytes, taps, words);
    } else {
        /* Copies, so that the usual ways keep theirs in registers. */
        struct sc_footprint copy = *footprint;
        union sc_row loaded[4][2];

        sc_load_compressed_footprint(view, &copy, taps, active, loaded);
        for (int tap = 0; tap < taps; tap++)
            memcpy(words[tap], loaded[tap], bytes > 4 ? sizeof(words[tap]) : sizeof(words[tap][0]));
    }
}
