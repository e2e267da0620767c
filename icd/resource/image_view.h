/* VkImageView. */
#pragma once

#include "icd/resource/image.h"
#include "texture/view.h"

struct sc_image_view {
    struct sc_object base;
    const struct sc_image *image;
    VkFormat format;
    VkImageSubresourceRange range; /* With real counts. Layers of a 3D image are its slices. */
    struct sc_view view;           /* What descriptors point to. */
};
SC_DEFINE_HANDLE(image_view, VkImageView, VK_OBJECT_TYPE_IMAGE_VIEW)

/* What shaders use of a view, which needs no object. */
void sc_init_view_of_image(struct sc_view *view, const VkImageViewCreateInfo *info);

/*
 * The view as an attachment: its first level, from its first layer on. `aspect` is one bit, which
 * the view need not name. No surface if the view is null or its format lacks the aspect.
 */
struct sc_surface sc_image_view_surface(const struct sc_image_view *view,
                                        VkImageAspectFlags aspect);
