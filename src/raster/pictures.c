#include "raster/pictures.h"

#include "base/quarters.h"

SC_INLINE uint32_t *word_of_lane(struct sc_plane *plane, uint32_t block, uint32_t lane)
{
    return (uint32_t *)&plane->blocks[block] + lane;
}

/* From 16 texels in lane order to one block of the planes. */
SC_INLINE void split_texels(const uint8_t *texels, uint32_t bytes, struct sc_plane *planes,
                            uint32_t block)
{
    const size_t row = sizeof(union sc_row);

    if (bytes == 1) {
        sc_u8x16 narrow;

        memcpy(&narrow, texels, sizeof(narrow));
        planes[0].blocks[block].u = SC_CONVERT(narrow, sc_u32x16);
    } else if (bytes == 2) {
        sc_u16x16 narrow;

        memcpy(&narrow, texels, sizeof(narrow));
        planes[0].blocks[block].u = SC_CONVERT(narrow, sc_u32x16);
    } else if (bytes == 4) {
        planes[0].blocks[block].u = sc_load(texels);
    } else if (bytes == 8) {
        sc_deinterleave(sc_load(texels), sc_load(texels + row), &planes[0].blocks[block].u,
                        &planes[1].blocks[block].u);
    } else if (bytes == 16) {
        sc_u32x16 even[2], odd[2];

        for (size_t i = 0; i < 2; i++)
            sc_deinterleave(sc_load(texels + 2 * i * row), sc_load(texels + (2 * i + 1) * row),
                            &even[i], &odd[i]);
        sc_deinterleave(even[0], even[1], &planes[0].blocks[block].u, &planes[2].blocks[block].u);
        sc_deinterleave(odd[0], odd[1], &planes[1].blocks[block].u, &planes[3].blocks[block].u);
    } else {
        for (uint32_t done = 0; done < bytes; done += 4) {
            planes[done / 4].blocks[block].u = 0;
            for (uint32_t lane = 0; lane < SC_LANES; lane++)
                memcpy(word_of_lane(&planes[done / 4], block, lane), texels + lane * bytes + done,
                       SC_MIN(bytes - done, 4));
        }
    }
}

SC_INLINE void join_texels(uint8_t *texels, uint32_t bytes, struct sc_plane *planes, uint32_t block)
{
    const size_t row = sizeof(union sc_row);
    sc_u32x16 first = planes[0].blocks[block].u;

    if (bytes == 1) {
        sc_u8x16 narrow = SC_CONVERT(first, sc_u8x16);

        memcpy(texels, &narrow, sizeof(narrow));
    } else if (bytes == 2) {
        sc_u16x16 narrow = SC_CONVERT(first, sc_u16x16);

        memcpy(texels, &narrow, sizeof(narrow));
    } else if (bytes == 4) {
        sc_store(texels, first);
    } else if (bytes == 8) {
        sc_u32x16 low, high;

        sc_interleave(first, planes[1].blocks[block].u, &low, &high);
        sc_store(texels, low);
        sc_store(texels + row, high);
    } else if (bytes == 16) {
        sc_store_packed_records(texels, (sc_u32x16[]){first, planes[1].blocks[block].u,
                                                      planes[2].blocks[block].u,
                                                      planes[3].blocks[block].u});
    } else {
        for (uint32_t done = 0; done < bytes; done += 4) {
            for (uint32_t lane = 0; lane < SC_LANES; lane++)
                memcpy(texels + lane * bytes + done, word_of_lane(&planes[done / 4], block, lane),
                       SC_MIN(bytes - done, 4));
        }
    }
}

SC_INLINE void copy_either_way(uint8_t *memory, uint8_t *staged, size_t size, bool storing)
{
    memcpy(storing ? memory : staged, storing ? staged : memory, size);
}

/* Between some texels of a block in a surface and 16 texels in lane order. */
static void copy_some_texels(const struct sc_surface *surface, uint8_t *block, uint8_t *staged,
                             sc_lane_mask mask, bool storing)
{
    size_t bytes = surface->block_bytes;

    SC_FOR_EACH_BIT (lane, mask) {
        size_t offset =
            surface->tiled ? lane * bytes
                           : SC_LANE_Y[lane] * (size_t)surface->row_pitch + SC_LANE_X[lane] * bytes;

        copy_either_way(block + offset, staged + lane * bytes, bytes, storing);
    }
}

/* A block that lies in four rows of a linear surface. */
SC_INLINE void copy_linear_block(uint8_t *block, size_t pitch, uint32_t bytes, uint8_t *staged,
                                 bool storing)
{
#pragma unroll
    for (uint32_t y = 0; y < SC_BLOCK_SIZE; y++) {
#pragma unroll
        for (uint32_t x = 0; x < SC_BLOCK_SIZE; x += 2)
            copy_either_way(block + y * pitch + x * bytes, staged + sc_lane_at(x, y) * bytes,
                            2 * bytes, storing);
    }
}

SC_INLINE void copy_block(const struct sc_surface *surface, uint8_t *memory, uint32_t bytes,
                          struct sc_plane *planes, uint32_t block, sc_lane_mask mask, bool storing)
{
    _Alignas(union sc_row) uint8_t staged[SC_LANES * SC_MAX_TEXEL_BYTES];
    bool direct = surface->tiled && mask == SC_ALL_LANES;

    if (storing)
        join_texels(direct ? memory : staged, bytes, planes, block);
    if (mask != SC_ALL_LANES) {
        if (!storing)
            memset(staged, 0, SC_LANES * bytes);
        copy_some_texels(surface, memory, staged, mask, storing);
    } else if (!direct) {
        copy_linear_block(memory, surface->row_pitch, bytes, staged, storing);
    }
    if (!storing)
        split_texels(direct ? memory : staged, bytes, planes, block);
}

/* Whole blocks of a tiled surface, written without reading their cache lines first. */
SC_INLINE void stream_block(uint8_t *memory, uint32_t bytes, struct sc_plane *planes,
                            uint32_t block)
{
    sc_u32x16 staged[SC_MAX_TEXEL_BYTES / 4];

    join_texels((uint8_t *)staged, bytes, planes, block);
    for (uint32_t i = 0; i < bytes / 4; i++)
        __builtin_nontemporal_store(staged[i], (sc_u32x16 *)memory + i);
}

SC_INLINE void copy_blocks(const struct sc_tile *tile, struct sc_surface surface, uint32_t sample,
                           struct sc_plane *planes, struct sc_box box, uint32_t bytes, bool storing)
{
    size_t step = (size_t)bytes * (surface.tiled ? SC_LANES : SC_BLOCK_SIZE);
    bool streams = storing && tile->pass->streams && surface.tiled && bytes % 4 == 0;

    for (int32_t row = box.top / SC_BLOCK_SIZE; row <= box.bottom / SC_BLOCK_SIZE; row++) {
        uint8_t *memory =
            sc_surface_texel(&surface, tile->x, tile->y + row * SC_BLOCK_SIZE, tile->layer, sample);

        for (int32_t column = box.left / SC_BLOCK_SIZE; column <= box.right / SC_BLOCK_SIZE;
             column++) {
            uint32_t block = row * SC_BLOCKS_ACROSS + column;

            if (streams && tile->area.masks[block] == SC_ALL_LANES &&
                (uintptr_t)memory % SC_CACHE_LINE == 0)
                stream_block(memory + column * step, bytes, planes, block);
            else
                copy_block(&surface, memory + column * step, bytes, planes, block,
                           tile->area.masks[block], storing);
        }
    }
    /* Nothing else orders streaming stores before what other threads do next. */
    if (streams)
        atomic_thread_fence(memory_order_seq_cst);
}

SC_INLINE void copy_picture(const struct sc_tile *tile, const struct sc_surface *surface,
                            uint32_t sample, struct sc_plane *planes, struct sc_box box,
                            bool storing)
{
    switch (surface->block_bytes) {
    case 1:
        return copy_blocks(tile, *surface, sample, planes, box, 1, storing);
    case 2:
        return copy_blocks(tile, *surface, sample, planes, box, 2, storing);
    case 4:
        return copy_blocks(tile, *surface, sample, planes, box, 4, storing);
    case 8:
        return copy_blocks(tile, *surface, sample, planes, box, 8, storing);
    default:
        return copy_blocks(tile, *surface, sample, planes, box, surface->block_bytes, storing);
    }
}

void sc_load_picture(const struct sc_tile *tile, const struct sc_surface *surface, uint32_t sample,
                     struct sc_plane *planes)
{
    copy_picture(tile, surface, sample, planes, tile->area.box, false);
}

void sc_store_picture(const struct sc_tile *tile, const struct sc_surface *surface, uint32_t sample,
                      struct sc_plane *planes, struct sc_box box)
{
    copy_picture(tile, surface, sample, planes, box, true);
}
