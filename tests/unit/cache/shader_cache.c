/* Sharing shaders, with a compiler of the test's own that counts its calls. */
#include <stdatomic.h>
#include <unistd.h>

#include "base/macros.h"
#include "cache/shader_cache.h"
#include "fixture.h"

#define BROKEN_WORD 0
#define THREAD_COUNT 8

static atomic_int compile_count, loaded_count;
static atomic_bool refuses_machine_code, holds_compiles;

/* A module is one word, which comes back as the shader's flags. */
struct binary {
    uint32_t word;
    enum sc_tier tier;
};

struct shader {
    struct sc_shader public;
    _Atomic(enum sc_tier) tier;
    void (*on_hot)(void *context);
    void *context;
};

VkResult sc_shader_compile(const struct sc_shader_source *source, enum sc_tier tier,
                           struct sc_shader_binary *binary)
{
    compile_count++;
    usleep(200); /* Lets other threads ask for the same shader. */
    while (holds_compiles && tier == SC_TIER_MACHINE_CODE)
        usleep(100);
    if (source->words[0] == BROKEN_WORD)
        return VK_ERROR_UNKNOWN;
    binary->size = sizeof(struct binary);
    binary->bytes =
        memcpy(malloc(binary->size), &(struct binary){source->words[0], tier}, binary->size);
    return VK_SUCCESS;
}

enum sc_tier sc_binary_tier(const void *bytes, size_t size)
{
    return size == sizeof(struct binary) ? ((const struct binary *)bytes)->tier
                                         : SC_TIER_MACHINE_CODE;
}

VkResult sc_shader_load(const void *bytes, size_t size, struct sc_shader **shader)
{
    const struct binary *binary = bytes;

    if (size != sizeof(*binary))
        return VK_ERROR_UNKNOWN;
    if (binary->tier == SC_TIER_MACHINE_CODE && refuses_machine_code)
        return VK_ERROR_INITIALIZATION_FAILED;

    struct shader *made = calloc(1, sizeof(*made));

    made->public.info.flags = binary->word;
    made->tier = binary->tier;
    *shader = &made->public;
    loaded_count++;
    return VK_SUCCESS;
}

void sc_shader_watch(struct sc_shader *shader, void (*on_hot)(void *context), void *context)
{
    ((struct shader *)shader)->on_hot = on_hot;
    ((struct shader *)shader)->context = context;
}

void sc_shader_take_code(struct sc_shader *interpreted, const struct sc_shader *compiled)
{
    if (compiled->info.flags == interpreted->info.flags)
        ((struct shader *)interpreted)->tier = ((const struct shader *)compiled)->tier;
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

/* A compile may outlast its cache. */
static void expect_all_unloaded(void)
{
    for (int tries = 0; loaded_count && tries < 60000; tries++)
        usleep(1000);
    assert_int_equal(loaded_count, 0);
}

static struct sc_shader_cache *cache_in_mode(const char *folder, enum sc_compile_mode mode)
{
    expect_all_unloaded();
    compile_count = 0;
    return sc_shader_cache_create((struct sc_shader_cache_options){folder, mode, 2});
}

static struct sc_shader_cache *fresh_cache(const char *folder)
{
    return cache_in_mode(folder, SC_COMPILE_WHEN_HOT);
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

static struct shader *shader_of(const struct sc_shader_request *request)
{
    return (struct shader *)sc_shared_shader_code(request->shader);
}

/* The tier that a new device begins with. */
static enum sc_tier first_tier(const char *folder, enum sc_compile_mode mode,
                               struct sc_shader_request request)
{
    struct sc_shader_cache *cache = cache_in_mode(folder, mode);

    assert_int_equal(sc_shader_cache_get(cache, &request), VK_SUCCESS);

    enum sc_tier tier = shader_of(&request)->tier;

    sc_shader_cache_destroy(cache);
    return tier;
}

TEST(a_hot_shader_gets_machine_code_which_reaches_both_caches)
{
    struct folder folder = make_folder();
    struct sc_shader_cache *cache = fresh_cache(folder.path);
    struct sc_entry_set pipeline_cache;
    uint32_t word = 5;
    struct sc_shader_request request = request_for(&word);
    size_t size_before = 0, size_after = 0;

    sc_entry_set_init(&pipeline_cache);
    request.pipeline_cache = &pipeline_cache;
    assert_int_equal(sc_shader_cache_get(cache, &request), VK_SUCCESS);
    sc_entry_set_write(&pipeline_cache, NULL, &size_before);

    struct shader *shader = shader_of(&request);

    assert_int_equal(shader->tier, SC_TIER_BYTECODE);
    word = BROKEN_WORD; /* The cache has its own copy. */
    shader->on_hot(shader->context);
    while (shader->tier != SC_TIER_MACHINE_CODE)
        usleep(100);
    word = 5;
    sc_shader_cache_update(cache, &pipeline_cache);
    sc_entry_set_write(&pipeline_cache, NULL, &size_after);
    assert_int_equal(size_after, size_before);
    sc_shader_cache_destroy(cache);

    assert_int_equal(first_tier("", SC_COMPILE_WHEN_HOT, request), SC_TIER_MACHINE_CODE);
    assert_int_equal(first_tier(folder.path, SC_COMPILE_NEVER, request), SC_TIER_BYTECODE);
    assert_int_equal(first_tier(folder.path, SC_COMPILE_WHEN_HOT, request_for(&word)),
                     SC_TIER_MACHINE_CODE);
    assert_int_equal(compile_count, 0);
    sc_entry_set_finish(&pipeline_cache);
    remove_folder(&folder);
}

TEST(an_eager_device_passes_over_bytecode_unless_machine_code_is_refused)
{
    struct folder folder = make_folder();
    struct sc_shader_request request = request_for(&(uint32_t){5});

    assert_int_equal(first_tier(folder.path, SC_COMPILE_WHEN_HOT, request), SC_TIER_BYTECODE);
    assert_int_equal(first_tier(folder.path, SC_COMPILE_EAGERLY, request), SC_TIER_MACHINE_CODE);
    refuses_machine_code = true;
    assert_int_equal(first_tier(folder.path, SC_COMPILE_EAGERLY, request), SC_TIER_BYTECODE);
    assert_int_equal(first_tier("", SC_COMPILE_EAGERLY, request), SC_TIER_BYTECODE);
    refuses_machine_code = false;
    remove_folder(&folder);
}

TEST(a_device_may_end_with_hot_shaders_still_waiting)
{
    struct sc_shader_cache *cache = fresh_cache("");

    for (uint32_t word = 1; word <= 300; word++) {
        struct sc_shader_request request = request_for(&word);

        assert_int_equal(sc_shader_cache_get(cache, &request), VK_SUCCESS);
        shader_of(&request)->on_hot(shader_of(&request)->context);
        sc_shared_shader_release(request.shader);
    }
    sc_shader_cache_destroy(cache);
    expect_all_unloaded();
}

TEST(a_device_ends_without_waiting_for_a_compile_which_still_reaches_the_disk)
{
    struct folder folder = make_folder();
    struct sc_shader_cache *cache = fresh_cache(folder.path);
    struct sc_shader_request request = request_for(&(uint32_t){5});

    holds_compiles = true;
    assert_int_equal(sc_shader_cache_get(cache, &request), VK_SUCCESS);
    shader_of(&request)->on_hot(shader_of(&request)->context);
    while (compile_count < 2)
        usleep(100);
    sc_shared_shader_release(request.shader);
    sc_shader_cache_destroy(cache);
    holds_compiles = false;
    assert_int_equal(first_tier(folder.path, SC_COMPILE_WHEN_HOT, request), SC_TIER_MACHINE_CODE);
    remove_folder(&folder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_share_one_compile_and_each_hears_of_a_failure),
        cmocka_unit_test(unused_shaders_are_unloaded_and_used_ones_stay),
        cmocka_unit_test(a_pipeline_cache_or_the_disk_spares_another_device_the_compile),
        cmocka_unit_test(an_entry_that_does_not_load_is_compiled_again),
        cmocka_unit_test(a_hot_shader_gets_machine_code_which_reaches_both_caches),
        cmocka_unit_test(an_eager_device_passes_over_bytecode_unless_machine_code_is_refused),
        cmocka_unit_test(a_device_may_end_with_hot_shaders_still_waiting),
        cmocka_unit_test(a_device_ends_without_waiting_for_a_compile_which_still_reaches_the_disk),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
