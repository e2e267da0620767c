/* The compiler alone: what it says of a shader, and how it refuses one. */
#include <spirv/unified1/spirv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/macros.h"
#include "by_value.vert.h"
#include "fetches.vert.h"
#include "interface.vert.h"
#include "scoria/texture.h"
#include "shader_jit/compiler.h"
#include "support/test.h"

#define HEADER_WORDS 5

/* Every test runs once with each. */
static enum sc_tier tier;

static struct sc_shader_source source_of(const uint32_t *words, size_t count)
{
    static const struct sc_binding_layout bindings[] = {
        {0, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, 0, sizeof(struct sc_buffer_descriptor)},
        {3, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, sizeof(struct sc_buffer_descriptor),
         sizeof(struct sc_buffer_descriptor)},
    };

    return (struct sc_shader_source){words, count, "main",
                                     .sets = {{bindings, SC_COUNT(bindings)}}};
}

static void expect_refusal(struct sc_shader_source source, const char *words)
{
    struct sc_shader_binary binary;
    FILE *log = tmpfile();
    int standard_error = dup(STDERR_FILENO);
    char message[512] = "";

    dup2(fileno(log), STDERR_FILENO);

    VkResult result = sc_shader_compile(&source, tier, &binary);

    dup2(standard_error, STDERR_FILENO);
    close(standard_error);
    assert_int_equal(result, VK_ERROR_UNKNOWN);
    assert_true(pread(fileno(log), message, sizeof(message) - 1, 0) > 0);
    fclose(log);
    if (!strstr(message, words))
        fail_msg("%s is missing from %s", words, message);
}

/* Changes one word of the first instruction with that opcode. */
static void expect_refusal_after_change(SpvOp opcode, uint32_t index, uint32_t value,
                                        const char *words)
{
    uint32_t changed[SC_COUNT(interface_vert)], *instruction = changed + HEADER_WORDS;

    memcpy(changed, interface_vert, sizeof(changed));
    while ((*instruction & SpvOpCodeMask) != opcode)
        instruction += *instruction >> SpvWordCountShift;
    instruction[index] = value;
    expect_refusal(source_of(changed, SC_COUNT(changed)), words);
}

TEST(a_shader_lists_just_what_it_uses_and_runs)
{
    static const uint8_t inputs[] = {0, 1, 3};
    static const uint8_t outputs[] = {6, SC_SLOT_POSITION, SC_SLOT_POSITION + 1,
                                      SC_SLOT_POSITION + 2, SC_SLOT_POSITION + 3};
    struct sc_shader_source source = source_of(interface_vert, SC_COUNT(interface_vert));
    struct sc_shader_binary binary;
    struct sc_shader *shader;

    source.options.flags = SC_COMPILE_ROBUST_UNIFORM_BUFFERS;

    assert_int_equal(sc_shader_compile(&source, tier, &binary), VK_SUCCESS);
    assert_int_equal(sc_shader_load(binary.bytes, binary.size - 1, &shader), VK_ERROR_UNKNOWN);
    assert_int_equal(sc_shader_load(binary.bytes, binary.size, &shader), VK_SUCCESS);
    free(binary.bytes);

    assert_int_equal(shader->info.used_bindings[0], 1 << 1);
    assert_int_equal(shader->info.inputs.count, SC_COUNT(inputs));
    assert_int_equal(shader->info.outputs.count, SC_COUNT(outputs));
    for (size_t i = 0; i < SC_COUNT(inputs); i++)
        assert_int_equal(shader->info.inputs.rows[i].slot, inputs[i]);
    for (size_t i = 0; i < SC_COUNT(outputs); i++)
        assert_int_equal(shader->info.outputs.rows[i].slot, outputs[i]);

    float scale = 10;
    struct sc_buffer_descriptor set[] = {{0}, {(uint8_t *)&scale, sizeof(scale)}};
    union sc_row in[] = {{.f = 2}, {.f = 3}, {.f = 4}}, out[SC_COUNT(outputs)];

    struct sc_shader_call call = {
        .bindings = &(struct sc_bindings){.sets = {(const uint8_t *)set}},
        .scratch = aligned_alloc(SC_CACHE_LINE, shader->info.scratch_size),
        .vector_count = 1,
        .masks = &(sc_lane_mask){SC_ALL_LANES},
        .inputs = in,
        .outputs = out,
    };

    sc_run_shader(shader, &call);
    assert_true(out[0].f[5] == 4 && out[1].f[5] == 20 && out[2].f[5] == 30 && out[4].f[5] == 1);

    /* A uniform block that is cut short reads as zeros from there on. */
    set[1].size--;
    sc_run_shader(shader, &call);
    assert_true(out[0].f[5] == 4 && out[1].f[5] == 0);
    free(call.scratch);
    sc_shader_unload(shader);
}

TEST(a_uniform_array_that_is_passed_by_value_is_not_copied)
{
    struct sc_shader_source source = source_of(by_value_vert, SC_COUNT(by_value_vert));
    struct sc_shader_binary binary;

    /* A copy would take some bytes of code for each of its 4,096 scalars. */
    assert_int_equal(sc_shader_compile(&source, tier, &binary), VK_SUCCESS);
    assert_in_range(binary.size, 1, 4 * 4096);
    free(binary.bytes);
}

static uint32_t vectors_of_calls[8], call_count;

static void note_call(const struct sc_view *view, const struct sc_sampler *sampler,
                      struct sc_image_operation operation, struct sc_texel_request *requests,
                      uint32_t vectors)
{
    (void)view;
    (void)sampler;
    assert_int_equal(operation.unused_rows, 0xd);
    assert_in_range(call_count, 0, SC_COUNT(vectors_of_calls) - 1);
    vectors_of_calls[call_count++] = vectors;
    SC_FOR_EACH_BIT (i, vectors)
        requests[i].texel[1].f = 10;
}

TEST(one_call_reads_an_image_for_all_the_vectors_that_reach_the_instruction)
{
    static const struct sc_binding_layout binding = {0, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
                                                     1, 0, sizeof(struct sc_image_descriptor)};
    struct sc_shader_source source = {fetches_vert, SC_COUNT(fetches_vert), "main",
                                      .sets = {{&binding, 1}}};
    struct sc_view_header view = {.routines[SC_IMAGE_READ] = note_call};
    struct sc_image_descriptor set = {(const struct sc_view *)&view};
    union sc_row in[] = {{.i = 2}, {.i = 0}, {.i = 1}, {.i = 3}}, out[SC_COUNT(in)];
    struct sc_shader_binary binary;
    struct sc_shader *shader;

    assert_int_equal(sc_shader_compile(&source, tier, &binary), VK_SUCCESS);
    assert_int_equal(sc_shader_load(binary.bytes, binary.size, &shader), VK_SUCCESS);
    free(binary.bytes);

    struct sc_shader_call call = {
        .bindings = &(struct sc_bindings){.sets = {(const uint8_t *)&set}},
        .scratch = aligned_alloc(SC_CACHE_LINE, shader->info.scratch_size),
        .vector_count = SC_COUNT(in),
        .masks = (sc_lane_mask[]){SC_ALL_LANES, SC_ALL_LANES, SC_ALL_LANES, SC_ALL_LANES},
        .inputs = in,
        .outputs = out,
    };

    sc_run_shader(shader, &call);
    assert_int_equal(call_count, 3);
    call_count = 0;
    assert_memory_equal(vectors_of_calls, ((uint32_t[]){0xd, 0x9, 0x8}), 3 * sizeof(uint32_t));
    for (size_t i = 0; i < SC_COUNT(in); i++)
        assert_true(out[i].f[7] == 10.0f * (float)in[i].i[7]);
    free(call.scratch);
    sc_shader_unload(shader);
}

static void count_call(void *count)
{
    ++*(int *)count;
}

static struct sc_shader *load_interface_shader(enum sc_tier wanted)
{
    struct sc_shader_source source = source_of(interface_vert, SC_COUNT(interface_vert));
    struct sc_shader_binary binary;
    struct sc_shader *shader;

    assert_int_equal(sc_shader_compile(&source, wanted, &binary), VK_SUCCESS);
    assert_int_equal(sc_binary_tier(binary.bytes, binary.size), wanted);
    assert_int_equal(sc_shader_load(binary.bytes, binary.size, &shader), VK_SUCCESS);
    free(binary.bytes);
    return shader;
}

TEST(bytecode_turns_hot_once_after_much_work_and_then_takes_machine_code)
{
    struct sc_shader *shader = load_interface_shader(SC_TIER_BYTECODE),
                     *compiled = load_interface_shader(SC_TIER_MACHINE_CODE);
    float scale = 10;
    struct sc_buffer_descriptor set[] = {{0}, {(uint8_t *)&scale, sizeof(scale)}};
    union sc_row in[] = {{.f = 2}, {.f = 3}, {.f = 4}}, before[5], after[5];
    struct sc_shader_call call = {
        .bindings = &(struct sc_bindings){.sets = {(const uint8_t *)set}},
        .vector_count = 1,
        .masks = &(sc_lane_mask){SC_ALL_LANES},
        .inputs = in,
        .outputs = before,
    };
    int hot_count = 0;

    assert_memory_equal(&shader->info, &compiled->info, sizeof(shader->info));
    sc_shader_watch(shader, count_call, &hot_count);
    for (int i = 0; i < 1000000; i++) {
        assert_true(i > 1000 || hot_count == 0);
        sc_run_shader(shader, &call);
    }
    assert_int_equal(hot_count, 1);
    sc_shader_take_code(shader, compiled);
    assert_true(shader->run == compiled->run);
    call.outputs = after;
    sc_run_shader(shader, &call);
    assert_memory_equal(before, after, sizeof(before));
    sc_shader_unload(shader);
    sc_shader_unload(compiled);
}

TEST(the_same_source_gives_the_same_binary)
{
    struct sc_shader_source source = source_of(interface_vert, SC_COUNT(interface_vert));
    struct sc_shader_binary first, second;

    source.options.flags = SC_COMPILE_ROBUST_UNIFORM_BUFFERS;
    assert_int_equal(sc_shader_compile(&source, tier, &first), VK_SUCCESS);
    assert_int_equal(sc_shader_compile(&source, tier, &second), VK_SUCCESS);
    assert_int_equal(first.size, second.size);
    assert_memory_equal(first.bytes, second.bytes, first.size);
    free(first.bytes);
    free(second.bytes);
}

TEST(a_broken_instruction_is_named)
{
    expect_refusal_after_change(SpvOpVectorTimesScalar, 3, 9999,
                                "OpVectorTimesScalar (opcode 142) at word");
    expect_refusal_after_change(SpvOpVectorTimesScalar, 0, 5 << SpvWordCountShift | SpvOpIAdd,
                                "an operand has the wrong type");
    expect_refusal_after_change(SpvOpVectorTimesScalar, 0,
                                5 << SpvWordCountShift | SpvOpTraceRayKHR, "OpTraceRayKHR");
    expect_refusal_after_change(SpvOpTypeFloat, 2, 24, "a width of 24 bits is not supported");
    expect_refusal_after_change(SpvOpStore, 0, SpvOpStore, "its length is zero");
}

TEST(a_module_that_does_not_fit_its_pipeline_is_refused)
{
    struct sc_shader_source source = source_of(interface_vert, SC_COUNT(interface_vert));

    expect_refusal(source_of(interface_vert, 3), "does not begin with a SPIR-V header");
    expect_refusal(source_of(interface_vert, SC_COUNT(interface_vert) - 2), "ends inside a block");
    source.sets[0].binding_count = 1;
    expect_refusal(source, "set 0, binding 3 is not in the pipeline layout");
    source.entry_point = "other";
    expect_refusal(source, "no entry point of that name");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_shader_lists_just_what_it_uses_and_runs),
        cmocka_unit_test(a_uniform_array_that_is_passed_by_value_is_not_copied),
        cmocka_unit_test(one_call_reads_an_image_for_all_the_vectors_that_reach_the_instruction),
        cmocka_unit_test(bytecode_turns_hot_once_after_much_work_and_then_takes_machine_code),
        cmocka_unit_test(the_same_source_gives_the_same_binary),
        cmocka_unit_test(a_broken_instruction_is_named),
        cmocka_unit_test(a_module_that_does_not_fit_its_pipeline_is_refused),
    };

    int failures = cmocka_run_group_tests(tests, NULL, NULL);

    tier = SC_TIER_MACHINE_CODE;
    return failures + cmocka_run_group_tests(tests, NULL, NULL);
}
