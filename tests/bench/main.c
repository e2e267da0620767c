/* Measures one workload on whichever driver the loader finds. run_bench.py does the rest. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench/bench.h"
#include "bench/timing.h"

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
    {"matrices", matrix_workloads},   {NULL, heap_workloads},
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

struct turn {
    const struct workload *workload;
    struct bench *bench;
};

static void run_native_part(void *context, uint32_t part, uint32_t parts)
{
    const struct turn *turn = context;

    turn->workload->native(turn->bench, part, parts);
}

static void run_once(void *context)
{
    struct bench *bench = ((struct turn *)context)->bench;

    if (bench->is_native)
        crew_run(run_native_part, context);
    else if (bench->run)
        bench->run(bench);
    else
        client_submit(bench->client, bench->commands);
}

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
                          .parameters = workload->parameters};

    bench.commands = client_begin(bench.client);
    workload->prepare(&bench);
    CLIENT_CHECK(vkEndCommandBuffer(bench.commands));
    time_runs(run_once, &(struct turn){workload, &bench}, seconds);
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
