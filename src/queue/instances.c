#include "queue/instances.h"

#include <stdlib.h>
#include <sys/mman.h>

struct sc_instance_mapping {
    LIST_ENTRY(sc_instance_mapping) link;
    const void *resource;
    uint8_t *start;
    struct sc_instance_binding binding;
};

void sc_instances_init(struct sc_instances *instances, uint32_t device_count)
{
    *instances =
        (struct sc_instances){device_count, PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
}

void sc_instances_finish(struct sc_instances *instances)
{
    pthread_mutex_destroy(&instances->turn);
    pthread_mutex_destroy(&instances->lock);
}

/* At the mapping's start, or anywhere if it has none yet. */
static bool map_instance(struct sc_instance_mapping *mapping, uint32_t device)
{
    const struct sc_instance_binding *binding = &mapping->binding;
    void *start = mmap(mapping->start ? mapping->start : binding->wanted_start, binding->size,
                       PROT_READ | PROT_WRITE, MAP_SHARED | (mapping->start ? MAP_FIXED : 0),
                       binding->file, (off_t)binding->offsets[device]);

    if (start == MAP_FAILED)
        return false;
    mapping->start = start;
    return true;
}

uint8_t *sc_instances_map(struct sc_instances *instances, const void *resource,
                          const struct sc_instance_binding *binding)
{
    struct sc_instance_mapping *mapping = malloc(sizeof(*mapping));

    if (!mapping)
        return NULL;
    *mapping = (struct sc_instance_mapping){.resource = resource, .binding = *binding};
    pthread_mutex_lock(&instances->lock);
    if (map_instance(mapping, instances->mapped_device))
        LIST_INSERT_HEAD(&instances->mappings, mapping, link);

    uint8_t *start = mapping->start;

    pthread_mutex_unlock(&instances->lock);
    if (!start)
        free(mapping);
    return start;
}

void sc_instances_unmap(struct sc_instances *instances, const void *resource, int file)
{
    if (instances->device_count == 1)
        return;
    pthread_mutex_lock(&instances->lock);
    for (struct sc_instance_mapping *mapping = LIST_FIRST(&instances->mappings), *next; mapping;
         mapping = next) {
        next = LIST_NEXT(mapping, link);
        if (mapping->resource != resource && mapping->binding.file != file)
            continue;
        LIST_REMOVE(mapping, link);
        munmap(mapping->start, mapping->binding.size);
        free(mapping);
    }
    pthread_mutex_unlock(&instances->lock);
}

bool sc_begin_turn(struct sc_instances *instances, uint32_t device)
{
    bool mapped = true;

    pthread_mutex_lock(&instances->turn);
    pthread_mutex_lock(&instances->lock);
    for (struct sc_instance_mapping *mapping = LIST_FIRST(&instances->mappings); mapping;
         mapping = LIST_NEXT(mapping, link)) {
        const uint64_t *offsets = mapping->binding.offsets;

        if (offsets[device] != offsets[instances->mapped_device])
            mapped &= map_instance(mapping, device);
    }
    instances->mapped_device = device;
    pthread_mutex_unlock(&instances->lock);
    return mapped;
}

void sc_end_turn(struct sc_instances *instances)
{
    pthread_mutex_unlock(&instances->turn);
}
