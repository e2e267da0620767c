#include "verdict.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/run_record.h"
#include "frames_folder.h"
#include "launcher.h"
#include "process.h"

struct run {
    const char *program;
    const struct sc_settings *settings;
    bool requires_device;
    char record_path[PATH_MAX];
    const struct sc_run_record *record;
    off_t check_log_size; /* Before the run. */
};

static bool make_record(struct run *run)
{
    const char *folder = getenv("TMPDIR");

    snprintf(run->record_path, sizeof(run->record_path), "%s/scoria-run-XXXXXX",
             folder && folder[0] == '/' ? folder : "/tmp");

    int file = mkstemp(run->record_path);
    if (file < 0)
        return false;
    if (write(file, &(struct sc_run_record){0}, sizeof(*run->record)) > 0)
        run->record = sc_run_record_map(run->record_path);
    close(file);
    if (!run->record) {
        unlink(run->record_path);
        return false;
    }
    setenv(SC_RUN_RECORD_VARIABLE, run->record_path, 1);
    return true;
}

static off_t size_of_file(const char *path)
{
    struct stat status;

    return stat(path, &status) == 0 ? status.st_size : 0;
}

static bool prepare_check_log(struct run *run)
{
    const char *path = run->settings->check_log;
    FILE *file = fopen(path, "a");

    if (!file) {
        fprintf(stderr, "scoria: cannot write %s: %m\n", path);
        return false;
    }
    fclose(file);
    run->check_log_size = size_of_file(path);
    return true;
}

static const char *likely_cause(const struct sc_settings *settings)
{
    if (settings->vulkan_minor > 1)
        return "wgpu, Deno and SDL3 pass over a driver that Khronos has not certified: try "
               "--hide-conformance";
    return "It may pass over CPU devices, or need more than this run's Vulkan version offers";
}

/* Says so if the program did not use the driver, and ends the record. */
static void report_on_use(void *context)
{
    const struct run *run = context;

    if (!run->record->devices && run->record->listings)
        fprintf(stderr, "scoria: %s listed Scoria but made no device on it. %s.\n", run->program,
                likely_cause(run->settings));
    else if (!run->record->devices && run->requires_device)
        fprintf(stderr,
                "scoria: %s never listed Scoria's device, so it did not use Vulkan on it.\n",
                run->program);
    unlink(run->record_path);
}

/* The log also hears from processes that cannot reach the record, such as another user's. */
static bool a_check_fired(const struct run *run)
{
    const struct sc_settings *settings = run->settings;

    return settings->check &&
           (run->record->misuses || size_of_file(settings->check_log) > run->check_log_size);
}

static int judge(struct run *run, int status)
{
    const struct sc_run_record *record = run->record;
    uint32_t lost_frames = record->frames_presented - record->frames_written;
    bool fired = a_check_fired(run);

    report_on_use(run);
    if (status != 0)
        return status;
    if (fired)
        fprintf(stderr, "scoria: %s succeeded, but a check fired\n", run->program);
    if (lost_frames)
        fprintf(stderr, "scoria: %s succeeded, but %u of its %u frames were not written\n",
                run->program, lost_frames, record->frames_presented);
    return fired || lost_frames || (run->requires_device && !record->devices) ? EXIT_FAILURE : 0;
}

int run_and_judge(char **command, const struct sc_settings *settings, bool requires_device)
{
    struct run run = {command[0], settings, requires_device};
    bool may_fail_it = requires_device || settings->check || settings->frames_folder[0];

    if (settings->check && settings->check_log[0] && !prepare_check_log(&run))
        return EXIT_TROUBLE;
    if (settings->frames_folder[0] && !prepare_frames_folder(settings->frames_folder))
        return EXIT_TROUBLE;
    if (!make_record(&run)) {
        if (!may_fail_it)
            return become(command);
        fprintf(stderr, "scoria: cannot make %s: %m\n", run.record_path);
        return EXIT_TROUBLE;
    }

    /* With only advice to give, the program keeps this process, for debuggers and for `kill`. */
    if (!may_fail_it && call_after_exit(report_on_use, &run))
        return become(command);
    return judge(&run, run_and_wait(command));
}
