/* Runs a compute shader that has an output at binding 0 and an input at binding 1. */
#pragma once

#include "client/client.h"

#define KERNEL_CONSTANTS 8

struct kernel {
    struct client_shader shader;
    uint32_t constants[KERNEL_CONSTANTS]; /* Specialization, by id. */
    uint32_t groups[2];                   /* Zero means one. */
    uint64_t push;
    const void *input; /* If null, the output is bound there too. */
    size_t input_size, output_size;
    uint32_t subgroup_size; /* To require one. */
};

/* The output begins as zeros, and lasts as long as the client. */
const void *run_kernel(struct client *client, const struct kernel *kernel);
