/* The tile loop: takes the tile's triangles from the bins, in order, and feeds the stamp queue. */
#include "raster/tile.h"

#include "raster/attachments.h"
#include "raster/coarse_shading.h"
#include "raster/coverage.h"
#include "raster/cutouts.h"
#include "raster/depth_stencil.h"
#include "raster/shading.h"

/* Stamps that have late tests wait only until there are this many, to keep the depth current. */
#define LATE_QUEUE_STAMPS (4 * SC_BATCH_VECTORS)

/* How far the walk looks ahead: enough to hide the latency of memory. */
#define CHUNKS_AT_ONCE 128
#define PREFETCHED_TRIANGLES 32

struct walk {
    struct sc_tile *tile;
    const struct sc_raster_draw *draw; /* Of the last triangle. */
    bool visible;                      /* Whether it can have any effect in this tile. */
    bool clears_published;
    /* Triangles past the end of the queue's setups, that wait for a full group. */
    uint32_t waiting;
};

/*
 * A shader reads attachments from memory. The load operation's clear must be there by then, and if
 * its reads are ordered, so must all that earlier draws wrote.
 */
static void publish(struct walk *walk, uint32_t targets)
{
    struct sc_tile *tile = walk->tile;

    walk->clears_published = true;
    sc_drain_queue(tile);
    sc_load_targets(tile, tile->to_clear);
    sc_store_targets(tile, targets);
}

static bool is_stopped(const struct sc_bindings *bindings)
{
    return bindings && bindings->stop &&
           atomic_load_explicit(&bindings->stop->requested, memory_order_relaxed);
}

static void begin_draw(struct walk *walk, const struct sc_raster_draw *draw)
{
    struct sc_tile *tile = walk->tile;
    const struct sc_raster_state *state = draw->state;
    struct sc_box scissor = sc_tile_clip(tile, draw->scissor, tile->area.box);

    /* Tests happen in API order, so the late ones go first. */
    if (walk->draw && sc_draw_tests_late(walk->draw) &&
        (walk->draw->state != state || !sc_draw_tests_late(draw)))
        sc_drain_queue(tile);

    walk->draw = draw;
    walk->visible = !sc_box_is_empty(scissor) && !is_stopped(draw->bindings) &&
                    sc_any_sample(state->enabled_samples) &&
                    sc_tile_reserve_scratch(tile, state->scratch_size);
    if (!walk->visible)
        return;
    if (state->ordered_reads)
        publish(walk, tile->pass->present);
    else if (!walk->clears_published && sc_state_shader_has(state, SC_SHADER_READS_ATTACHMENTS))
        publish(walk, tile->to_clear);
    sc_region_update(&tile->scissor, scissor);
    if (SC_UNLIKELY(draw->cutouts))
        sc_find_uncut_pixels(tile, draw->cutouts);
}

/* Keeps the stamps from `first` on for shading. */
static void extend_run(struct sc_stamp_queue *queue, const struct sc_raster_draw *draw,
                       uint32_t first, bool perspective)
{
    if (!queue->run_count || queue->runs[queue->run_count - 1].draw != draw)
        queue->runs[queue->run_count++] = (struct sc_run){.draw = draw, .first = first};
    queue->runs[queue->run_count - 1].end = queue->stamp_count;
    queue->runs[queue->run_count - 1].perspective |= perspective;
}

/* A shader that can change nothing is not run, but still counts as invoked. */
static void drop_stamps(struct sc_tile *tile, const struct sc_raster_draw *draw, uint32_t first)
{
    struct sc_stamp_queue *queue = &tile->queue;

    if (draw->counters && draw->state->shader)
        sc_tile_tally(tile, draw->counters)->skipped +=
            sc_count_fragments(queue, &(struct sc_run){draw, first, queue->stamp_count});
    queue->stamp_count = first;
}

/* Queues what passes the early tests of some triangles of one draw. False if nothing does. */
static bool draw_triangles(struct sc_tile *tile, const struct sc_raster_draw *draw,
                           struct sc_triangle_group *group, sc_lane_mask lanes)
{
    struct sc_stamp_queue *queue = &tile->queue;
    const struct sc_raster_state *state = draw->state;
    bool late = sc_draw_tests_late(draw), queued = false;
    bool perspective = lanes & group->with_perspective;
    uint32_t limit = late ? LATE_QUEUE_STAMPS : SC_QUEUE_STAMPS - SC_COVERAGE_SLACK;

    if (SC_LIKELY(!(draw->flags & SC_RASTER_OUTLINED)))
        lanes = sc_bound_triangles(group, draw, tile->scissor.box, lanes);
    if (lanes) {
        if (state->targets_used & ~tile->loaded)
            sc_load_targets(tile, state->targets_used);
        /* With ordered reads each batch is stored at once, which is all if the tests are in it. */
        if (!state->ordered_reads || !late)
            tile->changed |= state->targets_written;
    }
    while (lanes) {
        if (queue->stamp_count >= limit || queue->run_count == SC_QUEUE_RUNS)
            sc_drain_queue(tile);

        uint32_t first = queue->stamp_count;

        lanes = sc_cover_triangles(tile, draw, group, lanes, limit);
        if (SC_UNLIKELY(draw->cutouts))
            sc_cut_stamps(tile, draw, first);
        if (SC_UNLIKELY(state->may_be_coarse))
            sc_note_rasterized_pixels(queue, draw, first);
        if (!late)
            sc_test_stamps(tile, draw, first);
        else if (state->pretest)
            sc_pretest_stamps(tile, draw, first);

        if (!late && !state->shades) {
            drop_stamps(tile, draw, first);
        } else if (queue->stamp_count > first) {
            extend_run(queue, draw, first, perspective);
            queued = true;
        }
    }
    return queued;
}

static void draw_waiting(struct walk *walk)
{
    struct sc_tile *tile = walk->tile;
    struct sc_stamp_queue *queue = &tile->queue;
    struct sc_triangle *triangles = &queue->setups.triangles[queue->setup_count];
    uint32_t count = walk->waiting, draw_ends;
    struct sc_triangle_group group;
    bool queued = false;

    if (!count)
        return;
    for (uint32_t i = count; i < SC_LANES; i++)
        triangles[i] = triangles[count - 1];
    sc_set_up_triangles(tile, &group);

    draw_ends = 1u << count;
#pragma unroll
    for (uint32_t i = 1; i < SC_LANES; i++)
        draw_ends |= (uint32_t)(triangles[i].draw != triangles[i - 1].draw) << i;
    for (uint32_t first = 0; draw_ends; draw_ends &= draw_ends - 1) {
        const struct sc_raster_draw *draw = triangles[first].draw;
        uint32_t end = __builtin_ctz(draw_ends);

        if (draw != walk->draw)
            begin_draw(walk, draw);
        if (walk->visible)
            queued |= draw_triangles(tile, draw, &group, (1u << end) - (1u << first));
        first = end;
    }

    walk->waiting = 0;
    queue->setup_count += queued ? SC_LANES : 0;
    if (queue->setup_count == SC_QUEUE_TRIANGLES)
        sc_drain_queue(tile);
    if (!queue->stamp_count)
        queue->setup_count = 0;
}

/* The tile's part of a chunk. */
struct bin {
    const struct sc_bin_chunk *chunk;
    const uint16_t *first, *end;
};

/* Returns how many of the chunks have something for the tile. The cache misses overlap. */
static size_t find_bins(const struct sc_tile *tile, const struct sc_bin_chunk *chunks,
                        size_t chunk_count, struct bin *bins)
{
    size_t count = 0;

    for (const struct sc_bin_chunk *chunk = chunks; chunk < chunks + chunk_count; chunk++) {
        uint32_t column = (uint32_t)tile->x / SC_TILE_SIZE - chunk->first_column;
        uint32_t row = (uint32_t)tile->y / SC_TILE_SIZE - chunk->first_row;

        if (chunk->clear) {
            bins[count++] = (struct bin){chunk};
        } else if (column < chunk->columns && row < chunk->rows) {
            const uint32_t *starts = &chunk->starts[row * chunk->columns + column];

            bins[count] =
                (struct bin){chunk, &chunk->indices[starts[0]], &chunk->indices[starts[1]]};
            __builtin_prefetch(bins[count].first);
            count += starts[0] != starts[1];
        }
    }
    return count;
}

/* Another thread wrote the triangles, some megabytes ago. */
static void prefetch_triangles(struct bin bin)
{
    for (ptrdiff_t i = 0; i < SC_MIN(bin.end - bin.first, PREFETCHED_TRIANGLES); i += 2)
        __builtin_prefetch(&bin.chunk->triangles[bin.first[i]]);
}

static void take_triangles(struct walk *walk, struct bin bin)
{
    struct sc_tile *tile = walk->tile;
    const struct sc_triangle *triangles = bin.chunk->triangles;
    bool layered = tile->pass->layered;

    while (bin.first != bin.end) {
        struct sc_triangle *group = &tile->queue.setups.triangles[tile->queue.setup_count];
        size_t waiting = walk->waiting;

        while (bin.first != bin.end && waiting < SC_LANES) {
            const struct sc_triangle *triangle = &triangles[*bin.first++];

            group[waiting] = *triangle;
            __builtin_prefetch(triangle->vertices[1]);
            waiting += !layered || triangle->draw->layer == tile->layer;
        }
        walk->waiting = waiting;
        if (waiting == SC_LANES)
            draw_waiting(walk);
    }
}

static void take_clear(struct walk *walk, const struct sc_clear_rectangle *clear)
{
    struct sc_tile *tile = walk->tile;
    struct sc_box box = sc_tile_clip(tile, clear->where.rect, tile->area.box);
    bool in_layers = tile->pass->flush.rendering->view_mask ||
                     tile->layer - clear->where.baseArrayLayer < clear->where.layerCount;

    if (sc_box_is_empty(box) || !in_layers)
        return;
    draw_waiting(walk);
    sc_drain_queue(tile);
    sc_clear_box(tile, &clear->attachment, box);
}

static void take_chunks(struct walk *walk, const struct sc_bin_chunk *chunks, size_t chunk_count)
{
    struct bin bins[CHUNKS_AT_ONCE];
    size_t count = find_bins(walk->tile, chunks, chunk_count, bins);

    for (size_t i = 0; i < count; i++) {
        if (i + 1 < count && !bins[i + 1].chunk->clear)
            prefetch_triangles(bins[i + 1]);
        if (bins[i].chunk->clear)
            take_clear(walk, bins[i].chunk->clear);
        else
            take_triangles(walk, bins[i]);
    }
}

void sc_tile_draw(struct sc_tile *tile)
{
    const struct sc_box whole_tile = {0, 0, SC_TILE_SIZE - 1, SC_TILE_SIZE - 1};
    const struct sc_flush *flush = &tile->pass->flush;
    struct walk walk = {.tile = tile};

    tile->loaded = tile->changed = 0;
    sc_region_update(&tile->area, sc_tile_clip(tile, tile->pass->area, whole_tile));
    if (sc_box_is_empty(tile->area.box))
        return;

    tile->queue.stamp_count = tile->queue.run_count = tile->queue.setup_count = 0;

    for (uint32_t i = 0; i < flush->chunk_count; i += CHUNKS_AT_ONCE)
        take_chunks(&walk, &flush->chunks[i], SC_MIN(flush->chunk_count - i, CHUNKS_AT_ONCE));
    draw_waiting(&walk);
    sc_drain_queue(tile);
    if (tile->loaded || !tile->pass->defers_clears)
        sc_finish_targets(tile);
    sc_tally_switch(&tile->tally, NULL);
}
