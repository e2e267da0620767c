/* Clears of images outside a rendering. */
#include "format/pack.h"
#include "transfer/sparse.h"

struct job {
    struct sc_pattern pattern;
    const struct sc_surface_clear *clear;
};

static void clear_band(const void *context, struct sc_band band)
{
    const struct job *job = context;
    const struct sc_surface *surface = &job->clear->surface;
    VkRect2D area = job->clear->area;
    uint8_t *first =
        sc_surface_texel(surface, area.offset.x, band.top, band.picture / surface->samples,
                         band.picture % surface->samples);
    size_t size = (size_t)area.extent.width * surface->block_bytes, rows = band.bottom - band.top;

    /* Whole rows are one run, if the padding between them is cleared too. */
    if (area.extent.width == surface->width && surface->row_pitch % surface->block_bytes == 0) {
        size += (rows - 1) * surface->row_pitch;
        rows = 1;
    }
    for (size_t y = 0; y < rows; y++)
        SC_ISA_PICK(sc_fill_pattern)(first + y * surface->row_pitch, size, &job->pattern);
}

static void clear_sparse_band(const void *context, struct sc_band band)
{
    const struct job *job = context;

    sc_clear_sparse_band(job->clear, &job->pattern, band);
}

void sc_clear_surface(struct sc_thread_pool *pool, const struct sc_surface_clear *clear)
{
    const struct sc_surface *surface = &clear->surface;
    VkRect2D area = clear->area;
    struct job job = {.clear = clear};
    struct sc_rows rows = {
        .pictures = surface->slices * surface->samples,
        .top = area.offset.y,
        .bottom = area.offset.y + area.extent.height,
        .row_cost = (uint64_t)area.extent.width * surface->block_bytes,
    };
    uint8_t texel[SC_MAX_TEXEL_BYTES];

    sc_pack_clear_value(sc_format_get(surface->format), &clear->value, texel);
    sc_pattern_init(&job.pattern, texel, surface->block_bytes);
    sc_run_bands(pool, rows, sc_is_in_window(surface->base) ? clear_sparse_band : clear_band, &job);
}
