/*
 * The binary of a shader object: its SPIR-V, entry point and specialization, under a checksum and
 * the build's key. Vulkan has a binary stay the same for good, while a shader's code changes when
 * it gets hot and depends on the device's features. So code is found through the caches, as for a
 * pipeline.
 */
#pragma once

#include "cache/entry.h"
#include "shader_jit/compiler.h"

/* The caller frees it with free(). Null when memory runs out. */
struct sc_cache_entry *sc_pack_shader_binary(const struct sc_shader_source *source);

/*
 * Points the source into the bytes, which are aligned to 16. False if they are damaged or from
 * another build. `specialization` is room that the source may point to.
 */
bool sc_unpack_shader_binary(const void *bytes, size_t size, struct sc_shader_source *source,
                             VkSpecializationInfo *specialization);
