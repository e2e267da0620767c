/* Copies between surfaces. */
#include <string.h>

#include "transfer/sparse.h"

static void copy_band(const void *context, struct sc_band band)
{
    const struct sc_surface_copy *copy = context;
    const struct sc_surface *source = &copy->source, *destination = &copy->destination;
    VkOffset3D start = copy->source_offset, end = copy->destination_offset;
    uint32_t slice = band.picture / destination->samples,
             sample = band.picture % destination->samples;
    const uint8_t *from =
        sc_surface_texel(source, start.x, start.y + band.top, start.z + slice, sample);
    uint8_t *to = sc_surface_texel(destination, end.x, end.y + band.top, end.z + slice, sample);
    size_t size = (size_t)copy->extent.width * destination->block_bytes,
           rows = band.bottom - band.top;

    if (size == source->row_pitch && size == destination->row_pitch) {
        size *= rows;
        rows = 1;
    }
    for (size_t y = 0; y < rows; y++)
        memcpy(to + y * destination->row_pitch, from + y * source->row_pitch, size);
}

void sc_copy_surface(struct sc_thread_pool *pool, const struct sc_surface_copy *copy)
{
    struct sc_rows rows = {
        .pictures = copy->extent.depth * copy->destination.samples,
        .bottom = copy->extent.height,
        .row_cost = (uint64_t)copy->extent.width * copy->source.block_bytes,
    };
    bool is_sparse = sc_is_in_blocks(&copy->source) || sc_is_in_window(copy->destination.base);

    sc_run_bands(pool, rows, is_sparse ? sc_copy_sparse_band : copy_band, copy);
}
