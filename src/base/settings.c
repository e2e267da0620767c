#include "base/settings.h"

#include <ctype.h>
#include <pthread.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/log.h"
#include "base/scheduling.h"
#include "base/thread.h"
#include "scoria/lanes.h"

#define DIGITS "0123456789"
#define MAX_TIMEOUT_DIGITS 9 /* Thirty years, in seconds. */
#define SWITCH_FORMS "1, true, on or yes, or 0, false, off or no"

static bool means_off(const char *value)
{
    return !strcasecmp(value, "off") || !strcasecmp(value, "no") || !strcasecmp(value, "false") ||
           !strcmp(value, "0");
}

static bool means_on(const char *value)
{
    return !strcasecmp(value, "on") || !strcasecmp(value, "yes") || !strcasecmp(value, "true") ||
           !strcmp(value, "1");
}

static bool parse_count(uint32_t *setting, const char *value, long most)
{
    char *rest;
    long count = strtol(value, &rest, 10);

    if (*rest || count < 1 || count > most)
        return false;
    *setting = count;
    return true;
}

static bool parse_threads(struct sc_settings *settings, const char *value)
{
    return parse_count(&settings->thread_count, value, SC_MAX_THREADS);
}

static bool parse_devices(struct sc_settings *settings, const char *value)
{
    return parse_count(&settings->device_count, value, SC_MAX_DEVICES);
}

static bool parse_isa(struct sc_settings *settings, const char *value)
{
    for (enum sc_isa isa = SC_ISA_BASELINE; isa <= SC_ISA_AVX512; isa++) {
        if (!strcasecmp(value, sc_isa_name(isa))) {
            settings->isa = SC_MIN(isa, settings->isa);
            return true;
        }
    }
    return false;
}

static bool parse_compile(struct sc_settings *settings, const char *value)
{
    static const char *const names[] = {[SC_COMPILE_WHEN_HOT] = "auto",
                                        [SC_COMPILE_EAGERLY] = "eager",
                                        [SC_COMPILE_NEVER] = "never"};

    for (size_t mode = 0; mode < SC_COUNT(names); mode++) {
        if (!strcasecmp(value, names[mode])) {
            settings->compile = mode;
            return true;
        }
    }
    return false;
}

static bool parse_vulkan(struct sc_settings *settings, const char *value)
{
    if (strncmp(value, "1.", 2) != 0 || value[2] < '0' || value[2] > '4' || value[3])
        return false;
    settings->vulkan_minor = value[2] - '0';
    return true;
}

static bool parse_hide(struct sc_settings *settings, const char *value)
{
    if (means_on(value))
        return false;
    snprintf(settings->hidden, sizeof(settings->hidden), "%s", means_off(value) ? "" : value);
    return true;
}

static bool parse_subgroup_size(struct sc_settings *settings, const char *value)
{
    char *rest;
    long size = strtol(value, &rest, 10);

    if (*rest || (size != 4 && size != 8 && size != 16))
        return false;
    settings->subgroup_size = size;
    return true;
}

static bool parse_switch(bool *setting, const char *value)
{
    *setting = means_on(value);
    return *setting || means_off(value);
}

static bool parse_keep_calls(struct sc_settings *settings, const char *value)
{
    return parse_switch(&settings->keep_calls, value);
}

static bool parse_protected(struct sc_settings *settings, const char *value)
{
    return parse_switch(&settings->protected_memory, value);
}

static bool parse_perf_map(struct sc_settings *settings, const char *value)
{
    return parse_switch(&settings->perf_map, value);
}

static bool parse_check(struct sc_settings *settings, const char *value)
{
    return parse_switch(&settings->check, value);
}

/* Not strtod, whose decimal mark follows the application's locale. */
static bool parse_timeout(struct sc_settings *settings, const char *value)
{
    uint64_t nanoseconds = 0, unit = 1000000000;
    size_t whole_digits = strspn(value, DIGITS);
    const char *fraction = value + whole_digits + (value[whole_digits] == '.');

    if (means_off(value))
        return true;
    if (whole_digits > MAX_TIMEOUT_DIGITS || fraction[strspn(fraction, DIGITS)] ||
        !strpbrk(value, DIGITS))
        return false;
    for (size_t i = 0; i < whole_digits; i++)
        nanoseconds = nanoseconds * 10 + (value[i] - '0') * unit;
    for (; *fraction; fraction++)
        nanoseconds += (*fraction - '0') * (unit /= 10);
    settings->timeout = nanoseconds;
    return true;
}

/* For ~ and ~user, which a shell leaves alone inside quotes or after an option's equals sign. */
static bool expand_home(char path[PATH_MAX], const char *value)
{
    const char *rest = strchrnul(value, '/'), *home = secure_getenv("HOME");
    char user[LOGIN_NAME_MAX], strings[PATH_MAX];
    struct passwd entry, *found = NULL;

    snprintf(user, sizeof(user), "%.*s", (int)(rest - value - 1), value + 1);
    if (user[0] || !home || !home[0]) {
        if (user[0])
            getpwnam_r(user, &entry, strings, sizeof(strings), &found);
        else
            getpwuid_r(getuid(), &entry, strings, sizeof(strings), &found);
        home = found ? found->pw_dir : NULL;
    }
    if (!home || strlen(home) + strlen(rest) >= PATH_MAX)
        return false;
    snprintf(path, PATH_MAX, "%s%s", home, rest);
    return true;
}

/* Someone who writes "1" wants something turned on, not a file of that name. */
static bool parse_path(char path[PATH_MAX], const char *value)
{
    if (means_on(value))
        return false;
    if (value[0] == '~')
        return expand_home(path, value);
    snprintf(path, PATH_MAX, "%s", means_off(value) ? "" : value);
    return true;
}

static bool parse_cache(struct sc_settings *settings, const char *value)
{
    return means_on(value) || parse_path(settings->cache_folder, value);
}

static bool parse_frames(struct sc_settings *settings, const char *value)
{
    return parse_path(settings->frames_folder, value);
}

static bool parse_dump(struct sc_settings *settings, const char *value)
{
    return parse_path(settings->dump_folder, value);
}

static bool parse_trace(struct sc_settings *settings, const char *value)
{
    return parse_path(settings->trace_file, value);
}

static bool parse_check_log(struct sc_settings *settings, const char *value)
{
    return parse_path(settings->check_log, value);
}

static const struct variable {
    const char *name;
    bool (*parse)(struct sc_settings *settings, const char *value);
    const char *accepted;
} variables[] = {
    {"SCORIA_THREADS", parse_threads, "a whole number from 1 to 256"},
    {"SCORIA_ISA", parse_isa, "avx512, avx2 or baseline"},
    {"SCORIA_COMPILE", parse_compile, "auto, eager or never"},
    {"SCORIA_DEVICES", parse_devices, "a whole number from 1 to 8"},
    {"SCORIA_PROTECTED", parse_protected, SWITCH_FORMS},
    {"SCORIA_VULKAN", parse_vulkan, "1.0, 1.1, 1.2, 1.3 or 1.4"},
    {"SCORIA_HIDE", parse_hide, "names of extensions and features, with commas between"},
    {"SCORIA_SUBGROUP_SIZE", parse_subgroup_size, "4, 8 or 16"},
    {"SCORIA_CACHE", parse_cache, "a folder, or off"},
    {"SCORIA_FRAMES", parse_frames, "a folder, or off"},
    {"SCORIA_DUMP", parse_dump, "a folder, or off"},
    {"SCORIA_TRACE", parse_trace, "a file, or off"},
    {"SCORIA_CHECK", parse_check, SWITCH_FORMS},
    {"SCORIA_CHECK_LOG", parse_check_log, "a file, or off"},
    {"SCORIA_TIMEOUT", parse_timeout, "seconds, such as 30 or 0.5, or off"},
    {"SCORIA_PERF_MAP", parse_perf_map, SWITCH_FORMS},
    {"SCORIA_KEEP_CALLS", parse_keep_calls, SWITCH_FORMS},
};

/* False if the value could not be read. */
static bool read_variable(struct sc_settings *settings, const struct variable *variable)
{
    const char *text = secure_getenv(variable->name);
    char value[PATH_MAX];

    if (!text)
        return true;
    while (isspace((unsigned char)*text))
        text++;

    size_t length = strlen(text);
    while (length && isspace((unsigned char)text[length - 1]))
        length--;
    if (!length)
        return true;

    snprintf(value, sizeof(value), "%.*s", (int)length, text);
    if (length < sizeof(value) && variable->parse(settings, value))
        return true;
    sc_log("%s=%.200s is not understood: give %s", variable->name, value, variable->accepted);
    return false;
}

/* The XDG specification has relative paths ignored. */
static void default_cache_folder(char folder[PATH_MAX])
{
    const char *cache = secure_getenv("XDG_CACHE_HOME"), *home = secure_getenv("HOME");
    int length = 0;

    if (cache && cache[0] == '/')
        length = snprintf(folder, PATH_MAX, "%s/scoria", cache);
    else if (home && home[0] == '/')
        length = snprintf(folder, PATH_MAX, "%s/.cache/scoria", home);
    if (length >= PATH_MAX)
        folder[0] = '\0';
}

bool sc_settings_read(struct sc_settings *settings)
{
    uint32_t affordable = sc_affordable_threads();
    bool understood = true;

    *settings = (struct sc_settings){
        .cpu_count = sc_cpu_count(),
        .isa = sc_cpu_isa(),
        .device_count = 1,
        .vulkan_minor = UINT32_MAX,
        .subgroup_size = SC_LANES,
    };
    settings->thread_count = SC_MIN(settings->cpu_count, SC_MAX_THREADS);
    default_cache_folder(settings->cache_folder);
    for (size_t i = 0; i < SC_COUNT(variables); i++)
        understood &= read_variable(settings, &variables[i]);
    settings->thread_count = SC_MIN(settings->thread_count, affordable);
    return understood;
}

static struct sc_settings process_settings;

static void read_process_settings(void)
{
    sc_settings_read(&process_settings);
}

const struct sc_settings *sc_settings(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, read_process_settings);
    return &process_settings;
}
