/* With SCORIA_CHECK, shader modules go through the validator of SPIRV-Tools. */
#pragma once

#include "icd/device/device.h"

/*
 * False, after a report, if the checks are on and the module is invalid. A module that uses
 * something newer than the validator passes, with a message that says so.
 */
bool sc_module_passes_validation(const struct sc_device *device, const uint32_t *words,
                                 size_t word_count);
