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
    uint32_t sizes[3][SC_LANES]; /* Width, height and slices. */
    uint32_t offsets[SC_LANES];  /* Bytes from the first level. */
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

/* A stage of probes.h. `taps` is 1, 2 or 4. */
struct sc_probe_queue;
typedef void sc_probe_function(struct sc_probe_queue *queue, uint32_t taps);

struct sc_view {
    struct sc_view_header header;
    sc_probe_function *decode; /* Loads the taps from small blocks. Null for other views. */
    sc_probe_function *filter, *compare;
    sc_probe_function *convert; /* For reads. */
    const struct sc_format *format;
    const struct sc_format *texel_format; /* Of the words that loading a texel gives. */
    const struct sc_format *residency_of; /* See sc_view_init_residency. Otherwise null. */
    uint8_t dimensions;                   /* 2 for a cube. */
    uint8_t slice_coordinate;             /* Which integer coordinate is the slice; 0 if none. */
    bool arrayed, cube;
    bool direct;            /* Texels are loaded where they lie, by offsets of 32 bits. */
    bool small_blocks;      /* Compressed blocks decode to 4x4 texels of 32 bits. */
    bool converted;         /* `ycbcr` is set. */
    bool is_sparse;         /* It lies in the window of scoria/sparse.h. */
    bool has_short_offsets; /* It is sparse, and 32 bits reach each of its uncompressed texels. */
    uint8_t block_levels;   /* Those made of sparse blocks. */
    uint8_t swizzle[4];
    uint8_t swizzled_rows;        /* A bit for each row of a result that is not its own channel. */
    bool moves_channels;          /* One of those is another channel, and not a constant. */
    uint8_t channels_of_rows[16]; /* For each set of rows, the set of channels that they show. */
    /* If the channels are bytes: the set that holds each set of channels, and what each byte is. */
    uint8_t bytes_of_channels[16], channels_of_bytes[4];
    float float_size[3];    /* The header's. */
    float min_lod, max_lod; /* From the view's first level. */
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

/* The same for `count` slices of one level of a 3D image, which may be all that remain. */
void sc_view_init_slices(struct sc_view *view, const struct sc_image_layout *image,
                         const VkImageViewCreateInfo *info, uint32_t first, uint32_t count);

/* `address` needs the alignment of one texel only. */
void sc_view_init_buffer(struct sc_view *view, VkFormat format, uint8_t *address, uint64_t size);

/* For transfers: a view of every slice, which is an array if it has several and is not 3D. */
void sc_view_init_surface(struct sc_view *view, const struct sc_surface *surface, bool is_3d);

/* A view of floats with the shape of a sparse one: 1 where that has no memory, and 0 elsewhere. */
void sc_view_init_residency(struct sc_view *view, const struct sc_view *sparse);

/* Bytes that tell an image's view from any other, and hold no address in the driver. */
void sc_describe_view(const struct sc_view *view, struct sc_view *description);

/* For null descriptors: its sizes are zero, it reads as zero and it drops writes. */
const struct sc_view *sc_view_null(void);

sc_image_function sc_write_nothing;
