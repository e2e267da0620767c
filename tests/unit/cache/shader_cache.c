/* Sharing shaders, with a compiler of the test's own that counts its calls. */
#include <stdatomic.h>
#include <unistd.h>

#include "base/macros.h"
#include "cache/shader_cache.h"
#include "fixture.h"

#define BROKEN_WORD 0
#define TOO_LARGE_WORD 1000
#define THREAD_COUNT 8

static atomic_int compile_count, loaded_count;

static struct sc_thread_pool *pool;

struct translation {
    struct sc_translation public;
    struct sc_shader_info info;
};

/* A module is one word, which comes back as the shader's flags. */
VkResult sc_shader_translate(const struct sc_shader_source *source,
                             struct sc_translation **translation)
{
    compile_count++;
    usleep(200); /* Lets other threads ask for the same shader. */
    if (source->words[0] == BROKEN_WORD)
        return VK_ERROR_UNKNOWN;

    struct translation *made = malloc(sizeof(*made));

    *made = (struct translation){{&made->info}, {.flags = source->words[0]}};
    *translation = &made->public;
    return VK_SUCCESS;
}

VkResult sc_shader_generate(struct sc_translation *translation, struct sc_shader_binary *binary)
{
    uint32_t word = translation->info->flags;

    free(translation);
    if (word == TOO_LARGE_WORD)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    binary->size = sizeof(word);
    binary->bytes = memcpy(malloc(binary->size), &word, binary->size);
    return VK_SUCCESS;
}

const char *sc_stage_name(enum sc_stage stage)
{
    return stage == SC_STAGE_VERTEX ? "vertex" : "other";
}

static void run_nothing(struct sc_shader_call *call __attribute__((unused)))
{
}

VkResult sc_shader_load(const void *bytes, size_t size, struct sc_shader **shader)
{
    if (size != sizeof(uint32_t))
        return VK_ERROR_UNKNOWN;
    *shader = calloc(1, sizeof(**shader));
    memcpy(&(*shader)->info.flags, bytes, size);
    (*shader)->run = run_nothing;
    loaded_count++;
    return VK_SUCCESS;
}

void sc_shader_unload(struct sc_shader *shader)
{
    loaded_count -= shader != NULL;
    free(shader);
}

static struct sc_shader_request request_for(const uint32_t *word)
{
    return (struct sc_shader_request){.source = {word, 1, "main"}};
}

/* Gets the shader and lets it go. VK_INCOMPLETE if it was the wrong one. */
static VkResult use(struct sc_shader_cache *cache, struct sc_shader_request *request)
{
    VkResult result = sc_shader_cache_get(cache, request);

    if (result != VK_SUCCESS)
        return result;
    if (sc_shared_shader_code(request->shader)->info.flags != request->source.words[0])
        result = VK_INCOMPLETE;
    sc_shared_shader_release(request->shader);
    return result;
}

static VkResult use_word(struct sc_shader_cache *cache, uint32_t word)
{
    struct sc_shader_request request = request_for(&word);

    return use(cache, &request);
}

static struct sc_shader_cache *fresh_cache(const char *folder)
{
    assert_int_equal(loaded_count, 0);
    compile_count = 0;
    return sc_shader_cache_create(folder, pool);
}

static void *use_twenty(void *cache)
{
    bool right = use_word(cache, BROKEN_WORD) == VK_ERROR_UNKNOWN;

    for (uint32_t word = 1; word <= 20; word++)
        right &= use_word(cache, word) == VK_SUCCESS;
    return right ? cache : NULL;
}

static void run_on_threads(void *(*body)(void *), struct sc_shader_cache *cache)
{
    pthread_t threads[THREAD_COUNT];

    for (int i = 0; i < THREAD_COUNT; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, body, cache), 0);
    for (int i = 0; i < THREAD_COUNT; i++) {
        void *result;

        pthread_join(threads[i], &result);
        assert_non_null(result);
    }
}

TEST(threads_share_one_compile_and_each_hears_of_a_failure)
{
    struct sc_shader_cache *cache = fresh_cache("");

    run_on_threads(use_twenty, cache);
    assert_int_equal(compile_count, 20 + THREAD_COUNT);
    sc_shader_cache_destroy(cache);
}

TEST(unused_shaders_are_unloaded_and_used_ones_stay)
{
    struct sc_shader_cache *cache = fresh_cache("");
    struct sc_shader_request held = request_for(&(uint32_t){1});

    assert_int_equal(sc_shader_cache_get(cache, &held), VK_SUCCESS);
    for (uint32_t word = 2; word <= 400; word++)
        assert_int_equal(use_word(cache, word), VK_SUCCESS);
    assert_in_range(loaded_count, 2, 200);
    assert_int_equal(use_word(cache, 1), VK_SUCCESS);
    assert_int_equal(compile_count, 400);
    sc_shared_shader_release(held.shader);
    sc_shader_cache_destroy(cache);
}

TEST(a_pipeline_cache_or_the_disk_spares_another_device_the_compile)
{
    struct folder folder = make_folder();
    struct sc_shader_request request = request_for(&(uint32_t){5});
    struct sc_shader_cache *cache = fresh_cache(folder.path);
    struct sc_entry_set pipeline_cache;

    sc_entry_set_init(&pipeline_cache);
    request.pipeline_cache = &pipeline_cache;
    request.must_not_compile = true;
    assert_int_equal(use(cache, &request), VK_PIPELINE_COMPILE_REQUIRED);
    request.must_not_compile = false;
    assert_int_equal(use(cache, &request), VK_SUCCESS);
    assert_false(request.was_in_pipeline_cache);
    sc_shader_cache_destroy(cache);

    for (int from_disk = 0; from_disk < 2; from_disk++) {
        cache = fresh_cache(from_disk ? folder.path : "");
        request.pipeline_cache = from_disk ? NULL : &pipeline_cache;
        assert_int_equal(use(cache, &request), VK_SUCCESS);
        assert_int_equal(request.was_in_pipeline_cache, !from_disk);
        assert_int_equal(compile_count, 0);
        sc_shader_cache_destroy(cache);
    }
    sc_entry_set_finish(&pipeline_cache);
    remove_folder(&folder);
}

TEST(an_entry_that_does_not_load_is_compiled_again)
{
    struct sc_shader_request request = request_for(&(uint32_t){5});
    struct sc_key key = sc_shader_key(&request.source);
    struct sc_cache_entry *entry = sc_cache_entry_create(&key, "not a binary", 12);
    struct sc_shader_cache *cache = fresh_cache("");
    struct sc_entry_set pipeline_cache;

    sc_entry_set_init(&pipeline_cache);
    assert_true(sc_entry_set_add(&pipeline_cache, entry));
    request.pipeline_cache = &pipeline_cache;
    assert_int_equal(use(cache, &request), VK_SUCCESS);
    assert_int_equal(compile_count, 1);
    sc_shader_cache_destroy(cache);
    sc_entry_set_finish(&pipeline_cache);
    free(entry);
}

/* Loads thirty shaders as a program does at its start. They all have code when it submits. */
static void *load_thirty(void *cache)
{
    struct sc_shared_shader *shaders[30];
    struct sc_entry_set pipeline_cache;
    bool right = true;

    sc_entry_set_init(&pipeline_cache);
    for (uint32_t word = 1; word <= SC_COUNT(shaders); word++) {
        struct sc_shader_request request = request_for(&word);

        request.pipeline_cache = &pipeline_cache;
        request.may_wait = true;
        right &= sc_shader_cache_get(cache, &request) == VK_SUCCESS;
        shaders[word - 1] = request.shader;
        right &= use(cache, &request) == VK_SUCCESS && request.was_in_pipeline_cache;
        sc_shader_cache_catch_up(cache);
    }
    right &= sc_shader_cache_finish(cache);
    for (uint32_t word = 1; word <= SC_COUNT(shaders); word++) {
        struct sc_shader_request request = request_for(&word);
        struct sc_key key = sc_shader_key(&request.source);

        right &= sc_shared_shader_code(shaders[word - 1])->run == run_nothing &&
                 sc_entry_set_find(&pipeline_cache, &key);
        sc_shared_shader_release(shaders[word - 1]);
    }
    sc_entry_set_finish(&pipeline_cache);
    return right ? cache : NULL;
}

TEST(code_that_was_put_off_reaches_pipelines_and_their_caches)
{
    struct sc_shader_cache *cache = fresh_cache("");

    assert_non_null(load_thirty(cache));
    sc_shader_cache_destroy(cache);

    cache = fresh_cache("");
    run_on_threads(load_thirty, cache);
    assert_int_equal(compile_count, 30);
    sc_shader_cache_destroy(cache);
}

TEST(only_a_long_run_of_shaders_is_put_off_and_a_late_failure_is_told)
{
    struct sc_shader_cache *cache = fresh_cache("");
    uint32_t word = TOO_LARGE_WORD;
    struct sc_shader_request request = request_for(&word);

    request.may_wait = true;
    assert_int_equal(use(cache, &request), VK_ERROR_OUT_OF_HOST_MEMORY);
    assert_true(sc_shader_cache_finish(cache));
    for (word = 1; word <= 12; word++)
        assert_int_equal(use(cache, &request), VK_SUCCESS);
    assert_in_range(loaded_count, 1, 11);
    word = BROKEN_WORD;
    assert_int_equal(use(cache, &request), VK_ERROR_UNKNOWN);
    word = TOO_LARGE_WORD;
    assert_int_equal(use(cache, &request), VK_SUCCESS);
    assert_false(sc_shader_cache_finish(cache));
    assert_int_equal(loaded_count, 12);
    sc_shader_cache_destroy(cache);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_share_one_compile_and_each_hears_of_a_failure),
        cmocka_unit_test(unused_shaders_are_unloaded_and_used_ones_stay),
        cmocka_unit_test(a_pipeline_cache_or_the_disk_spares_another_device_the_compile),
        cmocka_unit_test(an_entry_that_does_not_load_is_compiled_again),
        cmocka_unit_test(code_that_was_put_off_reaches_pipelines_and_their_caches),
        cmocka_unit_test(only_a_long_run_of_shaders_is_put_off_and_a_late_failure_is_told),
    };

    pool = sc_thread_pool_create(NULL, 3);

    int failures = cmocka_run_group_tests(tests, NULL, NULL);

    sc_thread_pool_destroy(pool, NULL);
    return failures;
}
