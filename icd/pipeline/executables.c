/* VK_KHR_pipeline_executable_properties. Each shader of a pipeline is one executable. */
#include <stdlib.h>
#include <string.h>

#include "cache/shader_cache.h"
#include "command/commands.h"
#include "icd/pipeline/pipeline.h"
#include "shader_jit/dump.h"

static VkShaderStageFlags bit_of(enum sc_stage stage)
{
    SC_FOR_EACH_BIT (bit, VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_COMPUTE_BIT |
                              SC_MESH_STAGE_BITS | SC_RAY_STAGE_BITS) {
        if (sc_stage_of(1u << bit) == stage)
            return 1u << bit;
    }
    return 0;
}

VKAPI_ATTR VkResult VKAPI_CALL
sc_GetPipelineExecutablePropertiesKHR(VkDevice device, const VkPipelineInfoKHR *info,
                                      uint32_t *count, VkPipelineExecutablePropertiesKHR *list)
{
    const struct sc_pipeline *pipeline = sc_pipeline_from_handle(info->pipeline);
    struct sc_out_array array = SC_OUT_ARRAY(list, count);

    for (uint32_t i = 0; i < sc_pipeline_shader_count(pipeline, false); i++) {
        VkPipelineExecutablePropertiesKHR *out = sc_out_array_append(&array);
        struct sc_compile_options options =
            sc_shared_shader_facts(sc_pipeline_shader(pipeline, i, false)).options;

        if (!out)
            continue;
        *out = (VkPipelineExecutablePropertiesKHR){out->sType, out->pNext, bit_of(options.stage),
                                                   .subgroupSize = options.subgroup_size};
        snprintf(out->name, sizeof(out->name), "%u: %s", i, sc_stage_name(options.stage));
        snprintf(out->description, sizeof(out->description), "A %s shader, run %d lanes at a time",
                 sc_stage_name(options.stage), SC_LANES);
    }
    return array.result;
}

static const struct sc_shared_shader *shader_of(const VkPipelineExecutableInfoKHR *info)
{
    return sc_pipeline_shader(sc_pipeline_from_handle(info->pipeline), info->executableIndex,
                              false);
}

static void add_statistic(struct sc_out_array *array, const char *name, const char *description,
                          uint64_t value)
{
    VkPipelineExecutableStatisticKHR *out = sc_out_array_append(array);

    if (!out)
        return;
    *out = (VkPipelineExecutableStatisticKHR){
        out->sType, out->pNext, .format = VK_PIPELINE_EXECUTABLE_STATISTIC_FORMAT_UINT64_KHR,
        .value.u64 = value};
    snprintf(out->name, sizeof(out->name), "%s", name);
    snprintf(out->description, sizeof(out->description), "%s", description);
}

VKAPI_ATTR VkResult VKAPI_CALL
sc_GetPipelineExecutableStatisticsKHR(VkDevice device, const VkPipelineExecutableInfoKHR *info,
                                      uint32_t *count, VkPipelineExecutableStatisticKHR *list)
{
    const struct sc_shared_shader *shader = shader_of(info);
    struct sc_out_array array = SC_OUT_ARRAY(list, count);

    if (!shader)
        return VK_SUCCESS;

    const struct sc_shader_info *needs = &sc_shared_shader_code(shader)->info;
    const struct sc_cache_entry *code = sc_shared_shader_facts(shader).first_code;
    bool is_compiled = sc_binary_tier(code->binary, code->binary_size) == SC_TIER_MACHINE_CODE;

    add_statistic(&array, "Bytecode size", "Bytes, if the shader began in the interpreter",
                  is_compiled ? 0 : code->binary_size);
    add_statistic(&array, "Machine code size", "Bytes, if the shader began as machine code",
                  is_compiled ? code->binary_size : 0);
    add_statistic(&array, "Scratch memory",
                  "Bytes for each thread: arrays, shared memory and image requests",
                  needs->scratch_size);
    add_statistic(&array, "Push constants", "Bytes, up to the last that the shader reads",
                  needs->push_constant_size);
    return array.result;
}

enum form { OWN_IR, LLVM_IR, ASSEMBLY, FORM_COUNT };

struct text {
    char *letters;
    size_t length;
};

/* The caller frees the texts, whatever the result. */
static VkResult write_forms(const struct sc_shader_source *source, struct text texts[FORM_COUNT])
{
    FILE *files[FORM_COUNT];
    bool is_whole = true;

    for (int i = 0; i < FORM_COUNT; i++) {
        files[i] = open_memstream(&texts[i].letters, &texts[i].length);
        is_whole &= files[i] != NULL;
    }
    is_whole = is_whole &&
               sc_shader_explain(source, (struct sc_shader_dump){.final_ir = files[OWN_IR],
                                                                 .llvm_ir = files[LLVM_IR],
                                                                 .assembly = files[ASSEMBLY]}) ==
                   VK_SUCCESS;
    for (int i = 0; i < FORM_COUNT; i++)
        is_whole &= files[i] && fclose(files[i]) == 0 && texts[i].letters;
    return is_whole ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

/* False if the text had to be cut. */
static bool give_form(enum form form, struct text text,
                      VkPipelineExecutableInternalRepresentationKHR *out)
{
    static const char *const words[FORM_COUNT][2] = {
        [OWN_IR] = {"Scoria IR", "After all passes, as the interpreter and LLVM are given it"},
        [LLVM_IR] = {"LLVM IR", "What machine code is made from"},
        [ASSEMBLY] = {"Assembly", "The machine code that the shader gets once it is hot"},
    };

    strncpy(out->name, words[form][0], sizeof(out->name));
    strncpy(out->description, words[form][1], sizeof(out->description));
    out->isText = VK_TRUE;
    out->dataSize = out->pData ? SC_MIN(out->dataSize, text.length + 1) : text.length + 1;
    if (out->pData)
        snprintf(out->pData, out->dataSize, "%s", text.letters);
    return out->dataSize > text.length;
}

/* Nothing is kept but the source, so each call compiles. */
VKAPI_ATTR VkResult VKAPI_CALL sc_GetPipelineExecutableInternalRepresentationsKHR(
    VkDevice device, const VkPipelineExecutableInfoKHR *info, uint32_t *count,
    VkPipelineExecutableInternalRepresentationKHR *list)
{
    const struct sc_shared_shader *shader = shader_of(info);
    const struct sc_shader_source *source = shader ? sc_shared_shader_facts(shader).source : NULL;
    struct sc_out_array array = SC_OUT_ARRAY(list, count);
    struct text texts[FORM_COUNT] = {0};
    VkResult result = source && list ? write_forms(source, texts) : VK_SUCCESS;

    for (enum form form = 0; source && form < FORM_COUNT; form++) {
        VkPipelineExecutableInternalRepresentationKHR *out =
            result == VK_SUCCESS ? sc_out_array_append(&array) : NULL;

        if (out && !give_form(form, texts[form], out))
            array.result = VK_INCOMPLETE;
        free(texts[form].letters);
    }
    return result == VK_SUCCESS ? array.result : result;
}
