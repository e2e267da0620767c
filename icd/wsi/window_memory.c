#include "icd/wsi/window_memory.h"

#include <sys/mman.h>
#include <unistd.h>

bool sc_window_memory_create(struct sc_window_memory *memory, size_t size)
{
    int file = memfd_create("scoria-frames", MFD_CLOEXEC);
    void *address = MAP_FAILED;

    if (file < 0)
        return false;
    if (ftruncate(file, size) == 0)
        address = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (address == MAP_FAILED) {
        close(file);
        return false;
    }
    *memory = (struct sc_window_memory){address, size, file};
    return true;
}

void sc_window_memory_destroy(struct sc_window_memory *memory)
{
    if (memory->address) {
        munmap(memory->address, memory->size);
        close(memory->file);
    }
}
