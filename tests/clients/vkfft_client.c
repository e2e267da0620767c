/* Fourier transforms by VkFFT, which writes its shaders at run time, against direct sums. */
#include <complex.h>
#include <glslang_c_interface.h>
#include <stdio.h>
#include <string.h>

/* Debian 12's VkFFT fills glslang's limits in an older order, which forbids indexing an array. */
static glslang_shader_t *create_unlimited_shader(const glslang_input_t *input)
{
    static glslang_resource_t resource;

    resource = *input->resource;
    memset(&resource.limits, true, sizeof(resource.limits));
    ((glslang_input_t *)input)->resource = &resource;
    return glslang_shader_create(input);
}

#define glslang_shader_create create_unlimited_shader
#include <vkFFT.h>

#include "client/client.h"
#include "support/random.h"

/* Of the largest value: single precision, and Vulkan's bound on sine and cosine. */
#define ALLOWED_ERROR 2e-3

static bool transform(struct client *client, struct client_buffer *buffer, uint64_t length)
{
    uint64_t size = buffer->size;
    VkFFTApplication application = {0};
    VkFFTConfiguration configuration = {
        .FFTdim = 1,
        .size = {length},
        .physicalDevice = &client->physical_device,
        .device = &client->device,
        .queue = &client->queue,
        .commandPool = &client->command_pool,
        .fence = &client->fence,
        .buffer = &buffer->handle,
        .bufferSize = &size,
    };

    if (initializeVkFFT(&application, configuration) != VKFFT_SUCCESS)
        return false;

    VkCommandBuffer commands = client_begin(client);
    VkFFTResult result =
        VkFFTAppend(&application, -1, &(VkFFTLaunchParams){.commandBuffer = &commands});
    client_finish(client, commands);
    deleteVkFFT(&application);
    return result == VKFFT_SUCCESS;
}

static double relative_error(struct client *client, uint64_t length)
{
    struct client_buffer source =
        client_create_buffer(client, length * sizeof(float complex), NULL);
    float complex *input = source.data;
    double largest = 0, worst = 0;
    uint64_t seed = length;

    for (uint64_t i = 0; i < 2 * length; i++)
        ((float *)input)[i] = random_between(&seed, -1, 1);

    struct client_buffer result = client_create_buffer(client, source.size, input);
    if (!transform(client, &result, length))
        return INFINITY;

    for (uint64_t k = 0; k < length; k += 1 + length / 1024) {
        double complex sum = 0;

        for (uint64_t i = 0; i < length; i++)
            sum += input[i] * cexp(-2 * M_PI * I * (double)(k * i % length) / length);

        double error = cabs(sum - ((float complex *)result.data)[k]);
        largest = fmax(largest, cabs(sum));
        worst = isnan(error) ? INFINITY : fmax(worst, error);
    }
    return worst / largest;
}

int main(void)
{
    /*
     * Powers of two, mixed radices, and one too long for shared memory. No large prime: for those
     * Debian 12's VkFFT binds a null buffer, and is wrong on lavapipe too.
     */
    static const uint64_t lengths[] = {64, 1024, 360, 1001, 32768};
    struct client *client = client_open(NULL);
    double worst = 0;

    for (int i = 0; i < 5; i++)
        worst = fmax(worst, relative_error(client, lengths[i]));
    printf("5 lengths from 64 to 32,768; largest error %.1e of the peak\n", worst);
    client_close(client);
    return worst > ALLOWED_ERROR;
}
