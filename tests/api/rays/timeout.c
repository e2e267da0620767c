/* SCORIA_TIMEOUT, in the midst of a ray's walk. */
#include <stdlib.h>
#include <string.h>

#include "api/commands/fixture.h"
#include "endless.rahit.h"
#include "one_ray.h"
#include "support/test.h"
#include "trace.rchit.h"
#include "trace.rgen.h"
#include "trace.rmiss.h"

TEST(a_runaway_trace_is_ended)
{
    struct client *client = client_open(&client_ray_options);
    struct one_ray scene = build_one_ray(client, false);
    struct client_ray_program program = client_create_rays(
        client, &(struct client_ray_info){CLIENT_SHADER(trace_rgen), CLIENT_SHADER(trace_rmiss),
                                          CLIENT_SHADER(trace_rchit), CLIENT_SHADER(endless_rahit),
                                          .resources = ONE_RAY_RESOURCES(scene)});
    VkCommandBuffer commands = record_one_ray(client, &program);

    CLIENT_CHECK(vkEndCommandBuffer(commands));
    begin_capture();
    submit(client->queue, (struct batch){commands});

    VkResult result = vkQueueWaitIdle(client->queue);
    const char *message = end_capture();

    assert_int_equal(result, VK_ERROR_DEVICE_LOST);
    assert_non_null(strstr(message, "SCORIA_TIMEOUT"));
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_runaway_trace_is_ended)};

    setenv("SCORIA_TIMEOUT", "0.3", 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
