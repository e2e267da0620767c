/* The properties of the geometry front end and the rasterizer. */
#include "icd/device/properties.h"

#include "command/commands.h"
#include "icd/device/capabilities.h"
#include "icd/object.h"
#include "icd/resource/memory.h"
#include "scoria/bins.h"

#define MAX_FEEDBACK_VERTEX_BYTES 2048
/* One sample is always at the centre of its pixel. */
#define MOVABLE_SAMPLE_COUNTS (SC_SAMPLE_COUNTS & ~VK_SAMPLE_COUNT_1_BIT)
#define EXTREME_RESOLVE_MODES \
    (VK_RESOLVE_MODE_SAMPLE_ZERO_BIT | VK_RESOLVE_MODE_MIN_BIT | VK_RESOLVE_MODE_MAX_BIT)

static void set_geometry_properties(struct sc_properties *properties)
{
    properties->maxVertexAttribDivisor = UINT32_MAX;
    properties->supportsNonZeroFirstInstance = VK_TRUE;
    properties->nativeUnalignedPerformance = VK_TRUE;
    properties->defaultVertexAttributeValue =
        VK_DEFAULT_VERTEX_ATTRIBUTE_VALUE_ZERO_ZERO_ZERO_ONE_KHR;
    properties->maxMultiDrawCount = UINT16_MAX;
    properties->dynamicPrimitiveTopologyUnrestricted = VK_TRUE;
    properties->maxMultiviewViewCount = SC_MAX_VIEWS;
    properties->maxMultiviewInstanceIndex = INT32_MAX;
    properties->pointClippingBehavior = VK_POINT_CLIPPING_BEHAVIOR_ALL_CLIP_PLANES;
    properties->lineSubPixelPrecisionBits = SC_SUBPIXEL_BITS;
    properties->polygonModePointSize = VK_TRUE;
    properties->provokingVertexModePerPipeline = VK_TRUE;
    properties->transformFeedbackPreservesTriangleFanProvokingVertex = VK_TRUE;
    properties->maxTransformFeedbackStreams = SC_MAX_STREAMS;
    properties->maxTransformFeedbackBuffers = SC_MAX_FEEDBACK_BUFFERS;
    properties->maxTransformFeedbackBufferSize = SC_MAX_ALLOCATION_SIZE;
    properties->maxTransformFeedbackStreamDataSize = SC_MAX_COMPONENTS * sizeof(uint32_t);
    properties->maxTransformFeedbackBufferDataSize = SC_MAX_COMPONENTS * sizeof(uint32_t);
    properties->maxTransformFeedbackBufferDataStride = MAX_FEEDBACK_VERTEX_BYTES;
    properties->transformFeedbackQueries = VK_TRUE;
    properties->transformFeedbackStreamsLinesTriangles = VK_TRUE;
    properties->transformFeedbackRasterizationStreamSelect = VK_TRUE;
    properties->transformFeedbackDraw = VK_TRUE;
}

static void set_attachment_properties(struct sc_properties *properties)
{
    properties->maxDiscardRectangles = SC_MAX_DISCARD_RECTANGLES;
    properties->renderPassStripeGranularity = (VkExtent2D){SC_TILE_SIZE, SC_TILE_SIZE};
    properties->maxRenderPassStripes = SC_MAX_STRIPES;
    properties->framebufferIntegerColorSampleCounts = SC_SAMPLE_COUNTS;
    properties->supportedDepthResolveModes = EXTREME_RESOLVE_MODES | VK_RESOLVE_MODE_AVERAGE_BIT;
    properties->supportedStencilResolveModes = EXTREME_RESOLVE_MODES;
    properties->independentResolveNone = VK_TRUE;
    properties->independentResolve = VK_TRUE;
    properties->separateDepthStencilAttachmentAccess = VK_TRUE;
    properties->earlyFragmentMultisampleCoverageAfterSampleCounting = VK_TRUE;
    properties->earlyFragmentSampleMaskTestBeforeSampleCounting = VK_TRUE;
    properties->dynamicRenderingLocalReadDepthStencilAttachments = VK_TRUE;
    properties->dynamicRenderingLocalReadMultisampledAttachments = VK_TRUE;
}

static void set_coverage_properties(struct sc_properties *properties)
{
    const float subpixel = 1.0f / (1 << SC_SUBPIXEL_BITS);

    properties->sampleLocationSampleCounts = MOVABLE_SAMPLE_COUNTS;
    properties->maxSampleLocationGridSize = (VkExtent2D){1, 1};
    properties->sampleLocationCoordinateRange[1] = 1 - 1.0f / (1 << SC_SAMPLE_GRID_BITS);
    properties->sampleLocationSubPixelBits = SC_SAMPLE_GRID_BITS;
    properties->variableSampleLocations = VK_TRUE;

    properties->primitiveOverestimationSize = subpixel;
    properties->maxExtraPrimitiveOverestimationSize = SC_MAX_OVERESTIMATION;
    properties->extraPrimitiveOverestimationSizeGranularity = subpixel;
    properties->primitiveUnderestimation = VK_TRUE;
    properties->conservativePointAndLineRasterization = VK_TRUE;
    properties->degenerateTrianglesRasterized = VK_TRUE;
    properties->fullyCoveredFragmentShaderInputVariable = VK_TRUE;
    properties->conservativeRasterizationPostDepthCoverage = VK_TRUE;
}

static void set_shading_rate_properties(struct sc_properties *properties)
{
    properties->minFragmentShadingRateAttachmentTexelSize =
        (VkExtent2D){SC_MIN_RATE_TEXEL_SIDE, SC_MIN_RATE_TEXEL_SIDE};
    properties->maxFragmentShadingRateAttachmentTexelSize =
        (VkExtent2D){SC_MAX_RATE_TEXEL_SIDE, SC_MAX_RATE_TEXEL_SIDE};
    properties->maxFragmentShadingRateAttachmentTexelSizeAspectRatio = 1;
    properties->maxFragmentSize = (VkExtent2D){SC_MAX_FRAGMENT_SIDE, SC_MAX_FRAGMENT_SIDE};
    properties->maxFragmentSizeAspectRatio = 2;
    properties->maxFragmentShadingRateCoverageSamples = SC_MAX_FRAGMENT_SAMPLES;
    properties->maxFragmentShadingRateRasterizationSamples = SC_MAX_SAMPLES;
    properties->primitiveFragmentShadingRateWithMultipleViewports = VK_TRUE;
    properties->layeredShadingRateAttachments = VK_TRUE;
    properties->robustFragmentShadingRateAttachmentAccess = VK_TRUE;
    properties->fragmentShadingRateNonTrivialCombinerOps = VK_TRUE;
    properties->fragmentShadingRateStrictMultiplyCombiner = VK_TRUE;
    properties->fragmentShadingRateClampCombinerInputs = VK_TRUE;
    properties->fragmentShadingRateWithShaderDepthStencilWrites = VK_TRUE;
    properties->fragmentShadingRateWithSampleMask = VK_TRUE;
    properties->fragmentShadingRateWithShaderSampleMask = VK_TRUE;
    properties->fragmentShadingRateWithConservativeRasterization = VK_TRUE;
    properties->fragmentShadingRateWithFragmentShaderInterlock = VK_TRUE;
    properties->fragmentShadingRateWithCustomSampleLocations = VK_TRUE;
}

static void set_blend_properties(struct sc_properties *properties)
{
    properties->advancedBlendMaxColorAttachments = SC_MAX_COLOR_ATTACHMENTS;
    properties->advancedBlendIndependentBlend = VK_TRUE;
    properties->advancedBlendNonPremultipliedSrcColor = VK_TRUE;
    properties->advancedBlendNonPremultipliedDstColor = VK_TRUE;
    properties->advancedBlendCorrelatedOverlap = VK_TRUE;
    properties->advancedBlendAllOperations = VK_TRUE;
}

void sc_set_graphics_properties(struct sc_properties *properties)
{
    set_geometry_properties(properties);
    set_attachment_properties(properties);
    set_coverage_properties(properties);
    set_shading_rate_properties(properties);
    set_blend_properties(properties);
}

VKAPI_ATTR void VKAPI_CALL sc_GetPhysicalDeviceMultisamplePropertiesEXT(
    VkPhysicalDevice handle, VkSampleCountFlagBits samples, VkMultisamplePropertiesEXT *properties)
{
    uint32_t side = (samples & MOVABLE_SAMPLE_COUNTS) != 0;

    properties->maxSampleLocationGridSize = (VkExtent2D){side, side};
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetPhysicalDeviceFragmentShadingRatesKHR(
    VkPhysicalDevice handle, uint32_t *count, VkPhysicalDeviceFragmentShadingRateKHR *rates)
{
#define SIZE(width, height) {width, height},
    static const VkExtent2D sizes[] = {SC_COARSE_RATES(SIZE) SIZE(1, 1)};
#undef SIZE
    struct sc_out_array array = SC_OUT_ARRAY(rates, count);

    for (size_t i = 0; i < SC_COUNT(sizes); i++) {
        VkPhysicalDeviceFragmentShadingRateKHR *rate = sc_out_array_append(&array);
        uint32_t pixels = sizes[i].width * sizes[i].height;

        if (!rate)
            continue;
        rate->fragmentSize = sizes[i];
        rate->sampleCounts = pixels == 1 ? UINT32_MAX : 2 * SC_MAX_FRAGMENT_SAMPLES / pixels - 1;
    }
    return array.result;
}
