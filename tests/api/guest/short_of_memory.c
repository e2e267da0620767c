/* An allocation that fails inside LLVM leaves the shader interpreted, and the process alive. */
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/test.h"
#include "work.h"

/* Pipeline creation makes fewer before LLVM begins, and LLVM many more. */
static const long failing_allocations[] = {400, 1500, 3000};

static atomic_long allocations_left = -1;

void *__libc_malloc(size_t size);

/* It takes the place of the C library's, for the driver too. */
__attribute__((visibility("default"))) void *malloc(size_t size)
{
    return allocations_left-- == 0 ? NULL : __libc_malloc(size);
}

static bool counts_right_despite(long failing_allocation)
{
    struct client *client = client_open(NULL);

    allocations_left = failing_allocation;
    return counts_right(client, 1) && allocations_left < 0 && counts_right(client, 2);
}

TEST(a_shader_stays_interpreted_if_llvm_runs_out_of_memory)
{
    setenv("SCORIA_COMPILE", "eager", 1);
    for (size_t i = 0; i < sizeof(failing_allocations) / sizeof(*failing_allocations); i++) {
        FILE *log = tmpfile();
        char messages[1024] = "";
        int status;
        pid_t child = fork();

        if (child == 0) {
            dup2(fileno(log), STDERR_FILENO);
            _exit(counts_right_despite(failing_allocations[i]) ? EXIT_SUCCESS : EXIT_FAILURE);
        }
        assert_int_equal(waitpid(child, &status, 0), child);
        assert_int_equal(status, 0);
        assert_true(pread(fileno(log), messages, sizeof(messages) - 1, 0) > 0);
        assert_non_null(strstr(messages, "stays interpreted: LLVM failed: out of memory"));
        fclose(log);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_shader_stays_interpreted_if_llvm_runs_out_of_memory),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
