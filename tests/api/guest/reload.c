/* Loading the driver, using it and unloading it, over and over, leaves nothing behind. */
#include <dirent.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/test.h"
#include "work.h"

#define WARM_UP_CYCLES 10

/* A leak of one small allocation in each of a thousand cycles exceeds this. */
#define HEAP_TOLERANCE_BYTES 16384

/* AddressSanitizer is slow, and finds a leak in one cycle. */
static int cycle_count = __has_feature(address_sanitizer) ? 30 : 1000;

struct footprint {
    size_t threads, files, mappings, heap_bytes;
};

static size_t count_files(const char *path)
{
    DIR *folder = opendir(path);
    size_t count = 0;

    while (readdir(folder))
        count++;
    closedir(folder);
    return count;
}

static size_t count_lines(const char *path)
{
    FILE *file = fopen(path, "r");
    size_t count = 0;

    for (int character; (character = getc(file)) != EOF;)
        count += character == '\n';
    fclose(file);
    return count;
}

static struct footprint footprint_after(int cycles)
{
    for (int i = 0; i < cycles; i++) {
        struct client *client = client_open(NULL);

        assert_true(draws_right(client));
        client_close(client);
    }
    return (struct footprint){count_files("/proc/self/task"), count_files("/proc/self/fd"),
                              count_lines("/proc/self/maps"), mallinfo2().uordblks};
}

TEST(memory_threads_and_files_stay_flat)
{
    struct footprint before = footprint_after(WARM_UP_CYCLES);
    struct footprint after = footprint_after(cycle_count);

    assert_int_equal(after.threads, before.threads);
    assert_int_equal(after.files, before.files);
    assert_in_range(after.mappings, 0, before.mappings + cycle_count / 10);
    assert_in_range(after.heap_bytes, 0, before.heap_bytes + HEAP_TOLERANCE_BYTES);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(memory_threads_and_files_stay_flat)};

    if (argc == 2)
        cycle_count = atoi(argv[1]);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
