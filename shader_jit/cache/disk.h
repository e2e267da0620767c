/*
 * Cache entries as files in a folder that any number of threads and processes share.
 *
 * A file is written under another name and then renamed, so a reader sees all of it or none. Keys
 * spread the files evenly over subfolders, each with an equal share of the size bound, so a write
 * has only a small folder to trim. Every failure is silent, and means only that nothing is cached.
 */
#pragma once

#include "cache/entry.h"

/* Bytes. Tens of thousands of usual shaders. */
#define SC_DISK_CACHE_BOUND (UINT64_C(512) << 20)

#define SC_DISK_CACHE_SUBFOLDERS 128

/* Null unless the folder has a sound entry for the key. */
struct sc_cache_entry *sc_disk_cache_read(const char *folder, const struct sc_key *key);

/* Removes the entries that were used longest ago to keep the folder within `bound` bytes. */
void sc_disk_cache_write(const char *folder, const struct sc_cache_entry *entry, uint64_t bound);
