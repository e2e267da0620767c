/*
 * DMA-BUFs and images with the linear modifier. Few test machines have /dev/udmabuf, so this
 * program stands in for it, and hands back the memory file itself. That tests our side and not the
 * kernel's.
 */
#include <fcntl.h>
#include <linux/udmabuf.h>
#include <stdarg.h>
#include <stdbool.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "client/client.h"
#include "support/test.h"

#define DMA_BUF VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT
#define STANDS_IN __attribute__((visibility("default")))

enum { WIDTH = 13, HEIGHT = 15, OFFSET = 256, ROW_PITCH = 256, SIZE = OFFSET + HEIGHT * ROW_PITCH };

static const char *redirect(const char *path)
{
    return strcmp(path, "/dev/udmabuf") == 0 ? "/dev/null" : path;
}

STANDS_IN int access(const char *name, int type)
{
    return faccessat(AT_FDCWD, redirect(name), type, 0);
}

STANDS_IN int open(const char *file, int oflag, ...)
{
    return openat(AT_FDCWD, redirect(file), oflag, S_IRUSR | S_IWUSR);
}

STANDS_IN int ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;
    struct stat status;

    va_start(arguments, request);
    const struct udmabuf_create *create = va_arg(arguments, void *);
    va_end(arguments);
    if (request != UDMABUF_CREATE)
        return (int)syscall(SYS_ioctl, fd, request, create);

    /* The kernel's conditions. */
    int file = (int)create->memfd, seals = fcntl(file, F_GET_SEALS);
    bool allowed = (seals & (F_SEAL_SHRINK | F_SEAL_WRITE)) == F_SEAL_SHRINK &&
                   fstat(file, &status) == 0 && create->size % getpagesize() == 0 &&
                   create->size <= (uint64_t)status.st_size;
    return allowed ? dup(file) : -1;
}

static struct client *open_client(void)
{
    static const char *const extensions[] = {
        "VK_KHR_external_memory_fd", "VK_EXT_external_memory_dma_buf",
        "VK_EXT_image_drm_format_modifier", "VK_EXT_queue_family_foreign", NULL};

    return client_open(&(struct client_options){.extensions = extensions});
}

static VkDeviceMemory allocate(struct client *client, const void *chain)
{
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, chain, SIZE};
    VkDeviceMemory memory;

    CLIENT_CHECK(vkAllocateMemory(client->device, &info, NULL, &memory));
    client_own(client, VK_OBJECT_TYPE_DEVICE_MEMORY, memory);
    return memory;
}

static VkResult create_image(struct client *client, VkSubresourceLayout layout, VkImage *image)
{
    VkExternalMemoryImageCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO,
                                                NULL, DMA_BUF};
    VkImageDrmFormatModifierExplicitCreateInfoEXT stated = {
        VK_STRUCTURE_TYPE_IMAGE_DRM_FORMAT_MODIFIER_EXPLICIT_CREATE_INFO_EXT, &external, 0, 1,
        &layout};
    VkImageCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .pNext = &stated,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = VK_FORMAT_R32_UINT,
        .extent = {WIDTH, HEIGHT, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .tiling = VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT,
        .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT,
    };

    return vkCreateImage(client->device, &info, NULL, image);
}

TEST(an_imported_image_has_its_rows_where_the_exporter_put_them)
{
    struct client *client = open_client();
    VkImportMemoryFdInfoKHR import = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, NULL, DMA_BUF,
                                      memfd_create("picture", 0)};
    VkMemoryRequirements needs;
    VkImage image;

    assert_int_equal(create_image(client, (VkSubresourceLayout){.rowPitch = 8}, &image),
                     VK_ERROR_INVALID_DRM_FORMAT_MODIFIER_PLANE_LAYOUT_EXT);
    CLIENT_CHECK(create_image(client, (VkSubresourceLayout){OFFSET, 0, ROW_PITCH}, &image));
    client_own(client, VK_OBJECT_TYPE_IMAGE, image);
    vkGetImageMemoryRequirements(client->device, image, &needs);
    assert_int_equal(needs.size, SIZE);
    assert_int_equal(ftruncate(import.fd, SIZE), 0);

    uint32_t *words = mmap(NULL, SIZE, PROT_READ, MAP_SHARED, import.fd, 0);
    VkCommandBuffer commands = client_begin(client);

    CLIENT_CHECK(vkBindImageMemory(client->device, image, allocate(client, &import), 0));
    vkCmdClearColorImage(commands, image, VK_IMAGE_LAYOUT_GENERAL,
                         &(VkClearColorValue){.uint32 = {7}}, 1,
                         &(VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1});
    client_finish(client, commands);
    assert_int_equal(words[OFFSET / 4 - 1], 0);
    for (uint32_t i = 0; i < WIDTH * HEIGHT; i++)
        assert_int_equal(words[(OFFSET + i / WIDTH * ROW_PITCH) / 4 + i % WIDTH], 7);
    assert_int_equal(words[SIZE / 4 - 1], 0);
    munmap(words, SIZE);
    client_close(client);
}

TEST(an_exported_dma_buf_has_the_bytes_of_the_memory)
{
    struct client *client = open_client();
    VkExportMemoryAllocateInfo export = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, NULL,
                                         DMA_BUF};
    VkMemoryGetFdInfoKHR get = {VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, NULL,
                                allocate(client, &export), DMA_BUF};
    uint8_t *bytes, last;
    int file;

    CLIENT_CHECK(vkMapMemory(client->device, get.memory, 0, SIZE, 0, (void **)&bytes));
    CLIENT_CHECK(CLIENT_CALL(client, vkGetMemoryFdKHR)(client->device, &get, &file));
    bytes[SIZE - 1] = 9;
    assert_int_equal(pread(file, &last, 1, SIZE - 1), 1);
    assert_int_equal(last, 9);
    close(file);
    client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_imported_image_has_its_rows_where_the_exporter_put_them),
        cmocka_unit_test(an_exported_dma_buf_has_the_bytes_of_the_memory),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
