/* Descriptor heaps, with the checks on. */
#include <stdlib.h>

#include "fixture.h"
#include "support/heap.h"
#include "support/test.h"

#include "cover.vert.h"
#include "textured.frag.h"

#define SOURCE(name) VK_DESCRIPTOR_MAPPING_SOURCE_##name##_EXT

/* What is pushed. */
struct data {
    uint32_t texture, sampler;
    VkDeviceAddress address;
    float added[4];
};

static const VkSamplerCreateInfo repeating = {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO},
                                 clamping = {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                                             .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE};

/*
 * Slots 1 and 2 have textures of the texels 10, 11 and 20, 21, and slot 3 a buffer that adds 100.
 * Sampler 0 repeats, and so reads the first texel. Sampler 1 clamps, and reads the second.
 */
static void bind_heaps(struct client *client, VkCommandBuffer commands, VkDeviceAddress *address)
{
    struct client_buffer resources = heap_create(client), samplers = heap_create(client);
    VkDeviceAddressRangeEXT range =
        heap_range_of(client, client_create_buffer(client, 16, (float[4]){100}));

    for (uint32_t slot = 1; slot <= 2; slot++) {
        struct client_image image =
            client_create_image(client, &(struct client_image_info){.width = 2, .height = 1});

        client_write_image(client, &image, 0, 0, (uint32_t[]){10 * slot, 10 * slot + 1}, 8);
        heap_write_texture(client, resources, slot, &image);
    }
    heap_write(client, resources, 3, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER,
               (VkResourceDescriptorDataEXT){.pAddressRange = &range});
    heap_write_sampler(client, samplers, 0, &repeating);
    heap_write_sampler(client, samplers, 1, &clamping);
    heap_bind(client, commands, resources, samplers);
    *address = range.address;
}

/* Draws in a secondary, which inherits the heaps, and gives a pixel. */
static uint32_t draw(VkDescriptorSetAndBindingMappingEXT texture,
                     VkDescriptorSetAndBindingMappingEXT added, struct data data)
{
    struct client *client = client_open(&heap_options);
    struct picture picture = create_picture(client);
    VkDescriptorSetAndBindingMappingEXT both[] = {texture, added};
    struct heap_mappings mappings = heap_mappings(COUNT(both), both);
    struct client_program program = client_create_graphics(
        client, &(struct client_graphics_info){.vertex = CLIENT_SHADER(cover_vert),
                                               .fragment = CLIENT_SHADER(textured_frag),
                                               .target = &(struct client_target){{&picture.image}},
                                               .adjust = heap_adjust,
                                               .context = &mappings});
    VkCommandBuffer outer = client_begin(client);
    VkCommandBuffer inner =
        begin_new(client, SECONDARY, VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT);

    bind_heaps(client, outer, &data.address);
    client_bind(inner, &program);
    client_set_viewport(inner, &picture.image);
    heap_push(client, inner, &data, sizeof(data));
    vkCmdDraw(inner, 3, 1, 0, 0);
    CLIENT_CHECK(vkEndCommandBuffer(inner));
    begin_picture(outer, &picture, VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT);
    vkCmdExecuteCommands(outer, 1, &inner);
    vkCmdEndRendering(outer);
    client_finish(client, outer);

    uint32_t pixel = read_pixel(client, &picture.image, 0, 0);
    client_close(client);
    return pixel;
}

static VkDescriptorSetAndBindingMappingEXT by_pushed_indices(void)
{
    return heap_mapping(0, SOURCE(HEAP_WITH_PUSH_INDEX),
                        (VkDescriptorMappingSourceDataEXT){
                            .pushIndex = {.heapOffset = HEAP_SLOT,
                                          .heapIndexStride = HEAP_SLOT,
                                          .samplerPushOffset = offsetof(struct data, sampler),
                                          .samplerHeapIndexStride = HEAP_SLOT}});
}

static VkDescriptorSetAndBindingMappingEXT in_push_data(void)
{
    return heap_mapping(
        1, SOURCE(PUSH_DATA),
        (VkDescriptorMappingSourceDataEXT){.pushDataOffset = offsetof(struct data, added)});
}

TEST(pushed_indices_choose_the_texture_and_the_sampler)
{
    assert_int_equal(draw(by_pushed_indices(), in_push_data(), (struct data){0, 1, .added = {5}}),
                     16);
    assert_int_equal(draw(by_pushed_indices(), in_push_data(), (struct data){1, 0, .added = {7}}),
                     27);
}

TEST(a_buffer_is_found_through_the_heap_or_at_a_pushed_address)
{
    VkDescriptorSetAndBindingMappingEXT embedded =
        heap_mapping(0, SOURCE(HEAP_WITH_CONSTANT_OFFSET),
                     (VkDescriptorMappingSourceDataEXT){{2 * HEAP_SLOT, 0, &clamping}});
    VkDescriptorSetAndBindingMappingEXT in_heap = heap_mapping(
        1, SOURCE(HEAP_WITH_CONSTANT_OFFSET), (VkDescriptorMappingSourceDataEXT){{3 * HEAP_SLOT}});
    VkDescriptorSetAndBindingMappingEXT at_address = heap_mapping(
        1, SOURCE(PUSH_ADDRESS),
        (VkDescriptorMappingSourceDataEXT){.pushAddressOffset = offsetof(struct data, address)});

    assert_int_equal(draw(embedded, in_heap, (struct data){0}), 121);
    assert_int_equal(draw(embedded, at_address, (struct data){0}), 121);
}

TEST(an_index_past_the_heap_gives_one_message_and_reads_zero)
{
    begin_capture();
    uint32_t pixel =
        draw(by_pushed_indices(), in_push_data(), (struct data){1000000, 0, .added = {3}});
    expect_one_message("heap");
    assert_int_equal(pixel, 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pushed_indices_choose_the_texture_and_the_sampler),
        cmocka_unit_test(a_buffer_is_found_through_the_heap_or_at_a_pushed_address),
        cmocka_unit_test(an_index_past_the_heap_gives_one_message_and_reads_zero),
    };

    setenv("SCORIA_CHECK", "1", 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
