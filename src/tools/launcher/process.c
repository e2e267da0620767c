#include "process.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/macros.h"

/* As shells have them. */
#define EXIT_NOT_EXECUTABLE 126
#define EXIT_NOT_FOUND 127
#define EXIT_SIGNAL_BASE 128

static const int ending_signals[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};
static volatile sig_atomic_t child;

int become(char **command)
{
    execvp(command[0], command);

    int status = errno == ENOENT ? EXIT_NOT_FOUND : EXIT_NOT_EXECUTABLE;
    fprintf(stderr, "scoria: cannot run %s: %m\n", command[0]);
    return status;
}

/* The terminal's signals reach the program by themselves. */
static void forward_signal(int number, siginfo_t *info, void *context __attribute__((unused)))
{
    if (child > 0 && info->si_code != SI_KERNEL)
        kill(child, number);
}

int run_and_wait(char **command)
{
    struct sigaction action = {.sa_sigaction = forward_signal, .sa_flags = SA_SIGINFO | SA_RESTART};
    int status;

    child = fork();
    if (child == 0)
        _exit(become(command));
    for (size_t i = 0; i < SC_COUNT(ending_signals); i++)
        sigaction(ending_signals[i], &action, NULL);
    if (child < 0 || waitpid(child, &status, 0) < 0) {
        fprintf(stderr, "scoria: cannot run %s: %m\n", command[0]);
        return EXIT_NOT_EXECUTABLE;
    }
    return WIFSIGNALED(status) ? EXIT_SIGNAL_BASE + WTERMSIG(status) : WEXITSTATUS(status);
}

static void outlive(int process)
{
    for (size_t i = 0; i < SC_COUNT(ending_signals); i++)
        signal(ending_signals[i], SIG_IGN);
    signal(SIGPIPE, SIG_IGN);
    dup2(process, STDIN_FILENO);
    close(STDOUT_FILENO);
    closefrom(STDERR_FILENO + 1);
    while (poll(&(struct pollfd){STDIN_FILENO, POLLIN}, 1, -1) < 0)
        continue;
}

bool call_after_exit(void (*function)(void *context), void *context)
{
    /* The first process of a container takes all others with it. */
    int process = getpid() == 1 ? -1 : (int)syscall(SYS_pidfd_open, getpid(), 0), status = 1;

    if (process < 0)
        return false;

    pid_t middle = fork();
    if (middle == 0) {
        pid_t watcher = fork();

        if (watcher == 0) {
            outlive(process);
            function(context);
        }
        _exit(watcher < 0);
    }
    if (middle > 0)
        waitpid(middle, &status, 0);
    close(process);
    return status == 0;
}
