/*
 * The load stage: from a probe's offsets to the words of its texels. Each filter has it in line, so
 * the words stay in registers and the loads of one probe overlap the arithmetic of another.
 */
#pragma once

#include "texture/texels.h"

/* Each lane's top and bottom row of taps as they lie in memory: the left texel, then the right. */
struct sc_tap_rows {
    sc_u32x16 words[2][8];
};

/* `bytes` is a texel's: 1, 2, 4 or 8, or 16 with one tap. It and `taps` should be constants. */
struct sc_tap_loader {
    const uint8_t *base;
    uint32_t bytes, taps;
    enum sc_lane_order order; /* That of the last probe. */
};

SC_INLINE struct sc_tap_loader sc_begin_loading(const struct sc_probe_queue *queue, uint32_t bytes,
                                                uint32_t taps)
{
    return (struct sc_tap_loader){queue->view->levels[0].base, bytes, taps, SC_IN_BLOCK};
}

SC_INLINE bool sc_taps_lie_in_order(const struct sc_tap_loader *loader,
                                    const struct sc_probe *probe, enum sc_lane_order order)
{
    sc_u32x16 departure = sc_departure_from(order, probe->offsets[0].u, loader->bytes);

    if (loader->taps == 4)
        departure |= sc_departure_from(order, probe->offsets[1].u, loader->bytes);
    return sc_is_zero(departure);
}

/* Puts one word of a tap into its row. The left tap comes first. */
SC_INLINE void sc_set_tap_word(struct sc_tap_rows *rows, uint32_t bytes, uint32_t tap,
                               uint32_t word, sc_u32x16 value)
{
    sc_u32x16 *row = rows->words[tap / 2];

    if (bytes >= 4 || tap % 2 == 0)
        row[tap % 2 * bytes / 4 + word] = value;
    else
        row[0] = (row[0] & ((1u << 8 * bytes) - 1)) | value << 8 * bytes;
}

/* Of a probe that `is_loaded`. */
SC_INLINE void sc_read_taps(const struct sc_probe *probe, uint32_t bytes, uint32_t taps,
                            struct sc_tap_rows *rows)
{
#pragma unroll
    for (uint32_t i = 0; i < 4 * 4; i++) {
        uint32_t tap = i / 4, word = i % 4;

        if (tap < taps && 4 * word < bytes)
            sc_set_tap_word(rows, bytes, tap, word, probe->taps.words[tap][word].u);
    }
}

SC_INLINE void sc_load_runs(const struct sc_tap_loader *loader, const struct sc_probe *probe,
                            enum sc_lane_order order, struct sc_tap_rows *rows)
{
#pragma unroll
    for (uint32_t tap = 0; tap < 4; tap++) {
        if (tap >= loader->taps)
            break;

        const uint32_t *offsets = sc_lanes_in_memory(&probe->offsets[tap / 2]);
        const uint8_t *runs[4];
        union sc_row words[4];

#pragma unroll
        for (size_t i = 0; i < 4; i++)
            runs[i] = loader->base + (size_t)(tap % 2 * loader->bytes) +
                      offsets[sc_first_of_run(order, i)];
        if (order == SC_IN_BLOCK)
            sc_load_square(runs, loader->bytes, words);
        else
            sc_load_fours(runs, loader->bytes, words);
        for (uint32_t i = 0; 4 * i < loader->bytes; i++)
            sc_set_tap_word(rows, loader->bytes, tap, i, words[i].u);
    }
}

SC_INLINE void sc_load_each_lane(const struct sc_tap_loader *loader, const struct sc_probe *probe,
                                 struct sc_tap_rows *rows)
{
    uint32_t bytes = loader->taps > 1 ? 2 * loader->bytes : loader->bytes;

#pragma unroll
    for (uint32_t row = 0; row < 2; row++) {
        if (2 * row >= loader->taps)
            break;

        const uint32_t *offsets = sc_lanes_in_memory(&probe->offsets[row]);
        union sc_row words[4];

        sc_load_scattered(loader->base, offsets, bytes, words);
        for (uint32_t i = 0; 4 * i < bytes; i++)
            rows->words[row][i] = words[i].u;
    }
}

/* Bits past the last tap of a row may be anything. */
SC_INLINE void sc_load_taps(struct sc_tap_loader *loader, const struct sc_probe *probe,
                            struct sc_tap_rows *rows)
{
    if (SC_UNLIKELY(probe->is_loaded)) {
        sc_read_taps(probe, loader->bytes, loader->taps, rows);
        return;
    }
    /* The probes of a queue are alike, so an order that has failed once is not tried again. */
    if (loader->order == SC_IN_BLOCK && sc_taps_lie_in_order(loader, probe, SC_IN_BLOCK)) {
        sc_load_runs(loader, probe, SC_IN_BLOCK, rows);
    } else if (loader->order != SC_SCATTERED && sc_taps_lie_in_order(loader, probe, SC_IN_ROWS)) {
        loader->order = SC_IN_ROWS;
        sc_load_runs(loader, probe, SC_IN_ROWS, rows);
    } else {
        loader->order = SC_SCATTERED;
        sc_load_each_lane(loader, probe, rows);
    }
}
