#include "shader_jit/reports.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "shader_jit/compiler.h"

#define MAX_LINE 512

struct reported_site {
    struct reported_site *next;
    const void *site;
};

static struct {
    pthread_mutex_t lock;
    struct reported_site *sites;
} reported = {PTHREAD_MUTEX_INITIALIZER};

struct line {
    char text[MAX_LINE];
    size_t length;
};

SC_PRINTF(2, 3) static void append(struct line *line, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(line->text + line->length, MAX_LINE - line->length, format, arguments);
    va_end(arguments);
    line->length += strlen(line->text + line->length);
}

/* Without the memory to remember a site, it is reported again. */
static void remember_locked(const void *site)
{
    struct reported_site *added = malloc(sizeof(*added));

    if (added) {
        *added = (struct reported_site){reported.sites, site};
        reported.sites = added;
    }
}

static bool is_first_report(const void *site)
{
    pthread_mutex_lock(&reported.lock);

    struct reported_site *known = reported.sites;

    while (known && known->site != site)
        known = known->next;
    if (!known)
        remember_locked(site);
    pthread_mutex_unlock(&reported.lock);
    return !known;
}

void sc_forget_reports(const void *image, size_t size)
{
    pthread_mutex_lock(&reported.lock);
    for (struct reported_site **link = &reported.sites, *each; (each = *link);) {
        if ((uintptr_t)each->site - (uintptr_t)image < size) {
            *link = each->next;
            free(each);
        } else {
            link = &each->next;
        }
    }
    pthread_mutex_unlock(&reported.lock);
}

void sc_carry_reports_over(const void *from, size_t from_size, const void *to, size_t to_size)
{
    const size_t size = sizeof(struct sc_check_site);

    pthread_mutex_lock(&reported.lock);
    for (const struct reported_site *each = reported.sites; each; each = each->next) {
        if ((uintptr_t)each->site - (uintptr_t)from >= from_size)
            continue;
        for (const char *twin = to, *end = twin + to_size;
             (twin = memmem(twin, end - twin, each->site, size)); twin += size)
            remember_locked(twin);
    }
    pthread_mutex_unlock(&reported.lock);
}

static struct line begin_report(const union sc_frame_cell *frame, const struct sc_check_site *site,
                                uint32_t lane)
{
    const union sc_frame_cell *invocation = &frame[SC_CELL_INVOCATION];
    uint32_t x = invocation[0].words[lane], y = invocation[1].words[lane];
    struct line line = {0};

    append(&line, "the %s shader, for ", sc_stage_name(site->stage));
    if (sc_has_workgroups(site->stage) || sc_is_ray_stage(site->stage))
        append(&line, "invocation (%u, %u, %u)", x, y, invocation[2].words[lane]);
    else if (site->stage == SC_STAGE_FRAGMENT)
        append(&line, "pixel (%u, %u)", x, y);
    else
        append(&line, "%s %u", site->stage == SC_STAGE_VERTEX ? "vertex" : "primitive", x);
    append(&line, "%s, %s ", site->source, site->action);
    return line;
}

void sc_report_bounds(const struct sc_bindings *const *call, uint32_t lanes,
                      const union sc_frame_cell *frame, const struct sc_check_site *site)
{
    if (!is_first_report(site))
        return;

    uint32_t lane = __builtin_ctz(lanes), limit = frame[SC_CELL_LIMIT].words[lane];
    int32_t place = frame[SC_CELL_PLACE].words[lane];
    struct line line = begin_report(frame, site, lane);

    if (site->size)
        append(&line, "%u bytes at offset %d of %s, which has %u bytes", site->size, place,
               site->object, limit);
    else
        append(&line, "%s %d of %s, which has %u",
               strcmp(site->action, "uses") == 0 ? "descriptor" : "element", place, site->object,
               limit);
    (*call)->checks->report(*call, NULL, line.text);
}

void sc_check_addresses(const struct sc_bindings *const *call, uint32_t lanes,
                        union sc_frame_cell *frame, const struct sc_check_site *site)
{
    SC_FOR_EACH_BIT (lane, lanes) {
        uint64_t address = frame[SC_CELL_PLACE].wide[lane];
        bool is_valid = (*call)->checks->is_in_buffer(address, site->size);

        frame[SC_CELL_LIMIT].words[lane] = is_valid;
        if (is_valid || !is_first_report(site))
            continue;

        struct line line = begin_report(frame, site, lane);

        append(&line, "%u bytes at device address 0x%" PRIx64 ", which is in no buffer", site->size,
               address);
        (*call)->checks->report(*call, NULL, line.text);
    }
}

/* A conversion of debug printf: C's, with "v2" to "v4" before the letter for a vector. */
struct conversion {
    char flags[16]; /* With the width and the precision. */
    uint32_t components;
    char letter;
};

/* Reads from just after the '%'. The letter is zero if it is not a conversion. */
static struct conversion parse_conversion(const char **format)
{
    struct conversion conversion = {.components = 1};
    const char *next = *format + strspn(*format, "-+ #0");

    /* Two digits each, so that no width makes printf run for long. */
    next += SC_MIN(strspn(next, "0123456789"), 2);
    if (*next == '.')
        next += 1 + SC_MIN(strspn(next + 1, "0123456789"), 2);
    memcpy(conversion.flags, *format,
           SC_MIN((size_t)(next - *format), sizeof(conversion.flags) - 1));
    if (next[0] == 'v' && next[1] >= '2' && next[1] <= '4') {
        conversion.components = next[1] - '0';
        next += 2;
    }
    next += strspn(next, "l");
    if (*next && strchr("diouxXpaAeEfFgG", *next)) {
        conversion.letter = *next == 'p' ? 'x' : *next;
        *format = next + 1;
    }
    return conversion;
}

static void append_scalar(struct line *line, const struct conversion *conversion, char kind,
                          uint64_t bits)
{
    bool wants_float = strchr("aAeEfFgG", conversion->letter);
    char format[sizeof(conversion->flags) + sizeof("%lx")];
    double number = kind == 'i' ? (double)(int64_t)bits : (double)bits;

    if (kind == 'f')
        memcpy(&number, &bits, sizeof(number));
    /* As in C, a negative 32-bit integer has 32 bits when it is printed as unsigned. */
    if (kind == 'i' && !strchr("di", conversion->letter) && (int64_t)bits == (int32_t)bits)
        bits = (uint32_t)bits;
    snprintf(format, sizeof(format), "%%%s%s%c", conversion->flags, wants_float ? "" : "l",
             conversion->letter);
    if (wants_float)
        append(line, format, number);
    else
        append(line, format, bits);
}

static void print_lane(const union sc_frame_cell *frame, const struct sc_print_site *site,
                       uint32_t lane, struct sc_log_batch *batch)
{
    const char *format = site->text + site->scalar_count;
    struct line line = {0};
    uint32_t used = 0;

    while (*format) {
        char character = *format++;
        struct conversion conversion =
            character == '%' ? parse_conversion(&format) : (struct conversion){0};

        if (!conversion.letter) {
            format += character == '%' && *format == '%';
            if (line.length < MAX_LINE - 1)
                line.text[line.length++] =
                    (char)(character == '\n' || character == '\t' ? ' ' : character);
            continue;
        }
        for (uint32_t i = 0; i < conversion.components && used < site->scalar_count; i++, used++) {
            if (i)
                append(&line, ", ");
            append_scalar(&line, &conversion, site->text[used], frame[used].wide[lane]);
        }
    }
    while (line.length && line.text[line.length - 1] == ' ')
        line.text[--line.length] = 0;
    sc_log_later(batch, "printf", line.text);
}

void sc_print(const void *call, uint32_t lanes, const union sc_frame_cell *frame,
              const struct sc_print_site *site)
{
    struct sc_log_batch batch;

    (void)call;
    batch.length = 0;
    SC_FOR_EACH_BIT (lane, lanes)
        print_lane(frame, site, lane, &batch);
    sc_flush_log(&batch);
}
