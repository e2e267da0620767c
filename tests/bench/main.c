/* Measures one workload on whichever driver the loader finds. run_bench.py does the rest. */
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "bench/bench.h"

#define MIN_SAMPLES 3
#define MAX_SAMPLES 20000

static const char usage[] =
    "Usage: scoria-bench list\n"
    "       scoria-bench run|native WORKLOAD [SECONDS [OUTPUT [SCALE]]]   (0 seconds: run once)\n"
    "       scoria-bench compare WORKLOAD OUTPUT REFERENCE\n";

static const struct group {
    const char *name;
    const struct workload *workloads; /* Those of a group with no name run on no peer. */
} groups[] = {
    {"commands", command_workloads},  {"commands", generated_workloads},
    {"startup", startup_workloads},   {"raster", raster_workloads},
    {"raster", scene_workloads},      {"compute", compute_workloads},
    {"transfer", transfer_workloads}, {"sampling", sampling_workloads},
    {"rays", ray_workloads},          {"meshes", meshlet_workloads},
    {NULL, heap_workloads},
};

/* Finds a workload by name. With no name, prints them all. */
static const struct workload *find_workload(const char *name)
{
    for (size_t i = 0; i < sizeof(groups) / sizeof(groups[0]); i++) {
        for (const struct workload *workload = groups[i].workloads; workload->name; workload++) {
            if (!name && groups[i].name)
                printf("%s\t%s\t%s\t%u\t%s\n", workload->name, groups[i].name,
                       workload->native ? "native" : "", workload->samples, workload->description);
            else if (name && strcmp(workload->name, name) == 0)
                return workload;
        }
    }
    return NULL;
}

static double now(void)
{
    struct timespec time;

    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec * 1e-9;
}

/* The threads that share a native kernel, for the rest of the process's life. */
static struct {
    const struct workload *workload;
    struct bench *bench;
    uint32_t count;
    _Atomic uint32_t next_part;
    pthread_barrier_t barrier;
} crew;

static void run_part(uint32_t part)
{
    pthread_barrier_wait(&crew.barrier);
    crew.workload->native(crew.bench, part, crew.count);
    pthread_barrier_wait(&crew.barrier);
}

static void *crew_member(void *unused __attribute__((unused)))
{
    for (uint32_t part = ++crew.next_part;;)
        run_part(part);
}

static void run_native(struct bench *bench __attribute__((unused)))
{
    run_part(0);
}

static void start_crew(const struct workload *workload, struct bench *bench)
{
    cpu_set_t allowed;
    pthread_t thread;

    sched_getaffinity(0, sizeof(allowed), &allowed);
    crew.workload = workload;
    crew.bench = bench;
    crew.count = CPU_COUNT(&allowed);
    pthread_barrier_init(&crew.barrier, NULL, crew.count);
    for (uint32_t i = 1; i < crew.count; i++)
        CLIENT_CHECK(pthread_create(&thread, NULL, crew_member, NULL) ? VK_ERROR_UNKNOWN
                                                                      : VK_SUCCESS);
    bench->run = run_native;
}

static void submit(struct bench *bench)
{
    client_submit(bench->client, bench->commands);
}

static int compare_times(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median_time(struct bench *bench, double seconds)
{
    static double samples[MAX_SAMPLES];
    double end = now() + seconds;
    size_t count = 0;

    while (count < MAX_SAMPLES && (count < MIN_SAMPLES || now() < end)) {
        double start = now();

        bench->run(bench);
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

/* Prints the clock after the first run, the median seconds of later ones, and peak bytes. */
static bool measure(const struct workload *workload, bool native, double seconds,
                    const char *output, uint32_t scale)
{
    struct client_options options =
        workload->options ? *workload->options : (struct client_options){0};

    options.api_version = VK_API_VERSION_1_3; /* SwiftShader's highest. */

    struct bench bench = {.client = client_open(&options),
                          .scale = scale,
                          .seed = 1,
                          .is_native = native,
                          .parameters = workload->parameters,
                          .run = submit};

    bench.commands = client_begin(bench.client);
    workload->prepare(&bench);
    CLIENT_CHECK(vkEndCommandBuffer(bench.commands));
    if (native)
        start_crew(workload, &bench);

    bench.run(&bench);
    double first = now();
    double median = seconds > 0 ? median_time(&bench, seconds) : 0;
    printf("first %.6f median %.9f peak %ld\n", first, median, peak_bytes());

    if (bench.finish)
        bench.finish(&bench);
    bool saved = !output || output_save(&bench, output);
    client_close(bench.client);
    return saved;
}

int main(int count, char **arguments)
{
    const char *verb = count > 1 ? arguments[1] : "";
    const struct workload *workload = count > 2 ? find_workload(arguments[2]) : NULL;
    bool native = workload && workload->native && strcmp(verb, "native") == 0;
    long scale = count > 5 ? strtol(arguments[5], NULL, 10) : 1;

    if (strcmp(verb, "list") == 0) {
        find_workload(NULL);
        return 0;
    }
    if (workload && count == 5 && strcmp(verb, "compare") == 0)
        return !output_compare(workload->output, arguments[3], arguments[4]);
    if (workload && scale > 0 && (native || strcmp(verb, "run") == 0))
        return !measure(workload, native, count > 3 ? strtod(arguments[3], NULL) : 1,
                        count > 4 ? arguments[4] : NULL, scale);
    fputs(usage, stderr);
    return 2;
}
