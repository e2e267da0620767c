/*
 * Draining the queue. A stamp with all four quads alive becomes a vector of its own, and the quads
 * of the others are packed four to a vector. No sample waits twice among the two kinds, so they can
 * be shaded in any order.
 */
#include "base/quarters.h"
#include "raster/shading.h"

/* A set of samples of the tile. Draws with one sample use `pixels`. */
union sample_set {
    sc_lane_mask pixels[SC_TILE_BLOCKS];
    sc_sample_masks samples[SC_TILE_BLOCKS];
};

SC_INLINE void empty_set(union sample_set *set, bool multisampled)
{
    memset(set, 0, multisampled ? sizeof(set->samples) : sizeof(set->pixels));
}

/* Removing overdraw */

/* Takes what is in `covered` out of a run's stamps, from the last, and adds what they cover. */
static void hide_run(struct sc_stamp_queue *queue, const struct sc_run *run,
                     union sample_set *covered)
{
    sc_lane_mask covers = run->draw->state->opaque ? SC_ALL_LANES : 0;
    size_t first = run->first;

    if (run->draw->state->samples == 1) {
        for (size_t i = run->end; i-- > first;) {
            struct sc_stamp stamp = queue->stamps[i];

            queue->stamps[i].mask = stamp.mask & ~covered->pixels[stamp.block];
            covered->pixels[stamp.block] |= stamp.mask & covers;
        }
        return;
    }
    for (size_t i = run->end; i-- > first;) {
        sc_sample_masks *over = &covered->samples[queue->stamps[i].block];
        sc_sample_masks live = queue->samples[i].live & ~*over;

        *over |= live & covers;
        queue->samples[i].live = live;
        queue->stamps[i].mask = sc_any_sample(live);
    }
}

/* Every invocation must happen if it has side effects, and is the same everywhere if counted. */
static bool may_hide(const struct sc_raster_draw *draw)
{
    return !draw->counters && !sc_state_shader_has(draw->state, SC_SHADER_WRITES_MEMORY);
}

static bool hides_itself(const struct sc_raster_draw *draw)
{
    return draw->state->opaque && may_hide(draw);
}

/* The depth test has decided what shows, so samples under a later opaque one need no colour. */
static void hide_covered_samples(struct sc_stamp_queue *queue)
{
    uint32_t end = queue->run_count;
    union sample_set covered;

    while (end && !hides_itself(queue->runs[end - 1].draw))
        end--;
    if (!end)
        return;

    uint32_t samples = queue->runs[end - 1].draw->state->samples;

    empty_set(&covered, samples > 1);
    while (end--) {
        const struct sc_raster_draw *draw = queue->runs[end].draw;

        if (may_hide(draw) && draw->state->samples == samples)
            hide_run(queue, &queue->runs[end], &covered);
    }
}

/* Forming batches */

struct waiting {
    size_t block_count, quad_count;
    uint16_t blocks[SC_BATCH_VECTORS];        /* Stamps. */
    uint16_t quads[4 * SC_BATCH_VECTORS + 4]; /* 4 * stamp + the quad in its block. */
};
_Static_assert(4 * SC_QUEUE_STAMPS <= UINT16_MAX, "a waiting quad is 16 bits");

static void shade_blocks(struct sc_tile *tile, const uint16_t *stamps, uint32_t count)
{
    const struct sc_stamp_queue *queue = &tile->queue;
    struct sc_batch *batch = &tile->batch;

    for (uint32_t i = 0; i < count; i++) {
        struct sc_stamp stamp = queue->stamps[stamps[i]];

        batch->places[i] = stamp.block;
        batch->setups[i] = &queue->setups[stamp.triangle];
        batch->masks[i] = stamp.mask;
    }
    for (uint32_t i = 0; batch->draw->state->samples > 1 && i < count; i++) {
        batch->live[i] = queue->samples[stamps[i]].live;
        batch->rasterized[i] = queue->samples[stamps[i]].rasterized;
    }
    batch->shape = SC_SHAPE_BLOCK;
    batch->call.vector_count = count;
    sc_shade_batch(tile);
}

static void gather_quad_samples(struct sc_tile *tile, const uint16_t *quads, uint32_t vector)
{
    struct sc_stamp_samples gathered = {0};

#pragma unroll
    for (uint32_t i = 0; i < 4; i++) {
        const struct sc_stamp_samples *samples = &tile->queue.samples[quads[i] / 4];
        uint16_t from = quads[i] % 4 * 4, to = 4 * i;

        gathered.live |= (samples->live >> from & SC_QUARTER_LANES) << to;
        gathered.rasterized |= (samples->rasterized >> from & SC_QUARTER_LANES) << to;
    }
    tile->batch.live[vector] = gathered.live;
    tile->batch.rasterized[vector] = gathered.rasterized;
}

/* Fills the last vector with copies of a quad, in which no lane is live. */
static void shade_quads(struct sc_tile *tile, uint16_t *quads, uint32_t count)
{
    const struct sc_stamp_queue *queue = &tile->queue;
    struct sc_batch *batch = &tile->batch;
    uint32_t vector_count = (count + 3) / 4;

    for (uint32_t i = count; i % 4; i++)
        quads[i] = quads[count - 1];
    for (size_t vector = 0; vector < vector_count; vector++) {
        uint32_t mask = 0;

#pragma unroll
        for (size_t i = 0; i < 4; i++) {
            uint32_t quad = quads[4 * vector + i];
            struct sc_stamp stamp = queue->stamps[quad / 4];

            batch->places[4 * vector + i] = 4 * stamp.block + quad % 4;
            batch->setups[4 * vector + i] = &queue->setups[stamp.triangle];
            mask |= (stamp.mask >> quad % 4 * 4 & SC_QUARTER_LANES) << 4 * i;
        }
        batch->masks[vector] = mask;
    }
    for (uint32_t vector = 0; batch->draw->state->samples > 1 && vector < vector_count; vector++)
        gather_quad_samples(tile, &quads[4 * vector], vector);
    batch->masks[vector_count - 1] &= SC_ALL_LANES >> 4 * (4 * vector_count - count);
    batch->shape = SC_SHAPE_QUADS;
    batch->call.vector_count = vector_count;
    sc_shade_batch(tile);
}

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

SC_INLINE void add_stamp(struct sc_tile *tile, struct waiting *waiting, size_t stamp)
{
    /* For each set of quads: their numbers, and how many they are. */
    static const uint16_t quads_in_set[16][4] = {
        {0}, {0},    {1},    {0, 1},    {2},    {0, 2},    {1, 2},    {0, 1, 2},
        {3}, {0, 3}, {1, 3}, {0, 1, 3}, {2, 3}, {0, 2, 3}, {1, 2, 3}, {0},
    };
    static const uint8_t counts[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 0};
    const size_t batch_quads = 4 * SC_BATCH_VECTORS;
    uint32_t live = live_quads(tile->queue.stamps[stamp].mask);
    uint64_t quads;

    /* It goes on both lists and is counted on one, because the choice is hard to predict. */
    memcpy(&quads, quads_in_set[live], sizeof(quads));
    quads += stamp * 0x0004000400040004;
    memcpy(&waiting->quads[waiting->quad_count], &quads, sizeof(quads));
    waiting->quad_count += counts[live];
    waiting->blocks[waiting->block_count] = stamp;
    waiting->block_count += live == 0xf;

    if (waiting->block_count == SC_BATCH_VECTORS) {
        shade_blocks(tile, waiting->blocks, SC_BATCH_VECTORS);
        waiting->block_count = 0;
    } else if (waiting->quad_count >= batch_quads) {
        shade_quads(tile, waiting->quads, batch_quads);
        memcpy(waiting->quads, &waiting->quads[batch_quads], sizeof(quads));
        waiting->quad_count -= batch_quads;
    }
}

/* Adds a stamp's samples to the set. True if one of them was there already. */
SC_INLINE bool claim_samples(union sample_set *set, const struct sc_stamp_queue *queue,
                             size_t index, bool multisampled)
{
    struct sc_stamp stamp = queue->stamps[index];

    if (multisampled) {
        sc_sample_masks before = set->samples[stamp.block], live = queue->samples[index].live;

        set->samples[stamp.block] = before | live;
        return sc_any_sample(before & live);
    }

    sc_lane_mask before = set->pixels[stamp.block];

    set->pixels[stamp.block] = before | stamp.mask;
    return before & stamp.mask;
}

static void shade_run(struct sc_tile *tile, const struct sc_run *run)
{
    bool may_overlap = !hides_itself(run->draw), multisampled = run->draw->state->samples > 1;
    union sample_set claimed;
    struct waiting waiting;

    waiting.block_count = waiting.quad_count = 0;
    if (may_overlap)
        empty_set(&claimed, multisampled);
    for (size_t i = run->first, end = run->end; i < end; i++) {
        if (may_overlap && claim_samples(&claimed, &tile->queue, i, multisampled)) {
            shade_waiting(tile, &waiting);
            empty_set(&claimed, multisampled);
            claim_samples(&claimed, &tile->queue, i, multisampled);
        }
        add_stamp(tile, &waiting, i);
    }
    shade_waiting(tile, &waiting);
}

static void shade_run_by_sample(struct sc_tile *tile, const struct sc_run *run)
{
    struct sc_stamp_queue *queue = &tile->queue;

    for (uint32_t sample = 0; sample < run->draw->state->samples; sample++) {
        for (uint32_t i = run->first; i < run->end; i++)
            queue->stamps[i].mask = queue->samples[i].live[sample];
        tile->batch.sample = sample;
        shade_run(tile, run);
    }
}

void sc_drain_queue(struct sc_tile *tile)
{
    struct sc_stamp_queue *queue = &tile->queue;
    struct sc_batch *batch = &tile->batch;

    hide_covered_samples(queue);
    for (uint32_t i = 0; i < queue->run_count; i++) {
        const struct sc_run *run = &queue->runs[i];

        batch->draw = run->draw;
        batch->sample = 0;
        batch->call = (struct sc_shader_call){
            .bindings = run->draw->bindings,
            .scratch = tile->scratch,
            .masks = batch->masks,
            .inputs = batch->inputs,
            .outputs = batch->outputs,
            .view_index = run->draw->view_index,
            .layer = tile->layer,
        };
        if (run->draw->state->per_sample)
            shade_run_by_sample(tile, run);
        else
            shade_run(tile, run);
    }
    queue->run_count = queue->stamp_count = 0;
}
