/* The vkCmdSet* commands. Each records the new bytes of a state. */
#include "icd/command/record_state.h"

#include <string.h>

/* Sets `count` elements of a state, from an array of the same type. */
#define SET_ELEMENTS(handle, state, first, count, elements)                      \
    set_bytes(handle, SC_STATE_##state, (first) * sizeof(*(elements)), elements, \
              (count) * sizeof(*(elements)))

/* Sets a whole state, given its type and the initializers. */
#define SET(handle, state, type, ...) \
    set_bytes(handle, SC_STATE_##state, 0, &(type){__VA_ARGS__}, sizeof(type))

SC_INLINE void set_bytes(VkCommandBuffer handle, enum sc_state state, size_t start,
                         const void *bytes, size_t size)
{
    void *room = size ? sc_record_state(handle, state, start, size) : NULL;

    if (room)
        memcpy(room, bytes, size);
}

/* These define the commands whose one argument is the state. */
#define SET_VALUE(command, state, type)                                    \
    VKAPI_ATTR void VKAPI_CALL command(VkCommandBuffer handle, type value) \
    {                                                                      \
        SET(handle, state, type, value);                                   \
    }
#define SET_FLAG(command, state)                                                \
    VKAPI_ATTR void VKAPI_CALL command(VkCommandBuffer handle, VkBool32 enable) \
    {                                                                           \
        SET(handle, state, bool, enable);                                       \
    }

SET_VALUE(sc_CmdSetLineWidth, LINE_WIDTH, float)
SET_VALUE(sc_CmdSetCullMode, CULL_MODE, VkCullModeFlags)
SET_VALUE(sc_CmdSetFrontFace, FRONT_FACE, VkFrontFace)
SET_VALUE(sc_CmdSetPrimitiveTopology, TOPOLOGY, VkPrimitiveTopology)
SET_FLAG(sc_CmdSetPrimitiveRestartEnable, PRIMITIVE_RESTART)
SET_VALUE(sc_CmdSetPatchControlPointsEXT, PATCH_CONTROL_POINTS, uint32_t)
SET_VALUE(sc_CmdSetTessellationDomainOriginEXT, DOMAIN_ORIGIN, VkTessellationDomainOrigin)
SET_FLAG(sc_CmdSetRasterizerDiscardEnable, RASTERIZER_DISCARD)
SET_VALUE(sc_CmdSetRasterizationStreamEXT, RASTERIZATION_STREAM, uint32_t)
SET_FLAG(sc_CmdSetDepthClampEnableEXT, DEPTH_CLAMP)
SET_FLAG(sc_CmdSetDepthClipNegativeOneToOneEXT, NEGATIVE_ONE_TO_ONE)
SET_VALUE(sc_CmdSetPolygonModeEXT, POLYGON_MODE, VkPolygonMode)
SET_VALUE(sc_CmdSetProvokingVertexModeEXT, PROVOKING_VERTEX, VkProvokingVertexModeEXT)
SET_FLAG(sc_CmdSetDepthBiasEnable, DEPTH_BIAS_ENABLE)
SET_VALUE(sc_CmdSetLineRasterizationModeEXT, LINE_MODE, VkLineRasterizationMode)
SET_FLAG(sc_CmdSetLineStippleEnableEXT, LINE_STIPPLE_ENABLE)
SET_FLAG(sc_CmdSetDiscardRectangleEnableEXT, DISCARD_ENABLE)
SET_VALUE(sc_CmdSetDiscardRectangleModeEXT, DISCARD_MODE, VkDiscardRectangleModeEXT)
SET_VALUE(sc_CmdSetRasterizationSamplesEXT, SAMPLES, VkSampleCountFlagBits)
SET_FLAG(sc_CmdSetAlphaToCoverageEnableEXT, ALPHA_TO_COVERAGE)
SET_FLAG(sc_CmdSetAlphaToOneEnableEXT, ALPHA_TO_ONE)
SET_FLAG(sc_CmdSetDepthTestEnable, DEPTH_TEST)
SET_FLAG(sc_CmdSetDepthWriteEnable, DEPTH_WRITE)
SET_VALUE(sc_CmdSetDepthCompareOp, DEPTH_COMPARE, VkCompareOp)
SET_FLAG(sc_CmdSetDepthBoundsTestEnable, DEPTH_BOUNDS_TEST)
SET_FLAG(sc_CmdSetStencilTestEnable, STENCIL_TEST)
SET_FLAG(sc_CmdSetLogicOpEnableEXT, LOGIC_OP_ENABLE)
SET_VALUE(sc_CmdSetLogicOpEXT, LOGIC_OP, VkLogicOp)
SET_VALUE(sc_CmdSetConservativeRasterizationModeEXT, CONSERVATIVE_MODE,
          VkConservativeRasterizationModeEXT)
SET_VALUE(sc_CmdSetExtraPrimitiveOverestimationSizeEXT, EXTRA_OVERESTIMATION, float)
SET_FLAG(sc_CmdSetSampleLocationsEnableEXT, SAMPLE_LOCATIONS_ENABLE)

VKAPI_ATTR void VKAPI_CALL sc_CmdSetVertexInputEXT(
    VkCommandBuffer handle, uint32_t binding_count,
    const VkVertexInputBindingDescription2EXT *bindings, uint32_t attribute_count,
    const VkVertexInputAttributeDescription2EXT *attributes)
{
    struct sc_vertex_attribute by_location[SC_MAX_VERTEX_ATTRIBUTES] = {0};
    struct sc_vertex_rate rates[SC_MAX_VERTEX_BINDINGS];
    uint32_t strides[SC_MAX_VERTEX_BINDINGS] = {0};
    uint32_t binding_end = 0;

    for (uint32_t i = 0; i < attribute_count; i++)
        by_location[attributes[i].location] = (struct sc_vertex_attribute){
            attributes[i].format, attributes[i].binding, attributes[i].offset};

    /* The padding too, since states are compared as bytes. */
    memset(rates, 0, sizeof(rates));
    for (uint32_t i = 0; i < binding_count; i++) {
        uint32_t binding = bindings[i].binding;

        rates[binding].per_instance = bindings[i].inputRate == VK_VERTEX_INPUT_RATE_INSTANCE;
        rates[binding].divisor = bindings[i].divisor;
        strides[binding] = bindings[i].stride;
        binding_end = SC_MAX(binding_end, binding + 1);
    }

    SET_ELEMENTS(handle, VERTEX_ATTRIBUTES, 0, SC_MAX_VERTEX_ATTRIBUTES, by_location);
    SET_ELEMENTS(handle, VERTEX_RATES, 0, binding_end, rates);
    SET_ELEMENTS(handle, VERTEX_STRIDES, 0, binding_end, strides);
}

/* One viewport or scissor is by far the commonest, and a constant size needs no call of memcpy. */
VKAPI_ATTR void VKAPI_CALL sc_CmdSetViewport(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                             const VkViewport *viewports)
{
    if (count == 1)
        SET_ELEMENTS(handle, VIEWPORTS, first, 1, viewports);
    else
        SET_ELEMENTS(handle, VIEWPORTS, first, count, viewports);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetScissor(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                            const VkRect2D *scissors)
{
    if (count == 1)
        SET_ELEMENTS(handle, SCISSORS, first, 1, scissors);
    else
        SET_ELEMENTS(handle, SCISSORS, first, count, scissors);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetViewportWithCount(VkCommandBuffer handle, uint32_t count,
                                                      const VkViewport *viewports)
{
    SET(handle, VIEWPORT_COUNT, uint32_t, count);
    sc_CmdSetViewport(handle, 0, count, viewports);
}

/* At a draw there are as many scissors as viewports. */
VKAPI_ATTR void VKAPI_CALL sc_CmdSetScissorWithCount(VkCommandBuffer handle, uint32_t count,
                                                     const VkRect2D *scissors)
{
    sc_CmdSetScissor(handle, 0, count, scissors);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetDiscardRectangleEXT(VkCommandBuffer handle, uint32_t first,
                                                        uint32_t count, const VkRect2D *rectangles)
{
    SET_ELEMENTS(handle, DISCARD_RECTANGLES, first, count, rectangles);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetExclusiveScissorNV(VkCommandBuffer handle, uint32_t first,
                                                       uint32_t count, const VkRect2D *scissors)
{
    SET_ELEMENTS(handle, EXCLUSIVE_SCISSORS, first, count, scissors);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetExclusiveScissorEnableNV(VkCommandBuffer handle, uint32_t first,
                                                             uint32_t count,
                                                             const VkBool32 *enables)
{
    bool *room = SC_RECORD_ELEMENTS(handle, EXCLUSIVE_ENABLES, bool, first, count);

    for (uint32_t i = 0; room && i < count; i++)
        room[i] = enables[i];
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetDepthClipEnableEXT(VkCommandBuffer handle, VkBool32 enable)
{
    SET(handle, DEPTH_CLIP, enum sc_depth_clip, enable ? SC_DEPTH_CLIP_ON : SC_DEPTH_CLIP_OFF);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetDepthBias(VkCommandBuffer handle, float constant, float clamp,
                                              float slope)
{
    SET(handle, DEPTH_BIAS, struct sc_depth_bias, constant, clamp, slope);
    SET(handle, DEPTH_BIAS_UNIT, struct sc_bias_unit, 0);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetDepthBias2EXT(VkCommandBuffer handle,
                                                  const VkDepthBiasInfoEXT *info)
{
    const VkDepthBiasRepresentationInfoEXT *unit =
        SC_FIND(info->pNext, VkDepthBiasRepresentationInfoEXT);

    sc_CmdSetDepthBias(handle, info->depthBiasConstantFactor, info->depthBiasClamp,
                       info->depthBiasSlopeFactor);
    if (unit)
        SET(handle, DEPTH_BIAS_UNIT, struct sc_bias_unit, unit->depthBiasRepresentation,
            unit->depthBiasExact);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetDepthClampRangeEXT(VkCommandBuffer handle,
                                                       VkDepthClampModeEXT mode,
                                                       const VkDepthClampRangeEXT *range)
{
    SET(handle, DEPTH_CLAMP_MODE, VkDepthClampModeEXT, mode);
    if (mode == VK_DEPTH_CLAMP_MODE_USER_DEFINED_RANGE_EXT)
        SET_ELEMENTS(handle, DEPTH_CLAMP_RANGE, 0, 1, range);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetSampleLocationsEXT(VkCommandBuffer handle,
                                                       const VkSampleLocationsInfoEXT *info)
{
    struct sc_sample_pattern pattern = sc_sample_pattern_of(info);

    SET_ELEMENTS(handle, SAMPLE_LOCATIONS, 0, 1, &pattern);
}

VKAPI_ATTR void VKAPI_CALL
sc_CmdSetFragmentShadingRateKHR(VkCommandBuffer handle, const VkExtent2D *size,
                                const VkFragmentShadingRateCombinerOpKHR combiners[2])
{
    SET(handle, SHADING_RATE, struct sc_shading_rate_state, *size, combiners[0], combiners[1]);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetLineStipple(VkCommandBuffer handle, uint32_t factor,
                                                uint16_t pattern)
{
    SET(handle, LINE_STIPPLE, struct sc_line_stipple, factor, pattern);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetSampleMaskEXT(VkCommandBuffer handle,
                                                  VkSampleCountFlagBits samples,
                                                  const VkSampleMask *mask)
{
    SET(handle, SAMPLE_MASK, uint32_t, mask ? *mask : UINT32_MAX);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetDepthBounds(VkCommandBuffer handle, float min, float max)
{
    SET(handle, DEPTH_BOUNDS, float[2], min, max);
}

/* The bits of VkStencilFaceFlags are in the order of the state's arrays. */
VKAPI_ATTR void VKAPI_CALL sc_CmdSetStencilOp(VkCommandBuffer handle, VkStencilFaceFlags faces,
                                              VkStencilOp fail, VkStencilOp pass,
                                              VkStencilOp depth_fail, VkCompareOp compare)
{
    struct sc_stencil_ops ops = {fail, pass, depth_fail, compare};

    SC_FOR_EACH_BIT (face, faces)
        SET_ELEMENTS(handle, STENCIL_OPS, face, 1, &ops);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetStencilCompareMask(VkCommandBuffer handle,
                                                       VkStencilFaceFlags faces, uint32_t mask)
{
    SC_FOR_EACH_BIT (face, faces)
        SET_ELEMENTS(handle, STENCIL_COMPARE_MASK, face, 1, &mask);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetStencilWriteMask(VkCommandBuffer handle,
                                                     VkStencilFaceFlags faces, uint32_t mask)
{
    SC_FOR_EACH_BIT (face, faces)
        SET_ELEMENTS(handle, STENCIL_WRITE_MASK, face, 1, &mask);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetStencilReference(VkCommandBuffer handle,
                                                     VkStencilFaceFlags faces, uint32_t reference)
{
    SC_FOR_EACH_BIT (face, faces)
        SET_ELEMENTS(handle, STENCIL_REFERENCE, face, 1, &reference);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetColorBlendEnableEXT(VkCommandBuffer handle, uint32_t first,
                                                        uint32_t count, const VkBool32 *enables)
{
    bool *room = SC_RECORD_ELEMENTS(handle, BLEND_ENABLE, bool, first, count);

    for (uint32_t i = 0; room && i < count; i++)
        room[i] = enables[i];
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetColorBlendEquationEXT(VkCommandBuffer handle, uint32_t first,
                                                          uint32_t count,
                                                          const VkColorBlendEquationEXT *equations)
{
    SET_ELEMENTS(handle, BLEND_EQUATIONS, first, count, equations);
}

/* An advanced operation takes the place of the equation, until another equation is set. */
VKAPI_ATTR void VKAPI_CALL sc_CmdSetColorBlendAdvancedEXT(VkCommandBuffer handle, uint32_t first,
                                                          uint32_t count,
                                                          const VkColorBlendAdvancedEXT *blends)
{
    for (uint32_t i = 0; i < count; i++) {
        VkColorBlendAdvancedEXT blend = blends[i];
        VkColorBlendEquationEXT equation = {.colorBlendOp = blend.advancedBlendOp,
                                            .alphaBlendOp = blend.advancedBlendOp};
        struct sc_advanced_blend advanced = {!blend.srcPremultiplied, !blend.dstPremultiplied,
                                             blend.clampResults, blend.blendOverlap};

        SET_ELEMENTS(handle, BLEND_EQUATIONS, first + i, 1, &equation);
        SET_ELEMENTS(handle, ADVANCED_BLENDS, first + i, 1, &advanced);
    }
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetColorWriteMaskEXT(VkCommandBuffer handle, uint32_t first,
                                                      uint32_t count,
                                                      const VkColorComponentFlags *masks)
{
    uint8_t *room = SC_RECORD_ELEMENTS(handle, COLOR_WRITE_MASKS, uint8_t, first, count);

    for (uint32_t i = 0; room && i < count; i++)
        room[i] = masks[i];
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetColorWriteEnableEXT(VkCommandBuffer handle, uint32_t count,
                                                        const VkBool32 *enables)
{
    bool *room = SC_RECORD_ELEMENTS(handle, COLOR_WRITE_ENABLE, bool, 0, count);

    for (uint32_t i = 0; room && i < count; i++)
        room[i] = enables[i];
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetBlendConstants(VkCommandBuffer handle, const float constants[4])
{
    SET_ELEMENTS(handle, BLEND_CONSTANTS, 0, 4, constants);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetRenderingAttachmentLocations(
    VkCommandBuffer handle, const VkRenderingAttachmentLocationInfo *info)
{
    const uint32_t *locations = info->pColorAttachmentLocations;
    uint32_t count = info->colorAttachmentCount;
    uint32_t *room = SC_RECORD_ELEMENTS(handle, COLOR_LOCATIONS, uint32_t, 0, count);

    for (uint32_t i = 0; room && i < count; i++)
        room[i] = locations ? locations[i] : i;
}

/* Attachments have no compressed form, so they can always be sampled. */
VKAPI_ATTR void VKAPI_CALL sc_CmdSetAttachmentFeedbackLoopEnableEXT(VkCommandBuffer handle,
                                                                    VkImageAspectFlags aspects)
{
}
