/* Runs the control shader on 16 patches at a time, and the evaluation shader on each in turn. */
#include <string.h>

#include "geometry/stages.h"
#include "geometry/tessellator.h"

/* Patches' vertices are collected until there are this many, and then go on together. */
#define ENOUGH_VERTICES 512

/* A patch has fewer than two triangles for each of its points. */
#define MAX_VERTICES (ENOUGH_VERTICES + SC_MAX_DOMAIN_POINTS + SC_LANES)
#define MAX_PRIMITIVES (2 * MAX_VERTICES + SC_LANES)

struct stage {
    struct sc_geometry_worker *worker;
    const struct sc_shader *control, *evaluation;
    struct sc_tessellation_mode mode;
    uint32_t patch_size; /* The control shader's output vertices. */

    struct sc_row_map patch_rows; /* The control shader's outputs for a whole patch. */
    uint8_t control_sources[SC_SLOT_COUNT], evaluation_sources[SC_SLOT_COUNT];

    union sc_row *control_inputs, *control_vertex_inputs, *patch_outputs, *vertex_outputs;
    union sc_row *evaluation_inputs, *evaluation_vertex_inputs;

    struct sc_domain_mesh *mesh;
    struct sc_tessellation_levels mesh_levels; /* What `mesh` was made for. */

    struct sc_primitives output;
    uint32_t *ids;
};

/* Either shader may declare a mode. */
#define MODE_OF(stage, member)                                           \
    ((stage)->evaluation->info.member ? (stage)->evaluation->info.member \
                                      : (stage)->control->info.member)

static struct sc_tessellation_mode find_mode(const struct stage *stage)
{
    bool clockwise = MODE_OF(stage, vertex_order) == SpvExecutionModeVertexOrderCw;
    bool lower_left =
        stage->worker->draw->state->domain_origin == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT;

    return (struct sc_tessellation_mode){
        .domain = MODE_OF(stage, input_primitive),
        .spacing = MODE_OF(stage, spacing),
        .point_mode =
            (stage->control->info.flags | stage->evaluation->info.flags) & SC_SHADER_POINT_MODE,
        .negative_area = clockwise == lower_left,
    };
}

static void lay_out(struct sc_layout *layout, struct stage *stage)
{
    const struct sc_shader_info *control = &stage->control->info;
    const struct sc_shader_info *evaluation = &stage->evaluation->info;

    /* A shader may index its vertices up to the largest size of a patch. */
    stage->control_inputs = SC_LAYOUT_ARRAY(layout, union sc_row, control->inputs.count);
    stage->control_vertex_inputs =
        SC_LAYOUT_ARRAY(layout, union sc_row, control->vertex_inputs.count * SC_MAX_PATCH_VERTICES);
    stage->patch_outputs = SC_LAYOUT_ARRAY(layout, union sc_row, control->outputs.count);
    stage->vertex_outputs = SC_LAYOUT_ARRAY(layout, union sc_row,
                                            control->vertex_outputs.count * SC_MAX_PATCH_VERTICES);
    stage->evaluation_inputs = SC_LAYOUT_ARRAY(layout, union sc_row, evaluation->inputs.count);
    stage->evaluation_vertex_inputs = SC_LAYOUT_ARRAY(
        layout, union sc_row, evaluation->vertex_inputs.count * SC_MAX_PATCH_VERTICES);
    stage->mesh = SC_LAYOUT_ARRAY(layout, struct sc_domain_mesh, 1);
    stage->output.corners = SC_LAYOUT_ARRAY(layout, uint32_t, MAX_PRIMITIVES * 3);
    stage->ids = SC_LAYOUT_ARRAY(layout, uint32_t, MAX_PRIMITIVES);
    stage->output.vertices.rows = SC_LAYOUT_ARRAY(
        layout, union sc_row, sc_vector_count(MAX_VERTICES) * evaluation->outputs.count);
}

static void pass_on(struct stage *stage)
{
    if (stage->worker->draw->linkage->shaders[SC_STAGE_GEOMETRY])
        sc_run_geometry_stage(stage->worker, &stage->output);
    else
        sc_output_primitives(stage->worker, &stage->output, 0);
    stage->output.count = stage->output.vertices.count = 0;
}

static union sc_value patch_value(const struct stage *stage, uint32_t lane, uint32_t slot)
{
    struct sc_vertices patches = {stage->patch_outputs};

    return sc_vertex_value(&patches, lane, stage->patch_rows.rows[slot]);
}

/* Neighbouring patches often have the same levels, and then share a mesh. */
static void tessellate(struct stage *stage, uint32_t lane)
{
    bool changed = false;

    for (uint32_t i = 0; i < 6; i++) {
        float *level = i < 4 ? &stage->mesh_levels.outer[i] : &stage->mesh_levels.inner[i - 4];
        float value = patch_value(stage, lane, SC_SLOT_TESS_LEVEL_OUTER + i).f;

        changed |= value != *level;
        *level = value;
    }
    if (changed)
        sc_tessellate(&stage->mode, &stage->mesh_levels, stage->mesh);
}

/* Repeats one patch's outputs in every lane of the evaluation shader's inputs. */
static void spread_patch(const struct stage *stage, uint32_t lane, uint32_t id)
{
    const struct sc_shader_info *info = &stage->evaluation->info;
    uint32_t output_count = stage->control->info.vertex_outputs.count;
    union sc_row *row = stage->evaluation_vertex_inputs;

    for (uint32_t i = 0; i < info->inputs.count; i++) {
        uint32_t slot = info->inputs.rows[i].slot;

        stage->evaluation_inputs[i].u =
            slot == SC_SLOT_PRIMITIVE_ID ? id : patch_value(stage, lane, slot).u;
    }
    for (uint32_t vertex = 0; vertex < stage->patch_size; vertex++) {
        struct sc_vertices outputs = {&stage->vertex_outputs[vertex * output_count]};

        for (uint32_t i = 0; i < info->vertex_inputs.count; i++)
            row++->u = sc_vertex_value(&outputs, lane, stage->evaluation_sources[i]).u;
    }
}

/* Appends the vertices of the mesh to the output, from a whole vector on. */
static void evaluate(struct stage *stage, struct sc_shader_call *call)
{
    const struct sc_interface *inputs = &stage->evaluation->info.inputs;
    const struct sc_domain_mesh *mesh = stage->mesh;
    struct sc_vertices *vertices = &stage->output.vertices;

    for (uint32_t first = 0; first < mesh->point_count; first += SC_LANES) {
        uint32_t count = SC_MIN(mesh->point_count - first, SC_LANES);
        sc_lane_mask mask = sc_first_lanes(count);

        for (uint32_t i = 0; i < inputs->count; i++) {
            uint32_t axis = inputs->rows[i].slot - SC_SLOT_TESS_COORD;

            if (axis < 3)
                memcpy(&stage->evaluation_inputs[i], &mesh->coordinates[axis][first],
                       count * sizeof(float));
        }
        call->masks = &mask;
        call->outputs = &vertices->rows[vertices->count / SC_LANES * vertices->row_count];
        sc_run_shader(stage->evaluation, call);
        vertices->count += SC_LANES;
    }
}

static void expand_patch(struct stage *stage, uint32_t lane, uint32_t id)
{
    struct sc_shader_call call = sc_worker_call(stage->worker, stage->evaluation);
    struct sc_primitives *output = &stage->output;
    const struct sc_domain_mesh *mesh = stage->mesh;

    tessellate(stage, lane);
    if (!mesh->point_count || !call.scratch)
        return;

    uint32_t *corners = &output->corners[output->count * output->corner_count];
    for (uint32_t i = 0; i < mesh->corner_count; i++)
        corners[i] = output->vertices.count + mesh->corners[i];
    for (uint32_t i = 0; i < mesh->corner_count; i += output->corner_count)
        stage->ids[output->count++] = id;

    call.inputs = stage->evaluation_inputs;
    call.vertex_inputs = stage->evaluation_vertex_inputs;
    call.patch_vertices = stage->patch_size;
    spread_patch(stage, lane, id);
    evaluate(stage, &call);
    sc_count(stage->worker->draw, SC_COUNT_EVALUATION_INVOCATIONS, mesh->point_count);
    if (output->vertices.count >= ENOUGH_VERTICES)
        pass_on(stage);
}

static void run_patches(struct stage *stage, const struct sc_primitives *patches, uint32_t first)
{
    const struct sc_shader_info *info = &stage->control->info;
    struct sc_shader_call call = sc_worker_call(stage->worker, stage->control);
    sc_lane_mask lanes = sc_gather_corners(patches, first, stage->control_sources,
                                           info->vertex_inputs.count, stage->control_vertex_inputs);

    if (!call.scratch)
        return;

    /* Outputs that the shader leaves alone must not show what this thread did before. */
    memset(stage->patch_outputs, 0, sizeof(union sc_row) * info->outputs.count);
    memset(stage->vertex_outputs, 0,
           sizeof(union sc_row) * info->vertex_outputs.count * stage->patch_size);
    sc_gather_primitive_ids(patches, first, &info->inputs, stage->control_inputs);
    call.masks = &lanes;
    call.inputs = stage->control_inputs;
    call.vertex_inputs = stage->control_vertex_inputs;
    call.outputs = stage->patch_outputs;
    call.vertex_outputs = stage->vertex_outputs;
    call.patch_vertices = patches->corner_count;
    sc_run_shader(stage->control, &call);

    SC_FOR_EACH_BIT (lane, lanes)
        expand_patch(stage, lane, patches->ids[first + lane]);
}

void sc_run_tessellation(struct sc_geometry_worker *worker, const struct sc_primitives *patches)
{
    const struct sc_shader *const *shaders = worker->draw->linkage->shaders;
    struct stage stage = {
        .worker = worker,
        .control = shaders[SC_STAGE_TESSELLATION_CONTROL],
        .evaluation = shaders[SC_STAGE_TESSELLATION_EVALUATION],
    };
    const struct sc_shader_info *control = &stage.control->info;
    struct sc_layout layout = {0};

    lay_out(&layout, &stage);
    if (!sc_layout_place(&layout, worker, SC_SCRATCH_TESSELLATION))
        return;
    lay_out(&layout, &stage);

    stage.mode = find_mode(&stage);
    stage.patch_size = SC_MIN(control->output_vertices ? control->output_vertices
                                                       : stage.evaluation->info.output_vertices,
                              SC_MAX_PATCH_VERTICES);
    stage.output.corner_count = sc_tessellated_corners(&stage.mode);
    stage.output.vertices.row_count = stage.evaluation->info.outputs.count;
    stage.output.ids = stage.ids;
    sc_tessellate(&stage.mode, &stage.mesh_levels, stage.mesh);
    sc_map_rows(&stage.patch_rows, &control->outputs);
    sc_link_rows(&shaders[SC_STAGE_VERTEX]->info.outputs, &control->vertex_inputs,
                 stage.control_sources);
    sc_link_rows(&control->vertex_outputs, &stage.evaluation->info.vertex_inputs,
                 stage.evaluation_sources);

    for (uint32_t first = 0; first < patches->count; first += SC_LANES)
        run_patches(&stage, patches, first);
    pass_on(&stage);
    sc_count(worker->draw, SC_COUNT_CONTROL_PATCHES, patches->count);
}
