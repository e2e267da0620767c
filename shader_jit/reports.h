/*
 * What a running shader tells the user: accesses out of bounds, and debug printf. The shader puts
 * its values in a frame, and passes a "site", constant bytes that the compiler left in its image.
 */
#pragma once

#include "scoria/shader.h"

/* The cells of the frame of a check. */
enum {
    SC_CELL_PLACE,      /* A signed offset, an index or an address. */
    SC_CELL_LIMIT,      /* For an address, the result: whether it may be used. */
    SC_CELL_INVOCATION, /* Three. */
    SC_CHECK_CELLS = SC_CELL_INVOCATION + 3,
};

struct sc_check_site {
    enum sc_stage stage;
    uint32_t size; /* Bytes accessed. Zero for a descriptor or an element. */
    char action[8];
    char object[64];
    char source[128]; /* ", at FILE:LINE", or empty. */
};

/* The frame has a 64-bit cell for each scalar. */
struct sc_print_site {
    uint32_t scalar_count;
    char text[]; /* For each scalar 'f', 'i' or 'u', and then the format. */
};

/* `call` is a struct sc_shader_call or a struct sc_compute_call. A site is reported once. */
void sc_report_bounds(const struct sc_bindings *const *call, uint32_t lanes,
                      const union sc_frame_cell *frame, const struct sc_check_site *site);
void sc_check_addresses(const struct sc_bindings *const *call, uint32_t lanes,
                        union sc_frame_cell *frame, const struct sc_check_site *site);
void sc_print(const void *call, uint32_t lanes, const union sc_frame_cell *frame,
              const struct sc_print_site *site);

/* For an image that is about to be unmapped, whose addresses another may get. */
void sc_forget_reports(const void *image, size_t size);

/* What has been reported of one image counts for the same sites in another of the same shader. */
void sc_carry_reports_over(const void *from, size_t from_size, const void *to, size_t to_size);
