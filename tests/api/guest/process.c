/* The driver in a process that exits early, forks, has its own LLVM or is short of something. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <fenv.h>
#include <ftw.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/process.h"
#include "work.h"

#define FILES_TO_CHECK 64

/* A leak check at exit would object to a device that is still open, and needs a thread. */
const char *__asan_default_options(void);
const char *__asan_default_options(void)
{
    return "detect_leaks=0";
}

static bool leave_work_running(void)
{
    start_long_work(client_open(NULL));
    return true;
}

static atomic_int compiles_done;

static void *compile_for_ever(void *client)
{
    for (uint32_t step = 1; counts_right(client, step); step++)
        compiles_done++;
    _exit(EXIT_FAILURE);
}

static void linger(void)
{
    for (int goal = compiles_done + 3; compiles_done < goal;)
        usleep(1000);
}

/* Handlers run in reverse order, so this one runs after any that the driver registers. */
static bool leave_a_thread_compiling(void)
{
    pthread_t thread;

    atexit(linger);
    if (pthread_create(&thread, NULL, compile_for_ever, client_open(NULL)) != 0)
        _exit(EXIT_FAILURE);
    linger();
    return true;
}

TEST(a_process_may_exit_with_work_in_flight)
{
    assert_in_child(leave_work_running);
    assert_in_child(leave_a_thread_compiling);
}

static bool use_both_llvms(void)
{
    void *llvm = dlopen(HOST_LLVM, RTLD_NOW | RTLD_GLOBAL);

    if (!llvm)
        return false;

    void *(*create_context)(void) = (void *(*)(void))dlsym(llvm, "LLVMContextCreate");
    void (*dispose_context)(void *) = (void (*)(void *))dlsym(llvm, "LLVMContextDispose");
    void *context = create_context();
    bool right = works();

    dispose_context(context);
    return right;
}

TEST(the_host_may_have_its_own_llvm)
{
    assert_in_child(use_both_llvms);
}

static uint64_t inheritable_files(void)
{
    uint64_t files = 0;

    for (int file = 0; file < FILES_TO_CHECK; file++)
        files |= (uint64_t)(fcntl(file, F_GETFD) == 0) << file;
    return files;
}

static bool fork_and_exec(void)
{
    uint64_t files = inheritable_files();
    struct client *client = client_open(NULL);
    bool right = draws_right(client);
    int status;
    pid_t child = fork();

    if (child == 0) {
        execl("/proc/self/exe", "process", "work", NULL);
        _exit(EXIT_FAILURE);
    }
    right &= counts_right(client, 2) && inheritable_files() == files;
    client_close(client);
    return waitpid(child, &status, 0) == child && status == 0 && right;
}

TEST(fork_then_exec_leaves_both_processes_working)
{
    assert_in_child(fork_and_exec);
}

static bool keep_environment(void)
{
    fesetround(FE_UPWARD);
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);

    struct client *client = client_open(NULL);
    bool right = draws_right(client) && counts_right(client, 1);

    for (int number = 1; number <= SIGSYS; number++) {
        struct sigaction action;

        right &= sigaction(number, NULL, &action) == 0 && action.sa_handler == SIG_DFL;
    }
    client_close(client);
    return right && fegetround() == FE_UPWARD &&
           fegetexcept() == (FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
}

TEST(signals_and_floating_point_modes_stay_the_applications)
{
    assert_in_child(keep_environment);
}

/* From here on, the kernel answers this thread as it does in a container that is out of tasks. */
static bool refuse_new_threads(void)
{
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_clone, 2, 0),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_clone3, 1, 0),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EAGAIN),
    };
    struct sock_fprog filter = {sizeof(rules) / sizeof(*rules), rules};

    return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 &&
           prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) == 0;
}

/* Compiles need no helper. A queue needs its worker, and says so. */
static bool go_without_threads(void)
{
    struct client *client = client_open(NULL);
    VkCommandBuffer commands = client_begin(client);
    VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1,
                           .pCommandBuffers = &commands};

    vkCmdFillBuffer(commands, client_create_buffer(client, 1 << 20, NULL).handle, 0, VK_WHOLE_SIZE,
                    1);
    CLIENT_CHECK(vkEndCommandBuffer(commands));

    bool right = refuse_new_threads() && vkQueueSubmit(client->queue, 1, &submit, client->fence) ==
                                             VK_ERROR_OUT_OF_HOST_MEMORY;
    client_close(client);
    return right;
}

TEST(a_thread_that_cannot_start_gives_an_error)
{
    assert_in_child(go_without_threads);
}

static char folder[] = "full-disk-XXXXXX";

static int remove_one(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

/* A limit on the size of files makes writes fail as they do on a full disk. */
static bool work_on_a_full_disk(void)
{
    signal(SIGXFSZ, SIG_IGN);
    setenv("SCORIA_CACHE", folder, 1);
    setenv("SCORIA_TRACE", "/dev/full", 1);
    return setrlimit(RLIMIT_FSIZE, &(struct rlimit){100, 100}) == 0 && works() && works();
}

static bool dump_to_a_full_disk(void)
{
    setenv("SCORIA_DUMP", folder, 1);
    return work_on_a_full_disk();
}

TEST(a_full_disk_does_not_stop_the_work)
{
    assert_non_null(mkdtemp(folder));
    assert_in_child(work_on_a_full_disk);
    assert_in_child(dump_to_a_full_disk);
    assert_int_equal(nftw(folder, remove_one, 4, FTW_DEPTH | FTW_PHYS), 0);
}

static void *work_while_pinned(void *client)
{
    cpu_set_t one;

    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    sched_setaffinity(0, sizeof(one), &one);
    sched_setscheduler(0, SCHED_BATCH, &(struct sched_param){0});
    return draws_right(client) && counts_right(client, 1) ? client : NULL;
}

static void wait_to_be_scheduled_as_we_are(pid_t thread)
{
    cpu_set_t ours, theirs;

    /* One that has just been started may not have run yet, and one that has ended is no matter. */
    sched_getaffinity(0, sizeof(ours), &ours);
    while (sched_getaffinity(thread, sizeof(theirs), &theirs) == 0 &&
           !(CPU_EQUAL(&ours, &theirs) && sched_getscheduler(thread) == sched_getscheduler(0)))
        usleep(1000);
}

static bool submit_from_a_pinned_thread(void)
{
    struct client *client = client_open(NULL);
    pthread_t thread;
    void *result;

    pthread_create(&thread, NULL, work_while_pinned, client);
    pthread_join(thread, &result);

    DIR *threads = opendir("/proc/self/task");
    for (const struct dirent *entry; threads && (entry = readdir(threads));)
        wait_to_be_scheduled_as_we_are((pid_t)strtol(entry->d_name, NULL, 10));
    if (threads)
        closedir(threads);
    return result && count_threads() > 1;
}

TEST(the_drivers_threads_take_nothing_from_the_thread_that_submits_first)
{
    assert_in_child(submit_from_a_pinned_thread);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_process_may_exit_with_work_in_flight),
        cmocka_unit_test(the_host_may_have_its_own_llvm),
        cmocka_unit_test(fork_then_exec_leaves_both_processes_working),
        cmocka_unit_test(signals_and_floating_point_modes_stay_the_applications),
        cmocka_unit_test(a_thread_that_cannot_start_gives_an_error),
        cmocka_unit_test(a_full_disk_does_not_stop_the_work),
        cmocka_unit_test(the_drivers_threads_take_nothing_from_the_thread_that_submits_first),
    };

    if (argc == 2 && strcmp(argv[1], "work") == 0)
        return works() ? EXIT_SUCCESS : EXIT_FAILURE;
    return cmocka_run_group_tests(tests, NULL, NULL);
}
