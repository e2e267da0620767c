/*
 * What the generated watcher of each vkCmd* calls:
 *
 *     if (!sc_watch_enter(&watch, handle, &rules))
 *         return;
 *     sc_watch_use(&watch, each object among the arguments);
 *     sc_watch_<Name>(&watch, the arguments), for a few commands;
 *     if (!watch.refused)
 *         sc_<Name>(handle, the arguments);
 *     sc_watch_leave(&watch);
 */
#pragma once

#include "icd/check/entry_points.h"
#include "icd/check/report.h"
#include "icd/check/shadow.h"

/* What the registry says of a command. */
struct sc_command_rules {
    const char *name;
    VkQueueFlags queues; /* The pool's family must have one of these. */
    bool primary_only;
    enum sc_scope { SC_ANYWHERE, SC_INSIDE_RENDERING, SC_OUTSIDE_RENDERING } scope;
    enum sc_action {
        SC_NO_SHADERS,
        SC_DRAWS,
        SC_DRAWS_INDEXED,
        SC_DISPATCHES,
        SC_TRACES,
        SC_GENERATES
    } action;
};

static inline enum sc_bind_point sc_bind_point_of_action(enum sc_action action)
{
    return action == SC_DISPATCHES ? SC_BIND_COMPUTE
           : action == SC_TRACES   ? SC_BIND_RAYS
                                   : SC_BIND_GRAPHICS;
}

/* What one bind point has been given. */
struct sc_bound {
    const struct sc_identity *pipeline; /* In the stream. Null if there is none. */
    const struct sc_shader *const *shaders;
    uint32_t shader_count;
    uint32_t set_mask;
    const struct sc_descriptor_set *sets[SC_MAX_DESCRIPTOR_SETS]; /* Null if pushed. */
    bool descriptors_checked; /* Since the pipeline or a set last changed. */
};

/* The state of a watched command buffer, as its records so far leave it. From the C library. */
struct sc_tracker {
    uint32_t call_count;
    bool rendering;
    bool has_colors; /* In the rendering. Never known of one that is inherited. */
    bool has_index_buffer;
    uint32_t vertex_buffer_mask;
    bool inherits; /* State may come from other buffers, so what is missing here proves nothing. */
    struct sc_bound bound[SC_BIND_POINT_COUNT];
    const struct sc_graphics_program *program;
    struct sc_graphics_program shader_objects; /* The program, while they are bound. */
    sc_state_set states_given;
    struct sc_graphics_state given;
};

struct sc_watch {
    struct sc_command_buffer *buffer;
    const struct sc_command_rules *rules;
    bool checked;
    bool refused;
    const struct sc_chunk *chunk; /* Where the records of this call begin. */
    uintptr_t cursor;
};

/* False if the call is refused outright, and then sc_watch_leave is not called. */
bool sc_watch_enter(struct sc_watch *watch, VkCommandBuffer handle,
                    const struct sc_command_rules *rules);
void sc_watch_leave(struct sc_watch *watch);

/* `handle` may be null. */
void sc_watch_use(struct sc_watch *watch, const void *handle);

/*
 * Has the command buffer depend on a shadow's object and on all that it needs. Returns the first
 * of them that has been destroyed, or null.
 */
const struct sc_shadow *sc_watch_depend(struct sc_watch *watch, struct sc_shadow *shadow);

/* Reports "<command>: <message>" under the rule VUID-<command>-<rule>, and refuses the call. */
void sc_watch_refuse(struct sc_watch *watch, const char *rule, const char *format, ...)
    SC_PRINTF(3, 4);

/* The states that commands must give for shader objects: those that the device's features allow. */
sc_state_set sc_states_of_shader_objects(const struct sc_device *device);

/* Refuses a draw or a dispatch that lacks something. */
void sc_check_action(struct sc_watch *watch);
void sc_check_descriptors(struct sc_watch *watch, struct sc_bound *bound);

/* A watched vkBeginCommandBuffer. */
VkResult sc_watch_begin(VkCommandBuffer handle, const VkCommandBufferBeginInfo *info);

void sc_watch_CmdExecuteCommands(struct sc_watch *watch, uint32_t count,
                                 const VkCommandBuffer *handles);
void sc_watch_CmdBeginRenderPass(struct sc_watch *watch, const VkRenderPassBeginInfo *info,
                                 VkSubpassContents contents);
void sc_watch_CmdBeginRenderPass2(struct sc_watch *watch, const VkRenderPassBeginInfo *info,
                                  const VkSubpassBeginInfo *subpass_info);
void sc_watch_CmdBeginRendering(struct sc_watch *watch, const VkRenderingInfo *info);
void sc_watch_CmdPushDescriptorSet(struct sc_watch *watch, VkPipelineBindPoint bind_point,
                                   VkPipelineLayout layout, uint32_t set, uint32_t count,
                                   const VkWriteDescriptorSet *writes);
void sc_watch_CmdPushDescriptorSet2(struct sc_watch *watch, const VkPushDescriptorSetInfo *info);
void sc_watch_CmdPushDescriptorSetWithTemplate(struct sc_watch *watch,
                                               VkDescriptorUpdateTemplate handle,
                                               VkPipelineLayout layout, uint32_t set,
                                               const void *data);
void sc_watch_CmdPushDescriptorSetWithTemplate2(struct sc_watch *watch,
                                                const VkPushDescriptorSetWithTemplateInfo *info);
