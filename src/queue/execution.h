/* What the files of the executor share. Each of them runs the commands of one job. */
#pragma once

#include "base/arena.h"
#include "base/stopwatch.h"
#include "command/commands.h"
#include "compute/dispatch.h"
#include "geometry/renderer.h"
#include "queue/deferred.h"
#include "queue/executor.h"
#include "queue/watchdog.h"

/* Bytes of struct sc_graphics_state. A run never spans its geometry and its fragment half. */
struct sc_state_run {
    uint16_t offset, size;
};

/* How pipelines and vkCmdSet* commands make up the state that the renderer sees. */
struct sc_state_mixer {
    const struct sc_graphics_program *program; /* The last bound; only compared, never read. */
    sc_state_set dynamic;
    struct sc_graphics_state given; /* By commands, whether the bound pipeline wants it or not. */
    uint32_t fixed_run_count;
    struct sc_state_run fixed_runs[SC_STATE_COUNT]; /* What is not in `dynamic`. */
};

/* The parts of one bind point's sets that commands carry by value. */
struct sc_set_values {
    _Alignas(16) uint8_t pushed[SC_MAX_PUSHED_SET_SIZE];
    uint32_t pushed_size; /* Zero if no set is pushed. */
    uint32_t pushed_set;
    uint32_t offset_counts[SC_MAX_DESCRIPTOR_SETS];
    uint32_t offsets[SC_MAX_DESCRIPTOR_SETS][SC_MAX_DYNAMIC_OFFSETS];
};

struct sc_query_step;

/* Queries wait for the draws before them without forcing a flush: see execute_query.c. */
struct sc_query_log {
    struct sc_query_step *first, *last;
    uint32_t active_count; /* Without the performance query. */
    uint64_t profiled;     /* A bit for each sc_counter that a performance query is taking. */
    uint64_t totals[SC_COUNTER_COUNT];
};

/* A transfer that has been put off. */
struct sc_transfer {
    void (*run)(struct sc_thread_pool *pool, const void *command);
    const void *command;
};

struct sc_group {
    uint32_t count;
    struct sc_executor *members[SC_MAX_DEVICES];
    struct sc_instances *instances;
};

struct sc_executor {
    struct sc_hub *hub;
    struct sc_thread_pool *pool;
    struct sc_renderer *renderer; /* The one of `renderers` that the latest rendering uses. */
    struct sc_compute_engine *compute_engine;
    struct sc_arena
        arena; /* What queued draws and deferred dispatches point to. Reset at each flush. */

    /* Each device of a group has an executor. The first leads: it reads the stream for all. */
    struct sc_executor *leader;
    struct sc_group group; /* The leader's. */

    struct sc_execution execution;      /* The leader's. */
    struct sc_watchdog watchdog;        /* The leader's. */
    const struct sc_cmd_source *source; /* Of the running command, if the batch's buffers say. */
    uint64_t buffer_start, rendering_start; /* For the trace. */

    bool rendering;
    uint32_t view_count; /* Of the rendering, and otherwise 1. */
    bool discarding;     /* Conditional rendering is active, and its condition is false. */

    const struct sc_cmd_stripes *coming_stripes;
    uint32_t renderings_before_stripes;
    struct sc_stripes stripes; /* Of the latest rendering that had any. */

    struct sc_draw_state draw_state;
    struct sc_draw draw;   /* `counters` and `feedback` stay from one draw to the next. */
    uint32_t index_size;   /* Bytes. */
    uint32_t sets_to_copy; /* Graphics sets whose values have no up-to-date copy in the arena. */
    struct sc_feedback feedback;
    struct sc_state_mixer mixer;

    const struct sc_shader *compute_shader;
    const struct sc_ray_program *ray_program;
    struct sc_ray_engine ray_engine;
    struct sc_ray_geometry *geometries; /* Of the coming build, in the arena. */

    /* Those of graphics are in `draw_state`, and its entry here is not read. */
    struct sc_bindings bindings[SC_BIND_POINT_COUNT];

    struct sc_cmd_bind_descriptor_buffers descriptor_buffers;
    struct sc_set_values set_values[SC_BIND_POINT_COUNT];
    struct sc_query_log queries;

    struct sc_deferred deferred;
    struct sc_dispatch dispatches[SC_MAX_DEFERRED];
    struct sc_transfer transfers[SC_MAX_DEFERRED];
    struct sc_renderer *renderers[SC_MAX_DEFERRED_RENDERINGS]; /* Made as they are needed. */
    bool rendering_has_slot;
};

#define X(name) \
    void sc_execute_##name(struct sc_executor *executor, const struct sc_cmd_##name *command);
SC_COMMANDS(X)
#undef X

/* Heads the definition of what a command does. */
#define SC_EXECUTE(name)                                                         \
    void sc_execute_##name(struct sc_executor *executor __attribute__((unused)), \
                           const struct sc_cmd_##name *command __attribute__((unused)))

void sc_execute_record(struct sc_executor *executor, const struct sc_record *record);

/* For the leader of a group of several. No device outside `limit` runs anything. */
void sc_run_stream_on_group(struct sc_executor *leader, const struct sc_stream *stream,
                            uint32_t limit);

/* For any leader: ends a rendering that was suspended and never resumed, or that a loss cut off. */
void sc_end_renderings_of_group(struct sc_executor *leader);

/* Loses the device, with a message, unless an engine's `result` is success. */
void sc_executor_check(struct sc_executor *executor, VkResult result);

/* Those of the running command. Null without SCORIA_CHECK. */
static inline const struct sc_shader_checks *sc_checks_of(const struct sc_executor *executor)
{
    return executor->source ? executor->source->checks : NULL;
}

/* Under SCORIA_CHECK, reports that the running command's indirect data is wrong. Gives false. */
bool sc_refuse_indirect_data(const struct sc_executor *executor, const char *format, ...)
    SC_PRINTF(2, 3);

/* False, after such a report, if the checks are on and the bytes are not in one live buffer. */
bool sc_check_indirect_range(const struct sc_executor *executor, uint64_t address, uint64_t size);

/* Memory that lasts until the next flush. If there is none, null, and the device is lost. */
void *sc_executor_allocate(struct sc_executor *executor, size_t size);

/* Completes all earlier commands. */
void sc_executor_flush(struct sc_executor *executor);

/* A copy of the compute bindings that lasts until the next flush. Null if memory ran out. */
const struct sc_bindings *sc_copy_compute_bindings(struct sc_executor *executor);

void sc_state_init(struct sc_executor *executor);

/* What the commands that end in an array do, for a caller that has no such record. */
void sc_set_state(struct sc_executor *executor, enum sc_state state, struct sc_state_run run,
                  const void *bytes);
void sc_push_constants(struct sc_executor *executor, uint32_t bind_points, uint32_t offset,
                       uint32_t size, const void *bytes);
void sc_bind_vertex_buffer(struct sc_executor *executor, uint32_t binding,
                           const struct sc_buffer_range *buffer);

/* Each colour attachment takes the shader output of its own number again. */
void sc_reset_color_locations(struct sc_executor *executor);

/* Copies the `sets_to_copy` to the arena, for draws that run later. False if memory ran out. */
bool sc_copy_set_values(struct sc_executor *executor);

/* Writes the results of the queries in the log, and empties it. The renderer has been flushed. */
void sc_settle_queries(struct sc_executor *executor);

/* Gives the draws to come a block of counters in the log. False if memory ran out. */
bool sc_open_counters(struct sc_executor *executor);

/* Ends what a performance query has turned on, if there is one. */
void sc_stop_profiling(struct sc_executor *executor);

/* Where to add an engine's time. Null unless a performance query is taking it. */
static inline uint64_t *sc_timer(struct sc_executor *executor, enum sc_counter counter)
{
    return executor->queries.profiled >> counter & 1 ? &executor->queries.totals[counter] : NULL;
}
