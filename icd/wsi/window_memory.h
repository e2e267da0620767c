/* Frames in memory that a display server can map too. */
#pragma once

#include "base/macros.h"

struct sc_window_memory {
    uint8_t *address; /* Null if there is none. */
    size_t size;
    int file;
};

bool sc_window_memory_create(struct sc_window_memory *memory, size_t size);
void sc_window_memory_destroy(struct sc_window_memory *memory);
