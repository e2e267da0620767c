/* One batch, through the shader and the fragment operations that follow it, in Vulkan's order. */
#include "raster/shading.h"

#include "raster/attachments.h"
#include "raster/color_output.h"
#include "raster/depth_stencil.h"
#include "raster/interpolation.h"

/* Keeps the samples of the invocations that were not discarded. */
static void keep_surviving_samples(struct sc_fragment_batch *batch)
{
    sc_sample_masks shaded = batch->draw->state->per_sample
                                 ? (sc_sample_masks)(sc_sample_indices() == (uint16_t)batch->sample)
                                 : (sc_sample_masks)SC_ALL_LANES;

    for (uint32_t vector = 0; vector < batch->call.vector_count; vector++)
        batch->samples[vector].live &= shaded & batch->masks[vector];
}

static void keep_samples(struct sc_fragment_batch *batch, uint32_t vector, sc_sample_masks kept)
{
    if (batch->draw->state->samples > 1)
        batch->samples[vector].live &= kept;
    else
        batch->masks[vector] &= kept[0];
}

static sc_sample_masks samples_in_mask(sc_i32x16 bits, uint32_t samples)
{
    sc_sample_masks masks = 0;

    for (uint32_t sample = 0; sample < samples; sample++)
        masks[sample] = sc_mask_of((bits & (1 << sample)) != 0);
    return masks;
}

/* The share of samples that is nearest to alpha. */
static sc_sample_masks samples_for_alpha(sc_f32x16 alpha, uint32_t samples)
{
    sc_sample_masks masks = 0;

    for (uint32_t sample = 0; sample < samples; sample++)
        masks[sample] = sc_mask_of(alpha * (float)samples > sample + 0.5f);
    return masks;
}

static void apply_multisample_coverage(struct sc_fragment_batch *batch)
{
    const struct sc_raster_state *state = batch->draw->state;
    struct sc_outputs outputs = state->outputs;
    bool smooth = batch->draw->flags & SC_RASTER_SMOOTH && outputs.alpha_row != SC_NO_ROW;

    if (outputs.sample_mask_row == SC_NO_ROW && !smooth && !state->alpha_to_coverage &&
        !state->alpha_to_one)
        return;
    for (uint32_t vector = 0; vector < batch->call.vector_count; vector++) {
        union sc_row *rows = &batch->outputs[vector * state->shader->info.outputs.count];

        if (outputs.sample_mask_row != SC_NO_ROW)
            keep_samples(batch, vector,
                         samples_in_mask(rows[outputs.sample_mask_row].i, state->samples));
        if (smooth)
            rows[outputs.alpha_row].f *= sc_interpolate_smoothing(batch, vector);
        if (state->alpha_to_coverage)
            keep_samples(batch, vector,
                         samples_for_alpha(rows[outputs.alpha_row].f, state->samples));
        if (state->alpha_to_one)
            rows[outputs.alpha_row].f = 1.0f;
    }
}

void sc_run_batch(struct sc_tile *tile)
{
    struct sc_fragment_batch *batch = &tile->batch;
    const struct sc_raster_draw *draw = batch->draw;

    for (uint32_t vector = 0; draw->counters && vector < batch->call.vector_count; vector++)
        sc_tile_tally(tile, draw->counters)->shaded += __builtin_popcount(batch->masks[vector]);

    sc_interpolate_batch(tile);
    sc_run_shader(draw->state->shader, &batch->call);
}

void sc_write_batch(struct sc_tile *tile)
{
    struct sc_fragment_batch *batch = &tile->batch;
    const struct sc_raster_draw *draw = batch->draw;

    if (draw->state->samples > 1)
        keep_surviving_samples(batch);
    apply_multisample_coverage(batch);
    if (sc_draw_tests_late(draw))
        sc_test_batch(tile);
    for (uint32_t i = 0; i < draw->state->writer_count; i++)
        sc_write_colors(tile, &draw->state->writers[i]);
    if (draw->state->ordered_reads)
        sc_store_batch(tile);
}
