/*
 * What the processes of one `scoria run` have done with the driver. The launcher makes the record
 * as a file and names it in SCORIA_RUN_RECORD, and each process maps it and counts in it.
 */
#pragma once

#include <stdatomic.h>
#include <stdint.h>

#define SC_RUN_RECORD_VARIABLE "SCORIA_RUN_RECORD"

struct sc_run_record {
    _Atomic uint32_t listings; /* Of the physical device. */
    _Atomic uint32_t devices;
    _Atomic uint32_t misuses;
    _Atomic uint32_t frames_presented, frames_begun, frames_written;
};

/* Null unless the file can be mapped and has the size of a record. */
struct sc_run_record *sc_run_record_map(const char *path);

/* The run's record, or outside a run one of this process alone. Any thread may call. */
struct sc_run_record *sc_run_record(void);
