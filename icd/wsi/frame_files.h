/* SCORIA_FRAMES: presented frames as PNG files. */
#pragma once

#include "icd/wsi/frame.h"

bool sc_writes_frame_files(void);

/*
 * Counts an image in the run's record, as soon as the program has handed it over. False, and
 * nothing is counted, unless it is a picture of colours that a file can show.
 */
bool sc_expect_frame_file(VkImage image);

/*
 * Writes such an image's first picture as the next frame-NNNNNN.png. Any thread may call. The first
 * failure is logged, and no frame is written after it.
 */
void sc_write_frame_file(VkImage handle, VkColorSpaceKHR color_space);

/* The same for an image that a frame boundary names, as a call for a queue. */
void sc_write_tagged_frame(void *image);
