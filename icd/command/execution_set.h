/* VkIndirectExecutionSetEXT. Its entries follow it, and point into pipelines and shader objects. */
#pragma once

#include "command/generated.h"
#include "icd/object.h"

struct sc_execution_set_object {
    struct sc_object base;
    struct sc_execution_set set;
};
SC_DEFINE_HANDLE(execution_set_object, VkIndirectExecutionSetEXT,
                 VK_OBJECT_TYPE_INDIRECT_EXECUTION_SET_EXT)
