/* A shader of bytecode: how engines call it, and when it is worth machine code. */
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "shader_jit/loaded.h"
#include "shader_jit/reports.h"

/*
 * In steps of the interpreter. The first is about the time that LLVM takes for the smallest shader,
 * and the second a quarter of what each operation adds. Work that has gone on for that long mostly
 * goes on for much longer.
 */
#define HOT_STEPS 2000000
#define HOT_STEPS_PER_OPERATION 2000

struct run {
    struct bc_run run;
    struct sc_loaded_shader *loaded;
};

static bool has_machine_code(const struct sc_loaded_shader *loaded)
{
    return atomic_load_explicit(&loaded->has_machine_code, memory_order_acquire);
}

static bool count_steps(const struct bc_run *run, uint64_t steps)
{
    struct sc_loaded_shader *loaded = ((const struct run *)run)->loaded;

    /* Once it is hot, threads only read the counter's cache line. */
    if (!loaded->on_hot ||
        atomic_load_explicit(&loaded->steps, memory_order_relaxed) >= loaded->hot_steps)
        return has_machine_code(loaded);

    uint64_t before = atomic_fetch_add_explicit(&loaded->steps, steps, memory_order_relaxed);

    if (before < loaded->hot_steps && before + steps >= loaded->hot_steps)
        loaded->on_hot(loaded->context);
    return false;
}

/* False if the call is left for machine code to make. */
static bool interpret(const struct sc_shader *shader, void *call)
{
    struct sc_loaded_shader *loaded = (struct sc_loaded_shader *)shader;
    struct run run = {{(const void *)loaded->image, call, shader->info.stage, count_steps}, loaded};

    return !has_machine_code(loaded) && loaded->interpret(&run.run);
}

static void interpret_vectors(struct sc_shader_call *call)
{
    if (!interpret(call->shader, call))
        sc_run_shader(call->shader, call);
}

/* A workgroup at a time, so that machine code takes over in the middle of a long run. */
static void interpret_workgroups(const struct sc_compute_call *call)
{
    const struct sc_stop *stop = call->bindings->stop;
    struct sc_compute_call part = *call;

    for (uint32_t left = call->run_length; left && !(stop && stop->requested); left--) {
        part.run_length = 1;
        if (!interpret(call->shader, &part)) {
            part.run_length = left;
            sc_run_workgroups(call->shader, &part);
            return;
        }
        part.first_group[0]++;
    }
}

VkResult sc_load_bytecode(struct sc_loaded_shader *loaded, const struct sc_binary_header *header,
                          const void *image)
{
    struct bc_header counts;

    if (header->image_size < sizeof(counts))
        return VK_ERROR_UNKNOWN;
    memcpy(&counts, image, sizeof(counts));
    if (counts.slot_count > BC_MAX_SLOTS ||
        counts.instruction_count * sizeof(struct bc_instruction) +
                counts.constant_count * sizeof(struct bc_constant) >
            header->image_size - sizeof(counts))
        return VK_ERROR_UNKNOWN;

    loaded->image = malloc(header->image_size);
    if (!loaded->image)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    memcpy(loaded->image, image, header->image_size);
    loaded->image_size = header->image_size;
    loaded->interpret = SC_ISA_PICK(bc_interpret);
    loaded->hot_steps = HOT_STEPS + (uint64_t)HOT_STEPS_PER_OPERATION * counts.operation_count;
    if (sc_has_workgroups(header->info.stage))
        loaded->shader.run_workgroups = interpret_workgroups;
    else
        loaded->shader.run = interpret_vectors;
    return VK_SUCCESS;
}

void sc_shader_watch(struct sc_shader *shader, void (*on_hot)(void *context), void *context)
{
    struct sc_loaded_shader *loaded = (struct sc_loaded_shader *)shader;

    loaded->on_hot = on_hot;
    loaded->context = context;
}

void sc_shader_take_code(struct sc_shader *interpreted, const struct sc_shader *compiled)
{
    struct sc_loaded_shader *from = (struct sc_loaded_shader *)interpreted;
    const struct sc_loaded_shader *to = (const struct sc_loaded_shader *)compiled;

    sc_carry_reports_over(from->image, from->image_size, to->image, to->image_size);
    __atomic_store_n(&interpreted->run, compiled->run, __ATOMIC_RELEASE);
    atomic_store_explicit(&from->has_machine_code, true, memory_order_release);
}
