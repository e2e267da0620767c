#include "frames_folder.h"

#include <dirent.h>
#include <string.h>
#include <unistd.h>

#include "base/files.h"

#define PREFIX "frame-"

/* As the driver writes them: six digits, or more with no zero in front. */
static bool is_frame_name(const char *name)
{
    if (strncmp(name, PREFIX, strlen(PREFIX)) != 0)
        return false;

    const char *number = name + strlen(PREFIX);
    size_t digits = strspn(number, "0123456789");

    return (digits == 6 || (digits > 6 && number[0] != '0')) &&
           strcmp(number + digits, ".png") == 0;
}

bool prepare_frames_folder(const char *folder)
{
    DIR *listing = sc_make_folders(folder) && access(folder, W_OK) == 0 ? opendir(folder) : NULL;
    bool cleared = true;

    if (!listing) {
        fprintf(stderr, "scoria: cannot write frames in %s: %m\n", folder);
        return false;
    }
    for (const struct dirent *entry; cleared && (entry = readdir(listing));) {
        cleared = !is_frame_name(entry->d_name) || unlinkat(dirfd(listing), entry->d_name, 0) == 0;
        if (!cleared)
            fprintf(stderr, "scoria: cannot remove the old %s/%s: %m\n", folder, entry->d_name);
    }
    closedir(listing);
    return cleared;
}
