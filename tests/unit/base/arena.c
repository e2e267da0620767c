#include "base/arena.h"

#include <string.h>

#include "support/test.h"

TEST(allocations_are_aligned_and_never_overlap)
{
    enum { COUNT = 2000 };
    struct sc_arena arena = {0};
    uint8_t *pieces[COUNT];
    size_t sizes[COUNT];
    uint64_t seed = 1;

    for (int round = 0; round < 3; round++) {
        for (size_t i = 0; i < COUNT; i++) {
            size_t alignment = (size_t)1 << random_below(&seed, 7);

            sizes[i] = random_below(&seed, i % 500 ? 700 : 300000);
            pieces[i] = sc_arena_allocate(&arena, sizes[i], alignment);
            assert_non_null(pieces[i]);
            assert_int_equal((uintptr_t)pieces[i] % alignment, 0);
            memset(pieces[i], (uint8_t)i, sizes[i]);
        }
        for (size_t i = 0; i < COUNT; i++) {
            for (size_t byte = 0; byte < sizes[i]; byte++)
                assert_true(pieces[i][byte] == (uint8_t)i);
        }
        sc_arena_reset(&arena);
        assert_int_equal(arena.size, 0);
    }
    sc_arena_release(&arena);
}

TEST(an_impossible_size_gives_null)
{
    struct sc_arena arena = {0};

    assert_null(sc_arena_allocate(&arena, SIZE_MAX - 8, 8));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(allocations_are_aligned_and_never_overlap),
        cmocka_unit_test(an_impossible_size_gives_null),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
