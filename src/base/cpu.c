#include "base/cpu.h"

#include <sched.h>
#include <unistd.h>

#include "base/cgroup.h"
#include "base/macros.h"

const char *sc_isa_name(enum sc_isa isa)
{
    static const char *const names[] = {"baseline", "avx2", "avx512"};

    return names[isa];
}

enum sc_isa sc_cpu_isa(void)
{
    __builtin_cpu_init();
    if (__builtin_cpu_supports("x86-64-v4"))
        return SC_ISA_AVX512;
    return __builtin_cpu_supports("x86-64-v3") ? SC_ISA_AVX2 : SC_ISA_BASELINE;
}

uint32_t sc_cpu_count(void)
{
    cpu_set_t allowed;
    long online = sched_getaffinity(0, sizeof(allowed), &allowed) == 0
                      ? CPU_COUNT(&allowed)
                      : sysconf(_SC_NPROCESSORS_ONLN);
    long quota = sc_cgroup_cpu_limit("/proc/self/cgroup", "/sys/fs/cgroup");

    return SC_CLAMP(online, 1, quota);
}
