#include "bench/timing.h"

#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define MIN_SAMPLES 3
#define MAX_SAMPLES 20000

static double now(void)
{
    struct timespec time;

    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec * 1e-9;
}

static int compare_times(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median_time(void (*run)(void *context), void *context, double seconds)
{
    static double samples[MAX_SAMPLES];
    double end = now() + seconds;
    size_t count = 0;

    while (count < MAX_SAMPLES && (count < MIN_SAMPLES || now() < end)) {
        double start = now();

        run(context);
        samples[count++] = now() - start;
    }
    qsort(samples, count, sizeof(samples[0]), compare_times);
    return samples[count / 2];
}

/* Zero if it can't be read. getrusage would count the parent's memory from before the exec. */
static long peak_bytes(void)
{
    static const char label[] = "VmHWM:";
    FILE *status = fopen("/proc/self/status", "r");
    char line[256];
    long kibibytes = 0;

    if (!status)
        return 0;
    while (!kibibytes && fgets(line, sizeof(line), status)) {
        if (strncmp(line, label, strlen(label)) == 0)
            kibibytes = strtol(line + strlen(label), NULL, 10);
    }
    fclose(status);
    return kibibytes * 1024;
}

void time_runs(void (*run)(void *context), void *context, double seconds)
{
    run(context);

    double first = now();
    double median = seconds > 0 ? median_time(run, context, seconds) : 0;

    printf("first %.6f median %.9f peak %ld\n", first, median, peak_bytes());
}

uint32_t crew_size(void)
{
    cpu_set_t allowed;

    sched_getaffinity(0, sizeof(allowed), &allowed);
    return CPU_COUNT(&allowed);
}

static struct {
    void (*run)(void *context, uint32_t part, uint32_t parts);
    void *context;
    uint32_t count;
    _Atomic uint32_t next_part;
    pthread_barrier_t barrier;
} crew;

static void run_part(uint32_t part)
{
    pthread_barrier_wait(&crew.barrier);
    crew.run(crew.context, part, crew.count);
    pthread_barrier_wait(&crew.barrier);
}

static void *crew_member(void *unused __attribute__((unused)))
{
    for (uint32_t part = ++crew.next_part;;)
        run_part(part);
}

static void start_crew(void)
{
    pthread_t thread;

    crew.count = crew_size();
    pthread_barrier_init(&crew.barrier, NULL, crew.count);
    for (uint32_t i = 1; i < crew.count; i++) {
        if (pthread_create(&thread, NULL, crew_member, NULL) != 0) {
            fputs("A thread could not be started.\n", stderr);
            exit(1);
        }
    }
}

void crew_run(void (*run)(void *context, uint32_t part, uint32_t parts), void *context)
{
    if (!crew.count)
        start_crew();
    crew.run = run;
    crew.context = context;
    run_part(0);
}
