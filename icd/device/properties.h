/* The limits that both the device's properties and its other answers depend on. */
#pragma once

#include <vulkan/vulkan_core.h>

#include "scoria/limits.h"

/* The driver has no registered identity, and borrows none. */
#define SC_VENDOR_ID 0
#define SC_DEVICE_ID 0

#define SC_SAMPLE_COUNTS (2 * SC_MAX_SAMPLES - 1)
#define SC_MAX_3D_IMAGE_SIDE 4096

/* Descriptors are plain memory, so one generous number serves for every type, stage and set. */
#define SC_MAX_DESCRIPTORS (1u << 20)
#define SC_MAX_INLINE_BLOCK_BYTES 4096

#define SC_MAX_COMPONENTS (SC_MAX_LOCATIONS * 4)

struct sc_properties;

void sc_set_graphics_properties(struct sc_properties *properties);
