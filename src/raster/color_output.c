#include "raster/color_output.h"

#include "format/pack.h"
#include "raster/blend.h"
#include "raster/fragments.h"

#define ALPHA 3

/* Everything for one attachment and one batch, by value, so that stores can't seem to change it. */
struct output {
    const struct sc_batch *batch;
    const struct sc_color_writer *writer;
    const struct sc_format *format;
    struct sc_plane *planes;
    uint32_t words, samples;
    const sc_sample_masks *masks; /* For each vector, where in the planes to write. */
};

/* Pixels that keep one sample for all */

SC_INLINE sc_lane_mask load_flags(struct sc_fragments fragments, const sc_lane_mask *flags)
{
    uint32_t mask = 0;

    if (fragments.shape == SC_SHAPE_BLOCK)
        return flags[fragments.places[0]];
#pragma unroll
    for (uint32_t i = 0; i < 4; i++) {
        uint32_t quad = fragments.places[i];

        mask |= (flags[quad / 4] >> quad % 4 * 4 & SC_QUARTER_LANES) << 4 * i;
    }
    return mask;
}

/* Other quads of the vector may share a pixel, so this sets and clears but never copies. */
SC_INLINE void change_flags(struct sc_fragments fragments, sc_lane_mask *flags, sc_lane_mask set,
                            sc_lane_mask cleared)
{
    if (fragments.shape == SC_SHAPE_BLOCK) {
        flags[fragments.places[0]] = (flags[fragments.places[0]] & ~cleared) | set;
        return;
    }
#pragma unroll
    for (uint32_t i = 0; i < 4; i++) {
        uint32_t quad = fragments.places[i], shift = quad % 4 * 4;

        flags[quad / 4] &= ~((cleared >> 4 * i & SC_QUARTER_LANES) << shift);
        flags[quad / 4] |= (set >> 4 * i & SC_QUARTER_LANES) << shift;
    }
}

/*
 * A pixel whose samples all get the same value is written once, as sample 0. Any other is split
 * first, by copying sample 0 to the rest. `masks` receives what is left to write.
 */
SC_INLINE void split_pixels(const struct output *output, enum sc_shape shape, sc_lane_mask *split,
                            sc_sample_masks *masks)
{
    const struct sc_batch *batch = output->batch;
    sc_sample_masks first_sample = {SC_ALL_LANES};
    sc_lane_mask overwrites = sc_writer_overwrites(output->writer) ? SC_ALL_LANES : 0;

    for (uint32_t vector = 0; vector < batch->call.vector_count; vector++) {
        struct sc_fragments fragments = sc_batch_fragments(batch, shape, vector);
        sc_sample_masks live = batch->live[vector];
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

/* The shader's colour */

/* A component that the shader lacks is a constant row, with a stride of zero. */
struct color_rows {
    const union sc_row *rows[4];
    size_t strides[4];
};

SC_INLINE struct color_rows find_color(const struct output *output, const uint8_t rows[4])
{
    static const union sc_row zero = {.u = 0}, one = {.f = 1.0f}, integer_one = {.u = 1};
    const struct sc_batch *batch = output->batch;
    struct color_rows color;

#pragma unroll
    for (int i = 0; i < 4; i++) {
        const union sc_row *missing = i != ALPHA                             ? &zero
                                      : sc_format_is_integer(output->format) ? &integer_one
                                                                             : &one;

        color.rows[i] = rows[i] == SC_NO_ROW ? missing : &batch->outputs[rows[i]];
        color.strides[i] =
            rows[i] == SC_NO_ROW ? 0 : batch->draw->state->shader->info.outputs.count;
    }
    return color;
}

SC_INLINE void load_color(const struct color_rows *color, size_t vector, union sc_row result[4])
{
#pragma unroll
    for (int i = 0; i < 4; i++)
        result[i] = color->rows[i][vector * color->strides[i]];
}

/* The commonest formats and equations */

struct alpha_blend {
    struct sc_alpha_factor source_color, destination_color, source_alpha, destination_alpha;
};

/* `scale` is what stands for 1 in the destination and in the result. */
SC_INLINE void blend_by_alpha(const struct alpha_blend *blend, const union sc_row source[4],
                              union sc_row destination[4], float scale)
{
#pragma unroll
    for (int i = 0; i < 4; i++) {
        sc_f32x16 from_source = sc_alpha_factor_value(
            i == ALPHA ? blend->source_alpha : blend->source_color, source[ALPHA].f);
        sc_f32x16 kept = sc_alpha_factor_value(
            i == ALPHA ? blend->destination_alpha : blend->destination_color, source[ALPHA].f);

        destination[i].f = source[i].f * (from_source * scale) + destination[i].f * kept;
    }
}

/* Stays in units of one code, and lets the packing instructions clamp. */
SC_INLINE sc_u32x16 combine_unorm8(const struct alpha_blend *blend, union sc_row source[4],
                                   sc_u32x16 stored)
{
    union sc_row color[4];
    sc_i32x16 codes[4];

#pragma unroll
    for (int i = 0; i < 4; i++) {
        if (blend) {
            source[i].f = sc_clamp(source[i].f, 0.0f, 1.0f);
            color[i].f = sc_to_float((sc_i32x16)(stored >> 8 * i & UINT8_MAX));
        } else {
            color[i].f = sc_min(1.0f, source[i].f) * (float)UINT8_MAX;
        }
    }
    if (blend)
        blend_by_alpha(blend, source, color, UINT8_MAX);
#pragma unroll
    for (int i = 0; i < 4; i++)
        codes[i] = sc_round_to_int(color[i].f);
    return sc_saturate_to_bytes(codes);
}

/* `blend` is null to replace. */
SC_INLINE void combine_common(enum sc_color_codec codec, const struct alpha_blend *blend,
                              union sc_row source[4], const union sc_row *stored,
                              union sc_row *words)
{
    const struct sc_format *format = sc_format_constant(
        codec == SC_CODEC_SRGB8 ? VK_FORMAT_R8G8B8A8_SRGB : VK_FORMAT_R16G16B16A16_SFLOAT);
    union sc_row color[4];

    if (codec == SC_CODEC_UNORM8) {
        words->u = combine_unorm8(blend, source, stored->u);
    } else if (blend) {
        for (int i = 0; i < 4 && codec == SC_CODEC_SRGB8; i++)
            source[i].f = sc_clamp(source[i].f, 0.0f, 1.0f);
        sc_unpack_inline(format, stored, color);
        blend_by_alpha(blend, source, color, 1);
        sc_pack_inline(format, color, words);
    } else {
        sc_pack_inline(format, source, words);
    }
}

/* Everything else */

static void combine_any(const struct output *output, uint32_t vector, const union sc_row source[4],
                        const union sc_row *stored, union sc_row *words)
{
    const struct sc_color_writer *writer = output->writer;
    const struct sc_raster_state *state = output->batch->draw->state;

    if (writer->operation == SC_COLOR_BLEND) {
        struct color_rows second = find_color(output, writer->second_rows);
        struct sc_blend_inputs inputs;
        union sc_row color[4];

        inputs.constants = state->blend_constants;
        memcpy(inputs.source, source, sizeof(inputs.source));
        load_color(&second, vector, inputs.second_source);
        sc_unpack(output->format, stored, inputs.destination);
        sc_blend(&writer->equation, output->format, &inputs, color);
        sc_pack(output->format, color, words);
        return;
    }
    sc_pack(output->format, source, words);
    for (uint32_t i = 0; writer->operation == SC_COLOR_LOGIC && i < output->words; i++)
        words[i].u = sc_logic_op(state->logic_op, words[i].u, stored[i].u);
}

/* The loop */

/* What an instance of the loop takes as constant. */
struct instance {
    enum sc_color_codec codec;
    bool overwrites;
    bool alpha_blends;
};

SC_INLINE uint32_t words_of(const struct output *output, struct instance instance)
{
    return instance.codec == SC_CODEC_ANY ? output->words : instance.codec == SC_CODEC_HALF ? 2 : 1;
}

SC_INLINE void combine(const struct output *output, struct instance instance,
                       const struct alpha_blend *blend, const struct color_rows *color,
                       uint32_t vector, const union sc_row *stored, union sc_row *words)
{
    union sc_row source[4];

    load_color(color, vector, source);
    if (instance.codec == SC_CODEC_ANY)
        combine_any(output, vector, source, stored, words);
    else
        combine_common(instance.codec, instance.alpha_blends ? blend : NULL, source, stored, words);
}

SC_INLINE void write_vectors(struct output output, struct instance instance)
{
    const struct sc_color_writer writer = *output.writer;
    const struct alpha_blend blend = {
        sc_alpha_factor(writer.equation.srcColorBlendFactor),
        sc_alpha_factor(writer.equation.dstColorBlendFactor),
        sc_alpha_factor(writer.equation.srcAlphaBlendFactor),
        sc_alpha_factor(writer.equation.dstAlphaBlendFactor),
    };
    const struct color_rows color = find_color(&output, writer.rows);
    const uint32_t word_count = words_of(&output, instance);
    const enum sc_shape shape = output.batch->shape;

    for (uint32_t vector = 0, count = output.batch->call.vector_count; vector < count; vector++) {
        struct sc_fragments fragments = sc_batch_fragments(output.batch, shape, vector);
        const sc_lane_mask *masks = (const sc_lane_mask *)&output.masks[vector];
        union sc_row stored[4] = {0}, words[4];

        if (instance.overwrites)
            combine(&output, instance, &blend, &color, vector, stored, words);
        for (uint32_t sample = 0; sample < output.samples; sample++) {
            struct sc_plane *planes = &output.planes[sample * word_count];
            sc_lane_mask mask = masks[sample];

            if (!mask)
                continue;
            if (!instance.overwrites) {
                for (uint32_t i = 0; i < word_count; i++)
                    stored[i].u = sc_fragments_load(fragments, &planes[i]);
                combine(&output, instance, &blend, &color, vector, stored, words);
                for (uint32_t i = 0; writer.masked && i < word_count; i++)
                    words[i].u =
                        (words[i].u & writer.word_masks[i]) | (stored[i].u & ~writer.word_masks[i]);
            }
            for (uint32_t i = 0; i < word_count; i++)
                sc_fragments_store(fragments, &planes[i], words[i].u, mask);
        }
    }
}

#define DEFINE_INSTANCE(name, ...)                              \
    static void name(const struct output *output)               \
    {                                                           \
        write_vectors(*output, (struct instance){__VA_ARGS__}); \
    }

DEFINE_INSTANCE(overwrite_unorm8, SC_CODEC_UNORM8, .overwrites = true)
DEFINE_INSTANCE(overwrite_srgb8, SC_CODEC_SRGB8, .overwrites = true)
DEFINE_INSTANCE(overwrite_half, SC_CODEC_HALF, .overwrites = true)
DEFINE_INSTANCE(overwrite_any, SC_CODEC_ANY, .overwrites = true)
DEFINE_INSTANCE(blend_unorm8, SC_CODEC_UNORM8, .alpha_blends = true)
DEFINE_INSTANCE(blend_srgb8, SC_CODEC_SRGB8, .alpha_blends = true)
DEFINE_INSTANCE(blend_half, SC_CODEC_HALF, .alpha_blends = true)
DEFINE_INSTANCE(modify_any, SC_CODEC_ANY)

void sc_write_colors(struct sc_tile *tile, const struct sc_color_writer *writer)
{
    /* By codec, and then by whether the destination is read. */
    static void (*const instances[][2])(const struct output *) = {
        [SC_CODEC_UNORM8] = {overwrite_unorm8, blend_unorm8},
        [SC_CODEC_SRGB8] = {overwrite_srgb8, blend_srgb8},
        [SC_CODEC_HALF] = {overwrite_half, blend_half},
        [SC_CODEC_ANY] = {overwrite_any, modify_any},
    };
    const struct sc_target *target = &tile->pass->targets[writer->target];
    sc_sample_masks masks[SC_BATCH_VECTORS];
    struct output output = {
        .batch = &tile->batch,
        .writer = writer,
        .format = target->format,
        .planes = sc_tile_planes(tile, writer->target, 0),
        .words = target->words,
        .samples = target->samples,
        .masks = target->samples > 1 ? masks : tile->batch.live,
    };

    if (target->samples > 1 && tile->batch.shape == SC_SHAPE_BLOCK)
        split_pixels(&output, SC_SHAPE_BLOCK, tile->split[writer->target], masks);
    else if (target->samples > 1)
        split_pixels(&output, SC_SHAPE_QUADS, tile->split[writer->target], masks);
    instances[writer->codec][!sc_writer_overwrites(writer)](&output);
}
