/* Partly resident images and buffers: what is bound holds its texels, and the rest stays zero. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "client/client.h"
#include "sparse_buffer.comp.h"
#include "sparse_sample.comp.h"
#include "sparse_store.comp.h"
#include "support/test.h"

#define BLOCK_SIZE ((VkDeviceSize)65536)
#define COUNT(array) (sizeof(array) / sizeof(*(array)))

/* Its blocks are bound like the squares of a chessboard, and the tails of its even layers. */
struct sparse_image {
    struct client_image image;
    VkSparseImageMemoryRequirements needs;
};

static uint32_t at_level(uint32_t size, uint32_t level)
{
    return size >> level ? size >> level : 1;
}

static VkExtent3D extent_of(const struct client_image_info *info, uint32_t level)
{
    return (VkExtent3D){at_level(info->width, level), at_level(info->height, level),
                        at_level(info->depth, level)};
}

static bool is_bound(const struct sparse_image *it, uint32_t level, uint32_t layer, VkOffset3D at)
{
    VkExtent3D block = it->needs.formatProperties.imageGranularity;

    if (level >= it->needs.imageMipTailFirstLod)
        return layer % 2 == 0;
    return (at.x / block.width + at.y / block.height + at.z / block.depth + layer + level) % 2 == 0;
}

static VkDeviceMemory allocate(struct client *client, VkDeviceSize size, uint32_t types)
{
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, size,
                                 __builtin_ctz(types)};
    VkDeviceMemory memory;

    CLIENT_CHECK(vkAllocateMemory(client->device, &info, NULL, &memory));
    client_own(client, VK_OBJECT_TYPE_DEVICE_MEMORY, memory);
    return memory;
}

static void submit_binds(struct client *client, VkBindSparseInfo batch)
{
    batch.sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO;
    CLIENT_CHECK(vkQueueBindSparse(client->queue, 1, &batch, VK_NULL_HANDLE));
    CLIENT_CHECK(vkQueueWaitIdle(client->queue));
}

static void bind_region(struct client *client, VkImage image, VkSparseImageMemoryBind bind)
{
    submit_binds(
        client, (VkBindSparseInfo){.imageBindCount = 1,
                                   .pImageBinds = &(VkSparseImageMemoryBindInfo){image, 1, &bind}});
}

static void bind_level(struct client *client, const struct sparse_image *it, uint32_t level,
                       uint32_t layer, VkDeviceSize *used)
{
    VkExtent3D block = it->needs.formatProperties.imageGranularity,
               size = extent_of(&it->image.info, level);

    for (uint32_t z = 0; z < size.depth; z += block.depth) {
        for (uint32_t y = 0; y < size.height; y += block.height) {
            for (uint32_t x = 0; x < size.width; x += block.width) {
                VkSparseImageMemoryBind bind = {{it->image.aspects, level, layer},
                                                {(int32_t)x, (int32_t)y, (int32_t)z},
                                                {fmin(block.width, size.width - x),
                                                 fmin(block.height, size.height - y),
                                                 fmin(block.depth, size.depth - z)},
                                                it->image.memory,
                                                *used};

                if (is_bound(it, level, layer, bind.offset)) {
                    bind_region(client, it->image.handle, bind);
                    *used += BLOCK_SIZE;
                }
            }
        }
    }
}

static void bind_chessboard(struct client *client, const struct sparse_image *it)
{
    VkDeviceSize used = 0;

    for (uint32_t layer = 0; layer < it->image.info.layers; layer++) {
        VkSparseMemoryBind tail = {it->needs.imageMipTailOffset +
                                       layer * it->needs.imageMipTailStride,
                                   it->needs.imageMipTailSize, it->image.memory, used};
        VkSparseImageOpaqueMemoryBindInfo info = {it->image.handle, 1, &tail};

        if (tail.size && layer % 2 == 0)
            submit_binds(client,
                         (VkBindSparseInfo){.imageOpaqueBindCount = 1, .pImageOpaqueBinds = &info});
        used += tail.size;
        for (uint32_t level = 0; level < it->needs.imageMipTailFirstLod; level++)
            bind_level(client, it, level, layer, &used);
    }
}

/* Nothing is bound yet. A 2D image's view is an array. */
static struct sparse_image create_image(struct client *client, VkFormat format, VkExtent3D extent,
                                        uint32_t layers, uint32_t levels, uint32_t samples,
                                        VkImageUsageFlags usage)
{
    struct sparse_image it = {
        {.aspects = VK_IMAGE_ASPECT_COLOR_BIT,
         .info = {format, extent.width, extent.height, extent.depth, layers, levels, samples}}};
    VkImageCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT |
                 VK_IMAGE_CREATE_SPARSE_ALIASED_BIT,
        .imageType = extent.depth > 1 ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D,
        .format = format,
        .extent = extent,
        .mipLevels = levels,
        .arrayLayers = layers,
        .samples = samples,
        .usage = usage | VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT |
                 VK_IMAGE_USAGE_TRANSFER_DST_BIT,
    };
    VkMemoryRequirements needs;

    CLIENT_CHECK(vkCreateImage(client->device, &create, NULL, &it.image.handle));
    client_own(client, VK_OBJECT_TYPE_IMAGE, it.image.handle);
    vkGetImageMemoryRequirements(client->device, it.image.handle, &needs);
    vkGetImageSparseMemoryRequirements(client->device, it.image.handle, &(uint32_t){1}, &it.needs);
    it.image.memory = allocate(client, fmin((double)needs.size, 32 << 20), needs.memoryTypeBits);

    VkImageViewCreateInfo view = {
        VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, .image = it.image.handle,
        .viewType = extent.depth > 1 ? VK_IMAGE_VIEW_TYPE_3D : VK_IMAGE_VIEW_TYPE_2D_ARRAY,
        .format = format, .subresourceRange = {it.image.aspects, 0, levels, 0, layers}};

    CLIENT_CHECK(vkCreateImageView(client->device, &view, NULL, &it.image.view));
    client_own(client, VK_OBJECT_TYPE_IMAGE_VIEW, it.image.view);
    return it;
}

static size_t texel_count(const struct sparse_image *it, uint32_t level)
{
    VkExtent3D size = extent_of(&it->image.info, level);

    return (size_t)size.width * size.height * size.depth * it->image.info.layers;
}

static bool is_texel_bound(const struct sparse_image *it, uint32_t level, size_t index)
{
    VkExtent3D size = extent_of(&it->image.info, level);
    size_t row = index / size.width, slice = row / size.height;

    return is_bound(it, level, slice / size.depth,
                    (VkOffset3D){(int32_t)(index % size.width), (int32_t)(row % size.height),
                                 (int32_t)(slice % size.depth)});
}

/* The same for the same level. The caller frees them. */
static uint8_t *make_noise(size_t size, uint64_t level)
{
    uint8_t *bytes = malloc(size);
    uint64_t seed = level + 1;

    for (size_t i = 0; i < size; i++)
        bytes[i] = 1 + random_below(&seed, 255);
    return bytes;
}

static void write_noise(struct client *client, const struct sparse_image *it, size_t texel_size)
{
    for (uint32_t level = 0; level < it->image.info.levels; level++) {
        size_t size = texel_count(it, level) * texel_size;
        uint8_t *noise = make_noise(size, level);

        client_write_image(client, &it->image, 0, level, noise, size);
        free(noise);
    }
}

/* Bound texels are `color`, or the noise if that is null. `holder` has a copy of them. */
static void assert_level(struct client *client, const struct sparse_image *it,
                         const struct client_image *holder, uint32_t level, size_t texel_size,
                         const void *color)
{
    size_t size = texel_count(it, level) * texel_size;
    uint8_t *expected = make_noise(size, level), *found = malloc(size);

    for (size_t i = 0; i < texel_count(it, level); i++) {
        if (!is_texel_bound(it, level, i))
            memset(expected + i * texel_size, 0, texel_size);
        else if (color)
            memcpy(expected + i * texel_size, color, texel_size);
    }
    client_read_image(client, holder, 0, level, found, size);
    assert_int_equal(memcmp(found, expected, size), 0);
    free(expected);
    free(found);
}

TEST(copies_reach_the_standard_blocks_that_are_bound)
{
    static const struct {
        VkFormat format;
        uint32_t texel_size, layers;
        VkExtent3D extent, block;
    } cases[] = {
        {VK_FORMAT_R8_UINT, 1, 2, {600, 300, 1}, {256, 256, 1}},
        {VK_FORMAT_R16_UINT, 2, 1, {520, 260, 1}, {256, 128, 1}},
        {VK_FORMAT_R32G32B32A32_UINT, 16, 3, {150, 130, 1}, {64, 64, 1}},
        {VK_FORMAT_R8_UINT, 1, 1, {130, 70, 65}, {64, 32, 32}},
        {VK_FORMAT_R32G32_UINT, 8, 1, {70, 40, 33}, {32, 16, 16}},
    };
    struct client *client = client_open(NULL);

    for (size_t i = 0; i < COUNT(cases); i++) {
        struct sparse_image it =
            create_image(client, cases[i].format, cases[i].extent, cases[i].layers, 5, 1, 0);

        assert_memory_equal(&it.needs.formatProperties.imageGranularity, &cases[i].block,
                            sizeof(VkExtent3D));
        bind_chessboard(client, &it);
        write_noise(client, &it, cases[i].texel_size);
        for (uint32_t level = 0; level < 5; level++)
            assert_level(client, &it, &it.image, level, cases[i].texel_size, NULL);
    }
    client_close(client);
}

static struct client_program run_shader(struct client *client, struct client_compute_info info,
                                        VkExtent3D groups, VkDeviceAddress pushed)
{
    struct client_program program = client_create_compute(client, &info);
    VkCommandBuffer commands = client_begin(client);

    client_bind(commands, &program);
    client_push(commands, &program, &pushed, sizeof(pushed));
    vkCmdDispatch(commands, groups.width, groups.height, groups.depth);
    client_finish(client, commands);
    return program;
}

struct point {
    float u, v, layer, level, color[4];
    uint32_t resident[4];
};

/* Of the four texels from `corner` on, whether all are bound, and the average of their reds. */
static bool look_at_four(const struct sparse_image *it, const uint8_t *noise, uint32_t level,
                         uint32_t layer, VkOffset3D corner, float *red)
{
    int32_t side = (int32_t)at_level(it->image.info.width, level);
    bool all = true;

    for (int32_t i = 0; i < 4; i++) {
        VkOffset3D at = {(corner.x + i % 2) % side, (corner.y + i / 2) % side};

        if (is_bound(it, level, layer, at))
            *red += (float)noise[(((size_t)layer * side + at.y) * side + at.x) * 4] / 255 / 4;
        else
            all = false;
    }
    return all;
}

TEST(a_sample_is_resident_if_all_its_texels_are)
{
    enum { SIDE = 512, LEVELS = 4, POINTS = 1024 };
    struct client *client = client_open(NULL);
    struct sparse_image it = create_image(client, VK_FORMAT_R8G8B8A8_UNORM,
                                          (VkExtent3D){SIDE, SIDE, 1}, 2, LEVELS, 1, 0);
    struct client_buffer buffer = client_create_buffer(client, POINTS * sizeof(struct point), NULL);
    struct point *points = buffer.data;
    VkOffset3D corners[POINTS];
    uint64_t seed = 1;

    bind_chessboard(client, &it);
    write_noise(client, &it, 4);
    /* Each lies where four texels meet, and many of them where blocks do. */
    for (uint32_t i = 0; i < POINTS; i++) {
        uint32_t level = random_below(&seed, LEVELS), side = SIDE >> level;

        corners[i] = (VkOffset3D){(int32_t)((random_below(&seed, 8) * 64 + 62 + i % 3) % side),
                                  (int32_t)((random_below(&seed, 8) * 64 + 61 + i % 5) % side)};
        points[i] = (struct point){(float)((corners[i].x + 1) % side) / (float)side,
                                   (float)((corners[i].y + 1) % side) / (float)side, (float)(i % 2),
                                   (float)level};
    }
    run_shader(client,
               (struct client_compute_info){
                   CLIENT_SHADER(sparse_sample_comp),
                   .resources = {CLIENT_TEXTURE(it.image, client_create_sampler(
                                                              client, VK_FILTER_LINEAR,
                                                              VK_SAMPLER_ADDRESS_MODE_REPEAT)),
                                 CLIENT_STORAGE(buffer)}},
               (VkExtent3D){POINTS / 64, 1, 1}, 0);
    for (uint32_t level = 0; level < LEVELS; level++) {
        uint8_t *noise = make_noise(texel_count(&it, level) * 4, level);
        int32_t side = SIDE >> level;

        for (uint32_t i = 0; i < POINTS; i++) {
            VkOffset3D fetched = {(corners[i].x + 1) % side, (corners[i].y + 1) % side};
            float red = 0;

            if (points[i].level != (float)level)
                continue;
            assert_int_equal(points[i].resident[0],
                             look_at_four(&it, noise, level, i % 2, corners[i], &red));
            assert_true(fabsf(points[i].color[0] - red) < 1.0f / 255);
            assert_int_equal(points[i].resident[1], is_bound(&it, level, i % 2, fetched));
            if (level == 0)
                assert_int_equal(points[i].resident[2], points[i].resident[0]);
        }
        free(noise);
    }
    client_close(client);
}

TEST(stores_and_atomics_miss_the_unbound_texels)
{
    struct client *client = client_open(NULL);
    struct sparse_image it = create_image(client, VK_FORMAT_R32_UINT, (VkExtent3D){72, 40, 20}, 1,
                                          1, 1, VK_IMAGE_USAGE_STORAGE_BIT);
    struct client_buffer seen = client_create_buffer(client, texel_count(&it, 0) * 4, NULL);

    bind_chessboard(client, &it);
    run_shader(client,
               (struct client_compute_info){
                   CLIENT_SHADER(sparse_store_comp),
                   .resources = {CLIENT_STORAGE_IMAGE(it.image), CLIENT_STORAGE(seen)}},
               (VkExtent3D){72 / 8, 40 / 8, 20}, 0);
    for (size_t i = 0; i < texel_count(&it, 0); i++)
        assert_int_equal(((uint32_t *)seen.data)[i], is_texel_bound(&it, 0, i) ? 507 : 0);
    assert_level(client, &it, &it.image, 0, 4, &(uint32_t){7});
    client_close(client);
}

TEST(renderings_and_clears_keep_to_the_bound_texels)
{
    /* Blocks larger than a tile, smaller ones, and an image that is all tail. */
    static const struct {
        uint32_t samples, height;
    } cases[] = {{1, 150}, {8, 150}, {1, 20}};
    struct client *client = client_open(NULL);

    for (size_t i = 0; i < 2 * COUNT(cases); i++) {
        struct sparse_image it =
            create_image(client, VK_FORMAT_R32G32_UINT, (VkExtent3D){270, cases[i / 2].height, 1},
                         2, 1, cases[i / 2].samples, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
        struct client_image_info plain = it.image.info;
        struct client_target target = {{&it.image}, .clear_color.uint32 = {3, 4}};

        plain.samples = 1;

        struct client_image copy = client_create_image(client, &plain);
        VkImageSubresourceLayers all = {it.image.aspects, 0, 0, 2};
        VkCommandBuffer commands = client_begin(client);

        bind_chessboard(client, &it);
        if (i % 2) {
            vkCmdClearColorImage(commands, it.image.handle, VK_IMAGE_LAYOUT_GENERAL,
                                 &target.clear_color, 1,
                                 &(VkImageSubresourceRange){it.image.aspects, 0, 1, 0, 2});
        } else {
            client_begin_rendering(commands, &target);
            vkCmdEndRendering(commands);
        }
        client_barrier(commands);
        if (it.image.info.samples > 1)
            vkCmdResolveImage(commands, it.image.handle, VK_IMAGE_LAYOUT_GENERAL, copy.handle,
                              VK_IMAGE_LAYOUT_GENERAL, 1,
                              &(VkImageResolve){all, {0}, all, {0}, extent_of(&plain, 0)});
        client_finish(client, commands);
        assert_level(client, &it, it.image.info.samples > 1 ? &copy : &it.image, 0, 8,
                     target.clear_color.uint32);
    }
    client_close(client);
}

/* The far image is larger than any allocation, and than offsets of 32 bits reach. */
TEST(a_block_shows_in_every_image_that_it_is_bound_to)
{
    struct client *client = client_open(NULL);
    struct sparse_image near =
        create_image(client, VK_FORMAT_R8G8B8A8_UNORM, (VkExtent3D){256, 128, 1}, 1, 1, 1, 0);
    struct sparse_image far =
        create_image(client, VK_FORMAT_R8G8B8A8_UNORM, (VkExtent3D){16384, 16384, 1}, 6, 1, 1, 0);
    struct client_buffer buffer = client_create_buffer(client, 64 * sizeof(struct point), NULL);
    struct point *point = buffer.data;
    VkSparseImageMemoryBind bind = {{near.image.aspects}, {0}, {256, 128, 1}, near.image.memory};
    uint8_t *noise = make_noise(texel_count(&near, 0) * 4, 0);
    VkSampler sampler =
        client_create_sampler(client, VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_REPEAT);

    bind_region(client, near.image.handle, bind);
    write_noise(client, &near, 4);
    bind.subresource.arrayLayer = 5;
    bind.offset = (VkOffset3D){16384 - 256, 16384 - 128};
    *point = (struct point){16383.5f / 16384, 16383.5f / 16384, 5};
    for (int is_resident = 1; is_resident >= 0; is_resident--, bind.memory = VK_NULL_HANDLE) {
        bind_region(client, far.image.handle, bind);
        run_shader(client,
                   (struct client_compute_info){
                       CLIENT_SHADER(sparse_sample_comp),
                       .resources = {CLIENT_TEXTURE(far.image, sampler), CLIENT_STORAGE(buffer)}},
                   (VkExtent3D){1, 1, 1}, 0);
        assert_int_equal(point->resident[0], is_resident);
        assert_int_equal(lrintf(point->color[3] * 255),
                         is_resident * noise[texel_count(&near, 0) * 4 - 1]);
    }
    free(noise);
    client_close(client);
}

TEST(the_unbound_blocks_of_a_buffer_stay_zero)
{
    enum { BLOCKS = 3, WORDS = BLOCKS * BLOCK_SIZE / 4 };
    struct client *client = client_open(NULL);
    VkBufferCreateInfo info = {
        VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, NULL,
        VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT,
        BLOCKS * BLOCK_SIZE,
        VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT |
            VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    struct client_buffer sparse = {0}, seen = client_create_buffer(client, info.size, NULL);
    const uint32_t *words = seen.data;
    VkMemoryRequirements needs;

    CLIENT_CHECK(vkCreateBuffer(client->device, &info, NULL, &sparse.handle));
    client_own(client, VK_OBJECT_TYPE_BUFFER, sparse.handle);
    vkGetBufferMemoryRequirements(client->device, sparse.handle, &needs);

    VkSparseMemoryBind bind = {BLOCK_SIZE, BLOCK_SIZE,
                               allocate(client, BLOCK_SIZE, needs.memoryTypeBits)};

    submit_binds(client, (VkBindSparseInfo){.bufferBindCount = 1,
                                            .pBufferBinds = &(VkSparseBufferMemoryBindInfo){
                                                sparse.handle, 1, &bind}});
    run_shader(
        client,
        (struct client_compute_info){CLIENT_SHADER(sparse_buffer_comp),
                                     .resources = {CLIENT_STORAGE(sparse), CLIENT_STORAGE(seen)}},
        (VkExtent3D){WORDS / 64, 1, 1}, client_address(client, sparse));
    for (uint32_t i = 0; i < WORDS; i++)
        assert_int_equal(words[i], i / (WORDS / BLOCKS) == 1 ? 507 : 0);

    VkCommandBuffer commands = client_begin(client);

    vkCmdFillBuffer(commands, sparse.handle, 4, BLOCK_SIZE + 4, 507);
    vkCmdUpdateBuffer(commands, sparse.handle, 2 * BLOCK_SIZE - 4, 8, (uint32_t[]){507, 507});
    vkCmdCopyBuffer(commands, seen.handle, sparse.handle, 2,
                    (VkBufferCopy[]){{BLOCK_SIZE, BLOCK_SIZE + 8, BLOCK_SIZE - 12},
                                     {BLOCK_SIZE, 2 * BLOCK_SIZE + 8, 1000}});
    client_barrier(commands);
    vkCmdFillBuffer(commands, seen.handle, 0, VK_WHOLE_SIZE, 1);
    client_barrier(commands);
    vkCmdCopyBuffer(commands, sparse.handle, seen.handle, 1, &(VkBufferCopy){0, 0, info.size});
    client_finish(client, commands);
    for (uint32_t i = 0; i < WORDS; i++)
        assert_int_equal(words[i], i / (WORDS / BLOCKS) == 1 ? 507 : 0);
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(copies_reach_the_standard_blocks_that_are_bound),
        cmocka_unit_test(a_sample_is_resident_if_all_its_texels_are),
        cmocka_unit_test(stores_and_atomics_miss_the_unbound_texels),
        cmocka_unit_test(renderings_and_clears_keep_to_the_bound_texels),
        cmocka_unit_test(a_block_shows_in_every_image_that_it_is_bound_to),
        cmocka_unit_test(the_unbound_blocks_of_a_buffer_stay_zero),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
