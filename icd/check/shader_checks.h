/* What checked shaders call while they run. Any thread may. */
#pragma once

#include "icd/check/shadow.h"
#include "scoria/descriptor.h"

extern const struct sc_shader_checks sc_shader_checks;

/* Shaders may no longer reach a buffer through its device address. */
void sc_forget_device_address(const struct sc_object *buffer);

bool sc_is_live_structure(uint64_t address);
