#include "transfer/retile.h"

#include "base/shuffle.h"

/* Between the order of a tiled block and the order of its rows, either way. */
SC_INLINE sc_u32x16 reorder(sc_u32x16 block)
{
    return __builtin_shufflevector(block, block, 0, 1, 4, 5, 2, 3, 6, 7, 8, 9, 12, 13, 10, 11, 14,
                                   15);
}

SC_INLINE void retile(bool into_blocks, uint8_t *blocks, uint8_t *rows, size_t row_pitch,
                      uint32_t groups)
{
    for (uint32_t group = 0; group < groups; group++) {
        sc_u32x16 lines[SC_BLOCKS_PER_GROUP];

        for (size_t i = 0; i < SC_BLOCKS_PER_GROUP; i++)
            lines[i] = into_blocks ? sc_load(rows + i * row_pitch)
                                   : reorder(sc_load(blocks + i * SC_CACHE_LINE));
        sc_transpose_quads(lines);
        for (size_t i = 0; i < SC_BLOCKS_PER_GROUP; i++) {
            if (into_blocks)
                sc_store(blocks + i * SC_CACHE_LINE, reorder(lines[i]));
            else
                sc_store(rows + i * row_pitch, lines[i]);
        }
        blocks += sizeof(lines);
        rows += SC_CACHE_LINE;
    }
}

void sc_retile_words(bool into_blocks, uint8_t *blocks, uint8_t *rows, size_t row_pitch,
                     uint32_t groups)
{
    if (into_blocks)
        retile(true, blocks, rows, row_pitch, groups);
    else
        retile(false, blocks, rows, row_pitch, groups);
}
