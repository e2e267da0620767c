/*
 * ASTC's sequences of integers. A range of 3 or 5 times a power of two is stored as low bits, and
 * one more digit in base 3 or 5 that shares its bits with those of its neighbours.
 */
#pragma once

#include "format/decode.h"

/* Ranges are numbered in rising order: 2, 3, 4, 5, 6, 8, 10, 12, 16, 20 and so on up to 256. */
#define SC_ASTC_RANGES 21
/* The least that the colours of a block may have: the one with six values. */
#define SC_ASTC_LEAST_COLOR_RANGE 4

/* The bits that `count` integers take. */
uint32_t sc_astc_sequence_bits(uint32_t range, uint32_t count);

/* Both read from bit 0. Colours come out from 0 to 255, and weights from 0 to 64. */
void sc_astc_read_colors(sc_block_bits bits, uint32_t range, uint32_t count, uint8_t *colors);
void sc_astc_read_weights(sc_block_bits bits, uint32_t range, uint32_t count, uint8_t *weights);
