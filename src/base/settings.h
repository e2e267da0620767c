/* The SCORIA_* environment variables, read once in a process. */
#pragma once

#include <limits.h>
#include <stdbool.h>

#include "base/cpu.h"

/* More threads than this is a typing mistake. */
#define SC_MAX_THREADS 256

/* Physical devices in the group. */
#define SC_MAX_DEVICES 8

/* When shaders get machine code: see docs/shader-jit.md. */
enum sc_compile_mode { SC_COMPILE_WHEN_HOT, SC_COMPILE_EAGERLY, SC_COMPILE_NEVER };

/* A path that is not set, or is turned off, is an empty string. */
struct sc_settings {
    uint32_t cpu_count;           /* What the process may use. */
    uint32_t thread_count;        /* SCORIA_THREADS, at most what RLIMIT_AS has room for. */
    enum sc_isa isa;              /* SCORIA_ISA, at most what the processor has. */
    enum sc_compile_mode compile; /* SCORIA_COMPILE */
    bool check;                   /* SCORIA_CHECK */
    uint64_t timeout;             /* SCORIA_TIMEOUT, in nanoseconds; zero for none. */
    bool perf_map;                /* SCORIA_PERF_MAP */
    bool keep_calls;              /* SCORIA_KEEP_CALLS */
    bool protected_memory;        /* SCORIA_PROTECTED */
    uint32_t device_count;        /* SCORIA_DEVICES */
    uint32_t vulkan_minor;        /* SCORIA_VULKAN: the most that the device may have. */
    uint32_t subgroup_size;       /* SCORIA_SUBGROUP_SIZE */
    char hidden[PATH_MAX];        /* SCORIA_HIDE: names, with commas or spaces between. */
    char cache_folder[PATH_MAX];
    char frames_folder[PATH_MAX];
    char dump_folder[PATH_MAX];
    char trace_file[PATH_MAX];
    char check_log[PATH_MAX];
};

/* The settings of this process. Any thread may call. */
const struct sc_settings *sc_settings(void);

/* Reads the environment afresh. A value that can't be read is logged, leaves the default and makes
 * the result false. */
bool sc_settings_read(struct sc_settings *settings);
