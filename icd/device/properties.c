/* The device's identity and limits. */
#include "icd/device/properties.h"
#include "command/commands.h"

#include <stdio.h>
#include <string.h>

#include "base/settings.h"
#include "cache/key.h"
#include "icd/device/capabilities.h"
#include "icd/device/instance.h"
#include "icd/device/offer.h"
#include "icd/device/physical_device.h"
#include "icd/resource/memory.h"
#include "icd/resource/sparse.h"
#include "ray/launch.h"
#include "scoria/bins.h"
#include "texture/sampler.h"

#define DRIVER_NAME "Scoria"

/* Bytes. Shaders reach the lanes of a buffer access with signed 32-bit offsets. */
#define MAX_BUFFER_RANGE (1u << 31)
#define MAX_TEXEL_BUFFER_ELEMENTS (1u << 27)
#define BUFFER_OFFSET_ALIGNMENT 16

#define MAX_DYNAMIC_BUFFERS (SC_MAX_DYNAMIC_OFFSETS / 2)
#define MAX_INLINE_BLOCKS 32
#define MAX_GEOMETRY_COMPONENTS 4096
#define MAX_TOKENS 128
#define MAX_TEXEL_OFFSET 32
#define INTERPOLATION_OFFSET_BITS 4

/* Pixels. */
#define SIZE_GRANULARITY (1.0f / 128)

#define SHADER_STAGES                                                                  \
    (VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_COMPUTE_BIT | SC_MESH_STAGE_BITS | \
     SC_RAY_STAGE_BITS)
#define WORKGROUP_SIZE \
    {SC_MAX_WORKGROUP_INVOCATIONS, SC_MAX_WORKGROUP_INVOCATIONS, SC_MAX_WORKGROUP_INVOCATIONS}
#define MESH_OUTPUT_BYTES (sizeof(uint32_t) * 2 * SC_MAX_MESH_OUTPUTS * SC_SLOT_COUNT)

static const VkPhysicalDeviceLimits limits = {
    .maxImageDimension1D = SC_MAX_IMAGE_SIDE,
    .maxImageDimension2D = SC_MAX_IMAGE_SIDE,
    .maxImageDimension3D = SC_MAX_3D_IMAGE_SIDE,
    .maxImageDimensionCube = SC_MAX_IMAGE_SIDE,
    .maxImageArrayLayers = SC_MAX_LAYERS,
    .maxTexelBufferElements = MAX_TEXEL_BUFFER_ELEMENTS,
    .maxUniformBufferRange = MAX_BUFFER_RANGE / 2,
    .maxStorageBufferRange = MAX_BUFFER_RANGE,
    .maxPushConstantsSize = SC_MAX_PUSH_CONSTANT_BYTES,
    .maxMemoryAllocationCount = UINT32_MAX,
    .maxSamplerAllocationCount = SC_MAX_DESCRIPTORS,
    .bufferImageGranularity = 1,
    .sparseAddressSpaceSize = SC_SPARSE_ADDRESS_SPACE,

    .maxBoundDescriptorSets = SC_MAX_DESCRIPTOR_SETS,
    .maxPerStageDescriptorSamplers = SC_MAX_DESCRIPTORS,
    .maxPerStageDescriptorUniformBuffers = SC_MAX_DESCRIPTORS,
    .maxPerStageDescriptorStorageBuffers = SC_MAX_DESCRIPTORS,
    .maxPerStageDescriptorSampledImages = SC_MAX_DESCRIPTORS,
    .maxPerStageDescriptorStorageImages = SC_MAX_DESCRIPTORS,
    .maxPerStageDescriptorInputAttachments = SC_MAX_DESCRIPTORS,
    .maxPerStageResources = SC_MAX_DESCRIPTORS,
    .maxDescriptorSetSamplers = SC_MAX_DESCRIPTORS,
    .maxDescriptorSetUniformBuffers = SC_MAX_DESCRIPTORS,
    .maxDescriptorSetUniformBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetStorageBuffers = SC_MAX_DESCRIPTORS,
    .maxDescriptorSetStorageBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetSampledImages = SC_MAX_DESCRIPTORS,
    .maxDescriptorSetStorageImages = SC_MAX_DESCRIPTORS,
    .maxDescriptorSetInputAttachments = SC_MAX_DESCRIPTORS,

    .maxVertexInputAttributes = SC_MAX_VERTEX_ATTRIBUTES,
    .maxVertexInputBindings = SC_MAX_VERTEX_BINDINGS,
    .maxVertexInputAttributeOffset = 4095,
    .maxVertexInputBindingStride = 4096,
    .maxVertexOutputComponents = SC_MAX_COMPONENTS,
    .maxTessellationGenerationLevel = SC_MAX_TESSELLATION_LEVEL,
    .maxTessellationPatchSize = SC_MAX_PATCH_VERTICES,
    .maxTessellationControlPerVertexInputComponents = SC_MAX_COMPONENTS,
    .maxTessellationControlPerVertexOutputComponents = SC_MAX_COMPONENTS,
    .maxTessellationControlPerPatchOutputComponents = SC_MAX_COMPONENTS,
    .maxTessellationControlTotalOutputComponents = SC_MAX_COMPONENTS * SC_MAX_PATCH_VERTICES,
    .maxTessellationEvaluationInputComponents = SC_MAX_COMPONENTS,
    .maxTessellationEvaluationOutputComponents = SC_MAX_COMPONENTS,
    .maxGeometryShaderInvocations = SC_MAX_GEOMETRY_INVOCATIONS,
    .maxGeometryInputComponents = SC_MAX_COMPONENTS,
    .maxGeometryOutputComponents = SC_MAX_COMPONENTS,
    .maxGeometryOutputVertices = SC_MAX_GEOMETRY_VERTICES,
    .maxGeometryTotalOutputComponents = MAX_GEOMETRY_COMPONENTS,
    .maxFragmentInputComponents = SC_MAX_COMPONENTS,
    .maxFragmentOutputAttachments = SC_MAX_COLOR_ATTACHMENTS,
    .maxFragmentDualSrcAttachments = 1,
    .maxFragmentCombinedOutputResources = SC_MAX_DESCRIPTORS,

    .maxComputeSharedMemorySize = SC_MAX_SHARED_BYTES,
    .maxComputeWorkGroupCount = {SC_MAX_WORKGROUP_COUNT, UINT16_MAX, UINT16_MAX},
    .maxComputeWorkGroupInvocations = SC_MAX_WORKGROUP_INVOCATIONS,
    .maxComputeWorkGroupSize = WORKGROUP_SIZE,

    .subPixelPrecisionBits = SC_SUBPIXEL_BITS,
    .subTexelPrecisionBits = SC_SUBTEXEL_BITS,
    .mipmapPrecisionBits = SC_MIPMAP_BITS,
    .maxDrawIndexedIndexValue = UINT32_MAX,
    .maxDrawIndirectCount = UINT32_MAX,
    .maxSamplerLodBias = SC_MAX_LOD_BIAS,
    .maxSamplerAnisotropy = SC_MAX_ANISOTROPY,
    .maxViewports = SC_MAX_VIEWPORTS,
    .maxViewportDimensions = {SC_MAX_IMAGE_SIDE, SC_MAX_IMAGE_SIDE},
    .viewportBoundsRange = {-2 * SC_MAX_IMAGE_SIDE, 2 * SC_MAX_IMAGE_SIDE - 1},
    .viewportSubPixelBits = SC_SUBPIXEL_BITS,

    .minMemoryMapAlignment = SC_MEMORY_ALIGNMENT,
    .minTexelBufferOffsetAlignment = BUFFER_OFFSET_ALIGNMENT,
    .minUniformBufferOffsetAlignment = BUFFER_OFFSET_ALIGNMENT,
    .minStorageBufferOffsetAlignment = BUFFER_OFFSET_ALIGNMENT,
    .minTexelOffset = -MAX_TEXEL_OFFSET,
    .maxTexelOffset = MAX_TEXEL_OFFSET - 1,
    .minTexelGatherOffset = -MAX_TEXEL_OFFSET,
    .maxTexelGatherOffset = MAX_TEXEL_OFFSET - 1,
    .minInterpolationOffset = -0.5f,
    .maxInterpolationOffset = 0.5f,
    .subPixelInterpolationOffsetBits = INTERPOLATION_OFFSET_BITS,

    .maxFramebufferWidth = SC_MAX_IMAGE_SIDE,
    .maxFramebufferHeight = SC_MAX_IMAGE_SIDE,
    .maxFramebufferLayers = SC_MAX_LAYERS,
    .framebufferColorSampleCounts = SC_SAMPLE_COUNTS,
    .framebufferDepthSampleCounts = SC_SAMPLE_COUNTS,
    .framebufferStencilSampleCounts = SC_SAMPLE_COUNTS,
    .framebufferNoAttachmentsSampleCounts = SC_SAMPLE_COUNTS,
    .maxColorAttachments = SC_MAX_COLOR_ATTACHMENTS,
    .sampledImageColorSampleCounts = SC_SAMPLE_COUNTS,
    .sampledImageIntegerSampleCounts = SC_SAMPLE_COUNTS,
    .sampledImageDepthSampleCounts = SC_SAMPLE_COUNTS,
    .sampledImageStencilSampleCounts = SC_SAMPLE_COUNTS,
    .storageImageSampleCounts = SC_SAMPLE_COUNTS,
    .maxSampleMaskWords = 1,

    .timestampComputeAndGraphics = VK_TRUE,
    .timestampPeriod = 1,
    .maxClipDistances = SC_MAX_DISTANCES,
    .maxCullDistances = SC_MAX_DISTANCES,
    .maxCombinedClipAndCullDistances = SC_MAX_DISTANCES,
    .discreteQueuePriorities = 2,
    .pointSizeRange = {1, SC_MAX_POINT_SIZE},
    .lineWidthRange = {1, SC_MAX_LINE_WIDTH},
    .pointSizeGranularity = SIZE_GRANULARITY,
    .lineWidthGranularity = SIZE_GRANULARITY,
    .strictLines = VK_TRUE,
    .standardSampleLocations = VK_TRUE,
    .optimalBufferCopyOffsetAlignment = SC_CACHE_LINE,
    .optimalBufferCopyRowPitchAlignment = SC_CACHE_LINE,
    .nonCoherentAtomSize = SC_CACHE_LINE,
};

/* The members of the other property structures, by name, less those of drawing. What is left out is
 * zero. */
static const struct sc_properties fixed_properties = {
    .driverName = DRIVER_NAME,
    .deviceUUID = "Scoria CPU",
    .optimalTilingLayoutUUID = "Scoria in rows 1",

    /* Memory */
    .maxMemoryAllocationSize = SC_MAX_ALLOCATION_SIZE,
    .maxBufferSize = SC_MAX_ALLOCATION_SIZE,
    .minImportedHostPointerAlignment = SC_PAGE_SIZE,
    .identicalMemoryTypeRequirements = VK_TRUE,
    .storageTexelBufferOffsetAlignmentBytes = BUFFER_OFFSET_ALIGNMENT,
    .storageTexelBufferOffsetSingleTexelAlignment = VK_TRUE,
    .uniformTexelBufferOffsetAlignmentBytes = BUFFER_OFFSET_ALIGNMENT,
    .uniformTexelBufferOffsetSingleTexelAlignment = VK_TRUE,

    /* Descriptors */
    .maxPerSetDescriptors = SC_MAX_DESCRIPTORS,
    .maxPushDescriptors = SC_MAX_PUSH_DESCRIPTORS,
    .maxCombinedImageSamplerDescriptorCount = 1,
    .maxUpdateAfterBindDescriptorsInAllPools = UINT32_MAX,
    .robustBufferAccessUpdateAfterBind = VK_TRUE,
    .maxPerStageDescriptorUpdateAfterBindSamplers = SC_MAX_DESCRIPTORS,
    .maxPerStageDescriptorUpdateAfterBindUniformBuffers = SC_MAX_DESCRIPTORS,
    .maxPerStageDescriptorUpdateAfterBindStorageBuffers = SC_MAX_DESCRIPTORS,
    .maxPerStageDescriptorUpdateAfterBindSampledImages = SC_MAX_DESCRIPTORS,
    .maxPerStageDescriptorUpdateAfterBindStorageImages = SC_MAX_DESCRIPTORS,
    .maxPerStageDescriptorUpdateAfterBindInputAttachments = SC_MAX_DESCRIPTORS,
    .maxPerStageUpdateAfterBindResources = SC_MAX_DESCRIPTORS,
    .maxDescriptorSetUpdateAfterBindSamplers = SC_MAX_DESCRIPTORS,
    .maxDescriptorSetUpdateAfterBindUniformBuffers = SC_MAX_DESCRIPTORS,
    .maxDescriptorSetUpdateAfterBindUniformBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetUpdateAfterBindStorageBuffers = SC_MAX_DESCRIPTORS,
    .maxDescriptorSetUpdateAfterBindStorageBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetUpdateAfterBindSampledImages = SC_MAX_DESCRIPTORS,
    .maxDescriptorSetUpdateAfterBindStorageImages = SC_MAX_DESCRIPTORS,
    .maxDescriptorSetUpdateAfterBindInputAttachments = SC_MAX_DESCRIPTORS,
    .maxDescriptorSetTotalUniformBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetTotalStorageBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetTotalBuffersDynamic = 2 * MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetUpdateAfterBindTotalUniformBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetUpdateAfterBindTotalStorageBuffersDynamic = MAX_DYNAMIC_BUFFERS,
    .maxDescriptorSetUpdateAfterBindTotalBuffersDynamic = 2 * MAX_DYNAMIC_BUFFERS,
    .maxInlineUniformBlockSize = SC_MAX_INLINE_BLOCK_BYTES,
    .maxInlineUniformTotalSize = SC_MAX_INLINE_BLOCK_BYTES * MAX_INLINE_BLOCKS,
    .maxPerStageDescriptorInlineUniformBlocks = MAX_INLINE_BLOCKS,
    .maxPerStageDescriptorUpdateAfterBindInlineUniformBlocks = MAX_INLINE_BLOCKS,
    .maxDescriptorSetInlineUniformBlocks = MAX_INLINE_BLOCKS,
    .maxDescriptorSetUpdateAfterBindInlineUniformBlocks = MAX_INLINE_BLOCKS,

    /* Descriptor buffers */
    .combinedImageSamplerDescriptorSingleArray = VK_TRUE,
    .bufferlessPushDescriptors = VK_TRUE,
    .descriptorBufferOffsetAlignment = SC_DESCRIPTOR_SIZE,
    .maxDescriptorBufferBindings = SC_MAX_DESCRIPTOR_BUFFERS,
    .maxResourceDescriptorBufferBindings = SC_MAX_DESCRIPTOR_BUFFERS,
    .maxSamplerDescriptorBufferBindings = SC_MAX_DESCRIPTOR_BUFFERS,
    .maxEmbeddedImmutableSamplerBindings = SC_MAX_DESCRIPTOR_SETS,
    .maxEmbeddedImmutableSamplers = SC_MAX_DESCRIPTORS,
    .samplerDescriptorSize = SC_DESCRIPTOR_SIZE,
    .combinedImageSamplerDescriptorSize = SC_DESCRIPTOR_SIZE,
    .sampledImageDescriptorSize = SC_DESCRIPTOR_SIZE,
    .storageImageDescriptorSize = SC_DESCRIPTOR_SIZE,
    .uniformTexelBufferDescriptorSize = SC_DESCRIPTOR_SIZE,
    .robustUniformTexelBufferDescriptorSize = SC_DESCRIPTOR_SIZE,
    .storageTexelBufferDescriptorSize = SC_DESCRIPTOR_SIZE,
    .robustStorageTexelBufferDescriptorSize = SC_DESCRIPTOR_SIZE,
    .uniformBufferDescriptorSize = SC_DESCRIPTOR_SIZE,
    .robustUniformBufferDescriptorSize = SC_DESCRIPTOR_SIZE,
    .storageBufferDescriptorSize = SC_DESCRIPTOR_SIZE,
    .robustStorageBufferDescriptorSize = SC_DESCRIPTOR_SIZE,
    .inputAttachmentDescriptorSize = SC_DESCRIPTOR_SIZE,
    .accelerationStructureDescriptorSize = SC_DESCRIPTOR_SIZE,
    .bufferCaptureReplayDescriptorDataSize = sizeof(uint64_t),
    .imageCaptureReplayDescriptorDataSize = sizeof(uint64_t),
    .imageViewCaptureReplayDescriptorDataSize = sizeof(uint64_t),
    .samplerCaptureReplayDescriptorDataSize = sizeof(uint64_t),
    .accelerationStructureCaptureReplayDescriptorDataSize = sizeof(uint64_t),
    .maxSamplerDescriptorBufferRange = MAX_BUFFER_RANGE,
    .maxResourceDescriptorBufferRange = MAX_BUFFER_RANGE,
    .samplerDescriptorBufferAddressSpaceSize = SC_SPARSE_ADDRESS_SPACE,
    .resourceDescriptorBufferAddressSpaceSize = SC_SPARSE_ADDRESS_SPACE,
    .descriptorBufferAddressSpaceSize = SC_SPARSE_ADDRESS_SPACE,

    /* Descriptor heaps. The driver reserves no part of one. */
    .samplerHeapAlignment = SC_DESCRIPTOR_SIZE,
    .resourceHeapAlignment = SC_DESCRIPTOR_SIZE,
    .maxSamplerHeapSize = SC_MAX_HEAP_SIZE,
    .maxResourceHeapSize = SC_MAX_HEAP_SIZE,
    .imageDescriptorSize = SC_DESCRIPTOR_SIZE,
    .bufferDescriptorSize = SC_DESCRIPTOR_SIZE,
    .samplerDescriptorAlignment = SC_DESCRIPTOR_SIZE,
    .imageDescriptorAlignment = SC_DESCRIPTOR_SIZE,
    .bufferDescriptorAlignment = SC_DESCRIPTOR_SIZE,
    .maxPushDataSize = SC_MAX_PUSH_CONSTANT_BYTES,
    .maxDescriptorHeapEmbeddedSamplers = SC_MAX_DESCRIPTORS,
    .samplerYcbcrConversionCount = 1,
    .imageCaptureReplayOpaqueDataSize = sizeof(uint64_t),
    .sparseDescriptorHeaps = VK_TRUE,

    /* Generated commands and indirect copies */
    .maxIndirectPipelineCount = SC_MAX_DESCRIPTORS,
    .maxIndirectShaderObjectCount = SC_MAX_DESCRIPTORS,
    .maxIndirectSequenceCount = INT32_MAX,
    .maxIndirectCommandsTokenCount = MAX_TOKENS,
    .maxIndirectCommandsTokenOffset = UINT16_MAX,
    .maxIndirectCommandsIndirectStride = INT32_MAX,
    .supportedIndirectCommandsInputModes = VK_INDIRECT_COMMANDS_INPUT_MODE_VULKAN_INDEX_BUFFER_EXT |
                                           VK_INDIRECT_COMMANDS_INPUT_MODE_DXGI_INDEX_BUFFER_EXT,
    .supportedIndirectCommandsShaderStages = SHADER_STAGES,
    .supportedIndirectCommandsShaderStagesPipelineBinding = SHADER_STAGES,
    .supportedIndirectCommandsShaderStagesShaderBinding = SHADER_STAGES & ~SC_RAY_STAGE_BITS,
    .deviceGeneratedCommandsTransformFeedback = VK_TRUE,
    .deviceGeneratedCommandsMultiDrawIndirectCount = VK_TRUE,
    .supportedQueues = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT,

    /* Robustness */
    .robustStorageBufferAccessSizeAlignment = 1,
    .robustUniformBufferAccessSizeAlignment = 1,
    .defaultRobustnessStorageBuffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED,
    .defaultRobustnessUniformBuffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED,
    .defaultRobustnessVertexInputs = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS,
    .defaultRobustnessImages = VK_PIPELINE_ROBUSTNESS_IMAGE_BEHAVIOR_ROBUST_IMAGE_ACCESS,

    /* Subgroups */
    .minSubgroupSize = SC_MIN_SUBGROUP_SIZE,
    .maxComputeWorkgroupSubgroups = SC_MAX_WORKGROUP_INVOCATIONS / SC_MIN_SUBGROUP_SIZE,
    .requiredSubgroupSizeStages = SHADER_STAGES,
    .subgroupSupportedStages = SHADER_STAGES,
    .subgroupSupportedOperations =
        VK_SUBGROUP_FEATURE_BASIC_BIT | VK_SUBGROUP_FEATURE_VOTE_BIT |
        VK_SUBGROUP_FEATURE_ARITHMETIC_BIT | VK_SUBGROUP_FEATURE_BALLOT_BIT |
        VK_SUBGROUP_FEATURE_SHUFFLE_BIT | VK_SUBGROUP_FEATURE_SHUFFLE_RELATIVE_BIT |
        VK_SUBGROUP_FEATURE_CLUSTERED_BIT | VK_SUBGROUP_FEATURE_QUAD_BIT |
        VK_SUBGROUP_FEATURE_ROTATE_BIT | VK_SUBGROUP_FEATURE_ROTATE_CLUSTERED_BIT,
    .subgroupQuadOperationsInAllStages = VK_TRUE,
    .cooperativeMatrixSupportedStages = VK_SHADER_STAGE_COMPUTE_BIT,

    /* Floating point */
    .denormBehaviorIndependence = VK_SHADER_FLOAT_CONTROLS_INDEPENDENCE_ALL,
    .roundingModeIndependence = VK_SHADER_FLOAT_CONTROLS_INDEPENDENCE_ALL,
    .shaderSignedZeroInfNanPreserveFloat16 = VK_TRUE,
    .shaderSignedZeroInfNanPreserveFloat32 = VK_TRUE,
    .shaderSignedZeroInfNanPreserveFloat64 = VK_TRUE,
    .shaderDenormPreserveFloat16 = VK_TRUE,
    .shaderDenormPreserveFloat32 = VK_TRUE,
    .shaderDenormPreserveFloat64 = VK_TRUE,
    .shaderRoundingModeRTEFloat16 = VK_TRUE,
    .shaderRoundingModeRTEFloat32 = VK_TRUE,
    .shaderRoundingModeRTEFloat64 = VK_TRUE,

    /* Task and mesh shaders */
    .maxTaskWorkGroupTotalCount = SC_MAX_MESH_WORKGROUPS,
    .maxTaskWorkGroupCount = {UINT16_MAX, UINT16_MAX, UINT16_MAX},
    .maxTaskWorkGroupInvocations = SC_MAX_WORKGROUP_INVOCATIONS,
    .maxTaskWorkGroupSize = WORKGROUP_SIZE,
    .maxTaskSharedMemorySize = SC_MAX_SHARED_BYTES,
    .maxTaskPayloadAndSharedMemorySize = SC_MAX_SHARED_BYTES + SC_MAX_TASK_PAYLOAD_BYTES,
    .maxPreferredTaskWorkGroupInvocations = 2 * SC_LANES,
    .maxMeshWorkGroupTotalCount = SC_MAX_MESH_WORKGROUPS,
    .maxMeshWorkGroupCount = {UINT16_MAX, UINT16_MAX, UINT16_MAX},
    .maxMeshWorkGroupInvocations = SC_MAX_WORKGROUP_INVOCATIONS,
    .maxMeshWorkGroupSize = WORKGROUP_SIZE,
    .maxMeshSharedMemorySize = SC_MAX_SHARED_BYTES,
    .maxMeshPayloadAndSharedMemorySize = SC_MAX_SHARED_BYTES + SC_MAX_TASK_PAYLOAD_BYTES,
    .maxPreferredMeshWorkGroupInvocations = 2 * SC_LANES,
    .maxTaskPayloadSize = SC_MAX_TASK_PAYLOAD_BYTES,
    .maxMeshOutputMemorySize = MESH_OUTPUT_BYTES,
    .maxMeshPayloadAndOutputMemorySize = MESH_OUTPUT_BYTES + SC_MAX_TASK_PAYLOAD_BYTES,
    .maxMeshOutputComponents = SC_MAX_COMPONENTS,
    .maxMeshOutputVertices = SC_MAX_MESH_OUTPUTS,
    .maxMeshOutputPrimitives = SC_MAX_MESH_OUTPUTS,
    .maxMeshOutputLayers = SC_MAX_LAYERS,
    .maxMeshMultiviewViewCount = SC_MAX_VIEWS,
    .meshOutputPerVertexGranularity = SC_LANES,
    .meshOutputPerPrimitiveGranularity = SC_LANES,
    .prefersLocalInvocationVertexOutput = VK_TRUE,
    .prefersLocalInvocationPrimitiveOutput = VK_TRUE,
    .prefersCompactVertexOutput = VK_TRUE,
    .prefersCompactPrimitiveOutput = VK_TRUE,
    .meshAndTaskShaderDerivatives = VK_TRUE,

    /* Ray tracing */
    .maxGeometryCount = SC_MAX_GEOMETRIES,
    .maxInstanceCount = SC_MAX_INSTANCES,
    .maxPrimitiveCount = SC_MAX_PRIMITIVES,
    .maxPerStageDescriptorAccelerationStructures = SC_MAX_DESCRIPTORS,
    .maxPerStageDescriptorUpdateAfterBindAccelerationStructures = SC_MAX_DESCRIPTORS,
    .maxDescriptorSetAccelerationStructures = SC_MAX_DESCRIPTORS,
    .maxDescriptorSetUpdateAfterBindAccelerationStructures = SC_MAX_DESCRIPTORS,
    .minAccelerationStructureScratchOffsetAlignment = BUFFER_OFFSET_ALIGNMENT,
    .shaderGroupHandleSize = sizeof(struct sc_group_handle),
    .shaderGroupHandleCaptureReplaySize = sizeof(struct sc_group_handle),
    .shaderGroupHandleAlignment = BUFFER_OFFSET_ALIGNMENT,
    .shaderGroupBaseAlignment = BUFFER_OFFSET_ALIGNMENT,
    .maxShaderGroupStride = 1u << 20,
    .maxRayRecursionDepth = SC_MAX_RAY_RECURSION,
    .maxRayDispatchInvocationCount = 1u << 30,
    .maxRayHitAttributeSize = SC_MAX_HIT_ATTRIBUTE_BYTES,

    /* Images */
    .filterMinmaxSingleComponentFormats = VK_TRUE,
    .filterMinmaxImageComponentMapping = VK_TRUE,
    .maxCustomBorderColorSamplers = SC_MAX_DESCRIPTORS,
    .image2DViewOf3DSparse = VK_TRUE,
    .rgba4OpaqueBlackSwizzled = VK_TRUE,
    .resolveSrgbFormatAppliesTransferFunction = VK_TRUE,
    .depthStencilSwizzleOneSupport = VK_TRUE,
    .blockTexelViewCompatibleMultipleLayers = VK_TRUE,

    /* Pipelines and commands */
    .shaderBinaryVersion = 1,
    .shaderModuleIdentifierAlgorithmUUID = "Scoria XXH3 128",
    .graphicsPipelineLibraryFastLinking = VK_TRUE,
    .graphicsPipelineLibraryIndependentInterpolationDecoration = VK_TRUE,
    .maxCommandBufferNestingLevel = SC_MAX_COMMAND_BUFFER_NESTING,
    .maxTimelineSemaphoreValueDifference = UINT64_MAX,
};

/* A layout changes nothing in memory, so the host can copy in any. */
static void fill_host_copy_layouts(VkImageLayout *layouts, uint32_t *count)
{
    static const VkImageLayout every_layout[] = {
        VK_IMAGE_LAYOUT_GENERAL,
        VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
        VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
        VK_IMAGE_LAYOUT_PREINITIALIZED,
        VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL,
        VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL,
        VK_IMAGE_LAYOUT_RENDERING_LOCAL_READ,
        VK_IMAGE_LAYOUT_PRESENT_SRC_KHR,
        VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT,
        VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT,
    };
    struct sc_out_array array = SC_OUT_ARRAY(layouts, count);

    for (size_t i = 0; i < SC_COUNT(every_layout); i++) {
        VkImageLayout *layout = sc_out_array_append(&array);

        if (layout)
            *layout = every_layout[i];
    }
}

/* The members that point to the application's arrays, which the generated table leaves alone. */
static void fill_arrays(void *chain)
{
    VkPhysicalDeviceVulkan14Properties *core = SC_FIND(chain, VkPhysicalDeviceVulkan14Properties);
    VkPhysicalDeviceHostImageCopyProperties *host_copy =
        SC_FIND(chain, VkPhysicalDeviceHostImageCopyProperties);
    VkPhysicalDeviceLayeredApiPropertiesListKHR *layered =
        SC_FIND(chain, VkPhysicalDeviceLayeredApiPropertiesListKHR);

    if (core) {
        fill_host_copy_layouts(core->pCopySrcLayouts, &core->copySrcLayoutCount);
        fill_host_copy_layouts(core->pCopyDstLayouts, &core->copyDstLayoutCount);
    }
    if (host_copy) {
        fill_host_copy_layouts(host_copy->pCopySrcLayouts, &host_copy->copySrcLayoutCount);
        fill_host_copy_layouts(host_copy->pCopyDstLayouts, &host_copy->copyDstLayoutCount);
    }
    if (layered)
        layered->layeredApiCount = 0;
}

VKAPI_ATTR void VKAPI_CALL sc_GetPhysicalDeviceProperties(VkPhysicalDevice handle,
                                                          VkPhysicalDeviceProperties *properties)
{
    *properties = (VkPhysicalDeviceProperties){
        .apiVersion = sc_offer()->version | VK_API_VERSION_PATCH(SC_API_VERSION),
        .driverVersion =
            VK_MAKE_API_VERSION(0, SC_VERSION_MAJOR, SC_VERSION_MINOR, SC_VERSION_PATCH),
        .vendorID = SC_VENDOR_ID,
        .deviceID = SC_DEVICE_ID,
        .deviceType = VK_PHYSICAL_DEVICE_TYPE_CPU,
        .deviceName = DRIVER_NAME,
        .limits = limits,
        .sparseProperties = {.residencyStandard2DBlockShape = VK_TRUE,
                             .residencyStandard2DMultisampleBlockShape = VK_TRUE,
                             .residencyStandard3DBlockShape = VK_TRUE,
                             .residencyNonResidentStrict = VK_TRUE},
    };
    memcpy(properties->pipelineCacheUUID, sc_compiler_key().bytes, VK_UUID_SIZE);
}

static void remove_hidden_stages(struct sc_properties *properties)
{
    const struct sc_features *features = &sc_offer()->features;
    VkShaderStageFlags hidden = (features->meshShader ? 0 : SC_MESH_STAGE_BITS) |
                                (features->rayTracingPipeline ? 0 : SC_RAY_STAGE_BITS);

    properties->subgroupSupportedStages &= ~hidden;
    properties->requiredSubgroupSizeStages &= ~hidden;
    properties->supportedIndirectCommandsShaderStages &= ~hidden;
    properties->supportedIndirectCommandsShaderStagesPipelineBinding &= ~hidden;
    properties->supportedIndirectCommandsShaderStagesShaderBinding &= ~hidden;
}

VKAPI_ATTR void VKAPI_CALL sc_GetPhysicalDeviceProperties2(VkPhysicalDevice handle,
                                                           VkPhysicalDeviceProperties2 *chain)
{
    const struct sc_settings *settings = sc_settings();
    const struct sc_physical_device *physical_device = sc_physical_device_from_handle(handle);
    struct sc_properties properties = fixed_properties;

    snprintf(properties.driverInfo, sizeof(properties.driverInfo), "%d.%d.%d (%s, %u thread%s)",
             SC_VERSION_MAJOR, SC_VERSION_MINOR, SC_VERSION_PATCH, sc_isa_name(settings->isa),
             settings->thread_count, settings->thread_count == 1 ? "" : "s");
    properties.subgroupSize = properties.maxSubgroupSize = settings->subgroup_size;
    if (!sc_offer()->features.shaderSubgroupRotate)
        properties.subgroupSupportedOperations &= ~VK_SUBGROUP_FEATURE_ROTATE_BIT;
    if (!sc_offer()->features.shaderSubgroupRotateClustered)
        properties.subgroupSupportedOperations &= ~VK_SUBGROUP_FEATURE_ROTATE_CLUSTERED_BIT;
    sc_set_graphics_properties(&properties);
    remove_hidden_stages(&properties);
    properties.protectedNoFault = properties.protectedDescriptorHeaps =
        sc_offer()->features.protectedMemory;
    properties.deviceUUID[VK_UUID_SIZE - 1] =
        physical_device - physical_device->instance->physical_devices;
    memcpy(properties.driverUUID, sc_build_key().bytes, VK_UUID_SIZE);
    memcpy(properties.shaderBinaryUUID, sc_build_key().bytes, VK_UUID_SIZE);

    sc_GetPhysicalDeviceProperties(handle, &chain->properties);
    sc_fill_properties(chain->pNext, &properties);
    fill_arrays(chain->pNext);
}
