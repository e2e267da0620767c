#include "shader_jit/runtime.h"

#include <math.h>

#include "base/half.h"
#include "shader_jit/ir/ir.h"
#include "shader_jit/reports.h"

static void call_image_routine(enum ir_image_routine routine,
                               const struct sc_image_descriptor *image,
                               const struct sc_image_descriptor *sampler,
                               struct sc_texel_request *request)
{
    const struct sc_view_header *view = (const struct sc_view_header *)image->view;

    if (routine == IR_IMAGE_SAMPLE)
        (image == sampler ? image->sample : view->sample)(image->view, sampler->sampler, request);
    else if (routine == IR_IMAGE_READ)
        view->read(image->view, request);
    else
        (routine == IR_IMAGE_WRITE ? view->write : view->locate)(image->view, request);
}

/* Serves a request whose lanes may name different descriptors, with one call for each pair. */
static void access_images(enum ir_image_routine routine,
                          const struct sc_image_descriptor *const *images,
                          const struct sc_image_descriptor *const *samplers,
                          struct sc_texel_request *request)
{
    union sc_row texels[4] = {0};
    uint8_t *addresses[SC_LANES] = {0};
    sc_lane_mask all = request->mask;

    for (sc_lane_mask rest = all; rest; rest &= ~request->mask) {
        uint32_t first = __builtin_ctz(rest);

        request->mask = 0;
        SC_FOR_EACH_BIT (lane, rest)
            request->mask |= (images[lane] == images[first] && samplers[lane] == samplers[first])
                             << lane;
        call_image_routine(routine, images[first], samplers[first], request);
        if (request->mask == all)
            return;
        SC_FOR_EACH_BIT (lane, request->mask) {
            addresses[lane] = request->addresses[lane];
            for (uint32_t row = 0; row < SC_COUNT(texels); row++)
                texels[row].u[lane] = request->texel[row].u[lane];
        }
    }
    memcpy(request->texel, texels, sizeof(texels));
    memcpy(request->addresses, addresses, sizeof(addresses));
}

/* A word that the limit cuts through is out of bounds. */
static void pad_buffer(uint32_t *copy, uint32_t size, const uint32_t *buffer, uint32_t limit)
{
    for (uint32_t word = 0; word < size / sizeof(*copy); word++)
        copy[word] = word < limit / sizeof(*copy) ? buffer[word] : 0;
}

/* For what the baseline lacks. The operands are rows, and the result replaces the first. */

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
    FUNCTION(access_images),
    FUNCTION(pad_buffer),
    FUNCTION(fma_rows),
    FUNCTION(half_to_float_rows),
    FUNCTION(float_to_half_rows),
    FUNCTION(floor_rows),
    FUNCTION(sc_report_bounds),
    FUNCTION(sc_check_addresses),
    FUNCTION(sc_print),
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
