/* Moving 32-bit texels between a row of 4x4 blocks and four linear rows, a cache line at a time. */
#pragma once

#include "base/isa.h"
#include "base/macros.h"

/* Four blocks side by side are one cache line of each linear row. */
#define SC_BLOCKS_PER_GROUP 4

void sc_retile_words(bool into_blocks, uint8_t *blocks, uint8_t *rows, size_t row_pitch,
                     uint32_t groups) SC_PER_ISA(sc_retile_words);
