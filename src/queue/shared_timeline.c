#include "queue/shared_timeline.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/thread.h"

/* "Scoria", and the version of struct contents. */
#define SIGNATURE UINT64_C(0x00026169726f6353)

/* A file that shrank under its mapping would kill the process. */
#define SEALS (F_SEAL_SHRINK | F_SEAL_GROW)

struct contents {
    uint64_t signature;
    struct sc_timeline timeline;
};

struct sc_shared_timeline {
    struct sc_hub *hub;
    struct contents *contents;
    int file;
    pthread_t relay;
    _Atomic bool stopping;
};

static void *relay(void *argument)
{
    struct sc_shared_timeline *shared = argument;
    struct sc_timeline *timeline = &shared->contents->timeline;

    for (;;) {
        uint32_t changes = atomic_load(&timeline->changes);

        if (atomic_load(&shared->stopping))
            return NULL;
        sc_hub_notify(shared->hub);
        sc_shared_timeline_sleep(timeline, changes);
    }
}

static struct contents *map(int file)
{
    void *address =
        mmap(NULL, sizeof(struct contents), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);

    return address == MAP_FAILED ? NULL : address;
}

/* Takes the mapping over even if it fails, and the file only if it succeeds. */
static VkResult attach(struct sc_hub *hub, int file, struct contents *contents,
                       struct sc_shared_timeline **result)
{
    struct sc_shared_timeline *shared = malloc(sizeof(*shared));

    if (shared) {
        *shared = (struct sc_shared_timeline){hub, contents, file};
        if (sc_thread_start(&shared->relay, "scoria-relay", relay, shared)) {
            *result = shared;
            return VK_SUCCESS;
        }
    }
    free(shared);
    munmap(contents, sizeof(*contents));
    return VK_ERROR_OUT_OF_HOST_MEMORY;
}

VkResult sc_shared_timeline_create(struct sc_hub *hub, struct sc_shared_timeline **result)
{
    int file = memfd_create("scoria-timeline", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    struct contents *contents = NULL;

    if (file < 0)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (ftruncate(file, sizeof(*contents)) == 0 && fcntl(file, F_ADD_SEALS, SEALS) == 0)
        contents = map(file);
    if (contents) {
        contents->signature = SIGNATURE;
        contents->timeline.shared = true;
        if (attach(hub, file, contents, result) == VK_SUCCESS)
            return VK_SUCCESS;
    }
    close(file);
    return VK_ERROR_OUT_OF_HOST_MEMORY;
}

VkResult sc_shared_timeline_import(struct sc_hub *hub, int file, struct sc_shared_timeline **result)
{
    int seals = fcntl(file, F_GET_SEALS);
    struct stat status;

    if (seals < 0 || (seals & SEALS) != SEALS || fstat(file, &status) != 0 ||
        status.st_size != sizeof(struct contents))
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;

    struct contents *contents = map(file);
    if (!contents)
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    if (contents->signature != SIGNATURE) {
        munmap(contents, sizeof(*contents));
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    }
    return attach(hub, file, contents, result);
}

VkResult sc_shared_timeline_export(const struct sc_shared_timeline *shared, int *file)
{
    *file = fcntl(shared->file, F_DUPFD_CLOEXEC, 0);
    return *file < 0 ? VK_ERROR_TOO_MANY_OBJECTS : VK_SUCCESS;
}

struct sc_timeline *sc_shared_timeline_get(const struct sc_shared_timeline *shared)
{
    return &shared->contents->timeline;
}

void sc_shared_timeline_destroy(struct sc_shared_timeline *shared)
{
    if (!shared)
        return;
    atomic_store(&shared->stopping, true);
    sc_shared_timeline_wake(shared->hub, &shared->contents->timeline);
    pthread_join(shared->relay, NULL);
    munmap(shared->contents, sizeof(*shared->contents));
    close(shared->file);
    free(shared);
}
