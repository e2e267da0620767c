/* The properties of the geometry front end and the rasterizer. */
#include "icd/device/properties.h"

#include "command/commands.h"
#include "icd/device/capabilities.h"
#include "icd/resource/memory.h"
#include "scoria/bins.h"

#define MAX_FEEDBACK_VERTEX_BYTES 2048
#define EXTREME_RESOLVE_MODES \
    (VK_RESOLVE_MODE_SAMPLE_ZERO_BIT | VK_RESOLVE_MODE_MIN_BIT | VK_RESOLVE_MODE_MAX_BIT)

static void set_geometry_properties(struct sc_properties *properties)
{
    properties->maxVertexAttribDivisor = UINT32_MAX;
    properties->supportsNonZeroFirstInstance = VK_TRUE;
    properties->nativeUnalignedPerformance = VK_TRUE;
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

void sc_set_graphics_properties(struct sc_properties *properties)
{
    set_geometry_properties(properties);
    set_attachment_properties(properties);
}
