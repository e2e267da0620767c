#include "base/scheduling.h"

#include <pthread.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/cgroup.h"
#include "base/macros.h"

struct scheduling {
    cpu_set_t cpus; /* Empty if the kernel did not say. */
    int policy;
    struct sched_param parameters;
    int niceness;
};

static struct scheduling of_process;

/* Zero stands for the calling thread. */
static struct scheduling scheduling_of(pid_t thread)
{
    struct scheduling found = {.policy = sched_getscheduler(thread),
                               .niceness = getpriority(PRIO_PROCESS, thread)};

    sched_getaffinity(thread, sizeof(found.cpus), &found.cpus);
    sched_getparam(thread, &found.parameters);
    return found;
}

/* The main thread stands for the process, though it may itself be the one that is pinned. */
static void look_once(void)
{
    struct scheduling own = scheduling_of(0);

    of_process = scheduling_of(getpid());
    CPU_OR(&of_process.cpus, &of_process.cpus, &own.cpus);
}

static const struct scheduling *process_scheduling(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, look_once);
    return &of_process;
}

uint32_t sc_cpu_count(void)
{
    uint64_t allowed = CPU_COUNT(&process_scheduling()->cpus);
    uint64_t quota = sc_cgroup_cpu_limit(SC_OWN_CGROUP);

    if (!allowed)
        allowed = sysconf(_SC_NPROCESSORS_ONLN);
    return SC_CLAMP(allowed, 1, quota);
}

/* Only what differs is set, since a sandbox may forbid these calls. */
void sc_adopt_process_scheduling(void)
{
    const struct scheduling *wanted = process_scheduling();
    struct scheduling own = scheduling_of(0);

    if (!CPU_EQUAL(&own.cpus, &wanted->cpus))
        sched_setaffinity(0, sizeof(wanted->cpus), &wanted->cpus);
    if (own.policy != wanted->policy ||
        own.parameters.sched_priority != wanted->parameters.sched_priority)
        sched_setscheduler(0, wanted->policy, &wanted->parameters);
    if (own.niceness != wanted->niceness)
        setpriority(PRIO_PROCESS, 0, wanted->niceness);
}
