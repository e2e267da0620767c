#include "texture/blocks.h"

struct sc_block_cache *sc_block_cache(void)
{
    /* The C library gives a thread this memory at its first use, and takes it back at its exit. */
    static _Thread_local struct sc_block_cache cache;

    return &cache;
}
