#include "icd/pipeline/shader_stage.h"

#include "base/settings.h"
#include "cache/key.h"
#include "icd/pipeline/pipeline_layout.h"
#include "icd/pipeline/shader_module.h"

static bool checks_bounds(const struct sc_features *features,
                          VkPipelineRobustnessBufferBehavior behavior)
{
    /* A null descriptor is a buffer of no bytes, which only the check tells from any other. */
    if (features->nullDescriptor)
        return true;
    if (behavior == VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DEVICE_DEFAULT)
        return features->robustBufferAccess || features->robustBufferAccess2;
    return behavior != VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED;
}

/* Images and vertex input are always robust. */
static uint32_t compile_flags(const struct sc_stage_context *context,
                              const VkPipelineShaderStageCreateInfo *info)
{
    static const VkPipelineRobustnessCreateInfo device_default;
    const struct sc_features *features = &context->device->features;
    const VkPipelineRobustnessCreateInfo *robustness =
        SC_FIND(info->pNext, VkPipelineRobustnessCreateInfo);
    uint32_t flags = 0;

    if (!robustness)
        robustness = SC_FIND(context->chain, VkPipelineRobustnessCreateInfo);
    if (!robustness)
        robustness = &device_default;

    if (checks_bounds(features, robustness->uniformBuffers))
        flags |= SC_COMPILE_ROBUST_UNIFORM_BUFFERS;
    if (checks_bounds(features, robustness->storageBuffers))
        flags |= SC_COMPILE_ROBUST_STORAGE_BUFFERS;
    if (context->flags & VK_PIPELINE_CREATE_2_VIEW_INDEX_FROM_DEVICE_INDEX_BIT)
        flags |= SC_COMPILE_VIEW_INDEX_FROM_DEVICE;
    if (context->flags & VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT)
        flags |= SC_COMPILE_DESCRIPTOR_HEAPS;
    if (features->sparseResidencyBuffer)
        flags |= SC_COMPILE_SPARSE_BUFFERS;
    if (sc_settings()->check)
        flags |= SC_COMPILE_CHECK;
    if (sc_settings()->timeout)
        flags |= SC_COMPILE_STOPPABLE;
    if (sc_settings()->keep_calls)
        flags |= SC_COMPILE_KEEP_CALLS;
    return flags;
}

/* An identifier of another size is not ours, and becomes one that finds nothing. */
static void read_identifier(const void *chain, struct sc_shader_source *source)
{
    const VkPipelineShaderStageModuleIdentifierCreateInfoEXT *info =
        SC_FIND(chain, VkPipelineShaderStageModuleIdentifierCreateInfoEXT);

    source->is_identified = info && info->identifierSize;
    if (source->is_identified)
        memcpy(source->identifier,
               info->identifierSize == sizeof(source->identifier)
                   ? info->pIdentifier
                   : sc_key_of_bytes(info->pIdentifier, info->identifierSize).bytes,
               sizeof(source->identifier));
}

static void read_code(const VkPipelineShaderStageCreateInfo *info, struct sc_shader_source *source)
{
    const struct sc_shader_module *module = sc_shader_module_from_handle(info->module);
    const VkShaderModuleCreateInfo *inline_module = SC_FIND(info->pNext, VkShaderModuleCreateInfo);

    if (module) {
        source->words = module->words;
        source->word_count = module->word_count;
    } else if (inline_module) {
        source->words = inline_module->pCode;
        source->word_count = inline_module->codeSize / sizeof(uint32_t);
    } else {
        read_identifier(info->pNext, source);
    }
}

struct sc_shader_source sc_shader_stage_source(const struct sc_stage_context *context,
                                               const VkPipelineShaderStageCreateInfo *info)
{
    const struct sc_pipeline_layout *layout = sc_pipeline_layout_from_handle(context->layout);
    const VkPipelineShaderStageRequiredSubgroupSizeCreateInfo *required =
        SC_FIND(info->pNext, VkPipelineShaderStageRequiredSubgroupSizeCreateInfo);
    struct sc_shader_source source = {
        .entry_point = info->pName,
        .specialization = info->pSpecializationInfo,
        .options.stage = sc_stage_of(info->stage),
        .options.flags = compile_flags(context, info),
        .options.subgroup_size =
            required ? required->requiredSubgroupSize : sc_settings()->subgroup_size,
    };

    if (!context->has_binaries)
        read_code(info, &source);
    for (uint32_t i = 0; layout && i < layout->set_count; i++) {
        if (layout->sets[i])
            source.sets[i] = layout->sets[i]->layout;
    }
    return source;
}
