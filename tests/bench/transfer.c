/* Copies, clears and blits. */
#include "bench/kernels.h"

#define SIDE (2048 / SHRINK)

static const VkBufferImageCopy whole_image = {
    .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, .layerCount = 1},
    .imageExtent = {SIDE, SIDE, 1},
};

static struct client_image create_image(struct bench *bench, uint32_t levels)
{
    return client_create_image(bench->client, &(struct client_image_info){
                                                  .width = SIDE, .height = SIDE, .levels = levels});
}

static struct client_image create_noise(struct bench *bench, uint32_t levels)
{
    struct client_image image = create_image(bench, levels);
    struct client_buffer noise = bench_random_words(bench, SIDE * SIDE);

    client_write_image(bench->client, &image, 0, 0, noise.data, noise.size);
    return image;
}

static void prepare_buffer_copy(struct bench *bench)
{
    bench->inputs[0] = bench_random_words(bench, SIDE * SIDE);
    bench->buffer = client_create_buffer(bench->client, bench->inputs[0].size, NULL);
    vkCmdCopyBuffer(bench->commands, bench->inputs[0].handle, bench->buffer.handle, 1,
                    &(VkBufferCopy){.size = bench->buffer.size});
}

static void prepare_upload(struct bench *bench)
{
    bench->image = create_image(bench, 1);
    vkCmdCopyBufferToImage(bench->commands, bench_random_words(bench, SIDE * SIDE).handle,
                           bench->image.handle, VK_IMAGE_LAYOUT_GENERAL, 1, &whole_image);
}

static void prepare_readback(struct bench *bench)
{
    VkImage source = create_noise(bench, 1).handle;

    bench->buffer = client_create_buffer(bench->client, SIDE * SIDE * 4, NULL);
    vkCmdCopyImageToBuffer(bench->commands, source, VK_IMAGE_LAYOUT_GENERAL, bench->buffer.handle,
                           1, &whole_image);
}

static void prepare_clear(struct bench *bench)
{
    bench->image = create_image(bench, 1);
    vkCmdClearColorImage(bench->commands, bench->image.handle, VK_IMAGE_LAYOUT_GENERAL,
                         &(VkClearColorValue){{0.2f, 0.4f, 0.6f, 1}}, 1,
                         &(VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1});
}

/* The output is the third level. */
static void prepare_mips(struct bench *bench)
{
    struct client_image image = create_noise(bench, __builtin_ctz(SIDE) + 1);
    VkBufferImageCopy level = {
        .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, .mipLevel = 2, .layerCount = 1},
        .imageExtent = {SIDE / 4, SIDE / 4, 1},
    };

    bench->buffer = client_create_buffer(bench->client, SIDE * SIDE / 16 * 4, NULL);
    client_generate_mips(bench->commands, &image);
    client_barrier(bench->commands);
    vkCmdCopyImageToBuffer(bench->commands, image.handle, VK_IMAGE_LAYOUT_GENERAL,
                           bench->buffer.handle, 1, &level);
}

const struct workload transfer_workloads[] = {
    {"buffer_copy", "16 MiB from buffer to buffer", OUTPUT_EXACT, prepare_buffer_copy, native_copy},
    {"upload", "a buffer to a 2048x2048 image", OUTPUT_EXACT, prepare_upload},
    {"readback", "that image to a buffer", OUTPUT_EXACT, prepare_readback},
    {"clear", "a clear of that image", OUTPUT_EXACT, prepare_clear},
    {"mips", "all its mip levels, by linear blits", OUTPUT_PICTURE, prepare_mips},
    {0},
};
