/*
 * Each thread keeps the compressed blocks that it decoded last. An entry is found by the block's
 * place in its image and recognised by the block's own bits, so it can never be stale, and nothing
 * has to tell the cache when an image changes.
 */
#pragma once

#include "base/vector.h"
#include "format/decode.h"
#include "texture/view.h"

/* A small block decodes to 4x4 texels of 32 bits. These cover 128 by 64 texels. */
#define SC_SMALL_BLOCK_COLUMN_BITS 5
#define SC_SMALL_BLOCK_SLOTS 512
#define SC_LARGE_BLOCK_SLOTS 32

struct sc_block_tag {
    uint64_t bits[2];
    const struct sc_format *format;
};

struct sc_block_cache {
    _Alignas(SC_CACHE_LINE) uint8_t small[SC_SMALL_BLOCK_SLOTS][SC_CACHE_LINE];
    uint8_t large[SC_LARGE_BLOCK_SLOTS][SC_MAX_DECODED_BYTES];
    struct sc_block_tag small_tags[SC_SMALL_BLOCK_SLOTS];
    struct sc_block_tag large_tags[SC_LARGE_BLOCK_SLOTS];
};

/* The calling thread's. */
struct sc_block_cache *sc_block_cache(void);

/* Blocks of one level whose columns or rows differ by an odd number never share a small slot. */
SC_INLINE sc_u32x16 sc_block_slot(const struct sc_view *view, sc_i32x16 column, sc_i32x16 row,
                                  sc_i32x16 level)
{
    const uint32_t golden_ratio = 0x9e3779b9, level_step = 0x14a;
    uint32_t image =
        (uint32_t)((uintptr_t)view->levels[0].base / SC_CACHE_LINE) * golden_ratio >> 23;
    sc_i32x16 place =
        (column & ((1 << SC_SMALL_BLOCK_COLUMN_BITS) - 1)) | row << SC_SMALL_BLOCK_COLUMN_BITS;

    return ((sc_u32x16)place ^ ((sc_u32x16)level * level_step + image)) % SC_SMALL_BLOCK_SLOTS;
}

SC_INLINE const uint8_t *sc_decode_unless_cached(struct sc_block_tag *tag, uint8_t *texels,
                                                 const struct sc_format *format,
                                                 const uint8_t *block)
{
    struct sc_block_tag wanted = {.format = format};

    /* A block of 8 bytes is read twice, which saves a branch. */
    memcpy(&wanted.bits[0], block, sizeof(uint64_t));
    memcpy(&wanted.bits[1], block + format->block_bytes - sizeof(uint64_t), sizeof(uint64_t));
    if (SC_UNLIKELY(tag->bits[0] != wanted.bits[0] || tag->bits[1] != wanted.bits[1] ||
                    tag->format != format)) {
        *tag = wanted;
        SC_ISA_PICK(sc_decode_block)(format, tag->bits, texels);
    }
    return texels;
}

/* The texels of a block, row by row. They last until the slot is used again. */
SC_INLINE const uint8_t *sc_small_block(struct sc_block_cache *cache,
                                        const struct sc_format *format, const uint8_t *block,
                                        uint32_t slot)
{
    return sc_decode_unless_cached(&cache->small_tags[slot], cache->small[slot], format, block);
}

SC_INLINE const uint8_t *sc_large_block(struct sc_block_cache *cache,
                                        const struct sc_format *format, const uint8_t *block,
                                        uint32_t slot)
{
    /* Eight columns of four rows. */
    uint32_t index = (slot % 8 + (slot >> SC_SMALL_BLOCK_COLUMN_BITS) * 8) % SC_LARGE_BLOCK_SLOTS;

    return sc_decode_unless_cached(&cache->large_tags[index], cache->large[index], format, block);
}
