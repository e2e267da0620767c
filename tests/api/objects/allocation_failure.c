/* Each allocation of a device and its objects fails in turn: the error is right, with no leak. */
#include <pthread.h>
#include <stdlib.h>

#include "client/client.h"
#include "constant.comp.h"
#include "corner.vert.h"
#include "fill.frag.h"
#include "support/test.h"

static struct {
    pthread_t thread;
    int until_failure, live;
    bool failed, called_from_another_thread;
} heap;

static void *reallocate(void *user, void *old, size_t size, size_t alignment,
                        VkSystemAllocationScope scope)
{
    (void)user, (void)old, (void)size, (void)alignment, (void)scope;
    fail_msg("nothing here has a reason to reallocate");
    return NULL;
}

static void *allocate(void *user, size_t size, size_t alignment, VkSystemAllocationScope scope)
{
    (void)user, (void)scope;
    heap.called_from_another_thread |= !pthread_equal(heap.thread, pthread_self());
    if (heap.until_failure-- == 0) {
        heap.failed = true;
        return NULL;
    }
    heap.live++;
    return aligned_alloc(alignment, (size + alignment - 1) / alignment * alignment);
}

static void release(void *user, void *memory)
{
    (void)user;
    heap.called_from_another_thread |= !pthread_equal(heap.thread, pthread_self());
    heap.live -= memory != NULL;
    free(memory);
}

static const VkAllocationCallbacks callbacks = {NULL, allocate, reallocate, release};

/* Every object uses the device's allocator. */
struct scene {
    VkDevice device;
    VkDeviceMemory memory;
    VkBuffer buffer;
    VkBufferView buffer_view;
    VkImage image;
    VkImageView view;
    VkSampler sampler;
    VkPrivateDataSlot slot;
    VkDescriptorSetLayout set_layout;
    VkDescriptorPool pool;
    VkDescriptorUpdateTemplate update;
    VkPipelineLayout layout;
    VkPipelineCache cache;
    VkShaderModule modules[3];
    VkPipeline pipelines[3];
    VkCommandPool command_pool;
    VkFence fence;
};

#define TRY(call)                \
    do {                         \
        VkResult tried = (call); \
        if (tried != VK_SUCCESS) \
            return tried;        \
    } while (0)

#define CREATE(Name, TYPE, member, ...)                                                     \
    TRY(vkCreate##Name(                                                                     \
        scene->device,                                                                      \
        &(Vk##Name##CreateInfo){VK_STRUCTURE_TYPE_##TYPE##_CREATE_INFO, __VA_ARGS__}, NULL, \
        &scene->member))

static VkResult create_resources(struct scene *scene)
{
    enum { BUFFER_SIZE = 256, MEMORY_SIZE = 4096 };
    VkDevice device = scene->device;

    TRY(vkAllocateMemory(device,
                         &(VkMemoryAllocateInfo){VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
                                                 .allocationSize = MEMORY_SIZE},
                         NULL, &scene->memory));
    CREATE(Buffer, BUFFER, buffer, .size = BUFFER_SIZE,
           .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT);
    TRY(vkBindBufferMemory(device, scene->buffer, scene->memory, 0));
    CREATE(BufferView, BUFFER_VIEW, buffer_view, .buffer = scene->buffer,
           .format = VK_FORMAT_R32_UINT, .range = VK_WHOLE_SIZE);
    CREATE(Image, IMAGE, image, .imageType = VK_IMAGE_TYPE_2D, .format = VK_FORMAT_R32_UINT,
           .extent = {4, 4, 1}, .mipLevels = 1, .arrayLayers = 1, .samples = 1,
           .usage = VK_IMAGE_USAGE_SAMPLED_BIT);
    TRY(vkBindImageMemory(device, scene->image, scene->memory, BUFFER_SIZE));
    CREATE(ImageView, IMAGE_VIEW, view, .image = scene->image, .viewType = VK_IMAGE_VIEW_TYPE_2D,
           .format = VK_FORMAT_R32_UINT,
           .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1});
    CREATE(Sampler, SAMPLER, sampler, NULL);
    CREATE(PrivateDataSlot, PRIVATE_DATA_SLOT, slot, NULL);
    return vkSetPrivateData(device, VK_OBJECT_TYPE_IMAGE, (uint64_t)scene->image, scene->slot, 1);
}

static VkResult create_set(struct scene *scene, VkDescriptorSet *set)
{
    const VkDescriptorType type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;

    CREATE(DescriptorSetLayout, DESCRIPTOR_SET_LAYOUT, set_layout, .bindingCount = 1,
           .pBindings = &(VkDescriptorSetLayoutBinding){0, type, 1, VK_SHADER_STAGE_ALL});
    CREATE(DescriptorPool, DESCRIPTOR_POOL, pool, .maxSets = 1, .poolSizeCount = 1,
           .pPoolSizes = &(VkDescriptorPoolSize){type, 1});
    CREATE(DescriptorUpdateTemplate, DESCRIPTOR_UPDATE_TEMPLATE, update,
           .descriptorUpdateEntryCount = 1,
           .pDescriptorUpdateEntries = &(VkDescriptorUpdateTemplateEntry){0, 0, 1, type},
           .descriptorSetLayout = scene->set_layout);
    TRY(vkAllocateDescriptorSets(
        scene->device,
        &(VkDescriptorSetAllocateInfo){VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL,
                                       scene->pool, 1, &scene->set_layout},
        set));
    vkUpdateDescriptorSetWithTemplate(scene->device, *set, scene->update,
                                      &(VkDescriptorBufferInfo){scene->buffer, 0, VK_WHOLE_SIZE});
    return VK_SUCCESS;
}

static VkPipelineShaderStageCreateInfo stage(VkShaderStageFlagBits bit, VkShaderModule module)
{
    return (VkPipelineShaderStageCreateInfo){
        VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, NULL, 0, bit, module, "main"};
}

static VkResult create_pipelines(struct scene *scene)
{
    const struct client_shader shaders[] = {CLIENT_SHADER(constant_comp),
                                            CLIENT_SHADER(corner_vert), CLIENT_SHADER(fill_frag)};
    static const VkDynamicState dynamic_states[] = {VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT,
                                                    VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT};

    for (int i = 0; i < 3; i++)
        CREATE(ShaderModule, SHADER_MODULE, modules[i], .codeSize = shaders[i].size,
               .pCode = shaders[i].words);
    CREATE(PipelineLayout, PIPELINE_LAYOUT, layout, .setLayoutCount = 1,
           .pSetLayouts = &scene->set_layout);
    CREATE(PipelineCache, PIPELINE_CACHE, cache, NULL);

#define STATE(Name, TYPE, ...)                                             \
    &(VkPipeline##Name##StateCreateInfo)                                   \
    {                                                                      \
        VK_STRUCTURE_TYPE_PIPELINE_##TYPE##_STATE_CREATE_INFO, __VA_ARGS__ \
    }
    VkGraphicsPipelineCreateInfo graphics = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .stageCount = 2,
        .pStages =
            (VkPipelineShaderStageCreateInfo[]){
                stage(VK_SHADER_STAGE_VERTEX_BIT, scene->modules[1]),
                stage(VK_SHADER_STAGE_FRAGMENT_BIT, scene->modules[2])},
        .pVertexInputState = STATE(VertexInput, VERTEX_INPUT, NULL),
        .pInputAssemblyState =
            STATE(InputAssembly, INPUT_ASSEMBLY, .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST),
        .pViewportState = STATE(Viewport, VIEWPORT, NULL),
        .pRasterizationState = STATE(Rasterization, RASTERIZATION, .lineWidth = 1),
        .pMultisampleState = STATE(Multisample, MULTISAMPLE, .rasterizationSamples = 1),
        .pDynamicState =
            STATE(Dynamic, DYNAMIC, .dynamicStateCount = 2, .pDynamicStates = dynamic_states),
        .layout = scene->layout,
    };
    VkComputePipelineCreateInfo compute = {
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = stage(VK_SHADER_STAGE_COMPUTE_BIT, scene->modules[0]), .layout = scene->layout};

    TRY(vkCreateComputePipelines(scene->device, scene->cache, 1, &compute, NULL, scene->pipelines));
    return vkCreateGraphicsPipelines(scene->device, scene->cache, 2,
                                     (VkGraphicsPipelineCreateInfo[]){graphics, graphics}, NULL,
                                     scene->pipelines + 1);
}

static VkResult dispatch(struct scene *scene, VkDescriptorSet set)
{
    struct client_program program = {VK_PIPELINE_BIND_POINT_COMPUTE, scene->pipelines[0],
                                     scene->layout, scene->set_layout, set};
    VkCommandBuffer commands;
    VkQueue queue;

    CREATE(CommandPool, COMMAND_POOL, command_pool, NULL);
    CREATE(Fence, FENCE, fence, NULL);
    TRY(vkAllocateCommandBuffers(
        scene->device,
        &(VkCommandBufferAllocateInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                       .commandPool = scene->command_pool, .commandBufferCount = 1},
        &commands));
    TRY(vkBeginCommandBuffer(
        commands, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
    client_bind(commands, &program);
    vkCmdDispatch(commands, 1, 1, 1);
    TRY(vkEndCommandBuffer(commands));
    vkGetDeviceQueue(scene->device, 0, 0, &queue);
    TRY(vkQueueSubmit(queue, 1,
                      &(VkSubmitInfo){VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1,
                                      .pCommandBuffers = &commands},
                      scene->fence));
    return vkWaitForFences(scene->device, 1, &scene->fence, VK_TRUE, UINT64_MAX);
}

static VkResult build_scene(VkPhysicalDevice physical_device, struct scene *scene)
{
    VkPhysicalDeviceVulkan13Features features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, .privateData = VK_TRUE,
        .dynamicRendering = VK_TRUE, .maintenance4 = VK_TRUE};
    VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                     .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &features, 0, 1, &queue};
    VkDescriptorSet set;
    VkDevice device;

    TRY(vkCreateDevice(physical_device, &info, &callbacks, &device));
    scene->device = device;
    TRY(create_resources(scene));
    TRY(create_set(scene, &set));
    TRY(create_pipelines(scene));
    return dispatch(scene, set);
}

/* Also shows that destroying a null handle does nothing. */
static void destroy_scene(const struct scene *scene)
{
    VkDevice device = scene->device;

    if (!device)
        return;
    vkDestroyFence(device, scene->fence, NULL);
    vkDestroyCommandPool(device, scene->command_pool, NULL);
    vkDestroyDescriptorSetLayout(device, scene->set_layout, NULL);
    vkDestroyPipelineCache(device, scene->cache, NULL);
    for (int i = 0; i < 3; i++) {
        vkDestroyShaderModule(device, scene->modules[i], NULL);
        vkDestroyPipeline(device, scene->pipelines[i], NULL);
    }
    vkDestroyPipelineLayout(device, scene->layout, NULL);
    vkDestroyDescriptorUpdateTemplate(device, scene->update, NULL);
    vkDestroyDescriptorPool(device, scene->pool, NULL);
    vkDestroyPrivateDataSlot(device, scene->slot, NULL);
    vkDestroySampler(device, scene->sampler, NULL);
    vkDestroyImageView(device, scene->view, NULL);
    vkDestroyImage(device, scene->image, NULL);
    vkDestroyBufferView(device, scene->buffer_view, NULL);
    vkDestroyBuffer(device, scene->buffer, NULL);
    vkFreeMemory(device, scene->memory, NULL);
    vkDestroyDevice(device, &callbacks);
}

TEST(every_allocation_may_fail)
{
    struct client *client = client_open(NULL);
    int failing = 0;

    heap.thread = pthread_self();
    do {
        struct scene scene = {0};

        heap.until_failure = failing++;
        heap.failed = false;

        VkResult result = build_scene(client->physical_device, &scene);
        destroy_scene(&scene);
        assert_int_equal(result, heap.failed ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_SUCCESS);
        assert_int_equal(heap.live, 0);
    } while (heap.failed);
    assert_true(failing > 25);
    assert_false(heap.called_from_another_thread);
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_allocation_may_fail)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
