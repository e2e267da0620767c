/* A key changes with everything that shapes the code, and with nothing else. */
#include "cache/key.h"
#include "support/test.h"

struct example {
    uint32_t words[4];
    uint32_t data[3];
    VkSpecializationMapEntry constants[2];
    VkSpecializationInfo specialization;
    struct sc_binding_layout binding;
    struct sc_shader_source source;
};

static void init_example(struct example *example)
{
    *example = (struct example){
        .words = {1, 2, 3, 4},
        .data = {10, 11, 12},
        .constants = {{0, 0, 4}, {7, 8, 4}},
        .specialization = {2, example->constants, sizeof(example->data), example->data},
        .binding = {.type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, .count = 1, .stride = 16},
        .source = {example->words, 4, "main", &example->specialization, {{&example->binding, 1}}},
    };
}

static bool has_key_of_example(const struct example *changed)
{
    struct example example;

    init_example(&example);

    struct sc_key first = sc_shader_key(&example.source), second = sc_shader_key(&changed->source);
    return sc_keys_equal(&first, &second);
}

TEST(every_input_of_the_compiler_changes_the_key)
{
    struct example examples[9];

    for (size_t i = 0; i < sizeof(examples) / sizeof(*examples); i++)
        init_example(&examples[i]);
    examples[0].words[3]++;
    examples[1].source.word_count--;
    examples[2].source.entry_point = "other";
    examples[3].data[2]++;
    examples[4].constants[1].constantID++;
    examples[5].binding.offset = 16;
    examples[6].source.sets[1] = examples[6].source.sets[0];
    examples[6].source.sets[0] = (struct sc_set_layout){0};
    examples[7].source.options.stage = SC_STAGE_FRAGMENT;
    examples[8].source.options.flags = SC_COMPILE_ROBUST_STORAGE_BUFFERS;
    for (size_t i = 0; i < sizeof(examples) / sizeof(*examples); i++)
        assert_false(has_key_of_example(&examples[i]));
}

TEST(bytes_between_specialization_constants_do_not_count)
{
    struct example example;

    init_example(&example);
    example.data[1]++;
    assert_true(has_key_of_example(&example));
}

TEST(the_build_has_a_key)
{
    struct sc_key build = sc_build_key(), compiler = sc_compiler_key(), none = {0};

    assert_false(sc_keys_equal(&build, &none));
    assert_false(sc_keys_equal(&build, &compiler));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_input_of_the_compiler_changes_the_key),
        cmocka_unit_test(bytes_between_specialization_constants_do_not_count),
        cmocka_unit_test(the_build_has_a_key),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
