/* Presents as many frames as its argument says, and exits at once. With none, only lists devices.
 */
#include <stdlib.h>
#include <unistd.h>

#include "api/presentation/presenter.h"

static int list_devices(void)
{
    VkInstanceCreateInfo info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO};
    VkInstance instance;

    CLIENT_CHECK(vkCreateInstance(&info, NULL, &instance));
    CLIENT_CHECK(vkEnumeratePhysicalDevices(instance, &(uint32_t){1}, &(VkPhysicalDevice){0}));
    vkDestroyInstance(instance, NULL);
    return EXIT_SUCCESS;
}

int main(int count, char **arguments)
{
    if (count < 2)
        return list_devices();

    struct presenter presenter = presenter_open_headless((VkExtent2D){256, 256});
    for (uint32_t frame = 0, index; frame < strtoul(arguments[1], NULL, 10); frame++) {
        CLIENT_CHECK(presenter_draw(&presenter, frame, &index));
        CLIENT_CHECK(presenter_present(&presenter, index));
    }
    _exit(EXIT_SUCCESS);
}
