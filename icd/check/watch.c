#include "icd/check/watch.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/settings.h"
#include "generated/enum_names.h"
#include "icd/check/shader_checks.h"
#include "icd/descriptor/set.h"
#include "icd/device/device.h"

/* Bytes. The longest command's name and the longest end of a rule, with room to spare. */
#define MAX_RULE 128

void sc_watch_refuse(struct sc_watch *watch, const char *rule, const char *format, ...)
{
    char identifier[MAX_RULE], message[2 * sizeof(struct sc_phrase)];
    va_list arguments;

    if (watch->refused)
        return;
    watch->refused = true;
    va_start(arguments, format);
    vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);
    snprintf(identifier, sizeof(identifier), "VUID-%s-%s", watch->rules->name, rule);
    sc_report_error(&watch->buffer->base, identifier, "%s: %s", watch->rules->name, message);
}

VkResult sc_watch_begin(VkCommandBuffer handle, const VkCommandBufferBeginInfo *info)
{
    struct sc_command_buffer *buffer = sc_command_buffer_from_handle(handle);
    const struct sc_features *features = &buffer->base.device->features;
    bool secondary = buffer->level == VK_COMMAND_BUFFER_LEVEL_SECONDARY;

    if (!buffer->tracker)
        buffer->tracker = malloc(sizeof(*buffer->tracker));
    if (!buffer->tracker)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *buffer->tracker = (struct sc_tracker){
        .rendering = secondary && (info->flags & VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT),
        .inherits = features->commandBufferInheritance,
    };

    const VkCommandBufferInheritanceViewportScissorInfoNV *viewports =
        secondary && info->pInheritanceInfo
            ? SC_FIND(info->pInheritanceInfo->pNext,
                      VkCommandBufferInheritanceViewportScissorInfoNV)
            : NULL;
    if (viewports && viewports->viewportScissor2D)
        buffer->tracker->states_given =
            SC_STATE_BIT(VIEWPORT_COUNT) | SC_STATE_BIT(VIEWPORTS) | SC_STATE_BIT(SCISSORS);
    return sc_BeginCommandBuffer(handle, info);
}

const struct sc_stand_in sc_lifecycle_watchers[] = {
    {(PFN_vkVoidFunction)sc_BeginCommandBuffer, (PFN_vkVoidFunction)sc_watch_begin},
    {0},
};

static void check_rules(struct sc_watch *watch)
{
    const struct sc_command_buffer *buffer = watch->buffer;
    const struct sc_command_rules *rules = watch->rules;
    uint32_t family = buffer->pool->queue_family;

    if (sc_recording_state(&buffer->recording) != SC_RECORDING)
        sc_watch_refuse(watch, "commandBuffer-recording", "%s; it must be recording",
                        sc_state_phrase(buffer).text);
    else if (!(sc_queue_family_flags(family) & rules->queues))
        sc_watch_refuse(watch, "commandBuffer-cmdpool",
                        "%s is from %s, whose queue family %u can't run this command",
                        SC_LABEL(buffer), SC_LABEL(buffer->pool), family);
    else if (rules->primary_only && buffer->level != VK_COMMAND_BUFFER_LEVEL_PRIMARY)
        sc_watch_refuse(watch, "bufferlevel",
                        "%s is a secondary, and this command is for primaries", SC_LABEL(buffer));
    else if (rules->scope != SC_ANYWHERE && !buffer->recording.stream.failed &&
             buffer->tracker->rendering != (rules->scope == SC_INSIDE_RENDERING))
        sc_watch_refuse(watch, "renderpass", "%s is %s a render pass, where this command can't be",
                        SC_LABEL(buffer), buffer->tracker->rendering ? "inside" : "outside");
}

/* What messages say in place of a pipeline. */
static const struct sc_identity shader_objects = {"the set of bound shader objects"};
static const struct sc_identity generated_pipeline = {
    "the pipeline or shaders of a generated sequence"};

static void record_source(const struct sc_watch *watch)
{
    struct sc_command_buffer *buffer = watch->buffer;
    enum sc_action action = watch->rules->action;
    const struct sc_bound *bound = &buffer->tracker->bound[sc_bind_point_of_action(action)];

    SC_EMIT(sc_command_buffer_to_handle(buffer), source, .entry_point = watch->rules->name,
            .number = ++buffer->tracker->call_count, .runs_shaders = action != SC_NO_SHADERS,
            .recording = &buffer->recording,
            .pipeline = action == SC_GENERATES ? &generated_pipeline : bound->pipeline,
            .checks = watch->checked ? &sc_shader_checks : NULL);
}

bool sc_watch_enter(struct sc_watch *watch, VkCommandBuffer handle,
                    const struct sc_command_rules *rules)
{
    struct sc_command_buffer *buffer = sc_command_buffer_from_handle(handle);

    *watch = (struct sc_watch){buffer, rules, .checked = sc_settings()->check};
    if (watch->checked) {
        if (!sc_pool_enter(buffer->pool, rules->name))
            return false;
        check_rules(watch);
        if (watch->refused) {
            sc_pool_leave(buffer->pool);
            return false;
        }
    }

    /* A buffer that was never begun has no tracker, and only checks say so. */
    if (!buffer->tracker)
        return false;

    watch->chunk = buffer->recording.stream.last;
    watch->cursor = buffer->recording.stream.cursor;
    record_source(watch);
    if (watch->checked && rules->action != SC_NO_SHADERS && rules->action != SC_GENERATES)
        sc_check_action(watch);
    return true;
}

const struct sc_shadow *sc_watch_depend(struct sc_watch *watch, struct sc_shadow *shadow)
{
    if (!shadow)
        return NULL;

    const struct sc_object *object = atomic_load(&shadow->object);
    if (!object)
        return shadow;

    struct sc_identity identity = sc_identity_of(object);
    sc_recording_use(&watch->buffer->recording, &identity, &shadow->users);

    /* A set's descriptors count only when a shader uses them. */
    uint32_t count = SC_MIN(shadow->need_count, shadow->strict ? 1 : UINT32_MAX);
    for (uint32_t i = 0; i < count; i++) {
        const struct sc_shadow *gone = sc_watch_depend(watch, shadow->needs[i]);

        if (gone)
            return gone;
    }
    return NULL;
}

void sc_watch_use(struct sc_watch *watch, const void *handle)
{
    struct sc_shadow *shadow = watch->checked ? sc_shadow_of(handle) : NULL;

    if (!handle || watch->refused)
        return;
    if (!shadow) {
        struct sc_identity identity = sc_identity_of(handle);

        sc_recording_use(&watch->buffer->recording, &identity, NULL);
        return;
    }

    const struct sc_shadow *gone = sc_watch_depend(watch, shadow);
    if (gone) {
        /* Each command has a rule of its own for this, or several. */
        sc_report_error(&watch->buffer->base, "UNASSIGNED-ObjectLifetime-Dependency",
                        "%s: %s uses %s, which needs %s, and that no longer exists",
                        watch->rules->name, SC_LABEL(watch->buffer), SC_LABEL(handle),
                        sc_describe(gone->last_identity).text);
        watch->refused = true;
    }
}

/* What the records of one call have named so far. */
struct named {
    const struct sc_identity *last;
    const struct sc_descriptor_set *sets[SC_MAX_DESCRIPTOR_SETS];
    uint32_t set_count, sets_taken;
};

static void note_use(struct named *named, const struct sc_identity *identity)
{
    named->last = identity;

    /* Types are constants of this one function, so their addresses tell them apart. */
    if (identity->type == sc_handle_type_name(VK_OBJECT_TYPE_DESCRIPTOR_SET) &&
        named->set_count < SC_COUNT(named->sets))
        named->sets[named->set_count++] = (const void *)identity->handle;
}

static void bind_pipeline(struct sc_bound *bound, const struct sc_identity *pipeline,
                          const struct sc_shader *const *shaders, uint32_t shader_count)
{
    bound->pipeline = pipeline;
    bound->shaders = shaders;
    bound->shader_count = shader_count;
    bound->descriptors_checked = false;
}

static void bind_shader(struct sc_command_buffer *buffer, const struct sc_identity *last,
                        const struct sc_cmd_bind_shader *command)
{
    struct sc_tracker *tracker = buffer->tracker;
    struct sc_graphics_program *program = &tracker->shader_objects;

    if (command->stage == SC_STAGE_COMPUTE) {
        bool is_pipeline = last && last->type == sc_handle_type_name(VK_OBJECT_TYPE_PIPELINE);
        const struct sc_identity *name = is_pipeline ? last : &shader_objects;

        bind_pipeline(&tracker->bound[SC_BIND_COMPUTE], command->shader ? name : NULL,
                      &command->shader, 1);
        return;
    }
    if (tracker->program != program)
        *program = (struct sc_graphics_program){
            .dynamic = sc_states_of_shader_objects(buffer->base.device)};
    program->shaders[command->stage] = command->shader;
    tracker->program = program;
    bind_pipeline(&tracker->bound[SC_BIND_GRAPHICS],
                  program->shaders[SC_STAGE_VERTEX] || program->shaders[SC_STAGE_MESH]
                      ? &shader_objects
                      : NULL,
                  program->shaders, SC_GRAPHICS_STAGES);
}

static void bind_set(struct sc_bound *bound, uint32_t index, const struct sc_descriptor_set *set)
{
    bound->set_mask |= 1u << index;
    bound->sets[index] = set;
    bound->descriptors_checked = false;
}

static void track(struct sc_command_buffer *buffer, struct named *named,
                  const struct sc_record *record)
{
    struct sc_tracker *tracker = buffer->tracker;
    const union {
        struct sc_cmd_use use;
        struct sc_cmd_bind_graphics graphics;
        struct sc_cmd_bind_shader shader;
        struct sc_cmd_bind_rays rays;
        struct sc_cmd_bind_set_in_buffer set_in_buffer;
        struct sc_cmd_set_state state;
        struct sc_cmd_bind_set set;
        struct sc_cmd_push_descriptors push;
        struct sc_cmd_bind_vertex_buffers vertices;
        struct sc_cmd_begin_rendering begin;
    } *as = (const void *)(record + 1);

    switch (record->opcode) {
    case SC_OP_use:
        note_use(named, &as->use.object);
        break;
    case SC_OP_bind_graphics:
        tracker->program = as->graphics.program;
        bind_pipeline(&tracker->bound[SC_BIND_GRAPHICS], named->last, tracker->program->shaders,
                      SC_GRAPHICS_STAGES);
        break;
    case SC_OP_bind_rays:
        bind_pipeline(&tracker->bound[SC_BIND_RAYS], named->last, as->rays.program->shaders,
                      as->rays.program->shader_count);
        break;
    case SC_OP_bind_shader:
        bind_shader(buffer, named->last, &as->shader);
        break;
    case SC_OP_bind_set_in_buffer:
        bind_set(&tracker->bound[as->set_in_buffer.bind_point], as->set_in_buffer.set, NULL);
        break;
    case SC_OP_set_state:
        tracker->states_given |= (sc_state_set)1 << as->state.state;
        memcpy((char *)&tracker->given + as->state.offset, as->state.bytes, as->state.size);
        break;
    case SC_OP_bind_set:
        /* One call may bind its sets at each bind point in turn. */
        bind_set(&tracker->bound[as->set.bind_point], as->set.set,
                 named->set_count ? named->sets[named->sets_taken++ % named->set_count] : NULL);
        break;
    case SC_OP_push_descriptors:
        bind_set(&tracker->bound[as->push.bind_point], as->push.set, NULL);
        break;
    case SC_OP_bind_index_buffer:
        tracker->has_index_buffer = true;
        break;
    case SC_OP_bind_vertex_buffers:
        tracker->vertex_buffer_mask |= ((UINT64_C(1) << as->vertices.count) - 1)
                                       << as->vertices.first;
        break;
    case SC_OP_begin_rendering:
        tracker->rendering = true;
        tracker->has_colors = false;
        for (uint32_t i = 0; i < as->begin.rendering.color_count; i++)
            tracker->has_colors |= as->begin.rendering.colors[i].surface.base != NULL;
        break;
    case SC_OP_end_rendering:
        tracker->rendering = false;
        break;
    }
}

void sc_watch_leave(struct sc_watch *watch)
{
    struct sc_stream *stream = &watch->buffer->recording.stream;
    struct sc_stream_reader reader = sc_stream_read(stream);
    struct named named = {0};

    sc_stream_finish(stream);
    if (watch->chunk)
        reader = (struct sc_stream_reader){(const uint8_t *)watch->cursor, watch->chunk->end,
                                           watch->chunk->next};
    for (const struct sc_record *record; (record = sc_stream_next(&reader));)
        track(watch->buffer, &named, record);

    /* Records are missing, so the tracker knows too little to find fault. */
    watch->buffer->tracker->inherits |= stream->failed;
    if (watch->checked)
        sc_pool_leave(watch->buffer->pool);
}

void sc_watch_CmdBeginRenderPass2(struct sc_watch *watch, const VkRenderPassBeginInfo *info,
                                  const VkSubpassBeginInfo *subpass_info)
{
    const VkRenderPassAttachmentBeginInfo *imageless =
        SC_FIND(info->pNext, VkRenderPassAttachmentBeginInfo);

    for (uint32_t i = 0; imageless && i < imageless->attachmentCount; i++)
        sc_watch_use(watch, imageless->pAttachments[i]);
}

void sc_watch_CmdBeginRenderPass(struct sc_watch *watch, const VkRenderPassBeginInfo *info,
                                 VkSubpassContents contents)
{
    sc_watch_CmdBeginRenderPass2(watch, info, NULL);
}

static void use_resolve(struct sc_watch *watch, const VkRenderingAttachmentInfo *attachment)
{
    if (attachment && attachment->imageView && attachment->resolveMode != VK_RESOLVE_MODE_NONE)
        sc_watch_use(watch, attachment->resolveImageView);
}

void sc_watch_CmdBeginRendering(struct sc_watch *watch, const VkRenderingInfo *info)
{
    for (uint32_t i = 0; i < info->colorAttachmentCount; i++)
        use_resolve(watch, &info->pColorAttachments[i]);
    use_resolve(watch, info->pDepthAttachment);
    use_resolve(watch, info->pStencilAttachment);

    const VkRenderingFragmentShadingRateAttachmentInfoKHR *rates =
        SC_FIND(info->pNext, VkRenderingFragmentShadingRateAttachmentInfoKHR);
    if (rates)
        sc_watch_use(watch, rates->imageView);
}
