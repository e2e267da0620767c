/* Files that the driver writes on the user's request, and the kernel's. Any thread may call. */
#pragma once

#include <stdio.h>

#include "base/macros.h"

/* Makes a folder and its parents. False, with errno set, if it is not a folder afterwards. */
bool sc_make_folders(const char *path);

/*
 * Opens a file for writing in `folder`, which is made if it is missing. Characters of the formatted
 * name that don't belong in a file name become '_'. On failure, logs why and returns null.
 */
FILE *sc_create_file(const char *folder, const char *name_format, ...) SC_PRINTF(2, 3);

#define SC_NO_NUMBER UINT64_MAX

/*
 * From the first line that starts with `label`, the number after it, or a later one if `index` is
 * not zero. SC_NO_NUMBER if that is missing or negative.
 */
uint64_t sc_read_number(const char *path, const char *label, uint32_t index);
