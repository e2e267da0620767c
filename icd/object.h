/*
 * What every Vulkan object has in common. A handle is a pointer to a struct whose first member,
 * `base`, is a struct sc_object.
 */
#pragma once

#include <stdatomic.h>
#include <vulkan/vk_icd.h>

#include "base/allocate.h"
#include "base/chain.h"
#include "base/macros.h"
#include "generated/entry_points.h"

struct sc_device;
struct sc_private_datum;
struct sc_shadow;

struct sc_object;

/* What other parts hang on an object begins with this, so that objects need not know of them. */
struct sc_annex {
    void (*release)(struct sc_object *object);
};

struct sc_object {
    VK_LOADER_DATA loader_data; /* The loader's, in a dispatchable object. */
    VkObjectType type;
    struct sc_device *device; /* Null for the objects of an instance. */
    char *name;               /* From VK_EXT_debug_utils, or null. */
    struct sc_private_datum *_Atomic private_data;
    struct sc_shadow *_Atomic shadow; /* Null without SCORIA_CHECK. */
};

/*
 * For `struct sc_<name>`, defines sc_<name>_from_handle, sc_<name>_to_handle and what
 * SC_OBJECT_CREATE needs. A null handle is a null pointer.
 */
#define SC_DEFINE_HANDLE(name, Handle, object_type)                            \
    enum { sc_##name##_object_type = object_type };                            \
    static inline struct sc_##name *sc_##name##_from_handle(Handle handle)     \
    {                                                                          \
        return (struct sc_##name *)handle;                                     \
    }                                                                          \
    static inline Handle sc_##name##_to_handle(const struct sc_##name *object) \
    {                                                                          \
        return (Handle)object;                                                 \
    }

/*
 * The object behind a handle of any type. Null for the objects of an instance, whose handles may
 * reach the driver as the loader's own.
 */
static inline struct sc_object *sc_object_from_handle(VkObjectType type, uint64_t handle)
{
    switch (type) {
    case VK_OBJECT_TYPE_INSTANCE:
    case VK_OBJECT_TYPE_PHYSICAL_DEVICE:
    case VK_OBJECT_TYPE_SURFACE_KHR:
    case VK_OBJECT_TYPE_DISPLAY_KHR:
    case VK_OBJECT_TYPE_DISPLAY_MODE_KHR:
    case VK_OBJECT_TYPE_DEBUG_REPORT_CALLBACK_EXT:
    case VK_OBJECT_TYPE_DEBUG_UTILS_MESSENGER_EXT:
        return NULL;
    default:
        return (struct sc_object *)handle;
    }
}

/* For an object whose memory is its owner's business, such as a pool's. */
static inline void sc_object_init(struct sc_object *object, struct sc_device *device,
                                  VkObjectType type)
{
    *object = (struct sc_object){
        .loader_data.loaderMagic = ICD_LOADER_MAGIC, .type = type, .device = device};
}

/* Frees the name, and releases the private data and the shadow. */
void sc_object_finish(struct sc_object *object);

/*
 * A zeroed object of `size` bytes, or null when memory runs out. `allocator` is the argument of the
 * vkCreate* command: where it is null, the device's is used.
 */
void *sc_object_create(struct sc_device *device, const VkAllocationCallbacks *allocator,
                       VkObjectType type, size_t size, size_t alignment);

/* A `struct sc_<name>` followed by `extra_bytes`. */
#define SC_OBJECT_CREATE(name, device, allocator, extra_bytes)    \
    ((struct sc_##name *)sc_object_create(                        \
        device, allocator, (VkObjectType)sc_##name##_object_type, \
        sizeof(struct sc_##name) + (extra_bytes), _Alignof(struct sc_##name)))

/* Undoes sc_object_create. `object` may be null. */
void sc_object_destroy(void *object, const VkAllocationCallbacks *allocator);

/* How a message calls an object: `VkBuffer "name"`, or `VkBuffer 0x...` if it has no name. */
struct sc_object_label {
    char text[160];
};
struct sc_object_label sc_object_label(const struct sc_object *object);

/* The structure in a chain, or null: SC_FIND(info->pNext, VkImageFormatListCreateInfo). */
#define SC_FIND(chain, Structure) ((Structure *)sc_find_in_chain(chain, SC_TYPE_OF_##Structure))

/*
 * The array of a command that is called once for the count and once for the elements:
 *
 *     struct sc_out_array array = SC_OUT_ARRAY(modes, count);
 *     VkPresentModeKHR *mode = sc_out_array_append(&array);
 *
 *     if (mode)
 *         *mode = VK_PRESENT_MODE_FIFO_KHR;
 *     return array.result;
 */
struct sc_out_array {
    char *elements;
    size_t element_size;
    uint32_t capacity;
    uint32_t *count;
    VkResult result; /* VK_INCOMPLETE once an element did not fit. */
};

static inline struct sc_out_array sc_out_array(void *elements, size_t element_size, uint32_t *count)
{
    struct sc_out_array array = {elements, element_size, elements ? *count : 0, count, VK_SUCCESS};

    *count = 0;
    return array;
}

#define SC_OUT_ARRAY(elements, count) sc_out_array(elements, sizeof(*(elements)), count)

/* The element to fill, or null if the caller is only counting or has no more room. */
static inline void *sc_out_array_append(struct sc_out_array *array)
{
    if (!array->elements) {
        ++*array->count;
        return NULL;
    }
    if (*array->count == array->capacity) {
        array->result = VK_INCOMPLETE;
        return NULL;
    }
    return array->elements + array->element_size * (*array->count)++;
}
