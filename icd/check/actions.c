/* Whether a draw or a dispatch has all the state that it reads. */
#include "icd/check/watch.h"
#include "icd/device/device.h"

/* When a draw reads a state. Those after IF_RASTERIZED include it. */
enum need {
    ALWAYS,
    IF_VERTEX_SHADER,
    IF_VERTEX_INPUT,
    IF_TESSELLATED,
    IF_GEOMETRY_SHADER,
    IF_RASTERIZED,
    IF_LINES,
    IF_STIPPLED_LINES,
    IF_DISCARD_RECTANGLES,
    IF_EXCLUSIVE_SCISSOR,
    IF_DEPTH_BIAS,
    IF_DEPTH_CLAMP,
    IF_OVERESTIMATED,
    IF_SAMPLE_LOCATIONS,
    IF_DEPTH_TEST,
    IF_DEPTH_BOUNDS,
    IF_STENCIL_TEST,
    IF_LOGIC_OP,
    IF_COLORS,
    IF_BLENDING,
    IF_CONSTANT_BLENDING,
};

#define ENTRY(state, command, rule, need) {SC_STATE_##state, "vkCmdSet" command, rule, need}

/* A state comes after those that say whether it is needed. */
static const struct {
    enum sc_state state;
    const char *command, *rule;
    enum need need;
} required_states[] = {
    ENTRY(VERTEX_ATTRIBUTES, "VertexInputEXT", "None-04914", IF_VERTEX_SHADER),
    {SC_STATE_VERTEX_STRIDES, "vkCmdBindVertexBuffers2", "pStrides-04913", IF_VERTEX_INPUT},
    ENTRY(TOPOLOGY, "PrimitiveTopology", "None-07842", IF_VERTEX_SHADER),
    ENTRY(PRIMITIVE_RESTART, "PrimitiveRestartEnable", "None-04879", IF_VERTEX_SHADER),
    ENTRY(PATCH_CONTROL_POINTS, "PatchControlPointsEXT", "None-04875", IF_TESSELLATED),
    ENTRY(DOMAIN_ORIGIN, "TessellationDomainOriginEXT", "None-07619", IF_TESSELLATED),
    ENTRY(RASTERIZATION_STREAM, "RasterizationStreamEXT", "None-07630", IF_GEOMETRY_SHADER),
    ENTRY(RASTERIZER_DISCARD, "RasterizerDiscardEnable", "None-04876", ALWAYS),
    ENTRY(VIEWPORT_COUNT, "ViewportWithCount", "viewportCount-03417", IF_RASTERIZED),
    ENTRY(VIEWPORTS, "Viewport", "None-07831", IF_RASTERIZED),
    ENTRY(SCISSORS, "Scissor", "None-07832", IF_RASTERIZED),
    ENTRY(DEPTH_CLAMP, "DepthClampEnableEXT", "None-07620", IF_RASTERIZED),
    ENTRY(DEPTH_CLAMP_MODE, "DepthClampRangeEXT", "None-09650", IF_DEPTH_CLAMP),
    ENTRY(DEPTH_CLIP, "DepthClipEnableEXT", "None-07633", IF_RASTERIZED),
    ENTRY(NEGATIVE_ONE_TO_ONE, "DepthClipNegativeOneToOneEXT", "None-07639", IF_RASTERIZED),
    ENTRY(POLYGON_MODE, "PolygonModeEXT", "None-07621", IF_RASTERIZED),
    ENTRY(CULL_MODE, "CullMode", "None-07840", IF_RASTERIZED),
    ENTRY(FRONT_FACE, "FrontFace", "None-07841", IF_RASTERIZED),
    ENTRY(PROVOKING_VERTEX, "ProvokingVertexModeEXT", "None-07636", IF_RASTERIZED),
    ENTRY(DEPTH_BIAS_ENABLE, "DepthBiasEnable", "None-04877", IF_RASTERIZED),
    ENTRY(DEPTH_BIAS, "DepthBias", "None-07834", IF_DEPTH_BIAS),
    ENTRY(CONSERVATIVE_MODE, "ConservativeRasterizationModeEXT", "None-07631", IF_RASTERIZED),
    ENTRY(EXTRA_OVERESTIMATION, "ExtraPrimitiveOverestimationSizeEXT", "None-07632",
          IF_OVERESTIMATED),
    ENTRY(LINE_WIDTH, "LineWidth", "None-07833", IF_LINES),
    ENTRY(LINE_MODE, "LineRasterizationModeEXT", "None-07637", IF_LINES),
    ENTRY(LINE_STIPPLE_ENABLE, "LineStippleEnableEXT", "None-07638", IF_LINES),
    ENTRY(LINE_STIPPLE, "LineStipple", "None-07849", IF_STIPPLED_LINES),
    ENTRY(DISCARD_ENABLE, "DiscardRectangleEnableEXT", "None-07880", IF_RASTERIZED),
    ENTRY(DISCARD_MODE, "DiscardRectangleModeEXT", "None-07881", IF_DISCARD_RECTANGLES),
    ENTRY(DISCARD_RECTANGLES, "DiscardRectangleEXT", "None-07751", IF_DISCARD_RECTANGLES),
    ENTRY(EXCLUSIVE_ENABLES, "ExclusiveScissorEnableNV", "None-07878", IF_RASTERIZED),
    ENTRY(EXCLUSIVE_SCISSORS, "ExclusiveScissorNV", "None-07879", IF_EXCLUSIVE_SCISSOR),
    ENTRY(SAMPLES, "RasterizationSamplesEXT", "None-07622", IF_RASTERIZED),
    ENTRY(SAMPLE_MASK, "SampleMaskEXT", "None-07623", IF_RASTERIZED),
    ENTRY(SAMPLE_LOCATIONS_ENABLE, "SampleLocationsEnableEXT", "None-07634", IF_RASTERIZED),
    ENTRY(SAMPLE_LOCATIONS, "SampleLocationsEXT", "None-06666", IF_SAMPLE_LOCATIONS),
    ENTRY(SHADING_RATE, "FragmentShadingRateKHR", "pipelineFragmentShadingRate-09238",
          IF_RASTERIZED),
    ENTRY(ALPHA_TO_COVERAGE, "AlphaToCoverageEnableEXT", "None-07624", IF_RASTERIZED),
    ENTRY(ALPHA_TO_ONE, "AlphaToOneEnableEXT", "None-07625", IF_RASTERIZED),
    ENTRY(DEPTH_TEST, "DepthTestEnable", "None-07843", IF_RASTERIZED),
    ENTRY(DEPTH_WRITE, "DepthWriteEnable", "None-07844", IF_DEPTH_TEST),
    ENTRY(DEPTH_COMPARE, "DepthCompareOp", "None-07845", IF_DEPTH_TEST),
    ENTRY(DEPTH_BOUNDS_TEST, "DepthBoundsTestEnable", "None-07846", IF_RASTERIZED),
    ENTRY(DEPTH_BOUNDS, "DepthBounds", "None-07836", IF_DEPTH_BOUNDS),
    ENTRY(STENCIL_TEST, "StencilTestEnable", "None-07847", IF_RASTERIZED),
    ENTRY(STENCIL_OPS, "StencilOp", "None-07848", IF_STENCIL_TEST),
    ENTRY(STENCIL_COMPARE_MASK, "StencilCompareMask", "None-07837", IF_STENCIL_TEST),
    ENTRY(STENCIL_WRITE_MASK, "StencilWriteMask", "None-07838", IF_STENCIL_TEST),
    ENTRY(STENCIL_REFERENCE, "StencilReference", "None-07839", IF_STENCIL_TEST),
    ENTRY(LOGIC_OP_ENABLE, "LogicOpEnableEXT", "None-07626", IF_RASTERIZED),
    ENTRY(LOGIC_OP, "LogicOpEXT", "logicOp-04878", IF_LOGIC_OP),
    ENTRY(COLOR_WRITE_ENABLE, "ColorWriteEnableEXT", "None-07749", IF_COLORS),
    ENTRY(COLOR_WRITE_MASKS, "ColorWriteMaskEXT", "None-07629", IF_COLORS),
    ENTRY(BLEND_ENABLE, "ColorBlendEnableEXT", "None-07627", IF_COLORS),
    ENTRY(BLEND_EQUATIONS, "ColorBlendEquationEXT", "None-07628", IF_BLENDING),
    ENTRY(BLEND_CONSTANTS, "BlendConstants", "None-07835", IF_CONSTANT_BLENDING),
};

sc_state_set sc_states_of_shader_objects(const struct sc_device *device)
{
    const struct sc_features *features = &device->features;
    bool has_line_modes =
        device->extensions.KHR_line_rasterization || device->extensions.EXT_line_rasterization;
    bool has_stipple = features->stippledRectangularLines || features->stippledBresenhamLines ||
                       features->stippledSmoothLines;
    const struct {
        enum sc_state state;
        bool is_enabled;
    } optional[] = {
        {SC_STATE_RASTERIZATION_STREAM, features->geometryStreams},
        {SC_STATE_DEPTH_CLAMP, features->depthClamp},
        {SC_STATE_DEPTH_CLAMP_MODE, features->depthClampControl},
        {SC_STATE_CONSERVATIVE_MODE, device->extensions.EXT_conservative_rasterization},
        {SC_STATE_SAMPLE_LOCATIONS_ENABLE, device->extensions.EXT_sample_locations},
        {SC_STATE_SHADING_RATE, features->pipelineFragmentShadingRate},
        {SC_STATE_DEPTH_CLIP, features->depthClipEnable},
        {SC_STATE_NEGATIVE_ONE_TO_ONE, features->depthClipControl},
        {SC_STATE_PROVOKING_VERTEX, features->provokingVertexLast},
        {SC_STATE_LINE_MODE, has_line_modes && has_stipple},
        {SC_STATE_LINE_STIPPLE_ENABLE, has_line_modes && has_stipple},
        {SC_STATE_DISCARD_ENABLE, device->extensions.EXT_discard_rectangles},
        {SC_STATE_EXCLUSIVE_ENABLES, features->exclusiveScissor},
        {SC_STATE_ALPHA_TO_ONE, features->alphaToOne},
        {SC_STATE_DEPTH_BOUNDS_TEST, features->depthBounds},
        {SC_STATE_LOGIC_OP_ENABLE, features->logicOp},
        {SC_STATE_COLOR_WRITE_ENABLE, features->colorWriteEnable},
    };
    sc_state_set states = SC_ALL_STATES & ~SC_PIPELINE_ONLY_STATES;

    for (size_t i = 0; i < SC_COUNT(optional); i++)
        states &= ~((sc_state_set)!optional[i].is_enabled << optional[i].state);
    return states;
}

static bool is_constant(VkBlendFactor factor)
{
    return factor >= VK_BLEND_FACTOR_CONSTANT_COLOR &&
           factor <= VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_ALPHA;
}

static bool blends(const struct sc_fragment_state *fragment, bool with_constants)
{
    for (int i = 0; i < SC_MAX_COLOR_ATTACHMENTS; i++) {
        const VkColorBlendEquationEXT *equation = &fragment->blend_equations[i];

        if (fragment->blend_enable[i] &&
            (!with_constants || is_constant(equation->srcColorBlendFactor) ||
             is_constant(equation->dstColorBlendFactor) ||
             is_constant(equation->srcAlphaBlendFactor) ||
             is_constant(equation->dstAlphaBlendFactor)))
            return true;
    }
    return false;
}

/* Lines that come out of a tessellation, geometry or mesh shader go unchecked. */
static bool draws_lines(const struct sc_graphics_program *program,
                        const struct sc_geometry_state *geometry)
{
    VkPrimitiveTopology topology = geometry->topology;

    return program->shaders[SC_STAGE_VERTEX] && !program->shaders[SC_STAGE_GEOMETRY] &&
           (topology == VK_PRIMITIVE_TOPOLOGY_LINE_LIST ||
            topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP ||
            topology == VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY ||
            topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY);
}

/* A bit for each binding that the vertex shader reads from. */
static uint32_t vertex_bindings_of(const struct sc_tracker *tracker)
{
    const struct sc_graphics_program *program = tracker->program;

    if (!program->shaders[SC_STAGE_VERTEX])
        return 0;

    const struct sc_interface *inputs = &program->shaders[SC_STAGE_VERTEX]->info.inputs;
    const struct sc_graphics_state *state =
        program->dynamic & SC_STATE_BIT(VERTEX_ATTRIBUTES) ? &tracker->given : &program->fixed;
    uint32_t bindings = 0;

    for (uint32_t i = 0; i < inputs->count && inputs->rows[i].slot < SC_SLOT_POSITION; i++) {
        const struct sc_vertex_attribute *attribute =
            &state->geometry.attributes[inputs->rows[i].slot / 4];

        if (attribute->format != VK_FORMAT_UNDEFINED)
            bindings |= 1u << attribute->binding;
    }
    return bindings;
}

/* A bit for each enum need that holds. */
static uint32_t needs_of(const struct sc_tracker *tracker)
{
    const struct sc_graphics_program *program = tracker->program;
    struct sc_graphics_state state = program->fixed;
    const struct sc_geometry_state *geometry = &state.geometry;
    const struct sc_fragment_state *fragment = &state.fragment;

    sc_copy_states(&state, &tracker->given, program->dynamic);

    bool lines = draws_lines(program, geometry);
    bool overestimates =
        geometry->conservative_mode == VK_CONSERVATIVE_RASTERIZATION_MODE_OVERESTIMATE_EXT;
    uint32_t early = 1 << ALWAYS | !!program->shaders[SC_STAGE_VERTEX] << IF_VERTEX_SHADER |
                     !!vertex_bindings_of(tracker) << IF_VERTEX_INPUT |
                     !!program->shaders[SC_STAGE_TESSELLATION_EVALUATION] << IF_TESSELLATED |
                     !!program->shaders[SC_STAGE_GEOMETRY] << IF_GEOMETRY_SHADER;
    if (geometry->rasterizer_discard)
        return early;
    return early | 1 << IF_RASTERIZED |
           (tracker->has_colors && program->shaders[SC_STAGE_FRAGMENT]) << IF_COLORS |
           lines << IF_LINES | (lines && geometry->line_stipple_enable) << IF_STIPPLED_LINES |
           geometry->discard_enable << IF_DISCARD_RECTANGLES |
           geometry->exclusive_enables[0] << IF_EXCLUSIVE_SCISSOR |
           geometry->depth_clamp << IF_DEPTH_CLAMP | overestimates << IF_OVERESTIMATED |
           fragment->sample_locations_enable << IF_SAMPLE_LOCATIONS |
           geometry->depth_bias_enable << IF_DEPTH_BIAS | fragment->depth_test << IF_DEPTH_TEST |
           fragment->depth_bounds_test << IF_DEPTH_BOUNDS |
           fragment->stencil_test << IF_STENCIL_TEST | fragment->logic_op_enable << IF_LOGIC_OP |
           blends(fragment, false) << IF_BLENDING | blends(fragment, true) << IF_CONSTANT_BLENDING;
}

static void check_dynamic_state(struct sc_watch *watch)
{
    const struct sc_tracker *tracker = watch->buffer->tracker;
    sc_state_set missing =
        tracker->program->dynamic & ~tracker->states_given & ~SC_STATE_BIT(COLOR_LOCATIONS);
    uint32_t needs = missing ? needs_of(tracker) : 0;

    for (size_t i = 0; needs && i < SC_COUNT(required_states); i++) {
        if ((missing >> required_states[i].state & 1) && (needs >> required_states[i].need & 1))
            sc_watch_refuse(watch, required_states[i].rule,
                            "%s leaves state to %s, which has not been called in %s",
                            sc_describe(*tracker->bound[SC_BIND_GRAPHICS].pipeline).text,
                            required_states[i].command, SC_LABEL(watch->buffer));
    }
}

static void check_buffers(struct sc_watch *watch)
{
    const struct sc_command_buffer *buffer = watch->buffer;
    uint32_t unbound = vertex_bindings_of(buffer->tracker) & ~buffer->tracker->vertex_buffer_mask;

    if (unbound)
        sc_watch_refuse(watch, "None-04007",
                        "%s reads vertex binding %d, and no buffer is bound there in %s",
                        sc_describe(*buffer->tracker->bound[SC_BIND_GRAPHICS].pipeline).text,
                        __builtin_ctz(unbound), SC_LABEL(buffer));
    if (watch->rules->action == SC_DRAWS_INDEXED && !buffer->tracker->has_index_buffer &&
        !buffer->base.device->features.maintenance6)
        sc_watch_refuse(watch, "None-07312", "no index buffer is bound in %s", SC_LABEL(buffer));
}

void sc_check_action(struct sc_watch *watch)
{
    struct sc_command_buffer *buffer = watch->buffer;
    enum sc_bind_point point = sc_bind_point_of_action(watch->rules->action);
    struct sc_bound *bound = &buffer->tracker->bound[point];

    if (buffer->tracker->inherits)
        return;
    if (!bound->pipeline) {
        sc_watch_refuse(watch, "None-08606", "no %s pipeline is bound in %s%s",
                        point == SC_BIND_RAYS ? "ray tracing" : sc_bind_points[point].name,
                        SC_LABEL(buffer),
                        point == SC_BIND_RAYS      ? ""
                        : point == SC_BIND_COMPUTE ? ", nor a compute shader object"
                                                   : ", nor a vertex or mesh shader object");
        return;
    }
    if (point == SC_BIND_GRAPHICS) {
        check_dynamic_state(watch);
        check_buffers(watch);
    }
    if (!watch->refused && !bound->descriptors_checked) {
        sc_check_descriptors(watch, bound);
        bound->descriptors_checked = !watch->refused;
    }
}
