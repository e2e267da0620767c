/* Threads that each open, use and close devices of their own. */
#include <pthread.h>

#include "support/test.h"
#include "work.h"

#define THREAD_COUNT 6
#define ROUNDS 2

static void *use_devices(void *right)
{
    *(bool *)right = true;
    for (int round = 0; round < ROUNDS; round++)
        *(bool *)right &= works();
    return NULL;
}

TEST(devices_on_many_threads_do_not_disturb_each_other)
{
    /* Keeps the driver loaded, so that the devices share its state. */
    struct client *keeper = client_open(NULL);
    pthread_t threads[THREAD_COUNT];
    bool right[THREAD_COUNT];

    for (int i = 0; i < THREAD_COUNT; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, use_devices, &right[i]), 0);
    for (int i = 0; i < THREAD_COUNT; i++)
        pthread_join(threads[i], NULL);
    client_close(keeper);
    for (int i = 0; i < THREAD_COUNT; i++)
        assert_true(right[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(devices_on_many_threads_do_not_disturb_each_other),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
