/*
 * struct sc_graphics_state as a set of states, each of which a pipeline either fixes or leaves to a
 * vkCmdSet* command.
 */
#pragma once

#include "base/macros.h"
#include "scoria/graphics_state.h"

/* X(NAME, member of sc_graphics_state, how its words print), in the order of the members. */
#define SC_STATES(X)                                                           \
    X(VERTEX_ATTRIBUTES, geometry.attributes, UNSIGNED)                        \
    X(VERTEX_RATES, geometry.rates, UNSIGNED)                                  \
    X(VERTEX_STRIDES, geometry.strides, UNSIGNED)                              \
    X(TOPOLOGY, geometry.topology, UNSIGNED)                                   \
    X(PRIMITIVE_RESTART, geometry.primitive_restart, BYTE)                     \
    X(PATCH_CONTROL_POINTS, geometry.patch_control_points, UNSIGNED)           \
    X(DOMAIN_ORIGIN, geometry.domain_origin, UNSIGNED)                         \
    X(VIEWPORT_COUNT, geometry.viewport_count, UNSIGNED)                       \
    X(VIEWPORTS, geometry.viewports, FLOAT)                                    \
    X(SCISSORS, geometry.scissors, UNSIGNED)                                   \
    X(RASTERIZER_DISCARD, geometry.rasterizer_discard, BYTE)                   \
    X(RASTERIZATION_STREAM, geometry.rasterization_stream, UNSIGNED)           \
    X(DEPTH_CLAMP, geometry.depth_clamp, BYTE)                                 \
    X(DEPTH_CLIP, geometry.depth_clip, UNSIGNED)                               \
    X(DEPTH_CLAMP_MODE, geometry.depth_clamp_mode, UNSIGNED)                   \
    X(DEPTH_CLAMP_RANGE, geometry.depth_clamp_range, FLOAT)                    \
    X(NEGATIVE_ONE_TO_ONE, geometry.negative_one_to_one, BYTE)                 \
    X(POLYGON_MODE, geometry.polygon_mode, UNSIGNED)                           \
    X(CULL_MODE, geometry.cull_mode, UNSIGNED)                                 \
    X(FRONT_FACE, geometry.front_face, UNSIGNED)                               \
    X(PROVOKING_VERTEX, geometry.provoking_vertex, UNSIGNED)                   \
    X(DEPTH_BIAS_ENABLE, geometry.depth_bias_enable, BYTE)                     \
    X(DEPTH_BIAS, geometry.depth_bias, FLOAT)                                  \
    X(DEPTH_BIAS_UNIT, geometry.depth_bias_unit, UNSIGNED)                     \
    X(CONSERVATIVE_MODE, geometry.conservative_mode, UNSIGNED)                 \
    X(EXTRA_OVERESTIMATION, geometry.extra_overestimation, FLOAT)              \
    X(LINE_WIDTH, geometry.line_width, FLOAT)                                  \
    X(LINE_MODE, geometry.line_mode, UNSIGNED)                                 \
    X(LINE_STIPPLE_ENABLE, geometry.line_stipple_enable, BYTE)                 \
    X(LINE_STIPPLE, geometry.line_stipple, UNSIGNED)                           \
    X(DISCARD_ENABLE, geometry.discard_enable, BYTE)                           \
    X(DISCARD_MODE, geometry.discard_mode, UNSIGNED)                           \
    X(DISCARD_COUNT, geometry.discard_count, UNSIGNED)                         \
    X(EXCLUSIVE_ENABLES, geometry.exclusive_enables, BYTE)                     \
    X(DISCARD_RECTANGLES, geometry.discard_rectangles, UNSIGNED)               \
    X(EXCLUSIVE_SCISSORS, geometry.exclusive_scissors, UNSIGNED)               \
    X(SAMPLES, fragment.samples, UNSIGNED)                                     \
    X(SAMPLE_MASK, fragment.sample_mask, UNSIGNED)                             \
    X(SAMPLE_LOCATIONS_ENABLE, fragment.sample_locations_enable, BYTE)         \
    X(SAMPLE_LOCATIONS, fragment.sample_locations, BYTE)                       \
    X(SAMPLE_SHADING, fragment.sample_shading, BYTE)                           \
    X(MIN_SAMPLE_SHADING, fragment.min_sample_shading, FLOAT)                  \
    X(ALPHA_TO_COVERAGE, fragment.alpha_to_coverage, BYTE)                     \
    X(ALPHA_TO_ONE, fragment.alpha_to_one, BYTE)                               \
    X(DEPTH_TEST, fragment.depth_test, BYTE)                                   \
    X(DEPTH_WRITE, fragment.depth_write, BYTE)                                 \
    X(ORDERED_DEPTH_STENCIL_READS, fragment.ordered_depth_stencil_reads, BYTE) \
    X(DEPTH_COMPARE, fragment.depth_compare, UNSIGNED)                         \
    X(DEPTH_BOUNDS_TEST, fragment.depth_bounds_test, BYTE)                     \
    X(DEPTH_BOUNDS, fragment.depth_bounds, FLOAT)                              \
    X(STENCIL_TEST, fragment.stencil_test, BYTE)                               \
    X(STENCIL_OPS, fragment.stencil_ops, UNSIGNED)                             \
    X(STENCIL_COMPARE_MASK, fragment.stencil_compare_mask, UNSIGNED)           \
    X(STENCIL_WRITE_MASK, fragment.stencil_write_mask, UNSIGNED)               \
    X(STENCIL_REFERENCE, fragment.stencil_reference, UNSIGNED)                 \
    X(SHADING_RATE, fragment.shading_rate, UNSIGNED)                           \
    X(LOGIC_OP_ENABLE, fragment.logic_op_enable, BYTE)                         \
    X(ORDERED_COLOR_READS, fragment.ordered_color_reads, BYTE)                 \
    X(LOGIC_OP, fragment.logic_op, UNSIGNED)                                   \
    X(BLEND_ENABLE, fragment.blend_enable, BYTE)                               \
    X(BLEND_EQUATIONS, fragment.blend_equations, UNSIGNED)                     \
    X(COLOR_WRITE_MASKS, fragment.color_write_masks, BYTE)                     \
    X(ADVANCED_BLENDS, fragment.advanced_blends, BYTE)                         \
    X(COLOR_WRITE_ENABLE, fragment.color_write_enable, BYTE)                   \
    X(BLEND_CONSTANTS, fragment.blend_constants, FLOAT)                        \
    X(COLOR_LOCATIONS, fragment.color_locations, UNSIGNED)

enum sc_state {
#define X(name, member, kind) SC_STATE_##name,
    SC_STATES(X)
#undef X
        SC_STATE_COUNT
};

/* A bit for each sc_state. */
typedef unsigned __int128 sc_state_set __attribute__((aligned(sizeof(uint64_t))));

_Static_assert(SC_STATE_COUNT < 8 * sizeof(sc_state_set), "SC_ALL_STATES needs a bit to spare");

/* Of a set that is not empty. */
static inline enum sc_state sc_first_state(sc_state_set states)
{
    return (uint64_t)states ? __builtin_ctzll(states) : 64 + __builtin_ctzll(states >> 64);
}

#define SC_FOR_EACH_STATE(state, states)                               \
    for (sc_state_set state##_rest = (states), state = 0;              \
         state##_rest && (state = sc_first_state(state##_rest), true); \
         state##_rest &= state##_rest - 1)

#define SC_STATE_BIT(name) ((sc_state_set)1 << SC_STATE_##name)
#define SC_ALL_STATES (((sc_state_set)1 << SC_STATE_COUNT) - 1)

/* No command sets these, so they are zero when shader objects are bound. */
#define SC_PIPELINE_ONLY_STATES                                        \
    (SC_STATE_BIT(SAMPLE_SHADING) | SC_STATE_BIT(MIN_SAMPLE_SHADING) | \
     SC_STATE_BIT(ORDERED_DEPTH_STENCIL_READS) | SC_STATE_BIT(ORDERED_COLOR_READS))

enum sc_word_kind { SC_WORD_BYTE, SC_WORD_UNSIGNED, SC_WORD_FLOAT };

struct sc_state_info {
    const char *member;
    uint16_t offset, size; /* Bytes, in struct sc_graphics_state. */
    enum sc_word_kind kind;
};

static const struct sc_state_info sc_state_infos[SC_STATE_COUNT] = {
#define X(name, member, kind)                             \
    {#member, offsetof(struct sc_graphics_state, member), \
     sizeof(((struct sc_graphics_state *)0)->member), SC_WORD_##kind},
    SC_STATES(X)
#undef X
};

/* What a VkDynamicState leaves to commands. Empty if no engine reads that state. */
sc_state_set sc_states_of(VkDynamicState dynamic_state);

/* Copies the members that `states` names, and no others. */
void sc_copy_states(struct sc_graphics_state *to, const struct sc_graphics_state *from,
                    sc_state_set states);

/* Sets in a zeroed state what holds where neither a pipeline nor a command says anything. */
void sc_set_default_states(struct sc_graphics_state *state);

/* The pattern of the first pixel, which is the whole grid. Places are rounded and clamped. */
struct sc_sample_pattern sc_sample_pattern_of(const VkSampleLocationsInfoEXT *info);
