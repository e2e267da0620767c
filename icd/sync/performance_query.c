#include "icd/sync/performance_query.h"

#include <stdio.h>
#include <string.h>

#include "icd/device/physical_device.h"

/* The compute family has those before the first of the graphics category. */
static const struct counter {
    enum sc_counter counter;
    const char *name, *category, *description;
} counters[] = {
    {SC_COUNT_COMPUTE_INVOCATIONS, "Compute invocations", "Compute",
     "Invocations of compute shaders."},
    {SC_COUNT_TEXTURE_SAMPLES, "Texture samples", "Sampling",
     "Samples and gathers that shaders and blits ask for, helper invocations included. Those of "
     "other queues of the process are counted too."},
    {SC_TIME_COMPUTE, "Compute time", "Compute", "Time on the clock while dispatches run."},
    {SC_TIME_TRANSFER, "Transfer time", "Transfer",
     "Time on the clock while copies, fills, clears, blits and resolves run."},
    {SC_COUNT_INPUT_VERTICES, "Vertices", "Graphics", "Vertices or indices of draws."},
    {SC_COUNT_VERTEX_INVOCATIONS, "Vertices shaded", "Graphics",
     "Invocations of vertex shaders. Primitives share some of them."},
    {SC_COUNT_INPUT_PRIMITIVES, "Primitives", "Graphics",
     "Primitives that are assembled from the vertices."},
    {SC_COUNT_TRIANGLES_CULLED, "Triangles culled", "Graphics",
     "Filled triangles that are dropped before clipping: they face the wrong way, lie outside the "
     "view or cover no sample."},
    {SC_COUNT_FRAGMENTS_SHADED, "Fragments shaded", "Graphics",
     "Invocations of fragment shaders that really run, without helpers."},
    {SC_COUNT_FRAGMENTS_HIDDEN, "Fragments hidden", "Graphics",
     "Fragments that pass the early tests and are not shaded, since a later opaque one covers "
     "them."},
    {SC_TIME_GEOMETRY, "Geometry time", "Graphics",
     "Time on the clock from vertex fetch to binning."},
    {SC_TIME_RASTER, "Raster time", "Graphics",
     "Time on the clock while tiles are loaded, drawn and stored."},
};

static uint32_t count_of_family(enum sc_queue_family family)
{
    uint32_t count = 0;

    if (family != SC_FAMILY_COMPUTE)
        return family == SC_FAMILY_UNIVERSAL ? SC_COUNT(counters) : 0;
    while (strcmp(counters[count].category, "Graphics") != 0)
        count++;
    return count;
}

static void identify(VkPerformanceCounterKHR *out, const struct counter *counter)
{
    out->unit = SC_TIME_COUNTERS >> counter->counter & 1
                    ? VK_PERFORMANCE_COUNTER_UNIT_NANOSECONDS_KHR
                    : VK_PERFORMANCE_COUNTER_UNIT_GENERIC_KHR;
    out->scope = VK_PERFORMANCE_COUNTER_SCOPE_COMMAND_KHR;
    out->storage = VK_PERFORMANCE_COUNTER_STORAGE_UINT64_KHR;

    /* The names differ within their first bytes, and stay the same from version to version. */
    memset(out->uuid, 0, VK_UUID_SIZE);
    memcpy(out->uuid, counter->name, strnlen(counter->name, VK_UUID_SIZE));
}

static void describe(VkPerformanceCounterDescriptionKHR *out, const struct counter *counter)
{
    bool is_time = SC_TIME_COUNTERS >> counter->counter & 1;

    out->flags = is_time || counter->counter == SC_COUNT_TEXTURE_SAMPLES
                     ? VK_PERFORMANCE_COUNTER_DESCRIPTION_CONCURRENTLY_IMPACTED_BIT_KHR
                     : 0;
    if (!is_time)
        out->flags |= VK_PERFORMANCE_COUNTER_DESCRIPTION_PERFORMANCE_IMPACTING_BIT_KHR;
    snprintf(out->name, sizeof(out->name), "%s", counter->name);
    snprintf(out->category, sizeof(out->category), "%s", counter->category);
    snprintf(out->description, sizeof(out->description), "%s", counter->description);
}

VKAPI_ATTR VkResult VKAPI_CALL sc_EnumeratePhysicalDeviceQueueFamilyPerformanceQueryCountersKHR(
    VkPhysicalDevice device, uint32_t family, uint32_t *count, VkPerformanceCounterKHR *identities,
    VkPerformanceCounterDescriptionKHR *descriptions)
{
    uint32_t total = count_of_family(family);

    *count = identities || descriptions ? SC_MIN(*count, total) : total;
    for (uint32_t i = 0; i < *count; i++) {
        if (identities)
            identify(&identities[i], &counters[i]);
        if (descriptions)
            describe(&descriptions[i], &counters[i]);
    }
    return *count < total ? VK_INCOMPLETE : VK_SUCCESS;
}

static enum sc_counter counter_at(const VkQueryPoolPerformanceCreateInfoKHR *info, uint32_t i)
{
    return counters[SC_MIN(info->pCounterIndices[i], SC_COUNT(counters) - 1)].counter;
}

struct sc_query_passes sc_passes_of(const VkQueryPoolPerformanceCreateInfoKHR *info)
{
    uint64_t wanted = 0;

    for (uint32_t i = 0; i < info->counterIndexCount; i++)
        wanted |= SC_COUNTER_BIT(counter_at(info, i));
    if (wanted & SC_TIME_COUNTERS && wanted & ~SC_TIME_COUNTERS)
        return (struct sc_query_passes){2, {wanted & ~SC_TIME_COUNTERS, wanted & SC_TIME_COUNTERS}};
    return (struct sc_query_passes){1, {wanted}};
}

VKAPI_ATTR void VKAPI_CALL sc_GetPhysicalDeviceQueueFamilyPerformanceQueryPassesKHR(
    VkPhysicalDevice device, const VkQueryPoolPerformanceCreateInfoKHR *info, uint32_t *count)
{
    *count = sc_passes_of(info).count;
}

void sc_list_profiled(struct sc_query_pool *pool, const VkQueryPoolPerformanceCreateInfoKHR *info)
{
    pool->profiled_count = SC_MIN(info->counterIndexCount, SC_COUNT(pool->profiled));
    for (uint32_t i = 0; i < pool->profiled_count; i++)
        pool->profiled[i] = counter_at(info, i);
}

static void read_profile(const struct sc_query_pool *pool, const struct sc_queries *passes,
                         uint8_t *results)
{
    for (uint32_t i = 0; i < pool->profiled_count; i++) {
        uint64_t bit = SC_COUNTER_BIT(pool->profiled[i]);
        uint32_t pass = !(pool->passes.counters[0] & bit);
        uint32_t place = __builtin_popcountll(pool->passes.counters[pass] & (bit - 1));
        VkPerformanceCounterResultKHR result = {.uint64 = sc_query_at(passes, pass)->values[place]};

        memcpy(results + i * sizeof(result), &result, sizeof(result));
    }
}

bool sc_read_profiles(const struct sc_query_pool *pool, const struct sc_queries *queries,
                      uint8_t *destination, uint64_t stride)
{
    bool all_available = true;

    for (uint32_t first = 0; first < queries->count;
         first += pool->passes.count, destination += stride) {
        struct sc_queries passes = {sc_query_at(queries, first), pool->passes.count,
                                    queries->value_count};

        if (sc_queries_available(&passes))
            read_profile(pool, &passes, destination);
        else
            all_available = false;
    }
    return all_available;
}

/* Vulkan lets several hold the lock at once, and the counters need no reserving. */
VKAPI_ATTR VkResult VKAPI_CALL sc_AcquireProfilingLockKHR(VkDevice device,
                                                          const VkAcquireProfilingLockInfoKHR *info)
{
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL sc_ReleaseProfilingLockKHR(VkDevice device)
{
}
