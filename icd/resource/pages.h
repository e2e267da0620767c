/* Private pages of zeros, in huge pages where the system has them. Any thread may call. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* `size` is whole pages, and munmap frees them. Null if the system refuses. */
uint8_t *sc_map_pages(size_t size);
