/*
 * An input is v0 + w1 (v1 - v0) + w2 (v2 - v0), straight from the vertices. So a triangle needs no
 * set-up for each input, and a value that its vertices share comes out unchanged.
 */
#include "raster/interpolation.h"

#include "raster/fragments.h"

/* Of the second and third vertices. */
struct weights {
    sc_f32x16 second, third;
};

/* `points` are from the first vertex. */
SC_INLINE struct weights screen_weights(struct sc_fragments fragments, struct sc_points points)
{
    return (struct weights){
        SC_SETUP_OF(fragments, weight1_dx) * points.x +
            SC_SETUP_OF(fragments, weight1_dy) * points.y,
        SC_SETUP_OF(fragments, weight2_dx) * points.x +
            SC_SETUP_OF(fragments, weight2_dy) * points.y,
    };
}

/* 1/w over that of the first vertex. It is exactly 1 if all the vertices have the same. */
SC_INLINE sc_f32x16 relative_inverse_w(struct sc_fragments fragments, struct weights screen)
{
    return 1.0f + ((screen.second * SC_SETUP_OF(fragments, ratio1) - screen.second) +
                   (screen.third * SC_SETUP_OF(fragments, ratio2) - screen.third));
}

SC_INLINE struct weights weights_at(struct sc_fragments fragments, struct sc_points points,
                                    bool perspective)
{
    struct weights screen = screen_weights(fragments, points);
    const struct sc_setup *setup = fragments.setups[0];

    if (!perspective ||
        (fragments.shape == SC_SHAPE_BLOCK && setup->ratio1 == 1 && setup->ratio2 == 1))
        return screen;

    sc_f32x16 w = 1.0f / relative_inverse_w(fragments, screen);

    return (struct weights){screen.second * SC_SETUP_OF(fragments, ratio1) * w,
                            screen.third * SC_SETUP_OF(fragments, ratio2) * w};
}

SC_INLINE sc_f32x16 weigh(struct weights weights, sc_f32x16 first, sc_f32x16 to_second,
                          sc_f32x16 to_third)
{
    return first + (weights.second * to_second + weights.third * to_third);
}

/* The four values at `offset` in one vertex of each quad's triangle, a quarter for each quad. */
SC_INLINE sc_f32x16 load_values(struct sc_fragments fragments, uint32_t vertex, size_t offset)
{
    const char *addresses[4];

#pragma unroll
    for (int quad = 0; quad < 4; quad++) {
        const struct sc_setup *setup =
            fragments.setups[fragments.shape == SC_SHAPE_BLOCK ? 0 : quad];

        addresses[quad] = (const char *)setup->vertices[vertex] + offset;
    }
    return (sc_f32x16)sc_load_quarters(addresses[0], addresses[1], addresses[2], addresses[3]);
}

SC_INLINE sc_f32x16 spread(sc_f32x16 values, uint32_t index)
{
    return (sc_f32x16)sc_spread_in_quarters((sc_u32x16)values, index);
}

SC_INLINE void interpolate_group(struct sc_fragments fragments, struct sc_input_group group,
                                 struct weights weights, union sc_row *rows)
{
    sc_f32x16 first = load_values(fragments, 0, group.offset);
    sc_f32x16 to_second = load_values(fragments, 1, group.offset) - first;
    sc_f32x16 to_third = load_values(fragments, 2, group.offset) - first;

#pragma unroll
    for (uint32_t i = 0; i < 4; i++) {
        if (group.rows[i] != SC_NO_ROW)
            rows[group.rows[i]].f =
                weigh(weights, spread(first, i), spread(to_second, i), spread(to_third, i));
    }
}

/* Where in its pixel an invocation is. */
static struct sc_sample_offset invocation_offset(const struct sc_batch *batch)
{
    const struct sc_raster_state *state = batch->draw->state;

    return state->per_sample ? sc_sample_offset(state->samples, batch->sample)
                             : (struct sc_sample_offset){0};
}

/* From the centre: the first covered sample of a pixel that is only partly covered. */
static struct sc_points centroid_offsets(const struct sc_batch *batch, uint32_t vector)
{
    const struct sc_raster_state *state = batch->draw->state;
    struct sc_points offsets = sc_points_moved((struct sc_points){0}, invocation_offset(batch));

    if (state->samples == 1 || state->per_sample)
        return offsets;

    sc_sample_masks covered = batch->rasterized[vector];

    covered &= (sc_lane_mask)~sc_every_sample(covered, state->samples);
    for (uint32_t sample = state->samples; sample-- > 0;) {
        struct sc_sample_offset offset = sc_sample_offset(state->samples, sample);
        sc_i32x16 here = sc_condition_of(covered[sample]);

        offsets.x = here ? (sc_f32x16)offset.x : offsets.x;
        offsets.y = here ? (sc_f32x16)offset.y : offsets.y;
    }
    return offsets;
}

SC_INLINE struct sc_points points_at(struct sc_fragments fragments, struct sc_points offsets)
{
    struct sc_points centres = sc_fragments_from_vertex(fragments);

    return (struct sc_points){centres.x + offsets.x, centres.y + offsets.y};
}

SC_INLINE void interpolate_kind(struct sc_batch *batch, enum sc_shape shape,
                                enum sc_input_kind kind)
{
    const struct sc_raster_state *state = batch->draw->state;
    const struct sc_input_group *first = &state->inputs.groups[state->inputs.starts[kind]];
    const struct sc_input_group *end = &state->inputs.groups[state->inputs.starts[kind + 1]];
    bool centroid = kind == SC_INPUT_CENTROID_PERSPECTIVE || kind == SC_INPUT_CENTROID_LINEAR;
    bool perspective = kind == SC_INPUT_PERSPECTIVE || kind == SC_INPUT_CENTROID_PERSPECTIVE;
    struct sc_points offsets = sc_points_moved((struct sc_points){0}, invocation_offset(batch));
    size_t stride = state->shader->info.inputs.count;

    for (uint32_t vector = 0, count = batch->call.vector_count; vector < count; vector++) {
        struct sc_fragments fragments = sc_batch_fragments(batch, shape, vector);

        if (centroid)
            offsets = centroid_offsets(batch, vector);

        struct weights weights = weights_at(fragments, points_at(fragments, offsets), perspective);

        for (const struct sc_input_group *group = first; group < end; group++)
            interpolate_group(fragments, *group, weights, &batch->inputs[vector * stride]);
    }
}

static void copy_flat_inputs(struct sc_batch *batch)
{
    const struct sc_inputs *inputs = &batch->draw->state->inputs;
    size_t stride = batch->draw->state->shader->info.inputs.count;

    for (uint32_t g = inputs->starts[SC_INPUT_FLAT]; g < inputs->starts[SC_INPUT_FLAT + 1]; g++) {
        struct sc_input_group group = inputs->groups[g];

        for (uint32_t vector = 0; vector < batch->call.vector_count; vector++) {
            sc_f32x16 values =
                load_values(sc_batch_fragments(batch, batch->shape, vector), 0, group.offset);

#pragma unroll
            for (uint32_t i = 0; i < 4; i++) {
                if (group.rows[i] != SC_NO_ROW)
                    batch->inputs[vector * stride + group.rows[i]].f = spread(values, i);
            }
        }
    }
}

/* Built-ins */

static void fill_positions(struct sc_tile *tile)
{
    struct sc_batch *batch = &tile->batch;
    const struct sc_raster_state *state = batch->draw->state;
    struct sc_sample_offset offset = invocation_offset(batch);
    struct sc_sample_offset origin = {tile->x + 0.5f + offset.x, tile->y + 0.5f + offset.y};
    size_t stride = state->shader->info.inputs.count;
    uint8_t places[4];

    memcpy(places, state->inputs.position_rows, sizeof(places));
    for (uint32_t vector = 0, count = batch->call.vector_count; vector < count; vector++) {
        struct sc_fragments fragments = sc_batch_fragments(batch, batch->shape, vector);
        struct sc_points position = sc_points_moved(sc_fragments_centres(fragments), origin);
        union sc_row *rows = &batch->inputs[vector * stride];

        if (places[0] != SC_NO_ROW)
            rows[places[0]].f = position.x;
        if (places[1] != SC_NO_ROW)
            rows[places[1]].f = position.y;
        if (places[2] == SC_NO_ROW && places[3] == SC_NO_ROW)
            continue;

        struct sc_points points = sc_points_moved(sc_fragments_from_vertex(fragments), offset);

        if (places[2] != SC_NO_ROW)
            rows[places[2]].f = sc_fragments_depth(fragments, points);
        if (places[3] != SC_NO_ROW) {
            rows[places[3]].f = SC_SETUP_OF(fragments, inverse_w) *
                                relative_inverse_w(fragments, screen_weights(fragments, points));
        }
    }
}

static sc_i32x16 sample_mask_input(const struct sc_batch *batch, uint32_t vector)
{
    const struct sc_raster_state *state = batch->draw->state;
    sc_i32x16 bits = 0;

    if (state->samples == 1 || state->per_sample)
        return sc_condition_of(batch->masks[vector]) & (1 << batch->sample);
    for (uint32_t sample = 0; sample < state->samples; sample++)
        bits |= sc_condition_of(batch->rasterized[vector][sample]) & (1 << sample);
    return bits;
}

static void fill_rare_built_ins(struct sc_batch *batch)
{
    const struct sc_inputs *inputs = &batch->draw->state->inputs;
    struct sc_sample_offset offset = invocation_offset(batch);
    size_t stride = batch->draw->state->shader->info.inputs.count;

    for (uint32_t vector = 0; vector < batch->call.vector_count; vector++) {
        struct sc_fragments fragments = sc_batch_fragments(batch, batch->shape, vector);
        union sc_row *rows = &batch->inputs[vector * stride];

        if (inputs->facing_row != SC_NO_ROW)
            rows[inputs->facing_row].i =
                sc_condition_of(sc_fragments_front_facing(fragments, batch->draw));
        if (inputs->sample_id_row != SC_NO_ROW)
            rows[inputs->sample_id_row].u = batch->sample;
        if (inputs->sample_position_rows[0] != SC_NO_ROW)
            rows[inputs->sample_position_rows[0]].f = 0.5f + offset.x;
        if (inputs->sample_position_rows[1] != SC_NO_ROW)
            rows[inputs->sample_position_rows[1]].f = 0.5f + offset.y;
        if (inputs->sample_mask_row != SC_NO_ROW)
            rows[inputs->sample_mask_row].i = sample_mask_input(batch, vector);
    }
}

/* One value on request */

static sc_f32x16 interpolate_value(const struct sc_batch *batch, uint32_t vector, uint32_t value,
                                   struct sc_points offsets, bool perspective)
{
    struct sc_fragments fragments = sc_batch_fragments(batch, batch->shape, vector);
    struct sc_input_group group = {
        .offset = offsetof(struct sc_raster_vertex, values) + (value & ~3u) * sizeof(float),
        .rows = {0, 1, 2, 3},
    };
    union sc_row rows[4];

    interpolate_group(fragments, group,
                      weights_at(fragments, points_at(fragments, offsets), perspective), rows);
    return rows[value % 4].f;
}

static struct sc_points sample_offsets(uint32_t samples, sc_u32x16 indices)
{
    struct sc_points offsets = {0};

    for (uint32_t sample = 0; sample < samples; sample++) {
        struct sc_sample_offset offset = sc_sample_offset(samples, sample);

        offsets.x = indices == sample ? (sc_f32x16)offset.x : offsets.x;
        offsets.y = indices == sample ? (sc_f32x16)offset.y : offsets.y;
    }
    return offsets;
}

static void interpolate_at(struct sc_shader_call *call, uint32_t vector, uint32_t input_row,
                           enum sc_interpolate_at at, const union sc_row *argument,
                           union sc_row *result)
{
    const struct sc_batch *batch = SC_CONTAINER(call, struct sc_batch, call);
    const struct sc_raster_state *state = batch->draw->state;
    const struct sc_interface *interface = &state->shader->info.inputs;
    struct sc_varying input = interface->rows[input_row];
    struct sc_points offsets;
    uint32_t value = 0;

    if (input.interpolation & SC_INTERPOLATE_FLAT || sc_slot_is_rasterized(input.slot)) {
        *result = batch->inputs[vector * interface->count + input_row];
        return;
    }
    for (uint32_t row = 0; row < input_row; row++)
        value += !sc_slot_is_rasterized(interface->rows[row].slot);
    if (at == SC_AT_CENTROID)
        offsets = centroid_offsets(batch, vector);
    else if (at == SC_AT_SAMPLE)
        offsets = sample_offsets(state->samples, argument->u);
    else
        offsets = (struct sc_points){argument[0].f, argument[1].f};
    result->f = interpolate_value(batch, vector, value, offsets,
                                  !(input.interpolation & SC_INTERPOLATE_NO_PERSPECTIVE));
}

sc_f32x16 sc_interpolate_smoothing(const struct sc_batch *batch, uint32_t vector)
{
    uint32_t value = batch->draw->state->inputs.value_count;

    return sc_clamp(interpolate_value(batch, vector, value, (struct sc_points){0}, false), 0.0f,
                    1.0f);
}

void sc_interpolate_batch(struct sc_tile *tile)
{
    struct sc_batch *batch = &tile->batch;
    const struct sc_inputs *inputs = &batch->draw->state->inputs;
    const uint8_t *position = inputs->position_rows;

    batch->call.interpolate = interpolate_at;
    if (inputs->starts[SC_INPUT_PERSPECTIVE + 1] && batch->shape == SC_SHAPE_BLOCK)
        interpolate_kind(batch, SC_SHAPE_BLOCK, SC_INPUT_PERSPECTIVE);
    else if (inputs->starts[SC_INPUT_PERSPECTIVE + 1])
        interpolate_kind(batch, SC_SHAPE_QUADS, SC_INPUT_PERSPECTIVE);
#pragma nounroll
    for (int kind = SC_INPUT_LINEAR; kind < SC_INPUT_FLAT; kind++) {
        if (inputs->starts[kind] != inputs->starts[kind + 1])
            interpolate_kind(batch, batch->shape, kind);
    }
    copy_flat_inputs(batch);

    /* SC_NO_ROW has every bit set. */
    if ((position[0] & position[1] & position[2] & position[3]) != SC_NO_ROW)
        fill_positions(tile);
    if ((inputs->facing_row & inputs->sample_id_row & inputs->sample_mask_row &
         inputs->sample_position_rows[0] & inputs->sample_position_rows[1]) != SC_NO_ROW)
        fill_rare_built_ins(batch);
}
