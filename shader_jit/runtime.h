/* The functions that compiled shaders call by name. A binary refers to each by its index. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* False if there is no such function. */
bool sc_runtime_find(const char *name, uint64_t *index);

/* Zero if there is no such function. */
uintptr_t sc_runtime_address(uint64_t index);
