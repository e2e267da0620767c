#include "command/query_pool.h"

#include <string.h>

void sc_queries_reset(const struct sc_queries *queries)
{
    for (uint32_t i = 0; i < queries->count; i++)
        atomic_store_explicit(&sc_query_at(queries, i)->available, false, memory_order_release);
}

bool sc_queries_available(const void *queries)
{
    /* From the back, since they mostly finish in order. */
    for (uint32_t i = ((const struct sc_queries *)queries)->count; i-- > 0;) {
        if (!atomic_load(&sc_query_at(queries, i)->available))
            return false;
    }
    return true;
}

/* Results of 32 bits wrap, as timestamps must. */
static void write_result(uint8_t *results, uint32_t index, uint64_t value, VkQueryResultFlags flags)
{
    if (flags & VK_QUERY_RESULT_64_BIT)
        memcpy(results + index * sizeof(uint64_t), &value, sizeof(uint64_t));
    else
        memcpy(results + index * sizeof(uint32_t), &(uint32_t){value}, sizeof(uint32_t));
}

bool sc_queries_read(const struct sc_queries *queries, uint8_t *destination, uint64_t stride,
                     VkQueryResultFlags flags)
{
    bool all_available = true;

    for (uint32_t i = 0; i < queries->count; i++) {
        const struct sc_query *query = sc_query_at(queries, i);
        bool available = atomic_load(&query->available);
        uint8_t *results = destination + i * stride;

        if (available || (flags & VK_QUERY_RESULT_PARTIAL_BIT)) {
            for (uint32_t value = 0; value < queries->value_count; value++)
                write_result(results, value, available ? query->values[value] : 0, flags);
        }
        if (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT)
            write_result(results, queries->value_count, available, flags);
        all_available &= available;
    }
    return all_available;
}
