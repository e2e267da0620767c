/* What this process holds, and scenarios that need a process of their own. */
#pragma once

#include <dirent.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/test.h"

/* Seconds after which a child counts as hung. */
#define CHILD_PATIENCE 120

static inline int count_entries(const char *path)
{
    DIR *folder = opendir(path);
    int count = -2;

    while (folder && readdir(folder))
        count++;
    if (folder)
        closedir(folder);
    return count;
}

static inline int count_threads(void)
{
    return count_entries("/proc/self/task");
}

static inline int count_open_files(void)
{
    return count_entries("/proc/self/fd");
}

/* If this process never loads the driver, each child starts afresh. */
static inline void assert_in_child(bool (*scenario)(void))
{
    int status;

    fflush(NULL);

    pid_t child = fork();
    if (child == 0) {
        /* cmocka's handlers would carry on with the next test in the child. */
        for (int number = 1; number <= SIGSYS; number++)
            signal(number, SIG_DFL);
        alarm(CHILD_PATIENCE);
        exit(scenario() ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}
