/* With SCORIA_CHECK, invalid SPIR-V is refused, and SPIR-V newer than the validator is not. */
#include <spirv/unified1/spirv.h>
#include <stdlib.h>
#include <string.h>

#include "client/client.h"
#include "constant.comp.h"
#include "support/test.h"

/* Where the capabilities of the shader end. */
#define AFTER_CAPABILITIES 7

#define FIRST_WORD(op, length) ((length) << SpvWordCountShift | (op))

/* The shader with some more words among its first declarations. */
static VkShaderModuleCreateInfo module_with(const uint32_t *extra, size_t size)
{
    static uint32_t words[sizeof(constant_comp)];
    size_t head = AFTER_CAPABILITIES * sizeof(uint32_t);
    void *end = mempcpy(mempcpy(words, constant_comp, head), extra, size);

    memcpy(end, constant_comp + AFTER_CAPABILITIES, sizeof(constant_comp) - head);
    return (VkShaderModuleCreateInfo){VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, NULL, 0,
                                      sizeof(constant_comp) + size, words};
}

#define MODULE_WITH(...) module_with((uint32_t[]){__VA_ARGS__}, sizeof((uint32_t[]){__VA_ARGS__}))

static VkResult try_module(VkShaderModuleCreateInfo info)
{
    struct client *client = client_open(NULL);
    VkShaderModule module;
    VkResult result = vkCreateShaderModule(client->device, &info, NULL, &module);

    if (result == VK_SUCCESS)
        vkDestroyShaderModule(client->device, module, NULL);
    client_close(client);
    return result;
}

TEST(an_invalid_module_is_refused)
{
    assert_int_equal(try_module(MODULE_WITH(FIRST_WORD(SpvOpCapability, 2), SpvCapabilityInt64)),
                     VK_SUCCESS);
    assert_int_equal(try_module(MODULE_WITH(FIRST_WORD(SpvOpCapability, 2), SpvCapabilityKernel)),
                     VK_ERROR_VALIDATION_FAILED_EXT);
    assert_int_equal(try_module(MODULE_WITH(FIRST_WORD(SpvOpReturn, 1))),
                     VK_ERROR_VALIDATION_FAILED_EXT);
    assert_int_equal(try_module(MODULE_WITH(0)), VK_ERROR_VALIDATION_FAILED_EXT);
}

TEST(a_module_from_the_future_is_let_through)
{
    enum { FUTURE = 60000, NAME = 0x5f565053 /* "SPV_" */ };

    assert_int_equal(try_module(MODULE_WITH(FIRST_WORD(SpvOpCapability, 2), FUTURE)), VK_SUCCESS);
    assert_int_equal(
        try_module(MODULE_WITH(FIRST_WORD(SpvOpExtension, 3), NAME, 'x', FIRST_WORD(FUTURE, 1))),
        VK_SUCCESS);
}

TEST(code_in_the_create_info_of_a_pipeline_is_validated_too)
{
    VkPhysicalDeviceMaintenance5Features inline_code = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES, .maintenance5 = VK_TRUE};
    struct client *client = client_open(&(struct client_options){
        .extensions = (const char *[]){"VK_KHR_maintenance5", NULL}, .features = &inline_code});
    struct client_program program = client_create_compute(
        client, &(struct client_compute_info){
                    CLIENT_SHADER(constant_comp),
                    .resources = {CLIENT_STORAGE(client_create_buffer(client, 4, NULL))}});
    VkShaderModuleCreateInfo module = MODULE_WITH(FIRST_WORD(SpvOpReturn, 1));
    VkComputePipelineCreateInfo info = {
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, &module, 0,
                  VK_SHADER_STAGE_COMPUTE_BIT, VK_NULL_HANDLE, "main"},
        .layout = program.layout};
    VkPipeline pipeline;

    assert_int_equal(vkCreateComputePipelines(client->device, NULL, 1, &info, NULL, &pipeline),
                     VK_ERROR_VALIDATION_FAILED_EXT);
    assert_null(pipeline);
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_invalid_module_is_refused),
        cmocka_unit_test(a_module_from_the_future_is_let_through),
        cmocka_unit_test(code_in_the_create_info_of_a_pipeline_is_validated_too),
    };

    setenv("SCORIA_CHECK", "1", 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
