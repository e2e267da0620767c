/* Calibrated timestamps. The device's clock is the host's monotonic clock. */
#include <time.h>

#include "base/futex.h"
#include "icd/object.h"

#define NANOSECONDS_PER_SECOND UINT64_C(1000000000)

static const VkTimeDomainKHR domains[] = {
    VK_TIME_DOMAIN_DEVICE_KHR,
    VK_TIME_DOMAIN_CLOCK_MONOTONIC_KHR,
    VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR,
};

VKAPI_ATTR VkResult VKAPI_CALL sc_GetPhysicalDeviceCalibrateableTimeDomainsKHR(
    VkPhysicalDevice physical_device, uint32_t *count, VkTimeDomainKHR *results)
{
    struct sc_out_array array = SC_OUT_ARRAY(results, count);

    for (size_t i = 0; i < SC_COUNT(domains); i++) {
        VkTimeDomainKHR *domain = sc_out_array_append(&array);

        if (domain)
            *domain = domains[i];
    }
    return array.result;
}

static uint64_t raw_now(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC_RAW, &now);
    return now.tv_sec * NANOSECONDS_PER_SECOND + now.tv_nsec;
}

VKAPI_ATTR VkResult VKAPI_CALL sc_GetCalibratedTimestampsKHR(
    VkDevice device, uint32_t count, const VkCalibratedTimestampInfoKHR *infos,
    uint64_t *timestamps, uint64_t *max_deviation)
{
    uint64_t start = sc_now();

    for (uint32_t i = 0; i < count; i++)
        timestamps[i] =
            infos[i].timeDomain == VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_KHR ? raw_now() : start;

    /* One more for the tick of the clocks themselves. */
    *max_deviation = sc_now() - start + 1;
    return VK_SUCCESS;
}
