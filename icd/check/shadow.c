#include "icd/check/shadow.h"

#include <stdlib.h>

#include "generated/enum_names.h"
#include "icd/check/shader_checks.h"

struct sc_identity sc_identity_of(const struct sc_object *object)
{
    return sc_identity(sc_handle_type_name(object->type), (uintptr_t)object, object->name);
}

struct sc_shadow *sc_shadow_of(const void *handle)
{
    struct sc_object *object = (struct sc_object *)handle;
    struct sc_shadow *known = object ? atomic_load(&object->shadow) : NULL;

    if (known || !object)
        return known;

    struct sc_shadow *made = malloc(sizeof(*made));
    if (!made)
        return NULL;
    *made = (struct sc_shadow){{sc_shadow_bury}, .references = 1, .object = object};
    if (atomic_compare_exchange_strong(&object->shadow, &known, made))
        return made;
    free(made);
    return known;
}

static void release(struct sc_shadow *shadow)
{
    if (!shadow || atomic_fetch_sub(&shadow->references, 1) > 1)
        return;
    for (uint32_t i = 0; i < shadow->need_count; i++)
        release(shadow->needs[i]);
    free(shadow->needs);
    free(shadow);
}

void sc_shadow_set_need(struct sc_shadow *shadow, uint32_t count, uint32_t index,
                        struct sc_shadow *need)
{
    if (shadow && !shadow->needs) {
        shadow->needs = calloc(count, sizeof(*shadow->needs));
        shadow->need_count = shadow->needs ? count : 0;
    }
    if (!shadow || index >= shadow->need_count)
        return;
    if (need)
        atomic_fetch_add(&need->references, 1);
    release(shadow->needs[index]);
    shadow->needs[index] = need;
}

void sc_shadow_bury(struct sc_object *object)
{
    struct sc_shadow *shadow = atomic_exchange(&object->shadow, NULL);
    bool is_freed = object->type == VK_OBJECT_TYPE_DEVICE_MEMORY ||
                    object->type == VK_OBJECT_TYPE_DESCRIPTOR_SET;

    if (object->type == VK_OBJECT_TYPE_BUFFER)
        sc_forget_device_address(object);
    shadow->last_identity = sc_identity_of(object);
    atomic_store(&shadow->object, NULL);
    sc_invalidate_users(&shadow->users, &(struct sc_cause){is_freed ? "was freed" : "was destroyed",
                                                           shadow->last_identity});
    release(shadow);
}
