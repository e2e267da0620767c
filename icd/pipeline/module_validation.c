#include "icd/pipeline/module_validation.h"

/* Older versions of this header define the constant, so each file needs its own name for it. */
#define kDefaultMaxIdBound sc_validator_id_bound
#include <spirv-tools/libspirv.h>

#include <spirv/unified1/spirv.h>
#include <string.h>

#include "base/log.h"
#include "base/settings.h"
#include "icd/device/messenger.h"

#define HEADER_WORDS 5

/* Words. Room for an OpExtension with the longest of names. */
#define MAX_DECLARATION 32

#define FIRST_WORD(op, length) ((length) << SpvWordCountShift | (op))

/* Asks with the smallest module that has the OpCapability or the OpExtension. */
static bool validator_knows(const uint32_t *declaration, uint32_t length)
{
    static const uint32_t head[] = {SpvMagicNumber,
                                    0x10600,
                                    0,
                                    1,
                                    0,
                                    FIRST_WORD(SpvOpCapability, 2),
                                    SpvCapabilityShader,
                                    FIRST_WORD(SpvOpCapability, 2),
                                    SpvCapabilityLinkage};
    static const uint32_t tail[] = {FIRST_WORD(SpvOpMemoryModel, 3), SpvAddressingModelLogical,
                                    SpvMemoryModelGLSL450};
    uint32_t probe[SC_COUNT(head) + MAX_DECLARATION + SC_COUNT(tail)];
    uint32_t *end = mempcpy(probe, head, sizeof(head));
    spv_context context = spvContextCreate(SPV_ENV_UNIVERSAL_1_6);
    spv_diagnostic diagnostic = NULL;

    end = mempcpy(end, declaration, length * sizeof(*declaration));
    end = mempcpy(end, tail, sizeof(tail));

    /* An unknown capability does not parse, and an unknown extension gives a warning. */
    if ((declaration[0] & SpvOpCodeMask) == SpvOpCapability)
        spvBinaryParse(context, NULL, probe, end - probe, NULL, NULL, &diagnostic);
    else
        spvValidateBinary(context, probe, end - probe, &diagnostic);

    bool known = !diagnostic;
    spvDiagnosticDestroy(diagnostic);
    spvContextDestroy(context);
    return known;
}

static bool is_newer_than_validator(const uint32_t *words, size_t word_count)
{
    for (size_t i = HEADER_WORDS; i < word_count; i += words[i] >> SpvWordCountShift) {
        uint32_t length = words[i] >> SpvWordCountShift, op = words[i] & SpvOpCodeMask;

        if ((op != SpvOpCapability && op != SpvOpExtension) || length < 2 ||
            length > SC_MIN(MAX_DECLARATION, word_count - i))
            return false;
        if (!validator_knows(&words[i], length))
            return true;
    }
    return false;
}

static spv_validator_options create_options(const struct sc_device *device)
{
    const struct sc_features *features = &device->features;
    const struct sc_extensions *extensions = &device->extensions;
    spv_validator_options options = spvValidatorOptionsCreate();

    spvValidatorOptionsSetUniformBufferStandardLayout(
        options,
        features->uniformBufferStandardLayout || extensions->KHR_uniform_buffer_standard_layout);
    spvValidatorOptionsSetScalarBlockLayout(options, features->scalarBlockLayout ||
                                                         extensions->EXT_scalar_block_layout);
    spvValidatorOptionsSetWorkgroupScalarBlockLayout(
        options, features->workgroupMemoryExplicitLayoutScalarBlockLayout);
    return options;
}

bool sc_module_passes_validation(const struct sc_device *device, const uint32_t *words,
                                 size_t word_count)
{
    if (!sc_settings()->check)
        return true;

    spv_context context = spvContextCreate(SPV_ENV_VULKAN_1_3);
    spv_validator_options options = create_options(device);
    spv_diagnostic diagnostic = NULL;
    bool passes = spvValidateWithOptions(context, options, &(spv_const_binary_t){words, word_count},
                                         &diagnostic) == SPV_SUCCESS;

    if (!passes && is_newer_than_validator(words, word_count)) {
        sc_log("a shader module was not validated: it uses a capability or an extension that is "
               "newer than SPIRV-Tools %s",
               spvSoftwareVersionString());
        passes = true;
    } else if (!passes) {
        const char *reason = diagnostic ? diagnostic->error : "";
        size_t first_line = strcspn(reason, "\n");
        const char *instruction = reason + first_line + strspn(reason + first_line, "\n ");

        sc_report_error(&device->base, "VUID-VkShaderModuleCreateInfo-pCode-08737",
                        "a shader module is not valid SPIR-V: %.*s %.*s", (int)first_line, reason,
                        (int)strcspn(instruction, "\n"), instruction);
    }
    spvDiagnosticDestroy(diagnostic);
    spvValidatorOptionsDestroy(options);
    spvContextDestroy(context);
    return passes;
}
