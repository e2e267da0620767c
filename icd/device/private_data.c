/* The values that an application attaches to objects with vkSetPrivateData. */
#include "icd/device/device.h"

/* A slot is known by a number that is never used again, so destroying it need not visit objects. */
struct sc_private_data_slot {
    struct sc_object base;
    uint64_t number;
};
SC_DEFINE_HANDLE(private_data_slot, VkPrivateDataSlot, VK_OBJECT_TYPE_PRIVATE_DATA_SLOT)

/* An object's list only grows, at its head, so threads share it without a lock. */
struct sc_private_datum {
    struct sc_annex annex;
    struct sc_private_datum *next;
    uint64_t slot_number;
    _Atomic uint64_t value;
};

static struct sc_private_datum *find_datum(const struct sc_object *object, VkPrivateDataSlot slot)
{
    uint64_t number = sc_private_data_slot_from_handle(slot)->number;
    struct sc_private_datum *datum = object->private_data;

    while (datum && datum->slot_number != number)
        datum = datum->next;
    return datum;
}

static void free_values(struct sc_object *object)
{
    struct sc_private_datum *datum = atomic_exchange(&object->private_data, NULL);

    while (datum) {
        struct sc_private_datum *next = datum->next;

        sc_free(object->device->allocator, datum);
        datum = next;
    }
}

VKAPI_ATTR VkResult VKAPI_CALL sc_CreatePrivateDataSlot(VkDevice device_handle,
                                                        const VkPrivateDataSlotCreateInfo *info,
                                                        const VkAllocationCallbacks *allocator,
                                                        VkPrivateDataSlot *handle)
{
    struct sc_device *device = sc_device_from_handle(device_handle);
    struct sc_private_data_slot *slot = SC_OBJECT_CREATE(private_data_slot, device, allocator, 0);

    if (!slot)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    slot->number = atomic_fetch_add(&device->private_data_slots_made, 1);
    *handle = sc_private_data_slot_to_handle(slot);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_DestroyPrivateDataSlot(VkDevice device, VkPrivateDataSlot slot,
                                                     const VkAllocationCallbacks *allocator)
{
    sc_object_destroy(sc_private_data_slot_from_handle(slot), allocator);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_SetPrivateData(VkDevice device, VkObjectType type,
                                                 uint64_t handle, VkPrivateDataSlot slot,
                                                 uint64_t value)
{
    struct sc_object *object = sc_object_from_handle(type, handle);
    struct sc_private_datum *datum = find_datum(object, slot);

    if (datum) {
        datum->value = value;
        return VK_SUCCESS;
    }

    datum = sc_allocate(object->device->allocator, sizeof(*datum),
                        _Alignof(struct sc_private_datum), VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    if (!datum)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    datum->annex.release = free_values;
    datum->slot_number = sc_private_data_slot_from_handle(slot)->number;
    atomic_init(&datum->value, value);
    datum->next = object->private_data;
    while (!atomic_compare_exchange_weak(&object->private_data, &datum->next, datum))
        continue;
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_GetPrivateData(VkDevice device, VkObjectType type, uint64_t handle,
                                             VkPrivateDataSlot slot, uint64_t *value)
{
    const struct sc_private_datum *datum = find_datum(sc_object_from_handle(type, handle), slot);

    *value = datum ? datum->value : 0;
}
