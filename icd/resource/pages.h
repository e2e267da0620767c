/* Pages of zeros. Private ones are huge pages where the system has them. Any thread may call. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* `size` is whole pages. Null if the system refuses. */
uint8_t *sc_map_pages(size_t size);

/* For what sc_map_pages gave, if it is still private. It may keep the pages for the next call. */
void sc_unmap_pages(uint8_t *start, size_t size);

/* Gives those back to the system. */
void sc_release_spare_pages(void);

/* The same for pages that can be mapped a second time. */
uint8_t *sc_map_shared_pages(size_t size);
void sc_unmap_shared_pages(uint8_t *start, size_t size);
