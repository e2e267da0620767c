#include "geometry/vertex_fetch.h"

#include "base/gather.h"
#include "base/quarters.h"
#include "format/pack.h"

/* What sc_load_records reads for each lane. */
#define LOAD_WORDS 4

/* What the attributes of one binding share, for one vector. */
struct elements {
    union {
        sc_u64x16 numbers;
        size_t of[SC_LANES];
    } offsets; /* In bytes. */
    sc_u32x16 indices;
    bool are_equal; /* As those of an instance mostly are. */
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

/* For lanes near or past the end of the buffer, where a whole load may not read. */
static void copy_lanes(const struct sc_attribute *attribute, const struct elements *elements,
                       union sc_row words[SC_MAX_ATTRIBUTE_WORDS])
{
    uint32_t size = attribute->format->block_bytes, word_count = sc_format_words(attribute->format);

    for (size_t lane = 0; lane < SC_LANES; lane++) {
        uint32_t copy[SC_MAX_ATTRIBUTE_WORDS] = {0};

        if (elements->offsets.of[lane] + size <= attribute->range.size)
            memcpy(copy, attribute->range.address + elements->offsets.of[lane], size);
        for (uint32_t i = 0; i < word_count; i++)
            words[i].u[lane] = copy[i];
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

SC_INLINE void load_words(const uint8_t *base, const struct elements *elements,
                          union sc_row words[LOAD_WORDS])
{
    const void *addresses[SC_LANES];

    if (elements->are_equal) {
        for (size_t i = 0; i < LOAD_WORDS; i++)
            words[i].u = ((const sc_loose_u32 *)(base + elements->offsets.of[0]))[i];
        return;
    }
#pragma unroll
    for (size_t lane = 0; lane < SC_LANES; lane++)
        addresses[lane] = base + elements->offsets.of[lane];
    sc_load_records(addresses, &words->u);
}

/* What is decided about an attribute once for a whole fetch. */
struct plan {
    uint32_t readable;
    bool is_raw;      /* Whole words reach the shader as they are. */
    bool is_in_order; /* And it reads the first four or fewer. */
    bool is_first;    /* Its elements are not those of the attribute before. */
};

static struct plan plan_attribute(const struct sc_attribute *attribute,
                                  const struct sc_attribute *before)
{
    const struct sc_format *format = attribute->format;
    uint32_t word_count = sc_format_words(format),
             last = attribute->components[attribute->row_count - 1];
    bool is_raw =
        format->channels[0].bits == 64 || (format->channels[0].bits == 32 && last < word_count);

    return (struct plan){
        .readable =
            count_readable(attribute, sc_align_up(word_count, LOAD_WORDS) * sizeof(uint32_t)),
        .is_raw = is_raw,
        .is_in_order = is_raw && last + 1 == attribute->row_count && last < LOAD_WORDS,
        .is_first = !before || before->stride != attribute->stride ||
                    before->rate.per_instance != attribute->rate.per_instance ||
                    before->rate.divisor != attribute->rate.divisor,
    };
}

static void fetch_any_attribute(const struct sc_attribute *attribute, struct plan plan,
                                const struct elements *elements, union sc_row *inputs)
{
    union sc_row words[SC_MAX_ATTRIBUTE_WORDS], unpacked[4];

    if (sc_any(elements->indices >= plan.readable)) {
        copy_lanes(attribute, elements, words);
    } else {
        for (size_t i = 0; i < sc_format_words(attribute->format); i += LOAD_WORDS)
            load_words(attribute->range.address + i * sizeof(uint32_t), elements, &words[i]);
    }
    if (!plan.is_raw)
        sc_unpack(attribute->format, words, unpacked);
    for (uint32_t row = 0; row < attribute->row_count; row++)
        inputs[row] = (plan.is_raw ? words : unpacked)[attribute->components[row]];
}

SC_INLINE void fetch_attribute(const struct sc_attribute *attribute, struct plan plan,
                               const struct elements *elements, union sc_row *inputs)
{
    uint32_t row_count = attribute->row_count;
    union sc_row words[LOAD_WORDS];

    if (!plan.is_in_order || sc_any(elements->indices >= plan.readable)) {
        fetch_any_attribute(attribute, plan, elements, inputs);
        return;
    }
    load_words(attribute->range.address, elements, words);
#pragma unroll
    for (uint32_t row = 0; row < LOAD_WORDS; row++) {
        if (row < row_count)
            inputs[row] = words[row];
    }
}

void sc_fetch_vertices(const struct sc_queued_draw *draw, const struct sc_fetch *fetch)
{
    const struct sc_vertex_input *input = draw->vertex_input;
    struct plan plans[SC_MAX_VERTEX_ATTRIBUTES];
    struct elements elements = {0};

    for (uint32_t i = 0; i < input->attribute_count; i++)
        plans[i] = plan_attribute(&input->attributes[i], i ? &input->attributes[i - 1] : NULL);
    for (uint32_t vector = 0; vector < fetch->vector_count; vector++) {
        for (uint32_t i = 0; i < input->attribute_count; i++) {
            const struct sc_attribute *attribute = &input->attributes[i];

            if (plans[i].is_first) {
                elements.indices = elements_of(draw, attribute->rate, fetch, vector);
                elements.offsets.numbers =
                    SC_CONVERT(elements.indices, sc_u64x16) * (uint64_t)attribute->stride;
                elements.are_equal = sc_all(elements.indices == elements.indices[0]);
                if (fetch->vector_count == SC_FETCH_VECTORS && !attribute->rate.per_instance)
                    prefetch_next_fetch(attribute, (uintptr_t)attribute->range.address +
                                                       elements.offsets.of[0]);
            }
            fetch_attribute(attribute, plans[i], &elements,
                            &fetch->inputs[vector * fetch->row_count + attribute->first_row]);
        }
    }
    for (uint32_t vector = 0; input->index_row != SC_NO_ROW && vector < fetch->vector_count;
         vector++)
        fetch->inputs[vector * fetch->row_count + input->index_row] = fetch->vertex_indices[vector];
}
