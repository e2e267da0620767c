/*
 * A depth plane holds the attachment's own bits. They are always compared as floats: the codes of
 * fixed-point formats, read that way, are tiny numbers in the same order.
 */
#include "raster/depth_stencil.h"

#include "base/specialized.h"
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

/* `to_samples` has a lane for each sample. Returns the pixels in which one of the half passes. */
SC_INLINE sc_lane_mask test_depth_half(const struct depth_test *test, struct sc_fragments fragments,
                                       sc_f32x16 depth, sc_f32x16 to_samples, uint32_t first,
                                       sc_sample_masks *live)
{
    sc_lane_mask *half = (sc_lane_mask *)live + first, any = 0;
    sc_half_masks masks = 0;

#pragma unroll
    for (uint32_t i = 0; i < SC_HALF_SAMPLES; i++) {
        if (first + i == test->samples)
            break;
        masks[i] =
            test_depth_of(test, fragments, first + i, depth + to_samples[first + i], half[i]);
        any |= masks[i];
    }
    memcpy(half, &masks, sizeof(masks));
    return any;
}

SC_INLINE sc_lane_mask test_depth_samples(const struct depth_test *test,
                                          struct sc_fragments fragments, sc_f32x16 depth,
                                          sc_f32x16 to_samples, sc_sample_masks *live)
{
    sc_lane_mask any = test_depth_half(test, fragments, depth, to_samples, 0, live);

    if (SC_UNLIKELY(test->samples > SC_HALF_SAMPLES))
        any |= test_depth_half(test, fragments, depth, to_samples, SC_HALF_SAMPLES, live);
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

SC_SPECIALIZED sc_i32x16 stencil_after(VkStencilOp op, sc_i32x16 stored, sc_i32x16 reference)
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

/* What all the tests need, by value like the depth test. */
struct full_test {
    struct depth_test depth;
    struct sc_tests tests;
    struct sc_plane *stencil_planes;
    const struct sc_raster_draw *draw;
};

SC_INLINE struct full_test full_test_of(const struct sc_tile *tile,
                                        const struct sc_raster_draw *draw)
{
    const struct sc_tests *tests = &draw->state->tests;

    return (struct full_test){depth_test_of(tile, draw), *tests,
                              tests->stencil ? sc_tile_planes(tile, SC_STENCIL_TARGET, 0) : NULL,
                              draw};
}

SC_INLINE sc_f32x16 depth_of_sample(const struct depth_test *test, struct sc_fragments fragments,
                                    uint32_t sample)
{
    struct sc_gradients gradients = sc_fragments_gradients(fragments);
    sc_f32x16 depth = sc_depth_at(&gradients, sc_from_vertex(fragments, &gradients));

    if (test->samples == 1)
        return depth;
    return depth + sc_depth_to_sample(&gradients, test->offsets[sample].x, test->offsets[sample].y);
}

/* Tests and updates the lanes in `mask`, which all face one way. Returns those that pass. */
SC_SPECIALIZED sc_lane_mask test_stencil(const struct sc_stencil_face *face, struct sc_plane *plane,
                                         const struct candidate *candidate, sc_lane_mask mask,
                                         sc_lane_mask depth_passed)
{
    sc_i32x16 stored = (sc_i32x16)sc_fragments_load(candidate->fragments, plane);
    sc_i32x16 reference =
        candidate->reference ? candidate->reference->i : (sc_i32x16)face->reference;
    sc_lane_mask passed =
        mask & sc_mask_of(compare(face->ops.compare, (sc_f32x16)(reference & face->compare_mask),
                                  (sc_f32x16)(stored & face->compare_mask)));
    const VkStencilOp ops[] = {face->ops.pass, face->ops.depth_fail, face->ops.fail};
    const sc_lane_mask lanes[] = {passed & depth_passed, passed & ~depth_passed, mask & ~passed};
    sc_i32x16 result = stored;

    if (!face->write_mask)
        return passed;
#pragma unroll
    for (size_t i = 0; i < SC_COUNT(ops); i++) {
        if (ops[i] != VK_STENCIL_OP_KEEP)
            result = sc_condition_of(lanes[i]) ? stencil_after(ops[i], stored, reference) : result;
    }
    result = (result & face->write_mask) | (stored & ~(int32_t)face->write_mask);
    sc_fragments_store(candidate->fragments, plane, (sc_u32x16)result, mask);
    return passed;
}

SC_SPECIALIZED sc_lane_mask test_sample(const struct full_test *full,
                                        const struct candidate *candidate, uint32_t sample,
                                        sc_lane_mask mask)
{
    const struct depth_test *test = &full->depth;
    const struct sc_tests *tests = &full->tests;
    struct sc_fragments fragments = candidate->fragments;
    sc_lane_mask depth_passed = SC_ALL_LANES;
    sc_f32x16 stored = 0, incoming = 0;

    if (test->planes)
        stored = (sc_f32x16)sc_fragments_load(fragments, &test->planes[sample]);
    if (tests->bounds)
        mask &= sc_mask_of((stored >= tests->bounds_range[0]) & (stored <= tests->bounds_range[1]));
    if (tests->depth) {
        incoming = encode_depth(test, candidate->depth ? candidate->depth->f
                                                       : depth_of_sample(test, fragments, sample));
        depth_passed = sc_mask_of(compare(test->compare, incoming, stored));
    }
    if (tests->stencil) {
        sc_lane_mask back =
            tests->two_sided ? mask & ~sc_fragments_front_facing(fragments, full->draw) : 0;
        sc_lane_mask rest = mask;

        for (mask = 0; rest;) {
            bool is_back = rest == back;
            sc_lane_mask lanes = is_back ? back : rest & ~back;

            mask |= test_stencil(&tests->faces[is_back], &full->stencil_planes[sample], candidate,
                                 lanes, depth_passed);
            rest &= ~lanes;
        }
    }
    mask &= depth_passed;
    if (tests->depth_write)
        sc_fragments_store(fragments, &test->planes[sample], (sc_u32x16)incoming, mask);
    return mask;
}

static __attribute__((noinline)) sc_lane_mask test_samples(const struct full_test *full,
                                                           struct candidate candidate,
                                                           sc_sample_masks *live)
{
    sc_sample_masks passed = 0;

    for (uint32_t sample = 0; sample < full->depth.samples; sample++) {
        sc_lane_mask mask = ((const sc_lane_mask *)live)[sample];

        mask = mask ? test_sample(full, &candidate, sample, mask) : 0;
        passed |= (sc_sample_masks)(sc_sample_indices() == (uint16_t)sample) & mask;
    }
    *live = passed;
    return sc_any_sample(passed);
}

static void test_stamps_fully(struct sc_tile *tile, const struct sc_raster_draw *draw,
                              uint32_t first)
{
    struct sc_stamp_queue *queue = &tile->queue;
    const struct full_test full = full_test_of(tile, draw);

    for (size_t i = first, end = queue->stamp_count; i < end; i++) {
        struct candidate candidate = {
            .fragments = sc_fragments_of(&queue->setups, SC_SHAPE_BLOCK, &queue->stamps[i])};

        queue->stamps[i].mask = full.depth.samples > 1
                                    ? test_samples(&full, candidate, &queue->samples[i].live)
                                    : test_sample(&full, &candidate, 0, queue->stamps[i].mask);
    }
    remove_empty_stamps(queue, first, full.depth.samples > 1);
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

SC_SPECIALIZED void test_batch_fully(struct sc_tile *tile, enum sc_shape shape)
{
    struct sc_fragment_batch *batch = &tile->batch;
    const struct sc_raster_state *state = batch->draw->state;
    const struct full_test full = full_test_of(tile, batch->draw);

    for (uint32_t vector = 0; vector < batch->call.vector_count; vector++) {
        const union sc_row *rows = &batch->outputs[vector * state->shader->info.outputs.count];
        uint8_t depth_row = state->outputs.depth_row, stencil_row = state->outputs.stencil_row;
        struct candidate candidate = {
            .fragments = sc_batch_fragments(batch, shape, vector),
            .depth = depth_row == SC_NO_ROW ? NULL : &rows[depth_row],
            .reference = stencil_row == SC_NO_ROW ? NULL : &rows[stencil_row],
        };

        if (state->samples > 1)
            test_samples(&full, candidate, &batch->samples[vector].live);
        else
            batch->masks[vector] = test_sample(&full, &candidate, 0, batch->masks[vector]);
    }
}

SC_INLINE void test_batch_depth(struct sc_fragment_batch *batch, struct depth_test test,
                                enum sc_shape shape)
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
    struct sc_fragment_batch *batch = &tile->batch;
    const struct sc_raster_draw *draw = batch->draw;
    const struct sc_raster_state *state = draw->state;
    struct depth_test test = depth_test_of(tile, draw);
    bool fully = state->samples > 1 || state->tests.stencil || state->tests.bounds ||
                 state->outputs.depth_row != SC_NO_ROW;

    if (fully && batch->shape == SC_SHAPE_BLOCK)
        test_batch_fully(tile, SC_SHAPE_BLOCK);
    else if (fully)
        test_batch_fully(tile, SC_SHAPE_QUADS);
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
