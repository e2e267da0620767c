/* The contents of a pipeline cache, and its data. */
#include "cache/entry_set.h"
#include "fixture.h"

/* Not a multiple of four, so that entries lie at odd addresses in the data. */
#define BINARY_SIZE 13
#define ENTRY_SIZE (sizeof(struct sc_cache_entry) + BINARY_SIZE)

static void fill(struct sc_entry_set *set, uint32_t first, uint32_t count)
{
    sc_entry_set_init(set);
    for (uint32_t number = first; number < first + count; number++) {
        struct sc_cache_entry *entry = numbered_entry(number, BINARY_SIZE);

        assert_true(sc_entry_set_add(set, entry));
        free(entry);
    }
}

/* Exactly the entries 0 to count - 1. */
static void assert_holds(struct sc_entry_set *set, uint32_t count)
{
    assert_int_equal(set->table.count, count);
    for (uint32_t number = 0; number < count; number++) {
        struct sc_key key = numbered_key(number);

        assert_true(is_numbered_entry(sc_entry_set_find(set, &key), number, BINARY_SIZE));
    }
}

static void assert_data_holds(const void *data, size_t size, uint32_t count)
{
    struct sc_entry_set set;

    sc_entry_set_init(&set);
    assert_true(sc_entry_set_read(&set, data, size));
    assert_holds(&set, count);
    sc_entry_set_finish(&set);
}

TEST(merging_keeps_one_entry_for_each_key)
{
    struct sc_entry_set set, other;

    fill(&set, 0, 300);
    fill(&other, 200, 300);
    assert_true(sc_entry_set_merge(&set, &other));
    sc_entry_set_finish(&other);
    assert_holds(&set, 500);
    sc_entry_set_finish(&set);
}

TEST(a_short_buffer_gets_whole_entries)
{
    uint8_t data[3 * ENTRY_SIZE];
    struct sc_entry_set set;
    size_t size = 0;

    fill(&set, 0, 3);
    assert_true(sc_entry_set_write(&set, NULL, &size));
    assert_int_equal(size, sizeof(data));
    for (size_t room = 0; room <= sizeof(data); room++) {
        size = room;
        assert_int_equal(sc_entry_set_write(&set, data, &size), room == sizeof(data));
        assert_int_equal(size, room - room % ENTRY_SIZE);
        assert_data_holds(data, size, room / ENTRY_SIZE);
    }
    sc_entry_set_finish(&set);
}

TEST(reading_stops_at_any_cut_or_changed_bit)
{
    uint8_t data[3 * ENTRY_SIZE];
    struct sc_entry_set set;
    size_t size = sizeof(data);

    fill(&set, 0, 3);
    assert_true(sc_entry_set_write(&set, data, &size));
    sc_entry_set_finish(&set);
    for (size_t bit = 0; bit < 8 * size; bit++) {
        assert_data_holds(data, bit / 8, bit / 8 / ENTRY_SIZE);
        data[bit / 8] ^= 1 << bit % 8;
        assert_data_holds(data, size, bit / 8 / ENTRY_SIZE);
        data[bit / 8] ^= 1 << bit % 8;
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(merging_keeps_one_entry_for_each_key),
        cmocka_unit_test(a_short_buffer_gets_whole_entries),
        cmocka_unit_test(reading_stops_at_any_cut_or_changed_bit),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
