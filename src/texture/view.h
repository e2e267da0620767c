/*
 * Views of images and of texel buffers, as shaders use them. A view owns nothing, keeps no pointer
 * to its image and never changes after it is made. Its members are private to src/texture, apart
 * from the header.
 */
#pragma once

#include "texture/layout.h"
#include "texture/sampler.h"

/* A swizzle picks from red, green, blue, alpha and these. */
enum { SC_SWIZZLE_ZERO = 4, SC_SWIZZLE_ONE, SC_SWIZZLE_SOURCES };

/* One entry for each level, so that lanes find their own with a permute. The rest are zero. */
struct sc_level_tables {
    uint32_t sizes[3][SC_LANES];    /* Width, height and slices. */
    float scales[2][SC_LANES];      /* Width and height, with SC_SUBTEXEL_BITS of fraction. */
    uint32_t last_texels[SC_LANES]; /* Width - 1 in the low 16 bits, and height - 1 in the high. */
    uint32_t offsets[SC_LANES];     /* Bytes from the first level. */
    uint32_t row_pitches[SC_LANES];
    uint32_t slice_pitches[SC_LANES];
};

/* What a view with a Y'CbCr conversion adds. */
struct sc_view_ycbcr {
    struct sc_surface chroma[2]; /* The second and third planes, of the first level. */
    float matrix[3][4];          /* From the swizzled red, green and blue, and 1. */
    uint8_t swizzle[4];
    bool midpoint[2];
    bool linear_chroma;
};

struct sc_view {
    struct sc_view_header header;
    sc_sample_function *routines[SC_SAMPLER_KIND_COUNT];
    const struct sc_format *format;
    const struct sc_format *texel_format; /* Of the words that loading a texel gives. */
    uint8_t dimensions;                   /* 2 for a cube. */
    uint8_t slice_coordinate;             /* Which integer coordinate is the slice; 0 if none. */
    bool arrayed, cube;
    bool compact;      /* Every offset fits 31 bits, and every word can be gathered. */
    bool power_of_two; /* The width and the height both. */
    bool small_blocks; /* Compressed blocks decode to 4x4 texels of 32 bits. */
    bool converted;    /* `ycbcr` is set. */
    bool swizzled;     /* `swizzle` changes what unpacking gives. */
    uint8_t swizzle[4];
    uint8_t byte_swizzle[4]; /* For 8-bit channels: picks from the bytes of a texel. */
    float float_size[3];     /* The header's. */
    float min_lod, max_lod;  /* From the view's first level. */
    int32_t last_word;       /* Of a compact view: the offset of its last four bytes. */
    struct sc_level_tables tables;
    struct sc_surface levels[SC_MAX_MIP_LEVELS];
    struct sc_view_ycbcr ycbcr;
};

/*
 * The image's memory is bound. Reads a minimum level of detail from the chain.
 * `conversion` is null unless the chain names one.
 */
void sc_view_init_image(struct sc_view *view, const struct sc_image_layout *image,
                        const VkImageViewCreateInfo *info,
                        const struct sc_ycbcr_conversion *conversion);

/* `address` needs the alignment of one texel only. */
void sc_view_init_buffer(struct sc_view *view, VkFormat format, uint8_t *address, uint64_t size);

/* For transfers: a view of every slice, which is an array if it has several and is not 3D. */
void sc_view_init_surface(struct sc_view *view, const struct sc_surface *surface, bool is_3d);

/* For null descriptors: its sizes are zero, it reads as zero and it drops writes. */
const struct sc_view *sc_view_null(void);

/* The quickest routine for the pair. Cheap enough for each descriptor write. */
sc_sample_function *sc_view_pick_sample(const struct sc_view *view,
                                        const struct sc_sampler *sampler);
