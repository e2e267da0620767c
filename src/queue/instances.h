/*
 * Memory that has an instance for each device of a group.
 *
 * Records, descriptors and views hold plain addresses, so a resource must have one address on every
 * device. It gets a range of its own, and the devices take turns: while one has its turn, each such
 * range is a mapping of the instance that this device is bound to. Any thread may call.
 */
#pragma once

#include <pthread.h>
#include <sys/queue.h>

#include "base/settings.h"

struct sc_instance_mapping;

struct sc_instances {
    uint32_t device_count;
    pthread_mutex_t turn;
    pthread_mutex_t lock; /* For the rest. No one waits for anything else while holding it. */
    uint32_t mapped_device;
    LIST_HEAD(, sc_instance_mapping) mappings;
};

/* The part of a file that a resource is bound to on each device. All are whole pages. */
struct sc_instance_binding {
    int file;
    size_t size;
    uint64_t offsets[SC_MAX_DEVICES];
    uint8_t *wanted_start; /* Null for any address. */
};

void sc_instances_init(struct sc_instances *instances, uint32_t device_count);
void sc_instances_finish(struct sc_instances *instances);

/* The start of a new range for `resource`, or null if memory ran out. */
uint8_t *sc_instances_map(struct sc_instances *instances, const void *resource,
                          const struct sc_instance_binding *binding);

/* Ends the ranges of a resource, and those of a file. Either may be absent: null, or -1. */
void sc_instances_unmap(struct sc_instances *instances, const void *resource, int file);

/* Waits for the turn of any other queue to end. False, with the turn taken, if a mapping failed. */
bool sc_begin_turn(struct sc_instances *instances, uint32_t device);
void sc_end_turn(struct sc_instances *instances);
