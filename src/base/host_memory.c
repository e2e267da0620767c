#include "base/host_memory.h"

#include <unistd.h>

#include "base/cgroup.h"
#include "base/files.h"

#define KIBIBYTE 1024

uint64_t sc_host_memory_size(void)
{
    uint64_t installed = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    uint64_t limit = sc_cgroup_memory_limit(SC_OWN_CGROUP);

    return SC_MIN(installed, limit);
}

uint64_t sc_host_memory_available(void)
{
    uint64_t in_machine = sc_read_number("/proc/meminfo", "MemAvailable:", 0);
    uint64_t in_group = sc_cgroup_memory_available(SC_OWN_CGROUP);

    in_machine = in_machine == SC_NO_NUMBER ? sc_host_memory_size() : in_machine * KIBIBYTE;
    return SC_MIN(in_machine, in_group);
}
