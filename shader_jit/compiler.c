#include "shader_jit/compiler.h"

#include <stdlib.h>

#include "base/log.h"
#include "base/thread.h"
#include "shader_jit/link.h"
#include "shader_jit/llvm/generate.h"
#include "shader_jit/passes/passes.h"
#include "shader_jit/spirv/read.h"

struct compilation {
    struct sc_translation translation;
    struct ir_program ir;
    struct sc_shader_dump dump;
    char entry_point[64]; /* For messages. */
};

static VkResult translate(struct compilation *compilation, const struct sc_shader_source *source)
{
    struct ir_program *ir = &compilation->ir;

    if (setjmp(ir->on_failure))
        return ir->result;
    spirv_read(ir, source);
    ir_run_passes(ir, compilation->dump.ir);
    if (ir->info.scratch_size)
        ir_reserve_scratch(ir, IR_SCRATCH_SLACK);
    compilation->translation = (struct sc_translation){&ir->info, ir->node_count};
    return VK_SUCCESS;
}

static VkResult generate(struct compilation *compilation, struct sc_shader_binary *binary)
{
    struct ir_program *ir = &compilation->ir;

    if (setjmp(ir->on_failure))
        return ir->result;
    sc_link(ir, sc_generate_object(ir, &compilation->dump), binary);
    return VK_SUCCESS;
}

static void end_compilation(struct compilation *compilation, VkResult result)
{
    if (result == VK_ERROR_UNKNOWN) {
        sc_log("can't compile the %s shader \"%s\": %s", sc_stage_name(compilation->ir.info.stage),
               compilation->entry_point, compilation->ir.message);
    }
    sc_shader_dump_close(&compilation->dump);
    sc_arena_release(&compilation->ir.arena);
    free(compilation);
}

VkResult sc_shader_translate(const struct sc_shader_source *source,
                             struct sc_translation **translation)
{
    struct compilation *compilation = calloc(1, sizeof(*compilation));

    *translation = NULL;
    if (!compilation)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    snprintf(compilation->entry_point, sizeof(compilation->entry_point), "%s", source->entry_point);

    /* Constants must fold as the shader would compute them. */
    uint32_t environment = sc_float_environment_enter();

    compilation->dump = sc_shader_dump_open(source);

    VkResult result = translate(compilation, source);

    sc_float_environment_leave(environment);
    if (result == VK_SUCCESS)
        *translation = &compilation->translation;
    else
        end_compilation(compilation, result);
    return result;
}

VkResult sc_shader_generate(struct sc_translation *translation, struct sc_shader_binary *binary)
{
    struct compilation *compilation = (struct compilation *)translation;
    uint32_t environment = sc_float_environment_enter();
    VkResult result = generate(compilation, binary);

    sc_float_environment_leave(environment);
    end_compilation(compilation, result);
    return result;
}
