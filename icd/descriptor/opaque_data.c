#include "icd/descriptor/opaque_data.h"

#include <string.h>

#include "icd/resource/buffer.h"
#include "icd/resource/image.h"

uint64_t sc_read_opaque_data(const void *chain)
{
    const VkOpaqueCaptureDescriptorDataCreateInfoEXT *for_buffers =
        SC_FIND(chain, VkOpaqueCaptureDescriptorDataCreateInfoEXT);
    const VkOpaqueCaptureDataCreateInfoEXT *for_heaps =
        SC_FIND(chain, VkOpaqueCaptureDataCreateInfoEXT);
    uint64_t start = 0;

    if (for_buffers && for_buffers->opaqueCaptureDescriptorData)
        memcpy(&start, for_buffers->opaqueCaptureDescriptorData, sizeof(start));
    else if (for_heaps && for_heaps->pData && for_heaps->pData->size >= sizeof(start))
        memcpy(&start, for_heaps->pData->address, sizeof(start));
    return start;
}

static VkResult give(uint64_t start, void *data)
{
    memcpy(data, &start, sizeof(start));
    return VK_SUCCESS;
}

static uint64_t start_of_image(VkImage handle)
{
    const struct sc_image *image = sc_image_from_handle(handle);

    return image->kind == SC_SPARSE_RESOURCE ? (uintptr_t)image->layout.planes[0].base : 0;
}

#define DEFINE_GETTER(Object, start)                                                       \
    VKAPI_ATTR VkResult VKAPI_CALL sc_Get##Object##OpaqueCaptureDescriptorDataEXT(         \
        VkDevice device, const Vk##Object##CaptureDescriptorDataInfoEXT *info, void *data) \
    {                                                                                      \
        return give(start, data);                                                          \
    }

DEFINE_GETTER(AccelerationStructure, 0)
DEFINE_GETTER(Buffer, sc_buffer_from_handle(info->buffer)->capture_address)
DEFINE_GETTER(Image, start_of_image(info->image))
DEFINE_GETTER(ImageView, 0)
DEFINE_GETTER(Sampler, 0)

VKAPI_ATTR VkResult VKAPI_CALL sc_GetImageOpaqueCaptureDataEXT(VkDevice device, uint32_t count,
                                                               const VkImage *images,
                                                               VkHostAddressRangeEXT *data)
{
    for (uint32_t i = 0; i < count; i++)
        give(start_of_image(images[i]), data[i].address);
    return VK_SUCCESS;
}
