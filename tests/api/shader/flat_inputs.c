/* A fragment shader that takes its flat inputs as scalars sees those of each primitive. */
#include "client/client.h"
#include "support/random.h"
#include "support/test.h"

#include "widgets.frag.h"
#include "widgets.vert.h"

#define SIDE 128
#define WIDGET_COUNT 600

struct widget {
    int32_t x, y, width, height;
    float first[4];  /* The colour left of the column that its last value names. */
    float second[4]; /* The colour from there on, and the alpha of both. */
};

/* Mostly small, so that several would share a vector. A widget differs from the last in one value.
 */
static void make_widgets(struct widget *widgets)
{
    uint64_t seed = 12;
    struct widget next = {.first = {1, 2, 3, SIDE / 2.0f}, .second = {4, 5, 6, 0.5f}};

    for (int i = 0; i < WIDGET_COUNT; i++) {
        uint32_t most = i % 50 ? 7 : 60, changed = random_below(&seed, 8);

        next.x = (int32_t)random_below(&seed, SIDE - most);
        next.y = (int32_t)random_below(&seed, SIDE - most);
        next.width = 1 + (int32_t)random_below(&seed, most);
        next.height = 1 + (int32_t)random_below(&seed, most);
        if (changed < 7)
            (changed < 4 ? next.first : next.second)[changed % 4] =
                (float)random_below(&seed, SIDE);
        widgets[i] = next;
    }
}

static float paint(const struct widget *widgets, int x, int y, int channel)
{
    float color = 0;

    for (const struct widget *each = widgets; each < &widgets[WIDGET_COUNT]; each++) {
        const float *source = (float)x < each->first[3] ? each->first : each->second;

        if (x >= each->x && x < each->x + each->width && y >= each->y && y < each->y + each->height)
            color = (color + source[channel]) / 2;
    }
    return color;
}

TEST(overlapping_widgets_each_blend_their_own_values_in_order)
{
    static struct widget widgets[WIDGET_COUNT];
    static float texels[SIDE][SIDE][4];
    struct client *client = client_open(NULL);

    make_widgets(widgets);

    struct client_buffer buffer = client_create_buffer(client, sizeof(widgets), widgets);
    struct client_image color = client_create_image(
        client, &(struct client_image_info){VK_FORMAT_R32G32B32A32_SFLOAT, SIDE, SIDE});
    struct client_target target = {{&color}};
    struct client_program program = client_create_graphics(
        client, &(struct client_graphics_info){.vertex = CLIENT_SHADER(widgets_vert),
                                               .fragment = CLIENT_SHADER(widgets_frag),
                                               .resources = {CLIENT_STORAGE(buffer)},
                                               .target = &target,
                                               .blend = true});
    VkCommandBuffer commands = client_begin(client);

    client_begin_rendering(commands, &target);
    client_bind(commands, &program);
    client_push(commands, &program, &(float){SIDE}, sizeof(float));
    vkCmdDraw(commands, 6, WIDGET_COUNT, 0, 0);
    vkCmdEndRendering(commands);
    client_finish(client, commands);
    client_read_image(client, &color, 0, 0, texels, sizeof(texels));
    for (int i = 0; i < SIDE * SIDE * 3; i++) {
        int channel = i % 3, x = i / 3 % SIDE, y = i / 3 / SIDE;

        assert_float_equal(texels[y][x][channel], paint(widgets, x, y, channel), 1e-3);
    }
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(overlapping_widgets_each_blend_their_own_values_in_order),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
