#include "base/log.h"

#include <stdarg.h>
#include <stdio.h>

/* Bytes. Longer messages are cut. */
#define MESSAGE_SIZE 2048

void sc_log(const char *format, ...)
{
    char message[MESSAGE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);

    /* Messages quote names that applications and shaders chose. */
    for (char *letter = message; *letter; letter++) {
        if ((unsigned char)*letter < ' ' || *letter == '\x7f')
            *letter = '?';
    }
    fprintf(stderr, "scoria: %s\n", message);
}
