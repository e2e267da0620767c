/* Descriptor sets, descriptor buffers, push descriptors and push constants. */
#include <string.h>

#include "icd/command/command_buffer.h"
#include "icd/descriptor/set.h"
#include "icd/descriptor/update_template.h"
#include "icd/descriptor/write.h"
#include "icd/pipeline/pipeline_layout.h"

__attribute__((noinline)) static void bind_sets(VkCommandBuffer handle,
                                                enum sc_bind_point bind_point, uint32_t first,
                                                uint32_t count, const VkDescriptorSet *sets,
                                                const uint32_t *offsets)
{
    for (uint32_t i = 0; i < count; i++) {
        const struct sc_descriptor_set *set = sc_descriptor_set_from_handle(sets[i]);

        if (!set)
            continue;

        uint32_t offset_count = set->layout->dynamic_offset_count;
        struct sc_cmd_bind_set *bind =
            SC_RECORD_ARRAY(handle, bind_set, offset_count * sizeof(uint32_t));
        if (!bind)
            return;
        *bind = (struct sc_cmd_bind_set){set->descriptors, bind_point, first + i,
                                         SC_MIN(offset_count, SC_MAX_DYNAMIC_OFFSETS)};
#pragma clang loop vectorize(disable) unroll(disable)
        for (uint32_t j = 0; j < offset_count; j++)
            bind->offsets[j] = *offsets++;
    }
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBindDescriptorSets(VkCommandBuffer handle,
                                                    VkPipelineBindPoint bind_point,
                                                    VkPipelineLayout layout, uint32_t first,
                                                    uint32_t count, const VkDescriptorSet *sets,
                                                    uint32_t offset_count, const uint32_t *offsets)
{
    /* The usual call has a record of fixed size. */
    if (SC_LIKELY(count == 1 && !offset_count && sets[0] &&
                  !sc_descriptor_set_from_handle(sets[0])->layout->dynamic_offset_count))
        SC_EMIT(handle, bind_set, sc_descriptor_set_from_handle(sets[0])->descriptors,
                sc_bind_point_of(bind_point), first);
    else
        bind_sets(handle, sc_bind_point_of(bind_point), first, count, sets, offsets);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBindDescriptorSets2(VkCommandBuffer handle,
                                                     const VkBindDescriptorSetsInfo *info)
{
    SC_FOR_EACH_BIT (bind_point, sc_bind_points_of(info->stageFlags))
        bind_sets(handle, bind_point, info->firstSet, info->descriptorSetCount,
                  info->pDescriptorSets, info->pDynamicOffsets);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBindDescriptorBuffersEXT(
    VkCommandBuffer handle, uint32_t count, const VkDescriptorBufferBindingInfoEXT *infos)
{
    struct sc_cmd_bind_descriptor_buffers *bind = SC_RECORD(handle, bind_descriptor_buffers);

    for (uint32_t i = 0; bind && i < SC_MAX_DESCRIPTOR_BUFFERS; i++)
        bind->addresses[i] = i < count ? (const uint8_t *)infos[i].address : NULL;
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetDescriptorBufferOffsetsEXT(
    VkCommandBuffer handle, VkPipelineBindPoint bind_point, VkPipelineLayout layout, uint32_t first,
    uint32_t count, const uint32_t *buffers, const VkDeviceSize *offsets)
{
    for (uint32_t i = 0; i < count; i++)
        SC_EMIT(handle, bind_set_in_buffer, offsets[i], sc_bind_point_of(bind_point), first + i,
                buffers[i]);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdSetDescriptorBufferOffsets2EXT(
    VkCommandBuffer handle, const VkSetDescriptorBufferOffsetsInfoEXT *info)
{
    SC_FOR_EACH_BIT (bind_point, sc_bind_points_of(info->stageFlags))
        sc_CmdSetDescriptorBufferOffsetsEXT(handle, sc_bind_points[bind_point].value, info->layout,
                                            info->firstSet, info->setCount, info->pBufferIndices,
                                            info->pOffsets);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBindDescriptorBufferEmbeddedSamplersEXT(
    VkCommandBuffer handle, VkPipelineBindPoint bind_point, VkPipelineLayout layout, uint32_t set)
{
    SC_EMIT(handle, bind_set, sc_pipeline_layout_from_handle(layout)->sets[set]->embedded_samplers,
            sc_bind_point_of(bind_point), set);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBindDescriptorBufferEmbeddedSamplers2EXT(
    VkCommandBuffer handle, const VkBindDescriptorBufferEmbeddedSamplersInfoEXT *info)
{
    SC_FOR_EACH_BIT (bind_point, sc_bind_points_of(info->stageFlags))
        sc_CmdBindDescriptorBufferEmbeddedSamplersEXT(handle, sc_bind_points[bind_point].value,
                                                      info->layout, info->set);
}

/* Descriptors are written into a fresh set, and the bytes that they took are recorded. */
struct push {
    VkCommandBuffer handle;
    uint32_t bind_points;
    uint32_t set;
    const struct sc_descriptor_set_layout *layout;
    _Alignas(SC_DESCRIPTOR_ALIGNMENT) uint8_t descriptors[SC_MAX_PUSHED_SET_SIZE];
};

static void record_pushed_bytes(const struct push *push, uint32_t offset, uint32_t size)
{
    SC_FOR_EACH_BIT (bind_point, push->bind_points) {
        struct sc_cmd_push_descriptors *command =
            SC_RECORD_ARRAY(push->handle, push_descriptors, size);

        if (!command)
            return;
        *command = (struct sc_cmd_push_descriptors){bind_point, push->set, push->layout->size,
                                                    offset, size};
        memcpy(command->bytes, push->descriptors + offset, size);
    }
}

/* Descriptors that don't fit in their binding go on into the next ones. */
static void record_pushed(const struct push *push, uint32_t first_binding, uint32_t element,
                          uint32_t count)
{
    const struct sc_set_layout *layout = &push->layout->layout;

    for (uint32_t i = 0; count && i < layout->binding_count; i++) {
        const struct sc_binding_layout *binding = &layout->bindings[i];

        if (binding->binding < first_binding)
            continue;
        if (element >= binding->count) {
            element -= binding->count;
            continue;
        }

        uint32_t taken = SC_MIN(count, binding->count - element);
        record_pushed_bytes(push, binding->offset + element * binding->stride,
                            taken * binding->stride);
        count -= taken;
        element = 0;
    }
}

static void begin_push(struct push *push, VkCommandBuffer handle, uint32_t bind_points,
                       VkPipelineLayout pipeline_layout, uint32_t set)
{
    const struct sc_descriptor_set_layout *layout =
        sc_pipeline_layout_from_handle(pipeline_layout)->sets[set];

    push->handle = handle;
    push->bind_points = bind_points;
    push->set = set;
    push->layout = layout;
    sc_descriptors_init(layout, push->descriptors, layout->size);

    /* Immutable samplers that stand alone are never written, so they go with every push. */
    for (uint32_t i = 0; i < layout->layout.binding_count; i++) {
        const struct sc_binding_layout *binding = &layout->layout.bindings[i];

        if (binding->type == VK_DESCRIPTOR_TYPE_SAMPLER && layout->immutable_samplers[i])
            record_pushed_bytes(push, binding->offset, binding->count * binding->stride);
    }
}

static void push_writes(struct push *push, uint32_t count, const VkWriteDescriptorSet *writes)
{
    for (const VkWriteDescriptorSet *write = writes; write < writes + count; write++) {
        sc_descriptors_write(push->layout, push->descriptors, write);
        record_pushed(push, write->dstBinding, write->dstArrayElement, write->descriptorCount);
    }
}

VKAPI_ATTR void VKAPI_CALL sc_CmdPushDescriptorSet(VkCommandBuffer handle,
                                                   VkPipelineBindPoint bind_point,
                                                   VkPipelineLayout layout, uint32_t set,
                                                   uint32_t count,
                                                   const VkWriteDescriptorSet *writes)
{
    struct push push;

    begin_push(&push, handle, 1u << sc_bind_point_of(bind_point), layout, set);
    push_writes(&push, count, writes);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdPushDescriptorSet2(VkCommandBuffer handle,
                                                    const VkPushDescriptorSetInfo *info)
{
    struct push push;

    begin_push(&push, handle, sc_bind_points_of(info->stageFlags), info->layout, info->set);
    push_writes(&push, info->descriptorWriteCount, info->pDescriptorWrites);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdPushDescriptorSetWithTemplate(
    VkCommandBuffer handle, VkDescriptorUpdateTemplate template_handle, VkPipelineLayout layout,
    uint32_t set, const void *data)
{
    const struct sc_update_template *update = sc_update_template_from_handle(template_handle);
    struct push push;

    begin_push(&push, handle, 1u << sc_bind_point_of(update->bind_point), layout, set);
    sc_update_template_apply(update, push.layout, push.descriptors, data);
    for (uint32_t i = 0; i < update->entry_count; i++) {
        const VkDescriptorUpdateTemplateEntry *entry = &update->entries[i];

        record_pushed(&push, entry->dstBinding, entry->dstArrayElement, entry->descriptorCount);
    }
}

VKAPI_ATTR void VKAPI_CALL sc_CmdPushDescriptorSetWithTemplate2(
    VkCommandBuffer handle, const VkPushDescriptorSetWithTemplateInfo *info)
{
    sc_CmdPushDescriptorSetWithTemplate(handle, info->descriptorUpdateTemplate, info->layout,
                                        info->set, info->pData);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdPushConstants(VkCommandBuffer handle, VkPipelineLayout layout,
                                               VkShaderStageFlags stages, uint32_t offset,
                                               uint32_t size, const void *values)
{
    struct sc_cmd_push_constants *push = SC_RECORD_ARRAY(handle, push_constants, size);

    if (!push)
        return;
    *push = (struct sc_cmd_push_constants){sc_bind_points_of(stages), offset, size};
    memcpy(push->bytes, values, size);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdPushConstants2(VkCommandBuffer handle,
                                                const VkPushConstantsInfo *info)
{
    sc_CmdPushConstants(handle, info->layout, info->stageFlags, info->offset, info->size,
                        info->pValues);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdPushDataEXT(VkCommandBuffer handle, const VkPushDataInfoEXT *info)
{
    sc_CmdPushConstants(handle, VK_NULL_HANDLE, VK_SHADER_STAGE_ALL, info->offset, info->data.size,
                        info->data.address);
}

/* The driver keeps nothing in a heap, so the reserved range is of no use to it. */
static void bind_heap(VkCommandBuffer handle, enum sc_heap_kind kind, const VkBindHeapInfoEXT *info)
{
    SC_EMIT(handle, bind_heap, {(const uint8_t *)info->heapRange.address, info->heapRange.size},
            kind);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBindSamplerHeapEXT(VkCommandBuffer handle,
                                                    const VkBindHeapInfoEXT *info)
{
    bind_heap(handle, SC_SAMPLER_HEAP, info);
}

VKAPI_ATTR void VKAPI_CALL sc_CmdBindResourceHeapEXT(VkCommandBuffer handle,
                                                     const VkBindHeapInfoEXT *info)
{
    bind_heap(handle, SC_RESOURCE_HEAP, info);
}
