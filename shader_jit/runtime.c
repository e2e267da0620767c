#include "shader_jit/runtime.h"

#include <math.h>

#include "base/half.h"
#include "ray/query.h"
#include "ray/shading.h"
#include "shader_jit/ir/ir.h"
#include "shader_jit/matrix_product.h"
#include "shader_jit/reports.h"

/* An image instruction whose lanes may name different descriptors. */
struct image_access {
    enum sc_image_routine routine;
    struct sc_image_operation operation;
};

static void call_routine(struct image_access access, const struct sc_texel_request *named_by,
                         uint32_t lane, struct sc_texel_request *requests, uint32_t vectors)
{
    const struct sc_view *view = named_by->images[lane]->view;

    ((const struct sc_view_header *)view)
        ->routines[access.routine](view, named_by->samplers[lane]->sampler, access.operation,
                                   requests, vectors);
}

/* The active lanes of `request` that name the descriptors of one lane of `other`. */
static sc_lane_mask lanes_like(const struct sc_texel_request *request,
                               const struct sc_texel_request *other, uint32_t lane)
{
    sc_u64x16 images, samplers;

    memcpy(&images, (const void *)request->images, sizeof(images));
    memcpy(&samplers, (const void *)request->samplers, sizeof(samplers));

    sc_u64x16 differences =
        (images ^ (uintptr_t)other->images[lane]) | (samplers ^ (uintptr_t)other->samplers[lane]);

    return sc_mask_of(SC_CONVERT(differences | differences >> 32, sc_i32x16) == 0) & request->mask;
}

/* One call for each pair of descriptors that the lanes of one vector name. */
static void access_by_lanes(struct image_access access, struct sc_texel_request *request)
{
    union sc_row texels[4] = {0};
    uint8_t *addresses[SC_LANES] = {0};

    for (sc_lane_mask rest = request->mask; rest; rest &= ~request->mask) {
        request->mask = rest;
        request->mask = lanes_like(request, request, __builtin_ctz(rest));
        call_routine(access, request, __builtin_ctz(rest), request, 1);
        for (uint32_t row = 0; row < SC_COUNT(texels); row++)
            texels[row].u = sc_condition_of(request->mask) ? request->texel[row].u : texels[row].u;
        SC_FOR_EACH_BIT (lane, access.routine == SC_IMAGE_LOCATE ? request->mask : 0)
            addresses[lane] = request->addresses[lane];
    }
    memcpy(request->texel, texels, sizeof(texels));
    memcpy((void *)request->addresses, (const void *)addresses, sizeof(addresses));
}

/* Neighbouring vectors that name one pair of descriptors throughout still share a call. */
void sc_access_images(enum sc_image_routine routine, struct sc_image_operation operation,
                      struct sc_texel_request *requests, uint32_t vectors)
{
    struct image_access access = {routine, operation};

    while (vectors) {
        struct sc_texel_request *first = &requests[__builtin_ctz(vectors)];
        uint32_t lane = first->mask ? __builtin_ctz(first->mask) : 0, alike = 0;

        SC_FOR_EACH_BIT (vector, first->mask ? vectors : 0) {
            if (lanes_like(&requests[vector], first, lane) != requests[vector].mask)
                break;
            alike |= 1u << vector;
        }
        if (alike)
            call_routine(access, first, lane, requests, alike);
        else
            access_by_lanes(access, first);
        vectors &= alike ? ~alike : vectors - 1;
    }
}

/* A word that the limit cuts through is out of bounds. */
void sc_pad_buffer(uint32_t *copy, uint32_t size, const uint32_t *buffer, uint32_t limit)
{
    for (uint32_t word = 0; word < size / sizeof(*copy); word++)
        copy[word] = word < limit / sizeof(*copy) ? buffer[word] : 0;
}

static void multiply_matrices(void *call __attribute__((unused)),
                              uint32_t lanes __attribute__((unused)), union sc_row *frame,
                              const struct sc_matrix_site *site)
{
    SC_ISA_PICK(sc_multiply_frame)(frame, site);
}

/* Masked accesses for the baseline, of elements that have `size` bytes. */

static inline void copy_element(uint8_t *to, const uint8_t *from, size_t size)
{
    /* The usual size is one move, and the others are a call. */
    if (size == sizeof(uint32_t))
        memcpy(to, from, sizeof(uint32_t));
    else
        memcpy(to, from, size);
}

static void copy_lanes(uint8_t *to, const uint8_t *from, uint32_t lanes, uint32_t size)
{
    SC_FOR_EACH_BIT (lane, lanes)
        copy_element(to + (size_t)lane * size, from + (size_t)lane * size, size);
}

static void gather_lanes(uint8_t *to, const uint8_t *const *from, uint32_t lanes, uint32_t size)
{
    SC_FOR_EACH_BIT (lane, lanes)
        copy_element(to + (size_t)lane * size, from[lane], size);
}

/* For the arithmetic that the baseline lacks. The operands are rows, and the result replaces the
 * first. */

static void fma_rows(union sc_row *rows)
{
    rows[0].f = sc_fma(rows[0].f, rows[1].f, rows[2].f);
}

static void half_to_float_rows(union sc_row *rows)
{
    rows[0].f = sc_half_to_float(rows[0].u);
}

static void float_to_half_rows(union sc_row *rows)
{
    rows[0].u = sc_float_to_half(rows[0].f);
}

static void floor_rows(union sc_row *rows)
{
    rows[0].f = sc_floor(rows[0].f);
}

static const struct {
    const char *name;
    void (*function)(void);
} functions[] = {
#define FUNCTION(name) {#name, (void (*)(void))name}
    FUNCTION(sc_access_images),
    FUNCTION(sc_pad_buffer),
    FUNCTION(multiply_matrices),
    FUNCTION(copy_lanes),
    FUNCTION(gather_lanes),
    FUNCTION(fma_rows),
    FUNCTION(half_to_float_rows),
    FUNCTION(float_to_half_rows),
    FUNCTION(floor_rows),
    FUNCTION(sc_report_bounds),
    FUNCTION(sc_check_addresses),
    FUNCTION(sc_print),
    FUNCTION(sc_proceed_queries),
    FUNCTION(sc_confirm_queries),
    FUNCTION(sc_trace_ray),
    FUNCTION(sc_execute_callable),
    FUNCTION(sc_report_hit),
    /* LLVM asks for these by itself. All are exact. */
    FUNCTION(fma),
    FUNCTION(fmaf),
    FUNCTION(floor),
    FUNCTION(floorf),
    FUNCTION(ceil),
    FUNCTION(ceilf),
    FUNCTION(trunc),
    FUNCTION(truncf),
    FUNCTION(nearbyint),
    FUNCTION(nearbyintf),
    FUNCTION(fmin),
    FUNCTION(fminf),
    FUNCTION(fmax),
    FUNCTION(fmaxf),
#undef FUNCTION
};

bool sc_runtime_find(const char *name, uint64_t *index)
{
    for (*index = 0; *index < SC_COUNT(functions); ++*index) {
        if (strcmp(functions[*index].name, name) == 0)
            return true;
    }
    return false;
}

uintptr_t sc_runtime_address(uint64_t index)
{
    return index < SC_COUNT(functions) ? (uintptr_t)functions[index].function : 0;
}

/* Those that an IR_CALL can name differ only in the types of their pointers. */
__attribute__((no_sanitize("function"))) void
sc_call_runtime(uint64_t index, void *call, uint32_t lanes, void *frame, const void *site)
{
    ((void (*)(void *, uint32_t, void *, const void *))functions[index].function)(call, lanes,
                                                                                  frame, site);
}
