/* Finds files by this program's own place, so that a build or an unpacked tarball can be moved. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "launcher.h"

#define MANIFEST "scoria_icd.json"

bool locate_beside_program(const char *relative, char path[PATH_MAX])
{
    char program[PATH_MAX], joined[2 * PATH_MAX];

    if (!realpath("/proc/self/exe", program))
        return false;
    *strrchr(program, '/') = '\0';
    snprintf(joined, sizeof(joined), "%s/%s", program, relative);
    return realpath(joined, path) != NULL;
}

bool select_driver(char manifest[PATH_MAX])
{
    if (!locate_beside_program(MANIFEST, manifest) &&
        !locate_beside_program(SCORIA_MANIFEST_FOLDER "/" MANIFEST, manifest)) {
        fputs("scoria: there is no " MANIFEST " beside this program or in " SCORIA_MANIFEST_FOLDER
              " from it. Build or install Scoria again.\n",
              stderr);
        return false;
    }

    if (strchr(manifest, ':')) {
        fprintf(
            stderr,
            "scoria: the Vulkan loader takes a colon for the end of a path, so it cannot use %s. "
            "Move Scoria to a folder with no colon in its path.\n",
            manifest);
        return false;
    }

    /* Older loaders know only the first, and newer ones prefer the second. */
    setenv("VK_ICD_FILENAMES", manifest, 1);
    setenv("VK_DRIVER_FILES", manifest, 1);
    unsetenv("VK_ADD_DRIVER_FILES");
    unsetenv("VK_LOADER_DRIVERS_SELECT");
    unsetenv("VK_LOADER_DRIVERS_DISABLE");
    return true;
}
