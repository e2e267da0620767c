/* What a format can be used for follows from its row, because one code path serves every row. */
#include "format/format.h"

#define FEATURE(name) VK_FORMAT_FEATURE_2_##name##_BIT

#define TRANSFER                                                                    \
    (FEATURE(TRANSFER_SRC) | FEATURE(TRANSFER_DST) | FEATURE(HOST_IMAGE_TRANSFER) | \
     VK_FORMAT_FEATURE_2_COPY_IMAGE_INDIRECT_DST_BIT_KHR)
#define SAMPLED (TRANSFER | FEATURE(SAMPLED_IMAGE))
#define FILTERED (FEATURE(SAMPLED_IMAGE_FILTER_LINEAR) | FEATURE(SAMPLED_IMAGE_FILTER_MINMAX))
#define WITHOUT_FORMAT \
    (FEATURE(STORAGE_READ_WITHOUT_FORMAT) | FEATURE(STORAGE_WRITE_WITHOUT_FORMAT))
#define COPIED_ON_ANY_QUEUE(aspect)                                 \
    (VK_FORMAT_FEATURE_2_##aspect##_COPY_ON_COMPUTE_QUEUE_BIT_KHR | \
     VK_FORMAT_FEATURE_2_##aspect##_COPY_ON_TRANSFER_QUEUE_BIT_KHR)
#define CONVERTED                                                         \
    (FEATURE(MIDPOINT_CHROMA_SAMPLES) | FEATURE(COSITED_CHROMA_SAMPLES) | \
     FEATURE(SAMPLED_IMAGE_YCBCR_CONVERSION_LINEAR_FILTER) |              \
     FEATURE(SAMPLED_IMAGE_YCBCR_CONVERSION_SEPARATE_RECONSTRUCTION_FILTER))

static struct sc_format_features for_both_tilings(VkFormatFeatureFlags2 image,
                                                  VkFormatFeatureFlags2 buffer)
{
    return (struct sc_format_features){.linear = image, .optimal = image, .buffer = buffer};
}

static struct sc_format_features depth_stencil_features(const struct sc_format *format)
{
    VkFormatFeatureFlags2 image =
        SAMPLED | FEATURE(DEPTH_STENCIL_ATTACHMENT) | FEATURE(BLIT_SRC) | FEATURE(BLIT_DST);

    if (format->aspects & VK_IMAGE_ASPECT_DEPTH_BIT)
        image |= FILTERED | FEATURE(SAMPLED_IMAGE_DEPTH_COMPARISON) | COPIED_ON_ANY_QUEUE(DEPTH);
    if (format->aspects & VK_IMAGE_ASPECT_STENCIL_BIT)
        image |= COPIED_ON_ANY_QUEUE(STENCIL);
    return (struct sc_format_features){.optimal = image};
}

/* A shader sees one 64-bit channel of a texel at most. */
static struct sc_format_features features_of_64_bits(const struct sc_format *format)
{
    if (format->block_bytes > SC_MAX_TEXEL_BYTES || !sc_format_is_integer(format))
        return for_both_tilings(0, FEATURE(VERTEX_BUFFER));
    if (format->channels[1].bits)
        return for_both_tilings(TRANSFER, FEATURE(VERTEX_BUFFER));
    return for_both_tilings(
        SAMPLED | FEATURE(STORAGE_IMAGE) | FEATURE(STORAGE_IMAGE_ATOMIC) | WITHOUT_FORMAT,
        FEATURE(VERTEX_BUFFER) | FEATURE(UNIFORM_TEXEL_BUFFER) | FEATURE(STORAGE_TEXEL_BUFFER) |
            FEATURE(STORAGE_TEXEL_BUFFER_ATOMIC) | WITHOUT_FORMAT);
}

static struct sc_format_features color_features(const struct sc_format *format)
{
    bool integer = sc_format_is_integer(format);
    bool power_of_two = (format->block_bytes & (format->block_bytes - 1)) == 0;
    VkFormatFeatureFlags2 image = SAMPLED | FEATURE(BLIT_SRC) | FEATURE(BLIT_DST);
    VkFormatFeatureFlags2 buffer = FEATURE(VERTEX_BUFFER) | FEATURE(UNIFORM_TEXEL_BUFFER);

    if (!integer && format->numeric != SC_SRGB && format->channels[1].bits)
        buffer |= VK_FORMAT_FEATURE_2_ACCELERATION_STRUCTURE_VERTEX_BUFFER_BIT_KHR;

    /*
     * Scaled texels are floats, but the conformance tests take them for integers in every clear,
     * blit, sample and draw. That leaves images which the host or a view of another format fills.
     */
    if (format->numeric == SC_USCALED || format->numeric == SC_SSCALED)
        return for_both_tilings(FEATURE(TRANSFER_SRC) | FEATURE(HOST_IMAGE_TRANSFER), buffer);
    if (!integer)
        image |= FILTERED;
    if (format->numeric == SC_UNORM && format->channels[2].bits >= 8)
        image |= CONVERTED;
    if (power_of_two || format->channels[0].bits == 32)
        image |= FEATURE(COLOR_ATTACHMENT) | (integer ? 0 : FEATURE(COLOR_ATTACHMENT_BLEND));
    if (format->format == VK_FORMAT_R8_UINT)
        image |= VK_FORMAT_FEATURE_2_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR;
    if (format->numeric == SC_SRGB)
        return for_both_tilings(image, FEATURE(UNIFORM_TEXEL_BUFFER));
    if (power_of_two && format->numeric != SC_SHARED_EXPONENT) {
        image |= FEATURE(STORAGE_IMAGE) | WITHOUT_FORMAT;
        buffer |= FEATURE(STORAGE_TEXEL_BUFFER) | WITHOUT_FORMAT;
    }
    if (format->block_bytes == 4 && format->channels[0].bits == 32) {
        image |= FEATURE(STORAGE_IMAGE_ATOMIC);
        buffer |= FEATURE(STORAGE_TEXEL_BUFFER_ATOMIC);
    }
    return for_both_tilings(image, buffer);
}

/* The specification counts four channels of 10 or 12 bits in 16 among the formats for video. */
static bool is_for_video(const struct sc_format *format)
{
    return sc_format_needs_conversion(format) ||
           (format->block_bytes == 8 && format->channels[3].shift % 16);
}

struct sc_format_features sc_format_features(VkFormat vulkan_format)
{
    const struct sc_format *format = sc_format_get(vulkan_format);

    if (!format->block_bytes)
        return for_both_tilings(0, 0);
    if (format->aspects != VK_IMAGE_ASPECT_COLOR_BIT)
        return depth_stencil_features(format);
    if (sc_format_is_compressed(format))
        return for_both_tilings(SAMPLED | FILTERED | FEATURE(BLIT_SRC), 0);
    if (is_for_video(format)) {
        return for_both_tilings(SAMPLED | FEATURE(SAMPLED_IMAGE_FILTER_LINEAR) | CONVERTED |
                                    (format->plane_count > 1 ? FEATURE(DISJOINT) : 0),
                                0);
    }
    if (format->channels[0].bits == 64)
        return features_of_64_bits(format);
    return color_features(format);
}
