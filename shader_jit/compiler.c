#include "shader_jit/compiler.h"

#include <stdlib.h>

#include "base/log.h"
#include "base/thread.h"
#include "shader_jit/link.h"
#include "shader_jit/llvm/generate.h"
#include "shader_jit/passes/passes.h"
#include "shader_jit/spirv/read.h"

static VkResult compile(struct ir_program *ir, const struct sc_shader_source *source,
                        const struct sc_shader_dump *dump, struct sc_shader_binary *binary)
{
    if (setjmp(ir->on_failure))
        return ir->result;
    spirv_read(ir, source);
    ir_run_passes(ir, dump->ir);
    if (ir->info.scratch_size)
        ir_reserve_scratch(ir, IR_SCRATCH_SLACK);
    sc_link(ir, sc_generate_object(ir, dump), binary);
    return VK_SUCCESS;
}

VkResult sc_shader_compile(const struct sc_shader_source *source, struct sc_shader_binary *binary)
{
    struct ir_program *ir = calloc(1, sizeof(*ir));

    *binary = (struct sc_shader_binary){0};
    if (!ir)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    /* Constants must fold as the shader would compute them. */
    uint32_t environment = sc_float_environment_enter();
    struct sc_shader_dump dump = sc_shader_dump_open(source);
    VkResult result = compile(ir, source, &dump, binary);

    if (result == VK_ERROR_UNKNOWN) {
        sc_log("can't compile the %s shader \"%s\": %s", sc_stage_name(source->options.stage),
               source->entry_point, ir->message);
    }
    sc_shader_dump_close(&dump);
    sc_float_environment_leave(environment);
    sc_arena_release(&ir->arena);
    free(ir);
    return result;
}
