/* How two PNG files differ, as numbers and as a third picture. */
#pragma once

#include <stdbool.h>

struct comparison {
    const char *paths[2];
    const char *output; /* Written, with its folder, only if pixels differ. */
    int tolerance;      /* Of 255. */
};

/* Prints what it finds, and gives the exit status of `scoria compare`. */
int compare_files(const struct comparison *comparison);

/* False if either is missing. */
bool same_file(const char *first, const char *second);
