/*
 * Writing colours of any format with any operation. Each step takes one channel through all the
 * vectors of a batch, so that what the state says is looked at once for all of them.
 */
#include "format/pack.h"
#include "raster/blend.h"
#include "raster/color_output.h"
#include "raster/fragments.h"

/* The vectors of the batch that are being written, and the words of their texels. */
struct selection {
    size_t count;
    uint8_t vectors[SC_BATCH_VECTORS];
    sc_batch_rows stored[4], words[4];
};

SC_INLINE void take_output(const struct sc_color_output *output, const struct selection *selection,
                           uint8_t row, int channel, bool for_blending, union sc_row *values)
{
    const struct sc_fragment_batch *batch = output->batch;
    const union sc_row missing = sc_missing_channel(output->format, channel);
    const union sc_row *first = row == SC_NO_ROW ? &missing : &batch->outputs[row];
    size_t stride = row == SC_NO_ROW ? 0 : batch->draw->state->shader->info.outputs.count;
    enum sc_numeric numeric = output->format->numeric;

    for (size_t i = 0, count = selection->count; i < count; i++) {
        sc_f32x16 value = first[selection->vectors[i] * stride].f;

        values[i].f = for_blending ? sc_limit_blend_input(numeric, value) : value;
    }
}

static bool is_second_source(VkBlendFactor factor)
{
    return factor >= VK_BLEND_FACTOR_SRC1_COLOR;
}

static void take_blend_inputs(const struct sc_color_output *output,
                              const struct selection *selection, struct sc_blend_inputs *inputs)
{
    const struct sc_color_writer *writer = output->writer;
    const VkColorBlendEquationEXT *equation = &writer->equation;
    const struct sc_format *format = output->format;
    bool dual = is_second_source(equation->srcColorBlendFactor) ||
                is_second_source(equation->dstColorBlendFactor) ||
                is_second_source(equation->srcAlphaBlendFactor) ||
                is_second_source(equation->dstAlphaBlendFactor);

    inputs->format = format;
    inputs->count = selection->count;
    inputs->constants = output->batch->draw->state->blend_constants;
    SC_FOR_EACH_BIT (i, writer->operation == SC_COLOR_ADVANCED
                            ? SC_ALL_CHANNELS
                            : writer->channels | VK_COLOR_COMPONENT_A_BIT) {
        take_output(output, selection, writer->rows[i], i, true, inputs->source[i]);
        sc_unpack_rows(format, i, selection->stored[format->channels[i].shift / 32],
                       inputs->destination[i], inputs->count);
        if (dual)
            take_output(output, selection, writer->second_rows[i], i, true,
                        inputs->second_source[i]);
    }
}

/* Channels that share an exponent are packed together, and can't be masked as bits. */
static void pack_together(const struct sc_color_output *output, struct selection *selection,
                          sc_batch_rows colors[4])
{
    SC_FOR_EACH_BIT (channel, ~output->writer->channels & sc_format_channel_mask(output->format))
        sc_unpack_rows(output->format, channel, selection->stored[0], colors[channel],
                       selection->count);
    for (size_t i = 0; i < selection->count; i++)
        selection->words[0][i].u =
            sc_pack_shared_exponent((union sc_row[4]){colors[0][i], colors[1][i], colors[2][i]});
}

/* Sets the words of the channels that are written. The other bits are zero. */
static void make_words(const struct sc_color_output *output, struct selection *selection)
{
    const struct sc_color_writer *writer = output->writer;
    const struct sc_format *format = output->format;
    bool blends = writer->operation == SC_COLOR_BLEND;
    bool is_advanced = writer->operation == SC_COLOR_ADVANCED;
    struct sc_blend_inputs inputs;
    sc_batch_rows colors[4];
    uint32_t begun_words = 0;

    if (blends || is_advanced)
        take_blend_inputs(output, selection, &inputs);
    if (is_advanced)
        sc_blend_advanced(writer, &inputs, colors);
    SC_FOR_EACH_BIT (i, writer->channels) {
        uint32_t word = format->channels[i].shift / 32;

        if (blends)
            sc_blend_channel(&writer->equation, &inputs, i, colors[i]);
        else if (!is_advanced)
            take_output(output, selection, writer->rows[i], i, false, colors[i]);
        if (format->numeric != SC_SHARED_EXPONENT)
            sc_pack_rows(format, i, colors[i], begun_words >> word & 1, selection->words[word],
                         selection->count);
        begun_words |= 1u << word;
    }
    if (format->numeric == SC_SHARED_EXPONENT)
        pack_together(output, selection, colors);
}

static void apply_logic_and_mask(const struct sc_color_output *output, struct selection *selection,
                                 uint32_t word)
{
    const struct sc_color_writer *writer = output->writer;
    VkLogicOp op = writer->operation == SC_COLOR_LOGIC ? output->batch->draw->state->logic_op
                                                       : VK_LOGIC_OP_COPY;
    uint32_t changed = writer->word_masks[word];

    for (size_t i = 0; i < selection->count; i++) {
        sc_u32x16 stored = selection->stored[word][i].u;

        selection->words[word][i].u =
            (sc_logic_op(op, selection->words[word][i].u, stored) & changed) | (stored & ~changed);
    }
}

SC_INLINE sc_lane_mask mask_of(const struct sc_color_output *output, size_t vector, uint32_t sample)
{
    return output->masks[output->samples > 1 ? vector * SC_MAX_SAMPLES + sample : vector];
}

SC_INLINE void write_sample(const struct sc_color_output *shared, enum sc_shape shape,
                            uint32_t sample)
{
    const struct sc_color_output output = *shared;
    const struct sc_color_writer *writer = output.writer;
    const struct sc_stamp *stamps = output.batch->stamps;
    struct sc_plane *planes = &output.planes[sample * output.words];
    struct selection selection;
    size_t count = 0;

    for (size_t vector = 0; vector < output.batch->call.vector_count; vector++) {
        selection.vectors[count] = vector;
        count += mask_of(&output, vector, sample) != 0;
    }
    selection.count = count;
    if (!count)
        return;

#define FRAGMENTS(i) \
    sc_fragments_of(NULL, shape, &stamps[selection.vectors[i] * sc_stamps_per_vector(shape)])
    for (uint32_t word = 0; word < output.words && !sc_writer_overwrites(writer); word++) {
        for (size_t i = 0; i < count; i++)
            selection.stored[word][i].u = sc_fragments_load(FRAGMENTS(i), &planes[word]);
    }
    make_words(shared, &selection);
    for (uint32_t word = 0; word < output.words; word++) {
        if (!writer->word_masks[word])
            continue;
        if (writer->masked || writer->operation == SC_COLOR_LOGIC)
            apply_logic_and_mask(shared, &selection, word);
        for (size_t i = 0; i < count; i++)
            sc_fragments_store(FRAGMENTS(i), &planes[word], selection.words[word][i].u,
                               mask_of(&output, selection.vectors[i], sample));
    }
#undef FRAGMENTS
}

void sc_write_any_colors(const struct sc_color_output *output)
{
    for (uint32_t sample = 0; sample < output->samples; sample++) {
        if (output->batch->shape == SC_SHAPE_BLOCK)
            write_sample(output, SC_SHAPE_BLOCK, sample);
        else
            write_sample(output, SC_SHAPE_QUADS, sample);
    }
}
