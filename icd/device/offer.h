/*
 * What the device offers this process: all that icd/capabilities lists, less what SCORIA_VULKAN and
 * SCORIA_HIDE take away, less whatever then lacks something that it depends on.
 */
#pragma once

#include "generated/capabilities.h"

struct sc_offer {
    uint32_t version; /* With a patch number of zero. */
    struct sc_extensions extensions;
    struct sc_features features;
};

/* Any thread may call. */
const struct sc_offer *sc_offer(void);

/* Whether the version or an extension has this structure of features or of properties. */
bool sc_offer_has_structure(const struct sc_offer *offer, VkStructureType type);

/* One round of the registry's rules, generated. What it withdraws may call for another round. */
void sc_offer_withdraw_dependents(struct sc_offer *offer);
