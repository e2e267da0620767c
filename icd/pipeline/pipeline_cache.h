/* VkPipelineCache. Its entries come from the C library, since helper threads add them. */
#pragma once

#include "cache/entry_set.h"
#include "icd/object.h"

struct sc_pipeline_cache {
    struct sc_object base;
    struct sc_entry_set entries;
};
SC_DEFINE_HANDLE(pipeline_cache, VkPipelineCache, VK_OBJECT_TYPE_PIPELINE_CACHE)
