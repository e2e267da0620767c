/*
 * A depth plane holds the attachment's own bits. They are always compared as floats: the codes of
 * fixed-point formats, read that way, are tiny numbers in the same order.
 */
#include "raster/depth_stencil.h"

#include "raster/fragments.h"

#define STENCIL_MAX 255

/* What the depth test needs, by value, so that stores to the planes can't seem to change it. */
struct depth_test {
    struct sc_plane *planes;
    float min, max, scale;
    VkCompareOp compare;
    bool write, fixed_point;
    uint32_t samples;
    const struct sc_sample_offset *offsets;
};

SC_INLINE struct depth_test depth_test_of(const struct sc_tile *tile,
                                          const struct sc_raster_draw *draw)
{
    const struct sc_raster_state *state = draw->state;
    bool fixed_point = state->tests.depth_scale != 0;

    return (struct depth_test){
        .planes = state->targets_used >> SC_DEPTH_TARGET & 1
                      ? sc_tile_planes(tile, SC_DEPTH_TARGET, 0)
                      : NULL,
        .min = fixed_point ? SC_CLAMP(draw->depth_min, 0.0f, 1.0f) : draw->depth_min,
        .max = fixed_point ? SC_CLAMP(draw->depth_max, 0.0f, 1.0f) : draw->depth_max,
        .scale = state->tests.depth_scale,
        .compare = state->tests.depth_compare,
        .write = state->tests.depth_write,
        .fixed_point = fixed_point,
        .samples = state->samples,
        .offsets = state->sample_offsets,
    };
}

SC_INLINE sc_f32x16 encode_depth(const struct depth_test *test, sc_f32x16 depth)
{
    depth = sc_clamp(depth, test->min, test->max);
    return test->fixed_point ? (sc_f32x16)sc_round_to_int(depth * test->scale) : depth;
}

/* Also for small integers, such as stencil values, read as floats. */
SC_INLINE sc_i32x16 compare(VkCompareOp op, sc_f32x16 incoming, sc_f32x16 stored)
{
    switch (op) {
    case VK_COMPARE_OP_NEVER:
        return 0;
    case VK_COMPARE_OP_LESS:
        return incoming < stored;
    case VK_COMPARE_OP_EQUAL:
        return incoming == stored;
    case VK_COMPARE_OP_LESS_OR_EQUAL:
        return incoming <= stored;
    case VK_COMPARE_OP_GREATER:
        return incoming > stored;
    case VK_COMPARE_OP_NOT_EQUAL:
        return incoming != stored;
    case VK_COMPARE_OP_GREATER_OR_EQUAL:
        return incoming >= stored;
    default:
        return -1;
    }
}

/* In a pass of its own: a test runs slower if where it stores depends on the test before. */
static void remove_empty_stamps(struct sc_stamp_queue *queue, size_t first, bool multisampled)
{
    size_t kept = first;

    for (size_t i = first, end = queue->stamp_count; i < end; i++) {
        bool alive = queue->stamps[i].mask;

        queue->stamps[kept] = queue->stamps[i];
        if (multisampled)
            queue->samples[kept] = queue->samples[i];
        kept += alive;
    }
    queue->stamp_count = kept;
}

/* The depth test alone */

SC_INLINE sc_lane_mask test_depth_of(const struct depth_test *test, struct sc_fragments fragments,
                                     uint32_t sample, sc_f32x16 depth, sc_lane_mask mask)
{
    sc_f32x16 stored = (sc_f32x16)sc_fragments_load(fragments, &test->planes[sample]);
    sc_f32x16 incoming = encode_depth(test, depth);
    sc_i32x16 passed = sc_keep_wide(compare(test->compare, incoming, stored)) &
                       sc_keep_wide(sc_condition_of(mask));

    if (test->write && fragments.shape == SC_SHAPE_BLOCK)
        sc_fragments_store(fragments, &test->planes[sample],
                           (sc_u32x16)sc_select_wide(passed, incoming, stored), SC_ALL_LANES);
    else if (test->write)
        sc_fragments_store(fragments, &test->planes[sample], (sc_u32x16)incoming,
                           sc_mask_of(passed));
    return sc_mask_of(passed);
}

/* `to_samples` has a lane for each sample. */
SC_INLINE sc_lane_mask test_depth_samples(const struct depth_test *test,
                                          struct sc_fragments fragments, sc_f32x16 depth,
                                          sc_f32x16 to_samples, sc_sample_masks *live)
{
    sc_sample_masks masks = 0;
    sc_lane_mask any = 0;

#pragma unroll
    for (uint32_t sample = 0; sample < SC_MAX_SAMPLES; sample++) {
        if (sample == test->samples)
            break;
        masks[sample] = test_depth_of(test, fragments, sample, depth + to_samples[sample],
                                      ((const sc_lane_mask *)live)[sample]);
        any |= masks[sample];
    }
    *live = masks;
    return any;
}

SC_INLINE void test_depth_with(struct sc_stamp_queue *queue, struct depth_test test, uint32_t first)
{
    struct sc_points offsets = {0};

    for (uint32_t sample = 0; test.samples > 1 && sample < test.samples; sample++) {
        offsets.x[sample] = test.offsets[sample].x;
        offsets.y[sample] = test.offsets[sample].y;
    }
    for (size_t i = first, end = queue->stamp_count; i < end; i++) {
        struct sc_fragments fragments =
            sc_fragments_of(&queue->setups, SC_SHAPE_BLOCK, &queue->stamps[i]);
        struct sc_gradients gradients = sc_fragments_gradients(fragments);
        sc_f32x16 depth = sc_depth_at(&gradients, sc_from_vertex(fragments, &gradients));
        sc_lane_mask mask;

        if (test.samples > 1)
            mask = test_depth_samples(&test, fragments, depth,
                                      sc_depth_to_sample(&gradients, offsets.x, offsets.y),
                                      &queue->samples[i].live);
        else
            mask = test_depth_of(&test, fragments, 0, depth, queue->stamps[i].mask);
        queue->stamps[i].mask = mask;
    }
}

/* Has the compiler take these as constants. */
SC_INLINE void test_depth_as(struct sc_stamp_queue *queue, struct depth_test test, uint32_t first,
                             uint32_t samples, VkCompareOp op)
{
    test.samples = samples;
    test.compare = op;
    test_depth_with(queue, test, first);
}

static void test_depth(struct sc_tile *tile, const struct sc_raster_draw *draw, uint32_t first,
                       bool may_write)
{
    struct sc_stamp_queue *queue = &tile->queue;
    struct depth_test test = depth_test_of(tile, draw);

    test.write &= may_write;
    if (test.samples == 1 && test.compare == VK_COMPARE_OP_LESS)
        test_depth_as(queue, test, first, 1, VK_COMPARE_OP_LESS);
    else if (test.samples == 1 && test.compare == VK_COMPARE_OP_LESS_OR_EQUAL)
        test_depth_as(queue, test, first, 1, VK_COMPARE_OP_LESS_OR_EQUAL);
    else if (test.samples == 1)
        test_depth_as(queue, test, first, 1, test.compare);
    else if (test.samples == 4 && test.compare == VK_COMPARE_OP_LESS)
        test_depth_as(queue, test, first, 4, VK_COMPARE_OP_LESS);
    else if (test.samples == 4 && test.compare == VK_COMPARE_OP_LESS_OR_EQUAL)
        test_depth_as(queue, test, first, 4, VK_COMPARE_OP_LESS_OR_EQUAL);
    else
        test_depth_with(queue, test, first);
    remove_empty_stamps(queue, first, test.samples > 1);
}

/* All the tests */

static sc_i32x16 stencil_after(VkStencilOp op, sc_i32x16 stored, sc_i32x16 reference)
{
    switch (op) {
    case VK_STENCIL_OP_ZERO:
        return 0;
    case VK_STENCIL_OP_REPLACE:
        return reference;
    case VK_STENCIL_OP_INCREMENT_AND_CLAMP:
        return SC_VECTOR_MIN(stored + 1, (sc_i32x16)STENCIL_MAX);
    case VK_STENCIL_OP_DECREMENT_AND_CLAMP:
        return SC_VECTOR_MAX(stored - 1, (sc_i32x16)0);
    case VK_STENCIL_OP_INVERT:
        return ~stored;
    case VK_STENCIL_OP_INCREMENT_AND_WRAP:
        return stored + 1;
    case VK_STENCIL_OP_DECREMENT_AND_WRAP:
        return stored - 1;
    default:
        return stored;
    }
}

/* One vector under test. The rows are what the shader gave in place of the usual, or null. */
struct candidate {
    struct sc_fragments fragments;
    const union sc_row *depth, *reference;
};

/* Tests and updates the lanes in `mask`, which all face one way. Returns those that pass. */
static sc_lane_mask test_stencil(const struct sc_stencil_face *face, struct sc_plane *plane,
                                 const struct candidate *candidate, sc_lane_mask mask,
                                 sc_lane_mask depth_passed)
{
    sc_i32x16 stored = (sc_i32x16)sc_fragments_load(candidate->fragments, plane);
    sc_i32x16 reference =
        candidate->reference ? candidate->reference->i : (sc_i32x16)face->reference;
    sc_i32x16 passed = compare(face->ops.compare, (sc_f32x16)(reference & face->compare_mask),
                               (sc_f32x16)(stored & face->compare_mask));

    if (face->write_mask) {
        int32_t write_mask = face->write_mask;
        sc_i32x16 result = sc_condition_of(depth_passed)
                               ? stencil_after(face->ops.pass, stored, reference)
                               : stencil_after(face->ops.depth_fail, stored, reference);

        result = passed ? result : stencil_after(face->ops.fail, stored, reference);
        result = (result & write_mask) | (stored & ~write_mask);
        sc_fragments_store(candidate->fragments, plane, (sc_u32x16)result, mask);
    }
    return mask & sc_mask_of(passed);
}

static sc_lane_mask test_sample(const struct sc_tile *tile, const struct sc_raster_draw *draw,
                                const struct depth_test *test, const struct candidate *candidate,
                                uint32_t sample, sc_lane_mask mask)
{
    const struct sc_tests *tests = &draw->state->tests;
    struct sc_fragments fragments = candidate->fragments;
    sc_lane_mask depth_passed = SC_ALL_LANES;
    sc_f32x16 stored = 0, incoming = 0;

    if (test->planes)
        stored = (sc_f32x16)sc_fragments_load(fragments, &test->planes[sample]);
    if (tests->bounds)
        mask &= sc_mask_of((stored >= tests->bounds_range[0]) & (stored <= tests->bounds_range[1]));
    if (tests->depth) {
        struct sc_gradients gradients = sc_fragments_gradients(fragments);
        struct sc_sample_offset offset = test->offsets[sample];
        sc_f32x16 depth = sc_depth_at(&gradients, sc_from_vertex(fragments, &gradients));

        if (test->samples > 1)
            depth += sc_depth_to_sample(&gradients, offset.x, offset.y);
        incoming = encode_depth(test, candidate->depth ? candidate->depth->f : depth);
        depth_passed = sc_mask_of(compare(test->compare, incoming, stored));
    }
    if (tests->stencil) {
        struct sc_plane *plane = sc_tile_planes(tile, SC_STENCIL_TARGET, sample);
        sc_lane_mask front = mask & sc_fragments_front_facing(fragments, draw),
                     back = mask & ~front;

        if (front)
            front = test_stencil(&tests->faces[0], plane, candidate, front, depth_passed);
        if (back)
            back = test_stencil(&tests->faces[1], plane, candidate, back, depth_passed);
        mask = front | back;
    }
    mask &= depth_passed;
    if (tests->depth_write)
        sc_fragments_store(fragments, &test->planes[sample], (sc_u32x16)incoming, mask);
    return mask;
}

static sc_sample_masks test_samples(const struct sc_tile *tile, const struct sc_raster_draw *draw,
                                    const struct depth_test *test,
                                    const struct candidate *candidate, sc_sample_masks live)
{
    sc_sample_masks passed = 0;

    for (uint32_t sample = 0; sample < test->samples; sample++) {
        sc_lane_mask mask =
            live[sample] ? test_sample(tile, draw, test, candidate, sample, live[sample]) : 0;

        passed |= (sc_sample_masks)(sc_sample_indices() == (uint16_t)sample) & mask;
    }
    return passed;
}

static void test_stamps_fully(struct sc_tile *tile, const struct sc_raster_draw *draw,
                              uint32_t first)
{
    struct sc_stamp_queue *queue = &tile->queue;
    struct depth_test test = depth_test_of(tile, draw);

    for (uint32_t i = first; i < queue->stamp_count; i++) {
        struct candidate candidate = {
            .fragments = sc_fragments_of(&queue->setups, SC_SHAPE_BLOCK, &queue->stamps[i])};
        sc_sample_masks *live = &queue->samples[i].live;

        if (test.samples > 1) {
            *live = test_samples(tile, draw, &test, &candidate, *live);
            queue->stamps[i].mask = sc_any_sample(*live);
        } else {
            queue->stamps[i].mask =
                test_sample(tile, draw, &test, &candidate, 0, queue->stamps[i].mask);
        }
    }
    remove_empty_stamps(queue, first, test.samples > 1);
}

void sc_test_stamps(struct sc_tile *tile, const struct sc_raster_draw *draw, uint32_t first)
{
    const struct sc_stamp_queue *queue = &tile->queue;
    const struct sc_tests *tests = &draw->state->tests;

    if (tests->stencil || tests->bounds)
        test_stamps_fully(tile, draw, first);
    else if (tests->depth)
        test_depth(tile, draw, first, true);

    for (uint32_t i = first; draw->counters && i < queue->stamp_count; i++) {
        sc_tile_tally(tile, draw->counters)->samples +=
            draw->state->samples > 1 ? sc_count_samples(queue->samples[i].live)
                                     : (uint32_t)__builtin_popcount(queue->stamps[i].mask);
    }
}

void sc_pretest_stamps(struct sc_tile *tile, const struct sc_raster_draw *draw, uint32_t first)
{
    test_depth(tile, draw, first, false);
}

static void test_batch_fully(struct sc_tile *tile, const struct depth_test *test)
{
    struct sc_batch *batch = &tile->batch;
    const struct sc_raster_draw *draw = batch->draw;
    const struct sc_raster_state *state = draw->state;

    for (uint32_t vector = 0; vector < batch->call.vector_count; vector++) {
        const union sc_row *rows = &batch->outputs[vector * state->shader->info.outputs.count];
        uint8_t depth_row = state->outputs.depth_row, stencil_row = state->outputs.stencil_row;
        struct candidate candidate = {
            .fragments = sc_batch_fragments(batch, batch->shape, vector),
            .depth = depth_row == SC_NO_ROW ? NULL : &rows[depth_row],
            .reference = stencil_row == SC_NO_ROW ? NULL : &rows[stencil_row],
        };
        sc_sample_masks *live = &batch->samples[vector].live;

        if (state->samples > 1)
            *live = test_samples(tile, draw, test, &candidate, *live);
        else
            batch->masks[vector] =
                test_sample(tile, draw, test, &candidate, 0, batch->masks[vector]);
    }
}

SC_INLINE void test_batch_depth(struct sc_batch *batch, struct depth_test test, enum sc_shape shape)
{
    for (size_t vector = 0, count = batch->call.vector_count; vector < count; vector++) {
        struct sc_fragments fragments = sc_batch_fragments(batch, shape, vector);
        struct sc_gradients gradients = sc_fragments_gradients(fragments);
        sc_f32x16 depth = sc_depth_at(&gradients, sc_from_vertex(fragments, &gradients));

        batch->masks[vector] = test_depth_of(&test, fragments, 0, depth, batch->masks[vector]);
    }
}

void sc_test_batch(struct sc_tile *tile)
{
    struct sc_batch *batch = &tile->batch;
    const struct sc_raster_draw *draw = batch->draw;
    const struct sc_raster_state *state = draw->state;
    struct depth_test test = depth_test_of(tile, draw);

    if (state->samples > 1 || state->tests.stencil || state->tests.bounds ||
        state->outputs.depth_row != SC_NO_ROW)
        test_batch_fully(tile, &test);
    else if (state->tests.depth && batch->shape == SC_SHAPE_BLOCK)
        test_batch_depth(batch, test, SC_SHAPE_BLOCK);
    else if (state->tests.depth)
        test_batch_depth(batch, test, SC_SHAPE_QUADS);

    for (uint32_t vector = 0; draw->counters && vector < batch->call.vector_count; vector++) {
        sc_tile_tally(tile, draw->counters)->samples +=
            state->samples > 1 ? sc_count_samples(batch->samples[vector].live)
                               : (uint32_t)__builtin_popcount(batch->masks[vector]);
    }
}
