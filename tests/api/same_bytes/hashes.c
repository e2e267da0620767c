/*
 * Every scene gives the bytes in hashes.txt, for any thread count, instruction set and state of the
 * cache. After a change that is meant to alter results, `--print` gives the new file.
 */
#include <ftw.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "demo/demo.h"
#include "stages.h"
#include "support/test.h"

#define MAX_LINE 128

static void print_hash(const char *name, uint8_t *bytes, size_t size)
{
    uint64_t hash = 0;

    for (size_t i = 0; i < size / sizeof(uint32_t); i++) {
        hash = (hash ^ ((uint32_t *)bytes)[i]) * 0x9e3779b97f4a7c15u + 1;
        hash ^= hash >> 32;
    }
    printf("%016" PRIx64 " %s\n", hash, name);
    free(bytes);
}

static void print_hashes(void)
{
    static const struct workload *const lists[] = {
        raster_workloads, scene_workloads, compute_workloads, transfer_workloads,
        stage_workloads,  ray_workloads,   meshlet_workloads};

    for (size_t i = 0; i < sizeof(lists) / sizeof(lists[0]); i++) {
        for (const struct workload *workload = lists[i]; workload->name; workload++) {
            struct client *client = client_open(workload->options);
            struct bench bench = {client, .parameters = workload->parameters, .scale = 1, .seed = 1,
                                  .commands = client_begin(client)};
            size_t size;

            workload->prepare(&bench);
            client_finish(client, bench.commands);
            if (bench.finish)
                bench.finish(&bench);

            uint8_t *bytes = output_read(&bench, &size);
            print_hash(workload->name, bytes, size);
            client_close(client);
        }
    }

    struct client *client = client_open(NULL);
    struct scene_picture demo = demo_render(client, 301, 167);
    print_hash("demo", demo.pixels, (size_t)demo.width * demo.height * 4);
    client_close(client);
}

/* Settings are read once in a process, so each run is a process. */
static void expect_stored_hashes(const char *threads)
{
    char command[64], found[MAX_LINE], expected[MAX_LINE];
    int differences = 0;

    setenv("SCORIA_THREADS", threads, 1);
    snprintf(command, sizeof(command), "/proc/%d/exe --print", getpid());

    FILE *run = popen(command, "r"), *stored = fopen(HASHES_FILE, "r");
    assert_true(run && stored);
    while (fgets(found, sizeof(found), run)) {
        if (!fgets(expected, sizeof(expected), stored) || strcmp(found, expected) != 0) {
            print_error("with %s threads: %s", threads, found);
            differences++;
        }
    }
    assert_null(fgets(expected, sizeof(expected), stored));
    fclose(stored);
    assert_int_equal(pclose(run), 0);
    assert_int_equal(differences, 0);
}

static int removed_count;

static int remove_entry(const char *path, const struct stat *status __attribute__((unused)),
                        int kind, struct FTW *place __attribute__((unused)))
{
    removed_count += kind == FTW_F;
    return remove(path);
}

TEST(scenes_give_the_stored_bytes)
{
    char cache[] = "cache-XXXXXX";

    assert_non_null(mkdtemp(cache));
    setenv("SCORIA_CACHE", cache, 1);
    expect_stored_hashes("2"); /* Cold. */
    expect_stored_hashes("1");
    expect_stored_hashes("7");
    assert_int_equal(nftw(cache, remove_entry, 8, FTW_DEPTH | FTW_PHYS), 0);
    assert_true(removed_count > 20); /* So the later runs were warm. */
}

int main(int count, char **arguments)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(scenes_give_the_stored_bytes)};

    if (count == 2 && strcmp(arguments[1], "--print") == 0) {
        print_hashes();
        return 0;
    }
    return cmocka_run_group_tests(tests, NULL, NULL);
}
