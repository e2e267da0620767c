#include "icd/descriptor/write.h"

#include <string.h>

#include "icd/descriptor/set.h"
#include "icd/ray/acceleration_structure.h"
#include "icd/resource/buffer.h"
#include "icd/resource/buffer_view.h"
#include "icd/resource/image_view.h"
#include "icd/resource/sampler.h"

/* An element of a set. An update that runs off the end of a binding goes on in the next. */
struct cursor {
    const struct sc_descriptor_set_layout *layout;
    uint8_t *descriptors;
    uint32_t index; /* Among the layout's bindings. */
    uint32_t element;
};

static struct cursor cursor_at(const struct sc_descriptor_set_layout *layout, uint8_t *descriptors,
                               uint32_t binding, uint32_t element)
{
    const struct sc_binding_layout *bindings = layout->layout.bindings;
    uint32_t low = 0, high = layout->layout.binding_count;

    /* Most layouts number their bindings from zero without a gap. */
    if (binding < high && bindings[binding].binding == binding)
        low = high = binding;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;

        if (bindings[middle].binding < binding)
            low = middle + 1;
        else
            high = middle;
    }
    return (struct cursor){layout, descriptors, low, element};
}

static const struct sc_binding_layout *cursor_binding(const struct cursor *cursor)
{
    return &cursor->layout->layout.bindings[cursor->index];
}

/* Moves on to the binding that holds the element, and says how many of `count` that one has. */
static uint32_t cursor_run(struct cursor *cursor, uint32_t count)
{
    for (; cursor->index < cursor->layout->layout.binding_count; cursor->index++) {
        uint32_t binding_count = cursor_binding(cursor)->count;

        if (cursor->element < binding_count)
            return SC_MIN(count, binding_count - cursor->element);
        cursor->element -= binding_count;
    }
    return 0;
}

static void *cursor_address(const struct cursor *cursor)
{
    const struct sc_binding_layout *binding = cursor_binding(cursor);

    return cursor->descriptors + binding->offset + (size_t)cursor->element * binding->stride;
}

/* Null unless the element has an immutable sampler. */
static const struct sc_sampler *cursor_sampler(const struct cursor *cursor)
{
    const struct sc_sampler *const *samplers = cursor->layout->immutable_samplers[cursor->index];

    return samplers ? samplers[cursor->element] : NULL;
}

/* Either may be null. */
static struct sc_image_descriptor image_descriptor(const struct sc_view *view,
                                                   const struct sc_sampler *sampler)
{
    return (struct sc_image_descriptor){view ? view : sc_view_null(), sampler};
}

void sc_descriptors_init(const struct sc_descriptor_set_layout *layout, uint8_t *descriptors,
                         uint32_t size)
{
    struct sc_image_descriptor null_image = image_descriptor(NULL, NULL);

    memset(descriptors, 0, size);
    for (uint32_t i = 0; i < layout->layout.binding_count; i++) {
        const struct sc_binding_layout *binding = &layout->layout.bindings[i];
        const struct sc_sampler *const *samplers = layout->immutable_samplers[i];

        /* Any other kind may hold a null image: read as a buffer, it has a size of zero. */
        if (binding->type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ||
            binding->type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR)
            continue;

        struct sc_image_descriptor *images = (void *)(descriptors + binding->offset);
        uint32_t count = SC_MIN(binding->count, (size - binding->offset) / binding->stride);
        for (uint32_t element = 0; element < count; element++) {
            images[element] = null_image;
            images[element].sampler = samplers ? samplers[element] : NULL;
        }
    }
}

/* A template's data may have any alignment. */
static void write_buffer(const struct cursor *cursor, const void *source)
{
    VkDescriptorBufferInfo info;

    memcpy(&info, source, sizeof(info));

    struct sc_buffer_range range = sc_buffer_range(info.buffer, info.offset, info.range);
    *(struct sc_buffer_descriptor *)cursor_address(cursor) =
        (struct sc_buffer_descriptor){range.address, range.size};
}

static void write_structure(const struct cursor *cursor, const void *source)
{
    VkAccelerationStructureKHR handle;

    memcpy(&handle, source, sizeof(handle));
    *(struct sc_buffer_descriptor *)cursor_address(cursor) =
        (struct sc_buffer_descriptor){(uint8_t *)sc_tree_of(handle)};
}

static void write_texel_buffer(const struct cursor *cursor, const void *source)
{
    VkBufferView handle;

    memcpy(&handle, source, sizeof(handle));
    *(struct sc_image_descriptor *)cursor_address(cursor) =
        image_descriptor(handle ? &sc_buffer_view_from_handle(handle)->view : NULL, NULL);
}

/* Reads only the members that the type uses: the others may be anything, or not be there. */
static void write_image(const struct cursor *cursor, VkDescriptorType type, const uint8_t *source)
{
    const struct sc_sampler *sampler = cursor_sampler(cursor);
    VkImageView view = VK_NULL_HANDLE;

    if (!sampler &&
        (type == VK_DESCRIPTOR_TYPE_SAMPLER || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER)) {
        VkSampler handle;

        memcpy(&handle, source + offsetof(VkDescriptorImageInfo, sampler), sizeof(handle));
        sampler = sc_sampler_of(handle);
    }
    if (type != VK_DESCRIPTOR_TYPE_SAMPLER)
        memcpy(&view, source + offsetof(VkDescriptorImageInfo, imageView), sizeof(view));
    *(struct sc_image_descriptor *)cursor_address(cursor) =
        image_descriptor(view ? sc_view_for(sc_image_view_from_handle(view), type) : NULL, sampler);
}

enum source_kind {
    SOURCE_IMAGE,
    SOURCE_BUFFER,
    SOURCE_TEXEL_BUFFER,
    SOURCE_STRUCTURE,
    SOURCE_BYTES
};

static enum source_kind source_kind(VkDescriptorType type)
{
    switch (type) {
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC:
        return SOURCE_BUFFER;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
        return SOURCE_TEXEL_BUFFER;
    case VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK:
        return SOURCE_BYTES;
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR:
        return SOURCE_STRUCTURE;
    default:
        return SOURCE_IMAGE;
    }
}

void sc_descriptors_update(const struct sc_descriptor_set_layout *layout, uint8_t *descriptors,
                           const VkDescriptorUpdateTemplateEntry *entry, const void *data)
{
    struct cursor cursor =
        cursor_at(layout, descriptors, entry->dstBinding, entry->dstArrayElement);
    enum source_kind kind = source_kind(entry->descriptorType);
    size_t stride = kind == SOURCE_BYTES ? 1 : entry->stride;
    uint32_t done = 0, run;

    while ((run = cursor_run(&cursor, entry->descriptorCount - done))) {
        const uint8_t *source = (const uint8_t *)data + entry->offset + done * stride;
        uint32_t step = kind == SOURCE_BYTES ? run : 1;

        if (kind == SOURCE_BYTES)
            memcpy(cursor_address(&cursor), source, run);
        else if (kind == SOURCE_BUFFER)
            write_buffer(&cursor, source);
        else if (kind == SOURCE_TEXEL_BUFFER)
            write_texel_buffer(&cursor, source);
        else if (kind == SOURCE_STRUCTURE)
            write_structure(&cursor, source);
        else
            write_image(&cursor, entry->descriptorType, source);
        cursor.element += step;
        done += step;
    }
}

void sc_descriptors_write(const struct sc_descriptor_set_layout *layout, uint8_t *descriptors,
                          const VkWriteDescriptorSet *write)
{
    VkDescriptorUpdateTemplateEntry entry = {write->dstBinding, write->dstArrayElement,
                                             write->descriptorCount, write->descriptorType};
    const void *data = NULL;

    switch (source_kind(write->descriptorType)) {
    case SOURCE_IMAGE:
        data = write->pImageInfo;
        entry.stride = sizeof(*write->pImageInfo);
        break;
    case SOURCE_BUFFER:
        data = write->pBufferInfo;
        entry.stride = sizeof(*write->pBufferInfo);
        break;
    case SOURCE_TEXEL_BUFFER:
        data = write->pTexelBufferView;
        entry.stride = sizeof(*write->pTexelBufferView);
        break;
    case SOURCE_STRUCTURE:
        data = SC_FIND(write->pNext, VkWriteDescriptorSetAccelerationStructureKHR)
                   ->pAccelerationStructures;
        entry.stride = sizeof(VkAccelerationStructureKHR);
        break;
    case SOURCE_BYTES:
        data = SC_FIND(write->pNext, VkWriteDescriptorSetInlineUniformBlock)->pData;
        break;
    }
    sc_descriptors_update(layout, descriptors, &entry, data);
}

/* Copies at least one element and at most `count`, and says how many. */
static uint32_t copy_run(const struct cursor *to, const struct cursor *from, uint32_t count)
{
    const struct sc_sampler *immutable = cursor_sampler(to);

    if (immutable) {
        const struct sc_image_descriptor *source = cursor_address(from);

        *(struct sc_image_descriptor *)cursor_address(to) =
            image_descriptor(source->view, immutable);
        return 1;
    }
    memmove(cursor_address(to), cursor_address(from), (size_t)count * cursor_binding(to)->stride);
    return count;
}

static void copy_descriptors(const VkCopyDescriptorSet *copy)
{
    const struct sc_descriptor_set *source = sc_descriptor_set_from_handle(copy->srcSet);
    const struct sc_descriptor_set *destination = sc_descriptor_set_from_handle(copy->dstSet);
    struct cursor from =
        cursor_at(source->layout, source->descriptors, copy->srcBinding, copy->srcArrayElement);
    struct cursor to = cursor_at(destination->layout, destination->descriptors, copy->dstBinding,
                                 copy->dstArrayElement);
    uint32_t left = copy->descriptorCount, run;

    while ((run = cursor_run(&to, cursor_run(&from, left)))) {
        run = copy_run(&to, &from, run);
        from.element += run;
        to.element += run;
        left -= run;
    }
}

VKAPI_ATTR void VKAPI_CALL sc_UpdateDescriptorSets(VkDevice device, uint32_t write_count,
                                                   const VkWriteDescriptorSet *writes,
                                                   uint32_t copy_count,
                                                   const VkCopyDescriptorSet *copies)
{
    for (uint32_t i = 0; i < write_count; i++) {
        const struct sc_descriptor_set *set = sc_descriptor_set_from_handle(writes[i].dstSet);

        sc_descriptors_write(set->layout, set->descriptors, &writes[i]);
    }
    for (uint32_t i = 0; i < copy_count; i++)
        copy_descriptors(&copies[i]);
}
