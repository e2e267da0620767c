/* Pipelines made from binaries and from identifiers, and the properties of their executables. */
#include <stdlib.h>
#include <string.h>

#include "client/client.h"
#include "constant.comp.h"
#include "support/test.h"

#define MUST_NOT_COMPILE VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT

/* A pipeline of constant.comp, which writes `value`. */
struct scene {
    struct client *client;
    struct client_buffer result;
    struct client_program program;
    uint32_t value;
    VkSpecializationInfo specialization;
    VkPipelineCreateFlags2CreateInfo flags;
    VkComputePipelineCreateInfo info;
};

static void open_scene(struct scene *scene, bool robust)
{
    static const VkSpecializationMapEntry constant = {0, 0, sizeof(uint32_t)};
    static const char *const extensions[] = {"VK_KHR_pipeline_binary",
                                             "VK_EXT_shader_module_identifier",
                                             "VK_KHR_pipeline_executable_properties", NULL};
    VkPhysicalDevicePipelineBinaryFeaturesKHR binaries = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_BINARY_FEATURES_KHR, NULL, VK_TRUE};
    VkPhysicalDeviceShaderModuleIdentifierFeaturesEXT identifiers = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_MODULE_IDENTIFIER_FEATURES_EXT, &binaries,
        VK_TRUE};
    VkPhysicalDevicePipelineExecutablePropertiesFeaturesKHR executables = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_EXECUTABLE_PROPERTIES_FEATURES_KHR, &identifiers,
        VK_TRUE};
    struct client *client = scene->client = client_open(&(struct client_options){
        .extensions = extensions, .features = &executables, .robust = robust});

    scene->result = client_create_buffer(client, sizeof(uint32_t), NULL);
    scene->program = client_create_layout(
        client, VK_PIPELINE_BIND_POINT_COMPUTE,
        (struct client_resource[CLIENT_MAX_RESOURCES]){CLIENT_STORAGE(scene->result)});
    scene->value = 12345;
    scene->specialization = (VkSpecializationInfo){1, &constant, sizeof(uint32_t), &scene->value};
    scene->flags =
        (VkPipelineCreateFlags2CreateInfo){VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO};
    scene->info = (VkComputePipelineCreateInfo){
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, &scene->flags,
        .stage = client_create_stage(client, VK_SHADER_STAGE_COMPUTE_BIT,
                                     CLIENT_SHADER(constant_comp), &scene->specialization),
        .layout = scene->program.layout};
}

static VkResult create(struct scene *scene, VkPipelineCreateFlags2 flags)
{
    scene->flags.flags = flags;

    VkResult result = vkCreateComputePipelines(scene->client->device, NULL, 1, &scene->info, NULL,
                                               &scene->program.pipeline);
    if (result == VK_SUCCESS)
        client_own(scene->client, VK_OBJECT_TYPE_PIPELINE, scene->program.pipeline);
    return result;
}

static void assert_runs(struct scene *scene)
{
    VkCommandBuffer commands = client_begin(scene->client);

    client_bind(commands, &scene->program);
    vkCmdDispatch(commands, 1, 1, 1);
    client_finish(scene->client, commands);
    assert_int_equal(*(uint32_t *)scene->result.data, scene->value);
}

static VkResult create_binary(const struct client *client, VkPipeline pipeline,
                              const VkPipelineBinaryKeysAndDataKHR *data,
                              VkPipelineBinaryKHR *binary)
{
    VkPipelineBinaryCreateInfoKHR info = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_CREATE_INFO_KHR, NULL,
                                          data, pipeline};
    VkPipelineBinaryHandlesInfoKHR handles = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_HANDLES_INFO_KHR,
                                              NULL, 1, binary};

    return CLIENT_CALL(client, vkCreatePipelineBinariesKHR)(client->device, &info, NULL, &handles);
}

/* The caller frees the data. */
static VkPipelineBinaryDataKHR save_binary(VkPipelineBinaryKeyKHR *key)
{
    VkPipelineBinaryDataInfoKHR info = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_DATA_INFO_KHR};
    VkPipelineBinaryDataKHR data = {0};
    struct scene scene;

    open_scene(&scene, false);

    PFN_vkGetPipelineBinaryDataKHR get = CLIENT_CALL(scene.client, vkGetPipelineBinaryDataKHR);
    VkDevice device = scene.client->device;

    CLIENT_CHECK(create(&scene, VK_PIPELINE_CREATE_2_CAPTURE_DATA_BIT_KHR));
    CLIENT_CHECK(create_binary(scene.client, scene.program.pipeline, NULL, &info.pipelineBinary));
    CLIENT_CHECK(get(device, &info, key, &data.dataSize, NULL));
    data.pData = malloc(data.dataSize--);
    assert_int_equal(get(device, &info, key, &data.dataSize, data.pData),
                     VK_ERROR_NOT_ENOUGH_SPACE_KHR);
    CLIENT_CHECK(get(device, &info, key, &data.dataSize, data.pData));
    CLIENT_CALL(scene.client, vkDestroyPipelineBinaryKHR)(device, info.pipelineBinary, NULL);
    client_close(scene.client);
    return data;
}

static VkPipelineExecutableInfoKHR first_executable(const struct scene *scene)
{
    return (VkPipelineExecutableInfoKHR){VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INFO_KHR, NULL,
                                         scene->program.pipeline};
}

static uint64_t statistic(const struct scene *scene, const char *name)
{
    VkPipelineExecutableInfoKHR info = first_executable(scene);
    VkPipelineExecutableStatisticKHR list[8] = {0};
    uint32_t count = 8, index = 0;

    CLIENT_CHECK(CLIENT_CALL(scene->client, vkGetPipelineExecutableStatisticsKHR)(
        scene->client->device, &info, &count, list));
    while (strcmp(list[index].name, name) != 0)
        assert_true(++index < count);
    return list[index].value.u64;
}

TEST(a_binary_gives_another_device_machine_code_or_else_its_source)
{
    VkPipelineBinaryKeyKHR key = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_KEY_KHR};
    VkPipelineBinaryDataKHR data = save_binary(&key);

    for (int robust = 0; robust < 2; robust++) {
        VkPipelineBinaryKHR binary;
        struct scene scene;

        open_scene(&scene, robust);
        CLIENT_CHECK(create_binary(scene.client, NULL,
                                   &(VkPipelineBinaryKeysAndDataKHR){1, &key, &data}, &binary));
        scene.flags.pNext = &(VkPipelineBinaryInfoKHR){VK_STRUCTURE_TYPE_PIPELINE_BINARY_INFO_KHR,
                                                       NULL, 1, &binary};
        scene.info.stage.module = (VkShaderModule)8; /* It is ignored. */
        CLIENT_CHECK(create(&scene, VK_PIPELINE_CREATE_2_CAPTURE_STATISTICS_BIT_KHR));
        CLIENT_CALL(scene.client, vkDestroyPipelineBinaryKHR)(scene.client->device, binary, NULL);
        assert_runs(&scene);
        assert_true(robust || statistic(&scene, "Machine code size") > 0);
        client_close(scene.client);
    }
    free(data.pData);
}

TEST(a_damaged_binary_is_refused)
{
    VkPipelineBinaryKeyKHR key = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_KEY_KHR};
    VkPipelineBinaryDataKHR data = save_binary(&key);
    const size_t places[] = {0, 35, data.dataSize / 8, data.dataSize - 1};
    VkPipelineBinaryKHR binary;
    struct scene scene;

    open_scene(&scene, false);
    for (size_t i = 0; i < 2 * sizeof(places) / sizeof(*places); i++) {
        VkPipelineBinaryDataKHR bad = {i % 2 ? places[i / 2] : data.dataSize, data.pData};

        /* The first turn flips a bit, and the second puts it back and cuts the data there. */
        ((uint8_t *)data.pData)[places[i / 2]] ^= 1;
        assert_int_equal(create_binary(scene.client, NULL,
                                       &(VkPipelineBinaryKeysAndDataKHR){1, &key, &bad}, &binary),
                         VK_ERROR_INITIALIZATION_FAILED);
        assert_null(binary);
    }
    client_close(scene.client);
    free(data.pData);
}

static VkPipelineBinaryKeyKHR key_of(const struct scene *scene)
{
    VkPipelineCreateInfoKHR info = {VK_STRUCTURE_TYPE_PIPELINE_CREATE_INFO_KHR,
                                    (void *)&scene->info};
    VkPipelineBinaryKeyKHR key = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_KEY_KHR};

    CLIENT_CHECK(
        CLIENT_CALL(scene->client, vkGetPipelineKeyKHR)(scene->client->device, &info, &key));
    return key;
}

TEST(an_identifier_finds_only_a_shader_that_was_made_before)
{
    VkShaderModuleIdentifierEXT identifier = {VK_STRUCTURE_TYPE_SHADER_MODULE_IDENTIFIER_EXT};
    struct scene scene;

    open_scene(&scene, false);
    CLIENT_CHECK(create(&scene, 0));
    CLIENT_CALL(scene.client, vkGetShaderModuleCreateInfoIdentifierEXT)
    (scene.client->device,
     &(VkShaderModuleCreateInfo){VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, NULL, 0,
                                 sizeof(constant_comp), constant_comp},
     &identifier);

    VkPipelineBinaryKeyKHR with_module = key_of(&scene);
    VkPipelineShaderStageModuleIdentifierCreateInfoEXT named = {
        VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_MODULE_IDENTIFIER_CREATE_INFO_EXT, NULL,
        identifier.identifierSize, identifier.identifier};

    scene.info.stage.module = VK_NULL_HANDLE;
    scene.info.stage.pNext = &named;
    assert_memory_equal(key_of(&scene).key, with_module.key, with_module.keySize);
    CLIENT_CHECK(create(&scene, MUST_NOT_COMPILE));
    assert_runs(&scene);

    named.identifierSize = 3;
    assert_int_equal(create(&scene, MUST_NOT_COMPILE), VK_PIPELINE_COMPILE_REQUIRED);
    named.identifierSize = identifier.identifierSize;
    scene.value++;
    assert_int_equal(create(&scene, MUST_NOT_COMPILE), VK_PIPELINE_COMPILE_REQUIRED);
    assert_memory_not_equal(key_of(&scene).key, with_module.key, with_module.keySize);
    client_close(scene.client);
}

TEST(each_form_of_an_executable_holds_its_constant)
{
    VkPipelineExecutableInternalRepresentationKHR forms[3] = {0};
    VkPipelineExecutablePropertiesKHR executable = {0};
    uint32_t count = 1;
    struct scene scene;

    open_scene(&scene, false);
    CLIENT_CHECK(create(&scene, VK_PIPELINE_CREATE_2_CAPTURE_INTERNAL_REPRESENTATIONS_BIT_KHR));

    VkDevice device = scene.client->device;
    VkPipelineExecutableInfoKHR info = first_executable(&scene);
    PFN_vkGetPipelineExecutableInternalRepresentationsKHR get =
        CLIENT_CALL(scene.client, vkGetPipelineExecutableInternalRepresentationsKHR);

    CLIENT_CHECK(CLIENT_CALL(scene.client, vkGetPipelineExecutablePropertiesKHR)(
        device, &(VkPipelineInfoKHR){VK_STRUCTURE_TYPE_PIPELINE_INFO_KHR, NULL, info.pipeline},
        &count, &executable));
    assert_int_equal(executable.stages, VK_SHADER_STAGE_COMPUTE_BIT);

    CLIENT_CHECK(get(device, &info, &count, NULL));
    assert_int_equal(count, 3);
    CLIENT_CHECK(get(device, &info, &count, forms));
    for (uint32_t i = 0; i < count; i++)
        forms[i].pData = malloc(forms[i].dataSize);
    CLIENT_CHECK(get(device, &info, &count, forms));
    for (uint32_t i = 0; i < count; i++) {
        assert_int_equal(strlen(forms[i].pData) + 1, forms[i].dataSize);
        assert_true(strstr(forms[i].pData, "12345") || strstr(forms[i].pData, "0x3039"));
    }
    forms[0].dataSize = 5;
    assert_int_equal(get(device, &info, &count, forms), VK_INCOMPLETE);
    assert_int_equal(strlen(forms[0].pData), 4);
    for (uint32_t i = 0; i < count; i++)
        free(forms[i].pData);
    client_close(scene.client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_binary_gives_another_device_machine_code_or_else_its_source),
        cmocka_unit_test(a_damaged_binary_is_refused),
        cmocka_unit_test(an_identifier_finds_only_a_shader_that_was_made_before),
        cmocka_unit_test(each_form_of_an_executable_holds_its_constant),
    };

    setenv("SCORIA_CACHE", "off", 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
