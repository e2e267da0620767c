/* The ways to start the user's program. Each gives an exit status as a shell would. */
#pragma once

#include <stdbool.h>

/* Replaces this process, and returns only on failure. */
int become(char **command);

/* Runs it as a child, and passes signals on. */
int run_and_wait(char **command);

/*
 * Has another process call `function` when this one has ended, whatever it became. That process is
 * no child of this one, and keeps only standard error. False if the system has no way to do that.
 */
bool call_after_exit(void (*function)(void *context), void *context);
