#include "raster/state.h"

#include <math.h>

#include "format/pack.h"
#include "raster/tile.h"

/* For each slot, the row that holds it, or SC_NO_ROW. */
struct slot_rows {
    uint8_t of[SC_SLOT_COUNT];
};

const struct sc_attachment *sc_target_attachment(const struct sc_rendering *rendering,
                                                 uint32_t target)
{
    const struct sc_attachment *attachment = NULL;

    if (target == SC_DEPTH_TARGET)
        attachment = &rendering->depth;
    else if (target == SC_STENCIL_TARGET)
        attachment = &rendering->stencil;
    else if (target < rendering->color_count)
        attachment = &rendering->colors[target];
    return attachment && attachment->surface.base ? attachment : NULL;
}

static void find_rows(const struct sc_interface *interface, struct slot_rows *rows)
{
    memset(rows, SC_NO_ROW, sizeof(*rows));
    for (uint32_t row = 0; interface && row < interface->count; row++)
        rows->of[interface->rows[row].slot] = row;
}

/* Depth and stencil */

/* Rounded as a fragment's depth is, so that a bound equal to a depth includes it. */
static float encode_bound(float bound, float scale)
{
    if (scale == 0)
        return bound;

    uint32_t code = lrintf(fminf(fmaxf(bound, 0), 1) * scale);
    float bits;

    memcpy(&bits, &code, sizeof(bits));
    return bits;
}

static void plan_depth(struct sc_tests *tests, const struct sc_fragment_state *fixed,
                       const struct sc_format *format)
{
    tests->depth_write = fixed->depth_test && fixed->depth_write;
    tests->depth =
        tests->depth_write || (fixed->depth_test && fixed->depth_compare != VK_COMPARE_OP_ALWAYS);
    tests->depth_compare = fixed->depth_compare;
    tests->depth_scale = format->numeric == SC_UNORM ? sc_low_bits(format->channels[0].bits) : 0;
    tests->bounds = fixed->depth_bounds_test;
    for (int i = 0; i < 2 && tests->bounds; i++)
        tests->bounds_range[i] = encode_bound(fixed->depth_bounds[i], tests->depth_scale);
}

static bool faces_are_equal(const struct sc_stencil_face *a, const struct sc_stencil_face *b)
{
    return memcmp(&a->ops, &b->ops, sizeof(a->ops)) == 0 && a->compare_mask == b->compare_mask &&
           a->write_mask == b->write_mask && a->reference == b->reference;
}

static void plan_stencil(struct sc_tests *tests, const struct sc_fragment_state *fixed)
{
    for (int i = 0; i < 2; i++) {
        struct sc_stencil_ops ops = fixed->stencil_ops[i];
        bool keeps = ops.fail == VK_STENCIL_OP_KEEP && ops.pass == VK_STENCIL_OP_KEEP &&
                     ops.depth_fail == VK_STENCIL_OP_KEEP;

        tests->faces[i] = (struct sc_stencil_face){
            .ops = ops,
            .compare_mask = fixed->stencil_compare_mask[i],
            .write_mask = keeps ? 0 : fixed->stencil_write_mask[i],
            .reference = fixed->stencil_reference[i],
        };
        tests->stencil_write |= tests->faces[i].write_mask != 0;
        tests->stencil |= tests->stencil_write || ops.compare != VK_COMPARE_OP_ALWAYS;
    }
    tests->two_sided = !faces_are_equal(&tests->faces[0], &tests->faces[1]);
}

static void plan_tests(struct sc_raster_state *state, const struct sc_rendering *rendering,
                       const struct sc_fragment_state *fixed)
{
    struct sc_tests *tests = &state->tests;

    if (rendering->depth.surface.base)
        plan_depth(tests, fixed, sc_format_get(rendering->depth.surface.format));
    if (rendering->stencil.surface.base && fixed->stencil_test)
        plan_stencil(tests, fixed);
    state->targets_used |= (tests->depth || tests->bounds) << SC_DEPTH_TARGET;
    state->targets_used |= tests->stencil << SC_STENCIL_TARGET;
    state->targets_written |= tests->depth_write << SC_DEPTH_TARGET;
    state->targets_written |= tests->stencil_write << SC_STENCIL_TARGET;
}

/* Inputs */

static enum sc_input_kind kind_of_input(const struct sc_raster_state *state,
                                        struct sc_varying input)
{
    bool linear = input.interpolation & SC_INTERPOLATE_NO_PERSPECTIVE;

    if (input.interpolation & SC_INTERPOLATE_SHARED)
        return SC_INPUT_SHARED;
    if (input.interpolation & SC_INTERPOLATE_FLAT ||
        (input.slot >= SC_SLOT_LAYER && input.slot <= SC_SLOT_PRIMITIVE_ID))
        return SC_INPUT_FLAT;
    /* An invocation for one sample takes everything at that sample. */
    if (input.interpolation & SC_INTERPOLATE_CENTROID &&
        (state->samples > 1 || state->may_be_coarse) && !state->per_sample)
        return linear ? SC_INPUT_CENTROID_LINEAR : SC_INPUT_CENTROID_PERSPECTIVE;
    return linear ? SC_INPUT_LINEAR : SC_INPUT_PERSPECTIVE;
}

/* Returns how many groups the inputs of one kind make. */
static uint32_t group_inputs(const struct sc_raster_state *state, enum sc_input_kind kind,
                             struct sc_input_group *groups)
{
    const struct sc_interface *interface = &state->shader->info.inputs;
    uint32_t count = 0, value = 0;
    bool continues = false;

    for (uint32_t row = 0; row < interface->count; row++) {
        bool in_vertex = !sc_slot_is_rasterized(interface->rows[row].slot);
        bool taken = in_vertex && kind_of_input(state, interface->rows[row]) == kind;

        if (taken && !continues)
            groups[count++] = (struct sc_input_group){
                sc_group_offset(value), (int16_t)(row - value % 4), value % 4, value % 4};
        if (taken)
            groups[count - 1].end++;
        value += in_vertex;
        continues = taken && value % 4;
    }
    return count;
}

static bool plan_inputs(struct sc_raster_state *state, struct sc_arena *arena)
{
    const struct sc_interface *interface = &state->shader->info.inputs;
    struct sc_inputs *inputs = &state->inputs;
    struct sc_input_group *groups =
        SC_ARENA_NEW(arena, struct sc_input_group, interface->count + 1);
    struct slot_rows rows;

    if (!groups)
        return false;
    inputs->groups = groups;
    for (int kind = 0; kind < SC_INPUT_KIND_COUNT; kind++) {
        uint32_t start = inputs->starts[kind];

        inputs->starts[kind + 1] = start + group_inputs(state, kind, groups + start);
        inputs->kinds |= (inputs->starts[kind + 1] > start) << kind;
    }
    for (uint32_t row = 0; row < interface->count; row++)
        inputs->value_count += !sc_slot_is_rasterized(interface->rows[row].slot);
    if (state->shader->info.vertex_inputs.count)
        inputs->value_count += SC_CORNER_LINK_VALUES;

    find_rows(interface, &rows);
    memcpy(inputs->position_rows, &rows.of[SC_SLOT_POSITION], sizeof(inputs->position_rows));
    memcpy(inputs->sample_position_rows, &rows.of[SC_SLOT_SAMPLE_POSITION],
           sizeof(inputs->sample_position_rows));
    inputs->facing_row = rows.of[SC_SLOT_FRONT_FACING];
    inputs->sample_id_row = rows.of[SC_SLOT_SAMPLE_ID];
    inputs->sample_mask_row = rows.of[SC_SLOT_SAMPLE_MASK];
    inputs->fully_covered_row = rows.of[SC_SLOT_FULLY_COVERED];
    inputs->rate_row = rows.of[SC_SLOT_SHADING_RATE];
    return true;
}

/* Colours */

static enum sc_color_codec codec_of(VkFormat format)
{
#define OWN_CODEC(name)    \
    case VK_FORMAT_##name: \
        return SC_CODEC_##name;
    switch (format) {
        SC_COLOR_CODECS(OWN_CODEC)
    case VK_FORMAT_B8G8R8A8_UNORM:
    case VK_FORMAT_A8B8G8R8_UNORM_PACK32:
        return SC_CODEC_R8G8B8A8_UNORM;
    case VK_FORMAT_B8G8R8A8_SRGB:
    case VK_FORMAT_A8B8G8R8_SRGB_PACK32:
        return SC_CODEC_R8G8B8A8_SRGB;
    default:
        return SC_CODEC_ANY;
    }
}

static bool is_plain_sum(const VkColorBlendEquationEXT *equation)
{
    VkBlendFactor last =
        SC_MAX(SC_MAX(equation->srcColorBlendFactor, equation->dstColorBlendFactor),
               SC_MAX(equation->srcAlphaBlendFactor, equation->dstAlphaBlendFactor));

    return equation->colorBlendOp == VK_BLEND_OP_ADD && equation->alphaBlendOp == VK_BLEND_OP_ADD &&
           last <= VK_BLEND_FACTOR_ONE_MINUS_DST_ALPHA;
}

/* Vulkan numbers each of these factors just before its complement. */
static struct sc_factor plan_factor(struct sc_color_writer *writer, VkBlendFactor name,
                                    bool of_alpha)
{
    uint32_t value = name & ~1u;

    /* For alpha, each has two names. */
    if (of_alpha && value == VK_BLEND_FACTOR_SRC_COLOR)
        value = VK_BLEND_FACTOR_SRC_ALPHA;
    if (of_alpha && value == VK_BLEND_FACTOR_DST_ALPHA)
        value = VK_BLEND_FACTOR_DST_COLOR;

    struct sc_factor factor = {
        .from_one = -(name & 1u),
        .source_alpha = -(uint32_t)(value == VK_BLEND_FACTOR_SRC_ALPHA),
        .source = -(uint32_t)(value == VK_BLEND_FACTOR_SRC_COLOR),
        .destination = -(uint32_t)(value == VK_BLEND_FACTOR_DST_COLOR),
        .destination_alpha = -(uint32_t)(value == VK_BLEND_FACTOR_DST_ALPHA),
    };

    if (factor.source || factor.destination || factor.destination_alpha)
        writer->rare_factors =
            SC_MAX(writer->rare_factors, of_alpha ? SC_RARE_ALPHA : SC_RARE_COLOR);
    return factor;
}

static void set_equation(struct sc_color_writer *writer, VkColorBlendEquationEXT equation)
{
    writer->equation = equation;
    writer->source_factors.color = plan_factor(writer, equation.srcColorBlendFactor, false);
    writer->source_factors.alpha = plan_factor(writer, equation.srcAlphaBlendFactor, true);
    writer->destination_factors.color = plan_factor(writer, equation.dstColorBlendFactor, false);
    writer->destination_factors.alpha = plan_factor(writer, equation.dstAlphaBlendFactor, true);
}

static enum sc_color_operation operation_of(const struct sc_fragment_state *fixed, uint32_t target,
                                            const struct sc_format *format)
{
    bool integer = sc_format_is_integer(format);

    /* A logic op turns blending off even for the formats that it does not apply to. */
    if (fixed->logic_op_enable) {
        bool applies = integer || format->numeric == SC_UNORM || format->numeric == SC_SNORM;

        return applies && fixed->logic_op != VK_LOGIC_OP_COPY ? SC_COLOR_LOGIC : SC_COLOR_REPLACE;
    }
    if (!fixed->blend_enable[target] || integer)
        return SC_COLOR_REPLACE;
    if (fixed->blend_equations[target].colorBlendOp >= VK_BLEND_OP_ZERO_EXT)
        return SC_COLOR_ADVANCED;
    if (is_plain_sum(&fixed->blend_equations[target]) && codec_of(format->format) != SC_CODEC_ANY)
        return SC_COLOR_SUM;
    return SC_COLOR_BLEND;
}

/* False if the attachment is left as it is. */
static bool plan_writer(struct sc_color_writer *writer, const struct sc_fragment_state *fixed,
                        uint32_t target, const struct sc_format *format,
                        const struct slot_rows *outputs)
{
    static const uint8_t no_rows[4] = {SC_NO_ROW, SC_NO_ROW, SC_NO_ROW, SC_NO_ROW};
    uint32_t location = fixed->color_locations[target];
    uint32_t channels = fixed->color_write_masks[target] & sc_format_channel_mask(format);

    if (!channels || !fixed->color_write_enable[target] || location >= SC_MAX_LOCATIONS)
        return false;

    const uint8_t *rows = &outputs->of[4 * location];
    if (!memcmp(rows, no_rows, sizeof(no_rows)))
        return false;

    *writer = (struct sc_color_writer){
        .target = target,
        .operation = operation_of(fixed, target, format),
        .masked = channels != sc_format_channel_mask(format),
        .channels = channels,
        .advanced = fixed->advanced_blends[target],
    };
    if (writer->operation == SC_COLOR_REPLACE && writer->masked &&
        codec_of(format->format) == SC_CODEC_R8G8B8A8_UNORM) {
        /* The loop that blends bytes is the quickest that reads the destination. */
        writer->operation = SC_COLOR_SUM;
        set_equation(writer, (VkColorBlendEquationEXT){.srcColorBlendFactor = VK_BLEND_FACTOR_ONE,
                                                       .srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE});
    } else {
        set_equation(writer, fixed->blend_equations[target]);
    }

    bool common = sc_writer_overwrites(writer) || writer->operation == SC_COLOR_SUM;
    uint32_t used = sc_format_channel_mask(format) |
                    (writer->operation == SC_COLOR_REPLACE ? 0 : VK_COLOR_COMPONENT_A_BIT);

    if (writer->operation == SC_COLOR_ADVANCED)
        used = SC_ALL_CHANNELS;
    writer->codec = common ? codec_of(format->format) : SC_CODEC_ANY;
    for (uint32_t i = 0; i < 4; i++) {
        uint32_t place =
            writer->codec <= SC_CODEC_R8G8B8A8_SRGB ? format->channels[i].shift / 8 : i;

        /* Any row will do for a component that plays no part. */
        writer->rows[place] = used >> i & 1 ? rows[i] : 0;
        writer->second_rows[i] = outputs->of[SC_SLOT_SECOND_SOURCE + i];
        writer->word_masks[i] = format->numeric == SC_SHARED_EXPONENT
                                    ? UINT32_MAX
                                    : sc_format_word_mask(format, channels, i);
    }
    return true;
}

static void plan_colors(struct sc_raster_state *state, const struct sc_rendering *rendering,
                        const struct sc_fragment_state *fixed, const struct slot_rows *outputs)
{
    state->opaque = true;
    for (uint32_t target = 0; target < rendering->color_count; target++) {
        if (!sc_target_attachment(rendering, target))
            continue;

        const struct sc_format *format = sc_format_get(rendering->colors[target].surface.format);
        struct sc_color_writer *writer = &state->writers[state->writer_count];

        if (fixed->color_locations[target] == 0 && sc_format_is_integer(format))
            state->outputs.alpha_row = SC_NO_ROW;
        if (!plan_writer(writer, fixed, target, format, outputs)) {
            state->opaque = false;
            continue;
        }
        state->opaque &= sc_writer_overwrites(writer);
        state->targets_used |= 1 << target;
        state->targets_written |= 1 << target;
        state->writer_count++;
    }
    state->logic_op = fixed->logic_op;
    memcpy(state->blend_constants, fixed->blend_constants, sizeof(state->blend_constants));
    state->alpha_to_coverage = fixed->alpha_to_coverage && state->outputs.alpha_row != SC_NO_ROW;
    state->alpha_to_one = fixed->alpha_to_one && state->outputs.alpha_row != SC_NO_ROW;
}

/* The order of tests and shading */

static void plan_timing(struct sc_raster_state *state, const struct sc_fragment_state *fixed)
{
    const struct sc_tests *tests = &state->tests;
    bool side_effects = sc_state_shader_has(state, SC_SHADER_WRITES_MEMORY);
    bool drops = sc_state_shader_has(state, SC_SHADER_DISCARDS) || state->alpha_to_coverage ||
                 state->outputs.sample_mask_row != SC_NO_ROW;
    bool replaces_depth = tests->depth && state->outputs.depth_row != SC_NO_ROW;
    bool replaces_stencil = tests->stencil && state->outputs.stencil_row != SC_NO_ROW;

    state->ordered_reads = sc_state_shader_has(state, SC_SHADER_READS_ATTACHMENTS) &&
                           (fixed->ordered_color_reads || fixed->ordered_depth_stencil_reads);
    state->orders_pixels =
        state->ordered_reads || sc_state_shader_has(state, SC_SHADER_PIXEL_INTERLOCK);
    if (sc_state_shader_has(state, SC_SHADER_EARLY_FRAGMENT_TESTS))
        state->timing = SC_TESTS_EARLY;
    else if (side_effects || replaces_depth || replaces_stencil || state->ordered_reads)
        state->timing = SC_TESTS_LATE;
    else if (drops && (tests->depth_write || tests->stencil_write))
        state->timing = SC_TESTS_LATE;
    else
        state->timing = drops ? SC_TESTS_EARLY_UNLESS_COUNTED : SC_TESTS_EARLY;

    /* The writes that are still to come must not be able to turn a failure into a pass. */
    state->pretest = tests->depth && !side_effects && !replaces_depth && !tests->stencil_write &&
                     tests->depth_compare != VK_COMPARE_OP_NOT_EQUAL;
    state->shades = state->writer_count || side_effects || state->timing == SC_TESTS_LATE;
    state->opaque &= state->writer_count && state->timing == SC_TESTS_EARLY && !drops &&
                     !side_effects && !state->ordered_reads;
}

static void plan_samples(struct sc_raster_state *state, const struct sc_rendering *rendering,
                         const struct sc_fragment_state *fixed)
{
    /* Valid use gives depth and stencil the draw's count; this keeps the rest inside their planes.
     */
    state->samples = SC_CLAMP(fixed->samples, 1, SC_MAX_SAMPLES);
    SC_FOR_EACH_BIT (target, state->targets_used & (1 << SC_DEPTH_TARGET | 1 << SC_STENCIL_TARGET))
        state->samples =
            SC_MIN(state->samples, sc_attachment_samples(sc_target_attachment(rendering, target)));
    state->pattern = fixed->sample_locations_enable && state->samples > 1
                         ? fixed->sample_locations
                         : *sc_sample_pattern(state->samples);
    for (uint32_t sample = 0; sample < state->samples; sample++) {
        const struct sc_sample_pattern *pattern = &state->pattern;
        const float step = 1.0f / (1 << SC_SAMPLE_GRID_BITS);

        state->sample_offsets[sample] =
            (struct sc_sample_offset){pattern->x[sample] * step, pattern->y[sample] * step};
        state->enabled_samples[sample] = fixed->sample_mask >> sample & 1 ? SC_ALL_LANES : 0;
    }
    state->per_sample = state->samples > 1 &&
                        (sc_state_shader_has(state, SC_SHADER_PER_SAMPLE) ||
                         (fixed->sample_shading && fixed->min_sample_shading * state->samples > 1));
}

/* Sample shading turns coarse shading off, even with one sample. */
static void plan_rate(struct sc_raster_state *state, const struct sc_rendering *rendering,
                      const struct sc_fragment_state *fixed)
{
    struct sc_shading_rate_state rate = fixed->shading_rate;
    bool is_asked_for = rate.size.width > 1 || rate.size.height > 1 ||
                        rate.with_primitive != VK_FRAGMENT_SHADING_RATE_COMBINER_OP_KEEP_KHR ||
                        (rate.with_attachment != VK_FRAGMENT_SHADING_RATE_COMBINER_OP_KEEP_KHR &&
                         rendering->rates.surface.base);

    state->rate = rate;
    state->may_be_coarse =
        is_asked_for && !fixed->sample_shading && !sc_state_shader_has(state, SC_SHADER_PER_SAMPLE);
}

static void plan_scratch(struct sc_raster_state *state)
{
    const struct sc_shader_info *info = &state->shader->info;
    const size_t rows_size = SC_BATCH_VECTORS * sizeof(union sc_row);

    state->corner_inputs_at = sc_align_up(info->scratch_size, sizeof(union sc_row));
    state->coarse_outputs_at = state->corner_inputs_at + rows_size * 3 * info->vertex_inputs.count;
    state->scratch_size =
        state->coarse_outputs_at + (state->may_be_coarse ? rows_size * info->outputs.count : 0);
}

const struct sc_raster_state *sc_raster_state_create(struct sc_arena *arena,
                                                     const struct sc_rendering *rendering,
                                                     const struct sc_fragment_state *fixed,
                                                     const struct sc_shader *shader)
{
    size_t writers_size = rendering->color_count * sizeof(struct sc_color_writer);
    struct sc_raster_state *state =
        sc_arena_allocate(arena, sizeof(*state) + writers_size, _Alignof(struct sc_raster_state));
    struct slot_rows outputs;

    if (!state)
        return NULL;
    find_rows(shader ? &shader->info.outputs : NULL, &outputs);
    *state = (struct sc_raster_state){
        .shader = shader,
        .outputs = {.depth_row = outputs.of[SC_SLOT_FRAGMENT_DEPTH],
                    .stencil_row = outputs.of[SC_SLOT_STENCIL_REFERENCE],
                    .sample_mask_row = outputs.of[SC_SLOT_SAMPLE_MASK],
                    .alpha_row = outputs.of[3]},
    };
    plan_tests(state, rendering, fixed);
    plan_colors(state, rendering, fixed, &outputs);
    plan_samples(state, rendering, fixed);
    plan_timing(state, fixed);
    if (!shader)
        return state;
    plan_rate(state, rendering, fixed);
    plan_scratch(state);
    return plan_inputs(state, arena) ? state : NULL;
}
