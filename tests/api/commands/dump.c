/* SCORIA_DUMP and SCORIA_TRACE, as far as queues write them. */
#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "fixture.h"
#include "support/test.h"

static char folder[] = "/tmp/scoria-dump-XXXXXX";

static void submit_labelled_work(void)
{
    struct client *client = open_client(NULL, NULL);
    struct adder adder = create_adder(client);
    VkSemaphore done = create_semaphore(client, VK_SEMAPHORE_TYPE_TIMELINE);
    VkCommandBuffer secondary = begin_new(client, SECONDARY, 0),
                    primary = begin_new(client, PRIMARY, 0);
    VkDebugUtilsLabelEXT label = {VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, NULL,
                                  "two\nlines \"%s\""};

    set_name(client, VK_OBJECT_TYPE_BUFFER, adder.buffer.handle, "totals");
    set_name(client, VK_OBJECT_TYPE_PIPELINE, adder.program.pipeline, "adder");
    set_name(client, VK_OBJECT_TYPE_SEMAPHORE, done, "done");
    set_name(client, VK_OBJECT_TYPE_COMMAND_BUFFER, primary, "frame");
    set_name(client, VK_OBJECT_TYPE_COMMAND_BUFFER, secondary, "sums");

    record_add(secondary, &adder, 3, 0x2a);
    CLIENT_CHECK(vkEndCommandBuffer(secondary));
    vkCmdFillBuffer(primary, adder.buffer.handle, 0, 16, 1);
    CLIENT_CALL(client, vkCmdBeginDebugUtilsLabelEXT)(primary, &label);
    vkCmdExecuteCommands(primary, 1, &secondary);
    CLIENT_CALL(client, vkCmdEndDebugUtilsLabelEXT)(primary);
    CLIENT_CHECK(vkEndCommandBuffer(primary));
    CLIENT_CHECK(submit(client->queue, (struct batch){primary, .signal = done, .signal_value = 9}));
    CLIENT_CHECK(vkQueueWaitIdle(client->queue));
    assert_int_equal(adder.words[3], 0x2b);
    client_close(client);
}

static glob_t find_files(const char *pattern)
{
    char path[PATH_MAX];
    glob_t found;

    snprintf(path, sizeof(path), "%s/%s", folder, pattern);
    assert_int_equal(glob(path, 0, NULL, &found), 0);
    return found;
}

/* The one file that matches holds the pieces, in their order. They end with null. */
static void expect_in_file(const char *pattern, const char *const *pieces)
{
    static char text[65536];
    glob_t found = find_files(pattern);
    FILE *file = fopen(found.gl_pathv[0], "r");

    assert_int_equal(found.gl_pathc, 1);
    assert_non_null(file);
    text[fread(text, 1, sizeof(text) - 1, file)] = '\0';
    fclose(file);
    globfree(&found);
    for (const char *rest = text; rest && *pieces; pieces++) {
        rest = strstr(rest, *pieces);
        if (!rest)
            fail_msg("%s is missing from\n%s", *pieces, text);
    }
}

TEST(a_submission_prints_and_traces_with_its_labels_and_names)
{
    char trace[PATH_MAX];

    assert_non_null(mkdtemp(folder));
    snprintf(trace, sizeof(trace), "%s/trace.json", folder);
    setenv("SCORIA_DUMP", folder, 1);
    setenv("SCORIA_TRACE", trace, 1);
    submit_labelled_work();

    expect_in_file("submission-*", (const char *[]){
                                       "(family 0, index 0)\nexecute VkCommandBuffer \"frame\"\n",
                                       "  # 1 vkCmdFillBuffer, VkBuffer \"totals\"",
                                       "(16 bytes) word=0x1\n",
                                       "\n  label begin \"two\\x0alines \\\"%s\\\"\"\n",
                                       "\n    call VkCommandBuffer \"sums\"\n",
                                       "vkCmdBindPipeline, VkPipeline \"adder\"",
                                       "compute rays offset=0 = 0x2a\n",
                                       "\n      dispatch 1x1x1 at 3,0,0\n",
                                       "\n  label end\n",
                                       "signal VkSemaphore \"done\" at 9\n",
                                       NULL,
                                   });
    expect_in_file("trace.json", (const char *[]){"lines", "dispatch 1x1x1 adder", "frame", NULL});

    glob_t all = find_files("*");
    for (size_t i = 0; i < all.gl_pathc; i++)
        unlink(all.gl_pathv[i]);
    globfree(&all);
    rmdir(folder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_submission_prints_and_traces_with_its_labels_and_names),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
