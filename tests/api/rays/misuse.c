/* What SCORIA_CHECK says of binding tables, acceleration structures and mesh outputs. */
#include <stdlib.h>

#include "api/commands/fixture.h"
#include "one_ray.h"
#include "overflow.mesh.h"
#include "support/test.h"
#include "trace.rchit.h"
#include "trace.rgen.h"
#include "trace.rmiss.h"

enum fault { NO_FAULT, BAD_RECORD, BAD_HANDLE, UNBUILT_BOTTOM, DESTROYED_BOTTOM };

/* The bytes there are those of a built structure, but its object is gone. */
static VkDeviceAddress address_of_destroyed_copy(struct client *client,
                                                 const struct client_structure *original)
{
    struct client_buffer copy =
        client_create_buffer(client, original->storage.size, original->storage.data);
    VkAccelerationStructureCreateInfoKHR create = {
        VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR, .buffer = copy.handle,
        .size = copy.size, .type = VK_ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR};
    VkAccelerationStructureKHR handle;

    CLIENT_CHECK(CLIENT_CALL(client, vkCreateAccelerationStructureKHR)(client->device, &create,
                                                                       NULL, &handle));
    CLIENT_CALL(client, vkDestroyAccelerationStructureKHR)(client->device, handle, NULL);
    return client_address(client, copy);
}

/* Traces one ray at one triangle, and gives the primitive that it reports. */
static int32_t trace_with(struct client *client, enum fault fault)
{
    struct one_ray scene = aim_at_triangle(client, true);

    if (fault != UNBUILT_BOTTOM)
        build_now(client, &scene.bottom);
    build_top(client, &scene,
              fault == DESTROYED_BOTTOM ? address_of_destroyed_copy(client, &scene.bottom)
                                        : scene.bottom.address,
              fault == BAD_RECORD ? 7 : 0);

    struct client_ray_program program = client_create_rays(
        client, &(struct client_ray_info){CLIENT_SHADER(trace_rgen), CLIENT_SHADER(trace_rmiss),
                                          CLIENT_SHADER(trace_rchit),
                                          .resources = ONE_RAY_RESOURCES(scene)});

    if (fault == BAD_HANDLE)
        program.hit.deviceAddress =
            client_address(client, client_create_buffer(client, 64, (const char[64]){"no handle"}));
    return trace_one_ray(client, &scene, &program);
}

TEST(a_bad_record_or_structure_gives_one_message_and_no_hit)
{
    static const char *const messages[] = {
        [BAD_RECORD] = "record 7 is outside the hit shader binding table",
        [BAD_HANDLE] = "has no closest-hit shader of the pipeline",
        [UNBUILT_BOTTOM] = "bottom-level acceleration structure",
        [DESTROYED_BOTTOM] = "has been destroyed"};
    struct client *client = client_open(&client_ray_options);

    assert_int_equal(trace_with(client, NO_FAULT), 0);
    for (enum fault fault = BAD_RECORD; fault <= DESTROYED_BOTTOM; fault++) {
        begin_capture();
        int32_t primitive = trace_with(client, fault);
        expect_one_message(messages[fault]);
        assert_int_equal(primitive, -1);
    }
    client_close(client);
}

TEST(a_mesh_output_past_its_count_is_named)
{
    VkPhysicalDeviceMeshShaderFeaturesEXT features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT, .meshShader = VK_TRUE};
    struct client *client = open_client("VK_EXT_mesh_shader", &features);
    struct client_image image =
        client_create_image(client, &(struct client_image_info){.width = 4, .height = 4});
    struct client_target target = {{&image}};
    struct client_program program = client_create_graphics(
        client,
        &(struct client_graphics_info){.mesh = CLIENT_SHADER(overflow_mesh), .target = &target});
    VkCommandBuffer commands = client_begin(client);

    client_begin_rendering(commands, &target);
    client_bind(commands, &program);
    CLIENT_CALL(client, vkCmdDrawMeshTasksEXT)(commands, 1, 1, 1);
    vkCmdEndRendering(commands);
    begin_capture();
    client_finish(client, commands);
    expect_one_message("element 2 of the mesh's list of vertices, which has 2");
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bad_record_or_structure_gives_one_message_and_no_hit),
        cmocka_unit_test(a_mesh_output_past_its_count_is_named),
    };

    setenv("SCORIA_CHECK", "1", 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
