/* VkSampler and VkSamplerYcbcrConversion. */
#pragma once

#include "icd/object.h"
#include "texture/sampler.h"

struct sc_sampler_object {
    struct sc_object base;
    struct sc_sampler sampler; /* What descriptors point to. */
};
SC_DEFINE_HANDLE(sampler_object, VkSampler, VK_OBJECT_TYPE_SAMPLER)

struct sc_conversion_object {
    struct sc_object base;
    struct sc_ycbcr_conversion conversion;
};
SC_DEFINE_HANDLE(conversion_object, VkSamplerYcbcrConversion,
                 VK_OBJECT_TYPE_SAMPLER_YCBCR_CONVERSION)

/* Null for a null handle. */
static inline const struct sc_sampler *sc_sampler_of(VkSampler handle)
{
    return handle ? &sc_sampler_object_from_handle(handle)->sampler : NULL;
}
