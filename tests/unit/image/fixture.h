/* Images for tests, in memory of exactly their size, so that a sanitizer sees any stray access. */
#pragma once

#include "support/test.h"
#include "texture/view.h"

#define PICK(seed, array) ((array)[random_below(seed, SC_COUNT(array))])

/* Members left zero are one. The type of the image follows from that of the view. */
struct image_shape {
    VkFormat format;
    VkImageViewType type;
    uint32_t width, height, slices, levels, samples;
    bool linear;
};

struct test_image {
    struct image_shape shape;
    struct sc_image_layout layout;
    uint8_t *memory;
    struct sc_view view; /* Of everything. */
};

/* The image is all zero. */
void image_create(struct test_image *image, struct image_shape shape);
void image_destroy(struct test_image *image);

/* A view of everything, to be adjusted. */
VkImageViewCreateInfo image_view_info(const struct test_image *image);

struct sc_surface image_level(const struct test_image *image, uint32_t level);

/* Random bits, except that floats are between 0 and 1. */
void image_randomize(struct test_image *image, uint64_t *seed);

/* One texel of the first sample, decoded or unpacked by itself. */
VkClearColorValue texel_at(const struct sc_surface *surface, uint32_t x, uint32_t y,
                           uint32_t slice);
void set_texel(const struct sc_surface *surface, uint32_t x, uint32_t y, uint32_t slice,
               VkClearColorValue value);

/* The same filter and address mode throughout, and every level. */
VkSamplerCreateInfo sampler_info(VkFilter filter, VkSamplerAddressMode mode);

/* For one vector. `flags` are of enum sc_sample_flags. */
void sample(const struct sc_view *view, const VkSamplerCreateInfo *info, uint16_t flags,
            struct sc_texel_request *request);
void access_view(const struct sc_view *view, enum sc_image_routine routine, uint16_t flags,
                 struct sc_texel_request *request);

/* FNV-1a, continued from `hash`. */
uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t size);
