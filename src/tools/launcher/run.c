/* `scoria run` and `scoria demo`: start a program with the environment that selects the driver. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/macros.h"
#include "launcher.h"
#include "verdict.h"

static const struct setting {
    const char *option, *argument, *variable, *meaning;
} settings[] = {
    {"check", NULL, "SCORIA_CHECK", "report misuse and out-of-bounds access"},
    {"check-log", "FILE", "SCORIA_CHECK_LOG", "append those reports to a file as well"},
    {"timeout", "SECONDS", "SCORIA_TIMEOUT", "lose the device if a submission runs for longer"},
    {"threads", "N", "SCORIA_THREADS", "default: the CPUs that the process may use"},
    {"isa", "NAME", "SCORIA_ISA", "the highest of avx512, avx2 and baseline to use"},
    {"compile", "WHEN", "SCORIA_COMPILE", "give shaders machine code: auto, eager or never"},
    {"devices", "N", "SCORIA_DEVICES", "offer a group of up to 8 physical devices"},
    {"protected", NULL, "SCORIA_PROTECTED", "offer protected memory, which hides nothing"},
    {"vulkan", "1.N", "SCORIA_VULKAN", "offer no later version of Vulkan"},
    {"hide", "NAMES", "SCORIA_HIDE", "hide extensions and features, with commas between"},
    {"subgroup-size", "N", "SCORIA_SUBGROUP_SIZE", "4, 8 or 16; default: 16"},
    {"cache", "DIR|off", "SCORIA_CACHE", "compiled shaders; default: in the XDG cache folder"},
    {"frames", "DIR", "SCORIA_FRAMES", "write each presented frame as a PNG"},
    {"trace", "FILE", "SCORIA_TRACE", "write a timeline that Perfetto opens"},
    {"dump", "DIR", "SCORIA_DUMP", "write command streams, SPIR-V, IR and assembly"},
    {"perf-map", NULL, "SCORIA_PERF_MAP", "name compiled shaders for perf"},
    {"keep-calls", NULL, "SCORIA_KEEP_CALLS", "inline only the shader functions that must be"},
};
#define SETTING_COUNT ((int)SC_COUNT(settings))

/* What getopt gives for the options that are not settings. */
enum { HIDE_CONFORMANCE = SETTING_COUNT, REQUIRE_DEVICE, HELP = 'h' };

static void print_usage(FILE *file)
{
    fputs("Usage: scoria run [OPTIONS] [--] PROGRAM [ARGUMENTS]\n"
          "Runs a program on Scoria alone. The exit status is the program's, or 1 if that is 0\n"
          "and a check fired, a frame was not written or a required device was not made.\n\n",
          file);
    for (int i = 0; i < SETTING_COUNT; i++)
        fprintf(file, "  --%s %-*s %s\n", settings[i].option, 16 - (int)strlen(settings[i].option),
                settings[i].argument ? settings[i].argument : "", settings[i].meaning);
    fputs("  --hide-conformance  for wgpu, Deno and SDL3: --vulkan 1.1 --hide "
          "VK_KHR_driver_properties\n"
          "  --require-device    fail if the program makes no device on Scoria\n",
          file);
}

/* The program may change its folder before the driver reads a relative path. */
static void pin_path(const char *variable, const char *path)
{
    char folder[PATH_MAX], absolute[2 * PATH_MAX];

    if (path[0] == '/' && getenv(variable)) {
        setenv(variable, path, 1); /* It may have begun with a tilde. */
    } else if (path[0] && path[0] != '/' && getcwd(folder, sizeof(folder))) {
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

static int launch(char **command, bool requires_device)
{
    static struct sc_settings chosen;

    return prepare_environment(&chosen) ? run_and_judge(command, &chosen, requires_device)
                                        : EXIT_TROUBLE;
}

static void hide_too(const char *names)
{
    const char *earlier = getenv("SCORIA_HIDE");
    char *both;

    if (asprintf(&both, "%s%s%s", earlier ? earlier : "", earlier ? "," : "", names) < 0)
        exit(EXIT_TROUBLE);
    setenv("SCORIA_HIDE", both, 1);
    free(both);
}

/* Only Vulkan 1.2 and that extension have a conformance version to report. */
static void hide_conformance(void)
{
    const char *version = getenv("SCORIA_VULKAN");

    if (!version || strcmp(version, "1.0") != 0)
        setenv("SCORIA_VULKAN", "1.1", 1);
    hide_too("VK_KHR_driver_properties");
}

int verb_run(int count, char **arguments)
{
    struct option options[SETTING_COUNT + 4] = {
        [SETTING_COUNT] = {"hide-conformance", no_argument, NULL, HIDE_CONFORMANCE},
        {"require-device", no_argument, NULL, REQUIRE_DEVICE},
        {"help", no_argument, NULL, HELP},
    };
    bool hides_conformance = false, requires_device = false;
    int found;

    for (int i = 0; i < SETTING_COUNT; i++)
        options[i] = (struct option){
            settings[i].option, settings[i].argument ? required_argument : no_argument, NULL, i};

    arguments[0] = "scoria run";
    while ((found = getopt_long(count, arguments, "+h", options, NULL)) >= 0 &&
           found <= REQUIRE_DEVICE) {
        hides_conformance |= found == HIDE_CONFORMANCE;
        requires_device |= found == REQUIRE_DEVICE;
        if (found < SETTING_COUNT && strcmp(settings[found].option, "hide") == 0)
            hide_too(optarg);
        else if (found < SETTING_COUNT)
            setenv(settings[found].variable, optarg ? optarg : "1", 1);
    }
    if (found >= 0 || optind == count) {
        print_usage(found == HELP ? stdout : stderr);
        return found == HELP ? 0 : EXIT_TROUBLE;
    }
    if (hides_conformance)
        hide_conformance();
    return launch(arguments + optind, requires_device);
}

int verb_demo(int count __attribute__((unused)), char **arguments)
{
    static char program[PATH_MAX];

    if (!locate_beside_program("scoria-demo", program)) {
        fputs("scoria: there is no scoria-demo beside this program\n", stderr);
        return EXIT_TROUBLE;
    }
    arguments[0] = program;
    return launch(arguments, false);
}
