/* Capture and replay of shader group handles, and of the addresses of acceleration structures. */
#include <string.h>

#include "one_ray.h"
#include "support/test.h"
#include "trace.rchit.h"
#include "trace.rgen.h"
#include "trace.rmiss.h"

#define HANDLE_SIZE 32

struct handles {
    uint8_t bytes[CLIENT_RAY_GROUPS][HANDLE_SIZE];
};

static struct client *open_replaying_client(void)
{
    VkPhysicalDeviceRayTracingPipelineFeaturesKHR pipelines = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_FEATURES_KHR,
        .rayTracingPipeline = VK_TRUE, .rayTracingPipelineShaderGroupHandleCaptureReplay = VK_TRUE};
    VkPhysicalDeviceAccelerationStructureFeaturesKHR structures = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR, &pipelines,
        .accelerationStructure = VK_TRUE, .accelerationStructureCaptureReplay = VK_TRUE};
    struct client_options options = client_ray_options;

    options.features = &structures;
    return client_open(&options);
}

/* `replayed` and `result` may be null. */
static struct client_ray_program create_program(struct client *client, const struct one_ray *scene,
                                                const struct handles *replayed, VkResult *result)
{
    struct client_ray_info info = {
        CLIENT_SHADER(trace_rgen),
        CLIENT_SHADER(trace_rmiss),
        CLIENT_SHADER(trace_rchit),
        .resources = ONE_RAY_RESOURCES(*scene),
        .flags = VK_PIPELINE_CREATE_RAY_TRACING_SHADER_GROUP_HANDLE_CAPTURE_REPLAY_BIT_KHR,
        .result = result};

    for (uint32_t i = 0; replayed && i < CLIENT_RAY_GROUPS; i++)
        info.replayed_handles[i] = replayed->bytes[i];
    return client_create_rays(client, &info);
}

static struct handles capture(struct client *client, const struct client_ray_program *program)
{
    struct handles handles;

    CLIENT_CHECK(CLIENT_CALL(client, vkGetRayTracingCaptureReplayShaderGroupHandlesKHR)(
        client->device, program->program.pipeline, 0, CLIENT_RAY_GROUPS, sizeof(handles),
        &handles));
    return handles;
}

TEST(a_captured_binding_table_works_on_another_device)
{
    struct client *client = open_replaying_client();
    struct one_ray scene = build_one_ray(client, true);
    struct client_ray_program program = create_program(client, &scene, NULL, NULL);
    struct handles captured = capture(client, &program), table;

    CLIENT_CHECK(CLIENT_CALL(client, vkGetRayTracingShaderGroupHandlesKHR)(
        client->device, program.program.pipeline, 0, CLIENT_RAY_GROUPS, sizeof(table), &table));
    client_close(client);

    /* With other settings, the capture would have had other handles. */
    for (uint32_t i = 0; i < CLIENT_RAY_GROUPS; i++) {
        captured.bytes[i][0] ^= 0x55;
        table.bytes[i][0] ^= 0x55;
    }
    client = open_replaying_client();
    scene = build_one_ray(client, true);
    program = create_program(client, &scene, &captured, NULL);

    VkDeviceAddress address =
        client_address(client, client_create_buffer(client, sizeof(table), &table));

    program.generation = (VkStridedDeviceAddressRegionKHR){address, HANDLE_SIZE, HANDLE_SIZE};
    program.hit = program.generation;
    program.hit.deviceAddress += 2 * sizeof(table.bytes[0]);
    assert_int_equal(trace_one_ray(client, &scene, &program), 0);
    assert_true(*(const float *)scene.hits.data == 1);
    table = capture(client, &program);
    assert_memory_equal(&table, &captured, sizeof(table));
    client_close(client);
}

TEST(groups_that_differ_cannot_replay_one_handle)
{
    struct client *client = open_replaying_client();
    struct one_ray scene = build_one_ray(client, true);
    struct client_ray_program program = create_program(client, &scene, NULL, NULL);
    struct handles captured = capture(client, &program);
    VkResult result;

    memcpy(captured.bytes[2], captured.bytes[1], HANDLE_SIZE);
    create_program(client, &scene, &captured, &result);
    assert_int_equal(result, VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS);
    client_close(client);
}

TEST(a_structure_replays_only_the_address_that_its_buffer_gives_it)
{
    struct client *client = open_replaying_client();
    struct client_buffer buffer = client_create_buffer(client, 4096, NULL);
    VkAccelerationStructureCreateInfoKHR create = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
        .createFlags = VK_ACCELERATION_STRUCTURE_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT_KHR,
        .buffer = buffer.handle, .size = 1024,
        .deviceAddress = client_address(client, buffer) + 512};
    VkAccelerationStructureDeviceAddressInfoKHR query = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR};
    PFN_vkCreateAccelerationStructureKHR create_structure =
        CLIENT_CALL(client, vkCreateAccelerationStructureKHR);

    assert_int_equal(create_structure(client->device, &create, NULL, &query.accelerationStructure),
                     VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS);
    create.offset = 512;
    CLIENT_CHECK(create_structure(client->device, &create, NULL, &query.accelerationStructure));
    client_own(client, VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR, query.accelerationStructure);
    assert_int_equal(
        CLIENT_CALL(client, vkGetAccelerationStructureDeviceAddressKHR)(client->device, &query),
        create.deviceAddress);
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_captured_binding_table_works_on_another_device),
        cmocka_unit_test(groups_that_differ_cannot_replay_one_handle),
        cmocka_unit_test(a_structure_replays_only_the_address_that_its_buffer_gives_it),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
