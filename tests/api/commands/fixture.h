/* What the tests of command buffers and queues share. Whatever is made lives until client_close. */
#pragma once

#include "client/client.h"

#define PRIMARY VK_COMMAND_BUFFER_LEVEL_PRIMARY
#define SECONDARY VK_COMMAND_BUFFER_LEVEL_SECONDARY
#define ONE_TIME VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT
#define SIMULTANEOUS VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT
#define RESETTABLE VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define MILLISECOND UINT64_C(1000000)

enum family { UNIVERSAL_FAMILY, COMPUTE_FAMILY, TRANSFER_FAMILY };

/*
 * A client with every queue, debug names and the extensions of command buffers. `features` is
 * chained after theirs, and `extension` joins them; either may be null.
 */
struct client *open_client(const char *extension, void *features);

VkQueue queue_of(const struct client *client, enum family family, uint32_t index);
VkCommandPool create_pool(struct client *client, enum family family,
                          VkCommandPoolCreateFlags flags);
VkFence create_fence(struct client *client);
VkEvent create_event(struct client *client);
VkSemaphore create_semaphore(struct client *client, VkSemaphoreType type);
VkQueryPool create_queries(struct client *client, VkQueryType type, uint32_t count,
                           VkQueryPipelineStatisticFlags statistics);
void set_name(const struct client *client, VkObjectType type, void *handle, const char *name);

VkCommandBuffer allocate(const struct client *client, VkCommandPool pool,
                         VkCommandBufferLevel level);

/* With render pass continuation, it inherits a rendering to one picture. */
VkResult begin(VkCommandBuffer commands, VkCommandBufferUsageFlags usage);

/* A new buffer of the client's pool, recording. */
VkCommandBuffer begin_new(const struct client *client, VkCommandBufferLevel level,
                          VkCommandBufferUsageFlags usage);

/* One batch, of whichever of these are not null. */
struct batch {
    VkCommandBuffer commands;
    VkSemaphore wait, signal;
    uint64_t wait_value, signal_value;
    VkFence fence;
};

VkResult submit(VkQueue queue, struct batch batch);
VkResult wait_for_fence(const struct client *client, VkFence fence, uint64_t timeout);
VkResult wait_for_value(const struct client *client, VkSemaphore semaphore, uint64_t value,
                        uint64_t timeout);
void signal_value(const struct client *client, VkSemaphore semaphore, uint64_t value);

/* Workgroup x of a dispatch adds the pushed word to words[x]. */
struct adder {
    struct client_buffer buffer;
    struct client_program program;
    uint32_t *words;
};

#define ADDER_WORDS 64

struct adder create_adder(struct client *client);

/* Binds, pushes and dispatches, for one word. */
void record_add(VkCommandBuffer commands, const struct adder *adder, uint32_t word,
                uint32_t amount);

/* A picture of four bytes a pixel, and a pipeline that fills the viewport with the pushed word. */
struct picture {
    struct client_image image;
    struct client_program program;
};

#define PICTURE_SIDE 8

/* `adjust` is that of client_graphics_info, and may be null. */
struct client_program create_painter(struct client *client, const struct client_target *target,
                                     void (*adjust)(VkGraphicsPipelineCreateInfo *, void *),
                                     void *context);
struct picture create_picture(struct client *client);

/* Clears to zero, and sets the viewport unless the contents are secondaries. */
void begin_picture(VkCommandBuffer commands, const struct picture *picture, VkRenderingFlags flags);

/* Paints one column with the bound painter. It is left as the scissor. */
void paint_column(VkCommandBuffer commands, const struct client_program *painter, int32_t x,
                  uint32_t word);

/* The pixel at `x` in the last row of a layer, of an image the size of a picture. */
uint32_t read_pixel(struct client *client, const struct client_image *image, uint32_t x,
                    uint32_t layer);

/* Standard error goes to a file between these two. The text lasts until the next capture. */
void begin_capture(void);
const char *end_capture(void);

/* Ends the capture, and fails the test unless it is one line that has the words. */
void expect_one_message(const char *words);
