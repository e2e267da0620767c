#include "transfer/resample.h"

#include "base/pairs.h"
#include "base/shuffle.h"

/* A row of 4x4 blocks of the destination. */
struct strip {
    struct sc_texel_request requests[SC_MAX_REQUESTS];
    uint32_t count;
};

/* Sets the texels of the requests. Their coordinates are centres, in texels of the source. */
typedef void read_function(const struct sc_resampling *job, struct strip *strip);

SC_INLINE void call(const struct sc_resampling *job, enum sc_image_routine routine,
                    struct strip *strip)
{
    const struct sc_view *view = routine == SC_IMAGE_WRITE ? &job->destination : &job->source;
    struct sc_image_operation operation = {routine == SC_IMAGE_SAMPLE ? SC_SAMPLE_LOD : 0};

    view->header.routines[routine](view, &job->sampler, operation, strip->requests,
                                   (1u << strip->count) - 1);
}

SC_INLINE sc_f32x16 to_source(struct sc_axis_mapping axis, sc_i32x16 texel)
{
    return axis.origin + (sc_to_float(texel) + (0.5f - axis.start)) * axis.scale;
}

static void resample_strip(const struct sc_resampling *job, struct sc_band band, uint32_t left,
                           uint32_t top, read_function *read)
{
    sc_i32x16 x = (int32_t)left + SC_BLOCK_X, y = (int32_t)top + SC_BLOCK_Y,
              slice = (int32_t)(job->first_slice + band.picture);
    sc_lane_mask rows = sc_mask_of(y < (int32_t)band.bottom);
    struct strip strip;

    strip.count = SC_MIN(sc_divide_up(job->columns.end - left, 4), SC_MAX_REQUESTS);
    for (int32_t i = 0; i < (int32_t)strip.count; i++) {
        struct sc_texel_request *request = &strip.requests[i];

        request->coordinates[0].f = to_source(job->axes[0], x + 4 * i);
        request->coordinates[1].f = to_source(job->axes[1], y);
        request->coordinates[2].f = to_source(job->axes[2], slice);
        request->mask = rows & sc_mask_of(x + 4 * i < (int32_t)job->columns.end);
    }
    read(job, &strip);
    for (int32_t i = 0; i < (int32_t)strip.count; i++) {
        strip.requests[i].coordinates[0].i = x + 4 * i;
        strip.requests[i].coordinates[1].i = y;
        strip.requests[i].coordinates[2].i = slice;
    }
    call(job, SC_IMAGE_WRITE, &strip);
}

static void for_each_strip(const struct sc_resampling *job, struct sc_band band,
                           read_function *read)
{
    for (uint32_t top = band.top; top < band.bottom; top += 4) {
        for (uint32_t left = job->columns.start; left < job->columns.end;
             left += 4 * SC_MAX_REQUESTS)
            resample_strip(job, band, left, top, read);
    }
}

static void read_nearest(const struct sc_resampling *job, struct strip *strip)
{
    for (uint32_t vector = 0; vector < strip->count; vector++) {
        struct sc_texel_request *request = &strip->requests[vector];

        for (int i = 0; i < 3; i++) {
            float last = (float)(job->source.tables.sizes[i][0] - 1);

            request->coordinates[i].i =
                SC_CONVERT(sc_clamp(request->coordinates[i].f, 0.0f, last), sc_i32x16);
        }
        request->sample.i = 0;
    }
    call(job, SC_IMAGE_READ, strip);
}

static void read_linear(const struct sc_resampling *job, struct strip *strip)
{
    for (uint32_t vector = 0; vector < strip->count; vector++) {
        strip->requests[vector].lod.f = 0.0f;
        strip->requests[vector].coordinates[2].f -= job->source.arrayed ? 0.5f : 0.0f;
    }
    call(job, SC_IMAGE_SAMPLE, strip);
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

static void read_resolved(const struct sc_resampling *job, struct strip *strip)
{
    uint32_t samples = job->source.header.samples;
    /* The count is a power of two, so scaling first is exact, and the sum can't overflow. */
    float share = 1.0f / (float)samples;
    /* Samples are combined in pairs, so that equal ones give their own value. */
    union sc_row waiting[__builtin_ctz(SC_MAX_SAMPLES)][SC_MAX_REQUESTS][4];

    read_nearest(job, strip);
    for (uint32_t sample = 0; sample < samples; sample++) {
        uint32_t pairs = __builtin_ctz(~sample);

        if (sample > 0)
            call(job, SC_IMAGE_READ, strip);
        for (uint32_t row = 0; row < 4 * strip->count; row++) {
            struct sc_texel_request *request = &strip->requests[row / 4];
            union sc_row value = request->texel[row % 4];

            if (job->resolve_mode == VK_RESOLVE_MODE_AVERAGE_BIT)
                value.f *= share;
            for (uint32_t i = 0; i < pairs; i++)
                value = combine(job, waiting[i][row / 4][row % 4], value);
            *(sample + 1 < samples ? &waiting[pairs][row / 4][row % 4] : &request->texel[row % 4]) =
                value;
            request->sample.u = sample + 1;
        }
    }
}

void sc_resample_nearest(const void *context, struct sc_band band)
{
    for_each_strip(context, band, read_nearest);
}

void sc_resample_linear(const void *context, struct sc_band band)
{
    for_each_strip(context, band, read_linear);
}

void sc_resample_resolve(const void *context, struct sc_band band)
{
    for_each_strip(context, band, read_resolved);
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

/* Sixteen texels of a row, or as many as it has left from `x` on. `is_whole` rules out the second.
 */
SC_INLINE sc_u32x16 load_part(const uint8_t *row, size_t x, size_t width, bool is_whole)
{
    sc_u32x16 texels = 0;

    if (is_whole)
        return sc_load(row + x * sizeof(uint32_t));
    if (x < width)
        memcpy(&texels, row + x * sizeof(uint32_t), SC_MIN(width - x, SC_LANES) * sizeof(uint32_t));
    return texels;
}

SC_INLINE void store_part(uint8_t *row, size_t x, size_t width, bool is_whole, sc_u32x16 texels)
{
    if (is_whole)
        sc_store(row + x * sizeof(uint32_t), texels);
    else
        memcpy(row + x * sizeof(uint32_t), &texels, (width - x) * sizeof(uint32_t));
}

/* `from` is the first of two rows of the source. `x` and `width` are the destination's. */
SC_INLINE void halve_part(const uint8_t *from, size_t row_pitch, uint8_t *to, size_t x,
                          size_t width, bool is_whole)
{
    sc_u32x16 corners[4];

#pragma unroll
    for (size_t i = 0; i < 2; i++) {
        const uint8_t *row = from + i * row_pitch;

        /* The hardware's prefetcher starts afresh in each row, so this asks for the next two. */
        __builtin_prefetch(row + 2 * row_pitch + 2 * x * sizeof(uint32_t));
        __builtin_prefetch(row + 2 * row_pitch + 2 * x * sizeof(uint32_t) + SC_CACHE_LINE);
        sc_deinterleave(load_part(row, 2 * x, 2 * width, is_whole),
                        load_part(row, 2 * x + SC_LANES, 2 * width, is_whole), &corners[2 * i],
                        &corners[2 * i + 1]);
    }
    store_part(to, x, width, is_whole, average_bytes(corners, 2));
}

void sc_halve_bytes(const void *context, struct sc_band band)
{
    const struct sc_resampling *job = context;
    const struct sc_surface source = job->source.levels[0],
                            destination = job->destination.levels[0];

    for (uint32_t y = band.top; y < band.bottom; y++) {
        const uint8_t *from = sc_surface_texel(&source, 0, 2 * y, source_slice(job, band), 0);
        uint8_t *to = sc_surface_texel(&destination, 0, y, job->first_slice + band.picture, 0);
        size_t x = 0;

        for (; x + SC_LANES <= destination.width; x += SC_LANES)
            halve_part(from, source.row_pitch, to, x, destination.width, true);
        if (x < destination.width)
            halve_part(from, source.row_pitch, to, x, destination.width, false);
    }
}

void sc_average_bytes(const void *context, struct sc_band band)
{
    const struct sc_resampling *job = context;
    const struct sc_surface source = job->source.levels[0],
                            destination = job->destination.levels[0];

    for (uint32_t y = band.top; y < band.bottom; y++) {
        const uint8_t *from = sc_surface_texel(&source, 0, y, source_slice(job, band), 0);
        uint8_t *to = sc_surface_texel(&destination, 0, y, job->first_slice + band.picture, 0);

        for (size_t x = 0; x < destination.width; x += SC_LANES) {
            sc_u32x16 samples[SC_MAX_SAMPLES];
            bool is_whole = x + SC_LANES <= destination.width;

            for (uint32_t i = 0; i < source.samples; i++)
                samples[i] =
                    load_part(from + i * source.sample_pitch, x, destination.width, is_whole);
            store_part(to, x, destination.width, is_whole,
                       average_bytes(samples, __builtin_ctz(source.samples)));
        }
    }
}
