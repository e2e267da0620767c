/* Render passes: when attachments are cleared, stored and resolved. */
#include "fixture.h"
#include "support/test.h"

#include "cover.vert.h"
#include "swapped_input.frag.h"

#define GENERAL VK_IMAGE_LAYOUT_GENERAL
#define MAX_ATTACHMENTS 2

/* What each attachment is cleared to: red 1, and green 1. */
static const VkClearValue clear_values[MAX_ATTACHMENTS] = {{{{1, 0, 0, 0}}}, {{{0, 1, 0, 0}}}};
#define RED 0xffu
#define GREEN 0xff00u

static const VkAttachmentReference references[MAX_ATTACHMENTS] = {{0, GENERAL}, {1, GENERAL}};

static struct client *client;

struct scene {
    struct client_image images[MAX_ATTACHMENTS];
    VkAttachmentDescription attachments[MAX_ATTACHMENTS];
    VkRenderPass pass;
    uint32_t subpass; /* For the next pipeline. */
};

static struct scene create_scene(uint32_t layers, VkSampleCountFlagBits first_samples)
{
    struct scene scene = {0};

    for (int i = 0; i < MAX_ATTACHMENTS; i++) {
        struct client_image_info info = {
            .width = PICTURE_SIDE,
            .height = PICTURE_SIDE,
            .layers = layers,
            .samples = i ? VK_SAMPLE_COUNT_1_BIT : first_samples,
            .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT |
                     VK_IMAGE_USAGE_TRANSFER_SRC_BIT,
        };

        scene.images[i] = client_create_image(client, &info);
        scene.attachments[i] = (VkAttachmentDescription){
            .format = VK_FORMAT_R8G8B8A8_UNORM,
            .samples = info.samples,
            .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
            .initialLayout = GENERAL,
            .finalLayout = GENERAL,
        };
    }
    return scene;
}

static VkSubpassDescription draws_to(uint32_t attachment)
{
    return (VkSubpassDescription){.colorAttachmentCount = 1,
                                  .pColorAttachments = &references[attachment]};
}

static void create_pass(struct scene *scene, uint32_t count, const VkSubpassDescription *subpasses,
                        const void *chain)
{
    VkRenderPassCreateInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                   chain,
                                   0,
                                   MAX_ATTACHMENTS,
                                   scene->attachments,
                                   count,
                                   subpasses};

    CLIENT_CHECK(vkCreateRenderPass(client->device, &info, NULL, &scene->pass));
    client_own(client, VK_OBJECT_TYPE_RENDER_PASS, scene->pass);
}

static void use_subpass(VkGraphicsPipelineCreateInfo *info, void *context)
{
    const struct scene *scene = context;

    info->renderPass = scene->pass;
    info->subpass = scene->subpass;
}

static struct client_program create_subpass_painter(struct scene *scene, uint32_t subpass)
{
    scene->subpass = subpass;
    return create_painter(client, &(struct client_target){{&scene->images[0]}}, use_subpass, scene);
}

static VkCommandBuffer begin_pass(const struct scene *scene, bool imageless)
{
    VkImageView views[] = {scene->images[0].view, scene->images[1].view};
    VkFramebufferAttachmentImageInfo image = {VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENT_IMAGE_INFO,
                                              NULL,
                                              0,
                                              scene->images[0].info.usage,
                                              PICTURE_SIDE,
                                              PICTURE_SIDE,
                                              1,
                                              1,
                                              &scene->attachments[0].format};
    VkFramebufferAttachmentsCreateInfo images = {
        VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO, NULL, MAX_ATTACHMENTS,
        (VkFramebufferAttachmentImageInfo[]){image, image}};
    VkFramebufferCreateInfo info = {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                    imageless ? &images : NULL,
                                    imageless ? VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT : 0,
                                    scene->pass,
                                    MAX_ATTACHMENTS,
                                    imageless ? NULL : views,
                                    PICTURE_SIDE,
                                    PICTURE_SIDE,
                                    1};
    VkRenderPassAttachmentBeginInfo late_views = {
        VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO, NULL, MAX_ATTACHMENTS, views};
    VkRenderPassBeginInfo begin_info = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                        imageless ? &late_views : NULL,
                                        scene->pass,
                                        VK_NULL_HANDLE,
                                        {{0, 0}, {PICTURE_SIDE, PICTURE_SIDE}},
                                        MAX_ATTACHMENTS,
                                        clear_values};
    VkCommandBuffer commands = client_begin(client);

    CLIENT_CHECK(vkCreateFramebuffer(client->device, &info, NULL, &begin_info.framebuffer));
    client_own(client, VK_OBJECT_TYPE_FRAMEBUFFER, begin_info.framebuffer);
    vkCmdBeginRenderPass(commands, &begin_info, VK_SUBPASS_CONTENTS_INLINE);
    client_set_viewport(commands, &scene->images[0]);
    return commands;
}

static void end_pass(VkCommandBuffer commands)
{
    vkCmdEndRenderPass(commands);
    client_finish(client, commands);
}

TEST(an_attachment_is_cleared_only_at_its_first_use)
{
    for (int imageless = 0; imageless < 2; imageless++) {
        struct scene scene = create_scene(1, VK_SAMPLE_COUNT_1_BIT);

        create_pass(&scene, 3, (VkSubpassDescription[]){draws_to(0), draws_to(1), draws_to(0)},
                    NULL);

        VkCommandBuffer commands = begin_pass(&scene, imageless);
        for (uint32_t subpass = 0; subpass < 3; subpass++) {
            struct client_program painter = create_subpass_painter(&scene, subpass);

            if (subpass)
                vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
            client_bind(commands, &painter);
            paint_column(commands, &painter, subpass, 10 + subpass);
        }
        end_pass(commands);

        for (uint32_t x = 0; x < 4; x++) {
            assert_int_equal(read_pixel(client, &scene.images[0], x, 0), x % 2 ? RED : 10 + x);
            assert_int_equal(read_pixel(client, &scene.images[1], x, 0), x == 1 ? 11 : GREEN);
        }
    }
}

TEST(an_attachment_that_is_not_stored_still_reaches_a_later_subpass)
{
    struct scene scene = create_scene(1, VK_SAMPLE_COUNT_1_BIT);
    VkSubpassDescription subpasses[] = {draws_to(0), draws_to(1)};

    scene.attachments[0].storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE;
    subpasses[1].inputAttachmentCount = 1;
    subpasses[1].pInputAttachments = &references[0];
    create_pass(&scene, 2, subpasses, NULL);

    struct client_program painter = create_subpass_painter(&scene, 0);
    scene.subpass = 1;
    struct client_program reader = client_create_graphics(
        client,
        &(struct client_graphics_info){
            .vertex = CLIENT_SHADER(cover_vert),
            .fragment = CLIENT_SHADER(swapped_input_frag),
            .resources = {{VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, .view = scene.images[0].view}},
            .target = &(struct client_target){{&scene.images[1]}},
            .adjust = use_subpass,
            .context = &scene});
    VkCommandBuffer commands = begin_pass(&scene, false);

    client_bind(commands, &painter);
    paint_column(commands, &painter, 1, 0x11223344);
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    client_bind(commands, &reader);
    vkCmdSetScissor(commands, 0, 1, &(VkRect2D){{0, 0}, {2, PICTURE_SIDE}});
    vkCmdDraw(commands, 3, 1, 0, 0);
    end_pass(commands);

    assert_int_equal(read_pixel(client, &scene.images[1], 0, 0), RED << 24);
    assert_int_equal(read_pixel(client, &scene.images[1], 1, 0), 0x44332211);
    assert_int_equal(read_pixel(client, &scene.images[1], 2, 0), GREEN);
}

TEST(each_view_is_cleared_by_the_first_subpass_that_has_it)
{
    static const uint32_t view_masks[] = {0x3, 0x6};
    VkRenderPassMultiviewCreateInfo multiview = {
        VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO, NULL, 2, view_masks};
    struct scene scene = create_scene(3, VK_SAMPLE_COUNT_1_BIT);

    create_pass(&scene, 2, (VkSubpassDescription[]){draws_to(0), draws_to(0)}, &multiview);

    VkCommandBuffer commands = begin_pass(&scene, false);
    for (uint32_t subpass = 0; subpass < 2; subpass++) {
        struct client_program painter = create_subpass_painter(&scene, subpass);

        if (subpass)
            vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
        client_bind(commands, &painter);
        client_set_viewport(commands, &scene.images[0]);
        paint_column(commands, &painter, subpass, 10 + subpass);
    }
    end_pass(commands);

    for (uint32_t view = 0; view < 3; view++) {
        for (uint32_t x = 0; x < 2; x++)
            assert_int_equal(read_pixel(client, &scene.images[0], x, view),
                             view_masks[x] >> view & 1 ? 10 + x : RED);
    }
}

TEST(a_later_subpass_draws_over_a_resolve_without_clearing_it)
{
    struct scene scene = create_scene(1, VK_SAMPLE_COUNT_4_BIT);
    VkSubpassDescription subpasses[] = {draws_to(0), draws_to(1)};

    subpasses[0].pResolveAttachments = &references[1];
    create_pass(&scene, 2, subpasses, NULL);

    struct client_program first = create_subpass_painter(&scene, 0);
    scene.subpass = 1;
    struct client_program second =
        create_painter(client, &(struct client_target){{&scene.images[1]}}, use_subpass, &scene);
    VkCommandBuffer commands = begin_pass(&scene, false);

    client_bind(commands, &first);
    paint_column(commands, &first, 0, 10);
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    client_bind(commands, &second);
    paint_column(commands, &second, 1, 11);
    end_pass(commands);

    for (uint32_t x = 0; x < 3; x++)
        assert_int_equal(read_pixel(client, &scene.images[1], x, 0), x < 2 ? 10 + x : RED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_attachment_is_cleared_only_at_its_first_use),
        cmocka_unit_test(an_attachment_that_is_not_stored_still_reaches_a_later_subpass),
        cmocka_unit_test(each_view_is_cleared_by_the_first_subpass_that_has_it),
        cmocka_unit_test(a_later_subpass_draws_over_a_resolve_without_clearing_it),
    };

    client = open_client(NULL, NULL);

    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    client_close(client);
    return failures;
}
