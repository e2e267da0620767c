/* Cuts draws into batches. Where the cuts fall depends on the draw alone, never on the threads. */
#include "geometry/renderer.h"

#include <stdlib.h>

#include "geometry/snapshot.h"
#include "geometry/work_queue.h"

/* Bytes of snapshots past which the queue is flushed: those of some 15,000 small draws. */
#define SNAPSHOT_BUDGET ((size_t)8 << 20)

/*
 * Corners in a batch. Vertices are shared only inside one, so indexed draws get large batches.
 * Others gain more from keeping their vertices in the L1 cache.
 */
#define INDEXED_BATCH_CORNERS 3072
#define PLAIN_BATCH_CORNERS 768

/* Costs, in plain triangles. Those of stages that multiply primitives are guesses. */
#define BATCH_COST 12
#define MAX_BATCH_COST 4096
#define PATCH_COST 256
#define STIPPLED_LINE_COST 32
#define MESHES_PER_TASK 16
#define MESH_BATCH_COST 1024

/* The most that one batch of a draw takes. */
struct batch_limits {
    uint32_t primitives, instances;
    uint32_t primitive_cost;
    struct sc_primitive_span span;
    uint32_t small_count; /* One instance of so many vertices is one batch, whatever its indices. */
};

struct sc_renderer {
    struct sc_work_queue *queue;
    struct sc_snapshots snapshots;
    struct sc_rendering rendering;
    bool is_rendering, out_of_memory;

    /* They hold for as long as the snapshot of the state does. */
    const struct sc_primitive_state *limited_state;
    struct batch_limits limits[2]; /* Without indices, and with. */

    __typeof__(sc_skip_primitives) *skip_primitives;
};

struct sc_renderer *sc_renderer_create(struct sc_thread_pool *pool)
{
    struct sc_renderer *renderer = calloc(1, sizeof(*renderer));

    if (!renderer)
        return NULL;
    renderer->queue = sc_work_queue_create(pool);
    if (!renderer->queue) {
        free(renderer);
        return NULL;
    }
    renderer->skip_primitives = SC_ISA_PICK(sc_skip_primitives);
    return renderer;
}

void sc_renderer_destroy(struct sc_renderer *renderer)
{
    if (!renderer)
        return;
    sc_work_queue_destroy(renderer->queue);
    sc_arena_release(&renderer->snapshots.arena);
    free(renderer);
}

static void forget_snapshots(struct sc_renderer *renderer)
{
    sc_snapshots_reset(&renderer->snapshots);
    renderer->limited_state = NULL;
}

void sc_renderer_begin(struct sc_renderer *renderer, const struct sc_rendering *rendering)
{
    renderer->rendering = *rendering;
    renderer->is_rendering = true;
    forget_snapshots(renderer);
    sc_work_queue_begin(renderer->queue, &renderer->rendering);
}

void sc_renderer_set_stripes(struct sc_renderer *renderer, const struct sc_stripes *stripes)
{
    renderer->rendering.stripes = stripes;
}

void sc_renderer_set_timers(struct sc_renderer *renderer, uint64_t *geometry, uint64_t *raster)
{
    sc_work_queue_set_timers(renderer->queue, geometry, raster);
}

static void finish_queued_work(struct sc_renderer *renderer, bool last)
{
    if (!sc_work_queue_flush(renderer->queue, last))
        renderer->out_of_memory = true;
    forget_snapshots(renderer);
}

static void keep_snapshots_in_budget(struct sc_renderer *renderer)
{
    if (renderer->snapshots.arena.size > SNAPSHOT_BUDGET)
        finish_queued_work(renderer, false);
}

static uint32_t primitive_cost(const struct sc_queued_draw *draw)
{
    const struct sc_shader *geometry = draw->linkage->shaders[SC_STAGE_GEOMETRY];
    uint64_t cost = draw->state->line_stipple_enable ? STIPPLED_LINE_COST : 1;

    if (draw->linkage->shaders[SC_STAGE_TESSELLATION_EVALUATION])
        cost *= PATCH_COST;
    if (geometry)
        cost *= (uint64_t)SC_MAX(geometry->info.invocations, 1) *
                SC_MAX(geometry->info.output_vertices, 1);
    return SC_MIN(cost, MAX_BATCH_COST);
}

/* Only the lines of a strip that assembly made carry the stipple counter from batch to batch. */
static bool has_stippled_strips(const struct sc_queued_draw *draw)
{
    return draw->state->line_stipple_enable && sc_topology_is_line_strip(draw->state->topology) &&
           draw->linkage->last_stage->stage == SC_STAGE_VERTEX;
}

SC_INLINE void queue_batch(struct sc_renderer *renderer, const struct sc_queued_draw *draw,
                           const struct batch_limits *limits, struct sc_batch batch)
{
    uint32_t cost =
        BATCH_COST + limits->primitive_cost * batch.primitive_count * batch.instance_count;
    struct sc_work *work =
        sc_work_queue_add(renderer->queue, cost, batch.start.in_strip && has_stippled_strips(draw));

    work->draw = draw;
    work->batch = batch;
}

/*
 * Queues the batches of instance `first`. If it fits one, the instances after it join it there.
 * Returns the instances that were queued, or zero if the draw has nothing more to show.
 */
static uint32_t queue_instances(struct sc_renderer *renderer, const struct sc_queued_draw *draw,
                                const struct batch_limits *limits, uint32_t first)
{
    uint32_t instances_left = SC_MIN(draw->parameters.instance_count - first, limits->instances);
    struct sc_assembly_cursor cursor = {0};
    uint32_t instance_count = 0;

    while (cursor.strip_start < draw->parameters.count) {
        struct sc_assembly_cursor start = cursor;
        uint32_t count = renderer->skip_primitives(draw, &cursor, limits->primitives);

        if (sc_draw_is_stopped(draw))
            return 0;
        if (!count)
            break;

        instance_count = 1;
        if (instances_left > 1 && cursor.primitive_id < limits->primitives)
            instance_count = SC_MIN(limits->primitives / count, instances_left);
        queue_batch(renderer, draw, limits, (struct sc_batch){start, count, first, instance_count});
    }
    return instance_count;
}

static struct batch_limits find_limits(const struct sc_queued_draw *draw, bool indexed)
{
    uint32_t corners = indexed ? INDEXED_BATCH_CORNERS : PLAIN_BATCH_CORNERS;
    uint32_t cost = primitive_cost(draw);
    uint32_t primitives =
        SC_MIN(corners / SC_ISA_PICK(sc_assembled_corners)(draw), MAX_BATCH_COST / cost);
    struct sc_primitive_span span = SC_ISA_PICK(sc_primitive_span)(draw);

    return (struct batch_limits){
        .primitives = primitives,
        .instances = corners / SC_LANES, /* Each may take a whole vector of vertices. */
        .primitive_cost = cost,
        .span = span,
        .small_count = indexed && draw->state->primitive_restart ? 0 : primitives * span.step,
    };
}

static void queue_draw(struct sc_renderer *renderer, const struct sc_queued_draw *draw)
{
    const struct batch_limits *limits = &renderer->limits[draw->parameters.index_size != 0];

    if (draw->state != renderer->limited_state) {
        renderer->limited_state = draw->state;
        renderer->limits[0] = find_limits(draw, false);
        renderer->limits[1] = find_limits(draw, true);
    }
    if (draw->parameters.instance_count == 1 && draw->parameters.count <= limits->small_count) {
        uint32_t count = sc_primitives_in(limits->span, draw->parameters.count);

        if (count)
            queue_batch(renderer, draw, limits, (struct sc_batch){{0}, count, 0, 1});
        return;
    }
    for (uint32_t first = 0, count = 1; count && first < draw->parameters.instance_count;
         first += count)
        count = queue_instances(renderer, draw, limits, first);
}

static void queue_meshes(struct sc_renderer *renderer, const struct sc_queued_draw *draw)
{
    uint32_t cost = (draw->linkage->last_stage->output_primitives + 1) *
                    (draw->linkage->shaders[SC_STAGE_TASK] ? MESHES_PER_TASK : 1);
    uint32_t total = sc_count_workgroups(draw->parameters.group_count),
             step = sc_divide_up(MESH_BATCH_COST, cost);

    for (uint32_t first = 0; first < total && !sc_draw_is_stopped(draw); first += step)
        queue_batch(renderer, draw, &(struct batch_limits){.primitive_cost = cost},
                    (struct sc_batch){{0}, SC_MIN(step, total - first), first, 1});
}

SC_INLINE void queue_views(struct sc_renderer *renderer, struct sc_draw_state *state,
                           const struct sc_draw *draw, bool of_meshes)
{
    uint32_t view_mask = renderer->rendering.view_mask;

    keep_snapshots_in_budget(renderer);
    SC_FOR_EACH_BIT (view, view_mask ? view_mask : 1) {
        const struct sc_queued_draw *queued =
            sc_snapshot_draw(&renderer->snapshots, &renderer->rendering, state, draw, view);

        if (!queued) {
            renderer->out_of_memory = true;
            return;
        }
        if (of_meshes) {
            queue_meshes(renderer, queued);
        } else {
            sc_count(queued, SC_COUNT_INPUT_VERTICES, (uint64_t)draw->count * draw->instance_count);
            queue_draw(renderer, queued);
        }
    }
}

void sc_renderer_draw(struct sc_renderer *renderer, struct sc_draw_state *state,
                      const struct sc_draw *draw)
{
    if (draw->count && draw->instance_count && state->shaders[SC_STAGE_VERTEX] &&
        !state->shaders[SC_STAGE_MESH])
        queue_views(renderer, state, draw, false);
}

void sc_renderer_draw_meshes(struct sc_renderer *renderer, struct sc_draw_state *state,
                             const struct sc_draw *draw)
{
    if (state->shaders[SC_STAGE_MESH])
        queue_views(renderer, state, draw, true);
}

void sc_renderer_clear(struct sc_renderer *renderer, const VkClearAttachment *attachment,
                       const VkClearRect *rectangle)
{
    keep_snapshots_in_budget(renderer);

    struct sc_clear_rectangle *clear =
        SC_ARENA_NEW(&renderer->snapshots.arena, struct sc_clear_rectangle, 1);
    if (!clear) {
        renderer->out_of_memory = true;
        return;
    }
    *clear = (struct sc_clear_rectangle){*attachment, *rectangle};
    *sc_work_queue_add(renderer->queue, 1, false) = (struct sc_work){.clear = clear, .cost = 1};
}

static VkResult flush(struct sc_renderer *renderer, bool last)
{
    if (renderer->is_rendering)
        finish_queued_work(renderer, last);

    VkResult result = renderer->out_of_memory ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_SUCCESS;
    renderer->out_of_memory = false;
    return result;
}

VkResult sc_renderer_flush(struct sc_renderer *renderer)
{
    return flush(renderer, false);
}

VkResult sc_renderer_end(struct sc_renderer *renderer)
{
    VkResult result = flush(renderer, true);

    renderer->is_rendering = false;
    return result;
}
