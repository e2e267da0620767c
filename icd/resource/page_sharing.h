/* Turns private pages into shared ones at the same address, so that they can be mapped again. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/*
 * For pages that other threads may be using: those that write wait until it is done. It needs
 * userfaultfd, which containers often forbid. False if nothing has changed.
 */
bool sc_share_pages_in_use(uint8_t *start, size_t size);

/* Whether the system has what that needs. */
bool sc_can_share_pages_in_use(void);

/* For pages of zeros that no one has been given. */
bool sc_share_unused_pages(uint8_t *start, size_t size);
