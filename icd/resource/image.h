/* VkImage. sc_image_surface gives its texels. */
#pragma once

#include "icd/object.h"
#include "texture/layout.h"

struct sc_image {
    struct sc_object base;
    struct sc_image_layout layout;
    VkFormat format;
    bool disjoint;
    bool sparse; /* Then it is bound to its own reservation. */
};
SC_DEFINE_HANDLE(image, VkImage, VK_OBJECT_TYPE_IMAGE)
