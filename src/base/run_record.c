#include "base/run_record.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static struct sc_run_record own_record, *shared_record;

struct sc_run_record *sc_run_record_map(const char *path)
{
    int file = open(path, O_RDWR | O_CLOEXEC | O_NONBLOCK);
    void *address = MAP_FAILED;
    struct stat status;

    if (file < 0)
        return NULL;
    if (fstat(file, &status) == 0 && status.st_size == sizeof(struct sc_run_record))
        address = mmap(NULL, status.st_size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    return address == MAP_FAILED ? NULL : address;
}

static void map_once(void)
{
    const char *path = secure_getenv(SC_RUN_RECORD_VARIABLE);

    shared_record = path ? sc_run_record_map(path) : NULL;
}

struct sc_run_record *sc_run_record(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, map_once);
    return shared_record ? shared_record : &own_record;
}
