/*
 * Reading compressed images. Each thread keeps the blocks that it decoded last. An entry is found
 * by the block's place in its image and recognised by the block's own bits, so it can never be
 * stale, and nothing has to tell the cache when an image changes.
 *
 * A small block decodes to 4x4 texels of 32 bits. Those lie side by side as in a picture, which
 * wraps round at its edges, so a probe loads from the cache as it would from an uncompressed image.
 */
#pragma once

#include "format/decode.h"
#include "texture/texels.h"

/* In small blocks: 128 by 128 texels, which is a tile of the rasterizer at several levels. */
#define SC_CACHED_COLUMNS 32
#define SC_CACHED_ROWS 32
/* Texels. The first column is repeated at the end, and the rest spreads rows over cache sets. */
#define SC_CACHED_PITCH (4 * SC_CACHED_COLUMNS + SC_LANES)

#define SC_LARGE_BLOCK_SLOTS 32

struct sc_block_tag {
    uint64_t bits[2];
    const struct sc_format *format;
};

struct sc_block_cache {
    _Alignas(SC_CACHE_LINE) uint32_t picture[4 * SC_CACHED_ROWS][SC_CACHED_PITCH];
    uint8_t large[SC_LARGE_BLOCK_SLOTS][SC_MAX_DECODED_BYTES];
    struct sc_block_tag small_tags[SC_CACHED_ROWS][SC_CACHED_COLUMNS];
    struct sc_block_tag large_tags[SC_LARGE_BLOCK_SLOTS];
};

/* The calling thread's. */
struct sc_block_cache *sc_block_cache(void);

/* The load stage for a view of small blocks. BC1 has its own, which needs no cache. */
sc_probe_function sc_load_bc1 SC_PER_ISA(sc_load_bc1);
sc_probe_function sc_load_small_blocks SC_PER_ISA(sc_load_small_blocks);

/* For any compressed view, a lane at a time. The other lanes stay as they are. */
void sc_load_compressed_lanes(const struct sc_view *view, const struct sc_texel_position *position,
                              sc_lane_mask mask, union sc_row words[4])
    SC_PER_ISA(sc_load_compressed_lanes);
