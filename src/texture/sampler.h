/* Samplers and Y'CbCr conversions: plain values that own nothing and may be copied. */
#pragma once

#include <vulkan/vulkan_core.h>

#include "scoria/texture.h"

/* The device reports these as its limits. */
#define SC_MAX_ANISOTROPY 16
#define SC_MAX_LOD_BIAS 16
#define SC_SUBTEXEL_BITS 8
#define SC_MIPMAP_BITS 8

struct sc_sampler {
    VkFilter mag_filter, min_filter;
    VkSamplerMipmapMode mipmap_mode;
    VkSamplerAddressMode address_modes[3];
    VkSamplerReductionMode reduction;
    VkCompareOp compare_op;
    float lod_bias, min_lod, max_lod;
    float max_anisotropy; /* 1 if it is off. */
    bool raises_lod;      /* The bias or the minimum is above zero. */
    bool unnormalized;
    bool seamless_cubes;
    bool padding; /* Always false, so that equal samplers are equal bytes. */
    VkClearColorValue border;
};

/* Reads the reduction mode and a custom border colour from the chain. */
void sc_sampler_init(struct sc_sampler *sampler, const VkSamplerCreateInfo *info);

/* A view and its sampler must name equal conversions, so only the view keeps one. */
struct sc_ycbcr_conversion {
    VkSamplerYcbcrModelConversion model;
    VkSamplerYcbcrRange range;
    VkComponentMapping components;
    VkChromaLocation chroma_offsets[2];
    VkFilter chroma_filter;
};

void sc_ycbcr_conversion_init(struct sc_ycbcr_conversion *conversion,
                              const VkSamplerYcbcrConversionCreateInfo *info);
