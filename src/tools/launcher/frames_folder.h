/* The folder that SCORIA_FRAMES names. */
#pragma once

#include <stdbool.h>

/* Makes it, and removes the frames of earlier runs and nothing else. Says why if it can't. */
bool prepare_frames_folder(const char *folder);
