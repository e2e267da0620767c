/*
 * The sampling table: what one sample costs. Each row changes one thing from a repeating 2D RGBA8
 * texture under a linear filter, so a slow row names its cause. A few common mixes follow.
 */
#include "bench/bench.h"
#include "bench/sampling/texels.h"
#include "support/heap.h"

#include "compare.frag.h"
#include "fetch.frag.h"
#include "gather.frag.h"
#include "integer.frag.h"
#include "plane.vert.h"
#include "sample_1d.frag.h"
#include "sample_2d.frag.h"
#include "sample_3d.frag.h"
#include "sample_array.frag.h"
#include "sample_cube.frag.h"
#include "sample_level.frag.h"

/* Pixels. The target is small so that the slowest rows of the slowest driver take under a second.
 */
#define TARGET_SIDE 512
#define TAPS 8 /* A pixel, as in taps.glsl. */

/* Texels. Larger textures would measure the machine's memory more than the driver. */
#define TEXTURE_SIDE 512
#define VOLUME_SIDE 64

/* Radians: far from both axes and from the diagonal. */
#define ROTATION 1.0f

enum access { PLAIN, LINE, ARRAY, CUBE, VOLUME, LEVEL, COMPARE, GATHER, FETCH, INTEGER };

static const struct {
    struct client_shader shader;
    struct client_image_info shape; /* A square of TEXTURE_SIDE, unless it has a width. */
} accesses[] = {
    [PLAIN] = {{sample_2d_frag, sizeof(sample_2d_frag)}},
    [LINE] = {{sample_1d_frag, sizeof(sample_1d_frag)}, {.width = TEXTURE_SIDE, .is_1d = true}},
    [ARRAY] = {{sample_array_frag, sizeof(sample_array_frag)}, {.layers = 4}},
    [CUBE] = {{sample_cube_frag, sizeof(sample_cube_frag)},
              {.layers = 6, .flags = VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT}},
    [VOLUME] = {{sample_3d_frag, sizeof(sample_3d_frag)},
                {.width = VOLUME_SIDE, .height = VOLUME_SIDE, .depth = VOLUME_SIDE}},
    [LEVEL] = {{sample_level_frag, sizeof(sample_level_frag)}},
    [COMPARE] = {{compare_frag, sizeof(compare_frag)}},
    [GATHER] = {{gather_frag, sizeof(gather_frag)}},
    [FETCH] = {{fetch_frag, sizeof(fetch_frag)}},
    [INTEGER] = {{integer_frag, sizeof(integer_frag)}},
};

enum filter { LINEAR, NEAREST, TRILINEAR, ANISOTROPIC };

static const struct filtering {
    VkFilter filter;
    float
        step[2]; /* Texels from a pixel to the next across and down, where the plane is nearest. */
    bool has_levels;
    float anisotropy, slant;
} filterings[] = {
    /* Slightly magnified, by a factor that puts few samples on the boundary between texels. */
    [LINEAR] = {VK_FILTER_LINEAR, {0.8317f, 0.8317f}},
    [NEAREST] = {VK_FILTER_NEAREST, {0.8317f, 0.8317f}},
    /* Half way between levels 1 and 2. */
    [TRILINEAR] = {VK_FILTER_LINEAR, {2.83f, 2.83f}, true},
    /* Down the middle, a footprint grows from 2.4 to 16 times as long as it is wide. */
    [ANISOTROPIC] = {VK_FILTER_LINEAR, {0.7f, 0.7f * 2.4f}, true, 16, 0.85f},
};

/* A zero member means what the first row has. */
struct row {
    VkFormat format;
    enum filter filter;
    enum access access;
    VkSamplerAddressMode wrap;
    uint32_t side;
    float angle;
};

static struct client_image create_texture(struct bench *bench, const struct row *row)
{
    struct client_image_info info = accesses[row->access].shape;

    info.format = row->format;
    info.usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    if (!info.width)
        info.width = info.height = row->side ? row->side : TEXTURE_SIDE;
    if (filterings[row->filter].has_levels)
        info.levels = 32 - __builtin_clz(info.width);

    struct client_image texture = client_create_image(bench->client, &info);
    texels_fill(bench->client, &texture, &bench->seed);
    return texture;
}

static VkSampler create_sampler(struct client *client, const struct row *row)
{
    const struct filtering *filtering = &filterings[row->filter];
    VkSamplerCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
        .magFilter = filtering->filter,
        .minFilter = filtering->filter,
        .mipmapMode =
            filtering->has_levels ? VK_SAMPLER_MIPMAP_MODE_LINEAR : VK_SAMPLER_MIPMAP_MODE_NEAREST,
        .addressModeU = row->wrap,
        .addressModeV = row->wrap,
        .addressModeW = row->wrap,
        .anisotropyEnable = filtering->anisotropy > 0,
        .maxAnisotropy = filtering->anisotropy,
        .compareEnable = row->access == COMPARE,
        .compareOp = VK_COMPARE_OP_LESS_OR_EQUAL,
        .maxLod = filtering->has_levels ? VK_LOD_CLAMP_NONE : 0,
        .borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE,
    };
    VkSampler sampler;

    CLIENT_CHECK(vkCreateSampler(client->device, &info, NULL, &sampler));
    client_own(client, VK_OBJECT_TYPE_SAMPLER, sampler);
    return sampler;
}

static void prepare_row(struct bench *bench)
{
    const struct row *row = bench->parameters;
    const struct filtering *filtering = &filterings[row->filter];
    struct client_image texture = create_texture(bench, row);
    struct client_target target = {{&bench->image}};
    struct client_graphics_info info = {
        .vertex = CLIENT_SHADER(plane_vert),
        .fragment = accesses[row->access].shader,
        .resources = {CLIENT_TEXTURE(texture, create_sampler(bench->client, row))},
        .target = &target,
    };
    float span = (float)TARGET_SIDE / texture.info.width;
    float plane[] = {span * filtering->step[0], span * filtering->step[1], row->angle,
                     filtering->slant};

    bench->image = client_create_image(
        bench->client, &(struct client_image_info){.width = TARGET_SIDE, .height = TARGET_SIDE});

    struct client_program program = client_create_graphics(bench->client, &info);
    client_begin_rendering(bench->commands, &target);
    client_bind(bench->commands, &program);
    client_push(bench->commands, &program, plane, sizeof(plane));
    vkCmdDraw(bench->commands, 6, 1, 0, 0);
    vkCmdEndRendering(bench->commands);
}

/* The first row again. Pushed indices, which follow the plane, find its texture and its sampler. */
static void prepare_through_heap(struct bench *bench)
{
    struct client *client = bench->client;
    struct client_image texture = create_texture(bench, &(struct row){0});
    struct client_buffer resources = heap_create(client), samplers = heap_create(client);
    float step = (float)TARGET_SIDE / TEXTURE_SIDE * filterings[LINEAR].step[0];
    float pushed[5] = {step, step};
    VkDescriptorSetAndBindingMappingEXT mapping = heap_mapping(
        0, VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT,
        (VkDescriptorMappingSourceDataEXT){.pushIndex = {.pushOffset = sizeof(float[4]),
                                                         .heapIndexStride = HEAP_SLOT,
                                                         .samplerPushOffset = sizeof(float[4]),
                                                         .samplerHeapIndexStride = HEAP_SLOT}});
    struct heap_mappings mappings = heap_mappings(1, &mapping);
    struct client_target target = {{&bench->image}};

    bench->image = client_create_image(
        client, &(struct client_image_info){.width = TARGET_SIDE, .height = TARGET_SIDE});
    heap_write_texture(client, resources, 0, &texture);
    heap_write_sampler(client, samplers, 0,
                       &(VkSamplerCreateInfo){VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO, NULL, 0,
                                              VK_FILTER_LINEAR, VK_FILTER_LINEAR});

    struct client_program program = client_create_graphics(
        client, &(struct client_graphics_info){.vertex = CLIENT_SHADER(plane_vert),
                                               .fragment = accesses[PLAIN].shader,
                                               .target = &target,
                                               .adjust = heap_adjust,
                                               .context = &mappings});
    heap_bind(client, bench->commands, resources, samplers);
    client_begin_rendering(bench->commands, &target);
    client_bind(bench->commands, &program);
    heap_push(client, bench->commands, pushed, sizeof(pushed));
    vkCmdDraw(bench->commands, 6, 1, 0, 0);
    vkCmdEndRendering(bench->commands);
}

const struct workload heap_workloads[] = {
    {"sample_rgba8_heap", "sample_rgba8, through descriptor heaps", OUTPUT_PICTURE,
     prepare_through_heap, .options = &heap_options},
    {0},
};

#define WORKLOAD(name, description, ...)             \
    {"sample_" name,                                 \
     description,                                    \
     OUTPUT_PICTURE,                                 \
     prepare_row,                                    \
     .parameters = &(const struct row){__VA_ARGS__}, \
     .samples = TARGET_SIDE * TARGET_SIDE * TAPS}

/* Two workloads: upright and rotated. */
#define ROW(name, description, ...)           \
    WORKLOAD(name, description, __VA_ARGS__), \
        WORKLOAD(name "_rotated", "the same, rotated", __VA_ARGS__, .angle = ROTATION)

const struct workload sampling_workloads[] = {
    ROW("rgba8", "RGBA8, linear, 2D, repeating: the rest differ as they say", .filter = LINEAR),

    ROW("r8", "R8", VK_FORMAT_R8_UNORM),
    ROW("rg8", "RG8", VK_FORMAT_R8G8_UNORM),
    ROW("srgb8", "sRGB", VK_FORMAT_R8G8B8A8_SRGB),
    ROW("rgb10a2", "RGB10A2", VK_FORMAT_A2B10G10R10_UNORM_PACK32),
    ROW("b10g11r11", "B10G11R11 floats", VK_FORMAT_B10G11R11_UFLOAT_PACK32),
    ROW("r16", "R16, normalised", VK_FORMAT_R16_UNORM),
    ROW("r16f", "R16 floats", VK_FORMAT_R16_SFLOAT),
    ROW("rg16f", "RG16 floats", VK_FORMAT_R16G16_SFLOAT),
    ROW("rgba16f", "RGBA16 floats", VK_FORMAT_R16G16B16A16_SFLOAT),
    ROW("r32f", "R32 floats", VK_FORMAT_R32_SFLOAT),
    ROW("rgba32f", "RGBA32 floats", VK_FORMAT_R32G32B32A32_SFLOAT),
    ROW("d16", "D16", VK_FORMAT_D16_UNORM),
    ROW("d32", "D32", VK_FORMAT_D32_SFLOAT),
    ROW("d16_compare", "D16 with comparison", VK_FORMAT_D16_UNORM, LINEAR, COMPARE),
    ROW("d32_compare", "D32 with comparison", VK_FORMAT_D32_SFLOAT, LINEAR, COMPARE),
    ROW("rgba8_uint", "RGBA8 integers, nearest", VK_FORMAT_R8G8B8A8_UINT, NEAREST, INTEGER),
    ROW("bc1", "BC1", VK_FORMAT_BC1_RGB_UNORM_BLOCK),
    ROW("bc3", "BC3", VK_FORMAT_BC3_UNORM_BLOCK),
    ROW("bc5", "BC5", VK_FORMAT_BC5_UNORM_BLOCK),
    ROW("bc7", "BC7, with blocks of all eight modes", VK_FORMAT_BC7_UNORM_BLOCK),

    ROW("nearest", "nearest", .filter = NEAREST),
    ROW("trilinear", "trilinear, minified", .filter = TRILINEAR),
    ROW("level", "trilinear, by textureLod", .filter = TRILINEAR, .access = LEVEL),
    ROW("anisotropic", "16x anisotropic, on a slanted plane", .filter = ANISOTROPIC),
    ROW("gather", "textureGather", .access = GATHER),
    ROW("fetch", "texelFetch", .access = FETCH),

    ROW("1d", "1D", .access = LINE),
    ROW("array", "a 2D array", .access = ARRAY),
    ROW("cube", "a cube", .access = CUBE),
    ROW("3d", "3D", .access = VOLUME),

    ROW("repeat_500", "sides of 500, which is no power of two", .side = 500),
    ROW("mirror", "mirrored", .wrap = VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT),
    ROW("clamp", "clamped to the edge", .wrap = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE),
    ROW("border", "clamped to a border", .wrap = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER),

    ROW("srgb8_nearest", "sRGB, nearest", VK_FORMAT_R8G8B8A8_SRGB, NEAREST),
    ROW("srgb8_trilinear", "sRGB, trilinear", VK_FORMAT_R8G8B8A8_SRGB, TRILINEAR),
    ROW("rgba16f_cube", "an RGBA16 float cube, trilinear", VK_FORMAT_R16G16B16A16_SFLOAT, TRILINEAR,
        CUBE),
    ROW("rgba32f_1d", "a 1D table of RGBA32 floats, clamped to the edge",
        VK_FORMAT_R32G32B32A32_SFLOAT, LINEAR, LINE, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE),
    {0},
};
