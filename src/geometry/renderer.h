/*
 * The renderer: what a queue's executor calls to draw.
 *
 * Draws and clears are queued, and take effect in the order of the calls, at the latest in the next
 * flush. Whatever they point to (shaders, descriptor sets, dynamic offsets, buffers, counters,
 * feedback state) must last until then. One thread uses a renderer, and the pool's threads help it.
 *
 * When memory runs out, work is dropped, and the next flush or end says so.
 */
#pragma once

#include "base/thread_pool.h"
#include "scoria/rendering.h"

struct sc_renderer;

/* Null when memory runs out. All its memory comes from the C library. */
struct sc_renderer *sc_renderer_create(struct sc_thread_pool *pool);

/* Drops whatever is queued. `renderer` may be null. */
void sc_renderer_destroy(struct sc_renderer *renderer);

/* Copies `rendering`. Its load operations have happened after the first flush. */
void sc_renderer_begin(struct sc_renderer *renderer, const struct sc_rendering *rendering);

/* For the rendering that has begun. `stripes` must last until it ends. */
void sc_renderer_set_stripes(struct sc_renderer *renderer, const struct sc_stripes *stripes);

/* Where the nanoseconds of the front end and of the rasterizer are added. Either may be null. */
void sc_renderer_set_timers(struct sc_renderer *renderer, uint64_t *geometry, uint64_t *raster);

/*
 * Copies `draw` and the parts of `state` that `state->changed` names, then clears `state->changed`.
 * The first draw of a rendering copies everything. The draw is repeated for each view.
 */
void sc_renderer_draw(struct sc_renderer *renderer, struct sc_draw_state *state,
                      const struct sc_draw *draw);

/* The same, for the `group_count` workgroups of a task shader, or else of a mesh shader. */
void sc_renderer_draw_meshes(struct sc_renderer *renderer, struct sc_draw_state *state,
                             const struct sc_draw *draw);

/* One attachment and one rectangle of vkCmdClearAttachments. It is repeated for each view. */
void sc_renderer_clear(struct sc_renderer *renderer, const VkClearAttachment *attachment,
                       const VkClearRect *rectangle);

/*
 * Finishes all queued work: attachments, buffers, counters and feedback offsets are then up to
 * date. Costs next to nothing if there is none, or outside a rendering. Returns VK_SUCCESS or
 * VK_ERROR_OUT_OF_HOST_MEMORY.
 */
VkResult sc_renderer_flush(struct sc_renderer *renderer);

/* Flushes, resolves and stores the attachments. Returns as a flush does. */
VkResult sc_renderer_end(struct sc_renderer *renderer);
