/* Descriptor sets, as shaders then see them, and their pools. */
#include <string.h>

#include "client/client.h"
#include "gather_buffers.comp.h"
#include "sample_outside.comp.h"
#include "support/test.h"

#define STORAGE VK_DESCRIPTOR_TYPE_STORAGE_BUFFER
#define INLINE VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK
#define COMBINED VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER
#define COMPUTE VK_SHADER_STAGE_COMPUTE_BIT

/* For pointers that the driver must not read. */
#define POISON ((void *)8)

static const uint32_t inline_words[4] = {70, 71, 72, 73};

static struct client *open_client(void)
{
    VkPhysicalDeviceRobustness2FeaturesEXT robustness = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT, .nullDescriptor = VK_TRUE};

    return client_open(&(struct client_options){
        .extensions = (const char *[]){"VK_EXT_robustness2", NULL}, .features = &robustness});
}

static VkDescriptorSetLayout create_layout(struct client *client, uint32_t count,
                                           const VkDescriptorSetLayoutBinding *bindings,
                                           const void *chain)
{
    VkDescriptorSetLayoutCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                            chain, 0, count, bindings};
    VkDescriptorSetLayout layout;

    CLIENT_CHECK(vkCreateDescriptorSetLayout(client->device, &info, NULL, &layout));
    client_own(client, VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT, layout);
    return layout;
}

static VkDescriptorPool create_pool(struct client *client, uint32_t sets, uint32_t size_count,
                                    const VkDescriptorPoolSize *sizes)
{
    VkDescriptorPoolInlineUniformBlockCreateInfo blocks = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO, NULL, 1};
    VkDescriptorPoolCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                       &blocks,
                                       VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT,
                                       sets,
                                       size_count,
                                       sizes};
    VkDescriptorPool pool;

    CLIENT_CHECK(vkCreateDescriptorPool(client->device, &info, NULL, &pool));
    client_own(client, VK_OBJECT_TYPE_DESCRIPTOR_POOL, pool);
    return pool;
}

static VkResult allocate_set(struct client *client, VkDescriptorPool pool,
                             VkDescriptorSetLayout layout, uint32_t variable_count,
                             VkDescriptorSet *set)
{
    VkDescriptorSetVariableDescriptorCountAllocateInfo counts = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO, NULL, 1,
        &variable_count};
    VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, &counts,
                                        pool, 1, &layout};

    return vkAllocateDescriptorSets(client->device, &info, set);
}

static void write_buffers(struct client *client, VkDescriptorSet set, uint32_t binding,
                          uint32_t element, uint32_t count, const VkDescriptorBufferInfo *buffers)
{
    VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                  NULL,
                                  set,
                                  binding,
                                  element,
                                  count,
                                  STORAGE,
                                  POISON,
                                  buffers,
                                  POISON};

    vkUpdateDescriptorSets(client->device, 1, &write, 0, NULL);
}

static void copy(struct client *client, VkDescriptorSet to, VkDescriptorSet from, uint32_t binding,
                 uint32_t count)
{
    VkCopyDescriptorSet info = {
        VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, NULL, from, binding, 0, to, binding, 0, count};

    vkUpdateDescriptorSets(client->device, 0, NULL, 1, &info);
}

/* Binds a buffer for the results at binding 0, runs the shader, and gives that buffer's bytes. */
static const void *run(struct client *client, struct client_shader shader,
                       VkDescriptorSetLayout set_layout, VkDescriptorSet set)
{
    struct client_buffer results = client_create_buffer(client, 64, NULL);
    struct client_program program = {VK_PIPELINE_BIND_POINT_COMPUTE, .set = set};
    VkPipelineLayoutCreateInfo layout = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, NULL, 0, 1,
                                         &set_layout};
    VkShaderModuleCreateInfo module = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, NULL, 0,
                                       shader.size, shader.words};
    VkComputePipelineCreateInfo pipeline = {
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, NULL, 0, COMPUTE, NULL,
                  "main"}};

    CLIENT_CHECK(vkCreateShaderModule(client->device, &module, NULL, &pipeline.stage.module));
    client_own(client, VK_OBJECT_TYPE_SHADER_MODULE, pipeline.stage.module);
    CLIENT_CHECK(vkCreatePipelineLayout(client->device, &layout, NULL, &program.layout));
    client_own(client, VK_OBJECT_TYPE_PIPELINE_LAYOUT, program.layout);
    pipeline.layout = program.layout;
    CLIENT_CHECK(
        vkCreateComputePipelines(client->device, NULL, 1, &pipeline, NULL, &program.pipeline));
    client_own(client, VK_OBJECT_TYPE_PIPELINE, program.pipeline);
    write_buffers(client, set, 0, 0, 1,
                  &(VkDescriptorBufferInfo){results.handle, 0, VK_WHOLE_SIZE});

    VkCommandBuffer commands = client_begin(client);
    client_bind(commands, &program);
    vkCmdDispatch(commands, 1, 1, 1);
    client_finish(client, commands);
    return results.data;
}

/* For gather_buffers.comp. */
struct gather {
    struct client *client;
    VkDescriptorSetLayout layout;
    VkDescriptorSet sets[2];
    VkDescriptorBufferInfo buffers[4];
};

/* The bindings are out of order, with gaps and an empty one among them. */
static struct gather begin_gather(void)
{
    static const VkDescriptorSetLayoutBinding bindings[] = {{9, STORAGE, 100000, COMPUTE, POISON},
                                                            {3, STORAGE, 2, COMPUTE, POISON},
                                                            {0, STORAGE, 1, COMPUTE, POISON},
                                                            {5, COMBINED, 0, COMPUTE, POISON},
                                                            {1, INLINE, 20, COMPUTE, POISON}};
    static const VkDescriptorBindingFlags flags[5] = {
        VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT};
    VkDescriptorSetLayoutBindingFlagsCreateInfo flags_info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, NULL, 5, flags};
    struct gather gather = {open_client()};
    uint32_t words[32];

    for (uint32_t i = 0; i < 32; i++)
        words[i] = 100 + i;

    VkBuffer buffer = client_create_buffer(gather.client, sizeof(words), words).handle;
    gather.buffers[0] = (VkDescriptorBufferInfo){buffer, 0, 8};
    gather.buffers[1] = (VkDescriptorBufferInfo){buffer, 64, VK_WHOLE_SIZE};
    gather.buffers[2] = (VkDescriptorBufferInfo){VK_NULL_HANDLE, 0, VK_WHOLE_SIZE};
    gather.buffers[3] = (VkDescriptorBufferInfo){buffer, 32, 12};
    gather.layout = create_layout(gather.client, 5, bindings, &flags_info);
    for (int i = 0; i < 2; i++) {
        VkDescriptorPool pool =
            create_pool(gather.client, 1, 2, (VkDescriptorPoolSize[]){{STORAGE, 5}, {INLINE, 20}});

        CLIENT_CHECK(allocate_set(gather.client, pool, gather.layout, 2, &gather.sets[i]));
    }
    return gather;
}

static void finish_gather(const struct gather *gather, VkDescriptorSet set)
{
    static const uint32_t expected[4][4] = {{100, 2, 70}, {116, 16, 71}, {0, 0, 72}, {108, 3, 73}};
    const void *results =
        run(gather->client, CLIENT_SHADER(gather_buffers_comp), gather->layout, set);

    assert_memory_equal(results, expected, sizeof(expected));
    client_close(gather->client);
}

static void write_gather(const struct gather *gather)
{
    for (uint32_t half = 0; half < 2; half++) {
        VkWriteDescriptorSetInlineUniformBlock bytes = {
            VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK, NULL, 8,
            &inline_words[2 * half]};
        VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                      &bytes,
                                      gather->sets[0],
                                      1,
                                      8 * half,
                                      8,
                                      INLINE};

        vkUpdateDescriptorSets(gather->client->device, 1, &write, 0, NULL);
    }
    write_buffers(gather->client, gather->sets[0], 3, 0, 1, gather->buffers);
    write_buffers(gather->client, gather->sets[0], 3, 1, 3, gather->buffers + 1);
}

TEST(a_write_runs_on_into_the_next_binding)
{
    struct gather gather = begin_gather();

    write_gather(&gather);
    finish_gather(&gather, gather.sets[0]);
}

TEST(a_copy_runs_on_into_the_next_binding)
{
    struct gather gather = begin_gather();

    write_gather(&gather);
    copy(gather.client, gather.sets[1], gather.sets[0], 1, sizeof(inline_words));
    copy(gather.client, gather.sets[1], gather.sets[0], 3, 4);
    finish_gather(&gather, gather.sets[1]);
}

TEST(a_template_reads_data_of_any_stride_and_alignment)
{
    enum { START = 17, STRIDE = 27 };
    static const VkDescriptorUpdateTemplateEntry entries[] = {
        {1, 0, sizeof(inline_words), INLINE, 1, 999}, {3, 0, 4, STORAGE, START, STRIDE}};
    struct gather gather = begin_gather();
    VkDescriptorUpdateTemplateCreateInfo info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO,
        NULL,
        0,
        2,
        entries,
        .descriptorSetLayout = gather.layout,
        .pipelineLayout = POISON};
    VkDescriptorUpdateTemplate update;
    uint8_t data[START + 4 * STRIDE];

    memcpy(data + 1, inline_words, sizeof(inline_words));
    for (int i = 0; i < 4; i++)
        memcpy(data + START + i * STRIDE, &gather.buffers[i], sizeof(VkDescriptorBufferInfo));
    CLIENT_CHECK(vkCreateDescriptorUpdateTemplate(gather.client->device, &info, NULL, &update));
    vkUpdateDescriptorSetWithTemplate(gather.client->device, gather.sets[0], update, data);
    vkDestroyDescriptorUpdateTemplate(gather.client->device, update, NULL);
    finish_gather(&gather, gather.sets[0]);
}

TEST(an_immutable_sampler_survives_writes_and_copies)
{
    struct client *client = open_client();
    struct client_image image = client_create_image(
        client, &(struct client_image_info){VK_FORMAT_R32_SFLOAT, .width = 2, .height = 1});
    VkSampler samplers[] = {
        client_create_sampler(client, VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT),
        client_create_sampler(client, VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE)};
    VkDescriptorPool pool =
        create_pool(client, 2, 2, (VkDescriptorPoolSize[]){{STORAGE, 2}, {COMBINED, 2}});
    const float texels[2] = {10, 20};
    VkDescriptorSetLayout layouts[2];
    VkDescriptorSet sets[2];

    client_write_image(client, &image, 0, 0, texels, sizeof(texels));
    for (int i = 0; i < 2; i++) {
        VkDescriptorSetLayoutBinding bindings[] = {{0, STORAGE, 1, COMPUTE},
                                                   {1, COMBINED, 1, COMPUTE, &samplers[i]}};

        layouts[i] = create_layout(client, 2, bindings, NULL);
        CLIENT_CHECK(allocate_set(client, pool, layouts[i], 0, &sets[i]));
    }

    VkWriteDescriptorSet write = {
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        NULL,
        sets[0],
        1,
        0,
        1,
        COMBINED,
        &(VkDescriptorImageInfo){POISON, image.view, VK_IMAGE_LAYOUT_GENERAL}};
    vkUpdateDescriptorSets(client->device, 1, &write, 0, NULL);
    copy(client, sets[1], sets[0], 1, 1);
    for (int i = 0; i < 2; i++) {
        const void *result = run(client, CLIENT_SHADER(sample_outside_comp), layouts[i], sets[i]);

        assert_memory_equal(result, &texels[i], sizeof(float));
    }
    client_close(client);
}

TEST(a_pool_of_equal_sets_never_fragments)
{
    enum { SETS = 40 };
    struct client *client = open_client();
    VkDescriptorSetLayout layout =
        create_layout(client, 1, &(VkDescriptorSetLayoutBinding){0, STORAGE, 3, COMPUTE}, NULL);
    VkDescriptorPool pool =
        create_pool(client, SETS, 1, &(VkDescriptorPoolSize){STORAGE, 3 * SETS});
    VkDescriptorSet sets[SETS] = {0}, extra;
    uint64_t seed = 1;

    for (int round = 0; round < 100; round++) {
        for (int i = 0; i < SETS; i++) {
            if (!sets[i])
                assert_int_equal(allocate_set(client, pool, layout, 0, &sets[i]), VK_SUCCESS);
        }
        for (int i = 0; i < SETS * SETS; i++)
            assert_true(i / SETS == i % SETS || sets[i / SETS] != sets[i % SETS]);
        assert_int_equal(allocate_set(client, pool, layout, 0, &extra),
                         VK_ERROR_OUT_OF_POOL_MEMORY);
        assert_null(extra);
        for (int i = 0; i < SETS / 2; i++) {
            VkDescriptorSet *set = &sets[random_below(&seed, SETS)];

            CLIENT_CHECK(vkFreeDescriptorSets(client->device, pool, 1, set));
            *set = VK_NULL_HANDLE;
        }
    }
    client_close(client);
}

TEST(a_failed_allocation_returns_all_its_sets_to_the_pool)
{
    struct client *client = open_client();
    VkDescriptorSetLayout layout =
        create_layout(client, 1, &(VkDescriptorSetLayoutBinding){0, STORAGE, 1, COMPUTE}, NULL);
    VkDescriptorSetAllocateInfo info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL,
        create_pool(client, 2, 1, &(VkDescriptorPoolSize){STORAGE, 2}), 4,
        (VkDescriptorSetLayout[]){layout, layout, layout, layout}};
    VkDescriptorSet sets[4] = {POISON, POISON, POISON, POISON};

    assert_int_equal(vkAllocateDescriptorSets(client->device, &info, sets),
                     VK_ERROR_OUT_OF_POOL_MEMORY);
    for (int i = 0; i < 4; i++)
        assert_null(sets[i]);
    info.descriptorSetCount = 2;
    assert_int_equal(vkAllocateDescriptorSets(client->device, &info, sets), VK_SUCCESS);
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_write_runs_on_into_the_next_binding),
        cmocka_unit_test(a_copy_runs_on_into_the_next_binding),
        cmocka_unit_test(a_template_reads_data_of_any_stride_and_alignment),
        cmocka_unit_test(an_immutable_sampler_survives_writes_and_copies),
        cmocka_unit_test(a_pool_of_equal_sets_never_fragments),
        cmocka_unit_test(a_failed_allocation_returns_all_its_sets_to_the_pool),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
