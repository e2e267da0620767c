/* Whatever the words, the compiler makes a binary that loads, or refuses them. */
#include <spirv/unified1/spirv.h>
#include <stdlib.h>
#include <string.h>

#include "fuzzer.h"
#include "shader_jit/compiler.h"

#define HEADER_WORDS 5
#define BINDING_COUNT 16
#define BINDING_LENGTH 4

static uint32_t length_of(uint32_t first_word)
{
    return first_word >> SpvWordCountShift;
}

static enum sc_stage stage_of(const uint32_t *words, size_t count)
{
    for (size_t i = HEADER_WORDS; i + 1 < count && length_of(words[i]); i += length_of(words[i])) {
        if ((words[i] & SpvOpCodeMask) == SpvOpEntryPoint && words[i + 1] <= SC_STAGE_COMPUTE)
            return words[i + 1];
    }
    return SC_STAGE_COMPUTE;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct sc_binding_layout bindings[BINDING_COUNT];
    uint32_t *words = memcpy(malloc(size + 1), data, size);
    struct sc_shader_source source = {words, size / sizeof(*words), "main"};
    struct sc_shader_binary binary;
    struct sc_shader *shader;

    /* A mutable descriptor suits whatever the shader declares. */
    for (uint32_t i = 0; i < BINDING_COUNT; i++)
        bindings[i] =
            (struct sc_binding_layout){i, VK_DESCRIPTOR_TYPE_MUTABLE_EXT, BINDING_LENGTH,
                                       i * BINDING_LENGTH * sizeof(struct sc_image_descriptor),
                                       sizeof(struct sc_image_descriptor)};
    source.sets[0] = source.sets[1] = (struct sc_set_layout){bindings, BINDING_COUNT};
    source.options.stage = stage_of(words, source.word_count);
    /* The length stands for the options, so that a saved input fails in the same way again. */
    source.options.flags = source.word_count / 2 % (2 * SC_COMPILE_KEEP_CALLS);
    source.options.subgroup_size = SC_LANES >> source.word_count % 3;

    if (sc_shader_compile(&source, size / 4 % 2 ? SC_TIER_BYTECODE : SC_TIER_MACHINE_CODE,
                          &binary) == VK_SUCCESS) {
        REQUIRE(sc_shader_load(binary.bytes, binary.size / 2, &shader) != VK_SUCCESS);
        REQUIRE(sc_shader_load(binary.bytes, binary.size, &shader) == VK_SUCCESS);
        sc_shader_unload(shader);
        free(binary.bytes);
    }
    free(words);
    return 0;
}

/* Where a random instruction begins, or zero if there is no whole one. */
static size_t pick_instruction(const uint32_t *words, size_t count, unsigned int *seed)
{
    size_t picked = 0, seen = 0;

    for (size_t i = HEADER_WORDS; i < count && length_of(words[i]) - 1 < count - i;
         i += length_of(words[i])) {
        if (rand_r(seed) % ++seen == 0)
            picked = i;
    }
    return picked;
}

/* Changed bytes seldom get past the first checks, so most mutations keep instructions whole. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned int seed)
{
    static const uint32_t edges[] = {0, 1, 2, 3, 4, 8, 16, 64, 1 << 16, INT32_MAX, 1u << 31, ~0u};
    uint32_t *words = (uint32_t *)data;
    size_t count = size / sizeof(*words);
    size_t target = pick_instruction(words, count, &seed);
    size_t other = pick_instruction(words, count, &seed);

    if (!target)
        return LLVMFuzzerMutate(data, size, max_size);

    uint32_t length = length_of(words[target]), *operand = &words[target + rand_r(&seed) % length];
    size_t bytes = length * sizeof(*words), bytes_after = (count - target) * sizeof(*words) - bytes;

    switch (rand_r(&seed) % 10) {
    case 0:
        memmove(&words[target], &words[target + length], bytes_after);
        return size - bytes;
    case 1: /* A copy of the instruction goes before the other. */
        if (size + bytes > max_size)
            return size;
        memmove(&words[other + length], &words[other], (count - other) * sizeof(*words));
        memmove(&words[other], &words[target >= other ? target + length : target], bytes);
        return size + bytes;
    case 2:
        words[target] = (words[target] & ~SpvOpCodeMask) | (words[other] & SpvOpCodeMask);
        return size;
    case 3:
        *operand = edges[rand_r(&seed) % (sizeof(edges) / sizeof(*edges))];
        return size;
    case 4:
    case 5:
        *operand += rand_r(&seed) % 9 - 4;
        return size;
    case 6:
        return LLVMFuzzerMutate(data, size, max_size);
    default:
        *operand = words[other + rand_r(&seed) % length_of(words[other])];
        return size;
    }
}
