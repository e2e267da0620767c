#include "icd/device/fault.h"

#include <stdio.h>
#include <string.h>

#include "icd/sync/queues.h"

void sc_keep_error(struct sc_device *device, const char *message)
{
    struct sc_errors *errors = &device->errors;

    if (!device->features.deviceFault || !device->queues || device->queues->hub.lost)
        return;
    pthread_mutex_lock(&errors->lock);
    snprintf(errors->messages[errors->count++ % SC_KEPT_ERRORS], VK_MAX_DESCRIPTION_SIZE, "%s",
             message);
    pthread_mutex_unlock(&errors->lock);
}

static bool is_never(const void *context)
{
    return false;
}

static void give_cause(struct sc_hub *hub, char description[VK_MAX_DESCRIPTION_SIZE])
{
    /* A queue that ran out of time says where once it has stopped. */
    if (hub->lost)
        sc_host_wait(hub, is_never, NULL, UINT64_MAX);
    pthread_mutex_lock(&hub->mutex);
    memcpy(description, hub->cause, sizeof(hub->cause));
    pthread_mutex_unlock(&hub->mutex);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetDeviceFaultInfoEXT(VkDevice device,
                                                        VkDeviceFaultCountsEXT *counts,
                                                        VkDeviceFaultInfoEXT *info)
{
    struct sc_errors *errors = &sc_device_from_handle(device)->errors;
    struct sc_out_array array =
        SC_OUT_ARRAY(info ? info->pVendorInfos : NULL, &counts->vendorInfoCount);

    counts->addressInfoCount = 0;
    counts->vendorBinarySize = 0;
    if (info)
        give_cause(sc_hub_of(device), info->description);
    pthread_mutex_lock(&errors->lock);
    for (uint64_t i = errors->count - SC_MIN(errors->count, SC_KEPT_ERRORS); i < errors->count;
         i++) {
        VkDeviceFaultVendorInfoEXT *out = sc_out_array_append(&array);

        if (!out)
            continue;
        *out = (VkDeviceFaultVendorInfoEXT){.vendorFaultData = i};
        memcpy(out->description, errors->messages[i % SC_KEPT_ERRORS], sizeof(out->description));
    }
    pthread_mutex_unlock(&errors->lock);
    return array.result;
}
