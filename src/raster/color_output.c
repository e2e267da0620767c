#include "raster/color_output.h"

#include "format/pack.h"
#include "raster/blend.h"
#include "raster/fragments.h"

/* Pixels that keep one sample for all */

SC_INLINE sc_lane_mask load_flags(struct sc_fragments fragments, const sc_lane_mask *flags)
{
    uint32_t mask = 0;

    if (fragments.shape == SC_SHAPE_BLOCK)
        return flags[fragments.quads[0] / 4];
#pragma unroll
    for (uint32_t i = 0; i < 4; i++) {
        uint32_t quad = fragments.quads[i];

        mask |= (flags[quad / 4] >> quad % 4 * 4 & SC_QUARTER_LANES) << 4 * i;
    }
    return mask;
}

/* Other quads of the vector may share a pixel, so this sets and clears but never copies. */
SC_INLINE void change_flags(struct sc_fragments fragments, sc_lane_mask *flags, sc_lane_mask set,
                            sc_lane_mask cleared)
{
    if (fragments.shape == SC_SHAPE_BLOCK) {
        flags[fragments.quads[0] / 4] = (flags[fragments.quads[0] / 4] & ~cleared) | set;
        return;
    }
#pragma unroll
    for (uint32_t i = 0; i < 4; i++) {
        uint32_t quad = fragments.quads[i], shift = quad % 4 * 4;

        flags[quad / 4] &= ~((cleared >> 4 * i & SC_QUARTER_LANES) << shift);
        flags[quad / 4] |= (set >> 4 * i & SC_QUARTER_LANES) << shift;
    }
}

/*
 * A pixel whose samples all get the same value is written once, as sample 0. Any other is split
 * first, by copying sample 0 to the rest. `masks` receives what is left to write.
 */
SC_INLINE void split_pixels(const struct sc_color_output *output, enum sc_shape shape,
                            sc_lane_mask *split, sc_sample_masks *masks)
{
    const struct sc_fragment_batch *batch = output->batch;
    sc_sample_masks first_sample = {SC_ALL_LANES};
    sc_sample_masks present = (sc_sample_masks)(sc_sample_indices() < (uint16_t)output->samples);
    sc_lane_mask overwrites = sc_writer_overwrites(output->writer) ? SC_ALL_LANES : 0;

    for (uint32_t vector = 0; vector < batch->call.vector_count; vector++) {
        struct sc_fragments fragments = sc_batch_fragments(batch, shape, vector);
        sc_sample_masks live = batch->samples[vector].live & present;
        sc_lane_mask was_split = load_flags(fragments, split);
        sc_lane_mask once = sc_every_sample(live, output->samples) & (overwrites | ~was_split);
        sc_lane_mask each = sc_any_sample(live) & ~once;

        for (uint32_t word = 0; (each & ~was_split) && word < output->words; word++) {
            sc_u32x16 value = sc_fragments_load(fragments, &output->planes[word]);

            for (uint32_t sample = 1; sample < output->samples; sample++)
                sc_fragments_store(fragments, &output->planes[sample * output->words + word], value,
                                   each & ~was_split);
        }
        change_flags(fragments, split, each, once);
        masks[vector] = live & (first_sample | each);
    }
}

/* Colours */

/* Where one component of the colour is, for each vector of a batch. */
struct component {
    const union sc_row *first;
    size_t stride;
};

/* A component that the shader lacks has the usual default. */
SC_INLINE struct component find_component(const struct sc_color_output *output, int index)
{
    static const union sc_row zero, one = {.f = 1.0f};
    const struct sc_fragment_batch *batch = output->batch;
    uint8_t row = output->writer->rows[index];

    if (row == SC_NO_ROW)
        return (struct component){index == SC_ALPHA ? &one : &zero, 0};
    return (struct component){&batch->outputs[row], batch->draw->state->shader->info.outputs.count};
}

/* The packing instructions do the clamping from below. */
SC_INLINE sc_u32x16 pack_unorm8(const union sc_row color[4])
{
    sc_i32x16 codes[4];

#pragma unroll
    for (int i = 0; i < 4; i++)
        codes[i] = sc_round_to_int(sc_min(1.0f, color[i].f) * (float)UINT8_MAX);
    return sc_saturate_to_bytes(codes);
}

SC_INLINE void combine(const struct sc_color_writer *writer, const struct sc_format *format,
                       bool blends, union sc_row source[4], const union sc_row *stored,
                       union sc_row *words)
{
    union sc_row color[4];

    if (format->format == VK_FORMAT_R8G8B8A8_UNORM) {
        words->u = blends ? sc_sum_bytes(writer, source, stored->u) : pack_unorm8(source);
    } else if (!blends) {
        sc_pack_inline(format, source, words);
    } else if (format->numeric == SC_SRGB) {
        words->u = sc_sum_srgb(writer, source, stored->u);
    } else {
        for (int i = 0; i < 4; i++)
            source[i].f = sc_limit_blend_input(format->numeric, source[i].f);
        sc_unpack_inline(format, stored, color);
        sc_sum_floats(writer, source, color);
        sc_pack_inline(format, color, words);
    }
}

/* The loop */

/* What an instance of the loop takes as constant. */
struct instance {
    const struct sc_format *format;
    bool overwrites;
    bool simple; /* One sample and no write mask. */
    enum sc_shape shape;
    bool has_rare_color; /* It may have SC_RARE_COLOR. */
};

/* It works from copies, which stores to the planes can't seem to change. */
SC_INLINE void write_vectors(const struct sc_color_output *shared, struct instance instance)
{
    const struct sc_color_output output = *shared;
    struct sc_color_writer writer = *output.writer;
    struct component colors[4] = {find_component(shared, 0), find_component(shared, 1),
                                  find_component(shared, 2), find_component(shared, 3)};
    const size_t word_count = sc_format_words(instance.format);
    const size_t samples = instance.simple ? 1 : output.samples;
    const struct sc_stamp *stamps = output.batch->stamps;

    if (!instance.has_rare_color)
        writer.rare_factors = writer.rare_factors ? SC_RARE_ALPHA : SC_RARE_NONE;
    for (size_t vector = 0, count = output.batch->call.vector_count; vector < count; vector++) {
        struct sc_fragments fragments = sc_fragments_of(
            NULL, instance.shape, &stamps[vector * sc_stamps_per_vector(instance.shape)]);
        const sc_lane_mask *masks = &output.masks[samples > 1 ? vector * SC_MAX_SAMPLES : vector];
        union sc_row source[4], stored[4], words[4];

#pragma unroll
        for (int i = 0; i < 4; i++) {
            source[i] = *colors[i].first;
            colors[i].first += colors[i].stride;
        }
        if (instance.overwrites)
            combine(&writer, instance.format, !instance.overwrites, source, stored, words);
        for (size_t sample = 0; sample < samples; sample++) {
            struct sc_plane *planes = &output.planes[sample * word_count];

            if (!instance.overwrites) {
                if (!instance.simple && !masks[sample])
                    continue;
                for (size_t i = 0; i < word_count; i++)
                    stored[i].u = sc_fragments_load(fragments, &planes[i]);
                combine(&writer, instance.format, !instance.overwrites, source, stored, words);
                for (size_t i = 0; !instance.simple && writer.masked && i < word_count; i++)
                    words[i].u =
                        (words[i].u & writer.word_masks[i]) | (stored[i].u & ~writer.word_masks[i]);
            }
            for (size_t i = 0; i < word_count; i++)
                sc_fragments_store(fragments, &planes[i], words[i].u, masks[sample]);
        }
    }
}

SC_INLINE void write_as(const struct sc_color_output *output, const struct sc_format *format,
                        bool overwrites)
{
    enum sc_shape shape = output->batch->shape;
    bool is_rare = !overwrites && output->writer->rare_factors == SC_RARE_COLOR;

    if (output->samples > 1 || output->writer->masked)
        write_vectors(output, (struct instance){format, overwrites, false, shape, is_rare});
    else if (is_rare)
        write_vectors(output, (struct instance){format, overwrites, true, shape, true});
    else if (shape == SC_SHAPE_BLOCK)
        write_vectors(output, (struct instance){format, overwrites, true, SC_SHAPE_BLOCK});
    else
        write_vectors(output, (struct instance){format, overwrites, true, SC_SHAPE_QUADS});
}

#define DEFINE_WRITERS(name)                                           \
    static void overwrite_##name(const struct sc_color_output *output) \
    {                                                                  \
        write_as(output, sc_format_constant(VK_FORMAT_##name), true);  \
    }                                                                  \
    static void blend_##name(const struct sc_color_output *output)     \
    {                                                                  \
        write_as(output, sc_format_constant(VK_FORMAT_##name), false); \
    }
SC_COLOR_CODECS(DEFINE_WRITERS)

/* By codec, and then by whether the destination is read. */
#define WRITERS(name) [SC_CODEC_##name] = {overwrite_##name, blend_##name},
static void (*const writers[][2])(const struct sc_color_output *) = {
    [SC_CODEC_ANY] = {sc_write_any_colors, sc_write_any_colors}, SC_COLOR_CODECS(WRITERS)};

/* A colour with fewer samples than the draw takes the coverage of the first ("Coverage Reduction").
 */
void sc_write_colors(struct sc_tile *tile, const struct sc_color_writer *writer)
{
    const struct sc_target *target = &tile->pass->targets[writer->target];
    const struct sc_fragment_batch *batch = &tile->batch;
    sc_sample_masks masks[SC_BATCH_VECTORS];
    struct sc_color_output output = {
        .batch = batch,
        .writer = writer,
        .format = target->format,
        .planes = sc_tile_planes(tile, writer->target, 0),
        .words = target->words,
        .samples = SC_MIN(batch->draw->state->samples, target->samples),
    };

    output.masks = batch->draw->state->samples > 1 ? (const sc_lane_mask *)masks : batch->masks;
    for (uint32_t i = 0;
         output.samples == 1 && output.masks != batch->masks && i < batch->call.vector_count; i++)
        ((sc_lane_mask *)masks)[i] = batch->samples[i].live[0];
    if (output.samples > 1 && batch->shape == SC_SHAPE_BLOCK)
        split_pixels(&output, SC_SHAPE_BLOCK, tile->split[writer->target], masks);
    else if (output.samples > 1)
        split_pixels(&output, SC_SHAPE_QUADS, tile->split[writer->target], masks);
    writers[writer->codec][!sc_writer_overwrites(writer)](&output);
}
