#include "icd/check/shader_checks.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "icd/check/entry_points.h"
#include "icd/check/report.h"
#include "icd/resource/buffer.h"

struct range {
    uint64_t start, end;
    uint64_t reach; /* The greatest end of this range and those before it. */
    const struct sc_object *buffer;
};

/* The buffers whose address has been asked for. Those of all devices share one address space. */
static struct {
    pthread_rwlock_t lock;
    struct range *ranges; /* By rising start. They may overlap. */
    size_t count;
    _Atomic uint64_t removals;
    _Atomic bool incomplete; /* Memory ran out, so no address can be called wrong. */
} known = {PTHREAD_RWLOCK_INITIALIZER};

/* The number of ranges that start at or before `address`. */
static size_t count_up_to(uint64_t address)
{
    size_t low = 0, high = known.count;

    while (low < high) {
        size_t middle = low + (high - low) / 2;

        if (known.ranges[middle].start <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The place of a buffer's range, or the count if it has none. */
static size_t find(const struct sc_object *buffer)
{
    uint64_t start = (uintptr_t)SC_CONTAINER(buffer, struct sc_buffer, base)->address;

    for (size_t i = count_up_to(start); i > 0 && known.ranges[i - 1].start == start; i--) {
        if (known.ranges[i - 1].buffer == buffer)
            return i - 1;
    }
    return known.count;
}

static void update_reach(size_t first)
{
    for (size_t i = first; i < known.count; i++)
        known.ranges[i].reach = SC_MAX(known.ranges[i].end, i ? known.ranges[i - 1].reach : 0);
}

static bool insert(struct range range)
{
    size_t at = count_up_to(range.start);
    struct range *ranges = realloc(known.ranges, (known.count + 1) * sizeof(*ranges));

    if (!ranges)
        return false;
    memmove(&ranges[at + 1], &ranges[at], (known.count++ - at) * sizeof(*ranges));
    ranges[at] = range;
    known.ranges = ranges;
    update_reach(at);
    return true;
}

static VKAPI_ATTR VkDeviceAddress VKAPI_CALL
check_GetBufferDeviceAddress(VkDevice device, const VkBufferDeviceAddressInfo *info)
{
    const struct sc_buffer *buffer = sc_buffer_from_handle(info->buffer);
    VkDeviceAddress start = sc_GetBufferDeviceAddress(device, info);

    /* Only an object with a shadow is heard of again when it is destroyed. */
    pthread_rwlock_wrlock(&known.lock);
    if (find(&buffer->base) == known.count &&
        !(sc_shadow_of(buffer) &&
          insert((struct range){start, start + buffer->size, .buffer = &buffer->base})))
        known.incomplete = true;
    pthread_rwlock_unlock(&known.lock);
    return start;
}

const struct sc_stand_in sc_address_checks[] = {SC_STAND_IN(check, GetBufferDeviceAddress), {0}};

void sc_forget_device_address(const struct sc_object *buffer)
{
    pthread_rwlock_wrlock(&known.lock);
    size_t at = find(buffer);
    if (at < known.count) {
        memmove(&known.ranges[at], &known.ranges[at + 1],
                (--known.count - at) * sizeof(struct range));
        update_reach(at);
        known.removals++;
    }
    if (!known.count) {
        free(known.ranges);
        known.ranges = NULL;
    }
    pthread_rwlock_unlock(&known.lock);
}

static bool is_in_buffer(uint64_t address, uint64_t size)
{
    /* Nearly every access is to the same buffer as the one before, and needs no lock. */
    static _Thread_local struct {
        uint64_t start, end, removals;
    } last;
    uint64_t end = address + size;

    if (end < address)
        return false;
    if (address >= last.start && end <= last.end && last.removals == known.removals)
        return true;

    pthread_rwlock_rdlock(&known.lock);
    size_t count = count_up_to(address);
    bool found = count && known.ranges[count - 1].reach >= end;
    if (found) {
        last.start = known.ranges[count - 1].start;
        last.end = known.ranges[count - 1].reach;
        last.removals = known.removals;
    }
    pthread_rwlock_unlock(&known.lock);
    return found || known.incomplete;
}

static void report(const struct sc_bindings *bindings, const char *rule, const char *message)
{
    const struct sc_cmd_source *source = bindings->origin;
    const struct sc_command_buffer *buffer = sc_buffer_of_recording(source->recording);

    if (!source->runs_shaders) {
        sc_report_error(&buffer->base, rule, "%s, command %u of %s: %s", source->entry_point,
                        source->number, SC_LABEL(buffer), message);
        return;
    }
    sc_report_error(
        &buffer->base, rule, "%s, command %u of %s, with %s: %s", source->entry_point,
        source->number, SC_LABEL(buffer),
        source->pipeline ? sc_describe(*source->pipeline).text : "an inherited pipeline", message);
}

const struct sc_shader_checks sc_shader_checks = {report, is_in_buffer, sc_is_live_structure};
