/*
 * VkPipelineBinaryKHR: one stage of a pipeline. It is two entries, each under its own checksum: the
 * source, as a shader object's binary has it, and the machine code. A device for which that code
 * does not suit, because it enables other features, compiles the source.
 */
#pragma once

#include "cache/shader_cache.h"
#include "icd/object.h"

struct sc_pipeline_binary {
    struct sc_object base;
    size_t size;
    _Alignas(max_align_t) uint8_t bytes[];
};
SC_DEFINE_HANDLE(pipeline_binary, VkPipelineBinaryKHR, VK_OBJECT_TYPE_PIPELINE_BINARY_KHR)

/*
 * Points a request, whose stage is set, into that stage's binary, or else returns false. `index` is
 * the stage's place among those of its create info, and `specialization` is room that the request
 * may point to.
 */
bool sc_read_pipeline_binary(const VkPipelineBinaryInfoKHR *binaries, uint32_t index,
                             struct sc_shader_request *request,
                             VkSpecializationInfo *specialization);
