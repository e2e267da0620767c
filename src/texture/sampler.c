#include "texture/sampler.h"

#include "base/chain.h"
#include "base/macros.h"

static VkClearColorValue border_color(const VkSamplerCreateInfo *info)
{
    static const VkClearColorValue named[] = {
        [VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK] = {.float32 = {0, 0, 0, 1}},
        [VK_BORDER_COLOR_INT_OPAQUE_BLACK] = {.int32 = {0, 0, 0, 1}},
        [VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE] = {.float32 = {1, 1, 1, 1}},
        [VK_BORDER_COLOR_INT_OPAQUE_WHITE] = {.int32 = {1, 1, 1, 1}},
    };
    const VkSamplerCustomBorderColorCreateInfoEXT *custom = sc_find_in_chain(
        info->pNext, VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT);

    if ((uint32_t)info->borderColor < SC_COUNT(named))
        return named[info->borderColor];
    return custom ? custom->customBorderColor : named[VK_BORDER_COLOR_FLOAT_TRANSPARENT_BLACK];
}

void sc_sampler_init(struct sc_sampler *sampler, const VkSamplerCreateInfo *info)
{
    const VkSamplerReductionModeCreateInfo *reduction =
        sc_find_in_chain(info->pNext, VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO);

    *sampler = (struct sc_sampler){
        .mag_filter = info->magFilter,
        .min_filter = info->minFilter,
        .mipmap_mode = info->mipmapMode,
        .address_modes = {info->addressModeU, info->addressModeV, info->addressModeW},
        .reduction =
            reduction ? reduction->reductionMode : VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE,
        .compare_op = info->compareOp,
        .lod_bias = SC_CLAMP(info->mipLodBias, -SC_MAX_LOD_BIAS, SC_MAX_LOD_BIAS),
        .min_lod = info->minLod,
        .max_lod = info->maxLod,
        .max_anisotropy = 1.0f,
        .raises_lod = info->mipLodBias > 0.0f || info->minLod > 0.0f,
        .unnormalized = info->unnormalizedCoordinates,
        .seamless_cubes = !(info->flags & VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT),
        .border = border_color(info),
    };
    if (info->anisotropyEnable && sampler->reduction == VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE)
        sampler->max_anisotropy = SC_CLAMP(info->maxAnisotropy, 1.0f, SC_MAX_ANISOTROPY);
}

void sc_ycbcr_conversion_init(struct sc_ycbcr_conversion *conversion,
                              const VkSamplerYcbcrConversionCreateInfo *info)
{
    *conversion = (struct sc_ycbcr_conversion){
        .model = info->ycbcrModel,
        .range = info->ycbcrRange,
        .components = info->components,
        .chroma_offsets = {info->xChromaOffset, info->yChromaOffset},
        .chroma_filter = info->chromaFilter,
    };
}
