/* Loading the driver, using it and unloading it, over and over, leaves nothing behind. */
#include <dirent.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "support/test.h"
#include "work.h"

#define WARM_UP_CYCLES 10

#define ROUNDS 10

/*
 * The heap also grows a few times by chance, as when two compiles first overlap or the C library's
 * caches fill. A leak differs in that it grows in every round, by at least 32 bytes a cycle.
 */
#define ONE_TIME_GROWTH_BYTES (1 << 20)
#define LEAK_BYTES_PER_CYCLE 16

/* AddressSanitizer is slow, and finds a leak in one cycle. */
static int cycle_count = __has_feature(address_sanitizer) ? 30 : 1000;

struct footprint {
    size_t files, mappings, heap_bytes;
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
    return (struct footprint){count_files("/proc/self/fd"), count_lines("/proc/self/maps"),
                              mallinfo2().uordblks};
}

TEST(memory_threads_and_files_stay_flat)
{
    size_t threads = count_files("/proc/self/task");
    struct footprint before = footprint_after(WARM_UP_CYCLES), after = before;
    int flat_rounds = 0;

    for (int round = 0; round < ROUNDS; round++) {
        size_t allowed = after.heap_bytes + LEAK_BYTES_PER_CYCLE * cycle_count / ROUNDS;

        after = footprint_after(cycle_count / ROUNDS);
        flat_rounds += after.heap_bytes <= allowed;
    }
    assert_true(flat_rounds > 0);
    assert_in_range(after.heap_bytes, 0, before.heap_bytes + ONE_TIME_GROWTH_BYTES);
    if (!__has_feature(address_sanitizer)) /* Its quarantine keeps freed memory mapped. */
        assert_in_range(after.mappings, 0, before.mappings + cycle_count / 10);
    assert_int_equal(after.files, before.files);

    /* The kernel lists a thread for a moment after it has been joined. */
    for (int tries = 0; tries < 5000 && count_files("/proc/self/task") > threads; tries++)
        usleep(1000);
    assert_int_equal(count_files("/proc/self/task"), threads);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(memory_threads_and_files_stay_flat)};

    if (argc == 2)
        cycle_count = atoi(argv[1]);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
