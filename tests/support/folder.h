/* A folder that is removed after a test. */
#pragma once

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/test.h"

struct folder {
    char path[32];
};

static inline struct folder make_folder(void)
{
    struct folder folder = {"scoria-test-XXXXXX"};

    assert_non_null(mkdtemp(folder.path));
    return folder;
}

static inline int remove_one(const char *path, const struct stat *status, int kind,
                             struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static inline void remove_folder(const struct folder *folder)
{
    assert_int_equal(nftw(folder->path, remove_one, 4, FTW_DEPTH | FTW_PHYS), 0);
}
