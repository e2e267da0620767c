#include "shader_jit/dump.h"

#include <spirv-tools/libspirv.h>
#include <stdatomic.h>
#include <unistd.h>

#include "base/files.h"
#include "base/settings.h"

static FILE *create(const struct sc_shader_source *source, uint32_t number, const char *extension)
{
    return sc_create_file(sc_settings()->dump_folder, "shader-%d-%03u-%s.%s", getpid(), number,
                          sc_stage_name(source->options.stage), extension);
}

static void disassemble(const struct sc_shader_source *source, FILE *file)
{
    spv_context context = spvContextCreate(SPV_ENV_UNIVERSAL_1_6);
    spv_text text = NULL;
    spv_diagnostic diagnostic = NULL;

    spvBinaryToText(context, source->words, source->word_count,
                    SPV_BINARY_TO_TEXT_OPTION_INDENT | SPV_BINARY_TO_TEXT_OPTION_FRIENDLY_NAMES,
                    &text, &diagnostic);
    if (text)
        fwrite(text->str, 1, text->length, file);
    else
        fprintf(file, "; SPIRV-Tools can't read this module: %s\n",
                diagnostic ? diagnostic->error : "");
    spvDiagnosticDestroy(diagnostic);
    spvTextDestroy(text);
    spvContextDestroy(context);
}

static void close_file(FILE *file)
{
    if (file)
        fclose(file);
}

struct sc_shader_dump sc_shader_dump_open(const struct sc_shader_source *source)
{
    static atomic_uint count;

    if (!sc_settings()->dump_folder[0])
        return (struct sc_shader_dump){0};

    uint32_t number = count++;
    FILE *words = create(source, number, "spv");

    if (!words)
        return (struct sc_shader_dump){0};
    fwrite(source->words, sizeof(*source->words), source->word_count, words);
    fclose(words);

    FILE *text = create(source, number, "spvasm");

    if (text)
        disassemble(source, text);
    close_file(text);
    return (struct sc_shader_dump){create(source, number, "ir"), create(source, number, "ll"),
                                   create(source, number, "s")};
}

void sc_shader_dump_close(struct sc_shader_dump *dump)
{
    close_file(dump->ir);
    close_file(dump->llvm_ir);
    close_file(dump->assembly);
}
