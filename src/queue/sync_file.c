#include "queue/sync_file.h"

#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/thread.h"

struct sc_sync_file {
    struct sc_hub *hub;
    struct sc_timeline timeline;
    int file;
    int stop; /* An eventfd that ends the thread, or -1 if there is no thread. */
    pthread_t thread;
};

static void *watch(void *argument)
{
    struct sc_sync_file *imported = argument;
    struct pollfd files[] = {{imported->file, POLLIN}, {imported->stop, POLLIN}};

    while (poll(files, SC_COUNT(files), -1) <= 0)
        continue;
    if (files[0].revents)
        sc_signal(imported->hub, (struct sc_point){&imported->timeline, 1});
    return NULL;
}

static bool start_watching(struct sc_sync_file *imported)
{
    imported->stop = eventfd(0, EFD_CLOEXEC);
    if (imported->stop < 0)
        return false;
    if (sc_thread_start(&imported->thread, "scoria-sync", watch, imported))
        return true;
    close(imported->stop);
    return false;
}

VkResult sc_sync_file_import(struct sc_hub *hub, int file, struct sc_sync_file **result)
{
    struct pollfd now = {file, POLLIN};
    bool signalled = file == -1 || poll(&now, 1, 0) > 0;

    if (file < -1 || (now.revents & POLLNVAL))
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;

    struct sc_sync_file *imported = malloc(sizeof(*imported));
    if (!imported)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *imported = (struct sc_sync_file){hub, {.value = signalled, .signals_submitted = 1}, file, -1};
    if (!signalled && !start_watching(imported)) {
        free(imported);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    *result = imported;
    return VK_SUCCESS;
}

struct sc_timeline *sc_sync_file_timeline(struct sc_sync_file *imported)
{
    return &imported->timeline;
}

void sc_sync_file_destroy(struct sc_sync_file *imported)
{
    if (!imported)
        return;
    if (imported->stop >= 0) {
        eventfd_write(imported->stop, 1);
        pthread_join(imported->thread, NULL);
        close(imported->stop);
    }
    if (imported->file >= 0)
        close(imported->file);
    free(imported);
}
