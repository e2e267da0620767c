#include "icd/descriptor/set_layout.h"

#include <stdlib.h>

#include "icd/descriptor/write.h"
#include "icd/device/device.h"
#include "icd/device/properties.h"
#include "icd/resource/sampler.h"

/* Bytes. Shaders reach descriptors with signed 32-bit offsets. */
#define MAX_SET_SIZE (1u << 30)

uint32_t sc_descriptor_stride(VkDescriptorType type)
{
    _Static_assert(sizeof(struct sc_buffer_descriptor) == sizeof(struct sc_image_descriptor),
                   "a mutable descriptor is either, and copies to and from both");

    return type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ? 1 : sizeof(struct sc_image_descriptor);
}

static uint64_t binding_size(VkDescriptorType type, uint32_t count)
{
    return sc_align_up((uint64_t)count * sc_descriptor_stride(type), SC_DESCRIPTOR_ALIGNMENT);
}

uint32_t sc_descriptor_set_size(const struct sc_descriptor_set_layout *layout,
                                uint32_t variable_count)
{
    if (!layout->has_variable_count)
        return layout->size;

    const struct sc_binding_layout *last =
        &layout->layout.bindings[layout->layout.binding_count - 1];
    return last->offset + binding_size(last->type, SC_MIN(variable_count, last->count));
}

static bool is_dynamic(VkDescriptorType type)
{
    return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC ||
           type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
}

/* Other types ignore the pointer, which may then be anything. */
static bool has_immutable_samplers(const VkDescriptorSetLayoutBinding *binding)
{
    return (binding->descriptorType == VK_DESCRIPTOR_TYPE_SAMPLER ||
            binding->descriptorType == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER) &&
           binding->pImmutableSamplers;
}

static bool has_variable_count(const VkDescriptorSetLayoutCreateInfo *info, uint32_t index)
{
    const VkDescriptorSetLayoutBindingFlagsCreateInfo *flags =
        SC_FIND(info->pNext, VkDescriptorSetLayoutBindingFlagsCreateInfo);

    return flags && flags->bindingCount &&
           (flags->pBindingFlags[index] & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT);
}

static int compare_binding_numbers(const void *a, const void *b)
{
    uint32_t first = ((const struct sc_binding_layout *)a)->binding;
    uint32_t second = ((const struct sc_binding_layout *)b)->binding;

    return (first > second) - (first < second);
}

/* `samplers` has room for all the immutable samplers. */
static void place_bindings(struct sc_descriptor_set_layout *layout,
                           const VkDescriptorSetLayoutCreateInfo *info,
                           struct sc_binding_layout *bindings, const struct sc_sampler **samplers)
{
    uint32_t count = 0;

    /* Until a binding is placed, its offset is its index in `info`. */
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        if (info->pBindings[i].descriptorCount)
            bindings[count++] =
                (struct sc_binding_layout){.binding = info->pBindings[i].binding, .offset = i};
    }
    qsort(bindings, count, sizeof(*bindings), compare_binding_numbers);
    layout->layout = (struct sc_set_layout){bindings, count};
    layout->has_variable_count = count && has_variable_count(info, bindings[count - 1].offset);

    for (uint32_t i = 0; i < count; i++) {
        const VkDescriptorSetLayoutBinding *source = &info->pBindings[bindings[i].offset];

        bindings[i] = (struct sc_binding_layout){
            .binding = source->binding,
            .type = source->descriptorType,
            .count = source->descriptorCount,
            .offset = layout->size,
            .stride = sc_descriptor_stride(source->descriptorType),
        };
        layout->size += binding_size(source->descriptorType, source->descriptorCount);
        if (is_dynamic(source->descriptorType)) {
            bindings[i].dynamic_index = layout->dynamic_offset_count;
            layout->dynamic_offset_count += source->descriptorCount;
        }
        if (has_immutable_samplers(source)) {
            layout->immutable_samplers[i] = samplers;
            for (uint32_t element = 0; element < source->descriptorCount; element++)
                *samplers++ = sc_sampler_of(source->pImmutableSamplers[element]);
        }
    }
}

static bool embed_samplers(struct sc_descriptor_set_layout *layout)
{
    uint8_t *descriptors = malloc(SC_MAX(layout->size, 1));

    if (!descriptors)
        return false;
    sc_descriptors_init(layout, descriptors, layout->size);
    layout->embedded_samplers =
        sc_intern_bytes(&layout->base.device->interned, descriptors, layout->size);
    free(descriptors);
    return layout->embedded_samplers != NULL;
}

VKAPI_ATTR VkResult VKAPI_CALL
sc_CreateDescriptorSetLayout(VkDevice device, const VkDescriptorSetLayoutCreateInfo *info,
                             const VkAllocationCallbacks *allocator, VkDescriptorSetLayout *handle)
{
    size_t sampler_count = 0;
    uint64_t size = 0;

    for (uint32_t i = 0; i < info->bindingCount; i++) {
        const VkDescriptorSetLayoutBinding *binding = &info->pBindings[i];

        size += binding_size(binding->descriptorType, binding->descriptorCount);
        if (has_immutable_samplers(binding))
            sampler_count += binding->descriptorCount;
    }
    if (size > MAX_SET_SIZE)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;

    size_t extra = (info->bindingCount + sampler_count) * sizeof(void *) +
                   info->bindingCount * sizeof(struct sc_binding_layout);
    struct sc_descriptor_set_layout *layout =
        SC_OBJECT_CREATE(descriptor_set_layout, sc_device_from_handle(device), NULL, extra);
    if (!layout)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    atomic_init(&layout->references, 1);
    layout->immutable_samplers = (void *)(layout + 1);

    const struct sc_sampler **samplers = (void *)(layout->immutable_samplers + info->bindingCount);
    place_bindings(layout, info, (void *)(samplers + sampler_count), samplers);
    if ((info->flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_EMBEDDED_IMMUTABLE_SAMPLERS_BIT_EXT) &&
        !embed_samplers(layout)) {
        sc_object_destroy(layout, NULL);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    *handle = sc_descriptor_set_layout_to_handle(layout);
    return VK_SUCCESS;
}

struct sc_descriptor_set_layout *
sc_descriptor_set_layout_retain(struct sc_descriptor_set_layout *layout)
{
    if (layout)
        atomic_fetch_add_explicit(&layout->references, 1, memory_order_relaxed);
    return layout;
}

void sc_descriptor_set_layout_release(struct sc_descriptor_set_layout *layout)
{
    if (layout && atomic_fetch_sub_explicit(&layout->references, 1, memory_order_acq_rel) == 1)
        sc_object_destroy(layout, NULL);
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyDescriptorSetLayout(VkDevice device,
                                                         VkDescriptorSetLayout handle,
                                                         const VkAllocationCallbacks *allocator)
{
    sc_descriptor_set_layout_release(sc_descriptor_set_layout_from_handle(handle));
}

/* A dynamic offset or an inline block has no place in a mutable descriptor. */
static bool supports_mutable_types(const VkDescriptorSetLayoutCreateInfo *info, uint32_t index)
{
    const VkMutableDescriptorTypeCreateInfoEXT *mutable_info =
        SC_FIND(info->pNext, VkMutableDescriptorTypeCreateInfoEXT);

    if (!mutable_info || index >= mutable_info->mutableDescriptorTypeListCount)
        return false;

    const VkMutableDescriptorTypeListEXT *list = &mutable_info->pMutableDescriptorTypeLists[index];
    for (uint32_t i = 0; i < list->descriptorTypeCount; i++) {
        VkDescriptorType type = list->pDescriptorTypes[i];

        if (is_dynamic(type) || type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
            return false;
    }
    return true;
}

VKAPI_ATTR void VKAPI_CALL
sc_GetDescriptorSetLayoutSupport(VkDevice device, const VkDescriptorSetLayoutCreateInfo *info,
                                 VkDescriptorSetLayoutSupport *support)
{
    VkDescriptorSetVariableDescriptorCountLayoutSupport *variable =
        SC_FIND(support->pNext, VkDescriptorSetVariableDescriptorCountLayoutSupport);
    const VkDescriptorSetLayoutBinding *variable_binding = NULL;
    uint64_t size = 0, fixed_size = 0;

    support->supported = VK_TRUE;
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        const VkDescriptorSetLayoutBinding *binding = &info->pBindings[i];
        uint64_t bytes = binding_size(binding->descriptorType, binding->descriptorCount);

        size += bytes;
        if (has_variable_count(info, i))
            variable_binding = binding;
        else
            fixed_size += bytes;
        if (binding->descriptorType == VK_DESCRIPTOR_TYPE_MUTABLE_EXT &&
            !supports_mutable_types(info, i))
            support->supported = VK_FALSE;
    }
    if (size > MAX_SET_SIZE)
        support->supported = VK_FALSE;

    if (!variable)
        return;
    if (!variable_binding || !support->supported)
        variable->maxVariableDescriptorCount = 0;
    else if (variable_binding->descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
        variable->maxVariableDescriptorCount =
            SC_MIN(MAX_SET_SIZE - fixed_size, SC_MAX_INLINE_BLOCK_BYTES);
    else
        variable->maxVariableDescriptorCount =
            (MAX_SET_SIZE - fixed_size) / sc_descriptor_stride(variable_binding->descriptorType);
}
