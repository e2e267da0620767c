/*
 * Pipelines, dynamic state and bindings. Each compares before it stores, so that the renderer hears
 * only of real changes and can batch draws across commands that repeat themselves.
 */
#include <string.h>

#include "queue/execution.h"

#define FRAGMENT_OFFSET offsetof(struct sc_graphics_state, fragment)

/* Stores `bytes` in part of the draw state. */
SC_INLINE void update(struct sc_draw_state *state, void *part, const void *bytes, size_t size,
                      enum sc_changed change)
{
    if (memcmp(part, bytes, size) == 0)
        return;
    memcpy(part, bytes, size);
    state->changed |= change;
}

static void update_run(struct sc_draw_state *state, struct sc_state_run run,
                       const struct sc_graphics_state *from)
{
    update(state, (char *)&state->fixed + run.offset, (const char *)from + run.offset, run.size,
           run.offset < FRAGMENT_OFFSET ? SC_CHANGED_GEOMETRY_STATE : SC_CHANGED_FRAGMENT_STATE);
}

static struct sc_state_run run_of(enum sc_state state)
{
    return (struct sc_state_run){sc_state_infos[state].offset, sc_state_infos[state].size};
}

/* Joins neighbouring fixed states, so that binding a pipeline is a few long comparisons. */
static void find_fixed_runs(struct sc_state_mixer *mixer)
{
    struct sc_state_run *open = NULL;

    mixer->fixed_run_count = 0;
    for (int state = 0; state < SC_STATE_COUNT; state++) {
        struct sc_state_run run = run_of(state);

        if (mixer->dynamic >> state & 1) {
            open = NULL;
        } else if (open && run.offset != FRAGMENT_OFFSET) {
            open->size = run.offset + run.size - open->offset;
        } else {
            open = &mixer->fixed_runs[mixer->fixed_run_count++];
            *open = run;
        }
    }
}

void sc_state_init(struct sc_executor *executor)
{
    sc_set_default_states(&executor->mixer.given);
    sc_set_default_states(&executor->draw_state.fixed);
    executor->mixer.dynamic = SC_ALL_STATES;
    executor->draw_state.changed = SC_CHANGED_EVERYTHING;
}

/* Takes each state from the program, or from commands if the program leaves it to them. */
static void bind_states(struct sc_executor *executor, const struct sc_graphics_program *program)
{
    struct sc_state_mixer *mixer = &executor->mixer;
    struct sc_draw_state *state = &executor->draw_state;
    sc_state_set dynamic = program->dynamic | SC_STATE_BIT(COLOR_LOCATIONS);

    mixer->program = program;
    if (dynamic != mixer->dynamic) {
        SC_FOR_EACH_STATE (newly_dynamic, dynamic & ~mixer->dynamic)
            update_run(state, run_of(newly_dynamic), &mixer->given);
        mixer->dynamic = dynamic;
        find_fixed_runs(mixer);
    }
    for (uint32_t i = 0; i < mixer->fixed_run_count; i++)
        update_run(state, mixer->fixed_runs[i], &program->fixed);
}

SC_EXECUTE(bind_graphics)
{
    struct sc_draw_state *state = &executor->draw_state;

    if (command->program == executor->mixer.program)
        return;
    bind_states(executor, command->program);
    update(state, state->shaders, command->program->shaders, sizeof(state->shaders),
           SC_CHANGED_SHADERS);
}

SC_EXECUTE(bind_shader)
{
    static const struct sc_graphics_program all_dynamic = {.dynamic = SC_ALL_STATES &
                                                                      ~SC_PIPELINE_ONLY_STATES};
    struct sc_draw_state *state = &executor->draw_state;

    if (command->stage == SC_STAGE_COMPUTE) {
        executor->compute_shader = command->shader;
        return;
    }
    if (executor->mixer.program != &all_dynamic)
        bind_states(executor, &all_dynamic);
    if (state->shaders[command->stage] != command->shader) {
        state->shaders[command->stage] = command->shader;
        state->changed |= SC_CHANGED_SHADERS;
    }
}

void sc_set_state(struct sc_executor *executor, enum sc_state state, struct sc_state_run run,
                  const void *bytes)
{
    struct sc_state_mixer *mixer = &executor->mixer;

    memcpy((char *)&mixer->given + run.offset, bytes, run.size);
    if (mixer->dynamic >> state & 1)
        update_run(&executor->draw_state, run, &mixer->given);
}

SC_EXECUTE(set_state)
{
    sc_set_state(executor, command->state, (struct sc_state_run){command->offset, command->size},
                 command->bytes);
}

void sc_reset_color_locations(struct sc_executor *executor)
{
    for (uint32_t i = 0; i < SC_MAX_COLOR_ATTACHMENTS; i++)
        executor->mixer.given.fragment.color_locations[i] = i;
    update_run(&executor->draw_state, run_of(SC_STATE_COLOR_LOCATIONS), &executor->mixer.given);
}

SC_EXECUTE(bind_set)
{
    struct sc_set_values *values = &executor->set_values[command->bind_point];
    struct sc_draw_state *state = &executor->draw_state;
    uint32_t set = command->set;
    size_t offsets_size = command->offset_count * sizeof(uint32_t);

    if (values->pushed_set == set)
        values->pushed_size = 0;

    bool new_offsets =
        command->offset_count != values->offset_counts[set] ||
        (offsets_size && memcmp(values->offsets[set], command->offsets, offsets_size) != 0);
    if (new_offsets) {
        values->offset_counts[set] = command->offset_count;
        memcpy(values->offsets[set], command->offsets, offsets_size);
    }

    if (command->bind_point != SC_BIND_GRAPHICS) {
        executor->bindings[command->bind_point].sets[set] = command->descriptors;
        executor->bindings[command->bind_point].dynamic_offsets[set] = values->offsets[set];
    } else {
        update(state, &state->bindings.sets[set], &command->descriptors,
               sizeof(command->descriptors), SC_CHANGED_BINDINGS);
        executor->sets_to_copy |= (uint32_t)new_offsets << set;
    }
}

SC_EXECUTE(bind_descriptor_buffers)
{
    executor->descriptor_buffers = *command;
}

SC_EXECUTE(bind_set_in_buffer)
{
    const uint8_t *buffer = executor->descriptor_buffers.addresses[command->buffer];

    sc_execute_bind_set(executor, &(struct sc_cmd_bind_set){buffer + command->offset,
                                                            command->bind_point, command->set});
}

SC_EXECUTE(bind_heap)
{
    struct sc_draw_state *state = &executor->draw_state;

    /* A pushed set would be copied over the heaps, which take the place of the sets. */
    for (int bind_point = 0; bind_point < SC_BIND_POINT_COUNT; bind_point++) {
        executor->set_values[bind_point].pushed_size = 0;
        executor->bindings[bind_point].heaps[command->kind] = command->heap;
    }
    update(state, &state->bindings.heaps[command->kind], &command->heap, sizeof(command->heap),
           SC_CHANGED_BINDINGS);
}

SC_EXECUTE(push_descriptors)
{
    struct sc_set_values *values = &executor->set_values[command->bind_point];

    memcpy(values->pushed + command->offset, command->bytes, command->size);
    values->pushed_set = command->set;
    values->pushed_size = command->set_size;
    if (command->bind_point != SC_BIND_GRAPHICS)
        executor->bindings[command->bind_point].sets[command->set] = values->pushed;
    else
        executor->sets_to_copy |= 1u << command->set;
}

/* Null if memory ran out. */
static void *copy_to_arena(struct sc_executor *executor, const void *bytes, size_t size)
{
    void *copy = sc_executor_allocate(executor, size);

    return copy ? memcpy(copy, bytes, size) : NULL;
}

/* Points `bindings` at copies of what the given sets carry by value. False if memory ran out. */
static bool copy_values_of_sets(struct sc_executor *executor, const struct sc_set_values *values,
                                uint32_t sets, struct sc_bindings *bindings)
{
    SC_FOR_EACH_BIT (set, sets) {
        if (values->pushed_size && values->pushed_set == set) {
            bindings->sets[set] = copy_to_arena(executor, values->pushed, values->pushed_size);
            if (!bindings->sets[set])
                return false;
        } else if (values->offset_counts[set]) {
            bindings->dynamic_offsets[set] = copy_to_arena(
                executor, values->offsets[set], values->offset_counts[set] * sizeof(uint32_t));
            if (!bindings->dynamic_offsets[set])
                return false;
        }
    }
    return true;
}

bool sc_copy_set_values(struct sc_executor *executor)
{
    uint32_t sets = executor->sets_to_copy;

    executor->sets_to_copy = 0;
    executor->draw_state.changed |= SC_CHANGED_BINDINGS;
    return copy_values_of_sets(executor, &executor->set_values[SC_BIND_GRAPHICS], sets,
                               &executor->draw_state.bindings);
}

const struct sc_bindings *sc_copy_compute_bindings(struct sc_executor *executor)
{
    const struct sc_set_values *values = &executor->set_values[SC_BIND_COMPUTE];
    struct sc_bindings *copy =
        copy_to_arena(executor, &executor->bindings[SC_BIND_COMPUTE], sizeof(*copy));

    return copy && copy_values_of_sets(executor, values, (1u << SC_MAX_DESCRIPTOR_SETS) - 1, copy)
               ? copy
               : NULL;
}

void sc_push_constants(struct sc_executor *executor, uint32_t bind_points, uint32_t offset,
                       uint32_t size, const void *bytes)
{
    struct sc_draw_state *state = &executor->draw_state;

    if (bind_points & 1 << SC_BIND_GRAPHICS)
        update(state, state->bindings.push_constants + offset, bytes, size,
               SC_CHANGED_PUSH_CONSTANTS);
    SC_FOR_EACH_BIT (bind_point, bind_points & ~(1u << SC_BIND_GRAPHICS))
        memcpy(executor->bindings[bind_point].push_constants + offset, bytes, size);
}

SC_EXECUTE(push_constants)
{
    sc_push_constants(executor, command->bind_points, command->offset, command->size,
                      command->bytes);
}

void sc_bind_vertex_buffer(struct sc_executor *executor, uint32_t binding,
                           const struct sc_buffer_range *buffer)
{
    struct sc_draw_state *state = &executor->draw_state;

    update(state, &state->vertex_buffers[binding], buffer, sizeof(*buffer),
           SC_CHANGED_VERTEX_BUFFERS);
}

SC_EXECUTE(bind_vertex_buffers)
{
    for (uint32_t i = 0; i < command->count; i++)
        sc_bind_vertex_buffer(executor, command->first + i, &command->buffers[i]);
}

SC_EXECUTE(bind_index_buffer)
{
    executor->draw.indices = command->buffer;
    executor->index_size = command->index_size;
    executor->draw.restart_index = sc_largest_index(command->index_size);
}

SC_EXECUTE(set_restart_index)
{
    executor->draw.restart_index = command->index;
}

SC_EXECUTE(bind_feedback_buffer)
{
    executor->feedback.buffers[command->binding] = command->buffer;
}
