#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "demo/demo.h"

int main(int count, char **arguments)
{
    const char *path = count > 1 ? arguments[1] : "scoria-demo.png";

    if (count > 2 || path[0] == '-') {
        bool asked = strcmp(path, "--help") == 0 || strcmp(path, "-h") == 0;

        fputs("Usage: scoria-demo [FILE.png]\n"
              "Renders a scene through the Vulkan loader, to scoria-demo.png by default.\n",
              asked ? stdout : stderr);
        return asked ? EXIT_SUCCESS : 2;
    }

    struct client *client = client_open(NULL);
    struct scene_picture picture = demo_render(client, 1280, 640);
    bool saved = scene_save_png(&picture, path);

    if (saved)
        printf("Rendered %s on %s.\n", path, client->properties.deviceName);
    free(picture.pixels);
    client_close(client);
    return saved ? EXIT_SUCCESS : EXIT_FAILURE;
}
