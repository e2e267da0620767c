/* The samples of a PNG file as they are stored, with no gamma or colour profile applied. */
#pragma once

#include "base/macros.h"

/* The chunks that say how samples become colours. Each name has four letters and a zero. */
#define COLOR_CHUNK_NAMES "gAMA\0cHRM\0sRGB\0iCCP\0cICP"
#define COLOR_CHUNK_KINDS 5
#define CHUNK_NAME_SIZE 5

struct stored_picture {
    uint32_t width, height;
    bool is_deep; /* The file has 16 bits a sample. Fewer are scaled, so that 65535 is the most. */
    uint16_t *samples;                        /* Red, green, blue and alpha. The caller frees it. */
    uint64_t color_chunks[COLOR_CHUNK_KINDS]; /* A hash of each, or zero if it is absent. */
};

/* Says why if it fails. */
bool load_stored_picture(struct stored_picture *picture, const char *path);
