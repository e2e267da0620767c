/*
 * Follows descriptors to the objects that they refer to, so that a command buffer depends on what
 * its shaders use. Sets whose layout has binding flags may hold stale descriptors, and change while
 * they are bound: those are left alone.
 */
#include <string.h>

#include "icd/check/watch.h"
#include "icd/descriptor/set.h"
#include "icd/descriptor/update_template.h"
#include "icd/pipeline/pipeline_layout.h"

/* A descriptor refers to a resource, a sampler or both. */
#define NEEDS_PER_DESCRIPTOR 2

/* A strict set's needs are its pool, and then one for each of these many bytes of descriptors. */
#define BYTES_PER_NEED (sizeof(struct sc_buffer_descriptor) / NEEDS_PER_DESCRIPTOR)

/* The bindings from this one on share the last bit of `used_bindings`, and go unchecked. */
#define BINDINGS_TOLD_APART 63

static uint32_t need_count_of(const struct sc_descriptor_set *set)
{
    return 1 + set->size / BYTES_PER_NEED;
}

static uint32_t first_need_of(const struct sc_binding_layout *binding, uint32_t element)
{
    return 1 + (binding->offset + element * binding->stride) / BYTES_PER_NEED;
}

/* The place among the layout's bindings of an element that may lie past its binding's end. */
static const struct sc_binding_layout *locate(const struct sc_descriptor_set_layout *layout,
                                              uint32_t first_binding, uint32_t *element)
{
    for (uint32_t i = 0; i < layout->layout.binding_count; i++) {
        const struct sc_binding_layout *binding = &layout->layout.bindings[i];

        if (binding->binding < first_binding)
            continue;
        if (*element < binding->count)
            return binding->type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ? NULL : binding;
        *element -= binding->count;
    }
    return NULL;
}

/* An update in the form that writes and templates share. */
struct update {
    const struct sc_descriptor_set_layout *layout;
    VkDescriptorUpdateTemplateEntry entry;
    const void *data;
};

static struct update update_of(const struct sc_descriptor_set_layout *layout,
                               const VkWriteDescriptorSet *write)
{
    struct update update = {
        layout,
        {write->dstBinding, write->dstArrayElement, write->descriptorCount, write->descriptorType}};

    switch (write->descriptorType) {
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
        update.data = write->pTexelBufferView;
        update.entry.stride = sizeof(*write->pTexelBufferView);
        break;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC:
        update.data = write->pBufferInfo;
        update.entry.stride = sizeof(*write->pBufferInfo);
        break;
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR:
        update.data = SC_FIND(write->pNext, VkWriteDescriptorSetAccelerationStructureKHR)
                          ->pAccelerationStructures;
        update.entry.stride = sizeof(VkAccelerationStructureKHR);
        break;
    default:
        update.data = write->pImageInfo;
        update.entry.stride = sizeof(*write->pImageInfo);
        break;
    }
    return update;
}

/* Gives the handles of element `index` of an update, and its first need. Zero if it has none. */
static uint32_t read_element(const struct update *update, uint32_t index,
                             const void *handles[NEEDS_PER_DESCRIPTOR])
{
    const struct sc_descriptor_set_layout *layout = update->layout;
    uint32_t element = update->entry.dstArrayElement + index;
    const struct sc_binding_layout *binding = locate(layout, update->entry.dstBinding, &element);
    VkDescriptorType type = update->entry.descriptorType;

    handles[0] = handles[1] = NULL;
    if (!binding)
        return 0;

    /* A sampler, a buffer and a buffer view each come first in what describes them. */
    const char *source =
        (const char *)update->data + update->entry.offset + index * update->entry.stride;
    bool has_view = type == VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE ||
                    type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE ||
                    type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
    bool combined = type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    if (!has_view && !layout->immutable_samplers[binding - layout->layout.bindings])
        memcpy(&handles[0], source, sizeof(handles[0]));
    if (has_view || combined)
        memcpy(&handles[1], source + offsetof(VkDescriptorImageInfo, imageView),
               sizeof(handles[1]));
    return first_need_of(binding, element);
}

/* Null unless the set is strict. */
static struct sc_shadow *strict_shadow_of(const struct sc_descriptor_set *set)
{
    struct sc_shadow *shadow = atomic_load(&set->base.shadow);

    return shadow && shadow->strict && shadow->needs ? shadow : NULL;
}

/* Makes the users of a strict set invalid. False if one is pending, which has been reported. */
static bool may_change(VkDescriptorSet handle, const char *entry_point)
{
    const struct sc_descriptor_set *set = sc_descriptor_set_from_handle(handle);
    struct sc_shadow *shadow = strict_shadow_of(set);

    if (!shadow)
        return true;
    if (!sc_check_unused(set, entry_point, "VUID-vkUpdateDescriptorSets-None-03047"))
        return false;
    sc_invalidate_users(&shadow->users,
                        &(struct sc_cause){"was updated", sc_identity_of(&set->base)});
    return true;
}

static void note_update(const struct sc_descriptor_set *set, const struct update *update)
{
    struct sc_shadow *shadow = strict_shadow_of(set);

    for (uint32_t i = 0; shadow && i < update->entry.descriptorCount; i++) {
        const void *handles[NEEDS_PER_DESCRIPTOR];
        uint32_t first = read_element(update, i, handles);

        for (uint32_t j = 0; first && j < NEEDS_PER_DESCRIPTOR; j++)
            sc_shadow_set_need(shadow, need_count_of(set), first + j, sc_shadow_of(handles[j]));
    }
}

static void note_copy(const VkCopyDescriptorSet *copy)
{
    const struct sc_descriptor_set *from = sc_descriptor_set_from_handle(copy->srcSet);
    const struct sc_descriptor_set *to = sc_descriptor_set_from_handle(copy->dstSet);
    struct sc_shadow *source = strict_shadow_of(from), *destination = strict_shadow_of(to);

    for (uint32_t i = 0; destination && i < copy->descriptorCount; i++) {
        uint32_t from_element = copy->srcArrayElement + i, to_element = copy->dstArrayElement + i;
        const struct sc_binding_layout *from_binding =
            locate(from->layout, copy->srcBinding, &from_element);
        const struct sc_binding_layout *to_binding =
            locate(to->layout, copy->dstBinding, &to_element);

        for (uint32_t j = 0; from_binding && to_binding && j < NEEDS_PER_DESCRIPTOR; j++) {
            bool own_sampler =
                j == 0 && to->layout->immutable_samplers[to_binding - to->layout->layout.bindings];

            sc_shadow_set_need(destination, need_count_of(to),
                               first_need_of(to_binding, to_element) + j,
                               source && !own_sampler
                                   ? source->needs[first_need_of(from_binding, from_element) + j]
                                   : NULL);
        }
    }
}

static VKAPI_ATTR void VKAPI_CALL check_UpdateDescriptorSets(VkDevice device, uint32_t write_count,
                                                             const VkWriteDescriptorSet *writes,
                                                             uint32_t copy_count,
                                                             const VkCopyDescriptorSet *copies)
{
    for (uint32_t i = 0; i < write_count + copy_count; i++) {
        if (!may_change(i < write_count ? writes[i].dstSet : copies[i - write_count].dstSet,
                        "vkUpdateDescriptorSets"))
            return;
    }
    for (uint32_t i = 0; i < write_count; i++) {
        const struct sc_descriptor_set *set = sc_descriptor_set_from_handle(writes[i].dstSet);
        struct update update = update_of(set->layout, &writes[i]);

        note_update(set, &update);
    }
    for (uint32_t i = 0; i < copy_count; i++)
        note_copy(&copies[i]);
    sc_UpdateDescriptorSets(device, write_count, writes, copy_count, copies);
}

static VKAPI_ATTR void VKAPI_CALL
check_UpdateDescriptorSetWithTemplate(VkDevice device, VkDescriptorSet set_handle,
                                      VkDescriptorUpdateTemplate handle, const void *data)
{
    const struct sc_descriptor_set *set = sc_descriptor_set_from_handle(set_handle);
    const struct sc_update_template *entries = sc_update_template_from_handle(handle);

    if (!may_change(set_handle, "vkUpdateDescriptorSetWithTemplate"))
        return;
    for (uint32_t i = 0; i < entries->entry_count; i++)
        note_update(set, &(struct update){set->layout, entries->entries[i], data});
    sc_UpdateDescriptorSetWithTemplate(device, set_handle, handle, data);
}

static bool is_strict(const VkDescriptorSetLayoutCreateInfo *info)
{
    const VkDescriptorSetLayoutBindingFlagsCreateInfo *flags =
        SC_FIND(info->pNext, VkDescriptorSetLayoutBindingFlagsCreateInfo);

    for (uint32_t i = 0; flags && i < flags->bindingCount; i++) {
        if (flags->pBindingFlags[i])
            return false;
    }
    return !SC_FIND(info->pNext, VkMutableDescriptorTypeCreateInfoEXT);
}

static VKAPI_ATTR VkResult VKAPI_CALL check_CreateDescriptorSetLayout(
    VkDevice device, const VkDescriptorSetLayoutCreateInfo *info,
    const VkAllocationCallbacks *allocator, VkDescriptorSetLayout *handle)
{
    VkResult result = sc_CreateDescriptorSetLayout(device, info, allocator, handle);
    struct sc_shadow *shadow = result == VK_SUCCESS ? sc_shadow_of(*handle) : NULL;

    if (shadow)
        shadow->strict = is_strict(info);
    return result;
}

static VKAPI_ATTR VkResult VKAPI_CALL check_AllocateDescriptorSets(
    VkDevice device, const VkDescriptorSetAllocateInfo *info, VkDescriptorSet *sets)
{
    VkResult result = sc_AllocateDescriptorSets(device, info, sets);

    for (uint32_t i = 0; result == VK_SUCCESS && i < info->descriptorSetCount; i++) {
        const struct sc_shadow *layout = sc_shadow_of(info->pSetLayouts[i]);
        struct sc_shadow *shadow = sc_shadow_of(sets[i]);

        if (!layout || !shadow)
            continue;
        shadow->strict = layout->strict;
        sc_shadow_set_need(
            shadow, shadow->strict ? need_count_of(sc_descriptor_set_from_handle(sets[i])) : 1, 0,
            sc_shadow_of(info->descriptorPool));
    }
    return result;
}

static VKAPI_ATTR VkResult VKAPI_CALL check_FreeDescriptorSets(VkDevice device,
                                                               VkDescriptorPool pool,
                                                               uint32_t count,
                                                               const VkDescriptorSet *sets)
{
    for (uint32_t i = 0; i < count; i++) {
        if (!sc_check_unused(sets[i], "vkFreeDescriptorSets",
                             "VUID-vkFreeDescriptorSets-pDescriptorSets-00309"))
            return SC_REFUSED;
    }
    return sc_FreeDescriptorSets(device, pool, count, sets);
}

static VKAPI_ATTR VkResult VKAPI_CALL check_ResetDescriptorPool(VkDevice device,
                                                                VkDescriptorPool pool,
                                                                VkDescriptorPoolResetFlags flags)
{
    if (!sc_check_unused(pool, "vkResetDescriptorPool",
                         "VUID-vkResetDescriptorPool-descriptorPool-00313"))
        return SC_REFUSED;
    return sc_ResetDescriptorPool(device, pool, flags);
}

const struct sc_stand_in sc_descriptor_checks[] = {
    SC_STAND_IN(check, CreateDescriptorSetLayout),
    SC_STAND_IN(check, AllocateDescriptorSets),
    SC_STAND_IN(check, FreeDescriptorSets),
    SC_STAND_IN(check, ResetDescriptorPool),
    SC_STAND_IN(check, UpdateDescriptorSets),
    SC_STAND_IN(check, UpdateDescriptorSetWithTemplate),
    {0},
};

static void depend_on_binding(struct sc_watch *watch, const struct sc_descriptor_set *set,
                              const struct sc_binding_layout *binding)
{
    struct sc_shadow *shadow = strict_shadow_of(set);

    if (!shadow || binding->type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
        return;
    for (uint32_t need = first_need_of(binding, 0); need < first_need_of(binding, binding->count);
         need++) {
        const struct sc_shadow *gone = sc_watch_depend(watch, shadow->needs[need]);

        if (gone)
            sc_watch_refuse(watch, "None-08114",
                            "a shader in %s uses binding %u of %s, which needs %s, and that no "
                            "longer exists",
                            SC_LABEL(watch->buffer), binding->binding, SC_LABEL(set),
                            sc_describe(gone->last_identity).text);
    }
}

void sc_check_descriptors(struct sc_watch *watch, struct sc_bound *bound)
{
    for (uint32_t index = 0; index < SC_MAX_DESCRIPTOR_SETS; index++) {
        const struct sc_descriptor_set *set = bound->sets[index];
        uint64_t used = 0;

        for (uint32_t i = 0; i < bound->shader_count; i++)
            used |= bound->shaders[i] ? bound->shaders[i]->info.used_bindings[index] : 0;
        if (used && !(bound->set_mask >> index & 1))
            sc_watch_refuse(watch, "None-08600",
                            "%s uses descriptor set %u, and none is bound there in %s",
                            sc_describe(*bound->pipeline).text, index, SC_LABEL(watch->buffer));
        if (!set)
            continue;
        SC_FOR_EACH_BIT (place, used) {
            if (place < SC_MIN(set->layout->layout.binding_count, BINDINGS_TOLD_APART))
                depend_on_binding(watch, set, &set->layout->layout.bindings[place]);
        }
    }
}

static void use_update(struct sc_watch *watch, const struct update *update)
{
    for (uint32_t i = 0; i < update->entry.descriptorCount; i++) {
        const void *handles[NEEDS_PER_DESCRIPTOR];

        read_element(update, i, handles);
        for (uint32_t j = 0; j < NEEDS_PER_DESCRIPTOR; j++)
            sc_watch_use(watch, handles[j]);
    }
}

void sc_watch_CmdPushDescriptorSet(struct sc_watch *watch, VkPipelineBindPoint bind_point,
                                   VkPipelineLayout layout, uint32_t set, uint32_t count,
                                   const VkWriteDescriptorSet *writes)
{
    for (uint32_t i = 0; i < count; i++) {
        struct update update =
            update_of(sc_pipeline_layout_from_handle(layout)->sets[set], &writes[i]);

        use_update(watch, &update);
    }
}

void sc_watch_CmdPushDescriptorSet2(struct sc_watch *watch, const VkPushDescriptorSetInfo *info)
{
    sc_watch_CmdPushDescriptorSet(watch, VK_PIPELINE_BIND_POINT_GRAPHICS, info->layout, info->set,
                                  info->descriptorWriteCount, info->pDescriptorWrites);
}

void sc_watch_CmdPushDescriptorSetWithTemplate(struct sc_watch *watch,
                                               VkDescriptorUpdateTemplate handle,
                                               VkPipelineLayout layout, uint32_t set,
                                               const void *data)
{
    const struct sc_update_template *entries = sc_update_template_from_handle(handle);

    for (uint32_t i = 0; i < entries->entry_count; i++)
        use_update(watch, &(struct update){sc_pipeline_layout_from_handle(layout)->sets[set],
                                           entries->entries[i], data});
}

void sc_watch_CmdPushDescriptorSetWithTemplate2(struct sc_watch *watch,
                                                const VkPushDescriptorSetWithTemplateInfo *info)
{
    sc_watch_CmdPushDescriptorSetWithTemplate(watch, info->descriptorUpdateTemplate, info->layout,
                                              info->set, info->pData);
}
