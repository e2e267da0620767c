/*
 * The fragment state of a draw, reduced to the decisions that the tile loop needs. Whatever can't
 * show in this rendering with this shader is turned off here, so nothing later checks for it.
 */
#pragma once

#include "format/format.h"
#include "raster/samples.h"
#include "scoria/bins.h"

/* The attachments of a rendering, numbered: the colours come first. */
enum { SC_DEPTH_TARGET = SC_MAX_COLOR_ATTACHMENTS, SC_STENCIL_TARGET, SC_TARGET_COUNT };

/* Null if the rendering has none there. */
const struct sc_attachment *sc_target_attachment(const struct sc_rendering *rendering,
                                                 uint32_t target);

/* In place of the index of a row that the shader does not have. */
#define SC_NO_ROW UINT8_MAX

struct sc_stencil_face {
    struct sc_stencil_ops ops;
    uint8_t compare_mask, write_mask, reference;
};

struct sc_tests {
    bool depth, depth_write, bounds, stencil, stencil_write;
    bool two_sided; /* The faces differ. */
    VkCompareOp depth_compare;
    float depth_scale;     /* The code for a depth of 1, or zero if the attachment holds floats. */
    float bounds_range[2]; /* Encoded as the attachment is. */
    struct sc_stencil_face faces[2]; /* Front, then back. */
};

/* When the depth and stencil tests run. */
enum sc_test_timing {
    SC_TESTS_EARLY,
    SC_TESTS_EARLY_UNLESS_COUNTED, /* The shader drops samples, which only a query could notice. */
    SC_TESTS_LATE,
};

/* How a value of the three vertices becomes an input. */
enum sc_input_kind {
    SC_INPUT_PERSPECTIVE,
    SC_INPUT_LINEAR,
    SC_INPUT_CENTROID_PERSPECTIVE,
    SC_INPUT_CENTROID_LINEAR,
    SC_INPUT_FLAT,
    SC_INPUT_SHARED,
    SC_INPUT_KIND_COUNT,
};

/* Four values of a vertex are loaded together, and a group is neighbours of one kind among them. */
struct sc_input_group {
    uint16_t offset;     /* Of the four, in bytes from the start of the vertex. */
    int16_t row;         /* Value i of the four goes to this row plus i. */
    uint16_t first, end; /* Which of the four. */
};

static inline uint16_t sc_group_offset(uint32_t value)
{
    return offsetof(struct sc_raster_vertex, values) + (value & ~3u) * sizeof(float);
}

struct sc_inputs {
    /* Those of kind k are groups[starts[k]] up to groups[starts[k + 1]]. */
    const struct sc_input_group *groups;
    uint8_t starts[SC_INPUT_KIND_COUNT + 1];
    uint8_t kinds;       /* A bit for each that has a group. */
    uint8_t value_count; /* In a vertex, with any SC_CORNER_LINK_VALUES. */
    uint8_t position_rows[4];
    uint8_t facing_row, sample_id_row, sample_mask_row, fully_covered_row, rate_row;
    uint8_t sample_position_rows[2];
};

/* The rows of the shader's outputs that are not colours. Alpha is that of location 0. */
struct sc_outputs {
    uint8_t depth_row, stencil_row, sample_mask_row, alpha_row;
};

/*
 * The formats with loops of their own. The first two also serve the other orders of their bytes, so
 * their writers' rows are in byte order.
 */
/* clang-format off */
#define SC_COLOR_CODECS(X) \
    X(R8G8B8A8_UNORM) X(R8G8B8A8_SRGB) \
    X(R8_UNORM) X(R5G6B5_UNORM_PACK16) X(A2B10G10R10_UNORM_PACK32) X(B10G11R11_UFLOAT_PACK32) \
    X(R16G16_SFLOAT) X(R16G16B16A16_SFLOAT) X(R32_SFLOAT) X(R32G32B32A32_SFLOAT)
/* clang-format on */

#define SC_CODEC_NAME(format) SC_CODEC_##format,
enum sc_color_codec { SC_COLOR_CODECS(SC_CODEC_NAME) SC_CODEC_ANY };

#define SC_ALL_CHANNELS 0xf

enum sc_color_operation {
    SC_COLOR_REPLACE,
    SC_COLOR_SUM, /* A blend that adds, whose factors are all struct sc_factor. */
    SC_COLOR_BLEND,
    SC_COLOR_ADVANCED,
    SC_COLOR_LOGIC,
};

/* A factor is one of four values or 0, perhaps taken from 1. Each member has all bits, or none. */
struct sc_factor {
    uint32_t from_one, source_alpha;
    uint32_t source, destination, destination_alpha; /* These are rarer. */
};

/* Which of a sum's channels have one of those. */
enum sc_rare_factors { SC_RARE_NONE, SC_RARE_ALPHA, SC_RARE_COLOR };

struct sc_factors {
    struct sc_factor color, alpha;
};

/* How a fragment changes one colour attachment. */
struct sc_color_writer {
    uint8_t target;
    uint8_t codec;        /* enum sc_color_codec */
    uint8_t operation;    /* enum sc_color_operation */
    bool masked;          /* Only the bits in `word_masks` change. */
    uint8_t channels;     /* VkColorComponentFlags */
    uint8_t rare_factors; /* enum sc_rare_factors */
    uint8_t rows[4], second_rows[4];
    uint32_t word_masks[4];
    struct sc_factors source_factors, destination_factors;
    VkColorBlendEquationEXT equation;
    struct sc_advanced_blend advanced;
};

struct sc_raster_state {
    sc_sample_masks enabled_samples; /* All lanes for each sample in the pipeline's mask. */
    const struct sc_shader *shader;
    uint32_t samples;
    struct sc_sample_pattern pattern;
    struct sc_sample_offset sample_offsets[SC_MAX_SAMPLES];
    uint16_t targets_used, targets_written; /* A bit for each target. */

    enum sc_test_timing timing;
    bool pretest;       /* With late tests, what fails the depth test already need not be shaded. */
    bool shades;        /* Running the shader can change something. */
    bool per_sample;    /* It runs once for each sample. */
    bool opaque;        /* No earlier colour shows through a sample that passes the early tests. */
    bool ordered_reads; /* It reads from attachments what earlier primitives of the draw wrote. */
    bool orders_pixels; /* Its invocations wait for earlier ones at any sample of their pixel. */
    bool may_be_coarse; /* One invocation may stand for several pixels. */
    bool alpha_to_coverage, alpha_to_one;

    struct sc_shading_rate_state rate;

    /* Bytes. After the shader's own scratch come its inputs by vertex, and its coarse outputs. */
    size_t corner_inputs_at, coarse_outputs_at, scratch_size;

    struct sc_tests tests;
    struct sc_inputs inputs;
    struct sc_outputs outputs;

    VkLogicOp logic_op;
    float blend_constants[4];
    uint32_t writer_count;
    struct sc_color_writer writers[];
};

static inline bool sc_state_shader_has(const struct sc_raster_state *state, uint32_t flags)
{
    return state->shader && state->shader->info.flags & flags;
}

/* Whether the destination's colour has no part in what is written. */
static inline bool sc_writer_overwrites(const struct sc_color_writer *writer)
{
    return writer->operation == SC_COLOR_REPLACE && !writer->masked;
}
