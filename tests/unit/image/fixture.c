#include "fixture.h"

#include <stdlib.h>

#include "format/decode.h"
#include "format/pack.h"

VkImageViewCreateInfo image_view_info(const struct test_image *image)
{
    return (VkImageViewCreateInfo){
        .viewType = image->shape.type,
        .format = image->shape.format,
        .subresourceRange = {image->layout.format->aspects, 0, VK_REMAINING_MIP_LEVELS, 0,
                             VK_REMAINING_ARRAY_LAYERS},
    };
}

void image_create(struct test_image *image, struct image_shape shape)
{
    bool is_1d = shape.type == VK_IMAGE_VIEW_TYPE_1D || shape.type == VK_IMAGE_VIEW_TYPE_1D_ARRAY;
    bool is_3d = shape.type == VK_IMAGE_VIEW_TYPE_3D;
    uint32_t slices = SC_MAX(shape.slices, 1);
    VkImageCreateInfo info = {
        .imageType = is_1d   ? VK_IMAGE_TYPE_1D
                     : is_3d ? VK_IMAGE_TYPE_3D
                             : VK_IMAGE_TYPE_2D,
        .format = shape.format,
        .extent = {shape.width, is_1d ? 1 : SC_MAX(shape.height, 1), is_3d ? slices : 1},
        .mipLevels = SC_MAX(shape.levels, 1),
        .arrayLayers = is_3d ? 1 : slices,
        .samples = SC_MAX(shape.samples, 1),
        .tiling = shape.linear ? VK_IMAGE_TILING_LINEAR : VK_IMAGE_TILING_OPTIMAL,
    };

    image->shape = shape;
    sc_image_layout_init(&image->layout, &info);
    image->memory = calloc(1, image->layout.size);
    assert_non_null(image->memory);
    sc_image_layout_bind(&image->layout, image->memory);

    VkImageViewCreateInfo view = image_view_info(image);
    sc_view_init_image(&image->view, &image->layout, &view, NULL);
}

void image_destroy(struct test_image *image)
{
    free(image->memory);
}

struct sc_surface image_level(const struct test_image *image, uint32_t level)
{
    return sc_image_surface(&image->layout, image->layout.format->aspects, level, 0,
                            VK_REMAINING_ARRAY_LAYERS);
}

void image_randomize(struct test_image *image, uint64_t *seed)
{
    const struct sc_format *format = image->layout.format;
    bool floats = format->numeric >= SC_SFLOAT && !sc_format_is_compressed(format);

    for (size_t i = 0; !floats && i < image->layout.size; i++)
        image->memory[i] = random_bits(seed);
    for (size_t i = 0; floats && i + format->block_bytes <= image->layout.size;
         i += format->block_bytes) {
        VkClearColorValue value;

        for (int channel = 0; channel < 4; channel++)
            value.float32[channel] = random_between(seed, 0, 1);
        sc_pack_one(format, &value, image->memory + i);
    }
}

VkClearColorValue texel_at(const struct sc_surface *surface, uint32_t x, uint32_t y, uint32_t slice)
{
    const struct sc_format *format = sc_format_get(surface->format);
    const uint8_t *bytes =
        sc_surface_texel(surface, x / format->block_width, y / format->block_height, slice, 0);
    uint8_t decoded[SC_MAX_DECODED_BYTES];
    union sc_row words[4], texel[4];
    VkClearColorValue value = {0};

    if (format->decoded) {
        uint32_t index = y % format->block_height * format->block_width + x % format->block_width;

        SC_ISA_PICK(sc_decode_block)(format, bytes, decoded);
        format = sc_format_get(format->decoded);
        bytes = decoded + index * format->block_bytes;
    }
    memcpy(&value, bytes, format->block_bytes);
    for (int i = 0; i < 4; i++)
        words[i].u = value.uint32[i];
    SC_ISA_PICK(sc_unpack)(format, words, texel);
    for (int i = 0; i < 4; i++)
        value.uint32[i] = texel[i].u[0];
    return value;
}

void set_texel(const struct sc_surface *surface, uint32_t x, uint32_t y, uint32_t slice,
               VkClearColorValue value)
{
    sc_pack_one(sc_format_get(surface->format), &value, sc_surface_texel(surface, x, y, slice, 0));
}

VkSamplerCreateInfo sampler_info(VkFilter filter, VkSamplerAddressMode mode)
{
    return (VkSamplerCreateInfo){
        .magFilter = filter,
        .minFilter = filter,
        .mipmapMode = filter == VK_FILTER_LINEAR ? VK_SAMPLER_MIPMAP_MODE_LINEAR
                                                 : VK_SAMPLER_MIPMAP_MODE_NEAREST,
        .addressModeU = mode,
        .addressModeV = mode,
        .addressModeW = mode,
        .maxLod = VK_LOD_CLAMP_NONE,
    };
}

void sample(const struct sc_view *view, const VkSamplerCreateInfo *info, uint16_t flags,
            struct sc_texel_request *request)
{
    struct sc_sampler sampler;

    sc_sampler_init(&sampler, info);
    view->header.routines[SC_IMAGE_SAMPLE](view, &sampler, (struct sc_image_operation){flags},
                                           request, 1);
}

void access_view(const struct sc_view *view, enum sc_image_routine routine, uint16_t flags,
                 struct sc_texel_request *request)
{
    view->header.routines[routine](view, NULL, (struct sc_image_operation){flags}, request, 1);
}

uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const uint8_t *)bytes)[i]) * 0x100000001b3;
    return hash;
}
