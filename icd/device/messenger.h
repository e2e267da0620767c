/* Telling the user about an object, on standard error and through VK_EXT_debug_utils. */
#pragma once

#include "icd/object.h"

/*
 * Reports an error about an object of a device, or about the device. `rule` is the specification's
 * VUID, or null. The application's callbacks run on the calling thread before this returns.
 */
void sc_report_error(const struct sc_object *object, const char *rule, const char *format, ...)
    SC_PRINTF(3, 4);
