#include "texture/sparse_layout.h"

/* The tables of "Standard Sparse Image Block Shapes" share out the bits of a block like this. */
struct sc_block_shape sc_standard_block_shape(uint32_t texel_bytes, VkImageType type,
                                              uint32_t samples)
{
    uint32_t bits = SC_SPARSE_BLOCK_BITS - __builtin_ctz(texel_bytes),
             sample_bits = __builtin_ctz(samples);

    if (type == VK_IMAGE_TYPE_3D)
        return (struct sc_block_shape){(bits + 2) / 3, (bits + 1) / 3, bits / 3};
    return (struct sc_block_shape){(bits + 1) / 2 - (sample_bits + 1) / 2,
                                   bits / 2 - sample_bits / 2};
}

VkExtent3D sc_sparse_granularity(const struct sc_format *format, VkImageType type, uint32_t samples)
{
    struct sc_block_shape shape = sc_standard_block_shape(format->block_bytes, type, samples);

    return (VkExtent3D){format->block_width << shape.x_bits, format->block_height << shape.y_bits,
                        1u << shape.z_bits};
}

void sc_arrange_in_blocks(struct sc_surface *surface, VkImageType type)
{
    const struct sc_format *format = sc_format_get(surface->format);
    VkExtent3D block = sc_sparse_granularity(format, type, surface->samples);
    struct sc_block_shape shape =
        sc_standard_block_shape(format->block_bytes, type, surface->samples);
    uint64_t row_of_blocks = sc_divide_up(surface->width, block.width) * SC_SPARSE_BLOCK_SIZE;

    surface->shape = shape;
    surface->row_pitch = row_of_blocks >> shape.y_bits;
    surface->slice_pitch =
        row_of_blocks * sc_divide_up(surface->height, block.height) >> shape.z_bits;
    surface->sample_pitch = (uint64_t)format->block_bytes << (shape.x_bits + shape.y_bits);
}
