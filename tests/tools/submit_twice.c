/* A program with a mistake that does no harm: it submits a one-time command buffer twice. */
#include "client/client.h"

int main(void)
{
    struct client *client = client_open(NULL);
    VkCommandBuffer commands = client_begin(client);
    VkCommandBufferBeginInfo once = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL,
                                     VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};

    CLIENT_CHECK(vkEndCommandBuffer(commands));
    CLIENT_CHECK(vkBeginCommandBuffer(commands, &once));
    CLIENT_CHECK(vkEndCommandBuffer(commands));
    client_submit(client, commands);
    client_submit(client, commands);
    client_close(client);
    return 0;
}
