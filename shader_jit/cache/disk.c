#include "cache/disk.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/files.h"
#include "base/futex.h"

#define KEY_DIGITS (2 * sizeof(struct sc_key))
#define TEMPORARY_SUFFIX ".XXXXXX"

/* Bytes. A file takes whole blocks of the disk. */
#define BLOCK_SIZE 4096

struct entry_path {
    char subfolder[PATH_MAX];
    char file[PATH_MAX];
};

static bool make_path(struct entry_path *path, const char *folder, const struct sc_key *key)
{
    char name[KEY_DIGITS + 1];

    for (size_t i = 0; i < sizeof(key->bytes); i++)
        snprintf(&name[2 * i], 3, "%02x", key->bytes[i]);
    return snprintf(path->subfolder, PATH_MAX, "%s/%02x", folder,
                    key->bytes[0] % SC_DISK_CACHE_SUBFOLDERS) < PATH_MAX &&
           snprintf(path->file, PATH_MAX, "%s/%s", path->subfolder, name) < PATH_MAX;
}

/* An entry is machine code, so one that another user could have written is not run. */
static bool is_trusted(const struct stat *status)
{
    return S_ISREG(status->st_mode) && (status->st_uid == geteuid() || status->st_uid == 0) &&
           !(status->st_mode & S_IWOTH);
}

static struct sc_cache_entry *read_entry(int file, const struct sc_key *key)
{
    struct stat status;

    if (fstat(file, &status) != 0 || !is_trusted(&status) ||
        (size_t)status.st_size < sizeof(struct sc_cache_entry) ||
        (uint64_t)status.st_size > SC_DISK_CACHE_BOUND / SC_DISK_CACHE_SUBFOLDERS)
        return NULL;

    size_t size = status.st_size;
    struct sc_cache_entry *entry = malloc(size);
    if (entry && read(file, entry, size) == (ssize_t)size &&
        sc_cache_entry_check(entry, size) == size && sc_keys_equal(&entry->key, key))
        return entry;
    free(entry);
    return NULL;
}

struct sc_cache_entry *sc_disk_cache_read(const char *folder, const struct sc_key *key)
{
    struct entry_path path;

    if (!make_path(&path, folder, key))
        return NULL;

    /* Opening a pipe of that name must not wait for a writer. */
    int file = open(path.file, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0)
        return NULL;

    struct sc_cache_entry *entry = read_entry(file, key);
    if (entry)
        futimens(file, NULL); /* The time of modification is the time of last use. */
    close(file);
    return entry;
}

/* An entry, or what a killed writer left. The user may keep other things in the folder. */
static bool is_our_name(const char *name)
{
    size_t length = strlen(name);

    return strspn(name, "0123456789abcdef") == KEY_DIGITS &&
           (length == KEY_DIGITS ||
            (length == KEY_DIGITS + strlen(TEMPORARY_SUFFIX) && name[KEY_DIGITS] == '.'));
}

struct survey {
    struct stored_file {
        char name[KEY_DIGITS + sizeof(TEMPORARY_SUFFIX)];
        struct timespec last_use;
        uint64_t footprint;
    } *files;
    size_t count, capacity;
    uint64_t total; /* Bytes. */
};

static int compare_last_use(const void *first, const void *second)
{
    struct timespec a = ((const struct stored_file *)first)->last_use;
    struct timespec b = ((const struct stored_file *)second)->last_use;

    if (a.tv_sec != b.tv_sec)
        return a.tv_sec < b.tv_sec ? -1 : 1;
    return (a.tv_nsec > b.tv_nsec) - (a.tv_nsec < b.tv_nsec);
}

static bool make_room(struct survey *survey)
{
    if (survey->count < survey->capacity)
        return true;
    survey->capacity = 2 * survey->capacity + 16;

    struct stored_file *files = reallocarray(survey->files, survey->capacity, sizeof(*files));
    if (files)
        survey->files = files;
    return files != NULL;
}

/* False if memory ran out. */
static bool list_our_files(DIR *subfolder, struct survey *survey)
{
    for (const struct dirent *entry; (entry = readdir(subfolder));) {
        struct stat status;

        if (!is_our_name(entry->d_name) ||
            fstatat(dirfd(subfolder), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0 ||
            !S_ISREG(status.st_mode))
            continue;
        if (!make_room(survey))
            return false;

        struct stored_file *file = &survey->files[survey->count++];

        memcpy(file->name, entry->d_name, strlen(entry->d_name) + 1);
        file->last_use = status.st_mtim;
        file->footprint = sc_align_up(SC_MAX(status.st_size, 1), BLOCK_SIZE);
        survey->total += file->footprint;
    }
    return true;
}

/* False if more than `limit` bytes are left. */
static bool trim(const char *path, uint64_t limit)
{
    DIR *subfolder = opendir(path);
    struct survey survey = {0};

    if (!subfolder)
        return false;

    bool listed = list_our_files(subfolder, &survey);
    if (listed && survey.count && survey.total > limit) {
        qsort(survey.files, survey.count, sizeof(*survey.files), compare_last_use);
        for (size_t i = 0; i < survey.count && survey.total > limit; i++) {
            if (unlinkat(dirfd(subfolder), survey.files[i].name, 0) == 0 || errno == ENOENT)
                survey.total -= survey.files[i].footprint;
        }
    }
    free(survey.files);
    closedir(subfolder);
    return listed && survey.total <= limit;
}

void sc_disk_cache_write(const char *folder, const struct sc_cache_entry *entry, uint64_t bound)
{
    size_t size = sc_cache_entry_size(entry);
    uint64_t share = bound / SC_DISK_CACHE_SUBFOLDERS, footprint = sc_align_up(size, BLOCK_SIZE);
    char temporary[PATH_MAX + sizeof(TEMPORARY_SUFFIX)];
    struct entry_path path;

    if (footprint > share || !make_path(&path, folder, &entry->key) ||
        !sc_make_folders(path.subfolder) || !trim(path.subfolder, share - footprint))
        return;

    /* Others may read it, for a cache that root warms. If two writers clash, one is enough. */
    snprintf(temporary, sizeof(temporary), "%s.%06x", path.file, (unsigned)sc_now() & 0xffffff);
    int file = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
    if (file < 0)
        return;

    /* No sync: what a power cut leaves of a file fails its checksum. */
    bool written = write(file, entry, size) == (ssize_t)size;
    if (close(file) != 0 || !written || rename(temporary, path.file) != 0)
        unlink(temporary);
}
