/*
 * The records of a command stream.
 *
 * To add one, add its name to SC_COMMANDS and define struct sc_cmd_<name>. The build then asks for
 * sc_execute_<name> and print_<name>. A record holds plain values and addresses, never a Vulkan
 * object, and never depends on state that earlier records set: that is the executor's.
 */
#pragma once

#include "base/settings.h"
#include "command/generated.h"
#include "command/program.h"
#include "command/query_pool.h"
#include "command/recording.h"
#include "ray/structure.h"
#include "transfer/transfer.h"

#define SC_COMMANDS(X)         \
    X(bind_graphics)           \
    X(bind_shader)             \
    X(set_state)               \
    X(bind_set)                \
    X(bind_descriptor_buffers) \
    X(bind_set_in_buffer)      \
    X(bind_heap)               \
    X(push_descriptors)        \
    X(push_constants)          \
    X(bind_vertex_buffers)     \
    X(bind_index_buffer)       \
    X(set_restart_index)       \
    X(bind_feedback_buffer)    \
    X(stripes)                 \
    X(begin_rendering)         \
    X(end_rendering)           \
    X(clear_attachment)        \
    X(draw)                    \
    X(draw_indexed)            \
    X(draw_meshes)             \
    X(draw_indirect)           \
    X(draw_byte_count)         \
    X(begin_feedback)          \
    X(end_feedback)            \
    X(begin_condition)         \
    X(end_condition)           \
    X(dispatch)                \
    X(dispatch_indirect)       \
    X(bind_rays)               \
    X(trace_rays)              \
    X(ray_geometry)            \
    X(build_structure)         \
    X(copy_structure)          \
    X(measure_structure)       \
    X(generated)               \
    X(copy_memory)             \
    X(fill_memory)             \
    X(update_memory)           \
    X(copy_surface)            \
    X(copy_indirect)           \
    X(upload_indirect)         \
    X(resolve_surface)         \
    X(blit_surface)            \
    X(clear_surface)           \
    X(barrier)                 \
    X(set_event)               \
    X(wait_event)              \
    X(reset_queries)           \
    X(begin_query)             \
    X(end_query)               \
    X(begin_profile)           \
    X(end_profile)             \
    X(write_timestamp)         \
    X(copy_queries)            \
    X(device_mask)             \
    X(rendering_devices)       \
    X(call)                    \
    X(label)                   \
    X(source)                  \
    X(use)

enum sc_opcode {
#define X(name) SC_OP_##name,
    SC_COMMANDS(X)
#undef X
};

/* A `struct sc_cmd_<name>` with `extra_bytes` for its array, or null if memory has run out. */
#define SC_APPEND(stream, name, extra_bytes)                        \
    ((struct sc_cmd_##name *)sc_stream_append(stream, SC_OP_##name, \
                                              sizeof(struct sc_cmd_##name) + (extra_bytes)))

struct sc_timeline;

/* State */

struct sc_cmd_bind_graphics {
    const struct sc_graphics_program *program;
};

/* A shader object, or a compute pipeline. In a graphics stage, it leaves all state to commands. */
struct sc_cmd_bind_shader {
    const struct sc_shader *shader; /* Null for none. */
    enum sc_stage stage;
};

/* Some bytes of one state. */
struct sc_cmd_set_state {
    uint32_t state;  /* enum sc_state */
    uint16_t offset; /* In struct sc_graphics_state. */
    uint16_t size;
    uint8_t bytes[];
};

/* In one set. The device's limits on dynamic buffers add up to no more. */
#define SC_MAX_DYNAMIC_OFFSETS 512

struct sc_cmd_bind_set {
    const uint8_t *descriptors;
    uint16_t bind_point;
    uint16_t set;
    uint32_t offset_count; /* At most SC_MAX_DYNAMIC_OFFSETS. */
    uint32_t offsets[];
};

#define SC_MAX_DESCRIPTOR_BUFFERS SC_MAX_DESCRIPTOR_SETS

struct sc_cmd_bind_descriptor_buffers {
    const uint8_t *addresses[SC_MAX_DESCRIPTOR_BUFFERS];
};

/* A set that lies in one of those. */
struct sc_cmd_bind_set_in_buffer {
    uint64_t offset;
    uint16_t bind_point, set;
    uint32_t buffer;
};

/* For every bind point. */
struct sc_cmd_bind_heap {
    struct sc_heap heap;
    enum sc_heap_kind kind;
};

/* Bytes. Enough for descriptors of the largest kind. */
#define SC_MAX_PUSHED_SET_SIZE (SC_MAX_PUSH_DESCRIPTORS * sizeof(struct sc_image_descriptor))

/* Some bytes of a pushed set. The rest stay as earlier pushes left them. */
struct sc_cmd_push_descriptors {
    uint8_t bind_point;
    uint8_t set;
    uint16_t set_size;
    uint16_t offset, size;
    uint8_t bytes[];
};

struct sc_cmd_push_constants {
    uint32_t bind_points; /* A bit for each. */
    uint16_t offset, size;
    uint8_t bytes[];
};

struct sc_cmd_bind_vertex_buffers {
    uint32_t first, count;
    struct sc_buffer_range buffers[];
};

struct sc_cmd_bind_index_buffer {
    struct sc_buffer_range buffer;
    uint32_t index_size; /* Bytes. */
};

/* It lasts until the next index buffer is bound. */
struct sc_cmd_set_restart_index {
    uint32_t index;
};

static inline uint32_t sc_index_size(VkIndexType type)
{
    return type == VK_INDEX_TYPE_UINT16   ? sizeof(uint16_t)
           : type == VK_INDEX_TYPE_UINT32 ? sizeof(uint32_t)
                                          : sizeof(uint8_t);
}

struct sc_cmd_bind_feedback_buffer {
    struct sc_buffer_range buffer;
    uint32_t binding;
};

/* Rendering */

/* The stripes of a later rendering. Those of a render pass belong to its last subpass. */
struct sc_cmd_stripes {
    uint32_t skipped; /* Renderings that come before that one. */
    uint32_t count;
    VkRect2D areas[SC_MAX_STRIPES];
};

struct sc_cmd_begin_rendering {
    struct sc_rendering rendering;
    bool resuming;
};

struct sc_cmd_end_rendering {
    bool suspending;
};

struct sc_cmd_clear_attachment {
    VkClearAttachment attachment;
    VkClearRect rectangle;
};

struct sc_cmd_draw {
    VkDrawIndirectCommand arguments;
    uint32_t draw_index;
};

struct sc_cmd_draw_indexed {
    VkDrawIndexedIndirectCommand arguments;
    uint32_t draw_index;
};

struct sc_cmd_draw_meshes {
    VkDrawMeshTasksIndirectCommandEXT arguments;
    uint32_t draw_index;
};

enum sc_draw_kind { SC_DRAW_VERTICES, SC_DRAW_INDICES, SC_DRAW_MESHES };

struct sc_cmd_draw_indirect {
    const uint8_t *arguments;
    const uint32_t *count; /* Null if there are exactly `max_count` draws. */
    uint32_t max_count;
    uint32_t stride;
    enum sc_draw_kind kind;
};

/* Draws the vertices that transform feedback counted. */
struct sc_cmd_draw_byte_count {
    const uint32_t *counter;
    uint32_t counter_offset;
    uint32_t vertex_stride;
    uint32_t instance_count, first_instance;
};

/* A null counter begins at zero, or is not written. */
struct sc_cmd_begin_feedback {
    uint32_t *counters[SC_MAX_FEEDBACK_BUFFERS];
};

struct sc_cmd_end_feedback {
    uint32_t *counters[SC_MAX_FEEDBACK_BUFFERS];
};

struct sc_cmd_begin_condition {
    const uint32_t *predicate;
    bool inverted;
};

struct sc_cmd_end_condition {
};

/* Compute */

struct sc_cmd_dispatch {
    uint32_t base_group[3];
    uint32_t group_count[3];
};

struct sc_cmd_dispatch_indirect {
    const VkDispatchIndirectCommand *arguments;
};

/* Ray tracing */

struct sc_cmd_bind_rays {
    const struct sc_ray_program *program;
};

struct sc_cmd_trace_rays {
    VkTraceRaysIndirectCommand2KHR arguments;
    const VkTraceRaysIndirectCommandKHR *size;      /* If not null, it replaces their last three. */
    const VkTraceRaysIndirectCommand2KHR *indirect; /* If not null, it replaces them all. */
};

/* One of the geometries of the build that follows them. */
struct sc_cmd_ray_geometry {
    uint32_t index, count;
    struct sc_ray_geometry geometry;
    const VkAccelerationStructureBuildRangeInfoKHR *range; /* Null unless the build is indirect. */
};

struct sc_cmd_build_structure {
    struct sc_bvh_build build;
};

struct sc_cmd_copy_structure {
    struct sc_bvh_copy copy;
};

struct sc_cmd_measure_structure {
    const struct sc_bvh *structure;
    VkQueryType type;
    struct sc_query *query;
};

/* Generated commands */

struct sc_cmd_generated {
    const struct sc_sequence_layout *layout;
    const struct sc_execution_set *set; /* May be null. */
    struct sc_buffer_range sequences;
    const uint32_t *count; /* Null if there are exactly `max_count` sequences. */
    uint32_t max_count, max_draw_count;
};

/* Transfers */

/* Structures in the application's memory, which are read when the command runs. */
struct sc_indirect_list {
    const uint8_t *first;
    uint64_t stride;
    uint32_t count;
};

struct sc_cmd_copy_indirect {
    struct sc_indirect_list copies; /* VkCopyMemoryIndirectCommandKHR */
};

struct sc_cmd_upload_indirect {
    struct sc_indirect_list copies; /* VkCopyMemoryToImageIndirectCommandKHR */
    struct sc_image_layout image;
};

struct sc_cmd_copy_memory {
    uint8_t *destination;
    const uint8_t *source;
    uint64_t size;
};

struct sc_cmd_fill_memory {
    struct sc_buffer_range destination;
    uint32_t word;
};

struct sc_cmd_update_memory {
    uint8_t *destination;
    uint64_t size;
    uint8_t bytes[];
};

struct sc_cmd_copy_surface {
    struct sc_surface_copy copy;
};

struct sc_cmd_resolve_surface {
    struct sc_surface_copy resolve;
    VkResolveModeFlagBits mode;
};

struct sc_cmd_blit_surface {
    struct sc_surface_blit blit;
};

struct sc_cmd_clear_surface {
    struct sc_surface_clear clear;
};

/* Synchronization */

/* Orders everything before it and everything after it. Images have one layout and no owner. */
struct sc_cmd_barrier {
};

/* An event is a timeline that is at 0 or 1. */
struct sc_cmd_set_event {
    struct sc_timeline *event;
    bool set;
};

struct sc_cmd_wait_event {
    struct sc_timeline *event;
};

/* Queries. One that ends under multiview takes a further query for each further view. */

struct sc_cmd_reset_queries {
    struct sc_queries queries;
};

struct sc_cmd_begin_query {
    struct sc_queries query;
    uint64_t counters; /* A bit for each sc_counter that is one of its values. */
};

struct sc_cmd_end_query {
    struct sc_queries query;
    uint64_t counters;
};

/* A performance query. It is one query for each pass, and a submission fills one of them. */
struct sc_profile {
    struct sc_queries queries;
    struct sc_query_passes passes;
};

struct sc_cmd_begin_profile {
    struct sc_profile profile;
};

struct sc_cmd_end_profile {
    struct sc_profile profile;
};

struct sc_cmd_write_timestamp {
    struct sc_queries query;
};

struct sc_cmd_copy_queries {
    struct sc_queries queries;
    uint8_t *destination;
    uint64_t stride;
    VkQueryResultFlags flags;
};

/* Device groups. These are recorded only for a group of several. */

/* A bit for each device that runs the records that follow, to the end of their command buffer. */
struct sc_cmd_device_mask {
    uint32_t mask;
};

/* The same for those records, and for the renderings up to the next such record. */
struct sc_cmd_rendering_devices {
    uint32_t mask;
    uint32_t area_count; /* Zero if every device has the rendering's own area. */
    VkRect2D areas[SC_MAX_DEVICES];
};

/* Structure */

struct sc_cmd_call {
    struct sc_use use;
};

struct sc_cmd_label {
    enum sc_label_kind { SC_LABEL_BEGIN, SC_LABEL_END, SC_LABEL_INSERT } kind;
    char text[];
};

/* The call that made the records up to the next such. Recorded only for dumps and diagnostics. */
struct sc_cmd_source {
    const char *entry_point;
    uint32_t number; /* From 1, in its command buffer. */
    bool runs_shaders;
    const struct sc_recording *recording;
    const struct sc_identity *pipeline;    /* If it runs shaders and that buffer bound one. */
    const struct sc_shader_checks *checks; /* Null without SCORIA_CHECK. */
};

/* An object that the call uses. */
struct sc_cmd_use {
    struct sc_use use;
    struct sc_identity object;
};
