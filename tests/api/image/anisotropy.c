/*
 * Anisotropic pictures of a floor against supersampled ones. It prints each error, and runs on any
 * driver, so the limits below can be measured again.
 */
#include <math.h>
#include <stdio.h>

#include "client/client.h"
#include "floor.frag.h"
#include "screen.vert.h"
#include "support/test.h"

#define SIDE 128
#define TEXTURE_SIDE 256
#define TEXTURE_LEVELS 9
#define REFERENCE_STEPS 16

struct view {
    float depth, turn, roll, nearness, scale;
    int32_t steps;
};

/* The limit is the root mean square error of lavapipe 26.1.6, in 255ths. */
static const struct scene {
    const char *name;
    struct view view;
    float anisotropy;
    double limit;
} scenes[] = {
    {"ahead", {.nearness = 0.6f, .scale = 0.3f}, 16, 8.84},
    {"turned", {.turn = 0.6f, .nearness = 0.6f, .scale = 0.3f}, 16, 8.50},
    {"rolled", {.turn = 0.2f, .roll = 0.7f, .nearness = 0.8f, .scale = 0.4f}, 16, 9.20},
    {"steep", {.turn = 1.0f, .nearness = 1.1f, .scale = 1.2f}, 8, 15.33},
    {"near", {.turn = 0.3f, .nearness = 0.75f, .scale = 0.15f}, 8, 4.83},
    {"limited", {.turn = 0.4f, .nearness = 0.6f, .scale = 0.5f}, 4, 11.38},
};

/* Red is a chequer, green is noise, and blue is thin lines. */
static struct client_image create_texture(struct client *client)
{
    static uint8_t texels[TEXTURE_SIDE][TEXTURE_SIDE][4];
    struct client_image texture = client_create_image(
        client, &(struct client_image_info){
                    .width = TEXTURE_SIDE, .height = TEXTURE_SIDE, .levels = TEXTURE_LEVELS});
    uint64_t seed = 1;

    for (int y = 0; y < TEXTURE_SIDE; y++) {
        for (int x = 0; x < TEXTURE_SIDE; x++) {
            texels[y][x][0] = (x / 11 + y / 11) % 2 ? 255 : 0;
            texels[y][x][1] = x % 2 || y % 2 ? texels[y & ~1][x & ~1][1] : random_bits(&seed);
            texels[y][x][2] = x % 13 == 0 || y % 9 == 0 ? 255 : 0;
        }
    }
    client_write_image(client, &texture, 0, 0, texels, sizeof(texels));

    VkCommandBuffer commands = client_begin(client);

    client_generate_mips(commands, &texture);
    client_finish(client, commands);
    return texture;
}

static double measure_error(struct client *client, const struct client_image *texture,
                            const struct scene *scene)
{
    static uint8_t pictures[2][SIDE * SIDE][4];
    struct client_image image =
        client_create_image(client, &(struct client_image_info){.width = SIDE, .height = SIDE});
    struct client_target target = {{&image}};
    VkSamplerCreateInfo info = {
        VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO, .magFilter = VK_FILTER_LINEAR,
        .minFilter = VK_FILTER_LINEAR,         .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
        .maxAnisotropy = scene->anisotropy,    .maxLod = VK_LOD_CLAMP_NONE};
    double sum = 0;

    for (int is_reference = 0; is_reference < 2; is_reference++) {
        struct view view = scene->view;
        VkSampler sampler;

        info.anisotropyEnable = !is_reference;
        CLIENT_CHECK(vkCreateSampler(client->device, &info, NULL, &sampler));
        client_own(client, VK_OBJECT_TYPE_SAMPLER, sampler);

        struct client_program program = client_create_graphics(
            client, &(struct client_graphics_info){
                        CLIENT_SHADER(screen_vert), .fragment = CLIENT_SHADER(floor_frag),
                        .resources = {CLIENT_TEXTURE(*texture, sampler)}, .target = &target});
        VkCommandBuffer commands = client_begin(client);

        view.steps = is_reference ? REFERENCE_STEPS : 1;
        client_begin_rendering(commands, &target);
        client_bind(commands, &program);
        client_push(commands, &program, &view, sizeof(view));
        vkCmdDraw(commands, 3, 1, 0, 0);
        vkCmdEndRendering(commands);
        client_finish(client, commands);
        client_read_image(client, &image, 0, 0, pictures[is_reference], sizeof(pictures[0]));
    }
    for (int i = 0; i < SIDE * SIDE; i++) {
        for (int channel = 0; channel < 3; channel++)
            sum += pow(pictures[0][i][channel] - pictures[1][i][channel], 2);
    }
    return sqrt(sum / (SIDE * SIDE * 3));
}

TEST(a_slanted_floor_is_close_to_its_supersampled_picture)
{
    struct client *client = client_open(NULL);
    struct client_image texture = create_texture(client);
    int too_far = 0;

    for (size_t i = 0; i < sizeof(scenes) / sizeof(*scenes); i++) {
        double error = measure_error(client, &texture, &scenes[i]);

        printf("%s: %.2f\n", scenes[i].name, error);
        too_far += error > scenes[i].limit;
    }
    client_close(client);
    assert_int_equal(too_far, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_slanted_floor_is_close_to_its_supersampled_picture),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
