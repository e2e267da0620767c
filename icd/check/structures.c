/* Which addresses are those of live acceleration structures. Several may share one. */
#include <pthread.h>
#include <stdlib.h>

#include "icd/check/entry_points.h"
#include "icd/check/report.h"
#include "icd/check/shader_checks.h"
#include "icd/check/shadow.h"
#include "icd/ray/acceleration_structure.h"

/* Addresses that each thread remembers having found. */
#define RECENT_ADDRESSES 509

/* A structure has no address until its buffer is bound, so they can't be kept in order. */
static struct {
    pthread_rwlock_t lock;
    VkAccelerationStructureKHR *handles;
    size_t count;
    _Atomic uint64_t removals;
    _Atomic bool incomplete; /* Memory ran out, so no address can be called wrong. */
} live = {PTHREAD_RWLOCK_INITIALIZER};

static VkResult remember(VkResult result, const VkAccelerationStructureKHR *handle)
{
    if (result != VK_SUCCESS)
        return result;
    pthread_rwlock_wrlock(&live.lock);

    VkAccelerationStructureKHR *handles =
        realloc(live.handles, (live.count + 1) * sizeof(*handles));

    /* Only an object with a shadow can tell that its buffer has gone. */
    live.handles = handles ? handles : live.handles;
    if (handles && sc_shadow_of(*handle))
        handles[live.count++] = *handle;
    else
        live.incomplete = true;
    pthread_rwlock_unlock(&live.lock);
    return result;
}

static void forget(VkAccelerationStructureKHR handle)
{
    pthread_rwlock_wrlock(&live.lock);
    for (size_t i = live.count; i--;) {
        if (live.handles[i] == handle)
            live.handles[i] = live.handles[--live.count];
    }
    if (!live.count) {
        free(live.handles);
        live.handles = NULL;
    }
    live.removals++;
    pthread_rwlock_unlock(&live.lock);
}

static VKAPI_ATTR VkResult VKAPI_CALL check_CreateAccelerationStructureKHR(
    VkDevice device, const VkAccelerationStructureCreateInfoKHR *info,
    const VkAllocationCallbacks *allocator, VkAccelerationStructureKHR *handle)
{
    VkResult result = sc_CreateAccelerationStructureKHR(device, info, allocator, handle);

    if (result == VK_SUCCESS)
        sc_shadow_set_need(sc_shadow_of(*handle), 1, 0, sc_shadow_of(info->buffer));
    return remember(result, handle);
}

static VKAPI_ATTR VkResult VKAPI_CALL check_CreateAccelerationStructure2KHR(
    VkDevice device, const VkAccelerationStructureCreateInfo2KHR *info,
    const VkAllocationCallbacks *allocator, VkAccelerationStructureKHR *handle)
{
    return remember(sc_CreateAccelerationStructure2KHR(device, info, allocator, handle), handle);
}

static VKAPI_ATTR void VKAPI_CALL check_DestroyAccelerationStructureKHR(
    VkDevice device, VkAccelerationStructureKHR handle, const VkAllocationCallbacks *allocator)
{
    if (!sc_check_unused(handle, "vkDestroyAccelerationStructureKHR",
                         "VUID-vkDestroyAccelerationStructureKHR-accelerationStructure-02442"))
        return;
    forget(handle);
    sc_DestroyAccelerationStructureKHR(device, handle, allocator);
}

const struct sc_stand_in sc_structure_checks[] = {
    SC_STAND_IN(check, CreateAccelerationStructureKHR),
    SC_STAND_IN(check, CreateAccelerationStructure2KHR),
    SC_STAND_IN(check, DestroyAccelerationStructureKHR),
    {0},
};

static bool has_buffer(VkAccelerationStructureKHR handle)
{
    const struct sc_shadow *shadow = sc_shadow_of(handle);

    return !shadow->need_count || !shadow->needs[0] || shadow->needs[0]->object;
}

bool sc_is_live_structure(uint64_t address)
{
    static _Thread_local struct sighting {
        uint64_t address, removals;
    } recent[RECENT_ADDRESSES];
    struct sighting *last = &recent[address % RECENT_ADDRESSES];

    if (last->address == address && last->removals == live.removals)
        return true;
    pthread_rwlock_rdlock(&live.lock);

    bool found = false;

    for (size_t i = 0; i < live.count && !found; i++)
        found = has_buffer(live.handles[i]) && (uintptr_t)sc_tree_of(live.handles[i]) == address;
    if (found)
        *last = (struct sighting){address, live.removals};
    pthread_rwlock_unlock(&live.lock);
    return found || live.incomplete;
}
