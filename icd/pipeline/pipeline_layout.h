/* VkPipelineLayout. It may be destroyed once recording ends, so no record points to it. */
#pragma once

#include "icd/descriptor/set_layout.h"

struct sc_pipeline_layout {
    struct sc_object base;
    uint32_t set_count;
    struct sc_descriptor_set_layout *sets[SC_MAX_DESCRIPTOR_SETS]; /* Some may be null. */
};
SC_DEFINE_HANDLE(pipeline_layout, VkPipelineLayout, VK_OBJECT_TYPE_PIPELINE_LAYOUT)
