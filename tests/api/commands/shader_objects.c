/* Shader objects and descriptor buffers, with the checks on. */
#include <stdlib.h>
#include <string.h>

#include "fixture.h"
#include "support/test.h"

#include "add.comp.h"
#include "cover.vert.h"
#include "pushed.frag.h"

static struct client *open_with_shader_objects(void)
{
    VkPhysicalDeviceDescriptorBufferFeaturesEXT buffers = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT, NULL, VK_TRUE};
    VkPhysicalDeviceShaderObjectFeaturesEXT objects = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_FEATURES_EXT, &buffers, VK_TRUE};

    return client_open(&(struct client_options){
        .extensions = (const char *[]){"VK_EXT_shader_object", "VK_EXT_descriptor_buffer", NULL},
        .features = &objects});
}

static VkShaderCreateInfoEXT describe(VkShaderStageFlagBits stage, struct client_shader code)
{
    return (VkShaderCreateInfoEXT){VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
                                   .stage = stage,
                                   .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
                                   .codeSize = code.size,
                                   .pCode = code.words,
                                   .pName = "main"};
}

static VkShaderEXT create(struct client *client, VkShaderCreateInfoEXT info)
{
    VkShaderEXT shader;

    CLIENT_CHECK(CLIENT_CALL(client, vkCreateShadersEXT)(client->device, 1, &info, NULL, &shader));
    client_own(client, VK_OBJECT_TYPE_SHADER_EXT, shader);
    return shader;
}

static void give_state(struct client *client, VkCommandBuffer commands)
{
    vkCmdSetViewportWithCount(commands, 1, &(VkViewport){0, 0, PICTURE_SIDE, PICTURE_SIDE, 0, 1});
    vkCmdSetPrimitiveTopology(commands, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
    vkCmdSetPrimitiveRestartEnable(commands, VK_FALSE);
    vkCmdSetRasterizerDiscardEnable(commands, VK_FALSE);
    vkCmdSetCullMode(commands, VK_CULL_MODE_NONE);
    vkCmdSetFrontFace(commands, VK_FRONT_FACE_CLOCKWISE);
    vkCmdSetDepthBiasEnable(commands, VK_FALSE);
    vkCmdSetDepthTestEnable(commands, VK_FALSE);
    vkCmdSetDepthBoundsTestEnable(commands, VK_FALSE);
    vkCmdSetStencilTestEnable(commands, VK_FALSE);
    CLIENT_CALL(client, vkCmdSetVertexInputEXT)(commands, 0, NULL, 0, NULL);
    CLIENT_CALL(client, vkCmdSetDepthClampEnableEXT)(commands, VK_FALSE);
    CLIENT_CALL(client, vkCmdSetPolygonModeEXT)(commands, VK_POLYGON_MODE_FILL);
    CLIENT_CALL(client, vkCmdSetRasterizationSamplesEXT)(commands, VK_SAMPLE_COUNT_1_BIT);
    CLIENT_CALL(client, vkCmdSetSampleMaskEXT)(commands, VK_SAMPLE_COUNT_1_BIT, &(VkSampleMask){1});
    CLIENT_CALL(client, vkCmdSetAlphaToCoverageEnableEXT)(commands, VK_FALSE);
    CLIENT_CALL(client, vkCmdSetAlphaToOneEnableEXT)(commands, VK_FALSE);
    CLIENT_CALL(client, vkCmdSetLogicOpEnableEXT)(commands, VK_FALSE);
    CLIENT_CALL(client, vkCmdSetColorBlendEnableEXT)(commands, 0, 1, &(VkBool32){VK_FALSE});
    CLIENT_CALL(client, vkCmdSetColorWriteMaskEXT)(
        commands, 0, 1, &(VkColorComponentFlags){VK_COLOR_COMPONENT_R_BIT});
}

static void bind_painters(struct client *client, VkCommandBuffer commands)
{
    static const VkShaderStageFlagBits stages[] = {
        VK_SHADER_STAGE_VERTEX_BIT, VK_SHADER_STAGE_MESH_BIT_EXT, VK_SHADER_STAGE_FRAGMENT_BIT};
    VkShaderEXT shaders[] = {create(client, describe(stages[0], CLIENT_SHADER(cover_vert))),
                             VK_NULL_HANDLE,
                             create(client, describe(stages[2], CLIENT_SHADER(pushed_frag)))};

    CLIENT_CALL(client, vkCmdBindShadersEXT)(commands, COUNT(stages), stages, shaders);
}

TEST(shader_objects_take_state_from_commands_and_pipelines_keep_their_own)
{
    struct client *client = open_with_shader_objects();
    struct picture picture = create_picture(client);
    VkCommandBuffer commands = client_begin(client);

    begin_picture(commands, &picture, 0);
    give_state(client, commands);
    for (int32_t x = 0; x < 4; x++) {
        if (x % 2)
            client_bind(commands, &picture.program);
        else
            bind_painters(client, commands);
        paint_column(commands, &picture.program, x, 0x11223344);
    }
    vkCmdEndRendering(commands);
    client_finish(client, commands);
    for (uint32_t x = 0; x < 4; x++)
        assert_int_equal(read_pixel(client, &picture.image, x, 0), x % 2 ? 0x11223344 : 0x44);
    client_close(client);
}

TEST(a_state_that_was_not_given_is_named)
{
    struct client *client = open_with_shader_objects();
    struct picture picture = create_picture(client);
    VkCommandBuffer commands = client_begin(client);

    begin_picture(commands, &picture, 0);
    bind_painters(client, commands);
    begin_capture();
    vkCmdDraw(commands, 3, 1, 0, 0);
    assert_non_null(strstr(end_capture(), "shader objects leaves state to vkCmdSetVertexInputEXT"));
    client_close(client);
}

TEST(a_binary_runs_with_a_descriptor_buffer_and_a_damaged_one_is_refused)
{
    struct client *client = open_with_shader_objects();
    struct adder adder = create_adder(client);
    struct client_buffer descriptors = client_create_buffer(client, 256, NULL);
    VkShaderCreateInfoEXT info = describe(VK_SHADER_STAGE_COMPUTE_BIT, CLIENT_SHADER(add_comp));
    _Alignas(16) static uint8_t binary[8192];
    VkShaderEXT shader;

    info.setLayoutCount = 1;
    info.pSetLayouts = &adder.program.set_layout;
    size_t size = sizeof(binary);
    CLIENT_CHECK(CLIENT_CALL(client, vkGetShaderBinaryDataEXT)(client->device, create(client, info),
                                                               &size, binary));
    info.codeType = VK_SHADER_CODE_TYPE_BINARY_EXT;
    info.pCode = binary;
    info.codeSize = size;
    binary[size / 2] ^= 1;
    assert_int_equal(
        CLIENT_CALL(client, vkCreateShadersEXT)(client->device, 1, &info, NULL, &shader),
        VK_INCOMPATIBLE_SHADER_BINARY_EXT);
    assert_null(shader);
    binary[size / 2] ^= 1;
    shader = create(client, info);

    /* The descriptor begins at the fifth word. */
    VkDescriptorAddressInfoEXT words = {VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, NULL,
                                        client_address(client, adder.buffer) + 16, 16};
    VkDescriptorGetInfoEXT get = {VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT,
                                  NULL,
                                  VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                  {.pStorageBuffer = &words}};
    VkDescriptorBufferBindingInfoEXT binding = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, NULL,
        client_address(client, descriptors)};
    VkCommandBuffer commands = client_begin(client);

    CLIENT_CALL(client, vkGetDescriptorEXT)(client->device, &get, 16,
                                            (char *)descriptors.data + 64);
    CLIENT_CALL(client, vkCmdBindDescriptorBuffersEXT)(commands, 1, &binding);
    CLIENT_CALL(client, vkCmdSetDescriptorBufferOffsetsEXT)(
        commands, VK_PIPELINE_BIND_POINT_COMPUTE, adder.program.layout, 0, 1, &(uint32_t){0},
        &(VkDeviceSize){64});
    CLIENT_CALL(client, vkCmdBindShadersEXT)(commands, 1, &info.stage, &shader);
    client_push(commands, &adder.program, &(uint32_t){7}, sizeof(uint32_t));
    vkCmdDispatch(commands, 2, 1, 1);
    client_finish(client, commands);
    for (uint32_t i = 0; i < ADDER_WORDS; i++)
        assert_int_equal(adder.words[i], i == 4 || i == 5 ? 7 : 0);
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shader_objects_take_state_from_commands_and_pipelines_keep_their_own),
        cmocka_unit_test(a_state_that_was_not_given_is_named),
        cmocka_unit_test(a_binary_runs_with_a_descriptor_buffer_and_a_damaged_one_is_refused),
    };

    setenv("SCORIA_CHECK", "1", 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
