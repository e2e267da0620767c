#include "demo/demo.h"

#include <stdlib.h>

#include "object.vert.h"
#include "rock.frag.h"

#define SHADOW_MAP_SIDE 1024

/* These two are as scene.glsl has them. */
struct scene_uniforms {
    struct scene_camera cameras[2];
    scene_vector eye, light;
};

struct object_constants {
    float placement[4];
    float uv_scale, heat;
    enum camera { CAMERA_EYE, CAMERA_LIGHT } camera;
};

enum shape { KNOT, SPHERE, FLOOR, SHAPE_COUNT };

static const struct object {
    enum shape shape;
    struct object_constants constants;
} objects[] = {
    {KNOT, {{0, 1.02f, 0, 1}, 1, 1}},
    {SPHERE, {{-1.75f, 0.4f, 0.1f, 0.4f}, 1, 0.5f}},
    {SPHERE, {{1.8f, 0.3f, -0.5f, 0.3f}, 1, 0.15f}},
    {SPHERE, {{1.45f, 0.17f, 0.7f, 0.17f}, 0.5f, 1}},
    {FLOOR, {{0, 0, 0, 12}, 7, 0}},
};

static void draw_objects(VkCommandBuffer commands, const struct client_target *target,
                         const struct client_program *program, const struct scene_mesh *meshes,
                         enum camera camera)
{
    client_begin_rendering(commands, target);
    client_bind(commands, program);
    for (size_t i = 0; i < sizeof(objects) / sizeof(objects[0]); i++) {
        const struct scene_mesh *mesh = &meshes[objects[i].shape];
        struct object_constants constants = objects[i].constants;

        constants.camera = camera;
        client_push(commands, program, &constants, sizeof(constants));
        scene_bind_mesh(commands, mesh);
        vkCmdDrawIndexed(commands, mesh->index_count, 1, 0, 0, 0);
    }
    vkCmdEndRendering(commands);
    client_barrier(commands);
}

static struct client_buffer create_uniforms(struct client *client, float aspect)
{
    struct scene_uniforms uniforms = {.eye = {1.1f, 2.1f, 4.6f}, .light = {-3.5f, 6, 3}};

    uniforms.cameras[CAMERA_EYE] =
        scene_look_at(uniforms.eye, (scene_vector){0, 0.9f, 0}, 3.1f, aspect);
    uniforms.cameras[CAMERA_LIGHT] =
        scene_look_at(uniforms.light, (scene_vector){0, 0.3f, 0}, 1.7f, 1);
    return client_create_buffer(client, sizeof(uniforms), &uniforms);
}

static struct client_image create_attachment(struct client *client, VkFormat format, uint32_t width,
                                             uint32_t height, VkSampleCountFlagBits samples)
{
    return client_create_image(
        client, &(struct client_image_info){format, width, height, .samples = samples});
}

struct scene_picture demo_render(struct client *client, uint32_t width, uint32_t height)
{
    struct scene_mesh meshes[SHAPE_COUNT] = {
        [KNOT] = scene_create_mesh(client, scene_knot, 400, 40),
        [SPHERE] = scene_create_mesh(client, scene_sphere, 64, 32),
        [FLOOR] = scene_create_mesh(client, scene_floor, 1, 1),
    };
    struct client_buffer uniforms = create_uniforms(client, (float)width / height);
    struct client_image rock = scene_create_rock(client, 512);
    struct client_image shadow_map =
        create_attachment(client, VK_FORMAT_D32_SFLOAT, SHADOW_MAP_SIDE, SHADOW_MAP_SIDE, 1);
    struct client_image color =
        create_attachment(client, VK_FORMAT_R8G8B8A8_SRGB, width, height, 4);
    struct client_image depth = create_attachment(client, VK_FORMAT_D32_SFLOAT, width, height, 4);
    struct client_image result =
        create_attachment(client, VK_FORMAT_R8G8B8A8_SRGB, width, height, 1);
    struct client_target shadow_target = {.depth = &shadow_map};
    struct client_target target = {
        {&color}, &depth, &result, .clear_color = {{0.012f, 0.014f, 0.024f, 1}}};

    struct client_program caster =
        client_create_graphics(client, &(struct client_graphics_info){
                                           .vertex = CLIENT_SHADER(object_vert),
                                           .resources = {CLIENT_UNIFORM(uniforms)},
                                           .target = &shadow_target,
                                           .attributes = SCENE_ATTRIBUTES,
                                       });
    VkSampler trilinear =
        client_create_sampler(client, VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    struct client_graphics_info lit_info = {
        .vertex = CLIENT_SHADER(object_vert),
        .fragment = CLIENT_SHADER(rock_frag),
        .resources = {CLIENT_UNIFORM(uniforms), CLIENT_TEXTURE(rock, trilinear),
                      CLIENT_TEXTURE(shadow_map, client_create_shadow_sampler(client))},
        .target = &target,
        .attributes = SCENE_ATTRIBUTES,
        .cull_mode = VK_CULL_MODE_BACK_BIT,
    };
    struct client_program lit = client_create_graphics(client, &lit_info);

    VkCommandBuffer commands = client_begin(client);
    draw_objects(commands, &shadow_target, &caster, meshes, CAMERA_LIGHT);
    draw_objects(commands, &target, &lit, meshes, CAMERA_EYE);
    client_finish(client, commands);

    size_t size = (size_t)width * height * 4;
    struct scene_picture picture = {width, height, malloc(size)};
    CLIENT_CHECK(picture.pixels ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY);
    client_read_image(client, &result, 0, 0, picture.pixels, size);
    return picture;
}
