/* Clears of images outside a rendering. */
#include "format/pack.h"
#include "transfer/bands.h"
#include "transfer/pattern.h"
#include "transfer/transfer.h"

struct job {
    struct sc_pattern pattern;
    struct sc_surface surface;
    struct sc_span columns;
};

static void clear_texels(const struct job *job, const struct sc_surface *picture,
                         struct sc_span columns, struct sc_span rows)
{
    for (uint32_t y = rows.start; y < rows.end; y++) {
        for (uint32_t x = columns.start; x < columns.end; x++)
            memcpy(sc_surface_texel(picture, x, y, 0, 0), &job->pattern, picture->block_bytes);
    }
}

/* Each row of texels, or of 4x4 blocks if `height` is 4, is one run of memory. */
static void clear_runs(const struct job *job, const struct sc_surface *picture,
                       struct sc_span columns, struct sc_span rows, uint32_t height)
{
    size_t size = (size_t)(columns.end - columns.start) * height * picture->block_bytes;

    if (size == picture->row_pitch && rows.start < rows.end) {
        size *= (rows.end - rows.start) / height;
        rows.end = rows.start + height;
    }
    for (uint32_t y = rows.start; size && y < rows.end; y += height)
        SC_ISA_PICK(sc_fill_pattern)(sc_surface_texel(picture, columns.start, y, 0, 0), size,
                                     &job->pattern);
}

static void clear_band(const void *context, struct sc_band band)
{
    const struct job *job = context;
    struct sc_surface picture = job->surface;

    picture.base = sc_surface_texel(&picture, 0, 0, band.picture / picture.samples,
                                    band.picture % picture.samples);
    if (!picture.tiled) {
        clear_runs(job, &picture, job->columns, (struct sc_span){band.top, band.bottom}, 1);
        return;
    }

    struct sc_span columns = sc_whole_blocks(job->columns.start, job->columns.end);
    struct sc_span rows = sc_whole_blocks(band.top, band.bottom);

    clear_runs(job, &picture, columns, rows, 4);
    clear_texels(job, &picture, job->columns, (struct sc_span){band.top, rows.start});
    clear_texels(job, &picture, (struct sc_span){job->columns.start, columns.start}, rows);
    clear_texels(job, &picture, (struct sc_span){columns.end, job->columns.end}, rows);
    clear_texels(job, &picture, job->columns, (struct sc_span){rows.end, band.bottom});
}

/* A clear up to the edge of a tiled surface takes the padding too: whole blocks are quicker. */
static uint32_t end_with_padding(const struct sc_surface *surface, uint32_t end, uint32_t size)
{
    return surface->tiled && end == size ? sc_align_up(end, 4) : end;
}

void sc_clear_surface(struct sc_thread_pool *pool, const struct sc_surface_clear *clear)
{
    const struct sc_surface *surface = &clear->surface;
    VkRect2D area = clear->area;
    struct job job = {
        .surface = *surface,
        .columns = {area.offset.x,
                    end_with_padding(surface, area.offset.x + area.extent.width, surface->width)},
    };
    struct sc_rows rows = {
        .pictures = surface->slices * surface->samples,
        .top = area.offset.y,
        .bottom = end_with_padding(surface, area.offset.y + area.extent.height, surface->height),
        .row_cost = (uint64_t)area.extent.width * surface->block_bytes,
    };
    uint8_t texel[SC_MAX_TEXEL_BYTES];

    sc_pack_clear_value(sc_format_get(surface->format), &clear->value, texel);
    sc_pattern_init(&job.pattern, texel, surface->block_bytes);
    sc_run_bands(pool, rows, clear_band, &job);
}
