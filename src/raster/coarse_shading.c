/*
 * A quad of fragments is half a block, one block, two or four. A batch collects such quads, and
 * remembers for each stamp which lanes its pixels take their values from.
 */
#include "raster/coarse_shading.h"

#include "base/specialized.h"
#include "raster/rates.h"
#include "raster/sample_set.h"
#include "raster/shading.h"

#define BATCH_QUADS (4 * SC_BATCH_VECTORS)
#define MAX_BLOCKS_OF_QUAD 4

/* A stamp that waits for its fragments to be shaded. */
struct piece {
    uint16_t index; /* In the queue. */
    uint16_t lane;  /* Of the block's first fragment, counting through all the vectors. */
};

struct coarse_batch {
    size_t quad_count, piece_count;
    struct sc_stamp quads[BATCH_QUADS + 3];
    struct piece pieces[BATCH_QUADS * MAX_BLOCKS_OF_QUAD];
    sc_lane_mask masks[SC_BATCH_VECTORS];
    uint8_t
        latest_quads[SC_TILE_BLOCKS]; /* That began at each block, perhaps in an earlier batch. */
};

/* Pixels and fragments. With a constant rate, all this is worked out by the compiler. */

/* The lane of the fragment that holds a pixel of a block, from that of the block's first. */
SC_INLINE uint32_t fragment_of_pixel(sc_rate rate, uint32_t pixel)
{
    uint32_t x = SC_LANE_X[pixel] / sc_rate_width(rate),
             y = SC_LANE_Y[pixel] / sc_rate_height(rate);

    return (x / 2 + y / 2) * 4 + y % 2 * 2 + x % 2;
}

/* A block has at most this many fragments. */
#define MAX_FRAGMENTS_OF_BLOCK (SC_LANES / 2)

SC_INLINE uint32_t pixels_of_fragment(sc_rate rate, uint32_t fragment)
{
    uint32_t pixels = 0;

#pragma unroll
    for (uint32_t pixel = 0; pixel < SC_LANES; pixel++)
        pixels |= (uint32_t)(fragment_of_pixel(rate, pixel) == fragment) << pixel;
    return pixels;
}

SC_INLINE uint32_t fragments_with_pixels(sc_rate rate, sc_lane_mask pixels)
{
    uint32_t fragments = 0;

#pragma unroll
    for (uint32_t i = 0; i < MAX_FRAGMENTS_OF_BLOCK; i++)
        fragments |= (uint32_t)((pixels & pixels_of_fragment(rate, i)) != 0) << i;
    return fragments;
}

SC_INLINE sc_lane_mask pixels_of_fragments(sc_rate rate, uint32_t fragments)
{
    uint32_t pixels = 0;

#pragma unroll
    for (uint32_t i = 0; i < MAX_FRAGMENTS_OF_BLOCK; i++)
        pixels |= pixels_of_fragment(rate, i) & -(fragments >> i & 1);
    return pixels;
}

SC_INLINE sc_u32x16 spread_over_pixels(sc_rate rate, const uint32_t *fragments)
{
    sc_u32x16 pixels;

#pragma unroll
    for (uint32_t pixel = 0; pixel < SC_LANES; pixel++)
        pixels[pixel] = fragments[fragment_of_pixel(rate, pixel)];
    return pixels;
}

/* Samples */

/* The bit of SampleMask for sample 0 of each pixel of a block. The last pixel comes first. */
SC_INLINE sc_u32x16 first_coverage_indices(sc_rate rate, uint32_t samples)
{
    uint32_t width = sc_rate_width(rate), height = sc_rate_height(rate);
    sc_u32x16 pixels =
        ((sc_u32x16)SC_LANE_X & (width - 1)) + ((sc_u32x16)SC_LANE_Y & (height - 1)) * width;

    return (width * height - 1 - pixels) * samples;
}

struct sc_points sc_to_coarse_samples(const struct sc_fragment_batch *batch, sc_u32x16 indices)
{
    const struct sc_raster_state *state = batch->draw->state;
    uint32_t width = sc_rate_width(batch->rate), height = sc_rate_height(batch->rate);
    sc_u32x16 pixels = ~(indices >> __builtin_ctz(state->samples)) & (width * height - 1);
    struct sc_points offsets = {
        SC_CONVERT(pixels & (width - 1), sc_f32x16) - (float)(width - 1) / 2,
        SC_CONVERT(pixels >> __builtin_ctz(width), sc_f32x16) - (float)(height - 1) / 2,
    };

    for (uint32_t sample = 0; sample < state->samples; sample++) {
        sc_i32x16 here = (indices & (state->samples - 1)) == sample;

        offsets.x += here ? (sc_f32x16)state->sample_offsets[sample].x : (sc_f32x16)0;
        offsets.y += here ? (sc_f32x16)state->sample_offsets[sample].y : (sc_f32x16)0;
    }
    return offsets;
}

struct sc_points sc_to_coarse_centroids(const struct sc_fragment_batch *batch, uint32_t vector)
{
    uint32_t count =
        sc_rate_width(batch->rate) * sc_rate_height(batch->rate) * batch->draw->state->samples;
    sc_u32x16 covered = batch->coarse_coverage[vector].u, first = 0;
    sc_i32x16 is_partial =
        (covered != 0) & (covered != UINT32_MAX >> (SC_MAX_FRAGMENT_SAMPLES - count));

    for (uint32_t index = count; index-- > 0;)
        first = (covered >> index & 1) != 0 ? (sc_u32x16)index : first;

    struct sc_points offsets = sc_to_coarse_samples(batch, first);

    return (struct sc_points){is_partial ? offsets.x : (sc_f32x16)0,
                              is_partial ? offsets.y : (sc_f32x16)0};
}

static bool needs_coverage(const struct sc_raster_state *state)
{
    return state->inputs.sample_mask_row != SC_NO_ROW ||
           sc_state_shader_has(state, SC_SHADER_INTERPOLATES) ||
           state->inputs.kinds &
               (1 << SC_INPUT_CENTROID_PERSPECTIVE | 1 << SC_INPUT_CENTROID_LINEAR);
}

static void find_coverage(struct sc_tile *tile, const struct coarse_batch *coarse, sc_rate rate)
{
    const struct sc_raster_state *state = tile->batch.draw->state;
    uint32_t *coverage = (uint32_t *)tile->batch.coarse_coverage;
    sc_u32x16 first_bits = (sc_u32x16)1 << first_coverage_indices(rate, state->samples);
    uint8_t fragments[SC_LANES];

    for (uint32_t pixel = 0; pixel < SC_LANES; pixel++)
        fragments[pixel] = fragment_of_pixel(rate, pixel);
    memset(coverage, 0, sizeof(tile->batch.coarse_coverage));
    for (const struct piece *piece = coarse->pieces; piece < coarse->pieces + coarse->piece_count;
         piece++) {
        struct sc_stamp stamp = tile->queue.stamps[piece->index];
        struct sc_stamp_samples one = {{stamp.mask}, {stamp.rasterized}};
        sc_sample_masks covered = sc_samples_for_shader(
            state, state->samples > 1 ? &tile->queue.samples[piece->index] : &one);
        sc_u32x16 bits = 0;

        for (uint32_t sample = 0; sample < state->samples; sample++)
            bits |= (sc_u32x16)sc_condition_of(covered[sample]) & first_bits << sample;
        for (uint32_t pixel = 0; pixel < SC_LANES; pixel++)
            coverage[piece->lane + fragments[pixel]] |= bits[pixel];
    }
}

/* Shading */

/* Leaves the outputs in scratch memory, and the fragments that were not discarded in the masks. */
static void run_shader(struct sc_tile *tile, struct coarse_batch *coarse, sc_rate rate)
{
    struct sc_fragment_batch *batch = &tile->batch;
    const struct sc_raster_state *state = batch->draw->state;
    struct sc_stamp *padding = &coarse->quads[coarse->quad_count];

    /* The last vector is filled with copies of a quad, in which no lane is live. */
    padding[0] = padding[1] = padding[2] = padding[-1];
    if (needs_coverage(state))
        find_coverage(tile, coarse, rate);
    memcpy(batch->masks, coarse->masks, sizeof(batch->masks));
    batch->stamps = coarse->quads;
    batch->shape = SC_SHAPE_QUADS;
    batch->rate = rate;
    batch->call.vector_count = sc_divide_up(coarse->quad_count, 4);
    batch->call.outputs = sc_scratch_rows(tile, state->coarse_outputs_at);
    sc_run_batch(tile);
    batch->call.outputs = batch->outputs;
    batch->rate = 0;
    memcpy(coarse->masks, batch->masks, sizeof(batch->masks));
}

/* Makes an ordinary batch of blocks of some pieces, as if the shader had run for each pixel. */
SC_INLINE void write_pieces(struct sc_tile *tile, const struct coarse_batch *coarse, size_t first,
                            sc_rate rate)
{
    struct sc_fragment_batch *batch = &tile->batch;
    const struct sc_raster_state *state = batch->draw->state;
    const union sc_row *outputs = sc_scratch_rows(tile, state->coarse_outputs_at);
    const size_t count = SC_MIN(coarse->piece_count - first, SC_BATCH_VECTORS),
                 row_count = state->shader->info.outputs.count;
    const uint32_t samples = state->samples, mask_row = state->outputs.sample_mask_row;
    const bool discards = sc_state_shader_has(state, SC_SHADER_DISCARDS);
    struct sc_stamp stamps[SC_BATCH_VECTORS];

    for (size_t i = 0; i < count; i++) {
        struct piece piece = coarse->pieces[first + i];
        size_t vector = piece.lane / SC_LANES, lane = piece.lane % SC_LANES;
        union sc_row *rows = &batch->outputs[i * row_count];

        stamps[i] = tile->queue.stamps[piece.index];
        tile->queue.stamps[piece.index].mask = 0;
        batch->masks[i] = stamps[i].mask;
        if (discards)
            batch->masks[i] &= pixels_of_fragments(rate, coarse->masks[vector] >> lane);
        if (samples > 1)
            batch->samples[i] = tile->queue.samples[piece.index];
        for (size_t row = 0; row < row_count; row++)
            rows[row].u = spread_over_pixels(
                rate, (const uint32_t *)&outputs[vector * row_count + row] + lane);
        if (mask_row != SC_NO_ROW)
            rows[mask_row].u >>= first_coverage_indices(rate, samples);
    }
    batch->stamps = stamps;
    batch->shape = SC_SHAPE_BLOCK;
    batch->call.vector_count = count;
    sc_write_batch(tile);
    batch->stamps = NULL;
}

/* Collecting */

/* False if the batch is full. */
SC_INLINE bool add_stamp(struct coarse_batch *coarse, struct sc_stamp stamp, size_t index,
                         sc_rate rate)
{
    const bool is_wide = sc_rate_width(rate) == SC_BLOCK_SIZE,
               is_tall = sc_rate_height(rate) == SC_BLOCK_SIZE;
    uint32_t block = stamp.quad / 4;
    uint32_t right = block & is_wide, below = block / SC_BLOCKS_ACROSS & is_tall;
    uint32_t first_block = block - right - below * SC_BLOCKS_ACROSS;
    size_t quad = coarse->latest_quads[first_block];
    bool joins = (is_wide || is_tall) && quad < coarse->quad_count &&
                 coarse->quads[quad].quad == 4 * first_block &&
                 coarse->quads[quad].triangle == stamp.triangle;
    uint32_t fragments = fragments_with_pixels(rate, stamp.mask);

    if (!joins) {
        if (coarse->quad_count == BATCH_QUADS)
            return false;
        quad = coarse->latest_quads[first_block] = coarse->quad_count;
        coarse->quads[coarse->quad_count++] =
            (struct sc_stamp){.quad = 4 * first_block, .triangle = stamp.triangle};
        /* The other half of the block: the lower one, or the right. */
        if (rate == SC_RATE(2, 1) || rate == SC_RATE(1, 2))
            coarse->quads[coarse->quad_count++] = (struct sc_stamp){
                .quad = stamp.quad + sc_rate_width(rate), .triangle = stamp.triangle};
    }

    size_t lane = 4 * quad + right + 2 * (size_t)below;

    coarse->masks[lane / SC_LANES] |= fragments << lane % SC_LANES;
    coarse->pieces[coarse->piece_count++] = (struct piece){index, lane};
    return true;
}

/* Every batch holds a stamp at least, and no sample twice. */
SC_SPECIALIZED void shade_at_rate(struct sc_tile *tile, const struct sc_run *run,
                                  const sc_rate *rates, bool may_overlap, sc_rate rate)
{
    const struct sc_stamp_queue *queue = &tile->queue;
    bool by_sample = run->draw->state->samples > 1 && !run->draw->state->orders_pixels;
    struct coarse_batch coarse;
    union sc_sample_set claimed;

    memset(coarse.latest_quads, 0, sizeof(coarse.latest_quads));
    for (size_t i = run->first; i < run->end;) {
        coarse.quad_count = coarse.piece_count = 0;
        memset(coarse.masks, 0, sizeof(coarse.masks));
        if (may_overlap)
            sc_empty_set(&claimed, by_sample);
        for (; i < run->end; i++) {
            if (rates[i] != rate || !queue->stamps[i].mask)
                continue;
            if ((may_overlap && sc_claim_samples(&claimed, queue, i, by_sample)) ||
                !add_stamp(&coarse, queue->stamps[i], i, rate))
                break;
        }
        if (coarse.piece_count)
            run_shader(tile, &coarse, rate);
        for (size_t first = 0; first < coarse.piece_count; first += SC_BATCH_VECTORS)
            write_pieces(tile, &coarse, first, rate);
    }
}

/* A pixel has one rate all through a run, so the rates can be taken in any order. */
bool sc_shade_coarse_stamps(struct sc_tile *tile, const struct sc_run *run, bool may_overlap)
{
    sc_rate rates[SC_QUEUE_STAMPS];
    uint32_t found = sc_find_rates(tile, run, rates);

#define SHADE(width, height)                 \
    if (found >> SC_RATE(width, height) & 1) \
        shade_at_rate(tile, run, rates, may_overlap, SC_RATE(width, height));
    SC_COARSE_RATES(SHADE)
#undef SHADE
    return found & 1;
}
