/*
 * An input is v0 + w1 (v1 - v0) + w2 (v2 - v0), straight from the vertices. So a triangle needs no
 * set-up for each input, and a value that its vertices share comes out unchanged.
 */
#include "raster/interpolation.h"

#include "raster/coarse_shading.h"
#include "raster/corner_inputs.h"
#include "raster/outlines.h"

/* Of the second and third vertices. */
struct weights {
    sc_f32x16 second, third;
};

/* `points` are from the first vertex. */
SC_INLINE struct weights screen_weights(const struct sc_gradients *gradients,
                                        struct sc_points points)
{
    return (struct weights){
        sc_fma(gradients->weight1_dx, points.x, gradients->weight1_dy * points.y),
        sc_fma(gradients->weight2_dx, points.x, gradients->weight2_dy * points.y)};
}

/* 1/w over that of the first vertex. It is exactly 1 if all the vertices have the same. */
SC_INLINE sc_f32x16 relative_inverse_w(const struct sc_gradients *gradients, struct weights screen)
{
    return 1.0f + ((screen.second * gradients->ratio1 - screen.second) +
                   (screen.third * gradients->ratio2 - screen.third));
}

SC_INLINE struct weights weights_at(const struct sc_gradients *gradients, struct sc_points points,
                                    bool perspective)
{
    struct weights screen = screen_weights(gradients, points);

    if (!perspective)
        return screen;

    sc_f32x16 w = 1.0f / relative_inverse_w(gradients, screen);

    return (struct weights){screen.second * gradients->ratio1 * w,
                            screen.third * gradients->ratio2 * w};
}

/* The vertices of each quad's triangle. */
struct vertices {
    const char *of[3][4];
};

SC_INLINE struct vertices find_vertices(struct sc_fragments fragments)
{
    struct vertices vertices;

#pragma unroll
    for (int i = 0; i < 12; i++)
        vertices.of[i / 4][i % 4] =
            (const char *)fragments.setups->triangles[fragments.triangles[i % 4]].vertices[i / 4];
    return vertices;
}

/* The four values at `offset` in one vertex of each quad's triangle, a quarter for each quad. */
SC_INLINE sc_f32x16 load_values(const char *const vertex[4], size_t offset)
{
    return (sc_f32x16)sc_load_quarters(vertex[0] + offset, vertex[1] + offset, vertex[2] + offset,
                                       vertex[3] + offset);
}

SC_INLINE sc_f32x16 spread(sc_f32x16 values, uint32_t index)
{
    return (sc_f32x16)sc_spread_in_quarters((sc_u32x16)values, index);
}

/* Four neighbouring values of the vertices, with a quarter for each quad. */
struct group_values {
    sc_f32x16 first, to_second, to_third;
};

SC_INLINE struct group_values load_group(const struct vertices *vertices, size_t offset)
{
    sc_f32x16 first = load_values(vertices->of[0], offset);

    return (struct group_values){first, load_values(vertices->of[1], offset) - first,
                                 load_values(vertices->of[2], offset) - first};
}

SC_INLINE sc_f32x16 weigh(struct group_values values, uint32_t index, struct weights weights)
{
    return sc_fma(
        weights.third, spread(values.to_third, index),
        sc_fma(weights.second, spread(values.to_second, index), spread(values.first, index)));
}

SC_INLINE void store_group(struct group_values values, struct weights weights,
                           struct sc_input_group group, union sc_row *rows)
{
#pragma unroll
    for (uint32_t i = 0; i < 4; i++) {
        if (i >= group.first && i < group.end)
            rows[(ptrdiff_t)group.row + i].f = weigh(values, i, weights);
    }
}

/* From the centre of the pixel that each lane's stamp names to where its invocation is. */
SC_INLINE struct sc_points invocation_offsets(const struct sc_fragment_batch *batch)
{
    const struct sc_raster_state *state = batch->draw->state;

    if (SC_UNLIKELY(batch->rate))
        return sc_to_fragment_centres(batch->rate);
    if (state->per_sample)
        return (struct sc_points){state->sample_offsets[batch->sample].x,
                                  state->sample_offsets[batch->sample].y};
    return (struct sc_points){0};
}

/* From the centre: the first covered sample of a pixel that is only partly covered. */
static struct sc_points centroid_offsets(const struct sc_fragment_batch *batch, uint32_t vector)
{
    const struct sc_raster_state *state = batch->draw->state;
    struct sc_points offsets = invocation_offsets(batch);

    if (batch->rate)
        return sc_points_moved(offsets, sc_to_coarse_centroids(batch, vector));
    if (state->samples == 1 || state->per_sample)
        return offsets;

    sc_sample_masks covered = batch->samples[vector].rasterized;

    covered &= (sc_lane_mask)~sc_every_sample(covered, state->samples);
    for (uint32_t sample = state->samples; sample-- > 0;) {
        struct sc_sample_offset offset = state->sample_offsets[sample];
        sc_i32x16 here = sc_condition_of(covered[sample]);

        offsets.x = here ? (sc_f32x16)offset.x : offsets.x;
        offsets.y = here ? (sc_f32x16)offset.y : offsets.y;
    }
    return offsets;
}

SC_INLINE struct weights weights_with_offsets(struct sc_fragments fragments,
                                              struct sc_points offsets, bool perspective)
{
    struct sc_gradients gradients = sc_fragments_gradients(fragments);
    struct sc_points centres = sc_from_vertex(fragments, &gradients);

    return weights_at(&gradients, (struct sc_points){centres.x + offsets.x, centres.y + offsets.y},
                      perspective);
}

/* Inputs that are not flat */

/* The groups of one kind, and where their rows go. */
struct work {
    const struct sc_input_group *first, *end;
    union sc_row *rows, *rows_end;
    size_t stride;
};

SC_INLINE struct work find_work(struct sc_fragment_batch *batch, enum sc_input_kind kind)
{
    const struct sc_raster_state *state = batch->draw->state;
    size_t stride = state->shader->info.inputs.count;

    return (struct work){&state->inputs.groups[state->inputs.starts[kind]],
                         &state->inputs.groups[state->inputs.starts[kind + 1]], batch->inputs,
                         &batch->inputs[batch->call.vector_count * stride], stride};
}

SC_INLINE void interpolate_vector(struct work work, struct sc_fragments fragments,
                                  const struct weights *weights)
{
    struct vertices vertices = find_vertices(fragments);

    for (const struct sc_input_group *group = work.first; group < work.end; group++)
        store_group(load_group(&vertices, group->offset), *weights, *group, work.rows);
}

/* A loop of its own, so that the divisions of several vectors overlap. */
SC_INLINE void find_weights(const struct sc_fragment_batch *batch, enum sc_shape shape,
                            bool perspective, struct weights *weights)
{
    const struct sc_setups *setups = batch->setups;
    const struct sc_stamp *stamps = batch->stamps;

    for (size_t vector = 0, count = batch->call.vector_count; vector < count; vector++) {
        struct sc_fragments fragments =
            sc_fragments_of(setups, shape, &stamps[vector * sc_stamps_per_vector(shape)]);
        struct sc_gradients gradients = sc_fragments_gradients(fragments);

        weights[vector] =
            weights_at(&gradients, sc_from_vertex(fragments, &gradients), perspective);
    }
}

SC_INLINE void interpolate_vectors(const struct sc_fragment_batch *batch, struct work work,
                                   enum sc_shape shape, bool perspective)
{
    const struct sc_setups *setups = batch->setups;
    struct weights all[SC_BATCH_VECTORS], *weights = all;

    find_weights(batch, shape, perspective, all);
    for (const struct sc_stamp *stamps = batch->stamps; work.rows < work.rows_end;
         work.rows += work.stride, stamps += sc_stamps_per_vector(shape))
        interpolate_vector(work, sc_fragments_of(setups, shape, stamps), weights++);
}

/* Blocks of one triangle, whose gradients and values stay in registers. */
struct one_triangle {
    const struct sc_stamp *stamps;
    size_t count;
    struct sc_gradients gradients;
    const struct weights *weights; /* Null without perspective: finding them is then as quick. */
};

SC_INLINE struct weights weights_of_block(const struct one_triangle *triangle, size_t vector,
                                          bool perspective)
{
    struct sc_fragments block = sc_fragments_of(NULL, SC_SHAPE_BLOCK, &triangle->stamps[vector]);

    return weights_at(&triangle->gradients, sc_from_vertex(block, &triangle->gradients),
                      perspective);
}

SC_INLINE void store_groups(const struct one_triangle *triangle, struct work work,
                            struct group_values values, struct sc_input_group group)
{
    for (size_t vector = 0; vector < triangle->count; vector++) {
        store_group(values,
                    triangle->weights ? triangle->weights[vector]
                                      : weights_of_block(triangle, vector, false),
                    group, &work.rows[vector * work.stride]);
    }
}

SC_INLINE void interpolate_one_triangle(const struct sc_fragment_batch *batch, struct work work,
                                        bool perspective)
{
    struct sc_fragments first = sc_batch_fragments(batch, SC_SHAPE_BLOCK, 0);
    struct vertices vertices = find_vertices(first);
    struct weights weights[SC_BATCH_VECTORS];
    const struct one_triangle triangle = {first.stamps, batch->call.vector_count,
                                          sc_fragments_gradients(first),
                                          perspective ? weights : NULL};

    for (size_t vector = 0; perspective && vector < triangle.count; vector++)
        weights[vector] = weights_of_block(&triangle, vector, true);
    for (const struct sc_input_group *next = work.first; next < work.end; next++) {
        struct sc_input_group group = *next;
        struct group_values values = load_group(&vertices, group.offset);

        if (group.first == 0 && group.end == 4)
            store_groups(&triangle, work, values, (struct sc_input_group){0, group.row, 0, 4});
        else if (group.first == 0 && group.end == 2)
            store_groups(&triangle, work, values, (struct sc_input_group){0, group.row, 0, 2});
        else
            store_groups(&triangle, work, values, group);
    }
}

static void interpolate_usual_inputs(struct sc_fragment_batch *batch, enum sc_input_kind kind)
{
    struct work work = find_work(batch, kind);
    bool perspective = kind == SC_INPUT_PERSPECTIVE && batch->perspective;

    if (batch->shape == SC_SHAPE_QUADS)
        interpolate_vectors(batch, work, SC_SHAPE_QUADS, perspective);
    else if (batch->stamps[0].triangle != batch->stamps[batch->call.vector_count - 1].triangle)
        interpolate_vectors(batch, work, SC_SHAPE_BLOCK, perspective);
    else if (perspective)
        interpolate_one_triangle(batch, work, true);
    else
        interpolate_one_triangle(batch, work, false);
}

SC_INLINE void interpolate_moved(struct sc_fragment_batch *batch, enum sc_input_kind kind,
                                 enum sc_shape shape)
{
    bool perspective = batch->perspective &&
                       (kind == SC_INPUT_PERSPECTIVE || kind == SC_INPUT_CENTROID_PERSPECTIVE);
    struct work work = find_work(batch, kind);
    struct sc_points offsets = invocation_offsets(batch);
    struct weights weights[SC_BATCH_VECTORS];
    size_t count = batch->call.vector_count;

    for (size_t vector = 0; vector < count; vector++)
        weights[vector] = weights_with_offsets(
            sc_batch_fragments(batch, shape, vector),
            kind > SC_INPUT_LINEAR ? centroid_offsets(batch, vector) : offsets, perspective);
    for (size_t vector = 0; vector < count; vector++, work.rows += work.stride)
        interpolate_vector(work, sc_batch_fragments(batch, shape, vector), &weights[vector]);
}

static __attribute__((noinline)) void interpolate_off_centre(struct sc_fragment_batch *batch,
                                                             enum sc_input_kind kind)
{
    if (batch->shape == SC_SHAPE_BLOCK)
        interpolate_moved(batch, kind, SC_SHAPE_BLOCK);
    else
        interpolate_moved(batch, kind, SC_SHAPE_QUADS);
}

/* The batches of a large triangle find their rows as the batch before left them. */
static void copy_flat_inputs(struct sc_fragment_batch *batch)
{
    struct work work = find_work(batch, SC_INPUT_FLAT);

    for (uint32_t vector = 0; work.rows < work.rows_end; vector++, work.rows += work.stride) {
        struct vertices vertices = find_vertices(sc_batch_fragments(batch, batch->shape, vector));
        const char *const *first = vertices.of[0];
        bool is_shared = first[0] == first[1] && first[0] == first[2] && first[0] == first[3];

        if (is_shared && batch->flat_vertices[vector] == first[0])
            continue;
        batch->flat_vertices[vector] = is_shared ? first[0] : NULL;
        for (const struct sc_input_group *next = work.first; next < work.end; next++) {
            struct sc_input_group group = *next;
            sc_f32x16 values = load_values(first, group.offset);

#pragma unroll
            for (uint32_t i = 0; i < 4; i++) {
                if (i >= group.first && i < group.end)
                    work.rows[(ptrdiff_t)group.row + i].f = spread(values, i);
            }
        }
    }
}

/* Built-ins */

static void fill_positions(struct sc_tile *tile)
{
    struct sc_fragment_batch *batch = &tile->batch;
    const struct sc_raster_state *state = batch->draw->state;
    struct sc_points offset = invocation_offsets(batch);
    struct sc_points origin = {-(tile->x + 0.5f + offset.x), -(tile->y + 0.5f + offset.y)};
    size_t stride = state->shader->info.inputs.count;
    uint8_t places[4];

    memcpy(places, state->inputs.position_rows, sizeof(places));
    for (uint32_t vector = 0, count = batch->call.vector_count; vector < count; vector++) {
        struct sc_fragments fragments = sc_batch_fragments(batch, batch->shape, vector);
        struct sc_points position = sc_centres_from(fragments, origin);
        union sc_row *rows = &batch->inputs[vector * stride];

        if (places[0] != SC_NO_ROW)
            rows[places[0]].f = position.x;
        if (places[1] != SC_NO_ROW)
            rows[places[1]].f = position.y;
        if (places[2] == SC_NO_ROW && places[3] == SC_NO_ROW)
            continue;

        struct sc_gradients gradients = sc_fragments_gradients(fragments);
        struct sc_points centres = sc_from_vertex(fragments, &gradients),
                         points = sc_points_moved(centres, offset);

        if (places[2] != SC_NO_ROW)
            rows[places[2]].f = sc_depth_at(&gradients, centres) +
                                sc_depth_to_sample(&gradients, offset.x, offset.y);
        if (places[3] != SC_NO_ROW)
            rows[places[3]].f = gradients.inverse_w *
                                relative_inverse_w(&gradients, screen_weights(&gradients, points));
    }
}

static sc_i32x16 sample_mask_input(const struct sc_fragment_batch *batch, uint32_t vector)
{
    const struct sc_raster_state *state = batch->draw->state;
    sc_i32x16 bits = 0;

    if (batch->rate)
        return batch->coarse_coverage[vector].i;
    if (state->samples == 1 || state->per_sample)
        return sc_condition_of(batch->masks[vector]) & (1 << batch->sample);

    sc_sample_masks covered = sc_samples_for_shader(state, &batch->samples[vector]);

    for (uint32_t sample = 0; sample < state->samples; sample++)
        bits |= sc_condition_of(covered[sample]) & (1 << sample);
    return bits;
}

static void fill_rare_built_ins(struct sc_tile *tile)
{
    struct sc_fragment_batch *batch = &tile->batch;
    const struct sc_inputs *inputs = &batch->draw->state->inputs;
    struct sc_points offset = invocation_offsets(batch);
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
        if (inputs->fully_covered_row != SC_NO_ROW)
            rows[inputs->fully_covered_row].i =
                sc_condition_of(sc_find_fully_covered(tile, vector));
        if (inputs->rate_row != SC_NO_ROW)
            rows[inputs->rate_row].u = batch->rate;
    }
}

/* One value on request */

static sc_f32x16 interpolate_value(const struct sc_fragment_batch *batch, uint32_t vector,
                                   uint32_t value, struct sc_points offsets, bool perspective)
{
    struct sc_fragments fragments = sc_batch_fragments(batch, batch->shape, vector);
    struct vertices vertices = find_vertices(fragments);

    return weigh(load_group(&vertices, sc_group_offset(value)), value % 4,
                 weights_with_offsets(fragments, offsets, perspective));
}

static struct sc_points offsets_of_samples(const struct sc_raster_state *state, sc_u32x16 indices)
{
    struct sc_points offsets = {0};

    for (uint32_t sample = 0; sample < state->samples; sample++) {
        struct sc_sample_offset offset = state->sample_offsets[sample];

        offsets.x = indices == sample ? (sc_f32x16)offset.x : offsets.x;
        offsets.y = indices == sample ? (sc_f32x16)offset.y : offsets.y;
    }
    return offsets;
}

static void interpolate_at(struct sc_shader_call *call, uint32_t vector, uint32_t input_row,
                           enum sc_interpolate_at at, const union sc_row *argument,
                           union sc_row *result)
{
    const struct sc_fragment_batch *batch = SC_CONTAINER(call, struct sc_fragment_batch, call);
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
        offsets = batch->rate ? sc_to_coarse_samples(batch, argument->u)
                              : offsets_of_samples(state, argument->u);
    else
        offsets = (struct sc_points){argument[0].f, argument[1].f};
    if (batch->rate && at != SC_AT_CENTROID)
        offsets = sc_points_moved(offsets, sc_to_fragment_centres(batch->rate));
    result->f = interpolate_value(batch, vector, value, offsets,
                                  !(input.interpolation & SC_INTERPOLATE_NO_PERSPECTIVE));
}

sc_f32x16 sc_interpolate_smoothing(const struct sc_fragment_batch *batch, uint32_t vector)
{
    uint32_t value = batch->draw->state->inputs.value_count;

    return sc_clamp(interpolate_value(batch, vector, value, (struct sc_points){0}, false), 0.0f,
                    1.0f);
}

void sc_interpolate_batch(struct sc_tile *tile)
{
    struct sc_fragment_batch *batch = &tile->batch;
    const struct sc_inputs *inputs = &batch->draw->state->inputs;
    const uint8_t *position = inputs->position_rows;

    batch->call.interpolate = interpolate_at;
    SC_FOR_EACH_BIT (kind, inputs->kinds & ~(1u << SC_INPUT_SHARED)) {
        if (kind == SC_INPUT_FLAT)
            copy_flat_inputs(batch);
        else if (kind > SC_INPUT_LINEAR || batch->draw->state->per_sample || batch->rate)
            interpolate_off_centre(batch, kind);
        else
            interpolate_usual_inputs(batch, kind);
    }

    /* SC_NO_ROW has every bit set. */
    if ((position[0] & position[1] & position[2] & position[3]) != SC_NO_ROW)
        fill_positions(tile);
    if ((inputs->facing_row & inputs->sample_id_row & inputs->sample_mask_row &
         inputs->fully_covered_row & inputs->rate_row & inputs->sample_position_rows[0] &
         inputs->sample_position_rows[1]) != SC_NO_ROW)
        fill_rare_built_ins(tile);
    if (batch->draw->state->shader->info.vertex_inputs.count)
        sc_fill_corner_inputs(tile);
}
