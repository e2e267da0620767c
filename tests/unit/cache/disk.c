/* The disk cache, in folders that are damaged, full, shared or unusable. */
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cache/disk.h"
#include "fixture.h"

#define BINARY_SIZE 3000
#define BLOCK_SIZE 4096

static void write_number(const char *folder, uint32_t number, uint64_t bound)
{
    struct sc_cache_entry *entry = numbered_entry(number, BINARY_SIZE);

    sc_disk_cache_write(folder, entry, bound);
    free(entry);
}

enum reading { MISSING, RIGHT, WRONG };

static enum reading read_number(const char *folder, uint32_t number)
{
    struct sc_key key = numbered_key(number);
    struct sc_cache_entry *entry = sc_disk_cache_read(folder, &key);
    enum reading reading = is_numbered_entry(entry, number, BINARY_SIZE) ? RIGHT
                           : entry                                       ? WRONG
                                                                         : MISSING;

    free(entry);
    return reading;
}

/* How many files the cache has, and the path of the first. */
static size_t list_files(const struct folder *folder, char first[PATH_MAX])
{
    glob_t found;

    snprintf(first, PATH_MAX, "%s/*/*", folder->path);
    if (glob(first, 0, NULL, &found) != 0)
        return 0;
    snprintf(first, PATH_MAX, "%s", found.gl_pathv[0]);

    size_t count = found.gl_pathc;
    globfree(&found);
    return count;
}

TEST(a_damaged_or_foreign_file_is_ignored_and_replaced)
{
    enum { CUT, EMPTIED, CHANGED, LENGTHENED, OF_ANOTHER_KEY, OPEN_TO_ALL, DAMAGE_COUNT };
    struct sc_cache_entry *other = numbered_entry(2, BINARY_SIZE);
    size_t size = sc_cache_entry_size(other);
    struct folder folder = make_folder();
    char path[PATH_MAX];

    for (int damage = 0; damage < DAMAGE_COUNT; damage++) {
        write_number(folder.path, 1, SC_DISK_CACHE_BOUND);
        assert_int_equal(read_number(folder.path, 1), RIGHT);
        assert_int_equal(list_files(&folder, path), 1);

        int file = open(path, O_WRONLY);
        if (damage == CHANGED)
            assert_int_equal(pwrite(file, "changed", 7, 1000), 7);
        else if (damage == OF_ANOTHER_KEY)
            assert_int_equal(write(file, other, size), size);
        else if (damage == OPEN_TO_ALL)
            assert_int_equal(fchmod(file, 0666), 0);
        else
            assert_int_equal(ftruncate(file, damage == EMPTIED ? 0
                                             : damage == CUT   ? size - 1
                                                               : size + 1),
                             0);
        close(file);
        assert_int_equal(read_number(folder.path, 1), MISSING);
    }
    free(other);
    remove_folder(&folder);
}

TEST(the_folder_stays_within_its_bound)
{
    struct folder folder = make_folder();
    char path[PATH_MAX];

    for (uint32_t number = 0; number < 4 * SC_DISK_CACHE_SUBFOLDERS; number++) {
        write_number(folder.path, number, 2 * BLOCK_SIZE * SC_DISK_CACHE_SUBFOLDERS);
        assert_int_equal(read_number(folder.path, number), RIGHT);
    }
    assert_in_range(list_files(&folder, path), SC_DISK_CACHE_SUBFOLDERS,
                    2 * SC_DISK_CACHE_SUBFOLDERS);
    remove_folder(&folder);
}

static void backdate_all(const struct folder *folder)
{
    char pattern[PATH_MAX];
    glob_t found;

    snprintf(pattern, sizeof(pattern), "%s/*/*", folder->path);
    assert_int_equal(glob(pattern, 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++)
        assert_int_equal(utimensat(AT_FDCWD, found.gl_pathv[i], (struct timespec[2]){{1}, {1}}, 0),
                         0);
    globfree(&found);
}

TEST(eviction_spares_what_was_used_and_what_is_not_ours)
{
    const uint64_t bound = 2 * BLOCK_SIZE * SC_DISK_CACHE_SUBFOLDERS;
    struct folder folder = make_folder();
    uint32_t neighbours[3], count = 0;
    char notes[PATH_MAX];

    for (uint32_t number = 0; count < 3; number++) {
        if (numbered_key(number).bytes[0] == 0)
            neighbours[count++] = number;
    }
    write_number(folder.path, neighbours[0], bound);
    snprintf(notes, sizeof(notes), "%s/00/notes", folder.path);
    close(open(notes, O_CREAT | O_WRONLY, 0600));
    write_number(folder.path, neighbours[1], bound);
    backdate_all(&folder);

    assert_int_equal(read_number(folder.path, neighbours[0]), RIGHT);
    write_number(folder.path, neighbours[2], bound);
    assert_int_equal(read_number(folder.path, neighbours[0]), RIGHT);
    assert_int_equal(read_number(folder.path, neighbours[1]), MISSING);
    assert_int_equal(read_number(folder.path, neighbours[2]), RIGHT);
    assert_int_equal(access(notes, F_OK), 0);
    remove_folder(&folder);
}

TEST(a_folder_that_cannot_be_made_only_turns_caching_off)
{
    struct folder folder = make_folder();
    char path[PATH_MAX];

    snprintf(path, sizeof(path), "%s/file", folder.path);
    close(open(path, O_CREAT | O_WRONLY, 0600));
    write_number(path, 1, SC_DISK_CACHE_BOUND);
    assert_int_equal(read_number(path, 1), MISSING);
    remove_folder(&folder);
}

static int wait_for(pid_t child)
{
    int status;

    assert_int_equal(waitpid(child, &status, 0), child);
    return status;
}

/* A limit on the size of files cuts the write short, as a full disk does. */
TEST(a_failed_write_leaves_nothing)
{
    struct folder folder = make_folder();
    char path[PATH_MAX];
    pid_t child = fork();

    if (child == 0) {
        signal(SIGXFSZ, SIG_IGN);
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){BINARY_SIZE / 2, BINARY_SIZE / 2});
        write_number(folder.path, 1, SC_DISK_CACHE_BOUND);
        _exit(0);
    }
    assert_int_equal(wait_for(child), 0);
    assert_int_equal(list_files(&folder, path), 0);
    remove_folder(&folder);
}

TEST(readers_see_whole_entries_while_writers_race_and_are_killed)
{
    enum { WRITERS = 3, KEYS = 4, ROUNDS = 10, READS = 200 };
    struct folder folder = make_folder();

    for (uint32_t number = 0; number < KEYS; number++)
        write_number(folder.path, number, SC_DISK_CACHE_BOUND);
    for (int round = 0; round < ROUNDS; round++) {
        pid_t writers[WRITERS];
        int right = 0;

        for (int i = 0; i < WRITERS; i++) {
            writers[i] = fork();
            assert_true(writers[i] >= 0);
            for (uint32_t number = 0; writers[i] == 0; number++)
                write_number(folder.path, number % KEYS, SC_DISK_CACHE_BOUND);
        }
        for (uint32_t i = 0; i < READS; i++)
            right += read_number(folder.path, i % KEYS) == RIGHT;
        for (int i = 0; i < WRITERS; i++) {
            kill(writers[i], SIGKILL);
            wait_for(writers[i]);
        }
        assert_int_equal(right, READS);
    }
    remove_folder(&folder);
}

TEST(other_users_can_read_an_entry_and_none_can_write_it)
{
    struct folder folder = make_folder();
    char path[PATH_MAX];
    struct stat status;
    mode_t mask = umask(0);

    write_number(folder.path, 1, SC_DISK_CACHE_BOUND);
    umask(mask);
    assert_int_equal(list_files(&folder, path), 1);
    assert_int_equal(stat(path, &status), 0);
    assert_int_equal(status.st_mode & 0777, 0644);
    remove_folder(&folder);
}

static uint32_t files_examined;

/* The linker sends the cache's calls here. */
int __real_fstatat(int folder, const char *name, struct stat *status, int flags);
int __wrap_fstatat(int folder, const char *name, struct stat *status, int flags);
int __wrap_fstatat(int folder, const char *name, struct stat *status, int flags)
{
    files_examined++;
    return __real_fstatat(folder, name, status, flags);
}

TEST(trimming_looks_at_each_file_once)
{
    struct folder folder = make_folder();
    char path[PATH_MAX];

    for (uint32_t number = 0, written = 0; written <= 20; number++) {
        if (numbered_key(number).bytes[0] % SC_DISK_CACHE_SUBFOLDERS == 0) {
            files_examined = 0;
            write_number(folder.path, number,
                         written++ < 20 ? SC_DISK_CACHE_BOUND
                                        : (uint64_t)SC_DISK_CACHE_SUBFOLDERS * BLOCK_SIZE);
        }
    }
    assert_int_equal(list_files(&folder, path), 1);
    assert_int_equal(files_examined, 20);
    remove_folder(&folder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_damaged_or_foreign_file_is_ignored_and_replaced),
        cmocka_unit_test(the_folder_stays_within_its_bound),
        cmocka_unit_test(eviction_spares_what_was_used_and_what_is_not_ours),
        cmocka_unit_test(a_folder_that_cannot_be_made_only_turns_caching_off),
        cmocka_unit_test(a_failed_write_leaves_nothing),
        cmocka_unit_test(readers_see_whole_entries_while_writers_race_and_are_killed),
        cmocka_unit_test(other_users_can_read_an_entry_and_none_can_write_it),
        cmocka_unit_test(trimming_looks_at_each_file_once),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
