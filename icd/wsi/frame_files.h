/* SCORIA_FRAMES: presented frames as PNG files. */
#pragma once

#include "icd/wsi/frame.h"

bool sc_writes_frame_files(void);

/*
 * Writes an image as the next frame-NNNNNN.png. Any thread may call. The first failure is logged,
 * and no frame is written after it. The run's record counts both calls and files.
 */
void sc_write_frame_file(struct sc_thread_pool *pool, const struct sc_surface *image,
                         VkColorSpaceKHR color_space);
