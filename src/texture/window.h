/*
 * Loading texels without gathers.
 *
 * A gather costs about a cycle a lane, and filtering needs four. But the lanes of a quad nearly
 * always read within a window of 2x2 blocks of 4x4 texels: then four loads and a permute give all
 * sixteen of the quad's taps. Where a picture is drawn upright and not shrunk, as in interfaces and
 * post-processing, one window serves the whole vector. For a compressed image, a window is four
 * decoded blocks.
 *
 * Coordinates travel as pairs, x low and y high, so that one instruction serves both axes.
 */
#pragma once

#include "texture/texels.h"

/* For each lane, one slice of one level. */
struct sc_picture {
    sc_i32x16 level;
    sc_u16x32 last;  /* Its last texel. */
    sc_i32x16 start; /* Bytes from the start of the view. */
    sc_i32x16 row_pitch;
};

/* Wraps the masked axes, and keeps even garbage inside the picture. */
SC_INLINE sc_u16x32 sc_confine(const struct sc_picture *picture, uint32_t masked_axes,
                               sc_u16x32 texel)
{
    return SC_VECTOR_MIN(texel & (picture->last | sc_uniform_pair(~masked_axes)), picture->last);
}

/* Where a column and a row of a window lie among its 64 texels, in tiled and decoded blocks. */
#define SC_TILED_COLUMN(x) (((x) & 1) | ((x) & 2) << 1 | ((x) & 4) << 2)
#define SC_TILED_ROW(y) (SC_TILED_COLUMN(y) << 1)
#define SC_DECODED_COLUMN(x) (((x) & 3) | ((x) & 4) << 2)
#define SC_DECODED_ROW(y) (((y) & 3) << 2 | ((y) & 4) << 3)

/* Byte `tap` of each lane is the index of that tap. Reads three bits of the first tap's place. */
SC_INLINE sc_u32x16 sc_window_indices(sc_u32x16 x, sc_u32x16 y, bool tiled)
{
    /* These are constants: entry i has the places of i and of i + 1, in the bytes of their taps. */
    sc_u32x16 i = (sc_u32x16)SC_LANE_INDEX;
    sc_u32x16 columns = tiled ? SC_TILED_COLUMN(i) | SC_TILED_COLUMN(i + 1) << 8
                              : SC_DECODED_COLUMN(i) | SC_DECODED_COLUMN(i + 1) << 8;
    sc_u32x16 rows = tiled ? SC_TILED_ROW(i) | SC_TILED_ROW(i + 1) << 16
                           : SC_DECODED_ROW(i) | SC_DECODED_ROW(i + 1) << 16;

    return sc_permute(columns | columns << 16, x) | sc_permute(rows | rows << 8, y);
}

/* One axis of a window that all lanes share. */
struct sc_shared_axis {
    int32_t lowest;     /* Of the first taps. */
    uint32_t blocks[2]; /* The even one, and the odd one. */
};

/* False unless the first taps lie within four texels, and no tap needs more than a mask. */
SC_INLINE bool sc_find_shared_axis(sc_i32x16 first, uint32_t size, bool masked, sc_lane_mask active,
                                   struct sc_shared_axis *axis)
{
    /* However a block of pixels is turned, the lowest is at one of its corners. */
    int32_t lowest = __builtin_reduce_min(first.s05af);
    uint32_t block = (uint32_t)(lowest >> 2), mask = masked ? size / 4 - 1 : UINT32_MAX;

    *axis = (struct sc_shared_axis){lowest, {(block + 1) & ~1u & mask, (block | 1) & mask}};
    if (size < 8 || (!masked && (uint32_t)lowest >= size - 4))
        return false;
    return !(sc_mask_of((sc_u32x16)first - (uint32_t)lowest > 3) & active);
}

/* Row y of two tiled blocks side by side. Its columns are in the order 0 1 4 5 2 3 6 7. */
#define SC_WINDOW_ROW(left, right, y)                                                        \
    __builtin_shufflevector(left, right, SC_TILED_ROW(y), SC_TILED_ROW(y) + 1,               \
                            SC_TILED_ROW(y) + 16, SC_TILED_ROW(y) + 17, SC_TILED_ROW(y) + 4, \
                            SC_TILED_ROW(y) + 5, SC_TILED_ROW(y) + 20, SC_TILED_ROW(y) + 21)

/* Without a wide permute: each of the five rows that taps can be in is permuted, and one chosen. */
SC_INLINE void sc_look_up_by_rows(const sc_u32x16 window[4], const sc_i32x16 first[2], uint32_t top,
                                  int taps, sc_u32x16 found[4])
{
    sc_u32x16 down = (sc_u32x16)first[1] - top;
    sc_u32x8 rows[8];

#pragma unroll
    for (size_t i = 0; i < 4; i += 2) {
        rows[2 * i] = SC_WINDOW_ROW(window[i], window[i + 1], 0);
        rows[2 * i + 1] = SC_WINDOW_ROW(window[i], window[i + 1], 1);
        rows[2 * i + 2] = SC_WINDOW_ROW(window[i], window[i + 1], 2);
        rows[2 * i + 3] = SC_WINDOW_ROW(window[i], window[i + 1], 3);
    }
#pragma unroll
    for (int tap = 0; tap < taps; tap++) {
        sc_u32x16 places =
            sc_permute_eight((sc_u32x8){0, 1, 4, 5, 2, 3, 6, 7}, (sc_u32x16)first[0] + tap % 2);
        sc_u32x16 choices[4];

#pragma unroll
        for (uint32_t i = 0; i < 4; i++)
            choices[i] = sc_permute_eight(rows[(top + tap / 2 + i) % 8], places);
        found[tap] = sc_choose_of_four(choices, down);
    }
}

/* For a tiled view with one slice, at its first level. False if one window can't serve. */
SC_INLINE bool sc_load_shared_window(const struct sc_view *view, uint32_t masked_axes,
                                     const sc_i32x16 first[2], sc_lane_mask active, uint32_t bytes,
                                     int taps, union sc_row words[4][4])
{
    const struct sc_surface *level = &view->levels[0];
    struct sc_shared_axis across, down;

    if (!sc_find_shared_axis(first[0], level->width, masked_axes & 1, active, &across) ||
        !sc_find_shared_axis(first[1], level->height, masked_axes >> 16, active, &down))
        return false;

    sc_u32x16 indices = sc_window_indices((sc_u32x16)first[0], (sc_u32x16)first[1], true);

    for (uint32_t word = 0; word < 2 && 4 * word < bytes; word++) {
        sc_u32x16 window[4], found[4];

#pragma unroll
        for (int i = 0; i < 4; i++)
            window[i] = sc_load_run(level->base + (down.blocks[i >> 1] * level->row_pitch +
                                                   across.blocks[i & 1] * SC_LANES * bytes),
                                    bytes, word);
        if (!SC_HAS_WIDE_PERMUTE)
            sc_look_up_by_rows(window, first, down.lowest, taps, found);
#pragma unroll
        for (int tap = 0; tap < taps; tap++)
            words[tap][word].u =
                SC_HAS_WIDE_PERMUTE ? sc_look_up_64(window, indices >> 8 * tap) : found[tap];
    }
    return true;
}

/* Rows 2n + 1 and 2n + 2 of four columns, from the quads of rows 2n and 2n + 1 and those below. */
SC_INLINE sc_u32x16 sc_between_strips(sc_u32x16 upper, sc_u32x16 lower)
{
    return __builtin_shufflevector(upper, lower, 2, 3, 16, 17, 6, 7, 20, 21, 10, 11, 24, 25, 14, 15,
                                   28, 29);
}

/*
 * As sc_load_shared_window, for 32-bit texels and lanes that are a 4x4 block of them at any offset.
 * It needs no wide permute. A strip is two rows: in its first half
 * the left taps of those rows, and in its second the right taps.
 */
SC_INLINE bool sc_load_shifted_block(const struct sc_view *view, const sc_i32x16 first[2],
                                     sc_lane_mask active, int taps, union sc_row words[4][4])
{
    const struct sc_surface *level = &view->levels[0];
    uint32_t x = first[0][0], y = first[1][0];
    sc_i32x16 strays = (first[0] - SC_BLOCK_X - (int32_t)x) | (first[1] - SC_BLOCK_Y - (int32_t)y);

    if ((uint64_t)x + 4 >= level->width || (uint64_t)y + 4 >= level->height ||
        sc_mask_of(strays != 0) & active)
        return false;

    sc_u32x16 column = x % 4 + (sc_u32x16)(SC_BLOCK_X + SC_LANE_INDEX / 8);
    sc_u32x16 indices = (column & 1) | (column & 6) << 1 | (sc_u32x16)(SC_LANE_INDEX & 2);
    sc_u32x16 strips[3], rows[4];

#pragma unroll
    for (uint32_t i = 0; i < 3; i++) {
        uint32_t strip = y / 2 + i;
        const uint8_t *left = level->base + (strip / 2 * level->row_pitch + x / 4 * SC_CACHE_LINE +
                                             strip % 2 * (SC_CACHE_LINE / 2));

        strips[i] = sc_permute(sc_load_halves(left, left + SC_CACHE_LINE), indices);
    }
#pragma unroll
    for (size_t i = 0; i < 2; i++) {
        sc_u32x16 between = sc_between_strips(strips[i], strips[i + 1]);

        rows[2 * i] = y % 2 ? between : strips[i];
        rows[2 * i + 1] = y % 2 ? strips[i + 1] : between;
    }
#pragma unroll
    for (int tap = 0; tap < taps; tap++) {
        sc_u32x16 upper = rows[tap / 2], lower = rows[tap / 2 + 2];

        words[tap][0].u = tap % 2 ? SC_PICK_QUADS(upper, lower, 2, 3, 6, 7)
                                  : SC_PICK_QUADS(upper, lower, 0, 1, 4, 5);
    }
    return true;
}

struct sc_quad_windows {
    sc_u16x32 blocks; /* The four of each quad, one in each of its lanes, in the order of taps. */
    sc_u16x32 first;  /* The lane's first tap, from the corner of its window. */
};

/* False if an active quad reads outside any window. */
SC_INLINE bool sc_find_quad_windows(const struct sc_picture *picture, uint32_t masked_axes,
                                    sc_u16x32 first, sc_lane_mask active,
                                    struct sc_quad_windows *windows)
{
    const sc_u16x32 steps =
        sc_pair((sc_u32x16)(SC_LANE_INDEX & 1) * 4, (sc_u32x16)(SC_LANE_INDEX & 2) * 2);
    sc_u32x16 lowest = (sc_u32x16)first;

    /* Signed, so that a quad that repeats across zero stays together. */
    lowest =
        (sc_u32x16)SC_VECTOR_MIN((sc_i16x32)lowest, (sc_i16x32)SC_QUAD_SHUFFLE(lowest, 1, 0, 3, 2));
    lowest =
        (sc_u32x16)SC_VECTOR_MIN((sc_i16x32)lowest, (sc_i16x32)SC_QUAD_SHUFFLE(lowest, 2, 3, 0, 1));

    sc_u16x32 corner = (sc_u16x32)lowest & (uint16_t)~3;

    windows->blocks = sc_confine(picture, masked_axes, corner + steps) >> 2;
    windows->first = first - corner;

    /* The second tap must fit too. And a picture that repeats must do so in whole blocks. */
    sc_u16x32 strays = __builtin_elementwise_sub_sat(windows->first, (sc_u16x32)6) |
                       (~picture->last & sc_uniform_pair(masked_axes & 0x00030003));
    sc_i32x16 other_picture = picture->start ^ SC_QUAD_SHUFFLE(picture->start, 0, 0, 0, 0);

    return !(sc_mask_of(((sc_i32x16)strays | other_picture) != 0) & sc_whole_quads(active));
}

/* One word of the four taps of quad `quad`, as four quads. */
SC_INLINE sc_u32x16 sc_read_quad_window(const uint8_t *const blocks[4], uint32_t bytes,
                                        uint32_t word, sc_u32x16 indices, int quad)
{
    sc_u32x16 own = sc_permute(indices, (sc_u32x16)(SC_LANE_INDEX % 4 + 4 * quad));
    sc_u32x16 window[4];

    for (int i = 0; i < 4; i++)
        window[i] = sc_load_run(blocks[i], bytes, word);
    return sc_look_up_64(window, own >> (sc_u32x16)(SC_LANE_INDEX / 4 * 8));
}

SC_INLINE sc_u32x16 sc_window_offsets(const struct sc_picture *picture,
                                      const struct sc_quad_windows *windows, int32_t block_bytes)
{
    return (sc_u32x16)(picture->start + sc_pair_low(windows->blocks) * block_bytes +
                       sc_pair_high(windows->blocks) * picture->row_pitch);
}

/* Texels have a size that runs may have. */
SC_INLINE void sc_read_tiled_windows(const struct sc_view *view, const struct sc_picture *picture,
                                     const struct sc_quad_windows *windows, uint32_t bytes,
                                     union sc_row words[4][4])
{
    sc_spilled_row offsets = {sc_window_offsets(picture, windows, SC_LANES * bytes)};
    sc_u32x16 indices =
        sc_window_indices((sc_u32x16)windows->first, (sc_u32x16)windows->first >> 16, true);
    uint32_t word_count = bytes > 4 ? 2 : 1;
    sc_u32x16 taps[2][4];

#pragma unroll
    for (int quad = 0; quad < 4; quad++) {
        const uint8_t *blocks[4];

        for (int i = 0; i < 4; i++)
            blocks[i] = view->levels[0].base + offsets.lanes[4 * quad + i];
        for (uint32_t word = 0; word < word_count; word++)
            taps[word][quad] = sc_read_quad_window(blocks, bytes, word, indices, quad);
    }
    for (uint32_t word = 0; word < word_count; word++) {
        sc_transpose_quads(taps[word]);
        for (int tap = 0; tap < 4; tap++)
            words[tap][word].u = taps[word][tap];
    }
}

/* For a view with small blocks. The vectors come by value, to stay in the callers' registers. */
void sc_read_compressed_windows(const struct sc_view *view, sc_u32x16 offsets, sc_i32x16 level,
                                sc_u16x32 blocks, sc_u16x32 first, sc_lane_mask active,
                                sc_u32x16 taps[4]) SC_PER_ISA(sc_read_compressed_windows);
