#include "texture/window.h"

#include "format/bc1_to_bc5.h"
#include "texture/block_cache.h"

/* Each lane loads one block of its quad's window, and the lanes decode their taps from those. */
SC_SPECIALIZED void decode_windows(const struct sc_view *view, enum sc_compression scheme,
                                   sc_u32x16 offsets, sc_u32x16 indices, sc_u32x16 taps[4])
{
    struct sc_simple_blocks blocks = {scheme, scheme > SC_BC3 && view->format->numeric == SC_SNORM};
    bool short_blocks = scheme <= SC_BC1_RGBA || scheme == SC_BC4;

    sc_gather_texels(view->levels[0].base, view->last_word, (sc_i32x16)offsets,
                     short_blocks ? 8 : 16, blocks.words);
    sc_mix_palettes(&blocks);
#pragma unroll
    for (int tap = 0; tap < 4; tap++)
        taps[tap] = sc_decode_simple_texels(&blocks, indices >> (8 * tap + 4), indices >> 8 * tap);
}

static __attribute__((noinline)) void read_cached_windows(const struct sc_view *view,
                                                          sc_u32x16 offsets, sc_u32x16 block_slots,
                                                          sc_u32x16 indices, sc_lane_mask active,
                                                          sc_u32x16 taps[4])
{
    const struct sc_format *format = view->format;
    const uint8_t *base = view->levels[0].base;
    struct sc_block_cache *cache = sc_block_cache();
    sc_spilled_row spilled = {offsets};
    sc_spilled_row slots = {block_slots};
    sc_u32x16 quads[4] = {0};

#pragma unroll
    for (int quad = 0; quad < 4; quad++) {
        const uint8_t *decoded[4];

        if (!(active >> 4 * quad & 0xf))
            continue;
#pragma unroll
        for (int i = 0; i < 4; i++)
            decoded[i] = sc_small_block(cache, format, base + spilled.lanes[4 * quad + i],
                                        slots.lanes[4 * quad + i]);
        quads[quad] = sc_read_quad_window(decoded, sizeof(uint32_t), 0, indices, quad);
    }
    sc_transpose_quads(quads);
    memcpy(taps, quads, sizeof(quads));
}

void sc_read_compressed_windows(const struct sc_view *view, sc_u32x16 offsets, sc_i32x16 level,
                                sc_u16x32 blocks, sc_u16x32 first, sc_lane_mask active,
                                sc_u32x16 taps[4])
{
    sc_u32x16 indices = sc_window_indices((sc_u32x16)first, (sc_u32x16)first >> 16, false);
    enum sc_compression scheme = view->format->compression;

    if (scheme == SC_BC1_RGB)
        decode_windows(view, SC_BC1_RGB, offsets, indices, taps);
    else if (scheme == SC_BC1_RGBA)
        decode_windows(view, SC_BC1_RGBA, offsets, indices, taps);
    else if (scheme == SC_BC3)
        decode_windows(view, SC_BC3, offsets, indices, taps);
    else if (scheme <= SC_BC5)
        decode_windows(view, scheme, offsets, indices, taps);
    else
        read_cached_windows(view, offsets,
                            sc_block_slot(view, sc_pair_low(blocks), sc_pair_high(blocks), level),
                            indices, active, taps);
}
