#include "fixture.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "support/test.h"

#include "add.comp.h"
#include "cover.vert.h"
#include "pushed.frag.h"

#define MAX_LAYERS 4

struct client *open_client(const char *extension, void *features)
{
    const char *instance_extensions[] = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME, NULL};
    const char *extensions[] = {VK_EXT_NESTED_COMMAND_BUFFER_EXTENSION_NAME,
                                VK_EXT_CONDITIONAL_RENDERING_EXTENSION_NAME, extension, NULL};
    VkPhysicalDeviceNestedCommandBufferFeaturesEXT nested = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_NESTED_COMMAND_BUFFER_FEATURES_EXT, features, VK_TRUE,
        VK_TRUE, VK_TRUE};
    VkPhysicalDeviceConditionalRenderingFeaturesEXT conditional = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT, &nested, VK_TRUE,
        VK_TRUE};

    return client_open(&(struct client_options){instance_extensions, extensions, &conditional,
                                                .every_queue = true});
}

VkQueue queue_of(const struct client *client, enum family family, uint32_t index)
{
    VkQueue queue;

    vkGetDeviceQueue(client->device, family, index, &queue);
    return queue;
}

VkCommandPool create_pool(struct client *client, enum family family, VkCommandPoolCreateFlags flags)
{
    VkCommandPoolCreateInfo info = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, NULL, flags,
                                    family};
    VkCommandPool pool;

    CLIENT_CHECK(vkCreateCommandPool(client->device, &info, NULL, &pool));
    client_own(client, VK_OBJECT_TYPE_COMMAND_POOL, pool);
    return pool;
}

VkFence create_fence(struct client *client)
{
    VkFenceCreateInfo info = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
    VkFence fence;

    CLIENT_CHECK(vkCreateFence(client->device, &info, NULL, &fence));
    client_own(client, VK_OBJECT_TYPE_FENCE, fence);
    return fence;
}

VkEvent create_event(struct client *client)
{
    VkEventCreateInfo info = {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
    VkEvent event;

    CLIENT_CHECK(vkCreateEvent(client->device, &info, NULL, &event));
    client_own(client, VK_OBJECT_TYPE_EVENT, event);
    return event;
}

VkSemaphore create_semaphore(struct client *client, VkSemaphoreType type)
{
    VkSemaphoreTypeCreateInfo kind = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, NULL, type};
    VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &kind};
    VkSemaphore semaphore;

    CLIENT_CHECK(vkCreateSemaphore(client->device, &info, NULL, &semaphore));
    client_own(client, VK_OBJECT_TYPE_SEMAPHORE, semaphore);
    return semaphore;
}

VkQueryPool create_queries(struct client *client, VkQueryType type, uint32_t count,
                           VkQueryPipelineStatisticFlags statistics)
{
    VkQueryPoolCreateInfo info = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = type,
                                  .queryCount = count, .pipelineStatistics = statistics};
    VkQueryPool pool;

    CLIENT_CHECK(vkCreateQueryPool(client->device, &info, NULL, &pool));
    client_own(client, VK_OBJECT_TYPE_QUERY_POOL, pool);
    vkResetQueryPool(client->device, pool, 0, count);
    return pool;
}

void set_name(const struct client *client, VkObjectType type, void *handle, const char *name)
{
    VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL,
                                          type, (uint64_t)handle, name};

    CLIENT_CHECK(CLIENT_CALL(client, vkSetDebugUtilsObjectNameEXT)(client->device, &info));
}

VkCommandBuffer allocate(const struct client *client, VkCommandPool pool,
                         VkCommandBufferLevel level)
{
    VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL, pool,
                                        level, 1};
    VkCommandBuffer commands;

    CLIENT_CHECK(vkAllocateCommandBuffers(client->device, &info, &commands));
    return commands;
}

VkResult begin(VkCommandBuffer commands, VkCommandBufferUsageFlags usage)
{
    VkCommandBufferInheritanceRenderingInfo rendering = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
        .colorAttachmentCount = 1,
        .pColorAttachmentFormats = &(VkFormat){VK_FORMAT_R8G8B8A8_UNORM},
        .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT,
    };
    VkCommandBufferInheritanceConditionalRenderingInfoEXT conditional = {
        VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_CONDITIONAL_RENDERING_INFO_EXT, &rendering,
        VK_TRUE};
    VkCommandBufferInheritanceInfo inheritance = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO,
                                                  &conditional, .occlusionQueryEnable = VK_TRUE};
    VkCommandBufferBeginInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL, usage,
                                     &inheritance};

    return vkBeginCommandBuffer(commands, &info);
}

VkCommandBuffer begin_new(const struct client *client, VkCommandBufferLevel level,
                          VkCommandBufferUsageFlags usage)
{
    VkCommandBuffer commands = allocate(client, client->command_pool, level);

    CLIENT_CHECK(begin(commands, usage));
    return commands;
}

VkResult submit(VkQueue queue, struct batch batch)
{
    VkTimelineSemaphoreSubmitInfo values = {VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                                            NULL,
                                            batch.wait != NULL,
                                            &batch.wait_value,
                                            batch.signal != NULL,
                                            &batch.signal_value};
    VkSubmitInfo info = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
        .pNext = &values,
        .waitSemaphoreCount = batch.wait != NULL,
        .pWaitSemaphores = &batch.wait,
        .pWaitDstStageMask = &(VkPipelineStageFlags){VK_PIPELINE_STAGE_ALL_COMMANDS_BIT},
        .commandBufferCount = batch.commands != NULL,
        .pCommandBuffers = &batch.commands,
        .signalSemaphoreCount = batch.signal != NULL,
        .pSignalSemaphores = &batch.signal,
    };

    return vkQueueSubmit(queue, 1, &info, batch.fence);
}

VkResult wait_for_fence(const struct client *client, VkFence fence, uint64_t timeout)
{
    return vkWaitForFences(client->device, 1, &fence, VK_TRUE, timeout);
}

VkResult wait_for_value(const struct client *client, VkSemaphore semaphore, uint64_t value,
                        uint64_t timeout)
{
    VkSemaphoreWaitInfo info = {
        VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, NULL, 0, 1, &semaphore, &value};

    return vkWaitSemaphores(client->device, &info, timeout);
}

void signal_value(const struct client *client, VkSemaphore semaphore, uint64_t value)
{
    VkSemaphoreSignalInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, semaphore, value};

    CLIENT_CHECK(vkSignalSemaphore(client->device, &info));
}

static void allow_dispatch_base(struct client *client, struct client_program *program)
{
    VkShaderModuleCreateInfo source = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                       .codeSize = sizeof(add_comp), .pCode = add_comp};
    VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .flags = VK_PIPELINE_CREATE_DISPATCH_BASE_BIT,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                  .stage = VK_SHADER_STAGE_COMPUTE_BIT, .pName = "main"},
        .layout = program->layout,
    };

    CLIENT_CHECK(vkCreateShaderModule(client->device, &source, NULL, &info.stage.module));
    client_own(client, VK_OBJECT_TYPE_SHADER_MODULE, info.stage.module);
    CLIENT_CHECK(
        vkCreateComputePipelines(client->device, NULL, 1, &info, NULL, &program->pipeline));
    client_own(client, VK_OBJECT_TYPE_PIPELINE, program->pipeline);
}

struct adder create_adder(struct client *client)
{
    struct adder adder = {client_create_buffer(client, ADDER_WORDS * sizeof(uint32_t), NULL)};

    adder.words = adder.buffer.data;
    adder.program = client_create_compute(
        client, &(struct client_compute_info){CLIENT_SHADER(add_comp),
                                              .resources = {CLIENT_STORAGE(adder.buffer)}});
    allow_dispatch_base(client, &adder.program);
    return adder;
}

void record_add(VkCommandBuffer commands, const struct adder *adder, uint32_t word, uint32_t amount)
{
    client_bind(commands, &adder->program);
    client_push(commands, &adder->program, &amount, sizeof(amount));
    vkCmdDispatchBase(commands, word, 0, 0, 1, 1, 1);
}

struct client_program create_painter(struct client *client, const struct client_target *target,
                                     void (*adjust)(VkGraphicsPipelineCreateInfo *, void *),
                                     void *context)
{
    struct client_graphics_info info = {
        .vertex = CLIENT_SHADER(cover_vert),
        .fragment = CLIENT_SHADER(pushed_frag),
        .target = target,
        .adjust = adjust,
        .context = context,
    };

    return client_create_graphics(client, &info);
}

struct picture create_picture(struct client *client)
{
    struct picture picture = {client_create_image(
        client, &(struct client_image_info){.width = PICTURE_SIDE, .height = PICTURE_SIDE})};

    picture.program = create_painter(client, &(struct client_target){{&picture.image}}, NULL, NULL);
    return picture;
}

void begin_picture(VkCommandBuffer commands, const struct picture *picture, VkRenderingFlags flags)
{
    client_begin_rendering(commands, &(struct client_target){{&picture->image}, .flags = flags});
}

void paint_column(VkCommandBuffer commands, const struct client_program *painter, int32_t x,
                  uint32_t word)
{
    vkCmdSetScissor(commands, 0, 1, &(VkRect2D){{x, 0}, {1, PICTURE_SIDE}});
    client_push(commands, painter, &word, sizeof(word));
    vkCmdDraw(commands, 3, 1, 0, 0);
}

uint32_t read_pixel(struct client *client, const struct client_image *image, uint32_t x,
                    uint32_t layer)
{
    uint32_t pixels[MAX_LAYERS][PICTURE_SIDE][PICTURE_SIDE];

    client_read_image(client, image, 0, 0, pixels, image->info.layers * sizeof(pixels[0]));
    return pixels[layer][PICTURE_SIDE - 1][x];
}

static FILE *capture;
static int real_standard_error;

void begin_capture(void)
{
    capture = tmpfile();
    real_standard_error = dup(STDERR_FILENO);
    CLIENT_CHECK(capture && real_standard_error >= 0 ? VK_SUCCESS : VK_ERROR_UNKNOWN);
    dup2(fileno(capture), STDERR_FILENO);
}

const char *end_capture(void)
{
    static char text[8192];
    ssize_t length = pread(fileno(capture), text, sizeof(text) - 1, 0);

    text[length > 0 ? length : 0] = '\0';
    dup2(real_standard_error, STDERR_FILENO);
    close(real_standard_error);
    fclose(capture);
    return text;
}

void expect_one_message(const char *words)
{
    const char *text = end_capture();

    if (!strstr(text, words) || strchr(text, '\n') != strrchr(text, '\n'))
        fail_msg("%s is not the one message in %s", words, text);
}
