/* Generated commands and indirect copies, with the checks on: right data, and data that is wrong.
 */
#include <stdlib.h>

#include "fixture.h"
#include "support/test.h"

struct sequence {
    uint32_t pipeline, amount;
    VkDispatchIndirectCommand groups;
};

static struct client *open_with_indirect_commands(void)
{
    VkPhysicalDeviceCopyMemoryIndirectFeaturesKHR copies = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COPY_MEMORY_INDIRECT_FEATURES_KHR, NULL, VK_TRUE};
    VkPhysicalDeviceDeviceGeneratedCommandsFeaturesEXT generated = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEVICE_GENERATED_COMMANDS_FEATURES_EXT, &copies, VK_TRUE};

    return client_open(&(struct client_options){
        .extensions = (const char *[]){"VK_KHR_maintenance5", "VK_EXT_device_generated_commands",
                                       "VK_KHR_copy_memory_indirect", NULL},
        .features = &generated});
}

static VkIndirectCommandsLayoutEXT create_layout(struct client *client,
                                                 VkPipelineLayout pipeline_layout)
{
    VkIndirectCommandsExecutionSetTokenEXT set = {VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT,
                                                  VK_SHADER_STAGE_COMPUTE_BIT};
    VkIndirectCommandsPushConstantTokenEXT push = {{VK_SHADER_STAGE_ALL, 0, sizeof(uint32_t)}};
    const VkStructureType type = VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_TOKEN_EXT;
    VkIndirectCommandsLayoutTokenEXT tokens[] = {
        {type, NULL, VK_INDIRECT_COMMANDS_TOKEN_TYPE_EXECUTION_SET_EXT, {.pExecutionSet = &set}},
        {type,
         NULL,
         VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT,
         {&push},
         offsetof(struct sequence, amount)},
        {type, NULL, VK_INDIRECT_COMMANDS_TOKEN_TYPE_DISPATCH_EXT,
         .offset = offsetof(struct sequence, groups)},
    };
    VkIndirectCommandsLayoutCreateInfoEXT info = {
        VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_CREATE_INFO_EXT,
        NULL,
        0,
        VK_SHADER_STAGE_COMPUTE_BIT,
        sizeof(struct sequence),
        pipeline_layout,
        COUNT(tokens),
        tokens};
    VkIndirectCommandsLayoutEXT layout;

    CLIENT_CHECK(CLIENT_CALL(client, vkCreateIndirectCommandsLayoutEXT)(client->device, &info, NULL,
                                                                        &layout));
    return layout;
}

/* Runs up to four sequences on an adder, and gives its first three words as decimal digits. */
static uint32_t run_sequences(const struct sequence sequences[4], uint32_t count, size_t size)
{
    struct client *client = open_with_indirect_commands();
    struct adder adder = create_adder(client);
    VkIndirectExecutionSetPipelineInfoEXT pipelines = {
        VK_STRUCTURE_TYPE_INDIRECT_EXECUTION_SET_PIPELINE_INFO_EXT, NULL, adder.program.pipeline,
        2};
    VkIndirectExecutionSetCreateInfoEXT set = {
        VK_STRUCTURE_TYPE_INDIRECT_EXECUTION_SET_CREATE_INFO_EXT, .info = {&pipelines}};
    VkGeneratedCommandsInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_GENERATED_COMMANDS_INFO_EXT,
        .shaderStages = VK_SHADER_STAGE_COMPUTE_BIT,
        .indirectCommandsLayout = create_layout(client, adder.program.layout),
        .indirectAddress =
            client_address(client, client_create_buffer(client, 4 * sizeof(*sequences), sequences)),
        .indirectAddressSize = size,
        .maxSequenceCount = 4,
        .sequenceCountAddress =
            client_address(client, client_create_buffer(client, sizeof(count), &count)),
    };
    VkCommandBuffer commands = client_begin(client);

    CLIENT_CHECK(CLIENT_CALL(client, vkCreateIndirectExecutionSetEXT)(client->device, &set, NULL,
                                                                      &info.indirectExecutionSet));
    client_bind(commands, &adder.program);
    CLIENT_CALL(client, vkCmdExecuteGeneratedCommandsEXT)(commands, VK_FALSE, &info);
    client_finish(client, commands);

    uint32_t digits = adder.words[0] * 100 + adder.words[1] * 10 + adder.words[2];
    CLIENT_CALL(client, vkDestroyIndirectExecutionSetEXT)(client->device, info.indirectExecutionSet,
                                                          NULL);
    CLIENT_CALL(client, vkDestroyIndirectCommandsLayoutEXT)(client->device,
                                                            info.indirectCommandsLayout, NULL);
    client_close(client);
    return digits;
}

TEST(sequences_run_up_to_their_count_or_to_the_first_that_is_wrong)
{
    struct sequence sequences[] = {
        {0, 1, {3, 1, 1}}, {0, 2, {2, 1, 1}}, {0, 4, {1, 1, 1}}, {0, 1, {1, 1, 1}}};

    assert_int_equal(run_sequences(sequences, 3, sizeof(sequences)), 731);
    assert_int_equal(run_sequences(sequences, 9, sizeof(sequences)), 831);

    begin_capture();
    uint32_t digits = run_sequences(sequences, 4, 2 * sizeof(*sequences));
    expect_one_message("sequence 2 lies beyond");
    assert_int_equal(digits, 331);

    sequences[1].pipeline = 1;
    sequences[2].pipeline = 99;
    begin_capture();
    digits = run_sequences(sequences, 4, sizeof(sequences));
    expect_one_message("sequence 1 names entry 1");
    assert_int_equal(digits, 111);
}

TEST(indirect_copies_stop_at_a_region_outside_every_buffer)
{
    struct client *client = open_with_indirect_commands();
    struct client_buffer words = client_create_buffer(client, 16, (uint32_t[]){1, 2, 3, 4});
    VkDeviceAddress first = client_address(client, words);
    VkCopyMemoryIndirectCommandKHR regions[] = {
        {first, first + 12, 4}, {first, first + 8, 12}, {first, first + 4, 4}};
    VkCopyMemoryIndirectInfoKHR info = {
        VK_STRUCTURE_TYPE_COPY_MEMORY_INDIRECT_INFO_KHR, .copyCount = COUNT(regions),
        .copyAddressRange = {
            client_address(client, client_create_buffer(client, sizeof(regions), regions)),
            sizeof(regions), sizeof(*regions)}};
    VkCommandBuffer commands = client_begin(client);

    CLIENT_CALL(client, vkCmdCopyMemoryIndirectKHR)(commands, &info);
    begin_capture();
    client_finish(client, commands);
    expect_one_message("12 bytes");
    assert_memory_equal(words.data, ((uint32_t[]){1, 2, 3, 1}), 16);
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sequences_run_up_to_their_count_or_to_the_first_that_is_wrong),
        cmocka_unit_test(indirect_copies_stop_at_a_region_outside_every_buffer),
    };

    setenv("SCORIA_CHECK", "1", 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
