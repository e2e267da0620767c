/* The functions that compiled shaders call by name. A binary refers to each by its index. */
#pragma once

#include <stdbool.h>

#include "scoria/texture.h"

/* False if there is no such function. */
bool sc_runtime_find(const char *name, uint64_t *index);

/* Zero if there is no such function. */
uintptr_t sc_runtime_address(uint64_t index);

/* For the interpreter: the function of an IR_CALL, and two that compiled code calls by itself. */
void sc_call_runtime(uint64_t index, void *call, uint32_t lanes, void *frame, const void *site);
void sc_access_images(enum sc_image_routine routine, struct sc_image_operation operation,
                      struct sc_texel_request *requests, uint32_t vectors);
void sc_pad_buffer(uint32_t *copy, uint32_t size, const uint32_t *buffer, uint32_t limit);
