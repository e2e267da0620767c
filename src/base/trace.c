#include "base/trace.h"

#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/log.h"

/* Bytes. Longer names are cut. An escape takes at most six bytes for one. */
#define NAME_SIZE 256
#define EVENT_SIZE (NAME_SIZE * 6 + 256)

/* Label tracks pose as threads, with ids above any that Linux gives. */
#define FIRST_LABEL_TRACK 0x40000000u

static int file = -1;
static _Atomic bool failed;

static void fail(void)
{
    if (!atomic_exchange(&failed, true))
        sc_log("cannot write the trace %s: %m", sc_settings()->trace_file);
}

/* An earlier trace is replaced, unless another process is still writing it. */
static void open_trace(void)
{
    static const char heading[] = "[{\"ph\":\"M\",\"name\":\"scoria\",\"pid\":0}";
    const ssize_t length = sizeof(heading) - 1;

    file = open(sc_settings()->trace_file, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (file < 0) {
        fail();
        return;
    }
    if (flock(file, LOCK_EX | LOCK_NB) == 0 &&
        (ftruncate(file, 0) != 0 || write(file, heading, length) != length))
        fail();
    flock(file, LOCK_SH);
}

/* The bytes of the UTF-8 sequence at `text`, or zero if it is malformed. */
static int sequence_length(const unsigned char *text)
{
    int length = text[0] < 0x80   ? 1
                 : text[0] < 0xc2 ? 0
                 : text[0] < 0xe0 ? 2
                 : text[0] < 0xf0 ? 3
                                  : 4;
    uint32_t code = text[0] & 0xff >> (length + 1);

    for (int i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3f);
    }
    if (length == 3 && (code < 0x800 || (code >= 0xd800 && code < 0xe000)))
        return 0;
    return length == 4 && (text[0] > 0xf4 || code < 0x10000 || code > 0x10ffff) ? 0 : length;
}

static char *append_escaped(char *cursor, const char *name)
{
    for (const unsigned char *text = (const unsigned char *)name; *text;) {
        int length = sequence_length(text);

        if (!length || *text < ' ' || *text == '"' || *text == '\\') {
            cursor += sprintf(cursor, "\\u%04x", length ? *text : 0xfffd);
            text++;
        } else {
            cursor = mempcpy(cursor, text, length);
            text += length;
        }
    }
    return cursor;
}

/* `fields` leaves open the string that `name`, of under NAME_SIZE bytes, and `closing` complete. */
static void write_event(uint32_t track, const char *fields, const char *name, const char *closing)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    char event[EVENT_SIZE];

    pthread_once(&once, open_trace);
    if (failed)
        return;

    char *end = event + sprintf(event, ",\n{\"pid\":%d,\"tid\":%u,%s", getpid(), track, fields);
    end = stpcpy(append_escaped(end, name), closing);
    if (write(file, event, end - event) != end - event)
        fail();
}

static void name_track(uint32_t track, const char *name)
{
    write_event(track, "\"ph\":\"M\",\"name\":\"thread_name\",\"args\":{\"name\":\"", name, "\"}}");
}

/* The format counts microseconds. */
#define TIME_FORMAT "%" PRIu64 ".%03u"
#define TIME_PARTS(nanoseconds) (nanoseconds) / 1000, (unsigned)((nanoseconds) % 1000)

void sc_trace_end(uint64_t start, const char *category, const char *name_format, ...)
{
    static _Thread_local bool named;
    char name[NAME_SIZE], fields[160];
    va_list arguments;

    if (!start)
        return;

    uint64_t duration = sc_now() - start;
    if (!named && pthread_getname_np(pthread_self(), name, sizeof(name)) == 0)
        name_track(gettid(), name);
    named = true;

    va_start(arguments, name_format);
    vsnprintf(name, sizeof(name), name_format, arguments);
    va_end(arguments);
    snprintf(fields, sizeof(fields),
             "\"ph\":\"X\",\"ts\":" TIME_FORMAT ",\"dur\":" TIME_FORMAT
             ",\"cat\":\"%.32s\",\"name\":\"",
             TIME_PARTS(start), TIME_PARTS(duration), category);
    write_event(gettid(), fields, name, "\"}");
}

void sc_trace_label(const void *owner, const char *name)
{
    uint32_t track = FIRST_LABEL_TRACK | (uint32_t)((uintptr_t)owner >> 6) % FIRST_LABEL_TRACK;
    uint64_t now = sc_trace_begin();
    char cut[NAME_SIZE], fields[96];

    if (!now)
        return;
    if (name)
        name_track(track, "debug labels");
    snprintf(cut, sizeof(cut), "%s", name ? name : "");
    snprintf(fields, sizeof(fields),
             "\"ph\":\"%c\",\"ts\":" TIME_FORMAT ",\"cat\":\"label\",\"name\":\"", name ? 'B' : 'E',
             TIME_PARTS(now));
    write_event(track, fields, cut, "\"}");
}
