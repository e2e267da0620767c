/* Extensions, features and properties, by way of tables that icd/generate makes. */
#pragma once

#include <stddef.h>

#include "generated/capabilities.h"

/* An extension that the driver advertises. */
struct sc_extension {
    const char *name;
    uint32_t revision;
    bool is_device;
    uint16_t index; /* In struct sc_extensions. */
};

/* A member of a feature structure that the driver knows. A feature may be in several. */
struct sc_feature {
    const char *name;
    VkStructureType structure;
    uint16_t offset;
    uint16_t index; /* In struct sc_features. */
    bool supported;
};

/* A member of a property structure that the driver knows. */
struct sc_property {
    VkStructureType structure;
    uint16_t offset;
    uint16_t source_offset; /* In struct sc_properties. */
    uint16_t size;
};

extern const struct sc_extension sc_extension_table[];
extern const struct sc_feature sc_feature_table[];
extern const struct sc_property sc_property_table[];
extern const size_t sc_extension_count, sc_feature_count, sc_property_count;

/* Marks the named extensions, or logs one that is missing and fails. */
VkResult sc_enable_extensions(struct sc_extensions *enabled, bool of_device, uint32_t count,
                              const char *const *names);

/* Marks the features that a device is created with, or logs one that is missing and fails. */
VkResult sc_enable_features(struct sc_features *enabled, const VkDeviceCreateInfo *info);

/* Fills each structure of a chain that the table knows. */
void sc_fill_properties(void *chain, const struct sc_properties *properties);
