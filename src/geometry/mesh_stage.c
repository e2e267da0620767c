/*
 * Task and mesh shaders. Workgroups run in the order of their numbers, with x fastest, and the
 * primitives of each go on to the output stage before the next runs.
 */
#include <spirv/unified1/spirv.h>
#include <string.h>

#include "base/vector.h"
#include "geometry/stages.h"

struct stage {
    struct sc_geometry_worker *worker;
    const struct sc_shader *shader;
    uint8_t *scratch;
    uint8_t corner_rows[3], cull_row; /* Among the outputs for each primitive. */
    /* Values for each primitive travel in copies of its vertices: of none, of one, or of all. */
    uint32_t copied_corners;
    uint32_t *origins; /* The number that the shader gave each primitive that is kept. */
    struct sc_primitives output;
};

static uint32_t invocations_of(const struct sc_shader *shader)
{
    const uint32_t *size = shader->info.workgroup_size;

    return size[0] * size[1] * size[2];
}

/* Gives the counts that the workgroup has set. */
static const uint32_t *run_workgroup(const struct sc_queued_draw *draw,
                                     const struct sc_shader *shader, uint8_t *scratch,
                                     const uint32_t count[3], uint32_t number)
{
    uint32_t *counts = (uint32_t *)(scratch + shader->info.mesh.counts);
    struct sc_compute_call call = {
        .bindings = draw->bindings,
        .scratch = scratch,
        .group_count = {count[0], count[1], count[2]},
        .first_group = {number % count[0], number / count[0] % count[1],
                        number / count[0] / count[1]},
        .run_length = 1,
        .draw_index = draw->parameters.draw_index,
        .view_index = draw->raster->view_index,
    };

    memset(counts, 0, sizeof(uint32_t[3]));
    sc_run_workgroups(shader, &call);
    return counts;
}

/* Zeros for SC_NO_ROW. */
static const uint32_t *primitive_plane(const struct stage *stage, uint32_t row)
{
    static const uint32_t zeros[SC_MAX_MESH_OUTPUTS];
    const struct sc_shader_info *info = &stage->shader->info;

    if (row == SC_NO_ROW)
        return zeros;
    return (const uint32_t *)(stage->scratch + info->mesh.primitive_planes +
                              row * sc_plane_size(info->output_primitives));
}

static void take_vertices(struct stage *stage, uint32_t count)
{
    const struct sc_shader_info *info = &stage->shader->info;
    const union sc_row *planes = (const void *)(stage->scratch + info->mesh.vertex_planes);
    struct sc_vertices *vertices = &stage->output.vertices;
    size_t plane_rows = sc_vector_count(info->output_vertices);

    vertices->count = count;
    for (size_t vector = 0; vector < sc_vector_count(count); vector++) {
        for (size_t row = 0; row < info->vertex_outputs.count; row++)
            vertices->rows[vector * vertices->row_count + row] = planes[row * plane_rows + vector];
    }
}

/* A primitive that is culled, or that names a vertex past the count, is left out. */
static void take_primitives(struct stage *stage, uint32_t count)
{
    const uint32_t *culled = primitive_plane(stage, stage->cull_row);
    const uint32_t *first = primitive_plane(stage, stage->corner_rows[0]);
    const uint32_t *second = primitive_plane(stage, stage->corner_rows[1]);
    const uint32_t *third = primitive_plane(stage, stage->corner_rows[2]);
    const uint32_t vertex_count = stage->output.vertices.count,
                   corner_count = stage->output.corner_count;
    uint32_t *corners = stage->output.corners, *origins = stage->origins, kept = 0;

    for (uint32_t i = 0; i < count; i++) {
        uint32_t a = first[i], b = second[i], c = third[i];

        memcpy(&corners[kept * corner_count], (uint32_t[]){a, b, c}, sizeof(uint32_t[3]));
        origins[kept] = i;
        kept += !culled[i] & (SC_MAX(SC_MAX(a, b), c) < vertex_count);
    }
    stage->output.count = kept;
}

/* Adds a copy of a vertex, with the values of a primitive. Returns its number. */
static uint32_t copy_vertex(struct stage *stage, uint32_t vertex, uint32_t primitive)
{
    struct sc_vertices *vertices = &stage->output.vertices;
    uint32_t copy = vertices->count++, own_rows = stage->shader->info.vertex_outputs.count;
    union sc_row *rows = &vertices->rows[copy / SC_LANES * vertices->row_count];

    for (uint32_t row = 0; row < own_rows; row++)
        *sc_lane(&rows[row], copy % SC_LANES) = sc_vertex_value(vertices, vertex, row);
    for (uint32_t row = own_rows; row < vertices->row_count; row++)
        sc_lane(&rows[row], copy % SC_LANES)->u = primitive_plane(stage, row - own_rows)[primitive];
    return copy;
}

static void attach_primitive_values(struct stage *stage)
{
    const struct sc_primitives *output = &stage->output;
    uint32_t first = stage->worker->draw->state->provoking_last
                         ? output->corner_count - stage->copied_corners
                         : 0;

    for (uint32_t i = 0; i < output->count; i++) {
        uint32_t *corners = &output->corners[i * output->corner_count + first];

        for (uint32_t corner = 0; corner < stage->copied_corners; corner++)
            corners[corner] = copy_vertex(stage, corners[corner], stage->origins[i]);
    }
}

static void run_meshes(struct stage *stage, const uint32_t group_count[3], uint32_t first,
                       uint32_t end)
{
    const struct sc_queued_draw *draw = stage->worker->draw;
    const struct sc_shader_info *info = &stage->shader->info;

    for (uint32_t number = first; number < end && !sc_draw_is_stopped(draw); number++) {
        memset(stage->scratch + info->mesh.primitive_planes, 0,
               (size_t)info->outputs.count * sc_plane_size(info->output_primitives));

        const uint32_t *counts =
            run_workgroup(draw, stage->shader, stage->scratch, group_count, number);

        take_vertices(stage, SC_MIN(counts[0], info->output_vertices));
        take_primitives(stage, SC_MIN(counts[1], info->output_primitives));
        if (stage->copied_corners)
            attach_primitive_values(stage);
        sc_count(draw, SC_COUNT_MESH_INVOCATIONS, invocations_of(stage->shader));
        sc_count(draw, SC_COUNT_MESH_PRIMITIVES, stage->output.count);
        sc_output_primitives(stage->worker, &stage->output, 0);
    }
}

static void run_tasks(struct stage *stage, const struct sc_shader *task, uint32_t first,
                      uint32_t end)
{
    const struct sc_queued_draw *draw = stage->worker->draw;
    const struct sc_mesh_places *from = &task->info.mesh, *to = &stage->shader->info.mesh;
    uint8_t *scratch = sc_worker_scratch(stage->worker, SC_SCRATCH_TASK, task->info.scratch_size);

    for (uint32_t number = first; scratch && number < end && !sc_draw_is_stopped(draw); number++) {
        const uint32_t *counts =
            run_workgroup(draw, task, scratch, draw->parameters.group_count, number);

        sc_count(draw, SC_COUNT_TASK_INVOCATIONS, invocations_of(task));
        memcpy(stage->scratch + to->payload, scratch + from->payload,
               SC_MIN(from->payload_size, to->payload_size));
        run_meshes(stage, counts, 0, sc_count_workgroups(counts));
    }
}

/* The provoking vertex gives flat values, layer and rate, but each vertex has its viewport. */
static uint32_t count_copied_corners(const struct sc_linkage *linkage, uint32_t corner_count)
{
    uint32_t own_rows = linkage->last_stage->vertex_outputs.count;
    bool has_values = sc_routes_primitives(linkage);

    if (linkage->viewport_index != SC_NO_ROW)
        return corner_count;
    for (uint32_t i = 0; i < linkage->value_count; i++)
        has_values |= linkage->value_rows[i] != SC_NO_ROW && linkage->value_rows[i] >= own_rows;
    return has_values;
}

static void lay_out(struct sc_layout *layout, struct stage *stage)
{
    const struct sc_shader_info *info = &stage->shader->info;
    uint32_t most_vertices =
        info->output_vertices + stage->copied_corners * info->output_primitives;

    stage->origins = SC_LAYOUT_ARRAY(layout, uint32_t, info->output_primitives);
    stage->output.corners =
        SC_LAYOUT_ARRAY(layout, uint32_t, (info->output_primitives + SC_LANES) * 3);
    stage->output.vertices.rows = SC_LAYOUT_ARRAY(
        layout, union sc_row, sc_vector_count(most_vertices) * stage->output.vertices.row_count);
}

void sc_run_mesh_stage(struct sc_geometry_worker *worker, const struct sc_batch *batch)
{
    const struct sc_linkage *linkage = worker->draw->linkage;
    const struct sc_shader_info *info = linkage->last_stage;
    uint32_t first = batch->first_instance, end = first + batch->primitive_count;
    struct stage stage = {
        .worker = worker,
        .shader = linkage->shaders[SC_STAGE_MESH],
        .scratch = sc_worker_scratch(worker, SC_SCRATCH_SHADER, info->scratch_size),
        .output.corner_count = info->output_primitive == SpvExecutionModeOutputPoints     ? 1
                               : info->output_primitive == SpvExecutionModeOutputLinesEXT ? 2
                                                                                          : 3,
    };
    struct sc_layout layout = {0};
    struct sc_row_map map;

    sc_map_rows(&map, &info->outputs);
    memcpy(stage.corner_rows, &map.rows[SC_SLOT_CORNERS], sizeof(stage.corner_rows));
    stage.cull_row = map.rows[SC_SLOT_IS_CULLED];
    stage.copied_corners = count_copied_corners(linkage, stage.output.corner_count);
    stage.output.vertices.row_count =
        info->vertex_outputs.count + (stage.copied_corners ? info->outputs.count : 0);

    lay_out(&layout, &stage);
    if (!stage.scratch || !sc_layout_place(&layout, worker, SC_SCRATCH_MESH))
        return;
    lay_out(&layout, &stage);
    if (linkage->shaders[SC_STAGE_TASK])
        run_tasks(&stage, linkage->shaders[SC_STAGE_TASK], first, end);
    else
        run_meshes(&stage, worker->draw->parameters.group_count, first, end);
}
