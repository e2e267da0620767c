/* DMA-BUFs, which the kernel's udmabuf driver makes of memory files. Any thread may call. */
#pragma once

#include "base/macros.h"

/* Rows from the top, with no tiling: the one DRM format modifier that images can have. */
#define SC_LINEAR_MODIFIER 0

/* Whether the kernel has that driver, and this process may use it. */
bool sc_can_make_dma_bufs(void);

/* Of the first `size` bytes, whole pages, of a file that is sealed against shrinking. -1 on
 * failure. */
int sc_make_dma_buf(int memory_file, uint64_t size);
