#include "command/stream.h"

#include "base/allocate.h"

static void free_chain(const VkAllocationCallbacks *allocator, struct sc_chunk *chunk)
{
    while (chunk) {
        struct sc_chunk *next = chunk->next;

        sc_free(allocator, chunk);
        chunk = next;
    }
}

void sc_chunk_pool_trim(struct sc_chunk_pool *pool)
{
    free_chain(pool->allocator, pool->spare);
    pool->spare = NULL;
}

static struct sc_chunk *take_chunk(struct sc_chunk_pool *pool)
{
    struct sc_chunk *chunk = pool->spare;

    if (!chunk)
        return sc_allocate(pool->allocator, sizeof(*chunk), SC_CACHE_LINE,
                           VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    pool->spare = chunk->next;
    return chunk;
}

void sc_stream_fail(struct sc_stream *stream)
{
    /* With no room left, a smaller record can't slip in behind the missing one. */
    stream->limit = stream->cursor;
    stream->failed = true;
}

__attribute__((preserve_most)) void *sc_stream_grow(struct sc_stream *stream,
                                                    struct sc_record header)
{
    struct sc_chunk *chunk = stream->failed ? NULL : take_chunk(stream->pool);

    if (!chunk) {
        sc_stream_fail(stream);
        return NULL;
    }

    sc_stream_finish(stream);
    *(stream->last ? &stream->last->next : &stream->first) = chunk;
    chunk->next = NULL;
    stream->last = chunk;
    stream->cursor = (uintptr_t)chunk->records + header.size;
    stream->limit = (uintptr_t)(chunk + 1);

    /* Even a stream that is wrongly read before it is finished has no stale records. */
    sc_stream_finish(stream);

    struct sc_record *record = (struct sc_record *)chunk->records;
    *record = header;
    return record + 1;
}

void sc_stream_finish(struct sc_stream *stream)
{
    if (stream->last)
        stream->last->end = (const uint8_t *)stream->cursor;
}

void sc_stream_recycle(struct sc_stream *stream)
{
    struct sc_chunk_pool *pool = stream->pool;

    if (stream->last) {
        stream->last->next = pool->spare;
        pool->spare = stream->first;
    }
    *stream = (struct sc_stream){.pool = pool};
}

void sc_stream_release(struct sc_stream *stream)
{
    free_chain(stream->pool->allocator, stream->first);
    *stream = (struct sc_stream){.pool = stream->pool};
}
