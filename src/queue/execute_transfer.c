/* Copies, fills, clears, blits and resolves. */
#include <string.h>

#include "queue/execution.h"

SC_EXECUTE(copy_memory)
{
    sc_copy_memory(executor->pool, command->destination, command->source, command->size);
}

SC_EXECUTE(fill_memory)
{
    sc_fill_memory(executor->pool, command->destination.address, command->destination.size,
                   command->word);
}

SC_EXECUTE(update_memory)
{
    memcpy(command->destination, command->bytes, command->size);
}

SC_EXECUTE(copy_surface)
{
    sc_copy_surface(executor->pool, &command->copy);
}

SC_EXECUTE(resolve_surface)
{
    sc_resolve_surface(executor->pool, &command->resolve, VK_RESOLVE_MODE_AVERAGE_BIT);
}

SC_EXECUTE(blit_surface)
{
    sc_blit_surface(executor->pool, &command->blit);
}

SC_EXECUTE(clear_surface)
{
    sc_clear_surface(executor->pool, &command->clear);
}
