#include "shader_jit/compiler.h"

#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/settings.h"
#include "base/thread.h"
#include "shader_jit/binary.h"
#include "shader_jit/bytecode/bytecode.h"
#include "shader_jit/link.h"
#include "shader_jit/llvm/generate.h"
#include "shader_jit/passes/passes.h"
#include "shader_jit/spirv/read.h"

static const struct ir_target targets[] = {
    [SC_ISA_BASELINE] = {SC_ISA_BASELINE, 4},
    [SC_ISA_AVX2] = {SC_ISA_AVX2, 8},
    [SC_ISA_AVX512] = {SC_ISA_AVX512, 32},
};

struct compilation {
    struct ir_program ir;
    struct sc_shader_dump dump;
    bool is_translated; /* It has been through all passes. */
};

void sc_make_binary(struct ir_program *ir, struct sc_binary_header *header, const uint8_t *image,
                    struct sc_shader_binary *binary)
{
    size_t size = sizeof(*header) + header->image_size;
    uint8_t *bytes = malloc(size);

    if (!bytes)
        ir_fail_out_of_memory(ir);
    memcpy(&header->info, &ir->info, sizeof(ir->info));
    memcpy(mempcpy(bytes, header, sizeof(*header)), image, header->image_size);
    *binary = (struct sc_shader_binary){bytes, size};
}

static bool make_bytecode(struct ir_program *ir, struct sc_shader_binary *binary)
{
    size_t size;
    const uint8_t *image = bc_assemble(ir, &size);

    if (image)
        sc_make_binary(ir, &(struct sc_binary_header){SC_BYTECODE_MAGIC, size}, image, binary);
    return image;
}

static VkResult compile(struct compilation *compilation, const struct sc_shader_source *source,
                        enum sc_tier tier, struct sc_shader_binary *binary)
{
    struct ir_program *ir = &compilation->ir;

    if (setjmp(ir->on_failure))
        return ir->result;
    spirv_read(ir, source);
    ir_run_passes(ir, compilation->dump.ir);
    if (ir->info.scratch_size)
        ir_reserve_scratch(ir, IR_SCRATCH_SLACK);
    compilation->is_translated = true;
    if (compilation->dump.final_ir)
        ir_print(ir, compilation->dump.final_ir);
    if (tier == SC_TIER_MACHINE_CODE || !make_bytecode(ir, binary))
        sc_link(ir, sc_generate_object(ir, &compilation->dump), binary);
    return VK_SUCCESS;
}

static bool fall_back_on_bytecode(struct ir_program *ir, struct sc_shader_binary *binary)
{
    if (setjmp(ir->on_failure))
        return false;
    return make_bytecode(ir, binary);
}

static VkResult compile_and_dump(const struct sc_shader_source *source, enum sc_tier tier,
                                 struct sc_shader_dump dump, struct sc_shader_binary *binary)
{
    struct compilation *compilation = calloc(1, sizeof(*compilation));

    *binary = (struct sc_shader_binary){0};
    if (!compilation)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    /* Constants must fold as the shader would compute them. */
    uint32_t environment = sc_float_environment_enter();
    struct ir_program *ir = &compilation->ir;

    ir->target = targets[sc_settings()->isa];
    ir->has_sparse_buffers = source->options.flags & SC_COMPILE_SPARSE_BUFFERS;
    compilation->dump = dump;

    VkResult result = compile(compilation, source, tier, binary);
    const char *stage = sc_stage_name(source->options.stage);

    sc_forget_program();
    if (result != VK_SUCCESS && tier == SC_TIER_MACHINE_CODE && compilation->is_translated &&
        fall_back_on_bytecode(ir, binary)) {
        sc_log("the %s shader \"%.64s\" stays interpreted: %s", stage, source->entry_point,
               result == VK_ERROR_UNKNOWN ? ir->message : "LLVM ran out of memory");
        result = VK_SUCCESS;
    } else if (result == VK_ERROR_UNKNOWN) {
        sc_log("can't compile the %s shader \"%.64s\": %s", stage, source->entry_point,
               ir->message);
    }
    sc_float_environment_leave(environment);
    sc_arena_release(&ir->arena);
    free(compilation);
    return result;
}

VkResult sc_shader_compile(const struct sc_shader_source *source, enum sc_tier tier,
                           struct sc_shader_binary *binary)
{
    struct sc_shader_dump dump = sc_shader_dump_open(source);
    VkResult result = compile_and_dump(source, tier, dump, binary);

    sc_shader_dump_close(&dump);
    return result;
}

VkResult sc_shader_explain(const struct sc_shader_source *source, struct sc_shader_dump dump)
{
    struct sc_shader_binary binary;
    VkResult result = compile_and_dump(source, SC_TIER_MACHINE_CODE, dump, &binary);

    free(binary.bytes);
    return result;
}
