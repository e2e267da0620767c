#include "raster/rasterizer.h"

#include "base/allocate.h"
#include "format/pack.h"
#include "raster/tile.h"

/* More bytes than this do not stay in the last cache of most processors. */
#define CACHED_BYTES (32u << 20)

struct sc_rasterizer {
    struct sc_thread_pool *pool;
    bool *cleared_items; /* While clears are deferred: the items that have had theirs. Else null. */
    /* Between the flushes of a rendering with implicit samples: an entry for each target of each
     * layer of each tile. */
    struct sc_kept_samples **kept_samples;
    size_t kept_count;
    struct sc_tile *tiles[]; /* One for each thread of the pool, made when it first draws. */
};

/* Tiles, the ends excluded. */
struct tile_range {
    uint32_t first_column, first_row, end_column, end_row;
};

/* An item of the job is one layer of one tile. */
struct job {
    struct sc_rasterizer *rasterizer;
    void (*draw_tile)(struct sc_tile *tile);
    struct sc_pass pass;
    struct tile_range range;
    const struct sc_stripes *stripes; /* If not null, only the tiles of `stripe` are drawn. */
    uint32_t stripe;
    atomic_bool out_of_memory;
};

void *sc_raster_allocate(size_t size)
{
    return sc_allocate(NULL, size, SC_CACHE_LINE, VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
}

struct sc_rasterizer *sc_rasterizer_create(struct sc_thread_pool *pool)
{
    size_t size = sizeof(struct sc_rasterizer) + sc_thread_pool_width(pool) * sizeof(void *);
    struct sc_rasterizer *rasterizer = sc_raster_allocate(size);

    if (rasterizer) {
        memset(rasterizer, 0, size);
        rasterizer->pool = pool;
    }
    return rasterizer;
}

static void forget_kept_samples(struct sc_rasterizer *rasterizer)
{
    for (size_t i = 0; i < rasterizer->kept_count; i++)
        sc_free(NULL, rasterizer->kept_samples[i]);
    sc_free(NULL, (void *)rasterizer->kept_samples);
    rasterizer->kept_samples = NULL;
    rasterizer->kept_count = 0;
}

void sc_rasterizer_destroy(struct sc_rasterizer *rasterizer)
{
    for (uint32_t i = 0; rasterizer && i < sc_thread_pool_width(rasterizer->pool); i++) {
        struct sc_tile *tile = rasterizer->tiles[i];

        if (tile) {
            sc_free(NULL, tile->planes);
            sc_free(NULL, tile->scratch);
            sc_free(NULL, tile);
        }
    }
    if (rasterizer) {
        sc_free(NULL, rasterizer->cleared_items);
        forget_kept_samples(rasterizer);
    }
    sc_free(NULL, rasterizer);
}

bool sc_tile_reserve_scratch(struct sc_tile *tile, size_t size)
{
    if (size <= tile->scratch_size)
        return true;

    void *scratch = sc_raster_allocate(size);

    if (!scratch) {
        tile->out_of_memory = true;
        return false;
    }
    sc_free(NULL, tile->scratch);
    tile->scratch = scratch;
    tile->scratch_size = size;
    return true;
}

void sc_tally_switch(struct sc_tally *tally, struct sc_counters *counters)
{
    if (tally->counters) {
        struct sc_counters *to = tally->counters;

        sc_add_to_counter(to, SC_COUNT_SAMPLES_PASSED, tally->samples);
        sc_add_to_counter(to, SC_COUNT_FRAGMENT_INVOCATIONS, tally->shaded + tally->skipped);
        sc_add_to_counter(to, SC_COUNT_FRAGMENTS_SHADED, tally->shaded);
        sc_add_to_counter(to, SC_COUNT_FRAGMENTS_HIDDEN, tally->hidden);
    }
    *tally = (struct sc_tally){.counters = counters};
}

/* Null when memory runs out. */
static struct sc_tile *tile_of_thread(struct job *job, uint32_t thread)
{
    struct sc_tile *tile = job->rasterizer->tiles[thread];

    if (!tile) {
        tile = job->rasterizer->tiles[thread] = sc_raster_allocate(sizeof(*tile));
        if (!tile)
            return NULL;
        /* The queue and the batch are large, and their pages cost nothing until they are used. */
        memset(tile, 0, offsetof(struct sc_tile, queue));
        tile->area.box.right = tile->scissor.box.right = -1;
    }
    if (tile->plane_capacity < job->pass.plane_count) {
        sc_free(NULL, tile->planes);
        tile->planes = sc_raster_allocate(job->pass.plane_count * sizeof(struct sc_plane));
        tile->plane_capacity = tile->planes ? job->pass.plane_count : 0;
        if (!tile->planes)
            return NULL;
    }
    return tile;
}

static struct tile_range tiles_under(VkRect2D rectangle)
{
    return (struct tile_range){
        .first_column = rectangle.offset.x / SC_TILE_SIZE,
        .first_row = rectangle.offset.y / SC_TILE_SIZE,
        .end_column = sc_divide_up(rectangle.offset.x + rectangle.extent.width, SC_TILE_SIZE),
        .end_row = sc_divide_up(rectangle.offset.y + rectangle.extent.height, SC_TILE_SIZE),
    };
}

/* Stripes are made of whole tiles. What none of them covers goes with the last. */
static uint32_t stripe_of_tile(const struct sc_stripes *stripes, uint32_t column, uint32_t row)
{
    for (uint32_t stripe = 0; stripe + 1 < stripes->count; stripe++) {
        struct tile_range range = tiles_under(stripes->areas[stripe]);

        if (column >= range.first_column && column < range.end_column && row >= range.first_row &&
            row < range.end_row)
            return stripe;
    }
    return stripes->count - 1;
}

static struct sc_kept_samples **find_kept_samples(const struct job *job, uint32_t column,
                                                  uint32_t row, uint32_t layer)
{
    if (!job->rasterizer->kept_samples)
        return NULL;

    struct tile_range area = tiles_under(job->pass.area);
    size_t line = (size_t)layer * (area.end_row - area.first_row) + row - area.first_row;

    if (column < area.first_column || column >= area.end_column || row < area.first_row ||
        row >= area.end_row)
        return NULL;
    return &job->rasterizer->kept_samples[(line * (area.end_column - area.first_column) + column -
                                           area.first_column) *
                                          SC_TARGET_COUNT];
}

static void draw_item(void *context, uint32_t item, uint32_t thread)
{
    struct job *job = context;
    uint32_t view_mask = job->pass.flush.rendering->view_mask;
    uint32_t columns = job->range.end_column - job->range.first_column;
    uint32_t rows = job->range.end_row - job->range.first_row;
    uint32_t column = job->range.first_column + item % columns;
    uint32_t row = job->range.first_row + item / columns % rows;
    uint32_t layer = item / columns / rows;

    if (view_mask && !(view_mask >> layer & 1))
        return;
    if (job->stripes && stripe_of_tile(job->stripes, column, row) != job->stripe)
        return;

    struct sc_tile *tile = tile_of_thread(job, thread);
    bool *cleared_items = job->rasterizer->cleared_items;

    if (tile) {
        tile->pass = &job->pass;
        tile->x = column * SC_TILE_SIZE;
        tile->y = row * SC_TILE_SIZE;
        tile->layer = layer;
        tile->to_clear = cleared_items && cleared_items[item] ? 0 : job->pass.cleared;
        tile->out_of_memory = false;
        tile->kept_samples = find_kept_samples(job, column, row, layer);
        job->draw_tile(tile);
        if (cleared_items && tile->loaded)
            cleared_items[item] = true;
    }
    if (!tile || tile->out_of_memory)
        atomic_store_explicit(&job->out_of_memory, true, memory_order_relaxed);
}

/* Valid use keeps a rendering inside its attachments; this keeps the rest from writing outside. */
static void fit_to_surface(struct sc_pass *pass, uint32_t *layers, const struct sc_surface *surface)
{
    VkRect2D *area = &pass->area;
    uint32_t width = pass->turn.across[0] ? surface->width : surface->height;
    uint32_t height = pass->turn.across[0] ? surface->height : surface->width;

    area->extent.width =
        SC_MIN(area->extent.width, width - SC_MIN((uint32_t)area->offset.x, width));
    area->extent.height =
        SC_MIN(area->extent.height, height - SC_MIN((uint32_t)area->offset.y, height));
    *layers = SC_MIN(*layers, surface->slices);
}

static void add_target(struct sc_pass *pass, uint32_t index, const struct sc_attachment *attachment,
                       bool clears, uint32_t *layers)
{
    struct sc_target *target = &pass->targets[index];
    const struct sc_format *format = sc_format_get(attachment->surface.format);

    *target = (struct sc_target){
        .attachment = attachment,
        .format = format,
        .first_plane = pass->plane_count,
        .words = sc_format_words(format),
        .samples = sc_attachment_samples(attachment),
    };
    pass->plane_count += target->words * target->samples;
    pass->present |= 1 << index;
    pass->implicit |= (attachment->implicit_samples != 0) << index;
    fit_to_surface(pass, layers, &attachment->surface);

    if (clears && attachment->load_op == VK_ATTACHMENT_LOAD_OP_CLEAR) {
        pass->cleared |= 1 << index;
        sc_pack_clear_value(format, &attachment->clear_value, target->clear_words);
    }
    if (!pass->flush.last || attachment->store_op != VK_ATTACHMENT_STORE_OP_DONT_CARE)
        pass->stored |= 1 << index;
    if (pass->flush.last && attachment->resolve.base && attachment->resolve_mode) {
        pass->resolved |= 1 << index;
        fit_to_surface(pass, layers, &attachment->resolve);
    }
}

static uint64_t stored_bytes(const struct sc_pass *pass, uint32_t layers)
{
    uint64_t per_pixel = 0;

    SC_FOR_EACH_BIT (target, pass->stored)
        per_pixel += pass->targets[target].format->block_bytes *
                     pass->targets[target].attachment->surface.samples;
    return per_pixel * pass->area.extent.width * pass->area.extent.height * layers;
}

/* A flush in the middle of a rendering often touches a small part of it. */
static struct tile_range tiles_with_work(const struct sc_pass *pass)
{
    struct tile_range area = tiles_under(pass->area);
    struct tile_range work = {UINT32_MAX, UINT32_MAX, 0, 0};

    /* With any clear the items are those of the whole area, the same in every flush. */
    if (pass->cleared || pass->resolved)
        return area;
    for (uint32_t i = 0; i < pass->flush.chunk_count; i++) {
        const struct sc_bin_chunk *chunk = &pass->flush.chunks[i];

        if (chunk->clear)
            return area;
        if (!chunk->columns || !chunk->rows)
            continue;
        work.first_column = SC_MIN(work.first_column, chunk->first_column);
        work.first_row = SC_MIN(work.first_row, chunk->first_row);
        work.end_column = SC_MAX(work.end_column, (uint32_t)chunk->first_column + chunk->columns);
        work.end_row = SC_MAX(work.end_row, (uint32_t)chunk->first_row + chunk->rows);
    }
    return work;
}

static uint32_t count_tiles(struct tile_range range)
{
    if (range.first_column >= range.end_column || range.first_row >= range.end_row)
        return 0;
    return (range.end_column - range.first_column) * (range.end_row - range.first_row);
}

static void forget_deferred_clears(struct sc_rasterizer *rasterizer)
{
    sc_free(NULL, rasterizer->cleared_items);
    rasterizer->cleared_items = NULL;
}

/* False when memory runs out. */
static bool prepare_to_keep_samples(struct sc_rasterizer *rasterizer, const struct sc_pass *pass,
                                    uint32_t layers)
{
    size_t count = (size_t)count_tiles(tiles_under(pass->area)) * layers * SC_TARGET_COUNT;

    if (!pass->implicit || pass->flush.last || rasterizer->kept_samples || !count)
        return true;
    rasterizer->kept_samples = (struct sc_kept_samples **)sc_allocate_zeroed(
        NULL, count * sizeof(void *), SC_CACHE_LINE, VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    rasterizer->kept_count = rasterizer->kept_samples ? count : 0;
    return rasterizer->kept_samples != NULL;
}

static void run_job(struct job *job, uint32_t items)
{
    const struct sc_stripes *stripes = job->stripes;

    for (; job->stripe < (stripes ? stripes->count : 1); job->stripe++) {
        if (items)
            sc_thread_pool_run(job->rasterizer->pool, draw_item, job, items);
        if (stripes && !atomic_load_explicit(&job->out_of_memory, memory_order_relaxed))
            stripes->on_done(stripes->context);
    }
}

bool sc_rasterize(struct sc_rasterizer *rasterizer, const struct sc_flush *flush)
{
    const struct sc_rendering *rendering = flush->rendering;
    uint32_t layers =
        rendering->view_mask ? 32u - __builtin_clz(rendering->view_mask) : rendering->layer_count;
    struct job job = {
        .rasterizer = rasterizer,
        .stripes = flush->last ? rendering->stripes : NULL,
        .draw_tile = SC_ISA_PICK(sc_tile_draw),
        .pass =
            {
                .flush = *flush,
                .area = rendering->area,
                .turn = sc_turn_of(rendering->transform, rendering->framebuffer),
                .is_turned = sc_is_turned(rendering->transform),
                .layered = layers > 1,
            },
    };

    if (flush->first) {
        forget_deferred_clears(rasterizer);
        forget_kept_samples(rasterizer);
    }
    for (uint32_t target = 0; target < SC_TARGET_COUNT; target++) {
        const struct sc_attachment *attachment = sc_target_attachment(rendering, target);

        if (attachment)
            add_target(&job.pass, target, attachment, flush->first || rasterizer->cleared_items,
                       &layers);
    }
    if (!prepare_to_keep_samples(rasterizer, &job.pass, layers))
        return false;
    job.pass.streams = stored_bytes(&job.pass, layers) > CACHED_BYTES;
    job.range = tiles_with_work(&job.pass);

    uint32_t items = count_tiles(job.range) * layers;

    /* Without memory for this, the clears simply happen now. */
    if (flush->first && flush->unobserved && job.pass.cleared && items)
        rasterizer->cleared_items =
            sc_allocate_zeroed(NULL, items, SC_CACHE_LINE, VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    job.pass.defers_clears = flush->unobserved && rasterizer->cleared_items;
    run_job(&job, items);
    if (!flush->unobserved)
        forget_deferred_clears(rasterizer);
    if (flush->last)
        forget_kept_samples(rasterizer);
    return !atomic_load_explicit(&job.out_of_memory, memory_order_relaxed);
}
