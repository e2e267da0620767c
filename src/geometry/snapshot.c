#include "geometry/snapshot.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "raster/rasterizer.h"

#define SLOTS_PER_LOCATION 4

#define PREFETCH_DISTANCE 4096 /* Bytes. */

void sc_snapshots_reset(struct sc_snapshots *snapshots)
{
    sc_arena_reset(&snapshots->arena);
    *snapshots = (struct sc_snapshots){.arena = snapshots->arena, .stale = SC_CHANGED_EVERYTHING};
}

static const struct sc_linkage *snapshot_linkage(struct sc_snapshots *snapshots,
                                                 const struct sc_draw_state *state)
{
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15u;
    uint64_t key = (uintptr_t)state->shaders[SC_STAGE_VERTEX] * 3 +
                   (uintptr_t)state->shaders[SC_STAGE_MESH] +
                   (uintptr_t)state->shaders[SC_STAGE_FRAGMENT];
    const struct sc_linkage **recent =
        &snapshots->recent_linkages[(key * golden_ratio >> 48) % SC_RECENT_LINKAGES];

    if (*recent && memcmp((*recent)->shaders, state->shaders, sizeof(state->shaders)) == 0)
        return *recent;

    struct sc_linkage *linkage = SC_ARENA_NEW(&snapshots->arena, struct sc_linkage, 1);
    if (linkage)
        sc_link_stages(linkage, state->shaders);
    *recent = linkage;
    return linkage;
}

/* The location of the attribute that fills `location`: a wide one fills the next as well. */
static uint32_t attribute_location(const struct sc_geometry_state *fixed, uint32_t location)
{
    if (location && fixed->attributes[location].format == VK_FORMAT_UNDEFINED &&
        sc_format_words(sc_format_get(fixed->attributes[location - 1].format)) > SLOTS_PER_LOCATION)
        return location - 1;
    return location;
}

static struct sc_attribute describe_attribute(const struct sc_draw_state *state, uint32_t location)
{
    const struct sc_geometry_state *fixed = &state->fixed.geometry;
    const struct sc_vertex_attribute *source = &fixed->attributes[location];

    /* An input with no attribute reads as one whose buffer is empty. */
    if (source->format == VK_FORMAT_UNDEFINED)
        return (struct sc_attribute){.format = sc_format_get(VK_FORMAT_R32_SFLOAT)};

    struct sc_buffer_range buffer = state->vertex_buffers[source->binding];
    struct sc_attribute attribute = {
        .format = sc_format_get(source->format),
        .stride = fixed->strides[source->binding],
        .rate = fixed->rates[source->binding],
    };
    if (source->offset < buffer.size)
        attribute.range =
            (struct sc_buffer_range){buffer.address + source->offset, buffer.size - source->offset};
    return attribute;
}

static const struct sc_vertex_input *snapshot_vertex_input(struct sc_arena *arena,
                                                           const struct sc_draw_state *state)
{
    static const struct sc_interface no_inputs;
    const struct sc_shader *shader = state->shaders[SC_STAGE_VERTEX];
    const struct sc_interface *inputs = shader ? &shader->info.inputs : &no_inputs;
    struct sc_attribute attributes[SC_MAX_VERTEX_ATTRIBUTES];
    struct sc_vertex_input head = {.index_row = SC_NO_ROW};
    struct sc_attribute *attribute = NULL;
    uint32_t current = 0;

    for (uint32_t row = 0; row < inputs->count; row++) {
        uint32_t slot = inputs->rows[row].slot;

        if (slot == SC_SLOT_VERTEX_INDEX)
            head.index_row = row;
        if (slot >= SC_MAX_VERTEX_ATTRIBUTES * SLOTS_PER_LOCATION)
            continue;

        uint32_t location = attribute_location(&state->fixed.geometry, slot / SLOTS_PER_LOCATION);
        if (!attribute || location != current) {
            attribute = &attributes[head.attribute_count++];
            *attribute = describe_attribute(state, location);
            attribute->first_row = row;
            current = location;
        }
        attribute->components[attribute->row_count++] = slot - location * SLOTS_PER_LOCATION;
    }

    size_t size = head.attribute_count * sizeof(attributes[0]);
    struct sc_vertex_input *input =
        sc_arena_allocate(arena, sizeof(head) + size, _Alignof(struct sc_vertex_input));
    if (input) {
        *input = head;
        memcpy(input->attributes, attributes, size);
    }
    return input;
}

/* The first pixel whose centre is at or after `edge`, or a value just outside every image. */
static int32_t first_pixel_from(float edge)
{
    float pixel = edge - 0.5f;

    if (!(pixel > 0))
        return 0;
    if (pixel > SC_MAX_IMAGE_SIDE)
        return SC_MAX_IMAGE_SIDE;
    return (int32_t)pixel + ((float)(int32_t)pixel < pixel);
}

static VkDepthClampRangeEXT depth_range(const struct sc_geometry_state *fixed,
                                        const VkViewport *viewport, bool clamps_to_unit)
{
    VkDepthClampRangeEXT range = {-INFINITY, INFINITY};

    if (fixed->depth_clamp && fixed->depth_clamp_mode == VK_DEPTH_CLAMP_MODE_USER_DEFINED_RANGE_EXT)
        range = fixed->depth_clamp_range;
    else if (fixed->depth_clamp)
        range = (VkDepthClampRangeEXT){SC_MIN(viewport->minDepth, viewport->maxDepth),
                                       SC_MAX(viewport->minDepth, viewport->maxDepth)};
    if (clamps_to_unit)
        range = (VkDepthClampRangeEXT){SC_CLAMP(range.minDepthClamp, 0.0f, 1.0f),
                                       SC_CLAMP(range.maxDepthClamp, 0.0f, 1.0f)};
    return range;
}

static struct sc_viewport describe_viewport(const struct sc_geometry_state *fixed, uint32_t index,
                                            const struct sc_rendering *rendering)
{
    const VkRect2D *area = &rendering->area;
    const VkViewport *source = &fixed->viewports[index];
    const VkRect2D *scissor = &fixed->scissors[index];
    const struct {
        float start, size;
        int64_t scissor_start, scissor_size, area_start, area_size;
    } axes[2] = {
        {source->x, source->width, scissor->offset.x, scissor->extent.width, area->offset.x,
         area->extent.width},
        {source->y, source->height, scissor->offset.y, scissor->extent.height, area->offset.y,
         area->extent.height},
    };
    float near = source->minDepth, far = source->maxDepth;
    VkDepthClampRangeEXT range = depth_range(fixed, source, rendering->clamps_depth_to_unit);
    struct sc_viewport viewport = {
        .scale[2] = fixed->negative_one_to_one ? (far - near) / 2 : far - near,
        .offset[2] = fixed->negative_one_to_one ? (far + near) / 2 : near,
        .depth_min = range.minDepthClamp,
        .depth_max = range.maxDepthClamp,
    };

    for (int i = 0; i < 2; i++) {
        float start = axes[i].start, end = start + axes[i].size;
        int32_t first = first_pixel_from(SC_MIN(start, end));
        int32_t last = first_pixel_from(SC_MAX(start, end)) - 1;

        viewport.scale[i] = axes[i].size / 2 * SC_SUBPIXELS;
        viewport.offset[i] = (start + axes[i].size / 2) * SC_SUBPIXELS;
        viewport.scissor.low[i] = SC_MAX(axes[i].scissor_start, axes[i].area_start);
        viewport.scissor.high[i] = SC_MIN(axes[i].scissor_start + axes[i].scissor_size,
                                          axes[i].area_start + axes[i].area_size) -
                                   1;
        viewport.inside.low[i] = SC_MAX(viewport.scissor.low[i], first);
        viewport.inside.high[i] = SC_MIN(viewport.scissor.high[i], last);
    }
    return viewport;
}

/* Null when memory runs out. */
static const struct sc_cutouts *
snapshot_cutouts(struct sc_arena *arena, const struct sc_geometry_state *fixed, uint32_t viewport)
{
    struct sc_cutouts *cutouts = SC_ARENA_NEW(arena, struct sc_cutouts, 1);

    if (!cutouts)
        return NULL;
    *cutouts = (struct sc_cutouts){0};
    if (fixed->exclusive_enables[viewport])
        cutouts->excluded = fixed->exclusive_scissors[viewport];
    if (fixed->discard_enable) {
        cutouts->is_inclusive = fixed->discard_mode == VK_DISCARD_RECTANGLE_MODE_INCLUSIVE_EXT;
        cutouts->count = fixed->discard_count;
        memcpy(cutouts->rectangles, fixed->discard_rectangles, sizeof(cutouts->rectangles));
    }
    return cutouts;
}

/* The r of "Depth Bias Computation", if it is the same for all depths. Otherwise zero. */
static float depth_unit(const struct sc_surface *depth, struct sc_bias_unit unit)
{
    const struct sc_format *format = sc_format_get(depth->format);
    bool is_fixed_point = format->numeric == SC_UNORM;
    uint32_t bits = is_fixed_point ? format->channels[0].bits : FLT_MANT_DIG;

    if (unit.representation == VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT)
        return 1;
    if (!depth->base ||
        (!is_fixed_point &&
         unit.representation == VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORMAT_EXT))
        return 0;
    if (unit.is_exact)
        return 1.0f / (float)(1u << bits);

    /* Depth travels as a float, whose rounding can swallow a single step of 24 bits. */
    return SC_MAX(1.0f / (float)((1u << bits) - 1), FLT_EPSILON);
}

/* In subpixels. One more makes up for the snapping of vertices. */
static int32_t overestimation(float extra)
{
    return 1 +
           (extra > 0 ? (int32_t)(SC_MIN(extra, SC_MAX_OVERESTIMATION) * SC_SUBPIXELS + 0.5f) : 0);
}

/* A viewport index past the count is undefined. As on GPUs, it finds what was last set there. */
static uint32_t count_viewports(const struct sc_geometry_state *fixed)
{
    uint32_t count = SC_CLAMP(fixed->viewport_count, 1, SC_MAX_VIEWPORTS);

    while (count < SC_MAX_VIEWPORTS && fixed->viewports[count].width > 0)
        count++;
    return count;
}

static const struct sc_primitive_state *
snapshot_primitive_state(struct sc_arena *arena, const struct sc_rendering *rendering,
                         const struct sc_graphics_state *graphics, const struct sc_linkage *linkage)
{
    const struct sc_geometry_state *fixed = &graphics->geometry;
    uint32_t viewport_count = linkage->viewport_index == SC_NO_ROW ? 1 : count_viewports(fixed);
    struct sc_primitive_state *state =
        sc_arena_allocate(arena, sizeof(*state) + viewport_count * sizeof(state->viewports[0]),
                          _Alignof(struct sc_primitive_state));

    if (!state)
        return NULL;

    *state = (struct sc_primitive_state){
        .topology = fixed->topology,
        .patch_control_points = SC_CLAMP(fixed->patch_control_points, 1, SC_MAX_PATCH_VERTICES),
        .domain_origin = fixed->domain_origin,
        .rasterization_stream = fixed->rasterization_stream,
        .primitive_restart = fixed->primitive_restart,
        .provoking_last = fixed->provoking_vertex == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT,
        .rasterizer_discard = fixed->rasterizer_discard,
        .depth_clip = fixed->depth_clip == SC_DEPTH_CLIP_UNLESS_CLAMPED
                          ? !fixed->depth_clamp
                          : fixed->depth_clip == SC_DEPTH_CLIP_ON,
        .negative_one_to_one = fixed->negative_one_to_one,
        .clockwise_is_front = fixed->front_face == VK_FRONT_FACE_CLOCKWISE,
        .multisampled = graphics->fragment.samples > VK_SAMPLE_COUNT_1_BIT,
        .line_stipple_enable = fixed->line_stipple_enable,
        .depth_bias_enable = fixed->depth_bias_enable,
        .polygon_mode = fixed->polygon_mode,
        .cull_mode = fixed->cull_mode,
        .depth_bias = fixed->depth_bias,
        .depth_unit = fixed->depth_bias_enable
                          ? depth_unit(&rendering->depth.surface, fixed->depth_bias_unit)
                          : 0,
        .conservative_mode = fixed->conservative_mode,
        .overestimation = overestimation(fixed->extra_overestimation),
        .line_width = fixed->line_width,
        .line_mode =
            fixed->conservative_mode ? VK_LINE_RASTERIZATION_MODE_RECTANGULAR : fixed->line_mode,
        .line_stipple = fixed->line_stipple,
        .layer_count = rendering->view_mask ? 0 : rendering->layer_count,
        .viewport_count = viewport_count,
    };
    for (uint32_t i = 0; i < viewport_count; i++) {
        state->viewports[i] = describe_viewport(fixed, i, rendering);
        if (SC_LIKELY(!fixed->discard_enable && !fixed->exclusive_enables[i]))
            continue;
        state->viewports[i].cutouts = snapshot_cutouts(arena, fixed, i);
        if (!state->viewports[i].cutouts)
            return NULL;
    }
    return state;
}

/* Those of the last draw, if the fragment shader can't tell them from the latest. */
static const struct sc_bindings *fragment_bindings(const struct sc_queued_draw *latest)
{
    const struct sc_shader *shader = latest->linkage->shaders[SC_STAGE_FRAGMENT];
    const struct sc_bindings *last = latest->raster ? latest->raster->bindings : latest->bindings;

    if (last == latest->bindings || !shader)
        return last;
    if (shader->info.push_constant_size ||
        memcmp(last, latest->bindings, offsetof(struct sc_bindings, push_constants)) != 0)
        return latest->bindings;
    return last;
}

static uint16_t raster_flags(const struct sc_primitive_state *state)
{
    uint16_t flags = state->clockwise_is_front ? SC_RASTER_CLOCKWISE_IS_FRONT : 0;

    if (state->conservative_mode == VK_CONSERVATIVE_RASTERIZATION_MODE_OVERESTIMATE_EXT)
        flags |= SC_RASTER_WHOLE_PIXELS | SC_RASTER_OVERESTIMATE;
    else if (state->conservative_mode)
        flags |= SC_RASTER_WHOLE_PIXELS | SC_RASTER_UNDERESTIMATE;
    return flags;
}

/* The rasterizer batches triangles that point to the same one, so it is shared where it can be. */
static const struct sc_raster_draw *snapshot_raster_draw(struct sc_snapshots *snapshots,
                                                         struct sc_counters *counters,
                                                         uint32_t view_index)
{
    const struct sc_queued_draw *draw = &snapshots->latest;
    const struct sc_viewport *viewport = &draw->state->viewports[0];
    struct sc_raster_draw raster = {
        .state = snapshots->raster_state,
        .bindings = fragment_bindings(draw),
        .counters = counters,
        .cutouts = viewport->cutouts,
        .scissor = sc_box_rectangle(&viewport->inside),
        .depth_min = viewport->depth_min,
        .depth_max = viewport->depth_max,
        .flags = raster_flags(draw->state),
        .layer = view_index,
        .view_index = view_index,
    };

    if (draw->raster && sc_raster_draws_equal(draw->raster, &raster))
        return draw->raster;

    struct sc_raster_draw *kept = SC_ARENA_NEW(&snapshots->arena, struct sc_raster_draw, 1);

    if (kept)
        *kept = raster;
    return kept;
}

static void cover_push_constants(struct sc_snapshots *snapshots, const struct sc_draw_state *state)
{
    for (int stage = 0; stage < SC_GRAPHICS_STAGES; stage++) {
        const struct sc_shader *shader = state->shaders[stage];

        if (shader && shader->info.push_constant_size > snapshots->push_constant_size) {
            snapshots->push_constant_size = shader->info.push_constant_size;
            snapshots->stale |= SC_CHANGED_PUSH_CONSTANTS;
        }
    }
}

/* All but the bindings. False when memory runs out. */
static __attribute__((noinline)) bool snapshot_state(struct sc_snapshots *snapshots,
                                                     const struct sc_rendering *rendering,
                                                     const struct sc_draw_state *state,
                                                     uint32_t changed)
{
    struct sc_queued_draw *latest = &snapshots->latest;
    struct sc_arena *arena = &snapshots->arena;

    if (changed & SC_CHANGED_SHADERS) {
        latest->linkage = snapshot_linkage(snapshots, state);
        cover_push_constants(snapshots, state);
    }
    if (!latest->linkage)
        return false;

    if (changed & (SC_CHANGED_SHADERS | SC_CHANGED_GEOMETRY_STATE | SC_CHANGED_VERTEX_BUFFERS))
        latest->vertex_input = snapshot_vertex_input(arena, state);
    if (changed & (SC_CHANGED_SHADERS | SC_CHANGED_GEOMETRY_STATE | SC_CHANGED_FRAGMENT_STATE))
        latest->state = snapshot_primitive_state(arena, rendering, &state->fixed, latest->linkage);

    /* Fragment state need not be valid while nothing is rasterized. */
    if (changed & (SC_CHANGED_SHADERS | SC_CHANGED_FRAGMENT_STATE))
        snapshots->raster_state = NULL;
    if (!snapshots->raster_state && !state->fixed.geometry.rasterizer_discard) {
        snapshots->raster_state = sc_raster_state_create(arena, rendering, &state->fixed.fragment,
                                                         state->shaders[SC_STAGE_FRAGMENT]);
        if (!snapshots->raster_state)
            return false;
    }
    return latest->vertex_input && latest->state;
}

/* Where draws are many, often nothing changes between them but push constants for vertices. */
static bool keeps_raster_draw(const struct sc_queued_draw *latest, uint32_t changed,
                              const struct sc_draw *draw, uint32_t view_index)
{
    const struct sc_shader *shader = latest->linkage->shaders[SC_STAGE_FRAGMENT];

    if (changed && shader && shader->info.push_constant_size)
        return false;
    return !(changed & ~SC_CHANGED_PUSH_CONSTANTS) && latest->raster &&
           latest->raster->counters == draw->counters && latest->raster->view_index == view_index;
}

/* Uninitialised. Other threads have read the arena since it was last written, so it looks ahead. */
SC_INLINE void *allocate_ahead(struct sc_arena *arena, size_t size)
{
    for (size_t offset = 0; offset < size; offset += SC_CACHE_LINE)
        sc_prefetch_for_writing(arena->cursor + PREFETCH_DISTANCE + offset);
    return sc_arena_allocate(arena, size, sizeof(void *));
}

const struct sc_queued_draw *sc_snapshot_draw(struct sc_snapshots *snapshots,
                                              const struct sc_rendering *rendering,
                                              struct sc_draw_state *state,
                                              const struct sc_draw *draw, uint32_t view_index)
{
    const uint32_t in_bindings = SC_CHANGED_BINDINGS | SC_CHANGED_PUSH_CONSTANTS;
    struct sc_queued_draw *latest = &snapshots->latest;
    uint32_t changed = snapshots->stale |= state->changed;

    state->changed = 0;
    if (changed & ~in_bindings && !snapshot_state(snapshots, rendering, state, changed))
        return NULL;

    const struct sc_bindings *bindings = latest->bindings;

    if (snapshots->stale & in_bindings) {
        size_t size = offsetof(struct sc_bindings, push_constants) + snapshots->push_constant_size;
        void *copy = allocate_ahead(&snapshots->arena, size);

        if (!copy)
            return NULL;
        latest->bindings = bindings = memcpy(copy, &state->bindings, size);
    }
    if (!keeps_raster_draw(latest, changed, draw, view_index))
        latest->raster = snapshot_raster_draw(snapshots, draw->counters, view_index);

    struct sc_queued_draw *queued = allocate_ahead(&snapshots->arena, sizeof(*queued));

    if (!queued || !latest->raster)
        return NULL;
    snapshots->stale = 0;
    *queued = (struct sc_queued_draw){*draw,         latest->linkage, latest->vertex_input,
                                      latest->state, bindings,        latest->raster};
    return queued;
}
