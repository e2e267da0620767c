/* VK_EXT_device_fault, with SCORIA_CHECK and SCORIA_TIMEOUT. */
#include <stdlib.h>
#include <string.h>

#include "client/client.h"
#include "stray.comp.h"
#include "support/test.h"

TEST(a_lost_device_tells_the_cause_and_the_errors_before_it)
{
    VkPhysicalDeviceFaultFeaturesEXT feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FAULT_FEATURES_EXT, .deviceFault = VK_TRUE};
    struct client *client = client_open(&(struct client_options){
        .extensions = (const char *[]){"VK_EXT_device_fault", NULL}, .features = &feature});
    struct client_buffer zeros = client_create_buffer(client, 8, NULL);
    struct client_program program = client_create_compute(
        client, &(struct client_compute_info){CLIENT_SHADER(stray_comp),
                                              .resources = {CLIENT_STORAGE(zeros)}});
    PFN_vkGetDeviceFaultInfoEXT get = CLIENT_CALL(client, vkGetDeviceFaultInfoEXT);
    VkDeviceFaultCountsEXT counts = {VK_STRUCTURE_TYPE_DEVICE_FAULT_COUNTS_EXT};
    VkDeviceFaultVendorInfoEXT error;
    VkDeviceFaultInfoEXT info = {VK_STRUCTURE_TYPE_DEVICE_FAULT_INFO_EXT, .pVendorInfos = &error};
    VkCommandBuffer commands = client_begin(client);

    client_bind(commands, &program);
    vkCmdDispatch(commands, 1, 1, 1);
    CLIENT_CHECK(vkEndCommandBuffer(commands));
    CLIENT_CHECK(
        vkQueueSubmit(client->queue, 1,
                      &(VkSubmitInfo){VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1,
                                      .pCommandBuffers = &commands},
                      VK_NULL_HANDLE));
    assert_int_equal(vkQueueWaitIdle(client->queue), VK_ERROR_DEVICE_LOST);

    assert_int_equal(get(client->device, &counts, &info), VK_INCOMPLETE);
    CLIENT_CHECK(get(client->device, &counts, NULL));
    assert_int_equal(counts.vendorInfoCount, 1);
    CLIENT_CHECK(get(client->device, &counts, &info));
    assert_non_null(strstr(info.description, "SCORIA_TIMEOUT"));
    assert_non_null(strstr(info.description, "a loop of the compute shader"));
    assert_non_null(strstr(error.description, "4000"));
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lost_device_tells_the_cause_and_the_errors_before_it),
    };

    setenv("SCORIA_CHECK", "1", 1);
    setenv("SCORIA_TIMEOUT", "0.3", 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
