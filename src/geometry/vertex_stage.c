#include "base/vector.h"
#include "geometry/stages.h"
#include "geometry/vertex_fetch.h"

/* The arrays of a batch, in the worker's scratch memory. */
struct arrays {
    union sc_row *vertex_indices, *instances, *inputs;
    sc_lane_mask *masks;
    uint32_t *corners, *ids;
    bool *continues;
};

SC_INLINE struct arrays lay_out(struct sc_layout *layout, const struct sc_batch *batch,
                                uint32_t corner_count, uint32_t input_count)
{
    uint32_t primitives = batch->primitive_count * batch->instance_count + SC_LANES;
    uint32_t vectors =
        sc_vector_count(batch->primitive_count * corner_count) * batch->instance_count + 1;
    struct arrays arrays;

    arrays.inputs = SC_LAYOUT_ARRAY(layout, union sc_row, SC_FETCH_VECTORS * input_count);
    arrays.vertex_indices = SC_LAYOUT_ARRAY(layout, union sc_row, vectors);
    arrays.instances = SC_LAYOUT_ARRAY(layout, union sc_row, vectors);
    arrays.masks = SC_LAYOUT_ARRAY(layout, sc_lane_mask, vectors);
    arrays.corners = SC_LAYOUT_ARRAY(layout, uint32_t, primitives *corner_count);
    arrays.ids = SC_LAYOUT_ARRAY(layout, uint32_t, primitives);
    arrays.continues = SC_LAYOUT_ARRAY(layout, bool, primitives);
    return arrays;
}

/* Appends `times` - 1 copies of the first `length` words, adding `increment` more to each copy. */
SC_INLINE void repeat_words(uint32_t *words, uint32_t length, uint32_t times, uint32_t increment)
{
    for (uint32_t copy = 1; copy < times; copy++) {
        for (uint32_t i = 0; i < length; i += SC_LANES)
            sc_store(&words[copy * length + i], sc_load(&words[i]) + copy * increment);
    }
}

/* Gives each instance its vertices, `spacing` apart, and returns the lanes that they span. */
static uint32_t place_instances(const struct sc_batch *batch, uint32_t vertex_count,
                                uint32_t spacing, const struct arrays *arrays)
{
    uint32_t *instances = (uint32_t *)arrays->instances;
    uint32_t span = spacing * (batch->instance_count - 1) + vertex_count;

    for (uint32_t i = 0; i < spacing; i += SC_LANES)
        sc_store(&instances[i], batch->first_instance);
    repeat_words(instances, spacing, batch->instance_count, 1);
    repeat_words((uint32_t *)arrays->vertex_indices, spacing, batch->instance_count, 0);

    uint32_t left = spacing == vertex_count ? span : vertex_count;
    for (uint32_t vector = 0; vector < sc_vector_count(span); vector++) {
        sc_i32x16 live = sc_condition_of(sc_first_lanes(left));

        arrays->masks[vector] = sc_first_lanes(left);
        left = left > SC_LANES ? left - SC_LANES : vertex_count;
        /* Idle lanes fetch element 0, which is likely to be inside the buffers. */
        arrays->vertex_indices[vector].i &= live;
        arrays->instances[vector].i &= live;
    }
    return span;
}

/* `group` is the number of consecutive vectors that may share a call. */
static void shade(const struct sc_queued_draw *draw, struct sc_shader_call *call,
                  const struct arrays *arrays, const struct sc_vertices *outputs, uint32_t group)
{
    const struct sc_shader *shader = draw->linkage->shaders[SC_STAGE_VERTEX];
    uint32_t vector_count = sc_vector_count(outputs->count), group_end = group;

    for (uint32_t first = 0; first < vector_count; first += SC_FETCH_VECTORS) {
        uint32_t end = SC_MIN(first + SC_FETCH_VECTORS, vector_count);
        struct sc_fetch fetch = {end - first, &arrays->vertex_indices[first],
                                 &arrays->instances[first], arrays->inputs,
                                 shader->info.inputs.count};

        sc_fetch_vertices(draw, &fetch);
        for (uint32_t vector = first; vector < end;) {
            uint32_t next = SC_MIN(end, group_end);

            call->vector_count = next - vector;
            call->masks = &arrays->masks[vector];
            call->inputs = &arrays->inputs[(vector - first) * fetch.row_count];
            call->outputs = &outputs->rows[vector * outputs->row_count];
            call->instance_index =
                (int32_t)(draw->parameters.first_instance + arrays->instances[vector].u[0]);
            sc_run_shader(shader, call);
            vector = next;
            if (vector == group_end)
                group_end += group;
        }
    }
}

static void describe_primitives(const struct sc_linkage *linkage, const struct sc_batch *batch,
                                const struct arrays *arrays, struct sc_primitives *primitives)
{
    uint32_t count = batch->primitive_count;

    for (uint32_t i = count; primitives->continues && i < primitives->count; i++)
        arrays->continues[i] = arrays->continues[i - count];
    if (linkage->last_stage->stage == SC_STAGE_VERTEX && linkage->primitive_id_value == SC_NO_ROW)
        return;

    for (uint32_t i = 0; i < count; i += SC_LANES)
        sc_store(&arrays->ids[i], (sc_u32x16)SC_LANE_INDEX + (batch->start.primitive_id + i));
    repeat_words(arrays->ids, count, batch->instance_count, 0);
    primitives->ids = arrays->ids;
}

void sc_run_vertex_stage(struct sc_geometry_worker *worker, const struct sc_batch *batch)
{
    const struct sc_queued_draw *draw = worker->draw;
    const struct sc_linkage *linkage = draw->linkage;
    const struct sc_shader_info *info = &linkage->shaders[SC_STAGE_VERTEX]->info;
    struct sc_shader_call call = sc_worker_call(worker, linkage->shaders[SC_STAGE_VERTEX]);
    uint32_t corner_count = sc_assembled_corners(draw);
    struct sc_layout layout = {0};

    lay_out(&layout, batch, corner_count, info->inputs.count);
    if (!call.scratch || !sc_layout_place(&layout, worker, SC_SCRATCH_ASSEMBLY))
        return;

    struct arrays arrays = lay_out(&layout, batch, corner_count, info->inputs.count);
    struct sc_assembly assembly = {
        .vertex_indices = (uint32_t *)arrays.vertex_indices,
        .corners = arrays.corners,
        .continues = sc_topology_is_line_strip(draw->state->topology) ? arrays.continues : NULL,
    };
    sc_assemble(draw, batch->start, batch->primitive_count, &assembly);

    /* All lanes of a call share InstanceIndex, so a shader that reads it keeps instances apart. */
    bool apart = info->flags & SC_SHADER_READS_INSTANCE;
    uint32_t spacing = apart ? sc_align_up(assembly.vertex_count, SC_LANES) : assembly.vertex_count;
    uint32_t span = place_instances(batch, assembly.vertex_count, spacing, &arrays);
    size_t output_size = sizeof(union sc_row) * sc_vector_count(span) * info->outputs.count;
    struct sc_primitives primitives = {
        .vertices = {sc_worker_scratch(worker, SC_SCRATCH_VERTEX_OUTPUTS, output_size),
                     info->outputs.count, span},
        .corner_count = corner_count,
        .count = batch->primitive_count * batch->instance_count,
        .corners = arrays.corners,
        .continues = assembly.continues,
    };
    if (!primitives.vertices.rows)
        return;

    shade(draw, &call, &arrays, &primitives.vertices, sc_vector_count(apart ? spacing : span));
    sc_count(draw, SC_COUNT_INPUT_PRIMITIVES, primitives.count);
    sc_count(draw, SC_COUNT_VERTEX_INVOCATIONS, assembly.vertex_count * batch->instance_count);
    repeat_words(arrays.corners, batch->primitive_count * corner_count, batch->instance_count,
                 spacing);
    describe_primitives(linkage, batch, &arrays, &primitives);

    if (linkage->shaders[SC_STAGE_TESSELLATION_EVALUATION])
        sc_run_tessellation(worker, &primitives);
    else if (linkage->shaders[SC_STAGE_GEOMETRY])
        sc_run_geometry_stage(worker, &primitives);
    else
        sc_output_primitives(worker, &primitives, 0);
}
