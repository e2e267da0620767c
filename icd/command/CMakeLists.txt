target_sources(vulkan_scoria PRIVATE
    command_buffer.c execution_set.c generated_commands.c pass_instance.c record_addresses.c
    record_bind.c record_descriptors.c record_devices.c record_draw.c record_rendering.c
    record_state.c record_sync.c record_transfer.c render_pass.c)
target_link_libraries(vulkan_scoria PRIVATE scoria_command scoria_format scoria_transfer)
