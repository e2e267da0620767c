/* A window has at most one swapchain that is not retired, over all devices. Any thread may call. */
#pragma once

#include "base/macros.h"

struct sc_window_name {
    const void *connection;
    uintptr_t window;
};

struct sc_window_claim {
    struct sc_window_name name;
    struct sc_window_claim *next;
};

/* False if another claim has the same name. A claim must stay where it is until it is released. */
bool sc_claim_window(struct sc_window_claim *claim);

/* Harmless for a claim that is not held. */
void sc_release_window(const struct sc_window_claim *claim);
