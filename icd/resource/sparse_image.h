/* Which images can be partly resident, and the queries about their blocks. */
#pragma once

#include "format/format.h"
#include "icd/resource/addresses.h"

/* Bytes. Only its addresses need exist. */
#define SC_MAX_SPARSE_IMAGE_SIZE (SC_ZONE_SIZE / 4)

bool sc_can_be_partly_resident(const struct sc_format *format, VkImageType type,
                               VkImageTiling tiling);

/* For vkGetImageSparseMemoryRequirements2 and its like. */
struct sc_image_layout;
void sc_list_sparse_requirements(const struct sc_image_layout *layout, uint32_t *count,
                                 VkSparseImageMemoryRequirements2 *list);
