#include "transfer/sparse.h"

#include <string.h>

static size_t bytes_in_block(const uint8_t *address, size_t size)
{
    return SC_MIN(size, SC_SPARSE_BLOCK_SIZE - (uintptr_t)address % SC_SPARSE_BLOCK_SIZE);
}

void sc_copy_where_bound(uint8_t *destination, const uint8_t *source, size_t size)
{
    for (size_t done = 0, piece; done < size; done += piece) {
        piece = bytes_in_block(destination + done, size - done);
        if (!sc_is_unbound(destination + done))
            memcpy(destination + done, source + done, piece);
    }
}

void sc_fill_where_bound(uint8_t *destination, size_t size, const struct sc_pattern *pattern)
{
    for (size_t done = 0, piece; done < size; done += piece) {
        piece = bytes_in_block(destination + done, size - done);
        if (!sc_is_unbound(destination + done))
            SC_ISA_PICK(sc_fill_pattern)(destination + done, piece, pattern);
    }
}

/* How many of `count` texels from column `x` on follow each other in memory. */
static uint32_t run_from(const struct sc_surface *surface, uint32_t x, uint32_t count)
{
    uint32_t width = 1u << surface->shape.x_bits;

    return sc_is_in_blocks(surface) ? SC_MIN(count, width - x % width) : count;
}

void sc_copy_sparse_band(const void *context, struct sc_band band)
{
    const struct sc_surface_copy *copy = context;
    const struct sc_surface *source = &copy->source, *destination = &copy->destination;
    VkOffset3D from = copy->source_offset, to = copy->destination_offset;
    uint32_t slice = band.picture / destination->samples,
             sample = band.picture % destination->samples;

    for (uint32_t x = 0, run; x < copy->extent.width; x += run) {
        run = run_from(destination, to.x + x, run_from(source, from.x + x, copy->extent.width - x));
        for (uint32_t y = band.top; y < band.bottom; y++)
            sc_copy_where_bound(
                sc_surface_texel(destination, to.x + x, to.y + y, to.z + slice, sample),
                sc_surface_texel(source, from.x + x, from.y + y, from.z + slice, sample),
                (size_t)run * destination->block_bytes);
    }
}

void sc_clear_sparse_band(const struct sc_surface_clear *clear, const struct sc_pattern *pattern,
                          struct sc_band band)
{
    const struct sc_surface *surface = &clear->surface;
    uint32_t end = clear->area.offset.x + clear->area.extent.width;

    for (uint32_t x = clear->area.offset.x, run; x < end; x += run) {
        run = run_from(surface, x, end - x);
        for (uint32_t y = band.top; y < band.bottom; y++)
            sc_fill_where_bound(sc_surface_texel(surface, x, y, band.picture / surface->samples,
                                                 band.picture % surface->samples),
                                (size_t)run * surface->block_bytes, pattern);
    }
}
