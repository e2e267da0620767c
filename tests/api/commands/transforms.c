/* Render pass transforms, on attachments that are not square and span several tiles. */
#include <string.h>

#include "fixture.h"
#include "support/test.h"

#include "cover.vert.h"
#include "swapped_input.frag.h"
#include "where.frag.h"

#define GENERAL VK_IMAGE_LAYOUT_GENERAL
#define UNTOUCHED 0x07070707u

enum { WIDTH = 70, HEIGHT = 133 }; /* Of the images, as they lie in memory. */

struct pass {
    VkRenderPass handle;
    uint32_t subpass; /* For the next pipeline. */
};

static void use_subpass(VkGraphicsPipelineCreateInfo *info, void *context)
{
    struct pass *pass = context;

    info->renderPass = pass->handle;
    info->subpass = pass->subpass++;
}

/* The first subpass clears and draws attachment 0. The second reads that, and draws attachment 1.
 */
static VkRenderPass create_pass(struct client *client)
{
    static const VkAttachmentReference first = {0, GENERAL}, second = {1, GENERAL};
    VkAttachmentDescription attachments[2];
    VkSubpassDescription subpasses[] = {{.colorAttachmentCount = 1, .pColorAttachments = &first},
                                        {.inputAttachmentCount = 1, &first, 1, &second}};
    VkRenderPassCreateInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                   NULL,
                                   VK_RENDER_PASS_CREATE_TRANSFORM_BIT_QCOM,
                                   2,
                                   attachments,
                                   2,
                                   subpasses};
    VkRenderPass pass;

    for (int i = 0; i < 2; i++)
        attachments[i] =
            (VkAttachmentDescription){0,
                                      VK_FORMAT_R8G8B8A8_UNORM,
                                      VK_SAMPLE_COUNT_1_BIT,
                                      i ? VK_ATTACHMENT_LOAD_OP_LOAD : VK_ATTACHMENT_LOAD_OP_CLEAR,
                                      .initialLayout = GENERAL,
                                      .finalLayout = GENERAL};
    CLIENT_CHECK(vkCreateRenderPass(client->device, &info, NULL, &pass));
    client_own(client, VK_OBJECT_TYPE_RENDER_PASS, pass);
    return pass;
}

/* The first subpass draws the whole of `size` but its first row, and the second all but column 0.
 */
static void render(VkSurfaceTransformFlagBitsKHR transform, VkExtent2D size,
                   uint32_t texels[HEIGHT][WIDTH])
{
    struct client *client = open_client("VK_QCOM_render_pass_transform", NULL);
    struct client_image_info shape = {
        .width = WIDTH,
        .height = HEIGHT,
        .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT |
                 VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT};
    struct client_image images[] = {client_create_image(client, &shape),
                                    client_create_image(client, &shape)};
    struct pass pass = {create_pass(client)};
    struct client_graphics_info program = {
        .vertex = CLIENT_SHADER(cover_vert),
        .target = &(struct client_target){{images}},
        .resources = {{VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, .view = images[0].view}},
        .adjust = use_subpass,
        .context = &pass};
    VkFramebufferCreateInfo framebuffer = {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                           NULL,
                                           0,
                                           pass.handle,
                                           2,
                                           (VkImageView[]){images[0].view, images[1].view},
                                           WIDTH,
                                           HEIGHT,
                                           1};
    VkRenderPassTransformBeginInfoQCOM turn = {
        VK_STRUCTURE_TYPE_RENDER_PASS_TRANSFORM_BEGIN_INFO_QCOM, NULL, transform};
    VkRenderPassBeginInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                  &turn,
                                  pass.handle,
                                  VK_NULL_HANDLE,
                                  {{0, 0}, size},
                                  1,
                                  &(VkClearValue){{{1, 1, 1, 1}}}};

    memset(texels, UNTOUCHED & 0xff, sizeof(uint32_t[HEIGHT][WIDTH]));
    client_write_image(client, &images[1], 0, 0, texels, sizeof(uint32_t[HEIGHT][WIDTH]));
    CLIENT_CHECK(vkCreateFramebuffer(client->device, &framebuffer, NULL, &info.framebuffer));
    client_own(client, VK_OBJECT_TYPE_FRAMEBUFFER, info.framebuffer);

    VkCommandBuffer commands = client_begin(client);
    vkCmdBeginRenderPass(commands, &info, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdSetViewport(commands, 0, 1, &(VkViewport){0, 0, size.width, size.height, 0, 1});
    for (int32_t subpass = 0; subpass < 2; subpass++) {
        program.fragment = subpass ? CLIENT_SHADER(swapped_input_frag) : CLIENT_SHADER(where_frag);

        struct client_program made = client_create_graphics(client, &program);
        if (subpass)
            vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
        client_bind(commands, &made);
        vkCmdSetScissor(commands, 0, 1, &(VkRect2D){{subpass, !subpass}, size});
        vkCmdDraw(commands, 3, 1, 0, 0);
    }
    vkCmdEndRenderPass(commands);
    client_finish(client, commands);
    client_read_image(client, &images[1], 0, 0, texels, sizeof(uint32_t[HEIGHT][WIDTH]));
    client_close(client);
}

TEST(pixels_land_where_the_rotation_of_clip_coordinates_puts_them)
{
    static const int cosines[] = {1, 0, -1, 0}, sines[] = {0, 1, 0, -1};
    static uint32_t texels[HEIGHT][WIDTH];

    for (int turns = 0; turns < 4; turns++) {
        VkExtent2D size = turns % 2 ? (VkExtent2D){HEIGHT, WIDTH} : (VkExtent2D){WIDTH, HEIGHT};

        render(1 << turns, size, texels);
        for (uint32_t y = 0; y < size.height; y++) {
            for (uint32_t x = 0; x < size.width; x++) {
                double u = (x + 0.5) / size.width * 2 - 1, v = (y + 0.5) / size.height * 2 - 1;
                int column = (int)((u * cosines[turns] - v * sines[turns] + 1) / 2 * WIDTH);
                int row = (int)((u * sines[turns] + v * cosines[turns] + 1) / 2 * HEIGHT);
                uint32_t drawn = y ? x << 24 | y << 16 | 1 << 8 : UINT32_MAX;

                assert_int_equal(texels[row][column], x ? drawn : UNTOUCHED);
            }
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pixels_land_where_the_rotation_of_clip_coordinates_puts_them),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
