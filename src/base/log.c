#include "base/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/run_record.h"
#include "base/settings.h"

/* Bytes. Longer messages are cut. */
#define MESSAGE_SIZE 2048

/* Messages quote names that applications and shaders chose. */
static void hide_control_characters(char *message)
{
    for (char *letter = message; *letter; letter++) {
        if ((unsigned char)*letter < ' ' || *letter == '\x7f')
            *letter = '?';
    }
}

static void log_line(FILE *copy, const char *format, va_list arguments)
{
    char message[MESSAGE_SIZE];

    vsnprintf(message, sizeof(message), format, arguments);
    hide_control_characters(message);
    fprintf(stderr, "scoria: %s\n", message);
    if (copy)
        fprintf(copy, "%s\n", message);
}

void sc_flush_log(struct sc_log_batch *batch)
{
    fwrite(batch->text, 1, batch->length, stderr);
    batch->length = 0;
}

void sc_log_later(struct sc_log_batch *batch, const char *topic, const char *message)
{
    if (batch->length + MESSAGE_SIZE > sizeof(batch->text))
        sc_flush_log(batch);

    char *line = batch->text + batch->length;

    snprintf(line, MESSAGE_SIZE, "scoria: %s: %s", topic, message);
    hide_control_characters(line);
    batch->length += strlen(line);
    batch->text[batch->length++] = '\n';
}

void sc_log(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    log_line(NULL, format, arguments);
    va_end(arguments);
}

void sc_log_misuse(const char *format, ...)
{
    const char *path = sc_settings()->check_log;
    FILE *copy = path[0] ? fopen(path, "ae") : NULL;
    va_list arguments;

    sc_run_record()->misuses++;
    va_start(arguments, format);
    log_line(copy, format, arguments);
    va_end(arguments);
    if (path[0] && (!copy || fclose(copy) != 0))
        sc_log("cannot write %s: %m", path);
}
