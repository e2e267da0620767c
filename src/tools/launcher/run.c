/* `scoria run` and `scoria demo`: start a program with the environment that selects the driver. */
#include <errno.h>
#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/macros.h"
#include "base/settings.h"
#include "launcher.h"

/* As shells have them. */
#define EXIT_NOT_EXECUTABLE 126
#define EXIT_NOT_FOUND 127
#define EXIT_SIGNAL_BASE 128

static const struct setting {
    const char *option, *argument, *variable, *meaning;
} settings[] = {
    {"check", NULL, "SCORIA_CHECK", "report misuse and out-of-bounds access"},
    {"check-log", "FILE", "SCORIA_CHECK_LOG", "append those reports to a file as well"},
    {"timeout", "SECONDS", "SCORIA_TIMEOUT", "lose the device if a submission runs for longer"},
    {"threads", "N", "SCORIA_THREADS", "default: the CPUs that the process may use"},
    {"isa", "NAME", "SCORIA_ISA", "the highest of avx512, avx2 and baseline to use"},
    {"compile", "WHEN", "SCORIA_COMPILE", "give shaders machine code: auto, eager or never"},
    {"cache", "DIR|off", "SCORIA_CACHE", "compiled shaders; default: in the XDG cache folder"},
    {"frames", "DIR", "SCORIA_FRAMES", "write each presented frame as a PNG"},
    {"trace", "FILE", "SCORIA_TRACE", "write a timeline that Perfetto opens"},
    {"dump", "DIR", "SCORIA_DUMP", "write command streams, SPIR-V, IR and assembly"},
    {"perf-map", NULL, "SCORIA_PERF_MAP", "name compiled shaders for perf"},
    {"keep-calls", NULL, "SCORIA_KEEP_CALLS", "inline only the shader functions that must be"},
};
#define SETTING_COUNT ((int)SC_COUNT(settings))

static volatile sig_atomic_t child;

static void print_usage(FILE *file)
{
    fputs("Usage: scoria run [OPTIONS] [--] PROGRAM [ARGUMENTS]\n"
          "Runs a program on Scoria alone. The exit status is the program's, or 1 if that is 0\n"
          "and a check fired.\n\n",
          file);
    for (int i = 0; i < SETTING_COUNT; i++)
        fprintf(file, "  --%s %-*s %s\n", settings[i].option, 16 - (int)strlen(settings[i].option),
                settings[i].argument ? settings[i].argument : "", settings[i].meaning);
}

/* The program may change its folder before the driver reads a relative path. */
static void pin_path(const char *variable, const char *path)
{
    char folder[PATH_MAX], absolute[2 * PATH_MAX];

    if (path[0] && path[0] != '/' && getcwd(folder, sizeof(folder))) {
        snprintf(absolute, sizeof(absolute), "%s/%s", folder, path);
        setenv(variable, absolute, 1);
    }
}

/* Reads the settings as the driver will, so that a mistake stops the run before it starts. */
static bool prepare_environment(struct sc_settings *chosen)
{
    char manifest[PATH_MAX];

    if (!sc_settings_read(chosen) || !select_driver(manifest))
        return false;
    pin_path("SCORIA_CACHE", chosen->cache_folder);
    pin_path("SCORIA_FRAMES", chosen->frames_folder);
    pin_path("SCORIA_DUMP", chosen->dump_folder);
    pin_path("SCORIA_TRACE", chosen->trace_file);
    pin_path("SCORIA_CHECK_LOG", chosen->check_log);

    /* wgpu passes over an uncertified driver, and llama.cpp over a CPU device, unless told. */
    setenv("WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER", "1", 0);
    setenv("GGML_VK_VISIBLE_DEVICES", "0", 0);
    return true;
}

/* Returns only on failure. */
static int become(char **command)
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

static int run_and_wait(char **command)
{
    static const int forwarded[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    struct sigaction action = {.sa_sigaction = forward_signal, .sa_flags = SA_SIGINFO | SA_RESTART};
    int status;

    child = fork();
    if (child == 0)
        _exit(become(command));
    for (size_t i = 0; i < SC_COUNT(forwarded); i++)
        sigaction(forwarded[i], &action, NULL);
    if (child < 0 || waitpid(child, &status, 0) < 0) {
        fprintf(stderr, "scoria: cannot run %s: %m\n", command[0]);
        return EXIT_NOT_EXECUTABLE;
    }
    return WIFSIGNALED(status) ? EXIT_SIGNAL_BASE + WTERMSIG(status) : WEXITSTATUS(status);
}

static off_t size_of_file(const char *path)
{
    struct stat status;

    return stat(path, &status) == 0 ? status.st_size : 0;
}

/* Whichever of the program's processes misused the driver, the log grows. */
static int run_checked(char **command, const char *log)
{
    const char *folder = getenv("TMPDIR");
    char temporary[PATH_MAX] = "";

    if (!log[0]) {
        snprintf(temporary, sizeof(temporary), "%s/scoria-check-XXXXXX",
                 folder && folder[0] == '/' ? folder : "/tmp");

        int file = mkstemp(temporary);
        if (file < 0) {
            fprintf(stderr, "scoria: cannot make %s: %m\n", temporary);
            return EXIT_TROUBLE;
        }
        close(file);
        setenv("SCORIA_CHECK_LOG", temporary, 1);
        log = temporary;
    } else {
        FILE *file = fopen(log, "a");

        if (!file) {
            fprintf(stderr, "scoria: cannot write %s: %m\n", log);
            return EXIT_TROUBLE;
        }
        fclose(file);
    }

    off_t before = size_of_file(log);
    int status = run_and_wait(command);
    if (status == 0 && size_of_file(log) > before) {
        fprintf(stderr, "scoria: %s succeeded, but a check fired\n", command[0]);
        status = EXIT_FAILURE;
    }
    if (temporary[0])
        unlink(temporary);
    return status;
}

static int launch(char **command)
{
    static struct sc_settings chosen;

    if (!prepare_environment(&chosen))
        return EXIT_TROUBLE;
    return chosen.check ? run_checked(command, chosen.check_log) : become(command);
}

int verb_run(int count, char **arguments)
{
    struct option options[SETTING_COUNT + 2] = {[SETTING_COUNT] = {"help", no_argument, NULL, 'h'}};
    int found;

    for (int i = 0; i < SETTING_COUNT; i++)
        options[i] = (struct option){
            settings[i].option, settings[i].argument ? required_argument : no_argument, NULL, i};

    arguments[0] = "scoria run";
    while ((found = getopt_long(count, arguments, "+h", options, NULL)) >= 0 &&
           found < SETTING_COUNT)
        setenv(settings[found].variable, optarg ? optarg : "1", 1);
    if (found >= 0 || optind == count) {
        print_usage(found == 'h' ? stdout : stderr);
        return found == 'h' ? 0 : EXIT_TROUBLE;
    }
    return launch(arguments + optind);
}

int verb_demo(int count __attribute__((unused)), char **arguments)
{
    static char program[PATH_MAX];

    if (!locate_beside_program("scoria-demo", program)) {
        fputs("scoria: there is no scoria-demo beside this program\n", stderr);
        return EXIT_TROUBLE;
    }
    arguments[0] = program;
    return launch(arguments);
}
