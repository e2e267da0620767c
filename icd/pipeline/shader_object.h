/* VkShaderEXT. Every shader is compiled alone in any case, so linking changes nothing. */
#pragma once

#include "icd/object.h"
#include "scoria/shader.h"

struct sc_shader_object {
    struct sc_object base;
    enum sc_stage stage;
    const struct sc_shader *code;
    struct sc_shared_shader *shared; /* What keeps it loaded. */
    struct sc_cache_entry *binary;
};
SC_DEFINE_HANDLE(shader_object, VkShaderEXT, VK_OBJECT_TYPE_SHADER_EXT)
