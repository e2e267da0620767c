#include "base/files.h"

#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/log.h"

bool sc_make_folders(const char *path)
{
    char prefix[PATH_MAX];
    size_t length = strlen(path);
    struct stat status;

    if (length >= sizeof(prefix)) {
        errno = ENAMETOOLONG;
        return false;
    }
    for (size_t end = 1; end <= length; end++) {
        if (path[end] != '/' && path[end] != '\0')
            continue;
        memcpy(prefix, path, end);
        prefix[end] = '\0';
        if (stat(prefix, &status) != 0 && mkdir(prefix, 0777) != 0 && errno != EEXIST)
            return false;
    }
    errno = ENOTDIR;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

FILE *sc_create_file(const char *folder, const char *name_format, ...)
{
    static const char allowed[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-";
    char name[NAME_MAX + 1];
    char path[PATH_MAX + sizeof(name)];
    va_list arguments;

    va_start(arguments, name_format);
    vsnprintf(name, sizeof(name), name_format, arguments);
    va_end(arguments);
    for (char *letter = name; *letter; letter++) {
        if (!strchr(allowed, *letter))
            *letter = '_';
    }

    snprintf(path, sizeof(path), "%s/%s", folder, name);
    FILE *file = sc_make_folders(folder) ? fopen(path, "we") : NULL;
    if (!file)
        sc_log("cannot write %s: %m", path);
    return file;
}

uint64_t sc_read_number(const char *path, const char *label, uint32_t index)
{
    FILE *file = fopen(path, "re");
    char line[128], *cursor = NULL, *end;
    long long number = -1;

    if (!file)
        return SC_NO_NUMBER;
    while (!cursor && fgets(line, sizeof(line), file)) {
        if (strncmp(line, label, strlen(label)) == 0)
            cursor = line + strlen(label);
    }
    fclose(file);
    for (uint32_t i = 0; cursor && i <= index; i++) {
        number = strtoll(cursor, &end, 10);
        cursor = end == cursor ? NULL : end;
    }
    return cursor && number >= 0 ? (uint64_t)number : SC_NO_NUMBER;
}
