/* What running shaders tell the user: accesses out of bounds under SCORIA_CHECK, and printf. */
#include <stdlib.h>
#include <string.h>

#include "api/commands/fixture.h"
#include "kernel.h"
#include "support/test.h"

#include "out_of_bounds.comp.h"
#include "print.comp.h"

enum kind { BUFFER, SHARED, ADDRESS, DESCRIPTOR };

static void expect_one_report(enum kind kind, const char *words)
{
    static const uint32_t values[] = {10, 11, 12, 13, 14},
                          expected[] = {11, 12, 13, 14, 15, 1, 1, 1};
    struct client *client = client_open(NULL);
    struct client_buffer addressed = client_create_buffer(client, sizeof(values), values);
    VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL,
                                      addressed.handle};

    begin_capture();

    const uint32_t *results =
        run_kernel(client, &(struct kernel){CLIENT_SHADER(out_of_bounds_comp),
                                            {kind},
                                            {1, 3},
                                            vkGetBufferDeviceAddress(client->device, &info),
                                            values,
                                            sizeof(values),
                                            sizeof(expected)});
    const char *messages = end_capture();

    if (!strstr(messages, words) || !strstr(messages, "compute shader, for invocation (5, "))
        fail_msg("%s is missing from %s", words, messages);
    assert_ptr_equal(strchr(messages, '\n'), strrchr(messages, '\n'));
    assert_memory_equal(results, expected, sizeof(expected));
    client_close(client);
}

TEST(a_read_past_a_buffer_is_reported_once_and_gives_zero)
{
    expect_one_report(BUFFER,
                      "reads 4 bytes at offset 20971520 of set 0, binding 1, which has 20 bytes");
}

TEST(a_write_past_shared_memory_is_reported_once_and_dropped)
{
    expect_one_report(SHARED,
                      "writes 4 bytes at offset 20971520 of a shared variable, which has 20");
}

TEST(an_address_in_no_buffer_is_reported_once_and_gives_zero)
{
    expect_one_report(ADDRESS, "reads 4 bytes at device address 0x");
}

TEST(an_index_past_a_descriptor_array_is_reported_once)
{
    expect_one_report(DESCRIPTOR, "uses descriptor 1 of set 0, binding 1, which has 1");
}

TEST(debug_printf_writes_a_line_for_each_active_invocation)
{
    struct client *client = client_open(NULL);

    begin_capture();
    run_kernel(client,
               &(struct kernel){CLIENT_SHADER(print_comp), .output_size = sizeof(uint32_t)});
    assert_string_equal(end_capture(), "scoria: printf: -1 is 0xffffffff: 1.0, 0.5, 100% %s\n"
                                       "scoria: printf: -3 is 0xfffffffd: 3.0, 0.5, 100% %s\n");
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_read_past_a_buffer_is_reported_once_and_gives_zero),
        cmocka_unit_test(a_write_past_shared_memory_is_reported_once_and_dropped),
        cmocka_unit_test(an_address_in_no_buffer_is_reported_once_and_gives_zero),
        cmocka_unit_test(an_index_past_a_descriptor_array_is_reported_once),
        cmocka_unit_test(debug_printf_writes_a_line_for_each_active_invocation),
    };

    setenv("SCORIA_CHECK", "1", true);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
