/*
 * Views of images and of texel buffers, as shaders use them. A view owns nothing, keeps no pointer
 * to its image and never changes after it is made. Its members are private to src/texture, apart
 * from the header.
 */
#pragma once

#include "texture/layout.h"
#include "texture/sampler.h"

struct sc_view {
    struct sc_view_header header;
    struct sc_surface levels[SC_MAX_MIP_LEVELS];
};

/*
 * The image's memory is bound. Reads a minimum level of detail and a range of slices from the
 * chain. `conversion` is null unless the chain names one.
 */
void sc_view_init_image(struct sc_view *view, const struct sc_image_layout *image,
                        const VkImageViewCreateInfo *info,
                        const struct sc_ycbcr_conversion *conversion);

/* `address` needs the alignment of one texel only. */
void sc_view_init_buffer(struct sc_view *view, VkFormat format, uint8_t *address, uint64_t size);

/* For null descriptors: its sizes are zero, it reads as zero and it drops writes. */
const struct sc_view *sc_view_null(void);

/* The quickest routine for the pair. Cheap enough for each descriptor write. */
sc_sample_function *sc_view_pick_sample(const struct sc_view *view,
                                        const struct sc_sampler *sampler);
