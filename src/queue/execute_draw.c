/* Renderings, and the commands inside them. */
#include "base/trace.h"
#include "queue/execution.h"
#include "scoria/bins.h"
#include "scoria/sparse.h"

static void end_one(void *context, uint32_t item, uint32_t thread)
{
    struct sc_executor *executor = context;

    (void)thread;
    sc_executor_check(executor, sc_renderer_end(executor->renderers[item]));
}

static void end_renderings(struct sc_executor *executor, uint32_t count)
{
    sc_thread_pool_run(executor->pool, end_one, executor, count);
}

static const struct sc_deferred_kind renderings = {SC_MAX_DEFERRED_RENDERINGS, end_renderings};

static bool fills_pool(const struct sc_executor *executor, const struct sc_rendering *rendering)
{
    return sc_divide_up(rendering->area.extent.width, SC_TILE_SIZE) *
               sc_divide_up(rendering->area.extent.height, SC_TILE_SIZE) >=
           (uint64_t)2 * sc_thread_pool_width(executor->pool);
}

static uint32_t list_accesses(const struct sc_attachment *attachment, struct sc_access *accesses)
{
    uint32_t count = 0;

    if (attachment->surface.base)
        accesses[count++] = sc_access_to_surface(&attachment->surface, true);
    if (attachment->resolve.base)
        accesses[count++] = sc_access_to_surface(&attachment->resolve, true);
    return count;
}

/* Whether the rendering can wait for others, in a renderer of its own. */
static bool take_slot(struct sc_executor *executor, const struct sc_rendering *rendering)
{
    struct sc_access accesses[2 * (SC_MAX_COLOR_ATTACHMENTS + 2) + 1];
    uint32_t count = list_accesses(&rendering->depth, accesses);

    count += list_accesses(&rendering->stencil, accesses + count);
    for (uint32_t i = 0; i < rendering->color_count; i++)
        count += list_accesses(&rendering->colors[i], accesses + count);
    if (rendering->rates.surface.base)
        accesses[count++] = sc_access_to_surface(&rendering->rates.surface, false);

    uint32_t slot = sc_find_deferred_slot(executor, &renderings, accesses, count);
    if (!executor->renderers[slot])
        executor->renderers[slot] = sc_renderer_create(executor->pool);
    executor->renderer = executor->renderers[slot];
    return executor->renderer != NULL;
}

/* In a group a stripe is done only when every device has had its turn, so the batch's end tells. */
SC_EXECUTE(stripes)
{
    if (executor->leader->group.count > 1)
        return;
    executor->coming_stripes = command;
    executor->renderings_before_stripes = command->skipped;
}

/* False if the rendering that begins now has none. */
static bool take_stripes(struct sc_executor *executor)
{
    const struct sc_cmd_stripes *command = executor->coming_stripes;

    if (!command || executor->renderings_before_stripes--)
        return false;
    executor->stripes =
        (struct sc_stripes){command->areas, command->count, executor->execution.on_stripe_done,
                            executor->execution.context};
    executor->coming_stripes = NULL;
    return true;
}

SC_EXECUTE(begin_rendering)
{
    uint32_t view_mask = command->rendering.view_mask;

    sc_reset_color_locations(executor);

    /* Nothing may come between a suspension and its resumption, so the rendering just stays open.
     */
    if (executor->rendering && command->resuming)
        return;
    sc_execute_end_rendering(executor, &(struct sc_cmd_end_rendering){0});

    bool is_striped = take_stripes(executor);

    executor->rendering_has_slot = !is_striped && sc_may_defer(executor) &&
                                   !fills_pool(executor, &command->rendering) &&
                                   take_slot(executor, &command->rendering);
    if (!executor->rendering_has_slot) {
        sc_run_deferred(executor);
        executor->renderer = executor->renderers[0];
    }
    executor->rendering_start = sc_trace_begin();
    sc_renderer_begin(executor->renderer, &command->rendering);
    if (is_striped)
        sc_renderer_set_stripes(executor->renderer, &executor->stripes);
    executor->rendering = true;
    executor->view_count = view_mask ? __builtin_popcount(view_mask) : 1;
}

SC_EXECUTE(end_rendering)
{
    if (command->suspending || !executor->rendering)
        return;
    executor->rendering = false;
    executor->view_count = 1;

    /* A flush inside the rendering has moved the group's next slot, and queries need a flush. */
    if (executor->rendering_has_slot && !executor->queries.first &&
        executor->renderer == executor->renderers[executor->deferred.count]) {
        executor->deferred.count++;
        return;
    }
    sc_executor_check(executor, sc_renderer_end(executor->renderer));
    sc_executor_flush(executor);
    sc_trace_end(executor->rendering_start, "pass", "rendering");
}

SC_EXECUTE(clear_attachment)
{
    if (!executor->discarding)
        sc_renderer_clear(executor->renderer, &command->attachment, &command->rectangle);
}

/* False if the draw is to be left out. */
SC_INLINE bool prepare_draw(struct sc_executor *executor)
{
    bool counts = executor->queries.active_count | (executor->queries.profiled & ~SC_TIME_COUNTERS);

    return !executor->discarding && (!executor->sets_to_copy || sc_copy_set_values(executor)) &&
           (!counts || executor->draw.counters || sc_open_counters(executor));
}

/* `arguments` serves draws that are not indexed too, with `index_size` zero. */
SC_INLINE void queue_draw(struct sc_executor *executor, VkDrawIndexedIndirectCommand arguments,
                          uint32_t index_size, uint32_t draw_index)
{
    struct sc_draw *draw = &executor->draw;

    if (!arguments.indexCount || !arguments.instanceCount || !prepare_draw(executor))
        return;

    draw->count = arguments.indexCount;
    draw->first = arguments.firstIndex;
    draw->instance_count = arguments.instanceCount;
    draw->first_instance = arguments.firstInstance;
    draw->vertex_offset = arguments.vertexOffset;
    draw->draw_index = draw_index;
    draw->index_size = index_size;
    sc_renderer_draw(executor->renderer, &executor->draw_state, draw);
}

static void draw_vertices(struct sc_executor *executor, const VkDrawIndirectCommand *arguments,
                          uint32_t draw_index)
{
    VkDrawIndexedIndirectCommand general = {
        .indexCount = arguments->vertexCount,
        .instanceCount = arguments->instanceCount,
        .firstIndex = arguments->firstVertex,
        .firstInstance = arguments->firstInstance,
    };

    queue_draw(executor, general, 0, draw_index);
}

static void draw_indices(struct sc_executor *executor,
                         const VkDrawIndexedIndirectCommand *arguments, uint32_t draw_index)
{
    queue_draw(executor, *arguments, executor->index_size, draw_index);
}

SC_EXECUTE(draw)
{
    draw_vertices(executor, &command->arguments, command->draw_index);
}

SC_EXECUTE(draw_indexed)
{
    draw_indices(executor, &command->arguments, command->draw_index);
}

SC_EXECUTE(draw_meshes)
{
    const VkDrawMeshTasksIndirectCommandEXT *groups = &command->arguments;

    if (!prepare_draw(executor))
        return;

    struct sc_draw draw = {
        .group_count = {groups->groupCountX, groups->groupCountY, groups->groupCountZ},
        .draw_index = command->draw_index,
        .counters = executor->draw.counters};

    sc_renderer_draw_meshes(executor->renderer, &executor->draw_state, &draw);
}

SC_EXECUTE(draw_indirect)
{
    uint32_t count = command->count ? *command->count : command->max_count;

    count = SC_MIN(count, command->max_count);
    for (uint32_t i = 0; i < count; i++) {
        const void *arguments = command->arguments + (size_t)i * command->stride;

        if (command->kind == SC_DRAW_MESHES)
            sc_execute_draw_meshes(executor,
                                   &(struct sc_cmd_draw_meshes){
                                       *(const VkDrawMeshTasksIndirectCommandEXT *)arguments, i});
        else if (command->kind == SC_DRAW_INDICES)
            draw_indices(executor, arguments, i);
        else
            draw_vertices(executor, arguments, i);
    }
}

SC_EXECUTE(draw_byte_count)
{
    uint32_t end = *command->counter;
    uint32_t bytes = end - SC_MIN(end, command->counter_offset);
    VkDrawIndirectCommand arguments = {
        .vertexCount = command->vertex_stride ? bytes / command->vertex_stride : 0,
        .instanceCount = command->instance_count,
        .firstInstance = command->first_instance,
    };

    draw_vertices(executor, &arguments, 0);
}

SC_EXECUTE(begin_feedback)
{
    for (int i = 0; i < SC_MAX_FEEDBACK_BUFFERS; i++)
        executor->feedback.offsets[i] = command->counters[i] ? *command->counters[i] : 0;
    executor->draw.feedback = &executor->feedback;
}

SC_EXECUTE(end_feedback)
{
    sc_executor_flush(executor);
    executor->draw.feedback = NULL;
    for (int i = 0; i < SC_MAX_FEEDBACK_BUFFERS; i++) {
        if (command->counters[i])
            *(uint32_t *)sc_address_for_writing(command->counters[i]) =
                executor->feedback.offsets[i];
    }
}

/* The predicate is read once: Vulkan leaves open what a later change to it does. */
SC_EXECUTE(begin_condition)
{
    sc_run_deferred(executor);
    executor->discarding = (*command->predicate != 0) == command->inverted;
}

SC_EXECUTE(end_condition)
{
    executor->discarding = false;
}
