/* A workload is ordinary Vulkan that runs on any driver, and leaves an output to be compared. */
#pragma once

#include "bench/frame.h"
#include "scene/scene.h"
#include "support/random.h"

/* How two outputs are compared: see output.c. */
enum output_kind { OUTPUT_PICTURE, OUTPUT_FLOATS, OUTPUT_COUNTS, OUTPUT_EXACT };

struct bench {
    struct client *client;
    uint32_t
        scale; /* Multiplies the triangles, draws or workgroups, where the workload has some. */
    uint64_t seed;
    bool is_native;         /* The kernel in C will run, which can't reach an image. */
    const void *parameters; /* The workload's. */

    /* Recording while the workload is prepared. One run is submitting it and waiting. */
    VkCommandBuffer commands;
    void (*run)(struct bench *bench);    /* If set, is one run instead. */
    void (*finish)(struct bench *bench); /* If set, follows the last run. */

    /* One of these is the output. The image is RGBA8. */
    struct client_image image;
    struct client_buffer buffer;

    struct client_buffer inputs[2];
};

struct workload {
    const char *name;
    const char *description;
    enum output_kind output;
    void (*prepare)(struct bench *bench);
    void (*native)(struct bench *bench, uint32_t part, uint32_t parts); /* The same, in C. */
    const void *parameters; /* For a `prepare` that serves several workloads. */
    uint32_t samples;       /* Of a texture in one run, if its time is to be given for each. */
    const struct client_options *options; /* If it needs an extension. */
};

/* Each ends with an empty row. */
extern const struct workload command_workloads[], startup_workloads[], raster_workloads[],
    scene_workloads[], compute_workloads[], transfer_workloads[], sampling_workloads[],
    generated_workloads[], heap_workloads[], ray_workloads[], meshlet_workloads[],
    matrix_workloads[];

/* A colour image of the frame's size. */
static inline struct client_image bench_create_frame(struct bench *bench, VkFormat format)
{
    return client_create_image(bench->client,
                               &(struct client_image_info){format, FRAME_WIDTH, FRAME_HEIGHT});
}

static inline struct client_buffer bench_random_words(struct bench *bench, size_t count)
{
    struct client_buffer buffer = client_create_buffer(bench->client, count * 4, NULL);

    for (size_t i = 0; i < count; i++)
        ((uint32_t *)buffer.data)[i] = random_bits(&bench->seed);
    return buffer;
}

/* From -1 to 1. */
static inline struct client_buffer bench_random_floats(struct bench *bench, size_t count)
{
    struct client_buffer buffer = client_create_buffer(bench->client, count * 4, NULL);

    for (size_t i = 0; i < count; i++)
        ((float *)buffer.data)[i] = random_between(&bench->seed, -1, 1);
    return buffer;
}

/* The bytes of the output, from malloc; or null. */
void *output_read(struct bench *bench, size_t *size);

/* Saves the output; a picture as PNG if the path ends so. */
bool output_save(struct bench *bench, const char *path);

/* Prints how two saved outputs differ. True if they agree as well as two drivers can. */
bool output_compare(enum output_kind kind, const char *path, const char *reference_path);
