#include "transfer/resample.h"

#include "base/pairs.h"
#include "base/shuffle.h"

/* Gives the texels at `centres`, which are in texels of the source, in `request`. */
typedef void read_function(const struct sc_resampling *job, const sc_f32x16 centres[3],
                           struct sc_texel_request *request);

SC_INLINE sc_f32x16 to_source(struct sc_axis_mapping axis, sc_i32x16 texel)
{
    return axis.origin + (sc_to_float(texel) + (0.5f - axis.start)) * axis.scale;
}

SC_INLINE void for_each_block(const struct sc_resampling *job, struct sc_band band,
                              read_function *read)
{
    sc_i32x16 slice = (int32_t)(job->first_slice + band.picture);
    struct sc_texel_request request = {.flags = SC_SAMPLE_LOD};

    for (uint32_t top = band.top & ~3u; top < band.bottom; top += 4) {
        sc_i32x16 y = (int32_t)top + SC_BLOCK_Y;
        sc_lane_mask rows = sc_mask_of((y >= (int32_t)band.top) & (y < (int32_t)band.bottom));

        for (uint32_t left = job->columns.start & ~3u; left < job->columns.end; left += 4) {
            sc_i32x16 x = (int32_t)left + SC_BLOCK_X;
            sc_f32x16 centres[3] = {to_source(job->axes[0], x), to_source(job->axes[1], y),
                                    to_source(job->axes[2], slice)};

            request.mask = rows & sc_mask_of((x >= (int32_t)job->columns.start) &
                                             (x < (int32_t)job->columns.end));
            read(job, centres, &request);
            request.coordinates[0].i = x;
            request.coordinates[1].i = y;
            request.coordinates[2].i = slice;
            job->destination.header.write(&job->destination, &request);
        }
    }
}

SC_INLINE void read_nearest(const struct sc_resampling *job, const sc_f32x16 centres[3],
                            struct sc_texel_request *request)
{
    for (int i = 0; i < 3; i++) {
        float last = (float)(job->source.tables.sizes[i][0] - 1);

        request->coordinates[i].i = SC_CONVERT(sc_clamp(centres[i], 0.0f, last), sc_i32x16);
    }
    request->sample.i = 0;
    job->source.header.read(&job->source, request);
}

SC_INLINE void read_linear(const struct sc_resampling *job, const sc_f32x16 centres[3],
                           struct sc_texel_request *request)
{
    request->coordinates[0].f = centres[0];
    request->coordinates[1].f = centres[1];
    request->coordinates[2].f = job->source.arrayed ? centres[2] - 0.5f : centres[2];
    job->source.routines[job->sampler.kind](&job->source, &job->sampler, request);
}

SC_INLINE union sc_row combine(const struct sc_resampling *job, union sc_row a, union sc_row b)
{
    enum sc_numeric numeric = job->source.format->numeric;
    sc_i32x16 less = numeric == SC_UINT ? b.u < a.u : numeric == SC_SINT ? b.i < a.i : b.f < a.f;

    if (job->resolve_mode == VK_RESOLVE_MODE_AVERAGE_BIT)
        return (union sc_row){.f = a.f + b.f};
    return (union sc_row){.i = (job->resolve_mode == VK_RESOLVE_MODE_MIN_BIT ? less : ~less) ? b.i
                                                                                             : a.i};
}

SC_INLINE void read_resolved(const struct sc_resampling *job, const sc_f32x16 centres[3],
                             struct sc_texel_request *request)
{
    uint32_t samples = job->source.header.samples;
    /* The count is a power of two, so scaling first is exact, and the sum can't overflow. */
    float share = 1.0f / (float)samples;
    union sc_row samples_read[SC_MAX_SAMPLES][4];

    read_nearest(job, centres, request);
    for (uint32_t sample = 0; sample < samples; sample++) {
        request->sample.u = sample;
        if (sample > 0)
            job->source.header.read(&job->source, request);
        for (int i = 0; i < 4; i++) {
            samples_read[sample][i] = request->texel[i];
            if (job->resolve_mode == VK_RESOLVE_MODE_AVERAGE_BIT)
                samples_read[sample][i].f *= share;
        }
    }
    /* In pairs, so that equal samples give their own value. */
    for (uint32_t step = 1; step < samples; step *= 2) {
        for (uint32_t sample = 0; sample < samples; sample += 2 * step) {
            for (int i = 0; i < 4; i++)
                samples_read[sample][i] =
                    combine(job, samples_read[sample][i], samples_read[sample + step][i]);
        }
    }
    memcpy(request->texel, samples_read[0], sizeof(request->texel));
}

void sc_resample_nearest(const void *context, struct sc_band band)
{
    for_each_block(context, band, read_nearest);
}

void sc_resample_linear(const void *context, struct sc_band band)
{
    for_each_block(context, band, read_linear);
}

void sc_resample_resolve(const void *context, struct sc_band band)
{
    for_each_block(context, band, read_resolved);
}

/* The rounded average of the bytes of 2^`shift` rows of texels. */
SC_INLINE sc_u32x16 average_bytes(const sc_u32x16 *texels, uint16_t shift)
{
    sc_u16x32 even = (uint16_t)(1 << shift >> 1), odd = even;

    for (int i = 0; i < 1 << shift; i++) {
        even += (sc_u16x32)texels[i] & 0xff;
        odd += (sc_u16x32)texels[i] >> 8;
    }
    return (sc_u32x16)(even >> shift | odd >> shift << 8);
}

static uint32_t source_slice(const struct sc_resampling *job, struct sc_band band)
{
    return (uint32_t)job->axes[2].origin + band.picture;
}

void sc_halve_bytes(const void *context, struct sc_band band)
{
    const struct sc_resampling *job = context;
    const struct sc_surface source = job->source.levels[0],
                            destination = job->destination.levels[0];

    for (uint32_t y = band.top; y < band.bottom; y += 4) {
        const uint8_t *upper = sc_surface_texel(&source, 0, 2 * y, source_slice(job, band), 0);
        const uint8_t *lower = 2 * y + 4 < source.height ? upper + source.row_pitch : upper;
        uint8_t *blocks = sc_surface_texel(&destination, 0, y, job->first_slice + band.picture, 0);

        for (size_t x = 0; x < destination.width; x += 4) {
            size_t left = x / 2 * SC_CACHE_LINE,
                   right = 2 * x + 4 < source.width ? left + SC_CACHE_LINE : left;
            sc_u32x16 halves[4], corners[4];

            /* Each quad of the source is one texel of the destination, and they are in order. */
            sc_deinterleave(sc_load(upper + left), sc_load(upper + right), &halves[0], &halves[1]);
            sc_deinterleave(sc_load(lower + left), sc_load(lower + right), &halves[2], &halves[3]);
            sc_deinterleave(halves[0], halves[2], &corners[0], &corners[1]);
            sc_deinterleave(halves[1], halves[3], &corners[2], &corners[3]);
            sc_store(blocks + x / 4 * SC_CACHE_LINE, average_bytes(corners, 2));
        }
    }
}

void sc_average_bytes(const void *context, struct sc_band band)
{
    const struct sc_resampling *job = context;
    const struct sc_surface source = job->source.levels[0],
                            destination = job->destination.levels[0];
    const uint8_t *from = sc_surface_texel(&source, 0, band.top, source_slice(job, band), 0);
    uint8_t *to = sc_surface_texel(&destination, 0, band.top, job->first_slice + band.picture, 0);
    size_t size = sc_divide_up(band.bottom - band.top, 4) * destination.row_pitch;

    for (size_t offset = 0; offset < size; offset += SC_CACHE_LINE) {
        sc_u32x16 samples[SC_MAX_SAMPLES];

        for (uint32_t i = 0; i < source.samples; i++)
            samples[i] = sc_load(from + offset + i * source.sample_pitch);
        sc_store(to + offset, average_bytes(samples, __builtin_ctz(source.samples)));
    }
}
