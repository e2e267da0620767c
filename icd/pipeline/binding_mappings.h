/* The mappings of a shader that uses descriptor heaps. The device keeps what these functions make.
 */
#pragma once

#include "icd/device/device.h"
#include "shader_jit/compiler.h"

/* Sets the source's mappings from the chain of its create info. False if memory ran out. */
bool sc_read_mappings(struct sc_device *device, const void *chain, struct sc_shader_source *source);

/* Sets the fixed descriptors of a source that has its mappings. False if memory ran out. */
bool sc_make_fixed_descriptors(struct sc_device *device, struct sc_shader_source *source);
