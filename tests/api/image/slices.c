/* Sliced views of 3D images. */
#include "client/client.h"
#include "slices.comp.h"
#include "support/test.h"

TEST(a_sliced_view_limits_storage_and_not_sampling)
{
    enum { SIDE = 4, DEPTH = 6, FIRST = 2 };
    VkPhysicalDeviceImageSlicedViewOf3DFeaturesEXT feature = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_SLICED_VIEW_OF_3D_FEATURES_EXT, NULL, VK_TRUE};
    struct client *client = client_open(&(struct client_options){
        .extensions = (const char *[]){"VK_EXT_image_sliced_view_of_3d", NULL},
        .features = &feature,
        .robust = true});
    VkSampler sampler =
        client_create_sampler(client, VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT);

    for (uint32_t count = 3; count <= DEPTH - FIRST; count++) {
        struct client_image image = client_create_image(
            client, &(struct client_image_info){
                        VK_FORMAT_R32_UINT, 2 * SIDE, 2 * SIDE, 2 * DEPTH, .levels = 2,
                        .usage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_SAMPLED_BIT |
                                 VK_IMAGE_USAGE_TRANSFER_SRC_BIT});
        VkImageViewSlicedCreateInfoEXT slices = {
            VK_STRUCTURE_TYPE_IMAGE_VIEW_SLICED_CREATE_INFO_EXT, NULL, FIRST,
            FIRST + count < DEPTH ? count : VK_REMAINING_3D_SLICES_EXT};
        VkImageViewCreateInfo view = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                      &slices,
                                      .image = image.handle,
                                      .viewType = VK_IMAGE_VIEW_TYPE_3D,
                                      .format = VK_FORMAT_R32_UINT,
                                      .subresourceRange = {image.aspects, 1, 1, 0, 1}};
        uint32_t texels[DEPTH][SIDE * SIDE];

        CLIENT_CHECK(vkCreateImageView(client->device, &view, NULL, &image.view));
        client_own(client, VK_OBJECT_TYPE_IMAGE_VIEW, image.view);

        struct client_program program = client_create_compute(
            client, &(struct client_compute_info){CLIENT_SHADER(slices_comp),
                                                  .resources = {CLIENT_STORAGE_IMAGE(image),
                                                                CLIENT_TEXTURE(image, sampler)}});
        VkCommandBuffer commands = client_begin(client);

        client_bind(commands, &program);
        vkCmdDispatch(commands, 1, 1, DEPTH);
        client_finish(client, commands);
        client_read_image(client, &image, 0, 1, texels, sizeof(texels));
        for (uint32_t z = 0; z < DEPTH; z++)
            assert_int_equal(texels[z][SIDE * SIDE - 1],
                             z - FIRST < count ? 100 * DEPTH + 10 * count + z - FIRST : 0);
    }
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sliced_view_limits_storage_and_not_sampling),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
