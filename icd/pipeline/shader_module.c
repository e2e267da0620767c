#include "icd/pipeline/shader_module.h"

#include <string.h>

#include "cache/key.h"
#include "icd/device/device.h"
#include "icd/pipeline/module_validation.h"

VKAPI_ATTR VkResult VKAPI_CALL sc_CreateShaderModule(VkDevice device_handle,
                                                     const VkShaderModuleCreateInfo *info,
                                                     const VkAllocationCallbacks *allocator,
                                                     VkShaderModule *handle)
{
    struct sc_device *device = sc_device_from_handle(device_handle);

    if (!sc_module_passes_validation(device, info->pCode, info->codeSize / sizeof(uint32_t)))
        return VK_ERROR_VALIDATION_FAILED_EXT;

    struct sc_shader_module *module =
        SC_OBJECT_CREATE(shader_module, device, allocator, info->codeSize);
    if (!module)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    module->word_count = info->codeSize / sizeof(uint32_t);
    if (info->codeSize)
        memcpy(module->words, info->pCode, info->codeSize);
    *handle = sc_shader_module_to_handle(module);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyShaderModule(VkDevice device, VkShaderModule handle,
                                                  const VkAllocationCallbacks *allocator)
{
    sc_object_destroy(sc_shader_module_from_handle(handle), allocator);
}

VKAPI_ATTR void VKAPI_CALL sc_GetShaderModuleCreateInfoIdentifierEXT(
    VkDevice device, const VkShaderModuleCreateInfo *info, VkShaderModuleIdentifierEXT *identifier)
{
    struct sc_key key = sc_key_of_bytes(info->pCode, info->codeSize & -sizeof(uint32_t));

    identifier->identifierSize = sizeof(key.bytes);
    memcpy(identifier->identifier, key.bytes, sizeof(key.bytes));
}

VKAPI_ATTR void VKAPI_CALL sc_GetShaderModuleIdentifierEXT(VkDevice device, VkShaderModule handle,
                                                           VkShaderModuleIdentifierEXT *identifier)
{
    const struct sc_shader_module *module = sc_shader_module_from_handle(handle);
    VkShaderModuleCreateInfo info = {.codeSize = module->word_count * sizeof(uint32_t),
                                     .pCode = module->words};

    sc_GetShaderModuleCreateInfoIdentifierEXT(device, &info, identifier);
}
