/*
 * What the driver knows about each format. The rows are in table.h; they are constant, so any
 * thread may read them.
 */
#pragma once

#include <vulkan/vulkan_core.h>

#include "base/macros.h"
#include "scoria/limits.h"

/* The largest texel of an image, or compressed block. Only 64-bit vertex formats are larger. */
#define SC_MAX_TEXEL_BYTES 16

/* How the bits of a channel stand for a value. */
enum sc_numeric {
    SC_UNORM,
    SC_SNORM,
    SC_USCALED,
    SC_SSCALED,
    SC_UINT,
    SC_SINT,
    SC_SRGB,            /* Alpha is UNORM. */
    SC_SFLOAT,          /* 16, 32 or 64 bits. */
    SC_UFLOAT,          /* Five bits of exponent and no sign. */
    SC_SHARED_EXPONENT, /* Three mantissas, and five bits of exponent above them. */
};

enum sc_compression {
    SC_UNCOMPRESSED,
    SC_BC1_RGB,
    SC_BC1_RGBA,
    SC_BC2,
    SC_BC3,
    SC_BC4,
    SC_BC5,
    SC_BC6H,
    SC_BC7,
    SC_ETC2_RGB,
    SC_ETC2_RGB_A1,
    SC_ETC2_RGBA,
    SC_EAC_R,
    SC_EAC_RG,
    SC_ASTC,
    SC_PAIRS_LUMA_FIRST,   /* Two texels that share their chroma: G B G R. */
    SC_PAIRS_CHROMA_FIRST, /* B G R G. */
};

/* A run of bits in a little-endian texel. Below 64 bits, it never straddles two 32-bit words. */
struct sc_channel {
    uint8_t shift;
    uint8_t bits; /* Zero if the format lacks the channel. */
};

struct sc_format {
    VkFormat format;
    uint8_t block_bytes; /* Of a texel or a block; of all planes together if there are several. */
    uint8_t block_width; /* Texels. */
    uint8_t block_height;
    uint8_t numeric;     /* enum sc_numeric */
    uint8_t compression; /* enum sc_compression */
    uint8_t aspects;     /* The colour bit, or the depth and stencil bits. Never the plane bits. */
    uint8_t plane_count; /* 2 for depth with stencil. */
    /* Chroma has this many halvings of the width and of the height. */
    uint8_t chroma_shift[2];
    /*
     * Red, green, blue, alpha. Depth or stencil alone is red. Of a format with blocks or several
     * planes, only `bits` is set.
     */
    struct sc_channel channels[4];
    VkFormat planes[SC_MAX_PLANES]; /* With one plane, the format itself. */
    VkFormat decoded;               /* What blocks decode to; otherwise undefined. */
    const char *name;               /* Without VK_FORMAT_. */
};

/* Never null: a format that the driver lacks has the row of VK_FORMAT_UNDEFINED, of zero bytes. */
const struct sc_format *sc_format_get(VkFormat format);

struct sc_format_features {
    VkFormatFeatureFlags2 linear, optimal, buffer;
};

/* What the driver can do with a format. */
struct sc_format_features sc_format_features(VkFormat format);

/* True if texels of `format` unpack as those of `model` do, whatever they are called. */
bool sc_format_is_like(const struct sc_format *format, VkFormat model);

/* Shaders see integers, not floats. */
static inline bool sc_format_is_integer(const struct sc_format *format)
{
    return format->numeric == SC_UINT || format->numeric == SC_SINT;
}

/* BC, ETC2, EAC or ASTC. */
static inline bool sc_format_is_compressed(const struct sc_format *format)
{
    return format->compression != SC_UNCOMPRESSED && format->compression <= SC_ASTC;
}

static inline bool sc_format_is_multiplanar(const struct sc_format *format)
{
    return format->plane_count > 1 && format->aspects == VK_IMAGE_ASPECT_COLOR_BIT;
}

/* Can be sampled only through a Y'CbCr conversion. */
static inline bool sc_format_needs_conversion(const struct sc_format *format)
{
    return sc_format_is_multiplanar(format) || format->compression > SC_ASTC;
}

/* The 32-bit words that hold a texel. */
static inline uint32_t sc_format_words(const struct sc_format *format)
{
    return (format->block_bytes + 3u) / 4;
}

/* The channels that the format has, as VkColorComponentFlags. */
static inline uint32_t sc_format_channel_mask(const struct sc_format *format)
{
    uint32_t mask = 0;

    for (int i = 0; i < 4; i++)
        mask |= (uint32_t)(format->channels[i].bits != 0) << i;
    return mask;
}

/* The plane that holds an aspect. Depth and stencil together give the plane of depth. */
static inline uint32_t sc_format_plane(const struct sc_format *format, VkImageAspectFlags aspect)
{
    if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT)
        return format->plane_count - 1u;
    return aspect == VK_IMAGE_ASPECT_PLANE_1_BIT   ? 1
           : aspect == VK_IMAGE_ASPECT_PLANE_2_BIT ? 2
                                                   : 0;
}
