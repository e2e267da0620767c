#include "texture/window.h"

#include "texture/block_cache.h"

void sc_read_compressed_windows(const struct sc_view *view, sc_u32x16 offsets, sc_i32x16 level,
                                sc_u16x32 blocks, sc_u16x32 first, sc_lane_mask active,
                                sc_u32x16 taps[4])
{
    const struct sc_format *format = view->format;
    const uint8_t *base = view->levels[0].base;
    struct sc_block_cache *cache = sc_block_cache();
    sc_spilled_row spilled = {offsets};
    sc_spilled_row slots = {sc_block_slot(view, sc_pair_low(blocks), sc_pair_high(blocks), level)};
    sc_u32x16 indices = sc_window_indices((sc_u32x16)first, (sc_u32x16)first >> 16, false);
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
        quads[quad] = sc_read_quad_window(decoded, sizeof(uint32_t), indices, quad);
    }
    sc_transpose_quads(quads);
    memcpy(taps, quads, sizeof(quads));
}
