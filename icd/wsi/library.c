#include "icd/wsi/library.h"

#include <dlfcn.h>

bool sc_load_symbols(const char *library, const char *const *names, size_t count, void *pointers)
{
    void *handle = dlopen(library, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
    void **addresses = pointers;
    size_t found = 0;

    if (!handle)
        return false;
    while (found < count && (addresses[found] = dlsym(handle, names[found])))
        found++;
    dlclose(handle);
    return found == count;
}
