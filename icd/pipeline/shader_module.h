/* VkShaderModule: a copy of the SPIR-V, which is first read when a pipeline is made. */
#pragma once

#include "icd/object.h"

struct sc_shader_module {
    struct sc_object base;
    size_t word_count;
    uint32_t words[];
};
SC_DEFINE_HANDLE(shader_module, VkShaderModule, VK_OBJECT_TYPE_SHADER_MODULE)
