#include "geometry/vertex_fetch.h"

#include "base/quarters.h"
#include "format/pack.h"

/* What sc_load_records reads for each lane. */
#define LOAD_WORDS 4
#define LOAD_BYTES (LOAD_WORDS * sizeof(uint32_t))

/* Where each lane's attribute can be loaded from, LOAD_BYTES at a time. */
struct sources {
    union {
        sc_u64x16 numbers;
        const void *pointers[SC_LANES];
    };
    uint32_t copies[SC_LANES][SC_MAX_ATTRIBUTE_WORDS];
};

SC_INLINE sc_u32x16 elements_of(const struct sc_queued_draw *draw, struct sc_vertex_rate rate,
                                const struct sc_fetch *fetch, uint32_t vector)
{
    sc_u32x16 instances = fetch->instances[vector].u;

    if (!rate.per_instance)
        return fetch->vertex_indices[vector].u;
    if (SC_UNLIKELY(rate.divisor != 1))
        instances = rate.divisor ? instances / rate.divisor : (sc_u32x16)0;
    return instances + draw->parameters.first_instance;
}

/* Points lanes near or past the end of the buffer at copies, which a whole load may read. */
static void copy_lanes(const struct sc_attribute *attribute, sc_lane_mask lanes,
                       struct sources *sources)
{
    uint32_t size = attribute->format->block_bytes;

    SC_FOR_EACH_BIT (lane, lanes) {
        uint64_t offset = (uintptr_t)sources->pointers[lane] - (uintptr_t)attribute->range.address;

        memset(sources->copies[lane], 0, sizeof(sources->copies[lane]));
        if (offset + size <= attribute->range.size)
            memcpy(sources->copies[lane], attribute->range.address + offset, size);
        sources->pointers[lane] = sources->copies[lane];
    }
}

/* The elements from which `size` bytes can be read; at most UINT32_MAX. */
static uint32_t count_readable(const struct sc_attribute *attribute, uint32_t size)
{
    if (attribute->range.size < size)
        return 0;
    if (!attribute->stride)
        return UINT32_MAX;
    return SC_MIN((attribute->range.size - size) / attribute->stride + 1, UINT32_MAX);
}

/*
 * Meshes mostly use their vertices in order. Those a whole fetch further on then arrive while these
 * are shaded, which is sooner than the processor would ask for them.
 */
SC_INLINE void prefetch_next_fetch(const struct sc_attribute *attribute, uintptr_t first_lane)
{
    uintptr_t vector_bytes = (uintptr_t)SC_LANES * attribute->stride;
    uintptr_t start = first_lane + SC_FETCH_VECTORS * vector_bytes;
    uintptr_t step = SC_MAX(attribute->stride, SC_CACHE_LINE);

    for (uintptr_t offset = 0; offset < vector_bytes; offset += step)
        __builtin_prefetch((const void *)(start + offset));
}

static void fetch_attribute(const struct sc_queued_draw *draw, const struct sc_attribute *attribute,
                            const struct sc_fetch *fetch)
{
    const struct sc_format *format = attribute->format;
    uint32_t word_count = sc_format_words(format), row_count = attribute->row_count;
    bool two_loads = word_count > LOAD_WORDS;
    uint32_t readable = count_readable(attribute, two_loads ? 2 * LOAD_BYTES : LOAD_BYTES);
    /* Whole words reach the shader as they are, if it reads none that the format lacks. */
    bool is_raw =
        format->channels[0].bits == 64 ||
        (format->channels[0].bits == 32 && attribute->components[row_count - 1] < word_count);

    for (uint32_t vector = 0; vector < fetch->vector_count; vector++) {
        union sc_row *inputs = &fetch->inputs[vector * fetch->row_count + attribute->first_row];
        union sc_row words[SC_MAX_ATTRIBUTE_WORDS], unpacked[4];
        sc_u32x16 elements = elements_of(draw, attribute->rate, fetch, vector);
        sc_lane_mask unreadable = sc_mask_of(elements >= readable);
        struct sources sources;

        sources.numbers = SC_CONVERT(elements, sc_u64x16) * (uint64_t)attribute->stride +
                          (uint64_t)(uintptr_t)attribute->range.address;
        if (SC_UNLIKELY(unreadable))
            copy_lanes(attribute, unreadable, &sources);
        else if (fetch->vector_count == SC_FETCH_VECTORS)
            prefetch_next_fetch(attribute, sources.numbers[0]);
        sc_load_records(sources.pointers, &words[0].u);
        if (SC_UNLIKELY(two_loads)) {
            sources.numbers += LOAD_BYTES;
            sc_load_records(sources.pointers, &words[LOAD_WORDS].u);
        }

        if (!is_raw)
            sc_unpack(format, words, unpacked);
        for (uint32_t row = 0; row < row_count; row++)
            inputs[row] = (is_raw ? words : unpacked)[attribute->components[row]];
    }
}

void sc_fetch_vertices(const struct sc_queued_draw *draw, const struct sc_fetch *fetch)
{
    const struct sc_vertex_input *input = draw->vertex_input;

    for (uint32_t i = 0; i < input->attribute_count; i++)
        fetch_attribute(draw, &input->attributes[i], fetch);
    for (uint32_t vector = 0; input->index_row != SC_NO_ROW && vector < fetch->vector_count;
         vector++)
        fetch->inputs[vector * fetch->row_count + input->index_row] = fetch->vertex_indices[vector];
}
