#include "kernel.h"

const void *run_kernel(struct client *client, const struct kernel *kernel)
{
    VkSpecializationMapEntry entries[KERNEL_CONSTANTS];

    for (uint32_t i = 0; i < KERNEL_CONSTANTS; i++)
        entries[i] = (VkSpecializationMapEntry){i, i * sizeof(uint32_t), sizeof(uint32_t)};

    VkSpecializationInfo constants = {KERNEL_CONSTANTS, entries, sizeof(kernel->constants),
                                      kernel->constants};
    struct client_buffer output = client_create_buffer(client, kernel->output_size, NULL);
    struct client_buffer input =
        kernel->input ? client_create_buffer(client, kernel->input_size, kernel->input) : output;
    struct client_program program = client_create_compute(
        client, &(struct client_compute_info){kernel->shader,
                                              &constants,
                                              {CLIENT_STORAGE(output), CLIENT_STORAGE(input)},
                                              kernel->subgroup_size});
    VkCommandBuffer commands = client_begin(client);

    client_bind(commands, &program);
    client_push(commands, &program, &kernel->push, sizeof(kernel->push));
    vkCmdDispatch(commands, kernel->groups[0] ? kernel->groups[0] : 1,
                  kernel->groups[1] ? kernel->groups[1] : 1, 1);
    client_finish(client, commands);
    return output.data;
}
