/*
 * Draining the queue. A stamp with all four quads alive becomes a vector of its own, and the quads
 * of the others are packed four to a vector. No sample waits twice among the two kinds, so they can
 * be shaded in any order.
 */
#include <assert.h>

#include "base/quarters.h"
#include "raster/coarse_shading.h"
#include "raster/sample_set.h"
#include "raster/shading.h"
#include "raster/shared_inputs.h"

/* Removing overdraw */

/* Takes what is in `covered` out of a run's stamps, from the last, and adds what they cover. */
static void hide_run(struct sc_stamp_queue *queue, const struct sc_run *run,
                     union sc_sample_set *covered)
{
    sc_lane_mask covers = run->draw->state->opaque ? SC_ALL_LANES : 0;
    size_t first = run->first;

    if (run->draw->state->samples == 1) {
        for (size_t i = run->end; i-- > first;) {
            struct sc_stamp stamp = queue->stamps[i];

            queue->stamps[i].mask = stamp.mask & ~covered->pixels[stamp.quad / 4];
            covered->pixels[stamp.quad / 4] |= stamp.mask & covers;
        }
        return;
    }
    for (size_t i = run->end; i-- > first;) {
        sc_sample_masks *over = &covered->samples[queue->stamps[i].quad / 4];
        sc_sample_masks live = queue->samples[i].live & ~*over;

        *over |= live & covers;
        queue->samples[i].live = live;
        queue->stamps[i].mask = sc_any_sample(live);
    }
}

/*
 * Every invocation must happen if it has side effects, and is the same everywhere if counted.
 * Coverage after the depth test must not depend on later primitives.
 */
static bool may_hide(const struct sc_raster_draw *draw)
{
    return !sc_draw_counts_exactly(draw) &&
           !sc_state_shader_has(draw->state,
                                SC_SHADER_WRITES_MEMORY | SC_SHADER_POST_DEPTH_COVERAGE);
}

static bool hides_itself(const struct sc_raster_draw *draw)
{
    return draw->state->opaque && may_hide(draw);
}

/* The depth test has decided what shows, so samples under a later opaque one need no colour. */
static void hide_covered_samples(struct sc_tile *tile)
{
    struct sc_stamp_queue *queue = &tile->queue;
    uint32_t end = queue->run_count;
    union sc_sample_set covered;

    while (end && !hides_itself(queue->runs[end - 1].draw))
        end--;
    if (!end)
        return;

    uint32_t samples = queue->runs[end - 1].draw->state->samples;

    sc_empty_set(&covered, samples > 1);
    while (end--) {
        const struct sc_run *run = &queue->runs[end];
        struct sc_counters *counters = run->draw->counters;

        if (!may_hide(run->draw) || run->draw->state->samples != samples)
            continue;

        uint64_t before = counters ? sc_count_fragments(queue, run) : 0;

        hide_run(queue, run, &covered);
        if (counters)
            sc_tile_tally(tile, counters)->hidden += before - sc_count_fragments(queue, run);
    }
}

/* Forming batches */

#define BATCH_QUADS (4 * SC_BATCH_VECTORS)

typedef uint64_t four_stamps __attribute__((ext_vector_type(4)));

static void shade_blocks(struct sc_tile *tile, const struct sc_stamp *stamps, size_t count)
{
    struct sc_fragment_batch *batch = &tile->batch;
    sc_u64x16 all;

    _Static_assert(sizeof(batch->masks) == sizeof(sc_u16x16), "one vector holds a batch's masks");
    assert(count > 0 && count <= SC_BATCH_VECTORS);
    memcpy(&all, stamps, sizeof(all));

    sc_u16x16 masks = SC_CONVERT(all, sc_u16x16);

    memcpy(batch->masks, &masks, sizeof(masks));
    for (size_t i = 0; batch->draw->state->samples > 1 && i < count; i++)
        batch->samples[i] = tile->queue.samples[stamps[i].index];
    batch->stamps = stamps;
    batch->shape = SC_SHAPE_BLOCK;
    batch->call.vector_count = count;
    sc_shade_batch(tile);
}

/* The masks of four vectors, from their 16 quads. */
SC_INLINE void gather_quad_masks(const struct sc_stamp *quads, sc_lane_mask masks[4])
{
    typedef uint16_t four_masks __attribute__((ext_vector_type(4)));
    sc_u64x16 stamps;

    memcpy(&stamps, quads, sizeof(stamps));

    sc_u32x16 words = SC_CONVERT(stamps, sc_u32x16);
    sc_u32x16 from = words / SC_STAMP_FIELD(quad, 1) % 4 * 4, to = (sc_u32x16)SC_LANE_INDEX % 4 * 4;
    sc_u32x16 lanes = (words >> from & SC_QUARTER_LANES) << to;

    lanes |= SC_QUAD_SHUFFLE(lanes, 1, 0, 3, 2);
    lanes |= SC_QUAD_SHUFFLE(lanes, 2, 3, 0, 1);

    four_masks narrow = SC_CONVERT(lanes.s048c, four_masks);

    memcpy(masks, &narrow, sizeof(narrow));
}

static struct sc_stamp_samples gather_quad_samples(const struct sc_stamp_queue *queue,
                                                   const struct sc_stamp quads[4])
{
    struct sc_stamp_samples gathered = {0};

#pragma unroll
    for (uint32_t i = 0; i < 4; i++) {
        const struct sc_stamp_samples *samples = &queue->samples[quads[i].index];
        uint16_t from = quads[i].quad % 4 * 4, to = 4 * i;

        gathered.live |= (samples->live >> from & SC_QUARTER_LANES) << to;
        gathered.rasterized |= (samples->rasterized >> from & SC_QUARTER_LANES) << to;
    }
    return gathered;
}

/* Fills the last vector with copies of a quad, in which no lane is live. */
static void shade_quads(struct sc_tile *tile, struct sc_stamp *quads, size_t count)
{
    struct sc_fragment_batch *batch = &tile->batch;
    size_t vector_count = (count + 3) / 4;

    assert(count > 0 && count <= BATCH_QUADS);
    if (count % 4) {
        quads[count] = quads[count - 1];
        quads[count].mask = 0;
        quads[count + 1] = quads[count + 2] = quads[count];
    }
    for (size_t vector = 0; vector < vector_count; vector += 4)
        gather_quad_masks(&quads[4 * vector], &batch->masks[vector]);
    for (size_t vector = 0; batch->draw->state->samples > 1 && vector < vector_count; vector++)
        batch->samples[vector] = gather_quad_samples(&tile->queue, &quads[4 * vector]);
    batch->stamps = quads;
    batch->shape = SC_SHAPE_QUADS;
    batch->call.vector_count = vector_count;
    sc_shade_batch(tile);
}

/* The arrays are elsewhere, so that this can stay in registers. */
struct waiting {
    struct sc_stamp *blocks, *quads;
    size_t block_count, quad_count;
};

SC_INLINE void shade_waiting(struct sc_tile *tile, struct waiting *waiting)
{
    if (waiting->block_count)
        shade_blocks(tile, waiting->blocks, waiting->block_count);
    if (waiting->quad_count)
        shade_quads(tile, waiting->quads, waiting->quad_count);
    waiting->block_count = waiting->quad_count = 0;
}

/* A bit for each quad that has a lane in the mask. */
SC_INLINE uint32_t live_quads(uint32_t mask)
{
    mask |= mask >> 1;
    mask |= mask >> 2;
    return (mask & 0x1111) * 0x249 >> 9 & 0xf;
}

/* It goes on both lists and is counted on one, because the choice is hard to predict. */
SC_INLINE void add_stamp(struct sc_tile *tile, struct waiting *waiting, uint64_t stamp)
{
#define QUADS(a, b, c) {SC_STAMP_FIELD(quad, a), SC_STAMP_FIELD(quad, b), SC_STAMP_FIELD(quad, c)}
    /* For each set of live quads, their numbers and how many they are. */
    static const four_stamps numbers[16] = {
        QUADS(0, 0, 0), QUADS(0, 0, 0), QUADS(1, 0, 0), QUADS(0, 1, 0),
        QUADS(2, 0, 0), QUADS(0, 2, 0), QUADS(1, 2, 0), QUADS(0, 1, 2),
        QUADS(3, 0, 0), QUADS(0, 3, 0), QUADS(1, 3, 0), QUADS(0, 1, 3),
        QUADS(2, 3, 0), QUADS(0, 2, 3), QUADS(1, 2, 3), QUADS(0, 0, 0),
    };
    static const uint8_t counts[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 0};
#undef QUADS
    uint32_t live = live_quads((sc_lane_mask)stamp);
    four_stamps quads = stamp + numbers[live];

    memcpy(&waiting->quads[waiting->quad_count], &quads, sizeof(quads));
    waiting->quad_count += counts[live];
    memcpy(&waiting->blocks[waiting->block_count], &stamp, sizeof(stamp));
    waiting->block_count += live == 0xf;

    if (SC_UNLIKELY(waiting->block_count == SC_BATCH_VECTORS)) {
        shade_blocks(tile, waiting->blocks, SC_BATCH_VECTORS);
        waiting->block_count = 0;
    } else if (SC_UNLIKELY(waiting->quad_count >= BATCH_QUADS)) {
        shade_quads(tile, waiting->quads, BATCH_QUADS);
        memcpy(waiting->quads, &waiting->quads[BATCH_QUADS], sizeof(quads));
        waiting->quad_count -= BATCH_QUADS;
    }
}

/* Whether these stamps are a batch as they stand: the inside of a large triangle. */
SC_INLINE bool are_whole_batch(const struct sc_stamp stamps[SC_BATCH_VECTORS])
{
    sc_u64x16 all;

    if (stamps[0].triangle != stamps[SC_BATCH_VECTORS - 1].triangle)
        return false;
    memcpy(&all, stamps, sizeof(all));
    return (sc_lane_mask)__builtin_reduce_and(all) == SC_ALL_LANES;
}

SC_INLINE bool are_all_hidden(const struct sc_stamp stamps[SC_BATCH_VECTORS])
{
    sc_u64x16 all;

    if (stamps[0].mask | stamps[SC_BATCH_VECTORS - 1].mask)
        return false;
    memcpy(&all, stamps, sizeof(all));
    return !(sc_lane_mask)__builtin_reduce_or(all);
}

SC_INLINE void shade_stamps(struct sc_tile *tile, const struct sc_run *run, bool may_overlap,
                            bool multisampled)
{
    const struct sc_stamp_queue *queue = &tile->queue;
    struct sc_stamp blocks[SC_BATCH_VECTORS], quads[BATCH_QUADS + 4];
    struct waiting waiting = {blocks, quads};
    union sc_sample_set claimed;
    bool by_sample = multisampled && !run->draw->state->orders_pixels;

    if (may_overlap)
        sc_empty_set(&claimed, by_sample);
    for (size_t first = run->first, end; first < run->end; first = end) {
        end = SC_MIN(first + SC_BATCH_VECTORS, run->end);
        if (end - first == SC_BATCH_VECTORS && are_all_hidden(&queue->stamps[first]))
            continue;
        if (!multisampled && end - first == SC_BATCH_VECTORS &&
            are_whole_batch(&queue->stamps[first])) {
            if (may_overlap)
                shade_waiting(tile, &waiting);
            shade_blocks(tile, &queue->stamps[first], SC_BATCH_VECTORS);
            continue;
        }
        for (size_t i = first; i < end; i++) {
            uint64_t stamp;

            if (may_overlap && SC_UNLIKELY(sc_claim_samples(&claimed, queue, i, by_sample))) {
                shade_waiting(tile, &waiting);
                sc_empty_set(&claimed, by_sample);
                sc_claim_samples(&claimed, queue, i, by_sample);
            }
            memcpy(&stamp, &queue->stamps[i], sizeof(stamp));
            add_stamp(tile, &waiting, multisampled ? stamp | SC_STAMP_FIELD(index, i) : stamp);
        }
    }
    shade_waiting(tile, &waiting);
}

static void shade_by_pixel(struct sc_tile *tile, const struct sc_run *run)
{
    if (run->draw->state->samples > 1)
        shade_stamps(tile, run, !hides_itself(run->draw), true);
    else if (hides_itself(run->draw))
        shade_stamps(tile, run, false, false);
    else
        shade_stamps(tile, run, true, false);
}

static void shade_by_sample(struct sc_tile *tile, const struct sc_run *run)
{
    struct sc_stamp_queue *queue = &tile->queue;

    for (uint32_t sample = 0; sample < run->draw->state->samples; sample++) {
        for (uint32_t i = run->first; i < run->end; i++)
            queue->stamps[i].mask = ((const sc_lane_mask *)&queue->samples[i].live)[sample];
        tile->batch.sample = sample;
        shade_by_pixel(tile, run);
    }
}

/* Each part of the run has no pixel twice, and is done with before the next begins. */
static void shade_pixels_in_order(struct sc_tile *tile, const struct sc_run *run)
{
    struct sc_run part = {.draw = run->draw, .end = run->first};
    union sc_sample_set claimed;

    while (part.end < run->end) {
        part.first = part.end;
        sc_empty_set(&claimed, false);
        while (part.end < run->end && !sc_claim_samples(&claimed, &tile->queue, part.end, false))
            part.end++;
        shade_by_sample(tile, &part);
    }
}

static void shade_run(struct sc_tile *tile, const struct sc_run *run)
{
    const struct sc_raster_state *state = run->draw->state;
    bool shares_inputs = state->inputs.kinds & 1 << SC_INPUT_SHARED;

    for (struct sc_run part = *run; part.first < run->end; part.first = part.end) {
        part.end = shares_inputs ? sc_share_inputs(tile, part.first, run->end) : run->end;
        if (state->per_sample && state->orders_pixels)
            shade_pixels_in_order(tile, &part);
        else if (state->per_sample)
            shade_by_sample(tile, &part);
        else if (!state->may_be_coarse ||
                 sc_shade_coarse_stamps(tile, &part, !hides_itself(run->draw)))
            shade_by_pixel(tile, &part);
    }
}

void sc_drain_queue(struct sc_tile *tile)
{
    struct sc_stamp_queue *queue = &tile->queue;
    struct sc_fragment_batch *batch = &tile->batch;

    hide_covered_samples(tile);
    for (uint32_t i = 0; i < queue->run_count; i++) {
        const struct sc_run *run = &queue->runs[i];

        batch->draw = run->draw;
        batch->setups = &queue->setups;
        batch->perspective = run->perspective;
        batch->sample = 0;
        batch->rate = 0;
        memset((void *)batch->flat_vertices, 0, sizeof(batch->flat_vertices));
        batch->call = (struct sc_shader_call){
            .bindings = run->draw->bindings,
            .scratch = tile->scratch,
            .masks = batch->masks,
            .inputs = batch->inputs,
            .outputs = batch->outputs,
            .view_index = run->draw->view_index,
            .layer = tile->layer,
            .turn = tile->pass->turn,
        };
        shade_run(tile, run);
    }
    queue->run_count = queue->stamp_count = 0;
}
