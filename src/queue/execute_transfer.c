/* Copies, fills, clears, blits and resolves. */
#include <string.h>

#include "queue/execution.h"
#include "transfer/bands.h"

/* Bytes written. Below this, a transfer is over before another thread could have taken it. */
#define WORTH_DEFERRING ((uint64_t)16 * 1024)

typedef void transfer_function(struct sc_thread_pool *pool, const void *command);

static void run_one(void *context, uint32_t item, uint32_t thread)
{
    const struct sc_executor *executor = context;

    (void)thread;
    executor->transfers[item].run(executor->pool, executor->transfers[item].command);
}

static void run_transfers(struct sc_executor *executor, uint32_t count)
{
    sc_thread_pool_run(executor->pool, run_one, executor, count);
}

static const struct sc_deferred_kind transfers = {SC_MAX_DEFERRED, run_transfers};

static void transfer(struct sc_executor *executor, transfer_function *run, const void *command,
                     struct sc_access written, struct sc_access read)
{
    uint64_t size = written.end - written.start;
    bool has_group = executor->deferred.count && executor->deferred.kind == &transfers;

    if ((has_group || size >= WORTH_DEFERRING) && sc_may_defer(executor) &&
        size < SC_TRANSFER_ITEM_BYTES * sc_thread_pool_width(executor->pool)) {
        uint32_t slot =
            sc_find_deferred_slot(executor, &transfers, (struct sc_access[]){written, read}, 2);

        executor->transfers[slot] = (struct sc_transfer){run, command};
        executor->deferred.count++;
        return;
    }
    if (executor->deferred.count)
        sc_executor_flush(executor);

    struct sc_stopwatch stopwatch = sc_stopwatch_start(sc_timer(executor, SC_TIME_TRANSFER));

    run(executor->pool, command);
    sc_stopwatch_stop(stopwatch);
}

static struct sc_access access_to_bytes(const uint8_t *start, uint64_t size, bool writes)
{
    return (struct sc_access){start, start + size, writes};
}

/* From the first texel block of a box to its last, over all samples. */
static struct sc_access access_to_box(const struct sc_surface *surface, VkOffset3D offset,
                                      VkExtent3D extent, bool writes)
{
    if (!extent.height || !extent.depth)
        return (struct sc_access){0};
    return (struct sc_access){
        sc_surface_texel(surface, offset.x, offset.y, offset.z, 0),
        sc_surface_texel(surface, offset.x + extent.width, offset.y + extent.height - 1,
                         offset.z + extent.depth - 1, surface->samples - 1),
        writes,
    };
}

static void transfer_box(struct sc_executor *executor, transfer_function *run,
                         const struct sc_surface_copy *copy)
{
    transfer(executor, run, copy,
             access_to_box(&copy->destination, copy->destination_offset, copy->extent, true),
             access_to_box(&copy->source, copy->source_offset, copy->extent, false));
}

static void copy_memory(struct sc_thread_pool *pool, const void *argument)
{
    const struct sc_cmd_copy_memory *command = argument;

    sc_copy_memory(pool, command->destination, command->source, command->size);
}

SC_EXECUTE(copy_memory)
{
    transfer(executor, copy_memory, command,
             access_to_bytes(command->destination, command->size, true),
             access_to_bytes(command->source, command->size, false));
}

static void fill_memory(struct sc_thread_pool *pool, const void *argument)
{
    const struct sc_cmd_fill_memory *command = argument;

    sc_fill_memory(pool, command->destination.address, command->destination.size, command->word);
}

SC_EXECUTE(fill_memory)
{
    transfer(executor, fill_memory, command,
             access_to_bytes(command->destination.address, command->destination.size, true),
             (struct sc_access){0});
}

static void update_memory(struct sc_thread_pool *pool, const void *argument)
{
    const struct sc_cmd_update_memory *command = argument;

    (void)pool;
    memcpy(sc_address_for_writing(command->destination), command->bytes, command->size);
}

SC_EXECUTE(update_memory)
{
    transfer(executor, update_memory, command,
             access_to_bytes(command->destination, command->size, true), (struct sc_access){0});
}

static void copy_surface(struct sc_thread_pool *pool, const void *copy)
{
    sc_copy_surface(pool, copy);
}

SC_EXECUTE(copy_surface)
{
    transfer_box(executor, copy_surface, &command->copy);
}

static void resolve_surface(struct sc_thread_pool *pool, const void *argument)
{
    const struct sc_cmd_resolve_surface *command =
        SC_CONTAINER(argument, struct sc_cmd_resolve_surface, resolve);

    sc_resolve_surface(pool, &command->resolve, command->mode);
}

SC_EXECUTE(resolve_surface)
{
    transfer_box(executor, resolve_surface, &command->resolve);
}

static void blit_surface(struct sc_thread_pool *pool, const void *blit)
{
    sc_blit_surface(pool, blit);
}

SC_EXECUTE(blit_surface)
{
    transfer(executor, blit_surface, &command->blit,
             sc_access_to_surface(&command->blit.destination, true),
             sc_access_to_surface(&command->blit.source, false));
}

static void clear_surface(struct sc_thread_pool *pool, const void *clear)
{
    sc_clear_surface(pool, clear);
}

SC_EXECUTE(clear_surface)
{
    transfer(executor, clear_surface, &command->clear,
             sc_access_to_surface(&command->clear.surface, true), (struct sc_access){0});
}
