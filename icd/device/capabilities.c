#include "icd/device/capabilities.h"

#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "icd/device/offer.h"
#include "icd/object.h"

static bool offers_extension(const struct sc_extension *extension, bool of_device)
{
    return extension->is_device == of_device &&
           ((const bool *)&sc_offer()->extensions)[extension->index];
}

static bool offers_feature(const struct sc_feature *feature)
{
    return ((const bool *)&sc_offer()->features)[feature->index];
}

static VkResult enumerate_extensions(bool of_device, uint32_t *count,
                                     VkExtensionProperties *properties)
{
    struct sc_out_array array = SC_OUT_ARRAY(properties, count);

    for (size_t i = 0; i < sc_extension_count; i++) {
        const struct sc_extension *extension = &sc_extension_table[i];
        VkExtensionProperties *out =
            offers_extension(extension, of_device) ? sc_out_array_append(&array) : NULL;

        if (out) {
            *out = (VkExtensionProperties){.specVersion = extension->revision};
            snprintf(out->extensionName, sizeof(out->extensionName), "%s", extension->name);
        }
    }
    return array.result;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_EnumerateInstanceExtensionProperties(
    const char *layer, uint32_t *count, VkExtensionProperties *properties)
{
    return layer ? VK_ERROR_LAYER_NOT_PRESENT : enumerate_extensions(false, count, properties);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_EnumerateDeviceExtensionProperties(
    VkPhysicalDevice handle, const char *layer, uint32_t *count, VkExtensionProperties *properties)
{
    return layer ? VK_ERROR_LAYER_NOT_PRESENT : enumerate_extensions(true, count, properties);
}

static const struct sc_extension *find_extension(const char *name)
{
    for (size_t i = 0; i < sc_extension_count; i++) {
        if (strcmp(sc_extension_table[i].name, name) == 0)
            return &sc_extension_table[i];
    }
    return NULL;
}

VkResult sc_enable_extensions(struct sc_extensions *enabled, bool of_device, uint32_t count,
                              const char *const *names)
{
    for (uint32_t i = 0; i < count; i++) {
        const struct sc_extension *extension = find_extension(names[i]);

        if (!extension || !offers_extension(extension, of_device)) {
            sc_log("the %s extension %s is not supported", of_device ? "device" : "instance",
                   names[i]);
            return VK_ERROR_EXTENSION_NOT_PRESENT;
        }
        ((bool *)enabled)[extension->index] = true;
    }
    return VK_SUCCESS;
}

static VkBool32 *feature_in(VkBaseOutStructure *structure, const struct sc_feature *feature)
{
    if (structure->sType != feature->structure)
        return NULL;
    return (VkBool32 *)((char *)structure + feature->offset);
}

VKAPI_ATTR void VKAPI_CALL sc_GetPhysicalDeviceFeatures2(VkPhysicalDevice handle,
                                                         VkPhysicalDeviceFeatures2 *features)
{
    SC_FOR_EACH_IN_CHAIN (structure, features) {
        if (!sc_offer_has_structure(sc_offer(), structure->sType))
            continue;
        for (size_t i = 0; i < sc_feature_count; i++) {
            VkBool32 *value = feature_in(structure, &sc_feature_table[i]);

            if (value)
                *value = offers_feature(&sc_feature_table[i]);
        }
    }
}

VKAPI_ATTR void VKAPI_CALL sc_GetPhysicalDeviceFeatures(VkPhysicalDevice handle,
                                                        VkPhysicalDeviceFeatures *features)
{
    VkPhysicalDeviceFeatures2 chain = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};

    sc_GetPhysicalDeviceFeatures2(handle, &chain);
    *features = chain.features;
}

VkResult sc_enable_features(struct sc_features *enabled, const VkDeviceCreateInfo *info)
{
    VkPhysicalDeviceFeatures2 chain = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2,
                                       (void *)info->pNext};

    if (info->pEnabledFeatures)
        chain.features = *info->pEnabledFeatures;

    SC_FOR_EACH_IN_CHAIN (structure, &chain) {
        for (size_t i = 0; i < sc_feature_count; i++) {
            const struct sc_feature *feature = &sc_feature_table[i];
            const VkBool32 *wanted = feature_in(structure, feature);

            if (!wanted || !*wanted)
                continue;
            if (!offers_feature(feature)) {
                sc_log("the feature %s is not supported", feature->name);
                return VK_ERROR_FEATURE_NOT_PRESENT;
            }
            ((bool *)enabled)[feature->index] = true;
        }
    }
    return VK_SUCCESS;
}

void sc_fill_properties(void *chain, const struct sc_properties *properties)
{
    SC_FOR_EACH_IN_CHAIN (structure, chain) {
        if (!sc_offer_has_structure(sc_offer(), structure->sType))
            continue;
        for (size_t i = 0; i < sc_property_count; i++) {
            const struct sc_property *property = &sc_property_table[i];

            if (property->structure == structure->sType)
                memcpy((char *)structure + property->offset,
                       (const char *)properties + property->source_offset, property->size);
        }
    }
}
