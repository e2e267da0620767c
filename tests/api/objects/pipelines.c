/* Making pipelines: batches, caches, libraries and what must be ignored. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "client/client.h"
#include "constant.comp.h"
#include "corner.vert.h"
#include "fill.frag.h"
#include "support/test.h"

#define BATCH 4
#define LONG_RUN 25
#define SIDE 8
#define FILL_COLOR 0xff6633ffu

/* For pointers that the driver must not read. */
#define POISON ((void *)8)

/* Pipeline i writes i + 1. */
struct batch {
    struct client *client;
    struct client_buffer result;
    struct client_program program;
    uint32_t values[BATCH];
    VkSpecializationInfo specializations[BATCH];
    VkPipelineCreationFeedback feedback[BATCH];
    VkPipelineCreationFeedbackCreateInfo feedback_infos[BATCH];
    VkComputePipelineCreateInfo infos[BATCH];
    VkPipeline pipelines[BATCH];
};

static VkShaderModule create_module(struct client *client, const uint32_t *words, size_t size)
{
    VkShaderModuleCreateInfo info = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, NULL, 0, size,
                                     words};
    VkShaderModule module;

    CLIENT_CHECK(vkCreateShaderModule(client->device, &info, NULL, &module));
    client_own(client, VK_OBJECT_TYPE_SHADER_MODULE, module);
    return module;
}

static void begin_batch(struct batch *batch)
{
    static const VkSpecializationMapEntry constant = {0, 0, sizeof(uint32_t)};
    struct client *client = batch->client = client_open(&(struct client_options){
        .instance_extensions = (const char *[]){"VK_EXT_debug_utils", NULL}});
    VkShaderModule module = create_module(client, constant_comp, sizeof(constant_comp));

    batch->result = client_create_buffer(client, sizeof(uint32_t), NULL);
    batch->program = client_create_compute(
        client, &(struct client_compute_info){CLIENT_SHADER(constant_comp),
                                              .resources = {CLIENT_STORAGE(batch->result)}});
    for (uint32_t i = 0; i < BATCH; i++) {
        batch->values[i] = i + 1;
        batch->specializations[i] =
            (VkSpecializationInfo){1, &constant, sizeof(uint32_t), &batch->values[i]};
        batch->feedback_infos[i] = (VkPipelineCreationFeedbackCreateInfo){
            VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO, NULL, &batch->feedback[i]};
        batch->infos[i] = (VkComputePipelineCreateInfo){
            .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
            .pNext = &batch->feedback_infos[i],
            .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, NULL, 0,
                      VK_SHADER_STAGE_COMPUTE_BIT, module, "main", &batch->specializations[i]},
            .layout = batch->program.layout,
        };
    }
}

/* Makes the pipelines and runs those that exist. `made` has a bit for each that should. */
static void assert_batch(struct batch *batch, VkPipelineCache cache, VkResult result, uint32_t made)
{
    struct client *client = batch->client;

    assert_int_equal(vkCreateComputePipelines(client->device, cache, BATCH, batch->infos, NULL,
                                              batch->pipelines),
                     result);
    for (uint32_t i = 0; i < BATCH; i++) {
        assert_int_equal(batch->pipelines[i] != VK_NULL_HANDLE, made >> i & 1);
        if (!batch->pipelines[i])
            continue;

        VkCommandBuffer commands = client_begin(client);
        batch->program.pipeline = batch->pipelines[i];
        client_bind(commands, &batch->program);
        vkCmdDispatch(commands, 1, 1, 1);
        client_finish(client, commands);
        assert_int_equal(*(uint32_t *)batch->result.data, i + 1);
        vkDestroyPipeline(client->device, batch->pipelines[i], NULL);
    }
}

static VkPipelineCache create_cache(struct client *client, const void *data, size_t size)
{
    VkPipelineCacheCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, NULL, 0, size,
                                      data};
    VkPipelineCache cache;

    CLIENT_CHECK(vkCreatePipelineCache(client->device, &info, NULL, &cache));
    client_own(client, VK_OBJECT_TYPE_PIPELINE_CACHE, cache);
    return cache;
}

TEST(the_data_of_a_cache_spares_another_device_the_compile)
{
    struct batch batch;
    size_t size;

    begin_batch(&batch);

    VkPipelineCache cache = create_cache(batch.client, POISON, 0);
    assert_batch(&batch, cache, VK_SUCCESS, 0xf);
    assert_int_equal(batch.feedback[0].flags, VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT);
    CLIENT_CHECK(vkGetPipelineCacheData(batch.client->device, cache, &size, NULL));

    VkPipelineCacheHeaderVersionOne *data = malloc(size);
    CLIENT_CHECK(vkGetPipelineCacheData(batch.client->device, cache, &size, data));
    assert_memory_equal(data->pipelineCacheUUID, batch.client->properties.pipelineCacheUUID,
                        VK_UUID_SIZE);
    client_close(batch.client);

    begin_batch(&batch);
    for (int i = 0; i < BATCH; i++)
        batch.infos[i].flags = VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
    data->pipelineCacheUUID[0] ^= 1;
    assert_batch(&batch, create_cache(batch.client, data, size), VK_PIPELINE_COMPILE_REQUIRED, 0);
    data->pipelineCacheUUID[0] ^= 1;
    assert_batch(&batch, create_cache(batch.client, data, size), VK_SUCCESS, 0xf);
    assert_true(batch.feedback[0].flags &
                VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT);
    client_close(batch.client);
    free(data);
}

/* Makes pipelines one to a call, as many as a program does at its start, and then runs each. */
static void assert_long_run(struct batch *batch, VkPipelineCache cache, void **data, size_t *size)
{
    struct client *client = batch->client;
    VkPipeline pipelines[LONG_RUN];

    for (uint32_t i = 0; i < LONG_RUN; i++) {
        batch->values[0] = i + 1;
        assert_int_equal(
            vkCreateComputePipelines(client->device, cache, 1, batch->infos, NULL, &pipelines[i]),
            VK_SUCCESS);
        client_own(client, VK_OBJECT_TYPE_PIPELINE, pipelines[i]);
    }
    if (data) {
        CLIENT_CHECK(vkGetPipelineCacheData(client->device, cache, size, NULL));
        *data = malloc(*size);
        CLIENT_CHECK(vkGetPipelineCacheData(client->device, cache, size, *data));
    }
    for (uint32_t i = LONG_RUN; i > 0; i--) {
        VkCommandBuffer commands = client_begin(client);

        batch->program.pipeline = pipelines[i - 1];
        client_bind(commands, &batch->program);
        vkCmdDispatch(commands, 1, 1, 1);
        client_finish(client, commands);
        assert_int_equal(*(uint32_t *)batch->result.data, i);
    }
    client_close(client);
}

TEST(the_last_of_a_long_run_of_pipelines_runs_and_is_in_the_cache)
{
    struct batch batch;
    void *data;
    size_t size;

    begin_batch(&batch);
    assert_long_run(&batch, VK_NULL_HANDLE, NULL, NULL);
    begin_batch(&batch);
    assert_long_run(&batch, create_cache(batch.client, NULL, 0), &data, &size);
    begin_batch(&batch);
    batch.infos[0].flags = VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
    assert_long_run(&batch, create_cache(batch.client, data, size), NULL, NULL);
    free(data);
}

#define MESSAGE_SIZE 256

static VkBool32 keep_message(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                             VkDebugUtilsMessageTypeFlagsEXT types,
                             const VkDebugUtilsMessengerCallbackDataEXT *data, void *message)
{
    (void)severity, (void)types;
    snprintf(message, MESSAGE_SIZE, "%s", data->pMessage);
    return VK_FALSE;
}

#define INSTANCE_CALL(client, name) ((PFN_##name)vkGetInstanceProcAddr((client)->instance, #name))

TEST(a_broken_module_fails_its_own_pipeline_and_is_named)
{
    char message[MESSAGE_SIZE] = "";
    VkDebugUtilsMessengerCreateInfoEXT listener = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT,
        .pfnUserCallback = keep_message,
        .pUserData = message,
    };
    VkDebugUtilsMessengerEXT messenger;
    struct batch batch;

    begin_batch(&batch);

    struct client *client = batch.client;
    VkShaderModule broken = create_module(client, constant_comp, sizeof(constant_comp) / 8 * 4);
    VkDebugUtilsObjectNameInfoEXT name = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL,
                                          VK_OBJECT_TYPE_SHADER_MODULE, (uint64_t)broken,
                                          "cut %s short"};

    CLIENT_CHECK(INSTANCE_CALL(client, vkSetDebugUtilsObjectNameEXT)(client->device, &name));
    CLIENT_CHECK(INSTANCE_CALL(client, vkCreateDebugUtilsMessengerEXT)(client->instance, &listener,
                                                                       NULL, &messenger));
    batch.infos[1].stage.module = broken;
    assert_batch(&batch, NULL, VK_ERROR_UNKNOWN, 0xd);
    assert_non_null(strstr(message, "VkShaderModule \"cut %s short\""));
    batch.infos[1].flags = VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT;
    assert_batch(&batch, NULL, VK_ERROR_UNKNOWN, 0x1);
    INSTANCE_CALL(client, vkDestroyDebugUtilsMessengerEXT)(client->instance, messenger, NULL);
    client_close(client);
}

typedef void adjust_function(VkGraphicsPipelineCreateInfo *info, void *context);

/* Draws over the top left corner. `adjust` gets the client. */
static void assert_draws(adjust_function *adjust, uint32_t corner)
{
    VkPhysicalDeviceGraphicsPipelineLibraryFeaturesEXT libraries = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GRAPHICS_PIPELINE_LIBRARY_FEATURES_EXT, NULL, VK_TRUE};
    const char *extensions[] = {"VK_KHR_pipeline_library", "VK_EXT_graphics_pipeline_library",
                                NULL};
    struct client *client =
        client_open(&(struct client_options){.extensions = extensions, .features = &libraries});
    struct client_image image =
        client_create_image(client, &(struct client_image_info){.width = SIDE, .height = SIDE});
    struct client_target target = {{&image}};
    struct client_program program = client_create_graphics(
        client, &(struct client_graphics_info){.vertex = CLIENT_SHADER(corner_vert),
                                               .fragment = CLIENT_SHADER(fill_frag),
                                               .target = &target,
                                               .adjust = adjust,
                                               .context = client});
    VkCommandBuffer commands = client_begin(client);
    uint32_t pixels[SIDE * SIDE];

    client_begin_rendering(commands, &target);
    client_bind(commands, &program);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRendering(commands);
    client_finish(client, commands);
    client_read_image(client, &image, 0, 0, pixels, sizeof(pixels));
    assert_int_equal(pixels[0], corner);
    assert_int_equal(pixels[SIDE * SIDE - 1], 0);
    client_close(client);
}

static void poison_unused(VkGraphicsPipelineCreateInfo *info, void *client)
{
    VkPipelineViewportStateCreateInfo *viewport = (void *)info->pViewportState;

    (void)client;
    info->pTessellationState = POISON;
    info->pDepthStencilState = POISON;
    info->basePipelineHandle = POISON;
    viewport->pViewports = POISON;
    viewport->pScissors = POISON;
}

static void discard_and_poison(VkGraphicsPipelineCreateInfo *info, void *client)
{
    poison_unused(info, client);
    ((VkPipelineRasterizationStateCreateInfo *)info->pRasterizationState)->rasterizerDiscardEnable =
        VK_TRUE;
    info->pViewportState = POISON;
    info->pMultisampleState = POISON;
    info->pColorBlendState = POISON;
}

TEST(ignored_pointers_are_not_read)
{
    assert_draws(poison_unused, FILL_COLOR);
    assert_draws(discard_and_poison, 0);
}

enum part { VERTEX_INPUT, PRE_RASTERIZATION, FRAGMENT_SHADER, FRAGMENT_OUTPUT, PART_COUNT };

/* A library that is given nothing of the other parts. */
static VkPipeline create_library(struct client *client, const VkGraphicsPipelineCreateInfo *whole,
                                 enum part part)
{
    VkGraphicsPipelineLibraryCreateInfoEXT library = {
        VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT, whole->pNext, 1u << part};
    VkGraphicsPipelineCreateInfo info = *whole;
    VkPipeline pipeline;

    info.pNext = &library;
    info.flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
    info.stageCount = 1;
    info.pStages = part == PRE_RASTERIZATION ? &whole->pStages[0]
                   : part == FRAGMENT_SHADER ? &whole->pStages[1]
                                             : POISON;
    info.pVertexInputState = part == VERTEX_INPUT ? whole->pVertexInputState : POISON;
    info.pRasterizationState = part == PRE_RASTERIZATION ? whole->pRasterizationState : POISON;
    info.pDepthStencilState = part == FRAGMENT_SHADER ? whole->pDepthStencilState : POISON;
    info.pColorBlendState = part == FRAGMENT_OUTPUT ? whole->pColorBlendState : POISON;
    CLIENT_CHECK(vkCreateGraphicsPipelines(client->device, NULL, 1, &info, NULL, &pipeline));
    client_own(client, VK_OBJECT_TYPE_PIPELINE, pipeline);
    return pipeline;
}

static void link_from_libraries(VkGraphicsPipelineCreateInfo *info, void *client)
{
    static VkPipeline libraries[PART_COUNT];
    static const VkPipelineLibraryCreateInfoKHR link = {
        VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, NULL, PART_COUNT, libraries};
    VkPipelineColorBlendAttachmentState *blend = (void *)info->pColorBlendState->pAttachments;

    blend->colorWriteMask = VK_COLOR_COMPONENT_G_BIT;
    for (enum part part = 0; part < PART_COUNT; part++)
        libraries[part] = create_library(client, info, part);
    *info = (VkGraphicsPipelineCreateInfo){info->sType, &link, .layout = info->layout};
}

TEST(each_library_gives_its_own_part)
{
    assert_draws(link_from_libraries, FILL_COLOR & 0xff00);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_data_of_a_cache_spares_another_device_the_compile),
        cmocka_unit_test(the_last_of_a_long_run_of_pipelines_runs_and_is_in_the_cache),
        cmocka_unit_test(a_broken_module_fails_its_own_pipeline_and_is_named),
        cmocka_unit_test(ignored_pointers_are_not_read),
        cmocka_unit_test(each_library_gives_its_own_part),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
