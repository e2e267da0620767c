/*
 * Random programs give what a plain evaluation of each invocation gives.
 *
 * With the arguments FIRST COUNT it runs those seeds. To see a program, run its seed alone with
 * SCORIA_DUMP set.
 */
#include <spirv-tools/libspirv.h>
#include <stdlib.h>
#include <string.h>

#include "client/client.h"
#include "program.h"
#include "screen.vert.h"
#include "support/test.h"

static uint64_t first_seed = 1, seed_count = 45;

static void assert_valid(const uint32_t *words, size_t word_count, uint64_t seed)
{
    spv_context context = spvContextCreate(SPV_ENV_VULKAN_1_3);
    spv_diagnostic diagnostic = NULL;

    if (spvValidateBinary(context, words, word_count, &diagnostic) != SPV_SUCCESS)
        fail_msg("seed %lu gives invalid SPIR-V: %s", seed, diagnostic->error);
    spvContextDestroy(context);
}

static void draw(struct client *client, VkCommandBuffer commands, const struct program *program,
                 struct client_graphics_info info, const struct program_data *data)
{
    struct client_image image = client_create_image(
        client, &(struct client_image_info){.width = program->size[0],
                                            .height = program->size[1] * GROUP_COUNT});
    struct client_target target = {{&image}};

    info.target = &target;

    struct client_program pipeline = client_create_graphics(client, &info);

    client_begin_rendering(commands, &target);
    client_bind(commands, &pipeline);
    client_push(commands, &pipeline, data->push_constants, sizeof(data->push_constants));
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRendering(commands);
}

static void run_on_device(const struct program *program, struct client_shader shader,
                          const struct program_data *data, bool robust, uint32_t *results)
{
    struct client *client = client_open(&(struct client_options){.robust = robust});
    struct client_buffer inputs = client_create_buffer(client, sizeof(data->inputs), data->inputs);
    struct client_buffer outputs =
        client_create_buffer(client, OUTPUT_LENGTH * sizeof(uint32_t), NULL);
    VkCommandBuffer commands = client_begin(client);

    if (program->is_fragment) {
        draw(client, commands, program,
             (struct client_graphics_info){
                 CLIENT_SHADER(screen_vert), .fragment = shader,
                 .resources = {CLIENT_STORAGE(inputs), CLIENT_STORAGE(outputs)}},
             data);
    } else {
        struct client_program pipeline = client_create_compute(
            client, &(struct client_compute_info){shader,
                                                  NULL,
                                                  {CLIENT_STORAGE(inputs), CLIENT_STORAGE(outputs)},
                                                  program->subgroup_size});

        client_bind(commands, &pipeline);
        client_push(commands, &pipeline, data->push_constants, sizeof(data->push_constants));
        vkCmdDispatch(commands, GROUP_COUNT, 1, 1);
    }
    client_finish(client, commands);
    memcpy(results, outputs.data, outputs.size);
    client_close(client);
}

static bool agrees(uint64_t seed)
{
    static struct program program;
    uint32_t expected[OUTPUT_LENGTH] = {0}, results[OUTPUT_LENGTH];
    struct program_data data;
    uint64_t state = seed;
    size_t word_count;

    generate_program(&program, &state);
    for (int i = 0; i < PUSH_WORDS; i++)
        data.push_constants[i] = i % 2 ? random_bits(&state) : random_below(&state, 40);
    for (int i = 0; i < INPUT_LENGTH; i++)
        data.inputs[i] = random_bits(&state) >> random_below(&state, 32);
    evaluate_program(&program, &data, expected);

    const uint32_t *words = emit_program(&program, &word_count);
    assert_valid(words, word_count, seed);
    run_on_device(&program, (struct client_shader){words, word_count * sizeof(*words)}, &data,
                  seed % 2, results);

    for (uint32_t i = 0; i < OUTPUT_LENGTH; i++) {
        if (results[i] != expected[i]) {
            print_error("seed %lu (%zu words), slot %u of invocation %u: %#x, expected %#x\n", seed,
                        word_count, i / OUTPUT_ROW, i % OUTPUT_ROW / output_stride(i / OUTPUT_ROW),
                        results[i], expected[i]);
            return false;
        }
    }
    return true;
}

TEST(random_programs_agree_with_a_plain_evaluation)
{
    /* Keeps the driver loaded from one program to the next. */
    struct client *client = client_open(NULL);
    uint32_t failures = 0;

    for (uint64_t seed = first_seed; seed < first_seed + seed_count; seed++)
        failures += !agrees(seed);
    client_close(client);
    assert_int_equal(failures, 0);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_programs_agree_with_a_plain_evaluation),
    };

    if (argc == 3) {
        first_seed = strtoull(argv[1], NULL, 10);
        seed_count = strtoull(argv[2], NULL, 10);
    }
    return cmocka_run_group_tests(tests, NULL, NULL);
}
