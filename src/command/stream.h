/*
 * A stream of records, in a chain of chunks that a pool lends.
 *
 * All chunks have one size, so a whole chain goes back to its pool in constant time and any chunk
 * serves any stream. A command with a long array becomes several records. Nothing here locks: one
 * thread at a time uses a pool and writes its streams, and any number read a finished stream.
 */
#pragma once

#include <vulkan/vulkan_core.h>

#include "base/macros.h"

/* Bytes. Holds some hundreds of commands, and wastes little on a buffer that has only a few. */
#define SC_CHUNK_SIZE 8192

#define SC_RECORD_ALIGNMENT 8

/* The payload follows. */
struct sc_record {
    uint32_t opcode;
    uint32_t size; /* Bytes, with this header and the padding. */
};

struct sc_chunk {
    struct sc_chunk *next;
    const uint8_t *end; /* Of the records. */
    uint8_t records[SC_CHUNK_SIZE - 2 * sizeof(void *)];
};

/* Bytes. */
#define SC_MAX_PAYLOAD \
    (SC_CHUNK_SIZE - offsetof(struct sc_chunk, records) - sizeof(struct sc_record))

struct sc_chunk_pool {
    const VkAllocationCallbacks *allocator;
    struct sc_chunk *spare;
};

/* A stream that is zero but for its pool is empty. */
struct sc_stream {
    uintptr_t cursor, limit; /* The room in the last chunk. */
    struct sc_chunk *first, *last;
    struct sc_chunk_pool *pool;
    bool failed; /* Memory ran out, and records are missing. */
};

/* Gives the spare chunks back to the allocator. */
void sc_chunk_pool_trim(struct sc_chunk_pool *pool);

/* As sc_stream_append, in a new chunk. It keeps its caller's registers, so recorders save none. */
__attribute__((preserve_most, cold)) void *sc_stream_grow(struct sc_stream *stream,
                                                          struct sc_record header);

/* Room for a payload of at most SC_MAX_PAYLOAD bytes, or null if memory has run out. */
SC_INLINE void *sc_stream_append(struct sc_stream *stream, uint32_t opcode, size_t payload_size)
{
    struct sc_record header = {opcode, sizeof(struct sc_record) +
                                           sc_align_up(payload_size, SC_RECORD_ALIGNMENT)};
    struct sc_record *record = (struct sc_record *)stream->cursor;

    if (SC_UNLIKELY(stream->cursor + header.size > stream->limit))
        return sc_stream_grow(stream, header);
    stream->cursor += header.size;
    *record = header;
    return record + 1;
}

/* For a recorder that ran out of other memory. Nothing more is appended. */
void sc_stream_fail(struct sc_stream *stream);

/* Makes the records readable. */
void sc_stream_finish(struct sc_stream *stream);

/* Both leave the stream empty. Its chunks go to the pool, or to the allocator. */
void sc_stream_recycle(struct sc_stream *stream);
void sc_stream_release(struct sc_stream *stream);

/* Reads a finished stream. */
struct sc_stream_reader {
    const uint8_t *cursor, *end;
    const struct sc_chunk *next_chunk;
};

static inline struct sc_stream_reader sc_stream_read(const struct sc_stream *stream)
{
    return (struct sc_stream_reader){.next_chunk = stream->first};
}

/* Null at the end. */
SC_INLINE const struct sc_record *sc_stream_next(struct sc_stream_reader *reader)
{
    if (SC_UNLIKELY(reader->cursor == reader->end)) {
        const struct sc_chunk *chunk = reader->next_chunk;

        if (!chunk)
            return NULL;
        *reader = (struct sc_stream_reader){chunk->records, chunk->end, chunk->next};
    }

    const struct sc_record *record = (const struct sc_record *)reader->cursor;
    reader->cursor += record->size;
    return record;
}
