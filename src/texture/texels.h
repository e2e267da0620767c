/* From the integer position of a texel in each lane to its address, its words and its value. */
#pragma once

#include "base/quarters.h"
#include "base/specialized.h"
#include "format/pack.h"
#include "texture/view.h"

/* Inside the view in every lane, whether the lane is active or not. */
struct sc_texel_position {
    sc_i32x16 x, y, slice, level, sample;
};

/* The words of each texel, in the view's `texel_format`. */
void sc_load_texels(const struct sc_view *view, const struct sc_texel_position *position,
                    union sc_row words[4]) SC_PER_ISA(sc_load_texels);

/* The words of each texel of one uncompressed surface. The position's level is not read. */
void sc_load_surface_texels(const struct sc_surface *surface,
                            const struct sc_texel_position *position, union sc_row words[4])
    SC_PER_ISA(sc_load_surface_texels);

/* Each lane's entry of one of the view's level tables. */
SC_INLINE sc_i32x16 sc_at_level(const struct sc_view *view, const uint32_t table[SC_LANES],
                                sc_i32x16 level)
{
    if (view->header.levels == 1)
        return (sc_i32x16)(int32_t)table[0];
    return (sc_i32x16)sc_permute(sc_load(table), (sc_u32x16)level);
}

/* The offset of a texel in a picture is the sum of these two. See scoria/surface.h. */
SC_INLINE sc_i32x16 sc_column_offset(bool tiled, sc_i32x16 x, int32_t bytes)
{
    return (tiled ? (x & ~3) << 2 | (x & 2) << 1 | (x & 1) : x) * bytes;
}

SC_INLINE sc_i32x16 sc_row_offset(bool tiled, sc_i32x16 y, sc_i32x16 pitch, int32_t bytes)
{
    return tiled ? (y >> 2) * pitch + ((y & 2) << 2 | (y & 1) << 1) * bytes : y * pitch;
}

/* The offset of a slice of a level from the start of a compact view. */
SC_INLINE sc_i32x16 sc_slice_offset(const struct sc_view *view, sc_i32x16 level, sc_i32x16 slice)
{
    sc_i32x16 offset = sc_at_level(view, view->tables.offsets, level);

    if (view->slice_coordinate)
        offset += slice * sc_at_level(view, view->tables.slice_pitches, level);
    return offset;
}

/* From the start of a compact view. The position counts blocks, each of `bytes`. */
SC_INLINE sc_i32x16 sc_texel_offset(const struct sc_view *view,
                                    const struct sc_texel_position *position, int32_t bytes)
{
    const struct sc_surface *first = &view->levels[0];
    sc_i32x16 pitch = sc_at_level(view, view->tables.row_pitches, position->level);
    sc_i32x16 offset = sc_slice_offset(view, position->level, position->slice) +
                       sc_column_offset(first->tiled, position->x, bytes) +
                       sc_row_offset(first->tiled, position->y, pitch, bytes);

    if (first->samples > 1)
        offset += position->sample * (int32_t)first->sample_pitch;
    return offset;
}

/* Loads texels of `bytes` from `base`, and reads nothing past the word at `last_word`. */
SC_INLINE void sc_gather_texels(const uint8_t *base, int32_t last_word, sc_i32x16 offsets,
                                uint32_t bytes, union sc_row *words)
{
    uint32_t done = 0;

    if (bytes == SC_MAX_TEXEL_BYTES) {
        sc_gather_four(base, offsets, &words->u);
        return;
    }
    for (; done + 8 <= bytes; done += 8)
        sc_gather_two(base + done, offsets, &words[done / 4].u, &words[done / 4 + 1].u);
    if (done + 4 <= bytes) {
        words[done / 4].u = sc_gather(base + done, offsets);
        done += 4;
    }
    if (done < bytes) {
        sc_i32x16 wanted = offsets + (int32_t)done;
        sc_i32x16 safe = SC_VECTOR_MIN(wanted, (sc_i32x16)last_word);

        words[done / 4].u = sc_gather(base, safe) >> (sc_u32x16)((wanted - safe) * 8);
    }
}

/* A run is sixteen texels that follow each other, and these are the sizes that it may have. */
SC_INLINE bool sc_is_run_size(uint32_t bytes)
{
    return bytes == 1 || bytes == 2 || bytes == 4 || bytes == 8;
}

/* Word `word` of each texel of a run. */
SC_INLINE sc_u32x16 sc_load_run(const uint8_t *run, uint32_t bytes, uint32_t word)
{
    sc_u32x16 words[2];
    sc_u16x16 shorts;
    sc_u8x16 singles;

    switch (bytes) {
    case 1:
        memcpy(&singles, run, sizeof(singles));
        return SC_CONVERT(singles, sc_u32x16);
    case 2:
        memcpy(&shorts, run, sizeof(shorts));
        return SC_CONVERT(shorts, sc_u32x16);
    case 4:
        return sc_load(run);
    default:
        sc_deinterleave(sc_load(run), sc_load(run + sizeof(sc_u32x16)), &words[0], &words[1]);
        return words[word];
    }
}

/* Also for texels of 16 bytes. */
SC_INLINE void sc_store_run(uint8_t *run, uint32_t bytes, const union sc_row *words)
{
    sc_u16x16 shorts = SC_CONVERT(words[0].u, sc_u16x16);
    sc_u8x16 singles = SC_CONVERT(words[0].u, sc_u8x16);
    sc_u32x16 halves[2];

    switch (bytes) {
    case 1:
        memcpy(run, &singles, sizeof(singles));
        break;
    case 2:
        memcpy(run, &shorts, sizeof(shorts));
        break;
    case 4:
        sc_store(run, words[0].u);
        break;
    case 8:
        sc_interleave(words[0].u, words[1].u, &halves[0], &halves[1]);
        memcpy(run, halves, sizeof(halves));
        break;
    default:
        sc_store_packed_records(run, &words->u);
    }
}

/* `texel` and `result` may be the same. */
SC_INLINE void sc_swizzle(const uint8_t swizzle[4], bool integer, const union sc_row texel[4],
                          union sc_row result[4])
{
    union sc_row sources[SC_SWIZZLE_SOURCES] = {texel[0], texel[1], texel[2],
                                                texel[3], [SC_SWIZZLE_ONE].f = 1.0f};

    if (integer)
        sources[SC_SWIZZLE_ONE].u = 1;
    for (int i = 0; i < 4; i++)
        result[i] = sources[swizzle[i]];
}

/* Makes an unpacked texel the result of a request. */
SC_INLINE void sc_deliver(const struct sc_view *view, const union sc_row texel[4],
                          struct sc_texel_request *request)
{
    for (int i = 0; i < 4; i++)
        request->texel[i] = texel[i];
    if (view->swizzled)
        sc_swizzle(view->swizzle, sc_format_is_integer(view->format), request->texel,
                   request->texel);
}
