/*
 * Runs the geometry shader on 16 primitives at a time. Lanes emit side by side, so their primitives
 * are sorted afterwards into API order: by input primitive, then invocation, then emission.
 */
#include <spirv/unified1/spirv.h>
#include <string.h>

#include "geometry/stages.h"

struct strip {
    uint32_t length;
    uint32_t previous[2]; /* Its last two vertices, the older first. */
};

struct emitted_primitive {
    uint32_t corners[3];
    uint8_t lane, stream;
    bool continues;
};

struct stage {
    struct sc_shader_call call;
    struct sc_geometry_worker *worker;
    const struct sc_shader *shader;
    uint32_t invocation_count;
    uint8_t sources[SC_SLOT_COUNT];
    union sc_row *inputs, *vertex_inputs;

    uint32_t vertices_left[SC_LANES]; /* That this invocation may still emit. */
    struct strip strips[SC_MAX_STREAMS][SC_LANES];
    uint32_t counts[SC_MAX_STREAMS][SC_LANES]; /* Of primitives. */
    struct emitted_primitive *emitted;
    uint32_t emitted_count;

    struct sc_primitives output;
    uint32_t *ids;
    bool *continues;
};

static void lay_out(struct sc_layout *layout, struct stage *stage, uint32_t lane_count)
{
    const struct sc_shader_info *info = &stage->shader->info;
    size_t most = (size_t)lane_count * stage->invocation_count * info->output_vertices;

    stage->inputs = SC_LAYOUT_ARRAY(layout, union sc_row, info->inputs.count);
    stage->vertex_inputs =
        SC_LAYOUT_ARRAY(layout, union sc_row, info->vertex_inputs.count * SC_MAX_PATCH_VERTICES);
    stage->call.outputs = SC_LAYOUT_ARRAY(layout, union sc_row, info->outputs.count);
    stage->emitted = SC_LAYOUT_ARRAY(layout, struct emitted_primitive, most);
    stage->output.corners = SC_LAYOUT_ARRAY(layout, uint32_t, (most + SC_LANES) * 3);
    stage->ids = SC_LAYOUT_ARRAY(layout, uint32_t, most);
    stage->continues = SC_LAYOUT_ARRAY(layout, bool, most);
    stage->output.vertices.rows =
        SC_LAYOUT_ARRAY(layout, union sc_row, sc_vector_count(most) * info->outputs.count);
}

/* Appends the outputs of some lanes to the vertices. */
static void keep_outputs(struct stage *stage, sc_lane_mask lanes)
{
    struct sc_vertices *vertices = &stage->output.vertices;
    const union sc_row *outputs = stage->call.outputs;
    uint32_t row_count = vertices->row_count;

    if (lanes == SC_ALL_LANES && vertices->count % SC_LANES == 0) {
        memcpy(&vertices->rows[vertices->count / SC_LANES * row_count], outputs,
               row_count * sizeof(*outputs));
        vertices->count += SC_LANES;
        return;
    }
    SC_FOR_EACH_BIT (lane, lanes) {
        uint32_t vertex = vertices->count++;
        union sc_row *rows = &vertices->rows[vertex / SC_LANES * row_count];

        for (uint32_t row = 0; row < row_count; row++)
            *sc_lane(&rows[row], vertex % SC_LANES) = *sc_lane(&outputs[row], lane);
    }
}

static void extend_strip(struct stage *stage, uint32_t stream, uint32_t lane, uint32_t vertex)
{
    struct strip *strip = &stage->strips[stream][lane];
    uint32_t corner_count = stage->output.corner_count;
    uint32_t a = strip->previous[0], b = strip->previous[1];

    *strip = (struct strip){strip->length + 1, {b, vertex}};
    if (strip->length < corner_count)
        return;

    struct emitted_primitive primitive = {
        {corner_count == 2 ? b : vertex, vertex}, lane, stream, strip->length > corner_count};
    if (corner_count == 3) {
        /* Every other triangle is turned over, around its provoking vertex. */
        bool turned = strip->length % 2 == 0, last = stage->worker->draw->state->provoking_last;

        primitive.corners[0] = turned && last ? b : a;
        primitive.corners[1] = !turned ? b : last ? a : vertex;
        primitive.corners[2] = turned && !last ? b : vertex;
    }
    stage->emitted[stage->emitted_count++] = primitive;
    stage->counts[stream][lane]++;
}

static void emit_vertex(struct sc_shader_call *call, uint32_t stream, uint32_t lanes)
{
    struct stage *stage = SC_CONTAINER(call, struct stage, call);
    uint32_t vertex = stage->output.vertices.count;
    sc_lane_mask kept = 0;

    SC_FOR_EACH_BIT (lane, stream < SC_MAX_STREAMS ? (sc_lane_mask)lanes : 0) {
        if (stage->vertices_left[lane]) {
            stage->vertices_left[lane]--;
            kept |= 1u << lane;
            extend_strip(stage, stream, lane, vertex++);
        }
    }
    keep_outputs(stage, kept);
}

static void end_primitive(struct sc_shader_call *call, uint32_t stream, uint32_t lanes)
{
    struct stage *stage = SC_CONTAINER(call, struct stage, call);

    SC_FOR_EACH_BIT (lane, stream < SC_MAX_STREAMS ? (sc_lane_mask)lanes : 0)
        stage->strips[stream][lane].length = 0;
}

/* `input_ids` are those of the lanes. A counting sort by lane keeps each lane's own order. */
static void output_stream(struct stage *stage, uint32_t stream, const uint32_t *input_ids)
{
    struct sc_primitives *output = &stage->output;
    uint32_t cursors[SC_LANES];

    output->count = 0;
    for (uint32_t lane = 0; lane < SC_LANES; lane++) {
        cursors[lane] = output->count;
        output->count += stage->counts[stream][lane];
    }
    if (!output->count)
        return;

    for (uint32_t i = 0; i < stage->emitted_count; i++) {
        const struct emitted_primitive *primitive = &stage->emitted[i];

        if (primitive->stream != stream)
            continue;

        uint32_t at = cursors[primitive->lane]++;
        for (uint32_t corner = 0; corner < output->corner_count; corner++)
            output->corners[at * output->corner_count + corner] = primitive->corners[corner];
        stage->ids[at] = input_ids[primitive->lane];
        stage->continues[at] = primitive->continues;
    }
    sc_output_primitives(stage->worker, output, stream);
}

static void run_vector(struct stage *stage, const struct sc_primitives *primitives, uint32_t first)
{
    const struct sc_queued_draw *draw = stage->worker->draw;
    const struct sc_shader_info *info = &stage->shader->info;
    sc_lane_mask lanes = sc_gather_corners(primitives, first, stage->sources,
                                           info->vertex_inputs.count, stage->vertex_inputs);

    sc_gather_primitive_ids(primitives, first, &info->inputs, stage->inputs);
    stage->emitted_count = stage->output.vertices.count = 0;
    memset(stage->counts, 0, sizeof(stage->counts));

    for (uint32_t invocation = 0; invocation < stage->invocation_count; invocation++) {
        for (uint32_t lane = 0; lane < SC_LANES; lane++)
            stage->vertices_left[lane] = lanes >> lane & 1 ? info->output_vertices : 0;
        memset(stage->strips, 0, sizeof(stage->strips));
        stage->call.masks = &lanes;
        stage->call.invocation_id = invocation;
        sc_run_shader(stage->shader, &stage->call);
    }

    sc_count(draw, SC_COUNT_GEOMETRY_INVOCATIONS,
             __builtin_popcount(lanes) * stage->invocation_count);
    sc_count(draw, SC_COUNT_GEOMETRY_PRIMITIVES, stage->emitted_count);
    for (uint32_t stream = 0; stream < SC_MAX_STREAMS; stream++)
        output_stream(stage, stream, &primitives->ids[first]);
}

void sc_run_geometry_stage(struct sc_geometry_worker *worker,
                           const struct sc_primitives *primitives)
{
    const struct sc_shader *const *shaders = worker->draw->linkage->shaders;
    const struct sc_shader *before = shaders[SC_STAGE_TESSELLATION_EVALUATION]
                                         ? shaders[SC_STAGE_TESSELLATION_EVALUATION]
                                         : shaders[SC_STAGE_VERTEX];
    const struct sc_shader_info *info = &shaders[SC_STAGE_GEOMETRY]->info;
    struct stage stage = {
        .call = sc_worker_call(worker, shaders[SC_STAGE_GEOMETRY]),
        .worker = worker,
        .shader = shaders[SC_STAGE_GEOMETRY],
        .invocation_count = SC_MAX(info->invocations, 1),
        .output.vertices.row_count = info->outputs.count,
        .output.corner_count = info->output_primitive == SpvExecutionModeOutputPoints      ? 1
                               : info->output_primitive == SpvExecutionModeOutputLineStrip ? 2
                                                                                           : 3,
    };
    uint32_t lane_count = SC_MIN(primitives->count, SC_LANES);
    struct sc_layout layout = {0};

    lay_out(&layout, &stage, lane_count);
    if (!stage.call.scratch || !sc_layout_place(&layout, worker, SC_SCRATCH_GEOMETRY))
        return;
    lay_out(&layout, &stage, lane_count);

    stage.call.inputs = stage.inputs;
    stage.call.vertex_inputs = stage.vertex_inputs;
    stage.call.emit_vertex = emit_vertex;
    stage.call.end_primitive = end_primitive;
    stage.output.ids = stage.ids;
    stage.output.continues = stage.continues;
    sc_link_rows(&before->info.outputs, &info->vertex_inputs, stage.sources);

    for (uint32_t first = 0; first < primitives->count; first += SC_LANES)
        run_vector(&stage, primitives, first);
}
