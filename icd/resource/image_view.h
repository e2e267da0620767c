/* VkImageView. */
#pragma once

#include "icd/resource/image.h"
#include "texture/view.h"

struct sc_image_view {
    struct sc_object base;
    struct sc_image *image;
    VkFormat format;
    VkImageSubresourceRange range; /* With real counts. Layers of a 3D image are its slices. */
    struct sc_view view;           /* What descriptors point to. */
    bool is_sliced;
    struct sc_view sliced[]; /* If so, one that storage images point to in its place. */
};
SC_DEFINE_HANDLE(image_view, VkImageView, VK_OBJECT_TYPE_IMAGE_VIEW)

/* What shaders use of a view, which needs no object. */
void sc_init_view_of_image(struct sc_view *view, const VkImageViewCreateInfo *info,
                           VkDescriptorType type);

static inline const struct sc_view *sc_view_for(const struct sc_image_view *view,
                                                VkDescriptorType type)
{
    return type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE && view->is_sliced ? view->sliced : &view->view;
}

/*
 * The view as an attachment: its first level, from its first layer on. `aspect` is one bit, which
 * the view need not name. No surface if the view is null or its format lacks the aspect.
 */
struct sc_surface sc_image_view_surface(const struct sc_image_view *view,
                                        VkImageAspectFlags aspect);
