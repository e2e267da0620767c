/* Recording launches of ray tracing pipelines. */
#include "icd/command/command_buffer.h"

static VkTraceRaysIndirectCommand2KHR with_tables(const VkStridedDeviceAddressRegionKHR *generation,
                                                  const VkStridedDeviceAddressRegionKHR *miss,
                                                  const VkStridedDeviceAddressRegionKHR *hit,
                                                  const VkStridedDeviceAddressRegionKHR *callable,
                                                  VkExtent3D size)
{
    return (VkTraceRaysIndirectCommand2KHR){generation->deviceAddress,
                                            generation->size,
                                            miss->deviceAddress,
                                            miss->size,
                                            miss->stride,
                                            hit->deviceAddress,
                                            hit->size,
                                            hit->stride,
                                            callable->deviceAddress,
                                            callable->size,
                                            callable->stride,
                                            size.width,
                                            size.height,
                                            size.depth};
}

VKAPI_ATTR void VKAPI_CALL sc_CmdTraceRaysKHR(VkCommandBuffer handle,
                                              const VkStridedDeviceAddressRegionKHR *generation,
                                              const VkStridedDeviceAddressRegionKHR *miss,
                                              const VkStridedDeviceAddressRegionKHR *hit,
                                              const VkStridedDeviceAddressRegionKHR *callable,
                                              uint32_t width, uint32_t height, uint32_t depth)
{
    SC_EMIT(handle, trace_rays,
            with_tables(generation, miss, hit, callable, (VkExtent3D){width, height, depth}));
}

VKAPI_ATTR void VKAPI_CALL sc_CmdTraceRaysIndirectKHR(
    VkCommandBuffer handle, const VkStridedDeviceAddressRegionKHR *generation,
    const VkStridedDeviceAddressRegionKHR *miss, const VkStridedDeviceAddressRegionKHR *hit,
    const VkStridedDeviceAddressRegionKHR *callable, VkDeviceAddress address)
{
    SC_EMIT(handle, trace_rays, with_tables(generation, miss, hit, callable, (VkExtent3D){0}),
            .size = (const void *)address);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdTraceRaysIndirect2KHR(VkCommandBuffer handle,
                                                       VkDeviceAddress address)
{
    SC_EMIT(handle, trace_rays, .indirect = (const void *)address);
}

/* Each thread's stack grows as its shaders need, so there is nothing to record. */
VKAPI_ATTR void VKAPI_CALL sc_CmdSetRayTracingPipelineStackSizeKHR(VkCommandBuffer handle,
                                                                   uint32_t size)
{
}
