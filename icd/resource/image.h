/* VkImage. sc_image_surface gives its texels. */
#pragma once

#include "icd/descriptor/interned.h"
#include "icd/resource/memory.h"
#include "texture/layout.h"

struct sc_image {
    struct sc_object base;
    struct sc_image_layout layout;
    struct sc_interned views; /* Those that descriptors in heaps, or replayable ones, point to. */
    VkFormat format;
    bool disjoint;
    enum sc_resource_kind kind; /* A sparse one is bound to its own reservation. */
};
SC_DEFINE_HANDLE(image, VkImage, VK_OBJECT_TYPE_IMAGE)
