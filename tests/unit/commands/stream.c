/* Streams, their chunks, and the table of states that records refer to. */
#include "command/stream.h"
#include "command/dynamic_state.h"
#include "support/test.h"

static size_t size_of_record(uint64_t *seed)
{
    return random_below(seed, 50) ? random_below(seed, 40) : random_below(seed, SC_MAX_PAYLOAD + 1);
}

static size_t count_chunks(const struct sc_chunk *chunk)
{
    size_t count = 0;

    for (; chunk; chunk = chunk->next)
        count++;
    return count;
}

static void write_records(struct sc_stream *stream, uint64_t seed, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        size_t size = size_of_record(&seed);
        uint8_t *payload = sc_stream_append(stream, i, size);

        assert_non_null(payload);
        assert_int_equal((uintptr_t)payload % SC_RECORD_ALIGNMENT, 0);
        for (size_t j = 0; j < size; j++)
            payload[j] = i + j;
    }
    sc_stream_finish(stream);
}

static void expect_records(const struct sc_stream *stream, uint64_t seed, uint32_t count)
{
    struct sc_stream_reader reader = sc_stream_read(stream);

    for (uint32_t i = 0; i < count; i++) {
        const struct sc_record *record = sc_stream_next(&reader);
        size_t size = size_of_record(&seed);

        assert_non_null(record);
        assert_int_equal(record->opcode, i);
        for (size_t j = 0; j < size; j++)
            assert_int_equal(((const uint8_t *)(record + 1))[j], (uint8_t)(i + j));
    }
    assert_null(sc_stream_next(&reader));
}

TEST(streams_that_share_a_pool_read_back_what_was_written)
{
    struct sc_chunk_pool pool = {0};
    struct sc_stream streams[2] = {{.pool = &pool}, {.pool = &pool}};

    write_records(&streams[1], 0, 0);
    for (uint32_t round = 1; round < 40; round++) {
        sc_stream_recycle(&streams[round % 2]);
        write_records(&streams[round % 2], round, round * 30);
        expect_records(&streams[round % 2], round, round * 30);
        expect_records(&streams[1 - round % 2], round - 1, (round - 1) * 30);
    }
    sc_stream_release(&streams[0]);
    sc_stream_release(&streams[1]);
    sc_chunk_pool_trim(&pool);
}

TEST(the_largest_record_fills_a_chunk_and_recycling_reuses_it)
{
    struct sc_chunk_pool pool = {0};
    struct sc_stream stream = {.pool = &pool};

    for (int round = 0; round < 3; round++) {
        for (int i = 0; i < 5; i++)
            assert_non_null(sc_stream_append(&stream, 0, SC_MAX_PAYLOAD));
        assert_int_equal(count_chunks(stream.first), 5);
        assert_null(pool.spare);
        sc_stream_recycle(&stream);
        assert_int_equal(count_chunks(pool.spare), 5);
    }
    sc_chunk_pool_trim(&pool);
    assert_null(pool.spare);
}

TEST(a_failed_stream_takes_nothing_until_it_is_reset)
{
    struct sc_chunk_pool pool = {0};
    struct sc_stream stream = {.pool = &pool};

    assert_non_null(sc_stream_append(&stream, 0, 8));
    sc_stream_fail(&stream);
    assert_null(sc_stream_append(&stream, 0, 0));
    sc_stream_recycle(&stream);
    assert_non_null(sc_stream_append(&stream, 0, 0));
    sc_stream_release(&stream);
}

/* The executor joins neighbours into runs, and a member that is left out would never be bound. */
TEST(the_states_are_in_order_and_leave_only_padding_between_them)
{
    size_t end = 0;

    for (int state = 0; state < SC_STATE_COUNT; state++) {
        size_t offset = sc_state_infos[state].offset;
        size_t alignment = sc_state_infos[state].kind == SC_WORD_BYTE ? 1 : sizeof(uint32_t);

        assert_int_equal(offset, sc_align_up(end, alignment));
        end = offset + sc_state_infos[state].size;
    }
    assert_int_equal(end, sizeof(struct sc_graphics_state));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(streams_that_share_a_pool_read_back_what_was_written),
        cmocka_unit_test(the_largest_record_fills_a_chunk_and_recycling_reuses_it),
        cmocka_unit_test(a_failed_stream_takes_nothing_until_it_is_reset),
        cmocka_unit_test(the_states_are_in_order_and_leave_only_padding_between_them),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
