/*
 * A thread's working memory, which holds one tile at a time.
 *
 * Triangles are set up 16 at a time and cut into stamps. A stamp takes the early tests at once and
 * then waits in a queue. When the queue drains, samples that later opaque stamps cover are dropped,
 * and the rest are shaded in batches and written to the tile's own copy of the attachments.
 */
#pragma once

#include "base/isa.h"
#include "raster/block.h"
#include "raster/rasterizer.h"
#include "raster/state.h"

/* The queue holds enough to see through 16 layers of overdraw, and still fits the L2 cache. */
#define SC_QUEUE_STAMPS 6144
#define SC_QUEUE_TRIANGLES 1024
#define SC_QUEUE_RUNS 512

/* Enough to spread the cost of a call, and few enough that the rows stay in the L1 cache. */
#define SC_BATCH_VECTORS 16

/* The triangles of the queue, and three records of each that struct sc_gradients describes. */
struct sc_setups {
    _Alignas(SC_CACHE_LINE) struct sc_triangle triangles[SC_QUEUE_TRIANGLES];
    float origins[SC_QUEUE_TRIANGLES][4];
    float weights[SC_QUEUE_TRIANGLES][4];
    float depths[SC_QUEUE_TRIANGLES][4];
};

/* What one triangle covers of one block. Hot loops make stamps as 64-bit numbers. */
struct sc_stamp {
    sc_lane_mask mask; /* The block's pixels that have a live sample. */
    uint16_t quad;     /* The block's first; but in a batch of quads, the one that is meant. */
    uint16_t triangle; /* Among the queue's setups. */
    union {
        uint16_t index;          /* In a multisampled batch: the stamp's place in the queue. */
        sc_lane_mask rasterized; /* With one sample and coarse shading: `mask` before any test. */
    };
};

/* A member's value, at its place in such a number. */
#define SC_STAMP_FIELD(member, value) ((value) << 8 * offsetof(struct sc_stamp, member))

struct sc_stamp_samples {
    sc_sample_masks live;
    sc_sample_masks rasterized; /* Before any test: what centroids and SampleMask are made from. */
};

/* Consecutive stamps of one draw. */
struct sc_run {
    const struct sc_raster_draw *draw;
    uint32_t first, end;
    bool perspective; /* Whether w may differ between the vertices of a triangle. */
};

struct sc_stamp_queue {
    uint32_t stamp_count, setup_count, run_count;
    struct sc_run runs[SC_QUEUE_RUNS];
    struct sc_setups setups;
    struct sc_stamp stamps[SC_QUEUE_STAMPS];
    struct sc_stamp_samples samples[SC_QUEUE_STAMPS]; /* Of multisampled draws only. */
};

/* How the lanes of a vector are laid over the tile. */
enum sc_shape {
    SC_SHAPE_BLOCK, /* One block of one triangle. */
    SC_SHAPE_QUADS, /* Four quads, each of any triangle. */
};

/* Vectors of one draw and one shape that are shaded in one call. No sample is in it twice. */
struct sc_fragment_batch {
    struct sc_shader_call call;
    const struct sc_raster_draw *draw;
    enum sc_shape shape;
    bool perspective; /* If not, every triangle has one w, which gives the same bits sooner. */
    uint32_t sample;  /* The one that is shaded, if the draw shades each. */
    /*
     * While the shader runs. If it is not zero the shape is quads, and each lane is a fragment of
     * that size. A stamp then names the pixels at the top left of its quad of fragments.
     */
    sc_rate rate;

    const struct sc_setups *setups;
    const struct sc_stamp *stamps; /* One or four for each vector. */

    /* For each vector, the vertex whose flat inputs its rows still hold in all lanes, or null. */
    const void *flat_vertices[SC_BATCH_VECTORS];
    sc_lane_mask masks[SC_BATCH_VECTORS];
    struct sc_stamp_samples samples[SC_BATCH_VECTORS]; /* Of multisampled draws only. */
    union sc_row coarse_coverage[SC_BATCH_VECTORS];    /* As SampleMask, if the shader needs it. */
    union sc_row inputs[SC_BATCH_VECTORS * SC_SLOT_COUNT];
    union sc_row outputs[SC_BATCH_VECTORS * SC_SLOT_COUNT];
};

/* An attachment, as all tiles of a flush see it. */
struct sc_target {
    const struct sc_attachment *attachment;
    const struct sc_format *format;
    /* Word w of sample s of its texels is in plane first_plane + s * words + w. */
    uint32_t first_plane, words, samples;
    uint32_t clear_words[4];
};

/* What the tiles of a flush share. Sets of targets have a bit for each. */
struct sc_pass {
    struct sc_flush flush;
    VkRect2D area;
    struct sc_turn turn;
    bool is_turned, layered;
    bool defers_clears; /* A tile that nothing is drawn in is left for a later flush to clear. */
    bool streams;       /* What is stored would not stay in the cache, so it goes around it. */
    uint32_t plane_count;
    uint32_t present, cleared, stored, resolved;
    uint32_t implicit; /* Those with implicit samples. */
    struct sc_target targets[SC_TARGET_COUNT];
};

/* What has been counted since the totals were last added to. */
struct sc_tally {
    struct sc_counters *counters;
    uint64_t samples, shaded, hidden;
    uint64_t skipped; /* Invocations of a shader that could change nothing. */
};

struct sc_tile {
    const struct sc_pass *pass;
    int32_t x, y; /* Of the first pixel, in the framebuffer. */
    uint32_t layer;
    struct sc_region area;

    struct sc_plane *planes;
    uint32_t plane_capacity;
    uint32_t to_clear, loaded, changed; /* Sets of targets. */
    /*
     * The pixels of each multisampled colour whose samples may differ. For the other pixels, only
     * the planes of sample 0 mean anything.
     */
    sc_lane_mask split[SC_MAX_COLOR_ATTACHMENTS][SC_TILE_BLOCKS];

    /* For each target, its implicit samples from the last flush. Null if there is only one flush.
     */
    struct sc_kept_samples **kept_samples;

    void *scratch; /* For shaders. */
    size_t scratch_size;
    bool out_of_memory;

    struct sc_region scissor;
    sc_lane_mask uncut[SC_TILE_BLOCKS]; /* What the current draw's cutouts leave, if it has any. */
    struct sc_tally tally;
    struct sc_stamp_queue queue;
    struct sc_fragment_batch batch;
};

/* Does all of the flush's work in the tile that `x`, `y`, `layer` and `to_clear` describe. */
void sc_tile_draw(struct sc_tile *tile) SC_PER_ISA(sc_tile_draw);

/* Leaves at least `size` bytes of scratch memory, or sets `out_of_memory` and returns false. */
bool sc_tile_reserve_scratch(struct sc_tile *tile, size_t size);

/* Memory for the life of the rasterizer at most, which sc_free takes back with no allocator. */
void *sc_raster_allocate(size_t size);

/* Adds the tally to its totals, and begins one for `counters`, which may be null. */
void sc_tally_switch(struct sc_tally *tally, struct sc_counters *counters);

static inline struct sc_tally *sc_tile_tally(struct sc_tile *tile, struct sc_counters *counters)
{
    if (tile->tally.counters != counters)
        sc_tally_switch(&tile->tally, counters);
    return &tile->tally;
}

/* The first of the planes of a sample. */
static inline struct sc_plane *sc_tile_planes(const struct sc_tile *tile, uint32_t target,
                                              uint32_t sample)
{
    const struct sc_target *layout = &tile->pass->targets[target];

    return &tile->planes[layout->first_plane + sample * layout->words];
}

/* The part of a rectangle of the framebuffer that lies in `limit`. */
static inline struct sc_box sc_tile_clip(const struct sc_tile *tile, VkRect2D rectangle,
                                         struct sc_box limit)
{
    int64_t left = (int64_t)rectangle.offset.x - tile->x;
    int64_t top = (int64_t)rectangle.offset.y - tile->y;

    return (struct sc_box){
        .left = SC_CLAMP(left, limit.left, SC_TILE_SIZE),
        .top = SC_CLAMP(top, limit.top, SC_TILE_SIZE),
        .right = SC_CLAMP(left + rectangle.extent.width - 1, -1, limit.right),
        .bottom = SC_CLAMP(top + rectangle.extent.height - 1, -1, limit.bottom),
    };
}

/* Rows at one of the places in scratch memory that the state gives. */
static inline union sc_row *sc_scratch_rows(const struct sc_tile *tile, size_t offset)
{
    return (union sc_row *)((uintptr_t)tile->scratch + offset);
}

static inline bool sc_draw_counts_exactly(const struct sc_raster_draw *draw)
{
    return draw->counters && !draw->counters->only_profile;
}

static inline bool sc_draw_tests_late(const struct sc_raster_draw *draw)
{
    return draw->state->timing == SC_TESTS_LATE ||
           (draw->state->timing == SC_TESTS_EARLY_UNLESS_COUNTED && sc_draw_counts_exactly(draw));
}

/* Those that SampleMask tells of. */
SC_INLINE sc_sample_masks sc_samples_for_shader(const struct sc_raster_state *state,
                                                const struct sc_stamp_samples *samples)
{
    return sc_state_shader_has(state, SC_SHADER_POST_DEPTH_COVERAGE) ? samples->live
                                                                     : samples->rasterized;
}

/* Those that the shader would be invoked for. */
static inline uint64_t sc_count_fragments(const struct sc_stamp_queue *queue,
                                          const struct sc_run *run)
{
    uint64_t count = 0;

    for (size_t i = run->first; i < run->end; i++)
        count += run->draw->state->per_sample ? sc_count_samples(queue->samples[i].live)
                                              : (uint32_t)__builtin_popcount(queue->stamps[i].mask);
    return count;
}
