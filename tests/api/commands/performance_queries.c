/* Performance queries. */
#include <string.h>

#include "fixture.h"
#include "support/test.h"

#include "cover.vert.h"
#include "textured.frag.h"

#define MAX_COUNTERS 32
#define PIXELS (PICTURE_SIDE * PICTURE_SIDE)

#define INSTANCE_CALL(client, name) ((PFN_##name)vkGetInstanceProcAddr((client)->instance, #name))

static uint32_t find_counter(const struct client *client, const char *name)
{
    static VkPerformanceCounterKHR counters[MAX_COUNTERS];
    static VkPerformanceCounterDescriptionKHR descriptions[MAX_COUNTERS];
    uint32_t count = MAX_COUNTERS, index = 0;

    CLIENT_CHECK(
        INSTANCE_CALL(client, vkEnumeratePhysicalDeviceQueueFamilyPerformanceQueryCountersKHR)(
            client->physical_device, 0, &count, counters, descriptions));
    while (index < count && strcmp(descriptions[index].name, name) != 0)
        index++;
    assert_true(index < count);
    return index;
}

static void cull_everything(VkGraphicsPipelineCreateInfo *info,
                            void *context __attribute__((unused)))
{
    ((VkPipelineRasterizationStateCreateInfo *)info->pRasterizationState)->cullMode =
        VK_CULL_MODE_FRONT_AND_BACK;
}

/* One triangle that is covered, one that samples once for each pixel, five culled, and a dispatch.
 */
static VkCommandBuffer record(struct client *client, VkQueryPool pool)
{
    struct picture picture = create_picture(client);
    struct client_target target = {{&picture.image}};
    struct client_program culling = create_painter(client, &target, cull_everything, NULL);
    struct client_program textured = client_create_graphics(
        client,
        &(struct client_graphics_info){
            .vertex = CLIENT_SHADER(cover_vert),
            .fragment = CLIENT_SHADER(textured_frag),
            .target = &target,
            .resources = {CLIENT_TEXTURE(create_picture(client).image,
                                         client_create_sampler(client, VK_FILTER_LINEAR, 0)),
                          CLIENT_UNIFORM(client_create_buffer(client, 16, NULL))}});
    struct adder adder = create_adder(client);
    VkCommandBuffer commands = client_begin(client);

    record_add(commands, &adder, 0, 1);
    vkCmdBeginQuery(commands, pool, 1, 0);
    begin_picture(commands, &picture, 0);
    client_bind(commands, &picture.program);
    vkCmdDraw(commands, 3, 1, 0, 0);
    client_bind(commands, &textured);
    vkCmdDraw(commands, 3, 1, 0, 0);
    client_bind(commands, &culling);
    vkCmdDraw(commands, 15, 1, 0, 0);
    vkCmdEndRendering(commands);
    vkCmdDispatch(commands, 7, 1, 1);
    vkCmdEndQuery(commands, pool, 1);
    vkCmdFillBuffer(commands, adder.buffer.handle, 0, VK_WHOLE_SIZE, 0);
    CLIENT_CHECK(vkEndCommandBuffer(commands));
    return commands;
}

/* Gives the number of passes, of which all but the last must leave the query unfinished. */
static uint32_t profile(uint32_t count, const char *const *names, uint64_t *results)
{
    VkPhysicalDevicePerformanceQueryFeaturesKHR feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PERFORMANCE_QUERY_FEATURES_KHR, NULL, VK_TRUE};
    struct client *client = open_client("VK_KHR_performance_query", &feature);
    uint32_t indices[MAX_COUNTERS], passes;
    VkQueryPoolPerformanceCreateInfoKHR wanted = {
        VK_STRUCTURE_TYPE_QUERY_POOL_PERFORMANCE_CREATE_INFO_KHR, NULL, 0, count, indices};
    VkQueryPoolCreateInfo info = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, &wanted, 0,
                                  VK_QUERY_TYPE_PERFORMANCE_QUERY_KHR, 2};
    VkAcquireProfilingLockInfoKHR lock = {VK_STRUCTURE_TYPE_ACQUIRE_PROFILING_LOCK_INFO_KHR};
    size_t size = count * sizeof(*results);
    VkQueryPool pool;

    for (uint32_t i = 0; i < count; i++)
        indices[i] = find_counter(client, names[i]);
    INSTANCE_CALL(client, vkGetPhysicalDeviceQueueFamilyPerformanceQueryPassesKHR)(
        client->physical_device, &wanted, &passes);
    CLIENT_CHECK(vkCreateQueryPool(client->device, &info, NULL, &pool));
    client_own(client, VK_OBJECT_TYPE_QUERY_POOL, pool);
    vkResetQueryPool(client->device, pool, 0, 2);
    CLIENT_CHECK(CLIENT_CALL(client, vkAcquireProfilingLockKHR)(client->device, &lock));

    VkCommandBuffer commands = record(client, pool);
    for (uint32_t pass = passes; pass-- > 0;) {
        VkPerformanceQuerySubmitInfoKHR index = {
            VK_STRUCTURE_TYPE_PERFORMANCE_QUERY_SUBMIT_INFO_KHR, NULL, pass};
        VkSubmitInfo batch = {VK_STRUCTURE_TYPE_SUBMIT_INFO, &index, .commandBufferCount = 1,
                              &commands};

        CLIENT_CHECK(vkQueueSubmit(client->queue, 1, &batch, VK_NULL_HANDLE));
        CLIENT_CHECK(vkQueueWaitIdle(client->queue));
        assert_int_equal(vkGetQueryPoolResults(client->device, pool, 1, 1, size, results, size, 0),
                         pass ? VK_NOT_READY : VK_SUCCESS);
    }
    CLIENT_CALL(client, vkReleaseProfilingLockKHR)(client->device);
    client_close(client);
    return passes;
}

TEST(counts_take_one_pass_and_come_in_the_order_asked_for)
{
    static const char *const names[] = {
        "Fragments hidden", "Vertices",   "Triangles culled", "Compute invocations",
        "Texture samples",  "Primitives", "Fragments shaded"};
    static const uint64_t expected[] = {PIXELS, 21, 5, 7, PIXELS, 7, PIXELS};
    uint64_t results[COUNT(names)];

    assert_int_equal(profile(COUNT(names), names, results), 1);
    assert_memory_equal(results, expected, sizeof(expected));
}

TEST(times_take_a_pass_of_their_own_and_only_engines_that_ran_have_any)
{
    static const char *const names[] = {"Raster time", "Vertices", "Transfer time", "Geometry time",
                                        "Compute time"};
    uint64_t results[COUNT(names)];

    assert_int_equal(profile(COUNT(names), names, results), 2);
    assert_true(results[0] && results[3] && results[4]);
    assert_int_equal(results[1], 21);
    assert_int_equal(results[2], 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counts_take_one_pass_and_come_in_the_order_asked_for),
        cmocka_unit_test(times_take_a_pass_of_their_own_and_only_engines_that_ran_have_any),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
