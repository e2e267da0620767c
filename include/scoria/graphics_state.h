/*
 * All fixed-function state of a draw, whether a pipeline or a vkCmdSet* command gave it. The
 * engines can't tell which, so dynamic state costs nothing.
 */
#pragma once

#include <stdbool.h>
#include <vulkan/vulkan_core.h>

#include "scoria/limits.h"

struct sc_vertex_attribute {
    VkFormat format; /* Undefined if the location has no attribute. */
    uint32_t binding;
    uint32_t offset;
};

struct sc_vertex_rate {
    bool per_instance;
    uint32_t divisor;
};

/* What the stages before rasterization read. */
struct sc_geometry_state {
    struct sc_vertex_attribute attributes[SC_MAX_VERTEX_ATTRIBUTES]; /* By location. */
    struct sc_vertex_rate rates[SC_MAX_VERTEX_BINDINGS];
    uint32_t strides[SC_MAX_VERTEX_BINDINGS];
    VkPrimitiveTopology topology;
    bool primitive_restart;
    uint32_t patch_control_points;
    VkTessellationDomainOrigin domain_origin;

    uint32_t viewport_count;
    VkViewport viewports[SC_MAX_VIEWPORTS];
    VkRect2D scissors[SC_MAX_VIEWPORTS];

    bool rasterizer_discard;
    uint32_t rasterization_stream;
    bool depth_clamp;
    enum sc_depth_clip {
        SC_DEPTH_CLIP_UNLESS_CLAMPED,
        SC_DEPTH_CLIP_OFF,
        SC_DEPTH_CLIP_ON,
    } depth_clip;
    VkDepthClampModeEXT depth_clamp_mode;
    VkDepthClampRangeEXT depth_clamp_range;
    bool negative_one_to_one;
    VkPolygonMode polygon_mode;
    VkCullModeFlags cull_mode;
    VkFrontFace front_face;
    VkProvokingVertexModeEXT provoking_vertex;
    bool depth_bias_enable;
    struct sc_depth_bias {
        float constant, clamp, slope;
    } depth_bias;
    struct sc_bias_unit {
        VkDepthBiasRepresentationEXT representation;
        VkBool32 is_exact;
    } depth_bias_unit;
    VkConservativeRasterizationModeEXT conservative_mode;
    float extra_overestimation; /* Pixels. */
    float line_width;
    VkLineRasterizationMode line_mode;
    bool line_stipple_enable;
    struct sc_line_stipple {
        uint32_t factor, pattern;
    } line_stipple;

    bool discard_enable;
    VkDiscardRectangleModeEXT discard_mode;
    uint32_t discard_count;
    bool exclusive_enables[SC_MAX_VIEWPORTS];
    VkRect2D discard_rectangles[SC_MAX_DISCARD_RECTANGLES];
    VkRect2D exclusive_scissors[SC_MAX_VIEWPORTS];
};

struct sc_stencil_ops {
    VkStencilOp fail, pass, depth_fail;
    VkCompareOp compare;
};

/* In steps of the grid of SC_SAMPLE_GRID_BITS, from the centre of the pixel. */
struct sc_sample_pattern {
    int8_t x[SC_MAX_SAMPLES], y[SC_MAX_SAMPLES];
};

struct sc_shading_rate_state {
    VkExtent2D size;
    VkFragmentShadingRateCombinerOpKHR with_primitive, with_attachment;
};

/* What an advanced blend needs besides the operation in its equation. Zero is Vulkan's default. */
struct sc_advanced_blend {
    bool straight_source, straight_destination; /* Not premultiplied by alpha. */
    bool clamps;
    uint8_t overlap; /* VkBlendOverlapEXT */
};

/* What the stages from rasterization on read. Stencil arrays are front, then back. */
struct sc_fragment_state {
    VkSampleCountFlagBits samples;
    uint32_t sample_mask;
    bool sample_locations_enable;
    struct sc_sample_pattern sample_locations;
    bool sample_shading;
    float min_sample_shading;
    bool alpha_to_coverage;
    bool alpha_to_one;

    bool depth_test;
    bool depth_write;
    bool ordered_depth_stencil_reads; /* Input attachments show all earlier fragments. */
    VkCompareOp depth_compare;
    bool depth_bounds_test;
    float depth_bounds[2];
    bool stencil_test;
    struct sc_stencil_ops stencil_ops[2];
    uint32_t stencil_compare_mask[2];
    uint32_t stencil_write_mask[2];
    uint32_t stencil_reference[2];
    struct sc_shading_rate_state shading_rate;

    bool logic_op_enable;
    bool ordered_color_reads; /* As ordered_depth_stencil_reads. */
    VkLogicOp logic_op;
    bool blend_enable[SC_MAX_COLOR_ATTACHMENTS];
    VkColorBlendEquationEXT blend_equations[SC_MAX_COLOR_ATTACHMENTS];
    uint8_t color_write_masks[SC_MAX_COLOR_ATTACHMENTS];
    struct sc_advanced_blend advanced_blends[SC_MAX_COLOR_ATTACHMENTS];
    bool color_write_enable[SC_MAX_COLOR_ATTACHMENTS];
    float blend_constants[4];

    /* The shader output that each attachment takes, or VK_ATTACHMENT_UNUSED. */
    uint32_t color_locations[SC_MAX_COLOR_ATTACHMENTS];
};

struct sc_graphics_state {
    struct sc_geometry_state geometry;
    struct sc_fragment_state fragment;
};
