/* Small jobs that reach the compiler, the rasterizer, the compute engine and the copies. */
#pragma once

#include "client/client.h"

/* Each says whether its result was right. A new `step` makes a new shader. */
bool draws_right(struct client *client);
bool counts_right(struct client *client, uint32_t step);

/* Submits minutes of work, and returns once it is running. */
void start_long_work(struct client *client);

/* Opens a device, does both jobs and closes it. */
bool works(void);
