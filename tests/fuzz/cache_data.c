/* The reader of cache entries takes only entries that are whole, whatever surrounds them. */
#include <stdlib.h>

#include "cache/entry_set.h"
#include "fuzzer.h"

#define MAX_ENTRIES 8

/* What a set takes from `data` must be, when written again, no more than it was given. */
static size_t count_entries(const uint8_t *data, size_t size)
{
    struct sc_entry_set set, again;
    uint8_t *written = malloc(size + 1);
    size_t written_size = size;

    sc_entry_set_init(&set);
    sc_entry_set_init(&again);
    REQUIRE(sc_entry_set_read(&set, data, size));
    REQUIRE(sc_entry_set_write(&set, written, &written_size));
    REQUIRE(sc_entry_set_read(&again, written, written_size));

    size_t count = set.table.count;
    REQUIRE(again.table.count == count);
    sc_entry_set_finish(&again);
    sc_entry_set_finish(&set);
    free(written);
    return count;
}

/*
 * No fuzzer guesses a checksum, so the input is also cut into sound entries, and its first bytes
 * then say which byte of those to damage.
 */
static void check_damage(const uint8_t *data, size_t size)
{
    size_t count = 1 + data[0] % MAX_ENTRIES, binary_size = size / count;
    size_t entry_size = sizeof(struct sc_cache_entry) + binary_size, total = count * entry_size;
    size_t place = (data[1] | data[2] << 8) % total;
    uint8_t *entries = malloc(total);

    for (size_t i = 0; i < count; i++) {
        struct sc_key key = sc_key_of_bytes(&i, sizeof(i));
        struct sc_cache_entry *entry =
            sc_cache_entry_create(&key, data + i * binary_size, binary_size);

        memcpy(entries + i * entry_size, entry, entry_size);
        free(entry);
    }
    entries[place] ^= data[3];
    REQUIRE(count_entries(entries, total) == (data[3] ? place / entry_size : count));
    free(entries);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    count_entries(data, size);
    if (size >= 4)
        check_damage(data, size);
    return 0;
}
