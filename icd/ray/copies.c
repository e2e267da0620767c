/* Copying, serializing and measuring acceleration structures, on a queue or on the host. */
#include <string.h>

#include "cache/key.h"
#include "icd/command/command_buffer.h"
#include "icd/ray/acceleration_structure.h"
#include "icd/sync/query_pool.h"

/* Only the same build of the driver reads a serialized structure. */
static struct sc_serial_version serial_version(void)
{
    struct sc_serial_version version;

    memcpy(version.driver, sc_build_key().bytes, VK_UUID_SIZE);
    memcpy(version.compatibility, version.driver, VK_UUID_SIZE);
    return version;
}

VKAPI_ATTR void VKAPI_CALL sc_GetDeviceAccelerationStructureCompatibilityKHR(
    VkDevice device, const VkAccelerationStructureVersionInfoKHR *info,
    VkAccelerationStructureCompatibilityKHR *compatibility)
{
    struct sc_serial_version version = serial_version();

    *compatibility = memcmp(info->pVersionData, &version, sizeof(version)) == 0
                         ? VK_ACCELERATION_STRUCTURE_COMPATIBILITY_COMPATIBLE_KHR
                         : VK_ACCELERATION_STRUCTURE_COMPATIBILITY_INCOMPATIBLE_KHR;
}

static struct sc_bvh_copy describe_copy(const VkCopyAccelerationStructureInfoKHR *info)
{
    return (struct sc_bvh_copy){info->mode, sc_tree_of(info->dst), sc_capacity_of(info->dst),
                                sc_tree_of(info->src)};
}

static struct sc_bvh_copy describe_saving(const VkCopyAccelerationStructureToMemoryInfoKHR *info)
{
    return (struct sc_bvh_copy){VK_COPY_ACCELERATION_STRUCTURE_MODE_SERIALIZE_KHR,
                                info->dst.hostAddress, 0, sc_tree_of(info->src), serial_version()};
}

static struct sc_bvh_copy describe_loading(const VkCopyMemoryToAccelerationStructureInfoKHR *info)
{
    return (struct sc_bvh_copy){VK_COPY_ACCELERATION_STRUCTURE_MODE_DESERIALIZE_KHR,
                                sc_tree_of(info->dst), sc_capacity_of(info->dst),
                                info->src.hostAddress, serial_version()};
}

/* Each copy is a command of the host and one of command buffers. */
#define DEFINE_COPY(Name, describe)                                                             \
    VKAPI_ATTR void VKAPI_CALL sc_Cmd##Name##KHR(VkCommandBuffer handle,                        \
                                                 const Vk##Name##InfoKHR *info)                 \
    {                                                                                           \
        SC_EMIT(handle, copy_structure, describe(info));                                        \
    }                                                                                           \
    VKAPI_ATTR VkResult VKAPI_CALL sc_##Name##KHR(                                              \
        VkDevice device, VkDeferredOperationKHR operation, const Vk##Name##InfoKHR *info)       \
    {                                                                                           \
        struct sc_bvh_copy copy = describe(info);                                               \
        copy.read_reference = sc_tree_of_reference;                                             \
        return sc_finish_host_command(device, operation, "vk" #Name "KHR", sc_copy_bvh(&copy)); \
    }

DEFINE_COPY(CopyAccelerationStructure, describe_copy)
DEFINE_COPY(CopyAccelerationStructureToMemory, describe_saving)
DEFINE_COPY(CopyMemoryToAccelerationStructure, describe_loading)

VKAPI_ATTR void VKAPI_CALL sc_CmdWriteAccelerationStructuresPropertiesKHR(
    VkCommandBuffer handle, uint32_t count, const VkAccelerationStructureKHR *structures,
    VkQueryType type, VkQueryPool pool, uint32_t first)
{
    for (uint32_t i = 0; i < count; i++)
        SC_EMIT(handle, measure_structure, sc_tree_of(structures[i]), type,
                sc_query_range(pool, first + i, 1).first);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_WriteAccelerationStructuresPropertiesKHR(
    VkDevice device, uint32_t count, const VkAccelerationStructureKHR *structures, VkQueryType type,
    size_t size, void *data, size_t stride)
{
    for (uint32_t i = 0; i < count; i++) {
        uint64_t value = sc_measure_bvh(sc_tree_of(structures[i]), type);

        memcpy((char *)data + i * stride, &value, sizeof(value));
    }
    return VK_SUCCESS;
}
